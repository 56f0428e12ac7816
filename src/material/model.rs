//! The reflection models, as scenes describe them. Colours and amounts run from 0 to 1.

use super::Material;
use crate::math::Rgb;
use crate::texture::Texture;

#[derive(Clone, Debug)]
pub(crate) enum Model {
    Diffuse {
        color: Texture,
    },
    /// A matt base plus a highlight, which has the Fresnel term of `ior` if there is one. A mirror has no base.
    Glossy {
        color: Texture,
        specular: Texture,
        roughness: Roughness,
        ior: Option<f32>,
    },
    /// A matt base plus Phong's highlight, whose reflectance head on is `specular`.
    Phong {
        color: Texture,
        specular: Texture,
        exponent: f32,
    },
    /// A conductor of index `eta` + i`k`, times `tint`.
    Metal {
        tint: Texture,
        eta: Rgb,
        k: Rgb,
        roughness: Roughness,
    },
    /// The boundary of a dielectric, whose back is the inside; or a `thin` pane with air on both sides.
    /// `reflectance` and `transmittance` scale the two parts of the light at each meeting.
    Glass {
        reflectance: Texture,
        transmittance: Texture,
        ior: f32,
        roughness: Roughness,
        thin: bool,
    },
    /// A matt base under a clear coat. If `nonlinear`, each bounce between the two deepens the colour.
    Plastic {
        color: Texture,
        specular: Texture,
        ior: f32,
        roughness: Roughness,
        nonlinear: bool,
    },
    /// The coated base of Ashikhmin and Shirley (2000). `specular` is the coat's reflectance head on.
    Substrate {
        color: Texture,
        specular: Texture,
        roughness: Roughness,
    },
    Pbr(Box<Pbr>),
    Principled(Box<Principled>),
    /// The first where `amount` is 0, and the second where it is 1. Make it with `Material::blend`.
    Blend {
        parts: Box<[Material; 2]>,
        amount: Texture,
    },
    /// One on the front, and one on the back, which it meets as its own front.
    Sided(Box<[Material; 2]>),
}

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
    /// The amount of a colourless coat of index 1.5 over all the rest, and its GGX width.
    pub clearcoat: Texture,
    pub clearcoat_alpha: Texture,
    /// The colour of cloth's fibres, and their width.
    pub sheen: Texture,
    pub sheen_alpha: Texture,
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
            clearcoat: 0.0.into(),
            clearcoat_alpha: 0.0.into(),
            sheen: 0.0.into(),
            sheen_alpha: 0.25.into(),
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

impl Model {
    /// Its own textures, each with the name that messages give it and the most that it may be.
    pub(super) fn textures(&self) -> Vec<(&'static str, &Texture, f32)> {
        let (reflectances, amounts, roughness): (Vec<&Texture>, Vec<(_, &Texture)>, _) = match self {
            Self::Diffuse { color } => (vec![color], vec![], None),
            Self::Glossy { color, specular, roughness, .. }
            | Self::Plastic { color, specular, roughness, .. }
            | Self::Substrate { color, specular, roughness } => {
                (vec![color, specular], vec![], Some(roughness))
            }
            Self::Phong { color, specular, .. } => (vec![color, specular], vec![], None),
            Self::Metal { tint, roughness, .. } => (vec![tint], vec![], Some(roughness)),
            Self::Glass { reflectance, transmittance, roughness, .. } => {
                (vec![reflectance], vec![("the colour of glass", transmittance)], Some(roughness))
            }
            Self::Pbr(pbr) => (
                vec![&pbr.color],
                vec![
                    ("metallic", &pbr.metallic),
                    ("specular", &pbr.specular),
                    ("transmission", &pbr.transmission),
                    ("clearcoat", &pbr.clearcoat),
                    ("clearcoat roughness", &pbr.clearcoat_alpha),
                    ("sheen", &pbr.sheen),
                    ("sheen roughness", &pbr.sheen_alpha),
                ],
                Some(&pbr.roughness),
            ),
            Self::Principled(model) => (
                vec![&model.color],
                vec![
                    ("metallic", &model.metallic),
                    ("roughness", &model.roughness),
                    ("specular tint", &model.specular_tint),
                    ("transmission", &model.transmission),
                    ("sheen", &model.sheen),
                    ("sheen tint", &model.sheen_tint),
                    ("clearcoat", &model.clearcoat),
                    ("clearcoat gloss", &model.clearcoat_gloss),
                ],
                None,
            ),
            Self::Blend { amount, .. } => (vec![], vec![("the amount of a blend", amount)], None),
            Self::Sided(_) => (vec![], vec![], None),
        };
        let widths =
            roughness.into_iter().flat_map(|roughness| roughness.alpha_v.iter().chain([&roughness.alpha]));
        let shares = reflectances.into_iter().map(|texture| ("a reflectance", texture)).chain(amounts);
        let mut textures: Vec<_> = shares
            .chain(widths.map(|alpha| ("roughness", alpha)))
            .map(|(name, texture)| (name, texture, 1.0))
            .collect();
        if let Self::Pbr(pbr) = self {
            textures.push(("a specular colour", &pbr.specular_color, 1e6));
        }
        textures
    }

    /// The colour of its matt base, if it has one. That of a metallic-roughness model is its metal's too.
    pub(super) fn base_color(&mut self) -> Option<&mut Texture> {
        match self {
            Self::Diffuse { color }
            | Self::Glossy { color, .. }
            | Self::Phong { color, .. }
            | Self::Plastic { color, .. }
            | Self::Substrate { color, .. } => Some(color),
            Self::Pbr(pbr) => Some(&mut pbr.color),
            Self::Principled(model) => Some(&mut model.color),
            Self::Metal { .. } | Self::Glass { .. } | Self::Blend { .. } | Self::Sided(_) => None,
        }
    }

    /// The materials that it is made of.
    pub(super) fn parts(&self) -> &[Material] {
        match self {
            Self::Blend { parts, .. } | Self::Sided(parts) => &**parts,
            _ => &[],
        }
    }

    /// For people to read.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Diffuse { color } if color.is_black() => "black",
            Self::Diffuse { .. } => "diffuse",
            Self::Glossy { color, roughness, .. } if color.is_black() && roughness.alpha.is_black() => {
                "mirror"
            }
            Self::Glossy { .. } => "glossy",
            Self::Phong { .. } => "phong",
            Self::Metal { .. } => "metal",
            Self::Glass { thin: true, .. } => "thin glass",
            Self::Glass { .. } => "glass",
            Self::Plastic { .. } => "plastic",
            Self::Substrate { .. } => "substrate",
            Self::Pbr(_) => "pbr",
            Self::Principled(_) => "principled",
            Self::Blend { .. } => "blend",
            Self::Sided(_) => "sided",
        }
    }
}
