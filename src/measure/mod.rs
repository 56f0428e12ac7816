//! Numbers for lighting design: the illuminance at points, each with its error, and view factors.
//!
//! `refinement` solves the scene and has a `job` sample its sensors in rounds, as `plan` says. `estimate` turns the
//! sums of a round into values and errors, and `resources` says what the next job gets.

mod closure;
mod estimate;
pub(crate) mod grid;
mod groups;
mod job;
mod kinds;
mod meter;
mod plan;
mod points;
mod readings;
mod refinement;
mod replicate;
mod resources;
mod sensor_state;
mod view_factors;

use std::time::{Duration, Instant};

pub use grid::Grid;
pub use kinds::SensorKind;
pub use meter::Meter;
pub(crate) use meter::open_sky;
pub use points::Points;
pub use readings::{Irradiance, Readings, Summary};
pub(crate) use refinement::Stragglers;
pub use view_factors::{ViewFactorMeter, ViewFactors};

/// Without a time of its own, a hopeless job ends after this long.
const LONGEST: Duration = Duration::from_secs(15 * 60);

/// When a job that starts now must end.
pub(crate) fn deadline_after(time: Option<Duration>) -> Instant {
    crate::progress::deadline(Instant::now(), time.unwrap_or(LONGEST))
}

/// The variance of the mean of independent `values`.
fn variance_of_mean<const N: usize>(values: [f64; N]) -> f64 {
    let mean = values.iter().sum::<f64>() / N as f64;
    values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (N * (N - 1)) as f64
}
