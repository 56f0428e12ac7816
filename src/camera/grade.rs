//! Turns radiance into what a screen is sent: exposure, white balance, tone curve and gamma, in that order.

use glam::{Mat3A, Vec3A};

use super::presentation::{Gamma, Presentation, ToneCurve, WhiteBalance};
use crate::math::{Rgb, spectrum, srgb_encode};

/// The cone responses of the Bradford transform, from XYZ.
const CONES_FROM_XYZ: Mat3A =
    Mat3A::from_cols_array(&[0.8951, -0.7502, 0.0389, 0.2664, 1.7135, -0.0685, -0.1614, 0.0367, 1.0296]);

/// AgX draws the primaries towards grey before its curve, so that a bright pure colour reaches white.
const AGX_INSET: Mat3A = Mat3A::from_cols_array(&[
    0.842_479, 0.042_328, 0.042_376, 0.078_434, 0.878_469, 0.078_434, 0.079_224, 0.079_166, 0.879_143,
]);

/// Every curve is white long before this, and squares of it stay finite.
const BRIGHTEST: f32 = 1e9;

#[derive(Clone, Copy)]
pub(crate) struct Grade {
    gain: f32,
    /// `None` leaves colours as they are.
    adaptation: Option<Mat3A>,
    tone_curve: ToneCurve,
    gamma: Gamma,
}

impl Grade {
    /// `exposure` is in stops.
    pub fn new(presentation: &Presentation, exposure: f32) -> Self {
        let adaptation = match presentation.white_balance.unwrap_or_default() {
            WhiteBalance::Off => None,
            WhiteBalance::Kelvin(kelvin) => {
                Some(adaptation_from(spectrum::color_of_temperature(kelvin.into())))
            }
        };
        let (tone_curve, gamma) =
            (presentation.tone_curve.unwrap_or_default(), presentation.gamma.unwrap_or_default());
        Self { gain: exposure.exp2(), adaptation, tone_curve, gamma }
    }

    /// Each channel from 0 to 1.
    pub fn shown(&self, radiance: Rgb) -> Rgb {
        let exposed = (radiance * self.gain).min(Rgb::splat(BRIGHTEST));
        let balanced = self.adaptation.map_or(exposed, |matrix| matrix * exposed).max(Rgb::ZERO);
        let toned = match self.tone_curve {
            ToneCurve::Linear => balanced,
            ToneCurve::Filmic => balanced.map(filmic),
            ToneCurve::Agx => agx(balanced),
            ToneCurve::PbrNeutral => pbr_neutral(balanced),
        };
        match self.gamma {
            Gamma::Srgb => toned.map(srgb_encode),
            Gamma::Power(power) => toned.clamp(Rgb::ZERO, Rgb::ONE).powf(power.recip()),
        }
    }
}

/// Von Kries's scaling of the cones, which takes `white` to [1, 1, 1].
fn adaptation_from(white: Rgb) -> Mat3A {
    let cones_from_rgb = CONES_FROM_XYZ * Mat3A::from(spectrum::RGB_FROM_XYZ.inverse().as_mat3());
    let scale = (cones_from_rgb * Vec3A::ONE) / (cones_from_rgb * white);
    cones_from_rgb.inverse() * Mat3A::from_diagonal(scale.into()) * cones_from_rgb
}

/// Narkowicz's fit to the ACES curve (2016), scaled so that it leaves 0.18 as it is.
fn filmic(exposed: f32) -> f32 {
    let x = 0.723 * exposed.min(100.0);
    x * (2.51 * x + 0.03) / (x * (2.43 * x + 0.59) + 0.14)
}

