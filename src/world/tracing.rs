//! Closest hits for light and for camera rays, which pass cut-outs and thin panes stochastically.

use glam::Vec3;

use super::intersection::{Intersection, Object};
use super::surfaces::World;
use crate::geometry::{Geometry, Ray, SurfacePoint};
use crate::kernel::{Hit, Precedence};
use crate::math::Rgb;
use crate::sampling::{Sampler, Seed};

/// A hit that is within this share of its triangle from an edge may belong to the adjoining face. A wider band costs
/// more second rays. Set by hand.
const EDGE_BAND: f32 = 3e-4;

/// Every hit on a round shape counts as one.
pub(super) fn is_on_an_edge(hit: &Hit) -> bool {
    hit.min_weight() <= 1e-6
}

impl World {
    /// The first surface along `ray`.
    #[inline(always)]
    pub fn trace(&self, ray: &Ray) -> Option<Intersection<'_>> {
        let raw = self.kernel.closest(ray, &|hit| self.is_solid(ray, hit))?;
        let hit = self.intersection_at(ray, raw);
        let is_by_an_edge = raw.min_weight() < EDGE_BAND && matches!(hit.object.geometry, Geometry::Mesh(_));
        Some(if is_by_an_edge { self.settle_at_edge(ray, hit) } else { hit })
    }

    /// Where two faces join, rounding or precedence may give a ray the far one, on the side that the near one hides.
    /// That would let light into a sealed room.
    #[cold]
    fn settle_at_edge<'a>(&'a self, ray: &Ray, hit: Intersection<'a>) -> Intersection<'a> {
        let SurfacePoint { position, normal, .. } = hit.point;
        let above = position + normal * self.rounding_at(position);
        let sight = Ray { origin: ray.origin, direction: above - ray.origin, t_max: 1.0 };
        // Surfaces with holes have had their chance to stop the ray.
        let nearer = self.kernel.some(&sight, &|hit| !self.objects[hit.object as usize].material.has_holes());
        nearer.map_or(hit, |raw| Intersection {
            distance: raw.t * hit.distance,
            ..self.intersection_at(&sight, raw)
        })
    }

    /// As `trace`, for a ray from the camera, which looks through an unseen surface or a culled back. It is
    /// sample `index` of a `pixel`, over whose samples the passing of each hole or pane is stratified.
    #[inline(always)]
    pub fn trace_camera_ray(&self, ray: &Ray, pixel: Seed, index: u64) -> Option<Intersection<'_>> {
        if self.features.hides_from_camera || self.features.holes {
            self.trace_filtered(ray, pixel, index)
        } else {
            self.trace(ray)
        }
    }

    #[inline(never)]
    fn trace_filtered(&self, ray: &Ray, pixel: Seed, index: u64) -> Option<Intersection<'_>> {
        let is_seen =
            |hit: &Hit| !self.is_culled(ray, hit) && self.is_solid_stratified(ray, hit, pixel, index);
        Some(self.intersection_at(ray, self.kernel.closest(ray, &is_seen)?))
    }

    /// As `trace_camera_ray`, with nothing left to chance: it ends on the first surface that stops half of the light.
    pub fn trace_centre_ray(&self, ray: &Ray) -> Option<Intersection<'_>> {
        let is_seen = |hit: &Hit| {
            !self.is_culled(ray, hit)
                && self.passed(ray, hit).is_none_or(|passed| passed.max_element() <= 0.5)
        };
        (ray.t_max > 0.0).then(|| Some(self.intersection_at(ray, self.kernel.closest(ray, &is_seen)?)))?
    }

    #[inline]
    fn is_culled(&self, ray: &Ray, hit: &Hit) -> bool {
        let material = &self.objects[hit.object as usize].material;
        material.is_unseen || material.culls_back && !self.intersection_at(ray, *hit).point.front
    }

    /// `first`, and then every surface behind it along `direction`, as if glass bent nothing.
    pub fn hits_along<'a>(
        &'a self,
        first: Option<Intersection<'a>>,
        direction: Vec3,
    ) -> impl Iterator<Item = Intersection<'a>> {
        std::iter::successors(first, move |last| self.trace(&last.point.ray(direction)))
    }

    /// Whether a ray along `direction` would hit this `point` of `object`, and not another face in its plane.
    pub fn is_exposed(&self, object: u32, point: &SurfacePoint, direction: Vec3) -> bool {
        let ray = point.piercing(direction, 2.0 * Precedence::MARGIN);
        self.kernel
            .closest(&ray, &|hit| hit.object == object || self.is_solid(&ray, hit))
            .is_none_or(|hit| hit.object == object)
    }

    /// The kernel's filter for holes and panes. A hash of the ray decides, so every kind of ray sees the same odds.
    #[inline(always)]
    fn is_solid(&self, ray: &Ray, hit: &Hit) -> bool {
        !self.features.holes
            || self.passed(ray, hit).is_none_or(|passed| {
                let u = Seed::new(hit.object.into()).mixed_with(ray.origin).mixed_with(ray.direction);
                u.child(hit.t.to_bits().into()).fraction() >= passed.max_element()
            })
    }

    /// As `is_solid`, stratified over the samples of a `pixel`. Each side of each face has a sequence of
    /// its own, so that two in a row are independent.
    fn is_solid_stratified(&self, ray: &Ray, hit: &Hit, pixel: Seed, index: u64) -> bool {
        let Object { material, geometry, .. } = &self.objects[hit.object as usize];
        if !material.has_holes() || matches!(geometry, Geometry::Mesh(_)) && is_on_an_edge(hit) {
            return self.is_solid(ray, hit);
        }
        let point = self.intersection_at(ray, *hit).point;
        let side =
            pixel.child(u64::from(hit.object) << 32 | u64::from(hit.primitive)).child(point.front.into());
        Sampler::new(side, index).draw().x >= material.passed(geometry, &point, ray.direction).max_element()
    }

    /// What goes straight on at `hit`; `None` if its material is solid all over.
    #[inline(never)]
    pub(super) fn passed(&self, ray: &Ray, hit: &Hit) -> Option<Rgb> {
        let Object { material, geometry, .. } = &self.objects[hit.object as usize];
        material.has_holes().then(|| {
            material.passed(geometry, &self.intersection_at(ray, *hit).point, ray.direction.normalize())
        })
    }
}
