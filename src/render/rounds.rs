//! Renders a picture in rounds, until its budget is spent.
//!
//! A round resolves the film, estimates its noise, and then does up to as much work again as has been done.

use std::time::{Duration, Instant};

use rayon::prelude::*;

use super::noise::MeanNoise;
use super::passes::{Goal, Passes};
use super::sharing::{Care, Resolved};
use super::{Picture, exposure};
use crate::error::{Error, Result};
use crate::math::Rgb;
use crate::photon::Caustics;
use crate::progress::{self, Monitor, Stage};
use crate::settings::{Budget, Quality, Technique};
use crate::solution::Solution;
use crate::statistics::Statistics;

/// With no neighbours to ask, fewer samples than this say nothing of a pixel's noise.
const LEAST_SAMPLES_TO_JUDGE: u32 = 8;

/// The last review and the making of the picture take about as long as this many rough reviews.
const REVIEWS_TO_FINISH: f32 = 1.6;

/// What a quality asks for, and where it gives up.
#[derive(Clone, Copy)]
struct Target {
    /// In dB.
    psnr: f64,
    /// For the average pixel. A count stops most hopeless scenes, and at the same place on every machine.
    most_samples: f32,
    longest: Duration,
}

impl Target {
    fn of(quality: Quality, pixels: u64) -> Self {
        let (psnr, most_samples, minutes_a_megapixel) = match quality {
            Quality::Draft => (32.0, 128.0, 2.0),
            Quality::Good => (40.0, 1024.0, 15.0),
            Quality::Best => (46.0, 8192.0, 120.0),
        };
        let longest = Duration::from_secs_f64(60.0 * minutes_a_megapixel * (pixels as f64 / 1e6).max(1.0));
        Self { psnr, most_samples, longest }
    }
}

impl Solution<'_> {
    /// Renders the picture. If `monitor` cancels it, the result is the picture so far, marked as interrupted.
    ///
    /// # Errors
    /// [`Error::Cancelled`] if it was cancelled before the first sample.
    pub fn render(&self, monitor: &dyn Monitor) -> Result<Picture> {
        let mut job = Job::new(self, monitor);
        let is_whole = match self.settings.budget {
            Budget::Samples(count) => job.take(count),
            Budget::Time(time) => job.fill(time.saturating_sub(self.spent)),
            Budget::Quality(quality) => job.reach(Target::of(quality, self.view.pixels())),
        };
        job.into_picture(!is_whole && monitor.cancelled())
    }
}

/// Each way of spending a budget ends in a review, and returns whether all its work was done, which in a
/// time it never is.
struct Job<'a> {
    solution: &'a Solution<'a>,
    start: Instant,
    passes: Passes<'a>,
    /// These three are as of the last review.
    resolved: Resolved,
    noise: MeanNoise,
    exposure: f32,
    warnings: Vec<String>,
}

impl<'a> Job<'a> {
    fn new(solution: &'a Solution<'a>, monitor: &'a dyn Monitor) -> Self {
        monitor.progress(Stage::Render, 0.0);
        let (start, passes) = (Instant::now(), Passes::new(solution, monitor));
        let resolved = Resolved::new(&passes.film);
        Self {
            solution,
            start,
            passes,
            resolved,
            noise: MeanNoise::default(),
            exposure: 0.0,
            warnings: Vec::new(),
        }
    }

    fn take(&mut self, samples: u32) -> bool {
        let work = samples as f32 * self.passes.sample_cost();
        self.passes.goal = Goal::Work(work);
        self.passes.sample_evenly(samples);
        self.review(Care::Full);
        self.passes.film.mean_counts()[0] == f64::from(samples)
    }

    fn fill(&mut self, time: Duration) -> bool {
        let end = progress::deadline(self.start, time);
        self.passes.deadline = Some(end);
        let mut clock = Instant::now();
        self.begin();
        let mut seconds_a_unit = clock.elapsed().as_secs_f32() / self.passes.done;
        // A guess, until one has been timed. With nothing to share, a review costs less than one sample.
        let share = if self.passes.film.has_layers() { 4 } else { 8 * LEAST_SAMPLES_TO_JUDGE };
        let (mut reviewing, mut reviewed_at) = (clock.elapsed().min(time) / share, None);
        loop {
            let set_deadline = |passes: &mut Passes, reviewing: Duration| {
                let deadline = end - reviewing.mul_f32(REVIEWS_TO_FINISH).min(time);
                passes.deadline = Some(deadline);
                deadline.saturating_duration_since(Instant::now())
            };
            let mut left = set_deadline(&mut self.passes, reviewing);
            // What is too short for a review of its own follows the last one.
            if left > reviewing * if reviewed_at.is_some() { 4 } else { 1 } && !self.passes.must_stop() {
                clock = Instant::now();
                self.review(Care::Rough);
                (reviewing, reviewed_at) = (clock.elapsed(), Some(self.passes.count));
                left = set_deadline(&mut self.passes, reviewing);
            }
            // If the review itself took the time that was left, its rough picture must do.
            if reviewed_at == Some(self.passes.count) && Instant::now() + reviewing > end {
                return false;
            }
            if reviewed_at.is_none() || left <= (time / 100).max(reviewing / 8) || self.passes.must_stop() {
                break;
            }
            let (work, before) = (left.as_secs_f32() / seconds_a_unit, self.passes.done);
            clock = Instant::now();
            // The deadline may cut the last round short, which must not leave whole rows out of it.
            self.round(work, 3);
            seconds_a_unit = clock.elapsed().as_secs_f32() / (self.passes.done - before).max(0.01 * before);
        }
        self.review(Care::Full);
        false
    }

