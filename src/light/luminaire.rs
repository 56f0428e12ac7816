//! A measured luminaire: each point of its luminous opening shines as its photometric web says.
//!
//! The opening is no surface. It casts soft shadows, but no ray can hit it, and it shades nothing.

use std::f32::consts::PI;
use std::sync::Arc;

use glam::{Mat3, Vec2, Vec3};

use super::tree::LightBounds;
use super::web::Web;
use crate::geometry::Ray;
use crate::math::{Aabb, Rgb, luminance};
use crate::sampling::{Seed, warp};

/// The part of a luminaire that shines.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Aperture {
    /// In metres: along C0, along C90, and its height.
    pub size: Vec3,
    /// Whether it is an ellipse in the plane of these two axes, and not a rectangle.
    pub round_in: Option<[usize; 2]>,
}

#[derive(Clone)]
pub(crate) struct Luminaire {
    web: Arc<Web>,
    /// Multiplies the web.
    color: Rgb,
    pub centre: Vec3,
    /// It may mirror.
    world_from_own: Mat3,
    aperture: Aperture,
}

impl Luminaire {
    pub fn new(web: Arc<Web>, color: Rgb, centre: Vec3, world_from_own: Mat3, aperture: Aperture) -> Self {
        Self { web, color, centre, world_from_own, aperture }
    }

    /// Where it is aimed.
    pub fn axis(&self) -> Vec3 {
        -self.world_from_own.z_axis
    }

    pub fn height(&self) -> f32 {
        self.aperture.size.z
    }

    /// Leaves out the part of the opening that lies less than `depth` along the axis from its centre.
    pub fn cut_at(&mut self, depth: f32) {
        let end = depth.max(self.height() / 2.0);
        self.centre += self.axis() * depth.midpoint(end);
        self.aperture.size.z = end - depth;
    }

    /// In lumens.
    pub fn flux(&self) -> Rgb {
        self.color * self.web.flux()
    }

    /// In candela.
    pub fn peak(&self) -> f32 {
        luminance(self.color) * self.web.peak
    }

    pub fn intensity(&self, direction: Vec3) -> Rgb {
        self.color * self.web.intensity(self.world_from_own.transpose() * direction)
    }

    /// Uniform over the opening.
    pub fn point(&self, u: Vec2) -> Vec3 {
        let [first, second] = self.aperture.round_in.unwrap_or([0, 1]);
        let across = if self.aperture.round_in.is_some() { warp::disc(u) / 2.0 } else { u - 0.5 };
        // The third side matters least, so it does without a stratified value.
        let mut own = Vec3::splat(Seed::new(0).mixed_with(u.extend(0.0)).fraction() - 0.5);
        (own[first], own[second]) = (across.x, across.y);
        self.centre + self.world_from_own * (own * self.aperture.size)
    }

    /// A photon, and its flux if it were the only one.
    pub fn emit(&self, for_direction: Vec2, for_point: Vec2) -> Option<(Ray, Rgb)> {
        let (direction, flux) = self.web.sample(for_direction)?;
        Some((Ray::new(self.point(for_point), self.world_from_own * direction), self.color * flux))
    }

    pub(super) fn light_bounds(&self) -> LightBounds {
        let reach = self.world_from_own.abs() * self.aperture.size / 2.0;
        let bounds = Aabb::of([self.centre - reach, self.centre + reach]);
        let (spread, solid_angle) = if self.web.shines_backwards { (PI, 2.0 * PI) } else { (0.0, PI) };
        LightBounds::of_surface(bounds, self.axis(), spread, luminance(self.flux()) / solid_angle)
    }
}
