//! What surfaces do to light.
//!
//! A `Model` describes a material. At a point it becomes a `Bsdf`: a diffuse lobe, and specular ones.

mod albedos;
mod bsdf;
mod classify;
mod cover;
mod extras;
mod facets;
mod fresnel;
mod layers;
mod matte;
mod microfacet;
mod model;
mod parameters;
mod phong;
mod queries;
mod recoloring;
mod scatter;
mod shading;
mod table;
#[cfg(test)]
mod tests;
mod traits;
mod validate;

use std::sync::{Arc, OnceLock};

use glam::DVec3;

pub(crate) use bsdf::Bsdf;
pub(crate) use fresnel::{head_on, transmissivity};
pub use model::Material;
pub(crate) use model::{Finish, Model};
pub(crate) use parameters::{Distribution, Masking, Pbr, Principled, Relief, Roughness};
pub(crate) use recoloring::Retouch;
pub(crate) use scatter::{BsdfSample, Lobe, LobeEval, TransportMode};
pub(crate) use traits::Traits;

use self::table::Table;
use crate::error::{Error, Result};
use crate::math::{Rgb, is_from_zero_to};
use crate::texture::Texture;

impl Finish {
    fn table(&self) -> &Table {
        self.table.get_or_init(|| albedos::table(&self.model))
    }
}

impl From<Model> for Material {
    fn from(model: Model) -> Self {
        Self {
            finish: Arc::new(Finish { traits: Traits::of(&model), model, table: OnceLock::new() }),
            relief: None,
            emission: 0.0.into(),
            emits_both_sides: false,
            lumens: None,
            opacity: 1.0.into(),
            filter: 1.0.into(),
            absorption: Rgb::ZERO,
            absorption_outside: None,
            culls_back: false,
            is_unseen: false,
            origin: DVec3::ZERO,
        }
    }
}

impl Material {
    /// The reflectance of a surface whose file names no material.
    pub(crate) const PLAIN: f32 = 0.7;

    /// A matt surface that reflects `reflectance`, from 0 to 1.
    pub fn diffuse(reflectance: [f32; 3]) -> Self {
        Model::Diffuse { color: reflectance.into() }.into()
    }

    /// A perfect mirror that reflects `reflectance`, from 0 to 1.
    pub fn mirror(reflectance: [f32; 3]) -> Self {
        Self::glossy([0.0; 3], reflectance, 0.0)
    }

    /// A matt base plus a GGX highlight; the two reflectances sum to at most 1.
    /// `roughness` runs from 0 (a mirror) to 1, and its square is the GGX width, as in glTF.
    pub fn glossy(diffuse: [f32; 3], specular: [f32; 3], roughness: f32) -> Self {
        let roughness = Roughness::ggx(roughness * roughness.abs());
        Model::Glossy { color: diffuse.into(), specular: specular.into(), roughness, ior: None }.into()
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
        let (reflectance, transmittance) = (1.0.into(), tint.map(f32::sqrt).into());
        Model::Glass {
            reflectance,
            transmittance,
            ior,
            roughness: Roughness::smooth(),
            thin: false,
            absorbs: false,
        }
        .into()
    }

    /// A smooth pane. One straight crossing of its glass leaves the share `transmissivity`, and a slanted one less.
    pub(crate) fn pane(transmissivity: Rgb, ior: f32) -> Self {
        let (reflectance, transmittance) = (1.0.into(), transmissivity.into());
        let roughness = Roughness::smooth();
        Model::Glass { reflectance, transmittance, ior, roughness, thin: true, absorbs: true }.into()
    }

    /// The transmissivity of a pane of index `ior` that passes `transmittance` head on.
    pub(crate) fn color_of_pane(transmittance: &Texture, ior: f32) -> Result<Rgb> {
        let most = (1.0 - head_on(ior)) / (1.0 + head_on(ior));
        let fits = |value: &Rgb| is_from_zero_to(*value, most + 1e-6);
        let value = transmittance.constant().filter(fits).ok_or_else(|| {
            Error::Invalid(format!(
                "the `transmittance` of a pane must be a constant from 0 to {:.3}, which is what its faces do not \
                 reflect; coated glass that passes more needs a lower `ior`",
                (most * 1e3).floor() / 1e3
            ))
        })?;
        Ok(value.map(|channel| transmissivity(channel, ior).min(1.0)))
    }

    /// A matt sheet that diffuses `transmittance` to its other side.
    pub(crate) fn translucent(color: Texture, transmittance: Texture) -> Self {
        let (specular, roughness) = (0.0.into(), Roughness::smooth());
        Model::Sheet { color, transmittance, specular, roughness, polished: false }.into()
    }

    /// The same material, which lets `transparency` straight through. It hits what the clearest channel does not pass.
    pub(crate) fn see_through(self, transparency: Texture) -> Self {
        // A surface that no ray hits would be left out of the scene, and its tint with it.
        const MIN_OPACITY: f32 = 1e-4;
        Self {
            opacity: Texture::mix(1.0, MIN_OPACITY, transparency.clone().peak()),
            filter: transparency,
            ..self
        }
    }

    pub(crate) fn plain() -> Self {
        Self::diffuse([Self::PLAIN; 3])
    }

    /// `first` where `amount` is 0, and `second` where it is 1. Their models, relief and opacity count.
    pub(crate) fn blend(first: Self, second: Self, amount: Texture) -> Self {
        let opacity = Texture::mix(first.opacity.clone(), second.opacity.clone(), amount.clone());
        Self { opacity, ..Model::Blend { parts: Box::new([first, second]), amount }.into() }
    }

    #[inline(always)]
    pub(crate) fn model(&self) -> &Model {
        &self.finish.model
    }
}
