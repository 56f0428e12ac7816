//! Light path layers (AOVs): the picture split by what happens to light at the first surface that the camera sees.
//!
//! The film's own layers are cut for sampling and denoising. A few more sums let their denoised light be divided
//! among the parts, so that the parts add up to the picture.

use super::layer_sums::{LayerSums, Sum};
use super::sample::{Layer, Origins, Sample, SampleKind};
use crate::math::Rgb;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Part {
    /// Lamps and the sky in view.
    Emission,
    /// Their light on the diffuse lobe.
    Direct,
    /// Light on the diffuse lobe that has bounced before, other than caustics.
    Interreflection,
    Caustics,
    /// All that leaves any other lobe: highlights, and what is seen in mirrors, gloss and glass.
    Specular,
}

impl Part {
    pub const ALL: [Self; 5] =
        [Self::Emission, Self::Direct, Self::Interreflection, Self::Caustics, Self::Specular];

    /// That of its layer in an EXR file.
    pub fn name(self) -> &'static str {
        ["emission", "direct", "interreflection", "caustics", "specular"][self as usize]
    }
}

#[derive(Clone, Copy, Default)]
pub(crate) struct PartSums {
    /// Summed over camera samples: the `Unfiltered` layer by part.
    emitted: Rgb,
    sunlit: Rgb,
    specular: Rgb,
    /// Summed over camera samples: the albedo of surfaces that are seen directly, and of those seen by a specular
    /// bounce.
    albedos: [Rgb; 2],
    pub found: LayerSums,
}

impl PartSums {
    /// As `Row::visit_sums`.
    pub fn visit_sums(&mut self, visit: &mut impl FnMut(&str, Sum, &mut [f32])) {
        let [straight, mirrored] = &mut self.albedos;
        visit("emitted", Sum::Light, self.emitted.as_mut());
        visit("sunlit", Sum::Light, self.sunlit.as_mut());
        visit("specular", Sum::Light, self.specular.as_mut());
        visit("straight", Sum::Color, straight.as_mut());
        visit("mirrored", Sum::Color, mirrored.as_mut());
        self.found.visit_sums(["found", "found.color"], visit);
    }

    pub fn add(&mut self, sample: &Sample, kind: SampleKind, scale: f32) {
        let (Origins { emitted, sunlit, found, is_mirrored }, albedo) =
            (sample.origins, sample.surface.albedo);
        if kind.gather {
            self.found.add(albedo, found * scale);
        }
        if kind.camera {
            let sunlit = if is_mirrored { Rgb::ZERO } else { sunlit };
            self.emitted += emitted * scale;
            self.sunlit += sunlit * scale;
            self.specular +=
                (sample.layers[Layer::Unfiltered as usize] - emitted - sunlit).max(Rgb::ZERO) * scale;
            self.albedos[usize::from(is_mirrored)] += albedo;
        }
    }
}

/// A pixel's denoised, demodulated light: by `Layer`, and last what `Origins::found` holds.
pub(crate) type Denoised = [Rgb; 5];

impl PartSums {
    /// The pixel by `Part`. It has had `samples` camera samples, whose mean tint is `tint`.
    pub fn split(
        &self,
        samples: u32,
        tint: Rgb,
        [direct, indirect, caustic, gloss, found]: Denoised,
    ) -> [Rgb; 5] {
        // The two were denoised apart, so the part could come out above its whole.
        let (found, [straight, mirrored], samples) =
            (found.min(indirect), self.albedos, samples.max(1) as f32);
        [
            self.emitted,
            self.sunlit + straight * (direct + found),
            straight * (indirect - found),
            straight * caustic,
            self.specular + mirrored * (direct + indirect + caustic) + tint * samples * gloss,
        ]
        .map(|sum| sum / samples)
    }
}
