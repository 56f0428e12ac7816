//! Splits glossy caustics between gather rays and caustic photons.
//!
//! The inside of a lamp shade, or the sun on chrome, is far brighter than the rest of a room, and a gather ray that
//! finds it is a firefly. So gather rays take such light only up to a threshold, and caustic photons carry all that
//! is above it. Both compute the same weight from the path, so the two sum to 1.

use crate::light::LightSample;
use crate::math::{Rgb, luminance};

/// The threshold, over the radiance that the average gather ray finds. Less removes more fireflies, and blurs more
/// light in the caustic map. Set by hand.
const CONTRAST: f32 = 12.0;

/// A threshold in cd/m².
#[derive(Clone, Copy)]
pub(crate) struct GlossyCausticSplit(f32);

impl GlossyCausticSplit {
    /// For a room where gather rays find this radiance on average. `None` if they find none.
    pub fn beside(mean_radiance: f32) -> Option<Self> {
        (mean_radiance > 0.0).then_some(Self(CONTRAST * mean_radiance))
    }

    /// The gather's weight for `light` off a glossy lobe, whose BSDF times the light's cosine is `value`.
    #[inline]
    pub fn gathered_share(self, value: Rgb, light: &LightSample) -> f32 {
        // The sky is left out, since its pdf differs between the two. No surface is brighter than the lamp that it
        // shows.
        let radiance = luminance(light.weight * value.min(Rgb::splat(light.pdf_solid_angle)));
        if radiance > self.0 && !light.is_sky { self.0 / radiance } else { 1.0 }
    }
}
