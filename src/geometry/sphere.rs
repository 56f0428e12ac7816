//! Analytic spheres.

use std::f32::consts::{PI, TAU};

use glam::{Mat3, Vec2, Vec3};

use super::{Ray, SurfacePoint, Tangents, Triangle};
use crate::math::{Aabb, ROUNDOFF};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Sphere {
    pub centre: Vec3,
    pub radius: f32,
    /// Turns a world direction into the space of the texture, whose north is +y. It may mirror.
    pub texture_from_world: Mat3,
}

impl Sphere {
    pub fn area(&self) -> f32 {
        4.0 * PI * self.radius * self.radius
    }

    /// The area of the sphere that `triangle` covers as seen from the centre, by Van Oosterom and Strackee.
    pub fn area_behind(&self, triangle: Triangle) -> f32 {
        let [a, b, c] =
            triangle.0.map(|corner| (corner.as_dvec3() - self.centre.as_dvec3()).normalize_or_zero());
        let solid_angle = 2.0 * a.dot(b.cross(c)).abs().atan2(1.0 + a.dot(b) + b.dot(c) + c.dot(a));
        solid_angle as f32 * self.radius * self.radius
    }

    pub fn bounds(&self) -> Aabb {
        Aabb::of([self.centre]).padded(self.radius)
    }

    /// The nearest `t` beyond `t_min`. In `f64`, so that only the rounding of the ray itself is left.
    pub fn intersect(&self, ray: &Ray, t_min: f32) -> Option<f32> {
        let (offset, direction) = (ray.origin.as_dvec3() - self.centre.as_dvec3(), ray.direction.as_dvec3());
        let per_length_squared = direction.length_squared().recip();
        let closest = -offset.dot(direction) * per_length_squared;
        let gap = f64::from(self.radius).powi(2) - (offset + closest * direction).length_squared();
        if gap < 0.0 {
            return None;
        }
        let half_chord = (gap * per_length_squared).sqrt();
        let roots = [(closest - half_chord) as f32, (closest + half_chord) as f32];
        roots.into_iter().find(|&t| t > t_min).filter(|&t| t < ray.t_max)
    }

    /// The point on the outside whose normal is `normal`.
    pub fn point(&self, normal: Vec3) -> SurfacePoint {
        let clearance = ROUNDOFF * (6.0 * self.centre.abs().max_element() + 12.0 * self.radius);
        SurfacePoint::free(self.centre + self.radius * normal, normal, clearance)
    }

    /// The texture's middle faces +z, and v runs from the south pole to the north.
    pub(super) fn uv(&self, normal: Vec3) -> Vec2 {
        let local = self.texture_from_world * normal;
        Vec2::new(0.5 + local.x.atan2(local.z) / TAU, 1.0 - local.y.clamp(-1.0, 1.0).acos() / PI)
    }

    pub(super) fn tangents(&self, normal: Vec3) -> Option<Tangents> {
        let local = self.texture_from_world * normal;
        let east = Vec3::new(local.z, 0.0, -local.x);
        let north = local.cross(east.try_normalize()?);
        let in_world = |direction: Vec3| self.texture_from_world.transpose() * direction * self.radius;
        Some(Tangents { along_u: in_world(east * TAU), along_v: in_world(north * PI) })
    }

    pub fn point_near(&self, position: Vec3) -> SurfacePoint {
        self.point((position - self.centre).normalize_or(Vec3::Y))
    }
}
