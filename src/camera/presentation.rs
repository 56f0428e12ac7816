//! How radiance is shown on a screen, and the other choices about a picture that a scene file may make.

use crate::error::{Result, require};

/// How the values of a PNG or JPEG file stand for a screen's light.
#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Gamma {
    /// The sRGB curve.
    #[default]
    Srgb,
    /// For a screen whose light is the value to this power, from 0.1 to 10.
    Power(f32),
}

/// How exposed radiance is brought within a screen's range.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum ToneCurve {
    /// It is kept as it is, and clipped at 1.
    #[default]
    Linear,
    /// Shadows deepen and highlights roll off, as on film. Middle grey stays, and white lies at 10.
    Filmic,
    /// Sobotka's AgX: bright colours fade to white without turning in hue. White lies at 16.
    Agx,
    /// Khronos PBR Neutral: colours stay as they are up to 0.8, and highlights roll off above that.
    #[serde(rename = "pbr-neutral")]
    PbrNeutral,
}

/// The colour of light that PNG and JPEG files show as white.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum WhiteBalance {
    /// Colours are kept as they are.
    #[default]
    Off,
    /// That of a black body at this temperature, from 1000 to 100,000 K.
    Kelvin(f32),
}

/// What the automatic exposure goes by.
#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
pub(crate) enum Metering {
    /// The luminance of the whole picture.
    #[default]
    Average,
    /// The light that falls on the surfaces in view, without the sky and the ground of the daylight.
    Subject,
}

/// What is `None` is left to the next in line: the settings, the scene, a scene that it includes, the default.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Presentation {
    pub exposure: Option<f32>,
    pub gamma: Option<Gamma>,
    pub tone_curve: Option<ToneCurve>,
    pub white_balance: Option<WhiteBalance>,
    pub metering: Option<Metering>,
    pub depth: Option<u32>,
}

impl Presentation {
    pub fn or(self, other: Self) -> Self {
        Self {
            exposure: self.exposure.or(other.exposure),
            gamma: self.gamma.or(other.gamma),
            tone_curve: self.tone_curve.or(other.tone_curve),
            white_balance: self.white_balance.or(other.white_balance),
            metering: self.metering.or(other.metering),
            depth: self.depth.or(other.depth),
        }
    }

    pub fn validate(&self) -> Result<()> {
        require(
            self.exposure.is_none_or(|stops| stops.abs() <= 100.0),
            "the exposure must be from -100 to 100 stops",
        )?;
        let is_wild = matches!(self.gamma, Some(Gamma::Power(power)) if !(0.1..=10.0).contains(&power));
        require(!is_wild, "the gamma must be from 0.1 to 10")?;
        let is_wild = matches!(self.white_balance, Some(WhiteBalance::Kelvin(kelvin)) if !(1e3..=1e5).contains(&kelvin));
        require(!is_wild, "the white balance must be from 1000 to 100000 K")
    }
}
