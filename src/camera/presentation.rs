//! How radiance is shown on a screen, and the other choices about a picture that a scene file may make.

use crate::error::{Result, require};
use crate::math::srgb_encode;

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

/// How exposed radiance is brought within a screen's range, channel by channel.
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
}

/// What is `None` is left to the next in line: the settings, the scene, a scene that it includes, the default.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Presentation {
    pub exposure: Option<f32>,
    pub gamma: Option<Gamma>,
    pub tone_curve: Option<ToneCurve>,
    pub depth: Option<u32>,
}

impl Presentation {
    pub fn or(self, other: Self) -> Self {
        Self {
            exposure: self.exposure.or(other.exposure),
            gamma: self.gamma.or(other.gamma),
            tone_curve: self.tone_curve.or(other.tone_curve),
            depth: self.depth.or(other.depth),
        }
    }

    pub fn validate(&self) -> Result<()> {
        require(
            self.exposure.is_none_or(|stops| stops.abs() <= 100.0),
            "the exposure must be from -100 to 100 stops",
        )?;
        let is_wild = matches!(self.gamma, Some(Gamma::Power(power)) if !(0.1..=10.0).contains(&power));
        require(!is_wild, "the gamma must be from 0.1 to 10")
    }

    /// What a screen is sent, from 0 to 1, for a value that has been exposed.
    pub fn shown(&self, exposed: f32) -> f32 {
        let toned = match self.tone_curve.unwrap_or_default() {
            ToneCurve::Linear => exposed,
            ToneCurve::Filmic => {
                // Narkowicz's fit to the ACES curve (2016), scaled so that it leaves 0.18 as it is.
                let x = 0.723 * exposed.clamp(0.0, 100.0);
                x * (2.51 * x + 0.03) / (x * (2.43 * x + 0.59) + 0.14)
            }
        };
        match self.gamma.unwrap_or_default() {
            Gamma::Srgb => srgb_encode(toned),
            Gamma::Power(power) => toned.clamp(0.0, 1.0).powf(power.recip()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_filmic_curve_rises_from_black_through_middle_grey_to_white() {
        let (gamma, tone_curve) = (Some(Gamma::Power(1.0)), Some(ToneCurve::Filmic));
        let shown = |exposed| Presentation { gamma, tone_curve, ..Presentation::default() }.shown(exposed);
        assert_eq!([0.0, 10.1, f32::INFINITY].map(shown), [0.0, 1.0, 1.0]);
        assert!((shown(0.18) - 0.18).abs() < 2e-4);
        assert!((0..990).all(|step| shown(step as f32 / 100.0) < shown((step + 1) as f32 / 100.0)));
    }
}
