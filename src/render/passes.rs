//! Renders a picture in passes, until its budget is spent.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use glam::{UVec2, Vec4Swizzles};
use rayon::prelude::*;

use super::eye_path::{EyePath, Gathered};
use super::film::Film;
use super::noise::Noise;
use super::{Integrator, Picture, exposure};
use crate::error::{Error, Result};
use crate::math::Rgb;
use crate::progress::{Monitor, Stage};
use crate::sampling::{Purpose, Sampler};
use crate::settings::{Budget, Quality};
use crate::solution::Solution;
use crate::statistics::Statistics;

/// Fewer samples than this may have missed a small lamp or a highlight altogether, so until then the
/// estimate of the noise decides nothing.
const LEAST_SAMPLES_TO_JUDGE: u32 = 8;

/// Samples for each caustic photon emitted. At this ratio the photons take about a fifth of a pass.
const SAMPLES_A_CAUSTIC_PHOTON: u64 = 2;

/// Tiles that a thread takes at a time.
const TILES_A_JOB: usize = 4;

impl Quality {
    /// In dB.
    fn psnr(self) -> f64 {
        match self {
            Self::Draft => 32.0,
            Self::Good => 40.0,
            Self::Best => 46.0,
        }
    }

    /// A count, not a time, so that the result does not depend on the machine.
    fn most_samples_a_pixel(self) -> u32 {
        match self {
            Self::Draft => 128,
            Self::Good => 1024,
            Self::Best => 8192,
        }
    }
}

impl Solution<'_> {
    /// Renders the picture. If `monitor` cancels it, the result is the picture so far, marked as interrupted.
    ///
    /// # Errors
    /// [`Error::Cancelled`] if it was cancelled before the first sample.
    pub fn render(&self, monitor: &dyn Monitor) -> Result<Picture> {
        let mut clock = Instant::now();
        let mut job = Job::new(self, monitor);
        monitor.progress(Stage::Render, 0.0);
        let mut passes = 0;
        while job.done < job.goal && !job.must_stop() {
            job.pass(passes);
            passes += 1;
        }

        let samples_per_pixel = job.film.samples_per_pixel();
        if samples_per_pixel == 0.0 {
            return Err(Error::Cancelled);
        }
        let pixels = job.film.resolve();
        let mut statistics = Statistics {
            size: self.view.size,
            samples_per_pixel,
            estimated_psnr: job.noise.psnr(&job.film),
            exposure: job.exposure(&pixels),
            caustic_photons: self.caustics.as_ref().map_or(0, |caustics| caustics.emitted * passes),
            shares: job.film.shares(),
            ..self.statistics.clone()
        };
        let interrupted = job.done < job.goal && monitor.cancelled();
        let warnings = if interrupted { Vec::new() } else { job.shortfalls(&pixels) };
        statistics.finish(Stage::Render, &mut clock);
        Ok(Picture {
            pixels: pixels.into_iter().map(Into::into).collect(),
            statistics,
            interrupted,
            warnings,
        })
    }
}

struct Job<'a> {
    solution: &'a Solution<'a>,
    monitor: &'a dyn Monitor,
    start: Instant,
    film: Film,
    noise: Noise,
    /// Samples for the average pixel: so far, and in the end as far as is known.
    done: u32,
    goal: u32,
    /// For each tile, its samples for each of the average pixel, and how many it should have by now.
    rates: Vec<f64>,
    owed: Vec<f64>,
}

impl<'a> Job<'a> {
    fn new(solution: &'a Solution<'a>, monitor: &'a dyn Monitor) -> Self {
        let (start, film) = (Instant::now(), Film::new(solution.view.size));
        let goal = match solution.settings.budget {
            Budget::Samples(count) => count,
            Budget::Time(_) => 1 << 27,
            Budget::Quality(_) => LEAST_SAMPLES_TO_JUDGE,
        };
        let (rates, owed) = (vec![1.0; film.tiles.len()], vec![0.0; film.tiles.len()]);
        Self { solution, monitor, start, noise: Noise::new(&film), film, done: 0, goal, rates, owed }
    }

    fn time_allowed(&self) -> Option<Duration> {
        match self.solution.settings.budget {
            Budget::Time(time) => Some(time.saturating_sub(self.solution.spent)),
            _ => None,
        }
    }

    /// Time never stops the first pass: the cheapest complete picture has one sample a pixel.
    fn must_stop(&self) -> bool {
        self.monitor.cancelled()
            || self.done > 0 && self.time_allowed().is_some_and(|allowed| self.start.elapsed() >= allowed)
    }

    fn exposure(&self, pixels: &[Rgb]) -> f32 {
        self.solution
            .settings
            .exposure
            .unwrap_or_else(|| exposure::automatic(pixels, self.solution.view.size[0]))
    }

