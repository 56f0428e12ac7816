//! Steps a `RenderJob` to its end against the clock, with progress, cancelling and checkpoints.

use std::time::{Duration, Instant};

use super::checkpoint::{CheckpointWriter, Earlier};
use super::job::{Goal, MIN_SAMPLES_FOR_VARIANCE, RenderJob, Status};
use super::picture::Picture;
use crate::denoise::Strength;
use crate::error::{Error, Result};
use crate::progress::{self, Monitor, Stage};
use crate::settings::{Budget, Quality};
use crate::stored::{Metadata, StoredFilm, Strip};

/// The last resolve and the making of the picture take about as long as this many quick resolves. Too few overrun a
/// time budget, and too many leave some of it unused. Set by hand.
const RESOLVES_TO_FINISH: f32 = 1.6;

impl From<Budget> for Goal {
    fn from(budget: Budget) -> Self {
        match budget {
            Budget::Samples(count) => Self::Samples(count),
            Budget::Quality(quality) => Self::Quality(quality),
            Budget::Time(_) => Self::Open,
        }
    }
}

pub(super) struct Driver<'a, 'b> {
    job: RenderJob,
    monitor: &'a dyn Monitor,
    checkpoint: Option<&'a mut CheckpointWriter<'b>>,
    /// Those before the job, if it is a strip.
    strips: &'a [Strip],
    start: Instant,
    /// What the render took up to the checkpoint that it resumed.
    time_before: Duration,
    warnings: Vec<String>,
}

/// Pauses the job for its driver.
struct Pacer<'a> {
    monitor: &'a dyn Monitor,
    /// The deadline, or when the next checkpoint is due.
    pause_at: Option<Instant>,
    /// With a time budget, progress goes by the clock: from when, to when.
    span: Option<[Instant; 2]>,
}

impl Monitor for Pacer<'_> {
    fn progress(&self, stage: Stage, fraction: f64) {
        let by_clock = |[start, end]: [Instant; 2]| start.elapsed().div_duration_f64(end - start).min(1.0);
        self.monitor.progress(stage, self.span.map_or(fraction, by_clock));
    }

    fn cancelled(&self) -> bool {
        self.monitor.cancelled() || self.pause_at.is_some_and(|time| Instant::now() >= time)
    }
}

impl<'a, 'b> Driver<'a, 'b> {
    /// The job's time counts from `start`.
    pub fn new(job: RenderJob, start: Instant, monitor: &'a dyn Monitor) -> Self {
        let (checkpoint, time_before) = (None, Duration::ZERO);
        Self { job, monitor, checkpoint, strips: &[], start, time_before, warnings: Vec::new() }
    }

    /// Goes on from `earlier` work, and keeps its own in the `checkpoint` with the `strips` before it.
    pub fn keeping(
        mut self,
        checkpoint: Option<&'a mut CheckpointWriter<'b>>,
        earlier: Option<Earlier>,
        strips: &'a [Strip],
    ) -> Result<Self> {
        if let Some(earlier) = earlier {
            self.time_before = earlier.time();
            earlier.fill(&mut self.job)?;
        }
        Ok(Self { checkpoint, strips, ..self })
    }

    /// A time is for the rendering alone. With the `metadata` of a shard, the picture keeps its film.
    pub fn run(mut self, budget: Budget, metadata: Option<Metadata>) -> Result<Picture> {
        self.monitor.progress(Stage::Render, 0.0);
        let status = match budget {
            Budget::Samples(_) => {
                let status = self.advance(None);
                self.job.resolve(Strength::Full);
                status
            }
            Budget::Quality(quality) => self.reach_quality(self.time_limit(quality)),
            Budget::Time(time) => {
                self.fill_time(time.saturating_sub(self.time_before));
                Status::Running
            }
        };
        if self.job.film.mean_counts()[0] == 0.0 {
            return Err(Error::Cancelled);
        }
        let interrupted = status == Status::Running && self.monitor.cancelled();
        if interrupted {
            self.write_checkpoint();
        }
        let (mut picture, RenderJob { film, state, .. }) = (self.job.picture(), &mut self.job);
        let stored = metadata
            .filter(|_| !interrupted)
            .map(|metadata| StoredFilm::of(film, metadata, *state, 0.0, true));
        picture.statistics.finish(Stage::Render, &mut self.start);
        // Only what went wrong is worth saying of an unfinished picture.
        let mut warnings = if interrupted { Vec::new() } else { self.warnings };
        // Tests must not pass over it.
        debug_assert_eq!(film.faults(), None);
        warnings.extend(film.faults().map(|faults| faults.warning()));
        let failure = self.checkpoint.and_then(|writer| writer.failure.take());
        warnings.extend(failure.map(|failure| format!("no checkpoint: {failure}")));
        Ok(Picture { stored, interrupted, warnings, ..picture })
    }

    /// Steps the job until it is finished or cancelled, or until `deadline`. That never stops the first pass: the
    /// cheapest complete picture has one sample a pixel.
    fn advance(&mut self, deadline: Option<Instant>) -> Status {
        let span = deadline.filter(|_| self.job.target.is_none()).map(|end| [self.start, end]);
        loop {
            let deadline = deadline.filter(|_| self.job.state.passes > 0);
            let due = self.checkpoint.as_ref().map(|writer| writer.due);
            let pacer =
                Pacer { monitor: self.monitor, pause_at: deadline.into_iter().chain(due).min(), span };
            // A checkpoint that falls due must not throw away half a solution.
            self.job.refine_solution(self.monitor);
            if self.job.step(f32::INFINITY, &pacer) == Status::Finished {
                return Status::Finished;
            }
            let has_come = |time: Option<Instant>| time.is_some_and(|time| Instant::now() >= time);
            if self.monitor.cancelled() {
                // A render that has just had its last sample is whole.
                return self.job.step(0.0, self.monitor);
            } else if has_come(deadline) {
                self.job.end_pass();
                return Status::Running;
            } else if has_come(due) {
                self.write_checkpoint();
            }
        }
    }

