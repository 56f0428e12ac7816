//! The irradiance of every patch under one set of lights.

use std::sync::Arc;

use super::bright::BrightPatches;
use crate::math::{Rgb, smoothstep};
use crate::radiosity::Patches;

pub(crate) struct LitPatches {
    pub mesh: Arc<Patches>,
    pub irradiance: Vec<PatchIrradiance>,
    pub bright: BrightPatches,
    /// In cd/m²: what the average gather ray finds.
    pub mean_radiance: f32,
    /// For each patch: the variance that photons cause in its irradiance, over its square.
    pub photon_variances: Vec<f32>,
}

/// What a gather ray needs of a patch.
#[derive(Clone, Copy)]
pub(crate) struct PatchIrradiance {
    /// As far as its diffuse lobe takes it in.
    pub irradiance: Rgb,
    /// The share of it that photons brought after a bounce.
    pub photon_share: f32,
    /// The share of it that came from other patches.
    pub interreflected_share: f32,
    /// `None` if the patch is not to be read.
    pub size: Option<f32>,
}

impl PatchIrradiance {
    /// The probability that a ray whose cone has this width may end here. Under a narrower cone the patch's edges
    /// would show; the change is gradual so that it leaves no seam.
    pub fn chance(&self, reach: f32) -> f32 {
        self.size.map_or(0.0, |size| smoothstep(size, 2.0 * size, reach))
    }
}