/// A sigmoid over the stops from 10 below middle grey to 6.5 above it, for a screen of gamma 2.2.
fn agx(exposed: Rgb) -> Rgb {
    const SLOPE_PER_STOP: f32 = 2.0 / 16.5;
    let sigmoid = |value: f32| {
        let stops = (value / 0.18).log2().clamp(-10.0, 6.5);
        let (span, power) = if stops < 0.0 { (10.0, 3.0) } else { (6.5, 3.25) };
        // With this scale, each half ends at black or at white.
        let scale = (2f32.powf(power) - (SLOPE_PER_STOP * span).powf(-power)).powf(-power.recip());
        let line = SLOPE_PER_STOP * stops;
        0.5 + line / (1.0 + (line / scale).abs().powf(power)).powf(power.recip())
    };
    (AGX_INSET.inverse() * (AGX_INSET * exposed).map(sigmoid)).max(Rgb::ZERO).powf(2.2)
}

/// By the formulas of Khronos (2024).
fn pbr_neutral(exposed: Rgb) -> Rgb {
    const HIGHLIGHT: f32 = 0.04;
    const KNEE: f32 = 0.8 - HIGHLIGHT;
    const DESATURATION: f32 = 0.15;
    let least = exposed.min_element().min(2.0 * HIGHLIGHT);
    let color = exposed - (least - least * least / (4.0 * HIGHLIGHT));
    let peak = color.max_element();
    if peak <= KNEE {
        return color;
    }
    let rolled = 1.0 - (1.0 - KNEE).powi(2) / (peak + 1.0 - 2.0 * KNEE);
    Rgb::splat(rolled).lerp(color * (rolled / peak), (DESATURATION * (peak - rolled) + 1.0).recip())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn linear_screen(tone_curve: ToneCurve, white_balance: WhiteBalance) -> Grade {
        let (gamma, tone_curve, white_balance) =
            (Some(Gamma::Power(1.0)), Some(tone_curve), Some(white_balance));
        Grade::new(&Presentation { gamma, tone_curve, white_balance, ..Presentation::default() }, 0.0)
    }

    #[test]
    fn every_curve_rises_from_black_through_its_middle_grey_to_white() {
        for (curve, grey, last_rise) in [
            (ToneCurve::Filmic, 0.18, 9.9),
            (ToneCurve::Agx, 0.5f32.powf(2.2), 16.0),
            (ToneCurve::PbrNeutral, 0.14, 16.0),
        ] {
            let shown = |exposed: f32| linear_screen(curve, WhiteBalance::Off).shown(Rgb::splat(exposed)).y;
            assert!(shown(0.0) < 1e-6 && shown(f32::INFINITY) > 0.999, "{curve:?}");
            assert!((shown(0.18) - grey).abs() < 2e-4, "{curve:?}: {}", shown(0.18));
            let step = last_rise / 1000.0;
            assert!((0..1000).all(|k| shown(k as f32 * step) < shown((k + 1) as f32 * step)), "{curve:?}");
        }
    }

    #[test]
    fn the_neutral_curve_gives_back_a_base_colour_under_its_highlight() {
        let (grade, base) =
            (linear_screen(ToneCurve::PbrNeutral, WhiteBalance::Off), Rgb::new(0.7, 0.3, 0.05));
        assert!(grade.shown(base + 0.04).abs_diff_eq(base, 1e-6));
        // A peak of 1.96 rolls off to 1 − 0.24² / 1.44.
        assert!((grade.shown(Rgb::new(2.0, 1.0, 0.5)).x - 0.96).abs() < 1e-6);
    }

    #[test]
    fn agx_takes_a_bright_pure_colour_towards_white() {
        let shown = linear_screen(ToneCurve::Agx, WhiteBalance::Off).shown(Rgb::Z * 100.0);
        assert!(shown.x > 0.7 && shown.z > shown.x, "{shown}");
    }

    #[test]
    fn a_white_balance_shows_light_of_its_temperature_as_grey() {
        for kelvin in [2700.0, 4000.0, 12_000.0] {
            let light = spectrum::color_of_temperature(kelvin.into()) * 0.5;
            let shown = linear_screen(ToneCurve::Linear, WhiteBalance::Kelvin(kelvin)).shown(light);
            assert!(shown.abs_diff_eq(Rgb::splat(0.5), 1e-4), "{kelvin}: {shown}");
        }
    }
}
