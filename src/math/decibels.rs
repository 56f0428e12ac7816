//! Squared errors and their ratios in dB.

pub(crate) fn decibels(ratio: f64) -> f64 {
    10.0 * ratio.log10()
}

pub(crate) fn from_decibels(decibels: f64) -> f64 {
    10f64.powf(decibels / 10.0)
}

/// That of a mean squared error on a screen whose white is 1, up to 120 dB.
pub(crate) fn psnr(squared_error: f64) -> f64 {
    0.0 - decibels(squared_error.max(1e-12))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_error_of_a_hundredth_is_40_db_and_none_is_120() {
        assert_eq!([1e-4, 0.0, 1.0].map(psnr), [40.0, 120.0, 0.0]);
        assert!((from_decibels(decibels(2.0)) - 2.0).abs() < 1e-12);
    }
}