    fn reach(&mut self, target: Target) -> bool {
        self.passes.deadline = Some(self.start + target.longest);
        self.passes.goal = Goal::Work(f32::INFINITY);
        self.begin();
        let most_work = target.most_samples * self.passes.sample_cost();
        loop {
            self.review(Care::Full);
            let (psnr, done) = (self.noise.psnr(), self.passes.done);
            let excess = 10f32.powf((target.psnr - psnr) as f32 / 10.0);
            if excess < 1.05 {
                return true;
            }
            let is_spent = done > 0.99 * most_work;
            if is_spent || self.passes.must_stop() {
                let limit = match is_spent {
                    true => format!("{} samples a pixel", target.most_samples),
                    false => {
                        humantime::format_duration(Duration::from_secs(target.longest.as_secs())).to_string()
                    }
                };
                self.warnings.push(format!(
                    "stopped at the limit of {limit}, with noise at {psnr:.1} dB and not {} dB; ask for more samples \
                     or time",
                    target.psnr
                ));
                return is_spent;
            }
            self.passes.goal = Goal::Work((done * excess).min(most_work));
            // Samples that go where the noise is may lower it as fast as 1/n².
            self.round((done * (excess.sqrt() - 1.0).max(0.15)).min(most_work - done), 1);
        }
    }

    /// The fewest samples that give a picture and its noise.
    fn begin(&mut self) {
        if self.passes.film.has_layers() && self.solution.settings.uses(Technique::Sharing) {
            self.passes.sample_sparsely();
        } else {
            self.passes.sample_evenly(LEAST_SAMPLES_TO_JUDGE);
        }
    }

    /// Does the `work` that is left, or as much of it as one review can plan.
    fn round(&mut self, work: f32, least_passes: u32) {
        let (done, is_last) = (self.passes.done, work < 1.4 * self.passes.done);
        let noise = self.solution.settings.uses(Technique::Planning).then_some(&self.resolved.noise);
        let (work, least_passes) = if is_last { (work, least_passes) } else { (done, 1) };
        self.passes.sample_by(noise, self.noise, work, least_passes);
    }

    fn review(&mut self, care: Care) {
        let (film, settings, resolved) = (&self.passes.film, &self.solution.settings, &mut self.resolved);
        let care = if settings.uses(Technique::Sharing) { care } else { Care::None };
        resolved.update(film, care, Caustics::relative_variance(self.passes.count));
        self.exposure = self
            .solution
            .presentation
            .exposure
            .unwrap_or_else(|| exposure::automatic(&resolved.pixels, film.width, film.scale));
        self.noise = resolved.noise.show(film, &resolved.pixels, self.exposure.exp2() / film.scale);
    }

    fn into_picture(mut self, interrupted: bool) -> Result<Picture> {
        let (solution, film) = (self.solution, &self.passes.film);
        let [samples_per_pixel, gathers_per_pixel] = film.mean_counts();
        if samples_per_pixel == 0.0 {
            return Err(Error::Cancelled);
        }
        let is_black = self.resolved.pixels.iter().all(|&pixel| pixel == Rgb::ZERO);
        if is_black && !solution.scene.lights.sources().is_empty() {
            let warning = "the picture is black: no light reaches the camera by this method; a lamp shines \
                           only from its front, and not through walls";
            self.warnings.push(warning.into());
        }
        let mut statistics = Statistics {
            size: solution.view.size,
            samples_per_pixel,
            gathers_per_pixel,
            estimated_psnr: (film.has_layers() || samples_per_pixel >= 2.0).then(|| self.noise.psnr()),
            exposure: self.exposure,
            caustic_photons: solution
                .caustics
                .as_ref()
                .map_or(0, |caustics| caustics.emitted * self.passes.count),
            shares: film.shares(),
            ..solution.statistics.clone()
        };
        let pixels = self.resolved.pixels.par_iter().map(|pixel| (pixel / film.scale).into()).collect();
        let mut parts = if solution.settings.layers { self.resolved.take_apart(film) } else { Vec::new() };
        parts.as_flattened_mut().iter_mut().for_each(|part| *part /= film.scale);
        statistics.finish(Stage::Render, &mut self.start);
        let warnings = if interrupted { Vec::new() } else { self.warnings };
        let false_color =
            solution.settings.false_color.map(|quantity| (quantity, solution.settings.levels.clone()));
        Ok(Picture {
            pixels,
            parts,
            statistics,
            presentation: solution.presentation,
            false_color,
            interrupted,
            warnings,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Scene, Settings};

    #[test]
    fn a_hopeless_quality_stops_at_either_limit_and_says_what_it_reached() {
        let scene = Scene::load(concat!(env!("CARGO_MANIFEST_DIR"), "/scenes/cornell-box.toml")).unwrap();
        let settings = Settings { size: Some([24; 2]), budget: Budget::Samples(16), ..Settings::default() };
        let solution = Solution::for_camera(&scene, &settings, &()).unwrap();
        let limits = [(16.0, Duration::from_secs(3600), "16 samples a pixel"), (1e6, Duration::ZERO, "0s")];
        for (most_samples, longest, limit) in limits {
            let mut job = Job::new(&solution, &());
            job.reach(Target { psnr: 100.0, most_samples, longest });
            let picture = job.into_picture(false).unwrap();
            let Statistics { estimated_psnr, gathers_per_pixel, .. } = picture.statistics;
            let told = format!("limit of {limit}, with noise at {:.1} dB", estimated_psnr.unwrap());
            assert!(
                matches!(picture.warnings(), [warning] if warning.contains(&told)),
                "{:?}",
                picture.warnings()
            );
            assert!(gathers_per_pixel > 0.0 && gathers_per_pixel < 17.0);
        }
    }
}
