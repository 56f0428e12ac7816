//! A flat lamp that is no surface, as modelling programs have them: it shades nothing, and the camera does not see it.
//!
//! Unlike a luminaire's opening it is found by BSDF samples too, under MIS, since it may be as large as a wall.

use std::f32::consts::{FRAC_PI_2, PI};

use glam::{Vec2, Vec3};

use super::LightSample;
use super::tree::LightBounds;
use crate::geometry::{Ray, SurfacePoint};
use crate::math::{Aabb, Frame, Rgb, luminance};
use crate::sampling::warp;

#[derive(Clone)]
pub(crate) struct Panel {
    pub centre: Vec3,
    /// From its centre to the middles of two edges.
    half_axes: [Vec3; 2],
    /// Their duals, which give a point's coordinates along them.
    duals: [Vec3; 2],
    pub normal: Vec3,
    area: f32,
    /// Whether it is the ellipse within that parallelogram.
    is_round: bool,
    /// In cd/m², of an even diffuser of the same flux.
    pub radiance: Rgb,
    louvre: Option<Louvre>,
}

/// Narrows the light to a cone, as a grid of cells does: the radiance falls with the tangent of the angle.
#[derive(Clone, Copy)]
struct Louvre {
    /// Of half the cone's angle.
    tangent: f32,
    sine: f32,
    /// Keeps the flux.
    gain: f32,
}

impl Panel {
    /// It shines along the cross product of its `half_axes`, within `half_angle` radians of it.
    pub fn new(centre: Vec3, half_axes: [Vec3; 2], is_round: bool, radiance: Rgb, half_angle: f32) -> Self {
        let [u, v] = half_axes;
        let (normal, quarter) = u.cross(v).normalize_and_length();
        let angle = f64::from(half_angle);
        let louvre = (half_angle < FRAC_PI_2 - 1e-4).then(|| Louvre {
            tangent: half_angle.tan(),
            sine: half_angle.sin(),
            gain: (angle.tan() - angle).recip() as f32,
        });
        let duals = [v.cross(normal) / quarter, normal.cross(u) / quarter];
        let area = quarter * if is_round { PI } else { 4.0 };
        Self { centre, half_axes, duals, normal, area, is_round, radiance, louvre }
    }

    /// In lumens.
    pub fn flux(&self) -> Rgb {
        self.radiance * (PI * self.area)
    }

    pub(super) fn light_bounds(&self) -> LightBounds {
        let reach = self.half_axes[0].abs() + self.half_axes[1].abs();
        let bounds = Aabb::of([self.centre - reach, self.centre + reach]);
        LightBounds::of_surface(bounds, self.normal, 0.0, luminance(self.radiance) * self.area)
    }

    /// A photon, and its flux if it were the only one.
    pub fn emit(&self, for_direction: Vec2, for_point: Vec2) -> (Ray, Rgb) {
        let sine = self.louvre.map_or(1.0, |louvre| louvre.sine);
        let across = warp::disc(for_direction) * sine;
        let local = across.extend((1.0 - across.length_squared()).max(1e-12).sqrt());
        let direction = Frame::around(self.normal).to_world(local);
        (Ray::new(self.point(for_point), direction), self.flux() * (sine * sine * self.falloff(direction)))
    }

    /// A point to light `receiver` from. `None` if the sample misses the panel.
    pub(super) fn point_for(&self, receiver: &SurfacePoint, u: Vec2) -> Option<Vec3> {
        let Some((middle, radius)) = self.footprint(receiver) else { return Some(self.point(u)) };
        Some(middle + Frame::around(self.normal).to_world((warp::disc(u) * radius).extend(0.0)))
            .filter(|&point| self.holds(point))
    }

    /// The light that its point `emitter` sends to `receiver`.
    pub(super) fn eval_direct(&self, receiver: &SurfacePoint, emitter: Vec3) -> Option<LightSample> {
        let offset = emitter - receiver.position;
        let direction = offset.try_normalize()?;
        let area = self.footprint(receiver).map_or(self.area, |(_, radius)| PI * radius * radius);
        let pdf_solid_angle = offset.length_squared() / (-direction.dot(self.normal) * area);
        LightSample::of_surface(direction, self.radiance * self.falloff(-direction), pdf_solid_angle, emitter)
    }

    /// How far `ray` goes until it crosses the front, and the radiance that it finds there.
    pub(super) fn crossing(&self, ray: &Ray) -> Option<(f32, Rgb)> {
        let cos = -ray.direction.dot(self.normal);
        let distance = (ray.origin - self.centre).dot(self.normal) / cos;
        let crosses = cos > 0.0 && distance > 0.0 && distance < ray.t_max;
        (crosses && self.holds(ray.origin + ray.direction * distance))
            .then(|| (distance, self.radiance * self.falloff(-ray.direction)))
    }

    /// The disc of its plane from which a narrow cone reaches `receiver`, if that is the smaller to sample.
    fn footprint(&self, receiver: &SurfacePoint) -> Option<(Vec3, f32)> {
        let height = (receiver.position - self.centre).dot(self.normal);
        let radius = self.louvre?.tangent * height;
        (PI * radius * radius < self.area).then(|| (receiver.position - self.normal * height, radius))
    }

    fn falloff(&self, direction: Vec3) -> f32 {
        self.louvre.map_or(1.0, |Louvre { tangent, gain, .. }| {
            let slant = direction.cross(self.normal).length() / direction.dot(self.normal).max(1e-12);
            (tangent - slant).max(0.0) * gain
        })
    }

    fn point(&self, u: Vec2) -> Vec3 {
        let own = if self.is_round { warp::disc(u) } else { 2.0 * u - 1.0 };
        self.centre + self.half_axes[0] * own.x + self.half_axes[1] * own.y
    }

    fn holds(&self, point: Vec3) -> bool {
        let own = Vec2::from(self.duals.map(|dual| dual.dot(point - self.centre)));
        (if self.is_round { own.length_squared() } else { own.abs().max_element() }) <= 1.0
    }
}
