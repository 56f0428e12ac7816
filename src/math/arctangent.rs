//! The arctangent, for the lookups of an environment map.

use std::f32::consts::{FRAC_PI_2, PI};

use glam::Vec4;

/// Four at once, to 4e-7, and several times as fast as one call to libm. The polynomial is that of Carlson and
/// Goldstein (1955).
#[inline]
pub(crate) fn atan2(y: Vec4, x: Vec4) -> Vec4 {
    const TERMS: [f32; 8] = [
        0.002_866_225_7,
        -0.016_165_737,
        0.042_909_615,
        -0.075_289_64,
        0.106_562_64,
        -0.142_089,
        0.199_935_51,
        -0.333_331_45,
    ];
    let ratio = y.abs().min(x.abs()) / y.abs().max(x.abs()).max(Vec4::splat(f32::MIN_POSITIVE));
    let square = ratio * ratio;
    let angle = ratio + ratio * TERMS.iter().fold(Vec4::ZERO, |sum, term| (sum + term) * square);
    let angle = Vec4::select(y.abs().cmpgt(x.abs()), FRAC_PI_2 - angle, angle);
    Vec4::select(x.cmplt(Vec4::ZERO), PI - angle, angle).copysign(y)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_agrees_with_libm_all_round_and_at_the_origin() {
        for step in -5000..=5000 {
            let (y, x) = (step as f32 * 6.283e-4).sin_cos();
            let sizes = Vec4::new(1.0, 1e-20, 1e20, 0.0);
            let angles = atan2(sizes * y, sizes * x).to_array();
            let exact = f64::from(y).atan2(x.into());
            assert!(angles[..3].iter().all(|&angle| (f64::from(angle) - exact).abs() < 4e-7), "{y} {x}");
            assert_eq!(angles[3], 0.0);
        }
    }
}
