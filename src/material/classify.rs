//! Works out the `Traits` of a reflection model.

use super::microfacet::{MIRROR_ALPHA, SPECULAR_ALPHA, floored, principled_alpha};
use super::model::Model;
use super::parameters::Roughness;
use super::phong;
use super::traits::Traits;
use crate::texture::Texture;

impl Traits {
    pub(super) fn of(model: &Model) -> Self {
        let is_whole = |amount: &Texture| amount.least().x >= 1.0;
        let coated = |color: &Texture, specular: &Texture, roughness: &Roughness| {
            let coat = if specular.is_black() { Self::default() } else { Self::reflector(roughness) };
            Self { diffuse: !color.is_black(), ..coat }
        };
        let mut traits = match model {
            Model::Diffuse { color } => Self { diffuse: !color.is_black(), ..Self::default() },
            Model::Glossy { color, specular, roughness, .. }
            | Model::Plastic { color, specular, roughness, .. } => coated(color, specular, roughness),
            Model::Phong { color, specular, exponent } => {
                coated(color, specular, &Roughness::ggx(phong::width(*exponent)))
            }
            Model::Substrate { color, roughness, .. } => coated(color, &1.0.into(), roughness),
            Model::Sheet { color, transmittance, specular, roughness, polished } => {
                let coat = if *polished { &1.0.into() } else { specular };
                coated(color, coat, roughness).diffusing(transmittance)
            }
            Model::Metal { roughness, .. } => Self::reflector(roughness),
            Model::Glass { roughness, thin, .. } => {
                let glass = Self { glossy: false, ..Self::reflector(roughness).transmitting(*thin) };
                Self { pane: *thin && is_smooth(roughness), ..glass }
            }
            Model::Pbr(pbr) => {
                let mut traits = Self::reflector(&pbr.roughness);
                let is_covered = !(pbr.clearcoat.is_black() && pbr.sheen.is_black());
                if pbr.specular.is_black() && pbr.metallic.is_black() && !is_covered {
                    traits = Self::default();
                }
                traits.diffuse =
                    !(pbr.color.is_black() || is_whole(&pbr.metallic) || is_whole(&pbr.transmission));
                traits.diffuse |= !(pbr.color.is_black() || pbr.metallic.is_black())
                    && pbr.scatters_again(pbr.roughness.bounds()[1].max_element());
                if !pbr.transmission.is_black() && !is_whole(&pbr.metallic) {
                    traits = traits.transmitting(pbr.thin);
                    traits.pane =
                        pbr.thin && is_smooth(&pbr.roughness) && is_whole(&pbr.transmission) && !is_covered;
                }
                if !is_whole(&pbr.metallic) && !is_whole(&pbr.transmission) {
                    traits = traits.diffusing(&pbr.translucency);
                }
                traits.glossy |= !pbr.sheen.is_black();
                if !pbr.clearcoat.is_black() {
                    let bounds = [pbr.clearcoat_alpha.least(), pbr.clearcoat_alpha.greatest()];
                    traits =
                        traits.or(Self::of_widths(bounds.map(|alpha| super::cover::coat_width(alpha.x))));
                }
                traits
            }
            Model::Principled(model) => {
                let bounds = [model.roughness.least(), model.roughness.greatest()];
                let mut traits =
                    Self::of_widths(bounds.map(|bound| principled_alpha(bound.x, model.anisotropy)));
                traits.diffuse =
                    !(model.color.is_black() || is_whole(&model.metallic) || is_whole(&model.transmission));
                traits.glossy |= traits.diffuse || !model.sheen.is_black();
                traits.uses_uv = model.anisotropy > 0.0;
                if !model.clearcoat.is_black() {
                    let bounds = [model.clearcoat_gloss.greatest(), model.clearcoat_gloss.least()];
                    let widths = bounds.map(|gloss| glam::Vec2::splat(super::extras::coat_alpha(gloss.x)));
                    traits = traits.or(Self { perfect: false, ..Self::of_widths(widths) });
                }
                if model.transmission.is_black() { traits } else { traits.transmitting(false) }
            }
            Model::Blend { parts, .. } | Model::Sided(parts) => parts[0].traits().or(parts[1].traits()),
        };
        for (_, texture, _) in model.textures() {
            traits = traits.with(texture);
        }
        Self { textured: traits.textured || traits.uses_uv, ..traits }
    }

    /// The same, allowing for one more texture.
    pub(super) fn with(self, texture: &Texture) -> Self {
        Self {
            textured: self.textured || texture.constant().is_none(),
            uses_uv: self.uses_uv || texture.uses_uv(),
            ..self
        }
    }

    fn reflector(roughness: &Roughness) -> Self {
        Self { uses_uv: roughness.alpha_v.is_some(), ..Self::of_widths(roughness.bounds()) }
    }

    fn of_widths([least, greatest]: [glam::Vec2; 2]) -> Self {
        Self {
            specular: floored(least).min_element() < SPECULAR_ALPHA,
            glossy: floored(greatest).min_element() >= SPECULAR_ALPHA,
            perfect: least.max_element() < MIRROR_ALPHA,
            ..Self::default()
        }
    }

    fn transmitting(self, thin: bool) -> Self {
        Self { specular: true, transmits: true, refracts: !thin, ..self }
    }

    fn diffusing(self, transmittance: &Texture) -> Self {
        match transmittance.is_black() {
            true => self,
            false => Self {
                specular: true,
                transmits: true,
                translucent: true,
                only_diffuses: !self.specular,
                ..self
            },
        }
    }

    fn or(self, other: Self) -> Self {
        Self {
            diffuse: self.diffuse || other.diffuse,
            glossy: self.glossy || other.glossy,
            specular: self.specular || other.specular,
            perfect: self.perfect || other.perfect,
            transmits: self.transmits || other.transmits,
            refracts: self.refracts || other.refracts,
            translucent: self.translucent || other.translucent,
            only_diffuses: (self.translucent || other.translucent)
                && !self.casts_caustics()
                && !other.casts_caustics(),
            pane: false,
            textured: self.textured || other.textured,
            uses_uv: self.uses_uv || other.uses_uv,
        }
    }
}

fn is_smooth(roughness: &Roughness) -> bool {
    roughness.bounds()[1].max_element() < MIRROR_ALPHA
}
