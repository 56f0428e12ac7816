//! The results of a measurement.

use glam::DVec3;
use serde::Serialize;

use super::Points;

/// The light that falls on a [`Sensor`](crate::Sensor).
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Irradiance {
    /// For each of red, green and blue.
    pub rgb: [f64; 3],
    /// The illuminance: the luminance of `rgb`.
    pub lux: f64,
    /// One standard error of `lux`. It covers the noise, and the bias of the solution. Where no sample found
    /// light, it is what one more might have found.
    pub lux_error: f64,
    /// The part of `lux` that was added because rays which went on past the solution found it too dark; below 0 if
    /// they found it too bright.
    pub correction: f64,
    /// The part of `lux_error` that no other sensor has in common with it.
    pub(crate) own_error: f64,
}

impl Irradiance {
    /// By their weights. Only their own noise averages out.
    pub(crate) fn mean(values: impl Iterator<Item = (Self, f64)>) -> Self {
        let (mut sum, mut rgb, mut shared, mut total) = (Self::default(), DVec3::ZERO, 0.0, 0.0);
        for (value, weight) in values {
            rgb += DVec3::from(value.rgb) * weight;
            sum.lux += value.lux * weight;
            sum.correction += value.correction * weight;
            sum.own_error = sum.own_error.hypot(value.own_error * weight);
            shared += (value.lux_error.powi(2) - value.own_error.powi(2)).max(0.0).sqrt() * weight;
            total += weight;
        }
        Self {
            rgb: (rgb / total).into(),
            lux: sum.lux / total,
            lux_error: sum.own_error.hypot(shared) / total,
            correction: sum.correction / total,
            own_error: sum.own_error / total,
        }
    }

    /// Three standard errors, over what `tolerance` allows.
    pub(super) fn excess(&self, tolerance: f64) -> f64 {
        3.0 * self.lux_error / (tolerance * self.lux).max(f64::MIN_POSITIVE)
    }
}

/// Figures over all the points, in lux.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Summary {
    /// Each point counts the same.
    pub mean: f64,
    /// Half of the points get more.
    pub median: f64,
    /// The least.
    pub minimum: f64,
    /// The greatest.
    pub maximum: f64,
    /// The minimum over the mean; `None` in the dark.
    pub uniformity: Option<f64>,
    /// If daylight factors were asked for: the lux on open, level ground, which they are shares of.
    pub outdoors: Option<f64>,
}

/// What a [`Meter`](crate::Meter) found.
#[derive(Clone, Debug)]
pub struct Readings {
    pub(crate) points: Points,
    values: Vec<Irradiance>,
    summary: Summary,
    warnings: Vec<String>,
    interrupted: bool,
    /// Those of the plan; empty if they are automatic.
    pub(crate) levels: Vec<f64>,
}

impl Readings {
    pub(super) fn new(
        points: Points,
        values: Vec<Irradiance>,
        tolerance: f64,
        outdoors: Option<f64>,
        mut warnings: Vec<String>,
        interrupted: bool,
    ) -> Self {
        let lux = || values.iter().map(|value| value.lux);
        let (mean, minimum) = (lux().sum::<f64>() / values.len() as f64, lux().fold(f64::INFINITY, f64::min));
        let uniformity = (mean > 0.0).then(|| minimum / mean);
        let median = crate::math::median(lux().map(|lux| (lux, 1.0)).collect());
        let summary =
            Summary { mean, median, minimum, maximum: lux().fold(0.0, f64::max), uniformity, outdoors };

        let (dark, has_warnings) = (lux().filter(|&lux| lux == 0.0).count(), !warnings.is_empty());
        let lit = || values.iter().filter(|value| value.lux > 0.0);
        let excesses = || lit().map(|value| value.excess(tolerance)).filter(|&excess| excess > 1.0);
        if excesses().count() > 0 && !interrupted {
            warnings.push(format!(
                "{} of {} points did not reach the tolerance of {}%, the worst only {:.2}%; give them more time",
                excesses().count(),
                values.len(),
                (100.0 * tolerance) as f32,
                100.0 * tolerance * excesses().fold(0.0, f64::max),
            ));
        }
        if dark > 0 && (!has_warnings || values.iter().any(|value| value.lux_error > 0.0)) {
            warnings.push(format!(
                "{dark} of {} points get no light that any sample found, and their errors say how much may have \
                 been missed; a point may face the wrong way, lie inside a solid, or need more time",
                values.len()
            ));
        }
        Self { points, values, summary, warnings, interrupted, levels: Vec::new() }
    }

    /// One for each point, in their order.
    pub fn values(&self) -> &[Irradiance] {
        &self.values
    }

    /// The mean, the extremes and the uniformity.
    pub fn summary(&self) -> Summary {
        self.summary
    }

    /// The share of the points, from 0 to 1, that reach `level`: in lux, or in percent if daylight factors were asked
    /// for.
    pub fn share_above(&self, level: f64) -> f64 {
        let lux = self.summary.outdoors.map_or(level, |outdoors| level / 100.0 * outdoors);
        self.values.iter().filter(|value| value.lux >= lux).count() as f64 / self.values.len() as f64
    }

    /// Where the values fall short of what was asked. One sentence each.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Whether the job was cancelled before it was done. The errors say how far it got.
    pub fn is_interrupted(&self) -> bool {
        self.interrupted
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_missed_tolerance_is_told_as_a_share_only_where_there_is_light() {
        for (lux, told) in
            [(100.0, "tolerance of 1%, the worst only 6.00%"), (0.0, "no light that any sample found")]
        {
            let values = vec![Irradiance { lux, lux_error: 2.0, ..Irradiance::default() }];
            let readings = Readings::new(Points::new(&[]), values, 0.01, None, Vec::new(), false);
            assert!(matches!(readings.warnings(), [warning] if warning.contains(told)), "{readings:?}");
        }
    }
}