    fn write_checkpoint(&mut self) {
        let time = self.time_before + self.start.elapsed();
        self.checkpoint.iter_mut().for_each(|writer| writer.write(&mut self.job, time, self.strips));
    }

    /// After this a quality is given up, however few samples a slow scene has had.
    fn time_limit(&self, quality: Quality) -> Duration {
        let [draft, good, best] =
            if self.job.film.lightmap.is_some() { [0.25, 1.0, 8.0] } else { [2.0, 15.0, 120.0] };
        let minutes_per_megapixel = match quality {
            Quality::Draft => draft,
            Quality::Good => good,
            Quality::Best => best,
        };
        Duration::from_secs_f64(60.0 * minutes_per_megapixel * (self.job.film.pixels() as f64 / 1e6).max(1.0))
    }

    fn reach_quality(&mut self, longest: Duration) -> Status {
        let status = self.advance(Some(self.start + longest.saturating_sub(self.time_before)));
        let psnr = self.job.resolve(Strength::Full);
        if let Some(target) = self.job.target.filter(|target| !target.is_met_by(psnr)) {
            let limit = match self.job.is_at_sample_limit() {
                true => format!("{} samples a pixel", target.max_samples),
                false => humantime::format_duration(Duration::from_secs(longest.as_secs())).to_string(),
            };
            self.warnings.push(format!(
                "stopped at the limit of {limit}, with noise at {psnr:.1} dB and not {} dB; ask for more samples or time",
                target.psnr
            ));
        }
        status
    }

    /// Plans rounds by the speed so far, and keeps back the time for the last resolve.
    fn fill_time(&mut self, time: Duration) {
        let end = progress::deadline(self.start, time);
        // What was planned before a stop may not fit the time that is left.
        self.job.state.round.passes_left = 0;
        let mut clock = Instant::now();
        self.advance(Some(end));
        let mut seconds_per_work =
            (self.time_before + self.start.elapsed()).as_secs_f32() / self.job.state.work;
        // A guess, until one has been timed. With nothing to denoise, a resolve costs less than one sample.
        let share = if self.job.film.has_layers() { 4 } else { 8 * MIN_SAMPLES_FOR_VARIANCE };
        let (mut resolving, mut resolved_at) = (clock.elapsed().min(time) / share, None);
        // A round needs two resolves, which may take as long as the first pass each.
        let has_little_time = (Instant::now()..Instant::now() + 2 * clock.elapsed()).contains(&end);
        if has_little_time && self.job.state.passes == 1 && !self.monitor.cancelled() {
            self.job.sample_first_edges();
        }
        let deadline = |resolving: Duration| end - resolving.mul_f32(RESOLVES_TO_FINISH).min(time);
        let time_left = |resolving| deadline(resolving).saturating_duration_since(Instant::now());
        loop {
            // What is too short for a resolve of its own goes by the last one.
            if time_left(resolving) > resolving * if resolved_at.is_some() { 4 } else { 1 }
                && !self.monitor.cancelled()
            {
                clock = Instant::now();
                self.job.resolve(Strength::Quick);
                (resolving, resolved_at) = (clock.elapsed(), Some(self.job.state.passes));
            }
            // If the resolve itself took the time that was left, its picture must do.
            if resolved_at == Some(self.job.state.passes) && Instant::now() + resolving > end {
                return;
            }
            let left = time_left(resolving);
            if resolved_at.is_none() || left <= (time / 100).max(resolving / 8) || self.monitor.cancelled() {
                break;
            }
            clock = Instant::now();
            // The deadline may cut the last round short, which must not leave whole rows out of it.
            self.job.plan_round(left.as_secs_f32() / seconds_per_work, 2);
            let before = self.job.state.work;
            self.advance(Some(deadline(resolving)));
            seconds_per_work =
                clock.elapsed().as_secs_f32() / (self.job.state.work - before).max(0.01 * before);
        }
        self.job.resolve(Strength::Full);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    use crate::render::tests::{job, solved};
    use crate::settings::Method;

    #[test]
    fn a_hopeless_quality_stops_at_either_limit_and_says_what_it_reached() {
        let solution = solved("cornell-box", Method::Hybrid);
        let limits = [(16.0, Duration::from_secs(3600), "16 samples a pixel"), (1e6, Duration::ZERO, "0s")];
        for (max_samples, longest, limit) in limits {
            let mut job = job(&solution, Goal::Quality(Quality::Good));
            job.target.iter_mut().for_each(|target| (target.psnr, target.max_samples) = (100.0, max_samples));
            let mut driver = Driver::new(job, Instant::now(), &());
            driver.reach_quality(longest);
            let statistics = driver.job.picture().statistics;
            let told =
                format!("limit of {limit}, with noise at {:.1} dB", statistics.estimated_psnr.unwrap());
            assert!(
                matches!(&driver.warnings[..], [warning] if warning.contains(&told)),
                "{:?}",
                driver.warnings
            );
            assert!(statistics.gathers_per_pixel > 0.0 && statistics.gathers_per_pixel < 17.0);
        }
    }
}
