//! Points on surfaces, and the rays that leave them.

use glam::{Vec2, Vec3};

use crate::math::Frame;
use crate::sampling::warp;

/// The points `origin + t * direction` for 0 < t < `t_max`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ray {
    pub origin: Vec3,
    pub direction: Vec3,
    pub t_max: f32,
}

impl Ray {
    pub fn new(origin: Vec3, direction: Vec3) -> Self {
        Self { origin, direction, t_max: f32::INFINITY }
    }

    /// The segment between two points. It stops a little short, because the error of `t` grows with distance.
    pub fn between(from: Vec3, to: Vec3) -> Self {
        Self { origin: from, direction: to - from, t_max: 1.0 - 1e-5 }
    }

    /// A segment just above a surface, between two of its points. It is raised by 1% of its length, which
    /// clears unevenness and still hits walls that do not quite touch, and by more where the surface bends.
    pub fn along_surface(from: &SurfacePoint, to: &SurfacePoint) -> Self {
        let lift = from.position.distance(to.position) * (0.01 + 0.3 * from.normal.distance(to.normal));
        Self::between(from.lifted() + from.normal * lift, to.lifted() + to.normal * lift)
    }

    pub fn at(&self, t: f32) -> Vec3 {
        self.origin + t * self.direction
    }
}

/// A point on one side of a surface.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SurfacePoint {
    pub position: Vec3,
    /// The true normal of this side.
    pub normal: Vec3,
    /// The interpolated normal of this side.
    pub shading_normal: Vec3,
    pub primitive: u32,
    /// The weights of a triangle's second and third corners, or a quadric's u and v.
    pub barycentric: Vec2,
    /// A distance along the normal beyond which rounding cannot put a point back on the surface.
    pub clearance: f32,
    /// Whether this is the side from which the corners run anticlockwise, or a sphere's outside.
    pub front: bool,
}

impl SurfacePoint {
    /// A point in mid-air that faces along `normal`.
    #[inline]
    pub fn free(position: Vec3, normal: Vec3, clearance: f32) -> Self {
        Self {
            position,
            normal,
            shading_normal: normal,
            primitive: 0,
            barycentric: Vec2::ZERO,
            clearance,
            front: true,
        }
    }

    /// The same point on the front or the back.
    #[inline]
    pub fn on_side(self, front: bool) -> Self {
        let sign = if front == self.front { 1.0 } else { -1.0 };
        Self { normal: self.normal * sign, shading_normal: self.shading_normal * sign, front, ..self }
    }

    /// The same point on the side that a ray travelling along `direction` hits.
    #[inline]
    pub fn hit_by(self, direction: Vec3) -> Self {
        self.on_side(self.front == (self.normal.dot(direction) < 0.0))
    }

    /// A short ray that passes through this point along `direction`, from `margin` clearances above it to as
    /// many below. It hits whatever else lies in the point's plane.
    pub fn piercing(&self, direction: Vec3, margin: f32) -> Ray {
        let step = direction * (margin * self.clearance / direction.dot(self.normal).abs());
        Ray { origin: self.position - step, direction: step, t_max: 2.0 }
    }

    /// A direction on this side, with a density that follows the cosine at the true normal.
    #[inline]
    pub fn cosine_direction(&self, u: Vec2) -> Vec3 {
        Frame::around(self.normal).to_world(warp::cosine_hemisphere(u))
    }

    /// Just off the surface, on this side.
    pub fn lifted(&self) -> Vec3 {
        self.position + self.normal * self.clearance
    }

    /// A ray that leaves on whichever side `direction` points to.
    #[inline]
    pub fn ray(&self, direction: Vec3) -> Ray {
        let offset = self.clearance.copysign(self.normal.dot(direction));
        Ray::new(self.position + self.normal * offset, direction)
    }
}