    /// Passes grow, which keeps caches warm, and end on every power of two, where noise is estimated.
    fn samples_for_pass(&self) -> u32 {
        let pixels = self.solution.view.pixels();
        let most = match &self.solution.caustics {
            Some(caustics) => caustics.emitted * SAMPLES_A_CAUSTIC_PHOTON / pixels,
            None => u64::from(self.done / 4).min(256),
        };
        let to_power_of_two = (u64::from(self.done) + 1).next_power_of_two() - u64::from(self.done);
        most.clamp(1, to_power_of_two).min(u64::from(self.goal - self.done)) as u32
    }

    fn pass(&mut self, pass: u64) {
        let count = self.samples_for_pass();
        self.owed.iter_mut().zip(&self.rates).for_each(|(owed, rate)| *owed += rate * f64::from(count));
        let integrator = Integrator::for_pass(self.solution, pass);
        let mut tiles = std::mem::take(&mut self.film.tiles);
        let (jobs, finished) = (tiles.len().div_ceil(TILES_A_JOB), AtomicUsize::new(0));
        let work = tiles.par_chunks_mut(TILES_A_JOB).zip(self.owed.par_chunks(TILES_A_JOB)).with_max_len(1);
        work.filter(|_| !self.must_stop()).for_each(|(tiles, owed)| {
            for (tile, owed) in tiles.iter_mut().zip(owed) {
                tile.expose(owed.round() as u32 - tile.samples, |pixel, index| {
                    integrator.sample(pixel, index)
                });
            }
            let share = (finished.fetch_add(1, Ordering::Relaxed) + 1) as f64 / jobs as f64;
            self.report(f64::from(self.done) + share * f64::from(count));
        });
        self.film.tiles = tiles;
        if finished.into_inner() == jobs {
            self.done += count;
            if self.done.is_power_of_two() {
                self.review();
            }
        }
    }

    /// Estimates the noise, and from it how many samples are still needed, and where.
    fn review(&mut self) {
        self.noise.check(&self.film, self.exposure(&self.film.resolve()));
        let budget = self.solution.settings.budget;
        if let (Budget::Quality(quality), Some(psnr)) = (budget, self.noise.psnr(&self.film)) {
            let needed = (f64::from(self.done) * 10f64.powf((quality.psnr() - psnr) / 10.0)).ceil() as u32;
            self.goal = needed.clamp(LEAST_SAMPLES_TO_JUDGE, quality.most_samples_a_pixel());
        }
        // A number of samples is a promise to every pixel.
        if self.done >= LEAST_SAMPLES_TO_JUDGE && !matches!(budget, Budget::Samples(_)) {
            self.rates = self.noise.rates(&self.film);
        }
    }

    /// Where a finished picture is not what was asked for.
    fn shortfalls(&self, pixels: &[Rgb]) -> Vec<String> {
        let mut warnings = Vec::new();
        if let (Budget::Quality(quality), Some(psnr)) =
            (self.solution.settings.budget, self.noise.psnr(&self.film))
            && psnr < quality.psnr() - 0.5
        {
            warnings.push(format!(
                "stopped at the limit of {} samples a pixel, with noise at {psnr:.1} dB and not {} dB; \
                 ask for more samples or time",
                self.done,
                quality.psnr()
            ));
        }
        if !self.solution.scene.lights.sources().is_empty() && pixels.iter().all(|&pixel| pixel == Rgb::ZERO)
        {
            let warning = "the picture is black: no light reaches the camera by this method; a lamp shines \
                           only from its front, and not through walls";
            warnings.push(warning.into());
        }
        warnings
    }

    fn report(&self, samples: f64) {
        let fraction = match self.time_allowed() {
            Some(allowed) => self.start.elapsed().as_secs_f64() / allowed.as_secs_f64().max(1e-9),
            None => samples / f64::from(self.goal),
        };
        self.monitor.progress(Stage::Render, fraction.min(1.0));
    }
}

impl Integrator<'_> {
    fn sample(&self, pixel: UVec2, index: u32) -> Gathered {
        let stream =
            self.solution.seed.of(Purpose::Pixels).child(u64::from(pixel.y) << 32 | u64::from(pixel.x));
        let (scene, mut sampler) = (self.solution.scene, Sampler::new(stream, index.into()));
        let ray = self.solution.view.pixel_ray(pixel, sampler.draw().xy());
        let mut path = EyePath::new(scene, sampler, scene.medium_at(ray.origin));
        if let Some(vertex) = path.start(&ray) {
            self.follow(&mut path, vertex);
        }
        path.gathered
    }
}
