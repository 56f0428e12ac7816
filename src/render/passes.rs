//! Adds samples to the film in passes, each with a caustic map of its own.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Instant;

use glam::{UVec2, Vec2};
use rayon::prelude::*;

use super::Integrator;
use super::film::{Counts, Film, Pixel, RowPass};
use super::noise::{MeanNoise, Noise};
use super::plan::{COSTS, dither, plan};
use super::sample::{Halves, Layer};
use crate::math::quantile;
use crate::progress::{Monitor, Stage};
use crate::sampling::Purpose;
use crate::settings::Method;
use crate::solution::Solution;

/// A pass gives the average pixel no more work than this, so that stopping in one does little harm.
const MOST_WORK_A_PASS: f32 = 256.0;

/// In units of work.
const CAUSTIC_PHOTON_COST: f32 = 1.5;

/// The work on caustic photons, over that on samples: where the noise is not known, and at least and at most.
/// Even clean caustics need new maps, whose radii shrink.
const USUAL_PHOTON_SHARE: f32 = 0.19;
const PHOTON_SHARES: [f32; 2] = [0.06, 1.0];

/// What a progress report counts towards.
#[derive(Clone, Copy)]
pub(super) enum Goal {
    /// For the average pixel.
    Work(f32),
    Deadline,
}

pub(super) struct Passes<'a> {
    solution: &'a Solution<'a>,
    monitor: &'a dyn Monitor,
    pub film: Film,
    pub count: u64,
    /// The work on the average pixel's samples.
    pub done: f32,
    pub goal: Goal,
    start: Instant,
    /// It never stops the first pass: the cheapest complete picture has one sample a pixel.
    pub deadline: Option<Instant>,
}

impl<'a> Passes<'a> {
    pub fn new(solution: &'a Solution<'a>, monitor: &'a dyn Monitor) -> Self {
        let gathers = matches!(solution.settings.method, Method::Hybrid | Method::Photon);
        let has = |layer| match layer {
            Layer::Caustic => solution.caustics.is_some(),
            Layer::Gloss => gathers && solution.scene.has_specular_lobes(),
            _ => gathers,
        };
        let (start, mut film) = (Instant::now(), Film::new(solution.view.size, film_scale(solution), has));
        if solution.settings.layers {
            film.keep_parts();
        }
        Self { solution, monitor, film, count: 0, done: 0.0, goal: Goal::Deadline, start, deadline: None }
    }

    /// The work of one sample with both its halves.
    pub fn sample_cost(&self) -> f32 {
        if self.film.has_layers() { COSTS.element_sum() } else { COSTS.x }
    }

    pub fn must_stop(&self) -> bool {
        self.monitor.cancelled() || self.count > 0 && self.deadline.is_some_and(|end| Instant::now() >= end)
    }

    /// One look for each pixel, and one gather for four.
    pub fn sample_sparsely(&mut self) {
        const GATHERS: f32 = 0.25;
        let until = |place, _: &Pixel| Counts { looks: 1, gathers: (GATHERS + dither(place)) as u32 };
        self.pass(COSTS.dot(Vec2::new(1.0, GATHERS)), true, &until);
    }

    /// Brings every pixel to so many whole samples.
    pub fn sample_evenly(&mut self, samples: u32) {
        let (mut taken, cost, gathers) = (0, self.sample_cost(), self.film.has_layers());
        while taken < samples && !self.must_stop() {
            let most = self.caustic_map_cost().map_or(MOST_WORK_A_PASS, |cost| cost / USUAL_PHOTON_SHARE);
            // Passes grow, which keeps caches warm.
            let work = most.min(self.done / 4.0);
            let more = ((work / cost) as u32).clamp(1, samples - taken);
            taken += more;
            self.pass(more as f32 * cost, true, &|_, _| Counts {
                looks: taken,
                gathers: taken * u32::from(gathers),
            });
        }
    }

