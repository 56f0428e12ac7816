//! One sample of direct light.

use glam::Vec3;

use crate::geometry::{Ray, SurfacePoint};
use crate::math::Rgb;
use crate::sampling::warp;

/// Light that would reach a receiver if nothing were in the way.
#[derive(Clone, Copy)]
pub(crate) struct LightSample {
    /// The index of the source.
    pub source: usize,
    /// From the receiver towards the light.
    pub direction: Vec3,
    /// Radiance over pdf: times the receiver's cosine, an estimate of the irradiance.
    pub weight: Rgb,
    /// By solid angle. Infinite for a delta light.
    pub pdf_solid_angle: f32,
    pub is_sky: bool,
    /// Where the shadow ray ends; `None` at infinity.
    pub(super) end: Option<Vec3>,
}

impl LightSample {
    #[inline]
    pub(super) fn of_sky(direction: Vec3, radiance: Rgb, pdf_solid_angle: f32) -> Self {
        Self {
            source: 0,
            direction,
            weight: radiance / pdf_solid_angle,
            pdf_solid_angle,
            is_sky: true,
            end: None,
        }
    }

    /// Of a surface, whose shadow ray has this `end`. `None` if it gives no light, or could not be sampled.
    #[inline(always)]
    pub(super) fn of_surface(
        direction: Vec3,
        radiance: Rgb,
        pdf_solid_angle: f32,
        end: Vec3,
    ) -> Option<Self> {
        (pdf_solid_angle > 0.0 && pdf_solid_angle.is_finite() && radiance != Rgb::ZERO).then(|| Self {
            is_sky: false,
            end: Some(end),
            ..Self::of_sky(direction, radiance, pdf_solid_angle)
        })
    }

    pub fn shadow_ray(&self, receiver: &SurfacePoint) -> Ray {
        match self.end {
            Some(end) => Ray::between(receiver.lifted(), end),
            None => Ray::new(receiver.lifted(), self.direction),
        }
    }

    /// The pdf with which a cosine-weighted ray from `receiver` would find this light.
    pub fn cosine_pdf(&self, receiver: &SurfacePoint) -> f32 {
        warp::cosine_hemisphere_pdf(self.direction.dot(receiver.normal))
    }

    pub(super) fn chosen_with(self, source: usize, probability: f32) -> Self {
        Self {
            source,
            weight: self.weight / probability,
            pdf_solid_angle: self.pdf_solid_angle * probability,
            ..self
        }
    }
}
