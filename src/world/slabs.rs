//! Daylight through glass with parallel faces, such as glazing that was modelled with its thickness.
//!
//! It leaves the glass as it came, so a shadow ray that is refracted likewise finds it. Its shadows are then sharp,
//! where a density estimate would blur them.

use glam::Vec3;

use super::{Medium, Object, World};
use crate::geometry::{Geometry, Ray};
use crate::math::{Aabb, Rgb};

/// In radians: a fifth of the sun's radius, and far more than rounding.
const MAX_DEVIATION: f32 = 1e-3;

/// Enough for two windows of triple glazing.
const MAX_FACES: u32 = 12;

/// A few boxes around all glass that may have parallel faces. Most shadow rays miss them.
pub(super) fn bounds(objects: &[Object]) -> Vec<Aabb> {
    const MAX_BOXES: usize = 8;
    let is_slab = |own: &&Object| own.material.refracts() && !matches!(own.geometry, Geometry::Sphere(_));
    let slabs: Vec<&Object> = objects.iter().filter(is_slab).collect();
    let around = |group: &[&Object]| {
        let bounds =
            group.iter().flat_map(|own| own.geometry.primitive_bounds()).fold(Aabb::EMPTY, Aabb::union);
        bounds.padded(1e-4 * bounds.magnitude())
    };
    slabs.chunks(slabs.len().div_ceil(MAX_BOXES).max(1)).map(around).collect()
}

impl World {
    #[inline]
    pub fn has_slabs(&self) -> bool {
        !self.slabs.is_empty()
    }

    /// Whether `through_slabs` finds light that came along `before`, and leaves so many `faces` along `after`.
    #[inline]
    pub fn is_undeviated(&self, before: Vec3, after: Vec3, faces: u32) -> bool {
        self.has_slabs()
            && (1..=MAX_FACES).contains(&faces)
            && before.distance_squared(after) < MAX_DEVIATION * MAX_DEVIATION
    }

    /// The share of a distant light that gets along its shadow `ray` by way of glass. `None` if there is none.
    #[inline]
    pub fn through_slabs(&self, ray: &Ray, medium: Medium) -> Option<Rgb> {
        let may_cross = |bounds: &Aabb| {
            let [from, to] =
                [bounds.min, bounds.max].map(|corner| (Vec3::from(corner) - ray.origin) / ray.direction);
            from.min(to).max_element().max(0.0) <= from.max(to).min_element()
        };
        self.slabs.iter().any(may_cross).then(|| self.refract(*ray, medium))?
    }

    #[inline(never)]
    fn refract(&self, mut ray: Ray, mut medium: Medium) -> Option<Rgb> {
        let (heading, mut kept) = (ray.direction, Rgb::ONE);
        for faces in 0..=MAX_FACES {
            let Some(hit) = self.trace(&ray) else {
                let left = || kept * self.attenuation(&ray, ray.t_max, medium);
                return self.is_undeviated(heading, ray.direction, faces).then(left);
            };
            let material = Some(&hit.object.material).filter(|material| material.traits().transmits)?;
            let (direction, passed) = hit.bsdf(ray.direction).refraction()?;
            kept *= passed * self.attenuation(&ray, hit.distance, medium);
            (ray, medium) = (hit.point.ray(direction), medium.beyond(material, hit.side.front));
        }
        None
    }
}
