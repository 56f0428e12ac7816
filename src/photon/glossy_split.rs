//! Splits glossy caustics between gather rays and caustic photons.
//!
//! The inside of a lamp shade, or the sun on chrome, is far brighter than the rest of a room, and a gather ray that
//! finds it is a firefly. So gather rays take such light only up to a threshold, and caustic photons carry all that
//! is above it. Close to the gloss, and on a narrow lobe, a density estimate would blur the light while rays find it
//! easily, so there they take it all. Both compute the same weight from the path, so the two sum to 1.

use std::f32::consts::PI;

use crate::light::LightSample;
use crate::material::Lobe;
use crate::math::{Rgb, luminance, smoothstep};

/// The threshold, over the radiance that the average gather ray finds. Less removes more fireflies, and blurs more
/// light in the caustic map. Set by hand.
const CONTRAST: f32 = 12.0;

/// In radii of the density estimate: the widths of a lobe's cone at the gloss, between which photons take over. More
/// keeps more highlights sharp, and gives more fireflies.
const TAKEOVER: [f32; 2] = [1.5, 3.0];

/// A glossy lobe that is seen at a slant is a streak, whose width is about this share of what its pdf suggests.
const NARROW_SIDE: f32 = 0.3;

#[derive(Clone, Copy)]
pub(crate) struct GlossyCausticSplit {
    /// In cd/m².
    threshold: f32,
    /// The photons' share of what is above it.
    photon_share: f32,
}

/// A lobe that reads the caustic map, for light from one direction.
#[derive(Clone, Copy)]
pub(crate) struct Reader {
    /// The lobe's angle over the radius of the estimate, in 1/m.
    spread: f32,
}

impl Reader {
    /// A sensor's disc counts every photon.
    pub const DISC: Self = Self { spread: f32::INFINITY };

    #[inline]
    pub fn new(lobe: Lobe, pdf_solid_angle: f32, radius: f32) -> Self {
        let angle =
            if lobe == Lobe::Diffuse { 1.0 } else { NARROW_SIDE / (PI * pdf_solid_angle).max(1.0).sqrt() };
        if radius > 0.0 { Self { spread: angle / radius } } else { Self::DISC }
    }

    /// The photons' share of a glossy caustic that has come this `distance`.
    #[inline]
    pub fn photon_share(self, distance: f32) -> f32 {
        smoothstep(TAKEOVER[0], TAKEOVER[1], self.spread * distance.max(f32::MIN_POSITIVE))
    }
}

impl GlossyCausticSplit {
    /// For a room where gather rays find this radiance on average. `None` if they find none.
    pub fn beside(mean_radiance: f32) -> Option<Self> {
        (mean_radiance > 0.0).then_some(Self { threshold: CONTRAST * mean_radiance, photon_share: 1.0 })
    }

    /// For gloss at this `distance` along the path from `reader`.
    #[inline]
    pub fn seen_from(self, reader: Reader, distance: f32) -> Self {
        Self { photon_share: reader.photon_share(distance), ..self }
    }

    /// The gather's weight for `light` off a glossy lobe, whose BSDF times the light's cosine is `value`.
    #[inline]
    pub fn gathered_share(self, value: Rgb, light: &LightSample) -> f32 {
        // The sky is left out, since its pdf differs between the two. No surface is brighter than the lamp that it
        // shows.
        let radiance = luminance(light.weight * value.min(Rgb::splat(light.pdf_solid_angle)));
        let is_split = radiance > self.threshold && !light.is_sky;
        if is_split { 1.0 - self.photon_share * (1.0 - self.threshold / radiance) } else { 1.0 }
    }
}
