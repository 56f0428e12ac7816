//! The sums behind alpha and the passes (AOVs) of albedo, normal, depth and object.
//!
//! They come from the very camera samples that give a pixel its light. So light over alpha is the colour of what covers
//! the pixel, however few the samples are.

use glam::{Vec3A, Vec4};

use super::layer_sums::Sum;
use crate::math::Rgb;

/// What one camera ray sees first. All is zero for the sky.
#[derive(Clone, Copy, Default)]
pub(crate) struct FirstHit {
    /// w is the alpha.
    pub albedo: Vec4,
    pub normal: Vec3A,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct PassSums {
    sum: FirstHit,
    /// Of the ray through the pixel's centre: the depth in metres, and the object's number.
    pub centre: [f32; 2],
}

impl PassSums {
    #[inline]
    pub fn add(&mut self, hit: &FirstHit) {
        self.sum.albedo += hit.albedo;
        self.sum.normal += hit.normal;
    }

    /// Alpha, albedo and normal, after so many camera `samples`.
    pub fn mean(&self, samples: u32) -> (f32, Rgb, Vec3A) {
        let samples = samples.max(1) as f32;
        let albedo = (self.sum.albedo / samples).min(Vec4::ONE);
        (albedo.w, Rgb::from_vec4(albedo), self.sum.normal / samples)
    }

    /// As `Row::visit_sums`.
    pub fn visit_sums(&mut self, visit: &mut impl FnMut(&str, Sum, &mut [f32])) {
        visit("pass.albedo", Sum::Color, self.sum.albedo.as_mut());
        visit("pass.normal", Sum::Vector, self.sum.normal.as_mut());
        visit("pass.centre", Sum::Centre, &mut self.centre);
    }
}
