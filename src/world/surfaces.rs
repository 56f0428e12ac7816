//! The objects with their BVH, and queries of shape alone, which ignore cut-outs and panes.

use glam::Vec3;

use super::intersection::{Intersection, Object, PrimitiveSide};
use crate::geometry::{Geometry, Ray, SurfacePoint};
use crate::kernel::{Hit, Kernel, Precedence};
use crate::material::Material;
use crate::math::{Aabb, Ball, ROUNDOFF};

/// Shapes, materials and their BVH: all of a scene that stays the same when its lights or cameras change.
pub(crate) struct World {
    pub objects: Vec<Object>,
    pub kernel: Kernel,
    pub(super) features: Features,
    /// Around the glass that may have parallel faces.
    pub(super) slabs: Vec<Aabb>,
}

/// The costly cases that a world has. Rays skip the tests for the others.
#[derive(Clone, Copy)]
pub(super) struct Features {
    /// Cut-outs, plain transparency or thin panes.
    pub holes: bool,
    pub tints: bool,
    pub media: bool,
    pub hides_from_camera: bool,
}

impl Features {
    pub fn of(objects: &[Object]) -> Self {
        let any = |has: fn(&Material) -> bool| objects.iter().any(|object| has(&object.material));
        Self {
            holes: any(Material::has_holes),
            tints: any(Material::tints),
            media: any(Material::bounds_a_medium),
            hides_from_camera: any(|material| material.culls_back || material.is_unseen),
        }
    }
}

impl World {
    /// The first surface along `ray`, with cut-outs and panes taken as solid.
    pub fn intersect(&self, ray: &Ray) -> Option<Intersection<'_>> {
        Some(self.intersection_at(ray, self.kernel.closest(ray, &|_| true)?))
    }

    /// The side that `intersect` hits. Of two faces that lie back to back, it takes the `front`, or else the back.
    pub fn intersect_side(&self, ray: &Ray, front: bool) -> Option<PrimitiveSide> {
        let first = self.intersect(ray)?;
        if first.side.front == front {
            return Some(first.side);
        }
        let through = first.point.piercing(-first.point.normal, 4.0 * Precedence::MARGIN);
        let is_twin = |hit: &Hit| {
            let point = self.intersection_at(&through, *hit).point;
            point.front == front && point.normal.dot(first.point.normal) > 0.999
        };
        Some(
            self.kernel
                .closest(&through, &is_twin)
                .map_or(first.side, |hit| self.intersection_at(&through, hit).side),
        )
    }

    #[inline(always)]
    pub(super) fn intersection_at(&self, ray: &Ray, hit: Hit) -> Intersection<'_> {
        let object = &self.objects[hit.object as usize];
        let point = match &object.geometry {
            Geometry::Mesh(mesh) => mesh.point(hit.primitive, hit.barycentric),
            Geometry::Sphere(sphere) => sphere.point_near(ray.at(hit.t)),
            Geometry::Quadric(quadric) => quadric.point_near(hit.primitive, ray.at(hit.t)),
        }
        .hit_by(ray.direction);
        let side = PrimitiveSide { object: hit.object, primitive: point.primitive, front: point.front };
        Intersection { point, side, object, distance: hit.t }
    }

    /// The object of a face that is not `is_own` and lies in the plane of `point`, in front of it or behind.
    pub fn other_in_plane(
        &self,
        point: &SurfacePoint,
        is_own: impl Fn(&Intersection) -> bool,
    ) -> Option<u32> {
        let ray = point.piercing(-point.normal, 2.0 * Precedence::MARGIN);
        let is_rival = |hit: Intersection| hit.point.normal.dot(point.normal) > 0.999 && !is_own(&hit);
        self.kernel.closest(&ray, &|hit| is_rival(self.intersection_at(&ray, *hit))).map(|hit| hit.object)
    }

    /// The point of `side` at or next to `position`.
    pub fn point_near(&self, side: PrimitiveSide, position: Vec3) -> SurfacePoint {
        self.objects[side.object as usize].geometry.point_near(side.primitive, position).on_side(side.front)
    }

    /// How far rounding may have moved a point that was meant to lie in a surface.
    pub fn rounding_at(&self, position: Vec3) -> f32 {
        64.0 * ROUNDOFF * (position.abs().max_element() + self.ball().radius)
    }

    pub fn ball(&self) -> Ball {
        self.kernel.bounds().ball()
    }

    pub fn has_translucent_sheets(&self) -> bool {
        self.objects.iter().any(|object| object.material.traits().translucent)
    }

    /// Whether any surface is a mirror, gloss or glass.
    pub fn has_non_diffuse_lobes(&self) -> bool {
        self.objects.iter().any(|object| object.material.has_non_diffuse_lobes())
    }
}
