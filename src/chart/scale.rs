//! The levels of a chart, and the colours of the bands between them.

use crate::error::{Result, require};
use crate::math::quantile;

const MAX_LEVELS: usize = 24;

pub(crate) struct Scale {
    /// They rise.
    pub levels: Vec<f64>,
}

pub(crate) fn require_levels(levels: &[f64]) -> Result<()> {
    let are_sound =
        levels.len() <= MAX_LEVELS && levels.iter().all(|level| level.is_finite() && *level > 0.0);
    require(are_sound, &format!("there may be up to {MAX_LEVELS} levels, each above 0"))
}

/// The nearest of 1, 2 and 5 times a power of ten.
pub(crate) fn round_step(step: f64) -> f64 {
    preferred((3.0 * step.log10()).round() as i32)
}

/// 1, 2, 5, 10 and so on, from `rank` 0.
fn preferred(rank: i32) -> f64 {
    significant([1.0, 2.0, 5.0][rank.rem_euclid(3) as usize] * 10f64.powi(rank.div_euclid(3)), 1)
}

/// Rounded to so many digits.
pub(crate) fn significant(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits - 1).parse::<f64>().unwrap_or(value) + 0.0
}

/// Round numbers from `low` to `high`, about `count` of them.
pub(super) fn ticks(low: f64, high: f64, count: f64) -> Vec<f64> {
    let step = round_step((high - low) / count);
    let multiples = (low / step - 1e-4).ceil() as i64..=(high / step + 1e-4).floor() as i64;
    multiples.take(2 * MAX_LEVELS).map(|multiple| significant(multiple as f64 * step, 12)).collect()
}

impl Scale {
    /// With no `levels`, they are chosen for all of `values` but the share `outliers` at each end.
    pub fn new(levels: &[f64], values: &[f64], outliers: f32) -> Self {
        let mut levels = levels.to_vec();
        let mut lit: Vec<f64> = values.iter().copied().filter(|&value| value > 0.0).collect();
        if let (true, Some(low), Some(high)) =
            (levels.is_empty(), quantile(&mut lit, outliers), quantile(&mut lit, 1.0 - outliers))
        {
            let ranks =
                (3.0 * low.max(1e-4 * high).log10()).ceil() as i32..=(3.0 * high.log10()).floor() as i32;
            // Steps of under 2% would trace the noise.
            let margin = (0.2 * high - (high - low)).max(0.0) / 2.0;
            levels = if high > 30.0 * low {
                ranks.map(preferred).collect()
            } else {
                ticks(low - margin, high + margin, 9.0)
            };
            levels.retain(|&level| level > 0.0);
        }
        levels.sort_by(f64::total_cmp);
        levels.dedup();
        Self { levels }
    }

    /// From 0, below the first level.
    pub fn band(&self, value: f64) -> usize {
        self.levels.partition_point(|&level| level <= value)
    }

    pub fn color(&self, band: usize) -> [u8; 3] {
        // Without the ends of the map, on which a black line would not show.
        colorous::TURBO
            .eval_continuous(0.08 + 0.84 * band as f64 / self.levels.len().max(1) as f64)
            .into_array()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn automatic_levels_are_round_and_span_the_values() {
        let levels = |values: &[f64]| Scale::new(&[], values, 0.0).levels;
        assert_eq!(levels(&[212.0, 0.0, 570.0]), [250.0, 300.0, 350.0, 400.0, 450.0, 500.0, 550.0]);
        assert_eq!(levels(&[0.17, 30.0]), [0.2, 0.5, 1.0, 2.0, 5.0, 10.0, 20.0]);
        assert!(levels(&[100.0; 2]).windows(2).all(|pair| pair[1] - pair[0] == 2.0));
        assert!(levels(&[0.0, f64::NAN]).is_empty());
    }
}
