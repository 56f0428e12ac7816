//! Refuses a material whose values make no sense.

use super::model::{Material, Model};
use crate::error::{Result, require};
use crate::math::{Rgb, is_from_zero_to, require_light};

impl Material {
    /// Constants must be in range. Textures are held in range where they are read.
    pub(crate) fn validate(&self) -> Result<()> {
        let own = [("transparency", &self.filter, 1.0), ("opacity", &self.opacity, 1.0)];
        for (name, texture, most) in self.model().textures().into_iter().chain(own) {
            let holds = texture
                .constant()
                .map_or(texture.mean().is_finite(), |value| is_from_zero_to(value, most + 1e-6));
            require(holds, &format!("{name} must be from 0 to {most}"))?;
        }
        require_light(self.emission.constant().unwrap_or(self.emission.greatest().abs()), "emission")?;
        require_light(self.absorption, "absorption")?;
        self.absorption_outside.iter().try_for_each(|&outside| require_light(outside, "absorption"))?;
        self.model().validate()
    }
}

impl Model {
    /// All but its textures.
    fn validate(&self) -> Result<()> {
        require(
            self.ior().is_none_or(|ior| (0.1..=10.0).contains(&ior)),
            "an index of refraction must be from 0.1 to 10",
        )?;
        match self {
            Self::Phong { exponent, .. } if !(0.0..=1e5).contains(exponent) => {
                require(false, "a Phong exponent must be from 0 to 100000")
            }
            Self::Glossy { color, specular, ior: None, .. } | Self::Phong { color, specular, .. } => {
                let total =
                    color.constant().zip(specular.constant()).map_or(0.0, |(a, b)| (a + b).max_element());
                require(total <= 1.0 + 1e-6, "diffuse and specular reflectance must sum to at most 1")
            }
            Self::Sheet { color, transmittance, specular, .. } => {
                let total = [color, transmittance, specular].map(|part| part.constant().unwrap_or_default());
                let is_kept = total.iter().sum::<Rgb>().max_element() <= 1.0 + 1e-6;
                require(is_kept, "reflectance and transmittance must sum to at most 1")
            }
            Self::Metal { eta, k, .. } => require(
                is_from_zero_to(*eta, 1e4) && is_from_zero_to(*k, 1e4),
                "a metal's eta and k must be from 0 to 10000",
            ),
            Self::Principled(model) => {
                require((0.0..=1.0).contains(&model.anisotropy), "anisotropy must be from 0 to 1")
            }
            _ => self.parts().iter().try_for_each(Material::validate),
        }
    }

    fn ior(&self) -> Option<f32> {
        match self {
            Self::Glossy { ior, .. } => *ior,
            Self::Glass { ior, .. } | Self::Plastic { ior, .. } => Some(*ior),
            Self::Pbr(pbr) => Some(pbr.ior),
            Self::Principled(principled) => Some(principled.ior),
            _ => None,
        }
    }
}
