//! How long jobs report their progress and learn that they should stop.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use crate::error::{Error, Result};

/// One step of the pipeline.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Stage {
    /// Tracing the global photon map.
    Photons,
    /// Meshing the surfaces into patches.
    Patches,
    /// Linking the patches by form factors.
    FormFactors,
    /// Lighting the patches and solving (I − ρF)B = E.
    Solve,
    /// Tracing the picture.
    Render,
    /// Finding the irradiance at a sensor.
    Measure,
    /// Adding up shards.
    Merge,
    /// Cutting the surfaces into flat charts, and finding those that have light.
    Charts,
    /// Laying the charts out in a lightmap.
    Atlas,
    /// Painting the textures of a baked model.
    Paint,
    /// Finding what each sensor gets from each part of the sky.
    Coefficients,
    /// Lighting the sensors with every hour of a year.
    Hours,
}

impl std::fmt::Display for Stage {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.pad(match self {
            Self::Photons => "photons",
            Self::Patches => "patches",
            Self::FormFactors => "form factors",
            Self::Solve => "solve",
            Self::Render => "render",
            Self::Measure => "measure",
            Self::Merge => "merge",
            Self::Charts => "charts",
            Self::Atlas => "atlas",
            Self::Paint => "paint",
            Self::Coefficients => "coefficients",
            Self::Hours => "hours",
        })
    }
}

/// Watches a job and may stop it. Pass `&()` to do neither.
///
/// Its methods are called often and from any thread, so they should return quickly.
pub trait Monitor: Sync {
    /// `stage` is `fraction` done, from 0 to 1. The fraction falls when the estimate of the work grows.
    fn progress(&self, _stage: Stage, _fraction: f64) {}

    /// A job of several renders, such as a comparison, reports here instead. `name` is for people to read.
    fn step(&self, _name: &str, _fraction: f64) {}

    /// Return `true` to stop the job.
    fn cancelled(&self) -> bool {
        false
    }
}

impl Monitor for () {}

/// Passes on progress, for work that must be finished if anything is to be saved.
pub(crate) struct Uninterrupted<'a>(pub &'a dyn Monitor);

impl Monitor for Uninterrupted<'_> {
    fn progress(&self, stage: Stage, fraction: f64) {
        self.0.progress(stage, fraction);
    }
}

/// Passes on cancelling, but no progress.
pub(crate) struct Silent<'a>(pub &'a dyn Monitor);

impl Monitor for Silent<'_> {
    fn cancelled(&self) -> bool {
        self.0.cancelled()
    }
}

/// When a job that was given `time` at `start` must end.
pub(crate) fn deadline(start: Instant, time: Duration) -> Instant {
    // A century is as good as for ever, and the clock can count to it.
    start + time.min(Duration::from_secs(100 * 365 * 86_400))
}

/// Counts the finished pieces of one stage across threads.
pub(crate) struct Ticker<'a> {
    monitor: &'a dyn Monitor,
    stage: Stage,
    total: usize,
    done: AtomicUsize,
}

impl<'a> Ticker<'a> {
    pub fn start(monitor: &'a dyn Monitor, stage: Stage, total: usize) -> Self {
        monitor.progress(stage, 0.0);
        Self { monitor, stage, total: total.max(1), done: AtomicUsize::new(0) }
    }

    /// Records `pieces` more, and fails if the job was cancelled.
    pub fn tick(&self, pieces: usize) -> Result<()> {
        let done = self.done.fetch_add(pieces, Ordering::Relaxed) + pieces;
        self.monitor.progress(self.stage, (done as f64 / self.total as f64).min(1.0));
        if self.monitor.cancelled() { Err(Error::Cancelled) } else { Ok(()) }
    }
}
