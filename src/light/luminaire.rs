//! A measured luminaire: each point of its luminous opening shines as its photometric web says.
//!
//! The opening is no surface, and shades nothing. Light samples carry all of its light, so only a camera's rays see it.

use std::f32::consts::PI;
use std::sync::Arc;

use glam::{Mat3, Vec2, Vec3};

use super::aperture::Aperture;
use super::datasheet::Datasheet;
use super::tree::LightBounds;
use super::web::Web;
use crate::geometry::Ray;
use crate::math::{Aabb, Rgb, luminance};

/// What the luminaires of one kind share.
#[derive(Clone, Debug)]
pub(crate) struct Product {
    pub web: Arc<Web>,
    pub aperture: Aperture,
    pub datasheet: Datasheet,
    pub is_visible: bool,
}

#[derive(Clone)]
pub(crate) struct Luminaire {
    pub product: Arc<Product>,
    /// Multiplies the web.
    color: Rgb,
    pub centre: Vec3,
    /// It may mirror.
    pub world_from_own: Mat3,
    /// The product's, less what is sunk into a ceiling.
    aperture: Aperture,
}

impl Luminaire {
    pub fn new(product: Arc<Product>, color: Rgb, centre: Vec3, world_from_own: Mat3) -> Self {
        Self { aperture: product.aperture, product, color, centre, world_from_own }
    }

    /// Whether they differ only in where they hang.
    pub fn is_like(&self, other: &Self) -> bool {
        let (own, others) = (&self.product, &other.product);
        Arc::ptr_eq(&own.web, &others.web)
            && (own.aperture, &own.datasheet, self.color) == (others.aperture, &others.datasheet, other.color)
    }

    pub(super) fn scale(&mut self, factor: Rgb) {
        self.color *= factor;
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
        self.color * self.product.web.flux()
    }

    /// In candela.
    pub fn peak(&self) -> f32 {
        luminance(self.color) * self.product.web.peak
    }

    pub fn intensity(&self, direction: Vec3) -> Rgb {
        self.color * self.product.web.intensity(self.world_from_own.transpose() * direction)
    }

    /// In cd/m²: what its opening sends along `direction`. `None` if it shows no area that way.
    pub fn radiance(&self, direction: Vec3) -> Option<Rgb> {
        let area = self.aperture.projected_area(self.world_from_own.transpose() * direction);
        (area > 1e-12).then(|| self.intensity(direction) / area)
    }

    /// How far `ray` goes until it meets the opening.
    pub fn entry(&self, ray: &Ray) -> Option<f32> {
        let own_from_world = self.world_from_own.transpose();
        let entry =
            self.aperture.entry(own_from_world * (ray.origin - self.centre), own_from_world * ray.direction);
        entry.filter(|&distance| distance <= ray.t_max)
    }

    /// Uniform over the opening.
    pub fn point(&self, u: Vec2) -> Vec3 {
        self.centre + self.world_from_own * self.aperture.point(u)
    }

    /// A photon, and its flux if it were the only one.
    pub fn emit(&self, for_direction: Vec2, for_point: Vec2) -> Option<(Ray, Rgb)> {
        let (direction, flux) = self.product.web.sample(for_direction)?;
        Some((Ray::new(self.point(for_point), self.world_from_own * direction), self.color * flux))
    }

    pub(super) fn light_bounds(&self) -> LightBounds {
        let reach = self.world_from_own.abs() * self.aperture.size / 2.0;
        let bounds = Aabb::of([self.centre - reach, self.centre + reach]);
        let (spread, solid_angle) =
            if self.product.web.shines_backwards { (PI, 2.0 * PI) } else { (0.0, PI) };
        LightBounds::of_surface(bounds, self.axis(), spread, luminance(self.flux()) / solid_angle)
    }
}
