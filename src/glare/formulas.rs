//! The position index, the unified glare rating (CIE 117) and the daylight glare probability (Wienold and Christoffersen,
//! 2006).
//!
//! Both ratings rest on Σ L²ω/p² over the sources, for a luminance L, a solid angle ω and a position index p. Directions
//! here have x to the side, y up and z along the line of sight.

use std::f64::consts::PI;

use glam::{DMat3, DVec3};

/// Turns the scene's directions into those of an eye that looks along `sight`.
pub(super) fn eye_from_world(sight: DVec3, up: DVec3) -> DMat3 {
    let side = sight.cross(up).normalize();
    DMat3::from_cols(side, side.cross(sight.normalize()), sight.normalize()).transpose()
}

/// Guth's above the line of sight, and the CIE's fit to Iwata's below it. At most 16.
pub(super) fn position_index(DVec3 { x, y, z }: DVec3) -> f64 {
    let exponent = if y >= 0.0 {
        let (sigma, tau) = (x.hypot(y).atan2(z).to_degrees(), x.abs().atan2(y).to_degrees());
        (35.2 - 0.31889 * tau - 1.22 * (-2.0 * tau / 9.0).exp()) * sigma / 1e3
            + (21.0 + 0.26667 * tau - 0.002963 * tau * tau) * sigma * sigma / 1e5
    } else {
        let beta = x.hypot(1.15 * y).atan2(z).to_degrees();
        6.49e-3 * beta + 21e-5 * beta * beta
    };
    exponent.exp().min(16.0)
}

/// 1/p² for a lamp. It is 0 beyond the table of CIE 117, where brows and cheeks hide it.
pub(super) fn weight_of_lamp(direction: DVec3) -> f64 {
    let is_in_view = direction.x.abs() <= 3.0 * direction.z && direction.y.abs() <= 1.9 * direction.z;
    if is_in_view { position_index(direction).powi(-2) } else { 0.0 }
}

/// `background_lux` is what the eye gets from all but the sources.
pub(crate) fn ugr(sum: f64, background_lux: f64) -> f64 {
    8.0 * (0.25 * PI * sum / background_lux).log10()
}

pub(super) fn dgp(sum: f64, eye_lux: f64) -> f64 {
    let contrast = if sum > 0.0 { sum / eye_lux.powf(1.87) } else { 0.0 };
    (5.87e-5 * eye_lux + 0.0918 * (1.0 + contrast).log10() + 0.16).min(1.0)
}
