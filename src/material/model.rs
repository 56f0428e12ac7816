//! A material and its reflection model, as scenes describe them. Colours and amounts run from 0 to 1.

use std::sync::{Arc, OnceLock};

use glam::DVec3;

use super::parameters::{Pbr, Principled, Relief, Roughness};
use super::table::Table;
use super::traits::Traits;
use crate::math::Rgb;
use crate::texture::Texture;

/// How a surface reflects, refracts and emits. Colours are linear sRGB.
///
/// Opaque materials reflect on both sides. Values are checked when the material is added to a scene.
#[derive(Clone, Debug)]
pub struct Material {
    pub(crate) finish: Arc<Finish>,
    pub(crate) relief: Option<Relief>,
    /// Radiance that leaves the front, in cd/m².
    pub(crate) emission: Texture,
    pub(crate) emits_both_sides: bool,
    /// If given, the emission of each object is scaled to this flux.
    pub(crate) lumens: Option<f32>,
    /// The share of rays that hit the surface at all.
    pub(crate) opacity: Texture,
    /// The hue of the rest, which go straight on. It is read with its greatest channel scaled to 1.
    pub(crate) filter: Texture,
    /// Of what lies behind the surface, per metre. Light that has gone a distance d keeps exp(−absorption d).
    pub(crate) absorption: Rgb,
    /// The same for what lies in front, where the scene says; else it is what the path was in before.
    pub(crate) absorption_outside: Option<Rgb>,
    /// Whether the camera looks through its back. Light does not.
    pub(crate) culls_back: bool,
    /// Whether the camera looks through both sides.
    pub(crate) is_unseen: bool,
    /// The point of the user's space that is the origin of the traced one, for textures that fill space.
    pub(crate) origin: DVec3,
}

/// A model, and what is worked out from it once.
#[derive(Debug)]
pub(crate) struct Finish {
    pub(super) model: Model,
    pub(super) traits: Traits,
    pub(super) table: OnceLock<Table>,
}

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
    /// `reflectance` and `transmittance` scale the two parts of the light at each hit.
    Glass {
        reflectance: Texture,
        transmittance: Texture,
        ior: f32,
        roughness: Roughness,
        thin: bool,
        /// Whether a thin pane's `transmittance` is that of one straight crossing, and falls along a slanted one.
        absorbs: bool,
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
    /// A thin sheet: matt reflection and diffuse transmission, plus a highlight. The three sum to at most 1.
    Sheet {
        color: Texture,
        transmittance: Texture,
        specular: Texture,
        roughness: Roughness,
        /// Whether the highlight grows at grazing angles, at the cost of all else, as Radiance's smooth ones do.
        polished: bool,
    },
    Pbr(Box<Pbr>),
    Principled(Box<Principled>),
    /// The first where `amount` is 0, and the second where it is 1. Make it with `Material::blend`.
    Blend {
        parts: Box<[Material; 2]>,
        amount: Texture,
    },
    /// One on the front, and one on the back, which it hits as its own front.
    Sided(Box<[Material; 2]>),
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
            Self::Sheet { color, transmittance, specular, roughness, .. } => {
                (vec![color, specular], vec![("a transmittance", transmittance)], Some(roughness))
            }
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
                    ("diffuse transmission", &pbr.translucency),
                    ("the colour of diffuse transmission", &pbr.translucent_color),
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
            | Self::Sheet { color, .. }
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
            Self::Sheet { transmittance, .. } if transmittance.is_black() => "glossy",
            Self::Sheet { .. } => "translucent",
            Self::Pbr(_) => "pbr",
            Self::Principled(_) => "principled",
            Self::Blend { .. } => "blend",
            Self::Sided(_) => "sided",
        }
    }
}
