//! Ray cones: how far gather rays have spread, which decides how coarse a solution they may look up.

use std::f32::consts::PI;

use crate::material::{BsdfSample, Lobe};

/// The gather ray that led to a vertex.
#[derive(Clone, Copy, Default)]
pub(super) struct RayCone {
    /// The cone's spread angle: 1 off a diffuse lobe, less off a glossy one.
    spread: f32,
    /// The cone's width at the vertex. Detail finer than this averages out.
    pub width: f32,
    /// The same, but summed over every bounce since the first non-specular one.
    pub total_width: f32,
    pub diffuse_bounces: u32,
    /// The ray's pdf, over the probability that a bright patch was sampled from its origin, if any. For MIS.
    pub mis_pdf: Option<f32>,
}

impl RayCone {
    pub fn after(self, bounce: &BsdfSample, distance: f32, bright_chance: f32) -> Self {
        let (spread, width) = match bounce.lobe {
            Lobe::Diffuse => (1.0, 0.0),
            // The square of its width: gloss is seen over many pixels, so the noise of a few patches would show.
            Lobe::Glossy => (self.spread.max((PI * bounce.pdf_solid_angle).recip().min(1.0)), self.width),
            Lobe::Specular => (self.spread, self.width),
        };
        let is_diffuse = bounce.lobe == Lobe::Diffuse;
        Self {
            spread,
            width: width + spread * distance,
            total_width: self.total_width + spread * distance,
            diffuse_bounces: self.diffuse_bounces + u32::from(is_diffuse),
            mis_pdf: (bright_chance > 0.0 && is_diffuse).then(|| bounce.pdf_solid_angle / bright_chance),
        }
    }
}
