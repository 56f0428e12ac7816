//! The sunlight that reaches a sensor straight, or by one flat mirror. It is traced to the sun's true place and disc,
//! since it comes and goes within a degree.

use std::iter::successors;

use glam::{Mat3, Vec2, Vec3, Vec4Swizzles};
use smallvec::SmallVec;

use super::Coefficients;
use super::dome::{CELLS_PER_PATCH, DOME};
use crate::geometry::{Ray, SurfacePoint};
use crate::math::{Frame, luminance};
use crate::sampling::{Sampler, Seed};
use crate::world::{Intersection, Medium, World};

/// In radians.
const SUN_RADIUS: f32 = 0.004_651;

/// Those on the disc, where its middle and three points of its rim disagree.
const RAYS: u8 = 16;

/// Each costs a ray for every sensor and hour. The sunlight of further ones is spread over a few degrees.
const MAX_MIRRORS: usize = 8;

/// The normals of the flat mirrors in which the sensors of a zone see most sky.
#[derive(Clone, Default)]
pub(crate) struct Mirrors(SmallVec<[Vec3; 2]>);

/// The sun of one hour.
pub(crate) struct Beam {
    /// Its z points to the sun.
    frame: Frame,
    /// Of the sky.
    patch: usize,
}

impl Mirrors {
    pub(super) fn find(world: &World, sensors: &[SurfacePoint]) -> Self {
        const PROBES: usize = 8192;
        const MIN_HITS: usize = 4;
        let is_mirror =
            |object: &crate::world::Object| object.material.traits().perfect && !object.material.has_holes();
        if !world.objects.iter().any(is_mirror) {
            return Self::default();
        }
        let mut found: Vec<(Vec3, usize)> = Vec::new();
        for probe in 0..PROBES {
            let sensor = &sensors[probe % sensors.len()];
            let direction = sensor.cosine_direction(Sampler::new(Seed::new(0), probe as u64).draw().xy());
            let Some(hit) = first_solid(world, &sensor.ray(direction)) else { continue };
            let normal = hit.point.normal;
            if hit.bsdf(direction).reflection().is_some()
                && !world.occluded(&hit.point.ray(direction.reflect(normal)))
            {
                match found.iter_mut().find(|(known, _)| faces(&hit, *known)) {
                    Some((_, hits)) => *hits += 1,
                    None => found.push((normal, 1)),
                }
            }
        }
        found.sort_by_key(|&(_, hits)| std::cmp::Reverse(hits));
        Self(found.iter().take(MAX_MIRRORS).filter(|own| own.1 >= MIN_HITS).map(|own| own.0).collect())
    }

    pub(super) fn holds(&self, hit: &Intersection) -> bool {
        self.0.iter().any(|&normal| faces(hit, normal))
    }
}

/// Whether `hit` is on a solid that mirrors as a plane with this `normal` does.
fn faces(hit: &Intersection, normal: Vec3) -> bool {
    let material = &hit.object.material;
    hit.point.shading_normal.distance_squared(normal) < 1e-6
        && !material.has_holes()
        && !material.has_relief()
}

fn first_solid<'a>(world: &'a World, ray: &Ray) -> Option<Intersection<'a>> {
    let hits = successors(world.intersect(ray), |last| world.intersect(&last.point.ray(ray.direction)));
    hits.take(64).find(|hit| !hit.object.material.has_holes())
}

impl Beam {
    /// `sun` is in the sky's space.
    pub fn new(sun: Vec3, world_from_sky: Mat3) -> Self {
        Self {
            frame: Frame::around(world_from_sky * sun),
            patch: DOME.cell_at(sun).unwrap_or(0) / CELLS_PER_PATCH,
        }
    }

    /// The lux at a `sensor` for each lux of the sun, through glazing but not reflected. `own` are its coefficients.
    pub fn straight(&self, world: &World, sensor: &SurfacePoint, medium: Medium, own: &Coefficients) -> f32 {
        self.over_disc(own.sees[self.patch], |direction| {
            let (cos, ray) = (direction.dot(sensor.normal), sensor.ray(direction));
            let passed =
                || world.transmittance(&ray, medium) + world.through_slabs(&ray, medium).unwrap_or_default();
            if cos > 0.0 { cos * luminance(passed()) } else { 0.0 }
        })
    }

    /// The same by way of its mirrors.
    pub fn mirrored(&self, world: &World, sensor: &SurfacePoint, medium: Medium, own: &Coefficients) -> f32 {
        let by_mirror = |normal: Vec3, to_sun: Vec3| {
            let direction = to_sun.reflect(normal);
            let cos =
                Some(direction.dot(sensor.normal)).filter(|&cos| cos > 0.0 && to_sun.dot(normal) > 0.0)?;
            let hit = first_solid(world, &sensor.ray(direction)).filter(|hit| faces(hit, normal))?;
            let passed = world.transmittance(&hit.point.ray(to_sun), medium)
                * world.transmittance(&Ray::between(sensor.lifted(), hit.point.lifted()), medium);
            Some(cos * luminance(hit.bsdf(direction).reflection()? * passed))
        };
        let mirrors = own.mirrors.0.iter();
        mirrors
            .map(|&normal| {
                self.over_disc(own.sees[self.patch], |to_sun| by_mirror(normal, to_sun).unwrap_or(0.0))
            })
            .sum()
    }

    /// The mean of `light`. Unless it `is_likely`, a dark middle is taken for a dark disc.
    #[inline]
    fn over_disc(&self, is_likely: bool, light: impl Fn(Vec3) -> f32) -> f32 {
        let middle = light(self.frame.z);
        let at = |offset: Vec2| light(self.frame.to_world((offset * SUN_RADIUS).extend(1.0)).normalize());
        let rim = [Vec2::new(0.0, 0.9), Vec2::new(-0.78, -0.45), Vec2::new(0.78, -0.45)];
        if middle == 0.0 && !is_likely
            || rim.iter().all(|&offset| (at(offset) - middle).abs() <= 0.05 * middle)
        {
            return middle;
        }
        // Vogel's spiral.
        let spiral = |ray: u8| {
            Vec2::from_angle(2.399_963 * f32::from(ray)) * ((f32::from(ray) + 0.5) / f32::from(RAYS)).sqrt()
        };
        (0..RAYS).map(spiral).map(at).sum::<f32>() / f32::from(RAYS)
    }
}
