//! The parameters of the reflection models. Colours and amounts run from 0 to 1.

use crate::texture::Texture;

/// The metallic-roughness model of glTF.
#[derive(Clone, Debug)]
pub(crate) struct Pbr {
    pub color: Texture,
    pub metallic: Texture,
    pub roughness: Roughness,
    pub ior: f32,
    /// Scales the highlight of what is not metal.
    pub specular: Texture,
    /// Scales that highlight head on only. It may exceed 1.
    pub specular_color: Texture,
    pub transmission: Texture,
    /// Whether transmitted light goes on without bending, as through a pane.
    pub thin: bool,
    /// The share of the matt base that transmits diffusely instead, and its colour.
    pub translucency: Texture,
    pub translucent_color: Texture,
    /// The amount of a colourless coat of index 1.5 over all the rest, and its GGX width.
    pub clearcoat: Texture,
    pub clearcoat_alpha: Texture,
    /// The colour of cloth's fibres, and their width.
    pub sheen: Texture,
    pub sheen_alpha: Texture,
    /// Whether rough metal gets back the light that bounces between its facets. In glTF it does not.
    pub multiple_scattering: bool,
    /// Whether its highlight has the exact Fresnel curve, and dims its base by the angle of view alone, which is not
    /// reciprocal; nor is it black where it is seen from behind its shading normal. It then needs an index above 1, and no transmission.
    pub like_cycles: bool,
}

impl Pbr {
    /// Metal with a narrower lobe loses under 0.5% between its facets.
    const ROUGH_ENOUGH_TO_LOSE: f32 = 0.06;

    /// Whether its metal has a diffuse lobe where its GGX width is `alpha`.
    pub(super) fn scatters_again(&self, alpha: f32) -> bool {
        self.multiple_scattering && alpha > Self::ROUGH_ENOUGH_TO_LOSE
    }
}

impl Default for Pbr {
    fn default() -> Self {
        Self {
            color: 1.0.into(),
            metallic: 0.0.into(),
            roughness: Roughness::ggx(0.25),
            ior: 1.5,
            specular: 1.0.into(),
            specular_color: 1.0.into(),
            transmission: 0.0.into(),
            thin: true,
            translucency: 0.0.into(),
            translucent_color: 1.0.into(),
            clearcoat: 0.0.into(),
            clearcoat_alpha: 0.0.into(),
            sheen: 0.0.into(),
            sheen_alpha: 0.25.into(),
            multiple_scattering: false,
            like_cycles: false,
        }
    }
}

/// The model of Burley (2012, 2015), in Mitsuba's form.
#[derive(Clone, Debug)]
pub(crate) struct Principled {
    pub color: Texture,
    pub metallic: Texture,
    /// Its square is the GGX width.
    pub roughness: Texture,
    pub anisotropy: f32,
    pub ior: f32,
    pub specular_tint: Texture,
    pub transmission: Texture,
    pub sheen: Texture,
    pub sheen_tint: Texture,
    pub clearcoat: Texture,
    pub clearcoat_gloss: Texture,
}

impl Default for Principled {
    fn default() -> Self {
        Self {
            color: 0.5.into(),
            metallic: 0.0.into(),
            roughness: 0.5.into(),
            anisotropy: 0.0,
            ior: 1.5,
            specular_tint: 0.0.into(),
            transmission: 0.0.into(),
            sheen: 0.0.into(),
            sheen_tint: 0.0.into(),
            clearcoat: 0.0.into(),
            clearcoat_gloss: 0.0.into(),
        }
    }
}

/// The spread of a surface's microscopic facets.
#[derive(Clone, Debug)]
pub(crate) struct Roughness {
    /// The width of the distribution; 0 is smooth.
    pub alpha: Texture,
    /// The width along v, if it differs from that along u.
    pub alpha_v: Option<Texture>,
    pub distribution: Distribution,
    pub masking: Masking,
}

impl Roughness {
    /// GGX with correlated masking.
    pub fn ggx(alpha: impl Into<Texture>) -> Self {
        Self {
            alpha: alpha.into(),
            alpha_v: None,
            distribution: Distribution::Ggx,
            masking: Masking::Correlated,
        }
    }

    pub fn smooth() -> Self {
        Self::ggx(0.0)
    }

    /// Bounds on the width along u and along v.
    pub(super) fn bounds(&self) -> [glam::Vec2; 2] {
        let along_v = self.alpha_v.as_ref().unwrap_or(&self.alpha);
        [Texture::least, Texture::greatest]
            .map(|bound| glam::Vec2::new(bound(&self.alpha).x, bound(along_v).x))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, serde::Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
pub(crate) enum Distribution {
    Ggx,
    Beckmann,
}

/// How the facets hidden from the light relate to those hidden from the eye, in Smith's model.
#[derive(Clone, Copy, Debug, PartialEq, serde::Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
pub(crate) enum Masking {
    /// By height, as in glTF and pbrt.
    Correlated,
    /// Not at all, as in Mitsuba.
    Separable,
}

/// Detail that tilts the shading normal.
#[derive(Clone, Debug)]
pub(crate) enum Relief {
    /// Heights above the front, in the scene's lengths.
    Bump(Texture),
    /// Normals, stored from 0 to 1 for −1 to 1. `scale` multiplies their x and y. Their x runs along u. Their y
    /// runs along v if it `follows_v`, and else a quarter turn anticlockwise from x, as in Mitsuba and pbrt.
    Normals { map: Texture, scale: glam::Vec2, follows_v: bool },
}
