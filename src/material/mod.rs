//! What surfaces do to light.

mod bsdf;
mod fresnel;
mod ggx;
mod texture;

use std::sync::Arc;

pub(crate) use bsdf::{Bsdf, Carrier, Lobe, Scatter};
pub(crate) use texture::{Image, Texture};

use crate::error::{Result, require};
use crate::math::Rgb;

/// How a surface reflects, refracts and emits. Colours are linear sRGB.
///
/// Opaque materials reflect on both sides. Values are checked when the material is added to a scene.
#[derive(Clone, Debug)]
pub struct Material {
    /// The Lambertian reflectance, which `texture` multiplies.
    pub(crate) diffuse: Rgb,
    pub(crate) texture: Option<Arc<Texture>>,
    pub(crate) specular: Specular,
    /// Radiance that leaves the front, in cd/m².
    pub(crate) emission: Rgb,
    /// The share of rays that meet the surface at all.
    pub(crate) opacity: f32,
}

/// The part of a material that is not diffuse.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Specular {
    None,
    Mirror {
        reflectance: Rgb,
    },
    Gloss {
        reflectance: Rgb,
        alpha: f32,
    },
    /// `tint` is applied at each crossing of the surface.
    Glass {
        ior: f32,
        tint: Rgb,
    },
}

impl Specular {
    /// Below this GGX width a lobe is a mirror to `f32`.
    const MIRROR_ALPHA: f32 = 1e-3;

    /// Below this GGX width, light sampling finds too little of what a lobe casts, and photons take over.
    const SHARP_ALPHA: f32 = 0.05;

    pub fn reflector(reflectance: Rgb, alpha: f32) -> Self {
        if reflectance == Rgb::ZERO {
            Self::None
        } else if (0.0..Self::MIRROR_ALPHA).contains(&alpha) {
            Self::Mirror { reflectance }
        } else {
            Self::Gloss { reflectance, alpha }
        }
    }

    /// The one rule by which photons and eye rays class this lobe.
    pub fn lobe(self) -> Option<Lobe> {
        match self {
            Self::None => None,
            Self::Gloss { alpha, .. } if alpha >= Self::SHARP_ALPHA => Some(Lobe::Rough),
            _ => Some(Lobe::Sharp),
        }
    }

    /// An upper bound on the share of light that it passes on.
    pub fn albedo(self) -> Rgb {
        match self {
            Self::None => Rgb::ZERO,
            Self::Mirror { reflectance } | Self::Gloss { reflectance, .. } => reflectance,
            Self::Glass { .. } => Rgb::ONE,
        }
    }
}

impl Material {
    /// A matt surface that reflects `reflectance`, from 0 to 1.
    pub fn diffuse(reflectance: [f32; 3]) -> Self {
        Self::of(reflectance.into(), Specular::None)
    }

    /// A perfect mirror that reflects `reflectance`, from 0 to 1.
    pub fn mirror(reflectance: [f32; 3]) -> Self {
        Self::glossy([0.0; 3], reflectance, 0.0)
    }

    /// A matt base plus a GGX highlight; the two reflectances sum to at most 1.
    /// `roughness` runs from 0 (a mirror) to 1, and its square is the GGX width, as in glTF.
    pub fn glossy(diffuse: [f32; 3], specular: [f32; 3], roughness: f32) -> Self {
        Self::of(diffuse.into(), Specular::reflector(specular.into(), roughness * roughness.abs()))
    }

    /// Clear glass with index of refraction `ior`. The front of its surface faces the air.
    pub fn glass(ior: f32) -> Self {
        Self::tinted_glass(ior, Rgb::ONE)
    }

    /// The same material, emitting `radiance` in cd/m² from its front.
    #[must_use]
    pub fn emitting(self, radiance: [f32; 3]) -> Self {
        Self { emission: radiance.into(), ..self }
    }

    /// Glass that lets `tint` through two crossings of its surface, in and out.
    pub(crate) fn tinted_glass(ior: f32, tint: Rgb) -> Self {
        Self::of(Rgb::ZERO, Specular::Glass { ior, tint: tint.map(f32::sqrt) })
    }

    pub(crate) fn of(diffuse: Rgb, specular: Specular) -> Self {
        Self { diffuse, texture: None, specular, emission: Rgb::ZERO, opacity: 1.0 }
    }

    /// What a surface gets when its file names no material.
    pub(crate) fn plain() -> Self {
        Self::diffuse([0.7; 3])
    }

    pub(crate) fn is_diffuse(&self) -> bool {
        self.diffuse != Rgb::ZERO
    }

    pub(crate) fn emits(&self) -> bool {
        self.emission != Rgb::ZERO
    }

    /// The diffuse reflectance at texture coordinates `uv`.
    #[inline]
    pub(crate) fn reflectance(&self, uv: glam::Vec2) -> Rgb {
        self.texture.as_ref().map_or(self.diffuse, |texture| self.diffuse * texture.at(uv))
    }

    pub(crate) fn validate(&self) -> Result<()> {
        let is_share = |color: Rgb| color.cmpge(Rgb::ZERO).all() && color.cmple(Rgb::splat(1.0 + 1e-6)).all();
        let specular = self.specular.albedo();
        require(is_share(self.diffuse) && is_share(specular), "a reflectance must be from 0 to 1")?;
        require(is_share(self.diffuse + specular), "diffuse and specular reflectance must sum to at most 1")?;
        require((0.0..=1.0).contains(&self.opacity), "opacity must be from 0 to 1")?;
        crate::math::require_light(self.emission, "emission")?;
        match self.specular {
            Specular::Gloss { alpha, .. } => {
                require((0.0..=1.0).contains(&alpha), "roughness must be from 0 to 1")
            }
            Specular::Glass { ior, tint } => {
                require((0.1..=10.0).contains(&ior), "an index of refraction must be from 0.1 to 10")?;
                require(is_share(tint), "the colour of glass must be from 0 to 1")
            }
            Specular::None | Specular::Mirror { .. } => Ok(()),
        }
    }
}
