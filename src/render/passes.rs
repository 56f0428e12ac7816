//! Renders a picture in passes, until its budget is spent.

use std::sync::atomic::{AtomicU32, Ordering};
use std::time::{Duration, Instant};

use glam::{UVec2, Vec4Swizzles};
use rayon::prelude::*;

use super::eye_path::{EyePath, Gathered};
use super::film::Film;
use super::{Integrator, Picture, SAMPLES_A_CAUSTIC_PHOTON, exposure};
use crate::error::{Error, Result};
use crate::math::Rgb;
use crate::progress::{Monitor, Stage};
use crate::sampling::{Purpose, Sampler};
use crate::settings::{Budget, Quality};
use crate::solution::Solution;
use crate::statistics::Statistics;

/// Fewer samples than this may have missed a small lamp or a highlight altogether.
const LEAST_SAMPLES_FOR_QUALITY: u32 = 8;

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
        let mut job = Job {
            solution: self,
            monitor,
            start: clock,
            film: Film::new(self.view.size),
            done: 0,
            noise: Noise::default(),
        };
        monitor.progress(Stage::Render, 0.0);
        let mut passes = 0;
        while job.done < job.goal() && !job.must_stop() {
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
            estimated_psnr: job.noise.psnr(samples_per_pixel),
            exposure: job.exposure(&pixels),
            caustic_photons: self.caustics.as_ref().map_or(0, |caustics| caustics.emitted * passes),
            shares: job.film.shares(),
            ..self.statistics.clone()
        };
        let interrupted = job.done < job.goal() && monitor.cancelled();
        let mut warnings = Vec::new();
        if let (Budget::Quality(quality), Some(psnr), false) =
            (self.settings.budget, statistics.estimated_psnr, interrupted)
            && psnr < quality.psnr() - 0.5
        {
            let (samples, aim) = (job.done, quality.psnr());
            warnings.push(format!("stopped at the limit of {samples} samples a pixel, with noise at {psnr:.1} dB and not {aim} dB; ask for more samples or time"));
        }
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
    /// Samples that every pixel has.
    done: u32,
    noise: Noise,
}

impl Job<'_> {
    /// The samples that each pixel should end with, as far as is known.
    fn goal(&self) -> u32 {
        match self.solution.settings.budget {
            Budget::Samples(count) => count,
            Budget::Time(_) => u32::MAX / 2,
            Budget::Quality(quality) => {
                let needed = self.noise.samples_for(quality.psnr()).unwrap_or(0.0).ceil() as u32;
                needed.clamp(LEAST_SAMPLES_FOR_QUALITY, quality.most_samples_a_pixel())
            }
        }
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
        let to_power_of_two = (self.done + 1).next_power_of_two() - self.done;
        (most.max(1) as u32).min(to_power_of_two).min(self.goal() - self.done)
    }

    fn pass(&mut self, pass: u64) {
        let count = self.samples_for_pass();
        let integrator = Integrator::for_pass(self.solution, pass);
        let mut tiles = std::mem::take(&mut self.film.tiles);
        let (tile_count, finished) = (tiles.len() as u32, AtomicU32::new(0));
        tiles.par_iter_mut().with_max_len(1).for_each(|tile| {
            if !self.must_stop() {
                tile.expose(count, |pixel, index| integrator.sample(pixel, index));
                let share = f64::from(finished.fetch_add(1, Ordering::Relaxed) + 1) / f64::from(tile_count);
                self.report(f64::from(self.done) + share * f64::from(count));
            }
        });
        self.film.tiles = tiles;
        if finished.into_inner() == tile_count {
            self.done += count;
            if self.done.is_power_of_two() {
                let pixels = self.film.resolve();
                let exposure = self.exposure(&pixels);
                self.noise.update(pixels, self.done, exposure);
            }
        }
    }

    fn report(&self, samples: f64) {
        let fraction = match self.time_allowed() {
            Some(allowed) => self.start.elapsed().as_secs_f64() / allowed.as_secs_f64().max(1e-9),
            None => samples / f64::from(self.goal()),
        };
        self.monitor.progress(Stage::Render, fraction.min(1.0));
    }
}

impl Integrator<'_> {
    fn sample(&self, pixel: UVec2, index: u32) -> Gathered {
        let stream =
            self.solution.seed.of(Purpose::Pixels).child(u64::from(pixel.y) << 32 | u64::from(pixel.x));
        let mut path = EyePath::new(self.solution.scene, Sampler::new(stream, index.into()));
        let ray = self.solution.view.ray(pixel.as_vec2() + path.sampler.draw().xy());
        if let Some(vertex) = path.start(&ray) {
            self.follow(&mut path, vertex);
        }
        path.gathered
    }
}

/// Estimates noise from how much the picture changes when its samples double: the mean square of that
/// change equals the variance that is left. Unlike a variance of samples, it credits stratification.
#[derive(Default)]
struct Noise {
    /// The picture at the last power of two.
    earlier: Vec<Rgb>,
    /// The squared error on a screen, times the samples a pixel.
    variance_of_one: Option<f64>,
}

impl Noise {
    fn update(&mut self, pixels: Vec<Rgb>, samples: u32, exposure: f32) {
        if !self.earlier.is_empty() {
            self.variance_of_one =
                Some(exposure::shown_difference(&self.earlier, &pixels, exposure) * f64::from(samples));
        }
        self.earlier = pixels;
    }

    /// At most 120 dB, so that a picture without noise still has a figure.
    fn psnr(&self, samples: f64) -> Option<f64> {
        Some(-10.0 * (self.variance_of_one? / samples).max(1e-12).log10())
    }

    fn samples_for(&self, psnr: f64) -> Option<f64> {
        Some(self.variance_of_one? * 10f64.powf(psnr / 10.0))
    }
}