    /// Gives the average pixel `work` more, where `noise` is greatest, in at least `least_passes`.
    pub fn sample_by(&mut self, noise: Option<&Noise>, mean_noise: MeanNoise, work: f32, least_passes: u32) {
        let seed = self.solution.seed.of(Purpose::Plan).child(self.count);
        let mean = Vec2::from(self.film.mean_counts().map(|count| count as f32));
        self.done = mean.dot(COSTS);
        plan(&mut self.film, noise, mean, work, seed);
        let passes = self.passes_for(work, mean_noise).max(least_passes);
        for left in (1..=passes).rev() {
            let until = |place: UVec2, &Pixel { taken, wanted, .. }: &Pixel| {
                let key = u64::from(left) << 32 | u64::from(place.y << 16 | place.x);
                let lot = (((seed.child(key).bits() >> 32) * u64::from(left)) >> 32) as u32;
                let step = |from: u32, to: u32| from + (to.saturating_sub(from) + lot) / left;
                let gathers = step(taken.gathers, wanted.gathers);
                Counts { looks: step(taken.looks, wanted.looks).max(gathers), gathers }
            };
            if self.must_stop() {
                return;
            }
            self.pass(work / passes as f32, false, &until);
        }
    }

    /// For the average pixel.
    fn caustic_map_cost(&self) -> Option<f32> {
        Some(
            self.solution.caustics.as_ref()?.emitted as f32 * CAUSTIC_PHOTON_COST / self.film.pixels() as f32,
        )
    }

    /// Photons and samples share the work as pixels do: by √(error × work).
    fn passes_for(&self, work: f32, noise: MeanNoise) -> u32 {
        let for_caustics = self.caustic_map_cost().map_or(0.0, |cost| {
            let errors = (noise.of_photons / noise.of_samples.max(1e-20)) as f32;
            let share = (errors * self.count as f32 * cost / self.done).sqrt();
            work * share.clamp(PHOTON_SHARES[0], PHOTON_SHARES[1]) / cost
        });
        for_caustics.max(work / MOST_WORK_A_PASS).ceil() as u32
    }

    fn pass(&mut self, work: f32, is_even: bool, until: &(dyn Fn(UVec2, &Pixel) -> Counts + Sync)) {
        let integrator = Integrator::for_pass(self.solution, self.count);
        let mut rows = std::mem::take(&mut self.film.rows);
        let (height, finished) = (rows.len() as f32, AtomicUsize::new(0));
        let rows_to_do = rows.par_iter_mut().enumerate().with_max_len(4).filter(|_| !self.must_stop());
        rows_to_do.for_each(|(y, row)| {
            let pass = RowPass { y: y as u32, scale: self.film.scale, is_even };
            row.expose(pass, until, |pixel, index, halves| integrator.sample(pixel, index, halves));
            self.report(self.done + work * (finished.fetch_add(1, Ordering::Relaxed) + 1) as f32 / height);
        });
        self.film.rows = rows;
        self.count += 1;
        self.done += work * finished.into_inner() as f32 / height;
    }

    fn report(&self, done: f32) {
        let fraction = match (self.goal, self.deadline) {
            (Goal::Work(goal), _) => f64::from(done / goal),
            (Goal::Deadline, Some(end)) => self.start.elapsed().div_duration_f64(end - self.start),
            (Goal::Deadline, None) => 0.0,
        };
        self.monitor.progress(Stage::Render, fraction.min(1.0));
    }
}

/// A power of two that brings a few samples from all over the picture to about 1.
fn film_scale(solution: &Solution) -> f32 {
    const SIDE: u32 = 16;
    let (integrator, size) = (Integrator { solution, caustics: None }, UVec2::from(solution.view.size));
    let brightness = |index: u32| {
        let pixel = UVec2::new(index % SIDE, index / SIDE) * size / SIDE;
        integrator.sample(pixel, index, Halves::BOTH).radiance().max_element()
    };
    let mut lit: Vec<f32> = (0..SIDE * SIDE).map(brightness).filter(|&value| value > 0.0).collect();
    quantile(&mut lit, 0.5).map_or(1.0, |median| (-median.log2().round()).clamp(-60.0, 60.0).exp2())
}
