//! Takes a picture apart by what happens to light at the surface that the camera sees.
//!
//! The film's layers are cut by how they are sampled and shared. A few more sums let the same shared light be dealt
//! out to the parts, so that they add up to the picture.

use super::film::{LayerSums, Row, Sum};
use super::sample::{Halves, Layer, Sample};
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

/// What a sample's layers do not tell of its parts.
#[derive(Clone, Copy, Default)]
pub(super) struct Origins {
    /// Of the `Own` layer: what the camera's ray met, and sunlight on the diffuse lobe.
    pub emitted: Rgb,
    pub sunlit: Rgb,
    /// Of the `Indirect` layer: a lamp or the sky that the diffuse lobe's ray met.
    pub found: Rgb,
    /// Whether the path went through a mirror or glass before it spread.
    pub is_mirrored: bool,
}

#[derive(Clone, Copy, Default)]
pub(super) struct PartSums {
    /// Over looks: the `Own` layer by part.
    emitted: Rgb,
    sunlit: Rgb,
    specular: Rgb,
    /// Over looks: the albedo of surfaces that are seen straight, and of the others.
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

    pub fn add(&mut self, sample: &Sample, halves: Halves, scale: f32) {
        let (Origins { emitted, sunlit, found, is_mirrored }, albedo) =
            (sample.origins, sample.surface.albedo);
        if halves.gather {
            self.found.add(albedo, found * scale);
        }
        if halves.look {
            let sunlit = if is_mirrored { Rgb::ZERO } else { sunlit };
            self.emitted += emitted * scale;
            self.sunlit += sunlit * scale;
            self.specular += (sample.layers[Layer::Own as usize] - emitted - sunlit).max(Rgb::ZERO) * scale;
            self.albedos[usize::from(is_mirrored)] += albedo;
        }
    }
}

/// A pixel's shared light, with its colour divided out: by `Layer`, and last what `Origins::found` holds.
pub(super) type Shared = [Rgb; 5];

/// Pixel `x`, by `Part`.
pub(super) fn of_pixel(row: &Row, x: usize, [direct, indirect, caustic, gloss, found]: Shared) -> [Rgb; 5] {
    let (sums, looks) = (&row.parts[x], row.pixels[x].taken.looks.max(1) as f32);
    // The two were shared on their own, so the part could come out above its whole.
    let (found, [straight, mirrored]) = (found.min(indirect), sums.albedos);
    [
        sums.emitted,
        sums.sunlit + straight * (direct + found),
        straight * (indirect - found),
        straight * caustic,
        sums.specular + mirrored * (direct + indirect + caustic) + row.color(Layer::Gloss, x) * looks * gloss,
    ]
    .map(|sum| sum / looks)
}
