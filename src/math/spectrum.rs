//! Turns spectra into linear sRGB. Wavelengths are in nanometres.

use std::sync::LazyLock;

use glam::{DMat3, DVec3};

use super::{Rgb, luminance};
use crate::error::{Result, require};

pub(crate) const RGB_FROM_XYZ: DMat3 = DMat3::from_cols_array(&[
    3.240_479, -0.969_256, 0.055_648, -1.537_15, 1.875_991, -0.204_043, -0.498_535, 0.041_556, 1.057_311,
]);

/// The CIE 1931 observer, by the fit of Wyman, Sloan and Shirley (2013).
fn observer(wavelength: f64) -> DVec3 {
    let bell = |peak: f64, below: f64, above: f64| {
        (-0.5 * ((wavelength - peak) / if wavelength < peak { below } else { above }).powi(2)).exp()
    };
    DVec3::new(
        1.056 * bell(599.8, 37.9, 31.0) + 0.362 * bell(442.0, 16.0, 26.7) - 0.065 * bell(501.1, 20.4, 26.2),
        0.821 * bell(568.8, 46.9, 40.5) + 0.286 * bell(530.9, 16.3, 31.1),
        1.217 * bell(437.0, 11.8, 36.0) + 0.681 * bell(459.0, 26.0, 13.8),
    )
}

pub(crate) fn rgb_from_xyz(xyz: DVec3) -> Rgb {
    (RGB_FROM_XYZ * xyz).max(DVec3::ZERO).as_vec3a()
}

/// The colour of light with this `power`. A power of 1 everywhere has luminance 1, and is slightly pink.
pub(crate) fn light(power: impl Fn(f64) -> f64) -> Rgb {
    static OBSERVER: LazyLock<Vec<(f64, DVec3)>> = LazyLock::new(|| {
        (360..=830).map(f64::from).map(|wavelength| (wavelength, observer(wavelength))).collect()
    });
    let xyz: DVec3 = OBSERVER.iter().map(|&(wavelength, seen)| seen * power(wavelength)).sum();
    rgb_from_xyz(xyz / OBSERVER.iter().map(|&(_, seen)| seen).sum::<DVec3>())
}

/// The colour of a surface in daylight, or of any other ratio. The same value everywhere is a grey.
pub(crate) fn ratio(value: impl Fn(f64) -> f64) -> Rgb {
    let daylight = |wavelength| blackbody(6504.0, wavelength);
    light(|wavelength| value(wavelength) * daylight(wavelength)) / light(daylight)
}

/// The radiance of a black body by Planck's law, in W/(m² sr nm).
pub(crate) fn blackbody(kelvin: f64, wavelength: f64) -> f64 {
    1.191_042_972e20 / (wavelength.powi(5) * (1.438_776_877e7 / (wavelength * kelvin)).exp_m1())
}

/// The colour of a black body, with a luminance of 1.
pub(crate) fn color_of_temperature(kelvin: f64) -> Rgb {
    let color = light(|wavelength| blackbody(kelvin, wavelength));
    color / luminance(color)
}

/// As `color_of_temperature`, for one that a user gave. With none it is white.
pub(crate) fn color_of_lamp(kelvin: Option<f64>) -> Result<Rgb> {
    let is_sound = kelvin.is_none_or(|kelvin| TEMPERATURES.contains(&kelvin));
    require(is_sound, WILD_TEMPERATURE).map(|()| kelvin.map_or(Rgb::ONE, color_of_temperature))
}

pub(crate) const TEMPERATURES: std::ops::RangeInclusive<f64> = 1000.0..=100_000.0;
pub(crate) const WILD_TEMPERATURE: &str = "a temperature must be from 1000 to 100000 K";

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn known_spectra_have_their_known_colours() {
        assert!(light(|_| 1.0).abs_diff_eq(Rgb::new(1.205, 0.948, 0.909), 2e-3));
        assert!(ratio(|_| 0.5).abs_diff_eq(Rgb::splat(0.5), 1e-6));
        // CIE illuminant A is a black body at 2856 K, with X = 1.0985 and Z = 0.3558 for Y = 1.
        let tungsten = light(|wavelength| blackbody(2856.0, wavelength));
        let expected = rgb_from_xyz(DVec3::new(1.0985, 1.0, 0.3558));
        assert!((tungsten / luminance(tungsten)).abs_diff_eq(expected, 0.02), "{tungsten}");
        // The sun's surface gives about 26 kW/(m² sr nm) at 500 nm.
        assert!((blackbody(5778.0, 500.0) / 26_375.0 - 1.0).abs() < 1e-3);
    }
}
