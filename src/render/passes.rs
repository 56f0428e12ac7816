//! Adds samples to the film in passes, each with a caustic map of its own.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Instant;

use glam::{UVec2, Vec2};
use rayon::prelude::*;

use super::edges::Edges;
use super::film::{Counts, Film, Lightmap, Pixel, RowPass};
use super::noise::{MeanNoise, Noise};
use super::plan::{COSTS, dither, plan};
use super::sample::{Halves, Layer};
use super::sharing::Gates;
use super::stored::{Keeper, Place, Round};
use super::subject::Subject;
use super::{Integrator, Shard};
use crate::error::Result;
use crate::math::quantile;
use crate::progress::{Monitor, Stage};
use crate::sampling::{Purpose, Seed};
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

/// Which of a picture's samples and caustic maps are taken, so that no two shards have any in common.
#[derive(Clone, Copy)]
pub(super) struct Share {
    /// The index of each pixel's first sample.
    pub first_sample: u64,
    /// Samples and maps are dealt out in turn, so that those of all shards together are spread evenly.
    pub turn: Shard,
}

impl Share {
    /// The index among all shards' of its own `nth`.
    fn own(self, nth: u64) -> u64 {
        nth * u64::from(self.turn.count) + u64::from(self.turn.index)
    }
}

pub(super) struct Passes<'a> {
    solution: &'a Solution<'a>,
    subject: Subject<'a>,
    share: Share,
    monitor: &'a dyn Monitor,
    pub film: Film,
    /// With the film, all that it takes to go on. Its seconds are those before this run.
    pub place: Place,
    pub keeper: Option<Keeper<'a>>,
    pub goal: Goal,
    start: Instant,
    /// It never stops the first pass: the cheapest complete picture has one sample a pixel.
    pub deadline: Option<Instant>,
}

impl<'a> Passes<'a> {
    pub fn new(
        solution: &'a Solution<'a>,
        subject: Subject<'a>,
        share: Share,
        mut keeper: Option<Keeper<'a>>,
        monitor: &'a dyn Monitor,
    ) -> Result<Self> {
        let start = Instant::now();
        solution.settings.require_room(solution.scene, subject.size())?;
        let mut film = empty_film(solution, subject);
        let place = keeper.as_mut().map_or(Ok(Place::default()), |keeper| keeper.resume(&mut film))?;
        Ok(Self {
            solution,
            subject,
            share,
            monitor,
            film,
            place,
            keeper,
            goal: Goal::Deadline,
            start,
            deadline: None,
        })
    }

    /// The work of one sample with both its halves.
    pub fn sample_cost(&self) -> f32 {
        if self.film.has_layers() { COSTS.element_sum() } else { COSTS.x }
    }

    pub fn must_stop(&self) -> bool {
        self.monitor.cancelled()
            || self.place.passes > 0 && self.deadline.is_some_and(|end| Instant::now() >= end)
    }

    /// One look for each pixel, and one gather for four, as the first pass.
    pub fn sample_sparsely(&mut self) {
        const GATHERS: f32 = 0.25;
        let shift = self.shift();
        let until = |place, _: &Pixel| Counts { looks: 1, gathers: (GATHERS + dither(place + shift)) as u32 };
        if self.place.passes == 0 {
            self.pass(0, COSTS.dot(Vec2::new(1.0, GATHERS)), true, &until);
        }
    }

    /// Gives every pixel this run of whole samples, as the first passes. Each sample has the caustic map that it
    /// would have in a run from 0.
    pub fn sample_evenly(&mut self, samples: Range<u32>) {
        let (cost, gathers) = (self.sample_cost(), self.film.has_layers());
        let most = self.caustic_map_cost().map_or(MOST_WORK_A_PASS, |cost| cost / USUAL_PHOTON_SHARE);
        // Passes grow, which keeps caches warm.
        let next =
            |last: &Range<u32>| Some(last.end..last.end + ((most / cost) as u32).min(last.end / 4).max(1));
        let runs = (0..).zip(std::iter::successors(Some(0..1), next));
        let own = runs
            .skip_while(|(_, run)| run.end <= samples.start)
            .take_while(|(_, run)| run.start < samples.end);
        for (pass, run) in own.skip(self.place.passes as usize) {
            if self.must_stop() {
                return;
            }
            let run = run.start.max(samples.start)..run.end.min(samples.end);
            let looks = run.end - samples.start;
            let until = Counts { looks, gathers: looks * u32::from(gathers) };
            self.pass(pass, run.len() as f32 * cost, true, &|_, _| until);
        }
    }

    /// Gives the average pixel `work` more, where `noise` is greatest, in at least `least_passes`. What `edges` need
    /// is on top of that.
    pub fn sample_by(
        &mut self,
        noise: Option<&Noise>,
        edges: Option<&Edges>,
        mean_noise: MeanNoise,
        work: f32,
        least_passes: u32,
    ) {
        let mean = Vec2::from(self.film.mean_counts().map(|count| count as f32));
        let (first_pass, seed) = (self.place.passes, self.seed_of_round(self.place.passes));
        self.place.work = mean.dot(COSTS);
        let shift = self.shift();
        plan(&mut self.film, noise, mean, work, seed, shift);
        edges.into_iter().for_each(|edges| edges.add_to_plan(&mut self.film));
        let passes_left = self.passes_for(work, mean_noise).max(least_passes);
        self.place.round = Round { first_pass, passes_left, work_a_pass: work / passes_left as f32 };
        self.finish_round();
    }

    /// Makes the passes that are left of the last plan.
    pub fn finish_round(&mut self) {
        let seed = self.seed_of_round(self.place.round.first_pass);
        while let left @ 1.. = self.place.round.passes_left
            && !self.must_stop()
        {
            let until = |place: UVec2, &Pixel { taken, wanted, .. }: &Pixel| {
                let key = u64::from(left) << 32 | u64::from(place.y << 16 | place.x);
                let lot = (((seed.child(key).bits() >> 32) * u64::from(left)) >> 32) as u32;
                let step = |from: u32, to: u32| from + (to.saturating_sub(from) + lot) / left;
                let gathers = step(taken.gathers, wanted.gathers);
                Counts { looks: step(taken.looks, wanted.looks).max(gathers), gathers }
            };
            self.pass(self.place.passes, self.place.round.work_a_pass, false, &until);
        }
    }

    /// Writes the checkpoint, if there is one.
    pub fn keep(&mut self) {
        let place = self.place_now();
        self.keeper.iter_mut().for_each(|keeper| keeper.keep(&mut self.film, place));
    }

    pub fn place_now(&self) -> Place {
        Place { seconds: self.place.seconds + self.start.elapsed().as_secs_f32(), ..self.place }
    }

    /// Of the dither, so that shards which take few samples do not all take them in the same pixels.
    fn shift(&self) -> UVec2 {
        let every_other_bit = |bits: u32| bits & 1 | bits >> 1 & 2 | bits >> 2 & 4;
        UVec2::new(self.share.turn.index, self.share.turn.index >> 1).map(every_other_bit)
    }

    fn seed_of_round(&self, first_pass: u64) -> Seed {
        self.solution.seed.of(Purpose::Plan).child(self.share.own(first_pass))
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
            let share = (errors * self.place.passes as f32 * cost / self.place.work).sqrt();
            work * share.clamp(PHOTON_SHARES[0], PHOTON_SHARES[1]) / cost
        });
        for_caustics.max(work / MOST_WORK_A_PASS).ceil() as u32
    }

    /// A pass that is cancelled does not count, and the rows that have had it stay marked, so that it can be finished.
    fn pass(
        &mut self,
        pass: u64,
        work: f32,
        is_even: bool,
        until: &(dyn Fn(UVec2, &Pixel) -> Counts + Sync),
    ) {
        let integrator = Integrator::for_pass(self.solution, self.share.own(pass));
        let (subject, share, height) = (self.subject, self.share, self.film.rows.len());
        let finished = AtomicUsize::new(self.film.rows.iter().filter(|row| row.is_ahead).count());
        let work_so_far = |rows: usize| work * rows as f32 / height as f32;
        loop {
            let mut rows = std::mem::take(&mut self.film.rows);
            let must_pause = || self.must_stop() || self.keeper.as_ref().is_some_and(Keeper::is_due);
            let rows_to_do = rows.par_iter_mut().enumerate().with_max_len(4);
            rows_to_do.filter(|(_, row)| !row.is_ahead && !must_pause()).for_each(|(y, row)| {
                let pass = RowPass { y: y as u32, scale: self.film.scale, is_even };
                row.expose(pass, until, |pixel, index, halves| {
                    integrator.sample(
                        subject,
                        pixel,
                        share.own(share.first_sample + u64::from(index)),
                        halves,
                    )
                });
                row.is_ahead = true;
                self.report(self.place.work + work_so_far(finished.fetch_add(1, Ordering::Relaxed) + 1));
            });
            self.film.rows = rows;
            if finished.load(Ordering::Relaxed) == height || self.must_stop() {
                break;
            }
            self.keep();
        }
        let finished = finished.into_inner();
        if finished == height || !self.monitor.cancelled() {
            self.film.rows.iter_mut().for_each(|row| row.is_ahead = false);
            self.place.passes += 1;
            self.place.work += work_so_far(finished);
            self.place.round.passes_left = self.place.round.passes_left.saturating_sub(1);
        }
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

fn empty_film(solution: &Solution, subject: Subject) -> Film {
    let gathers = matches!(solution.settings.method, Method::Hybrid | Method::Photon);
    let has = |layer| match layer {
        Layer::Caustic => solution.caustics.is_some(),
        Layer::Gloss => gathers && matches!(subject, Subject::View(_)) && solution.scene.has_specular_lobes(),
        _ => gathers,
    };
    let mut film = Film::new(subject.size(), film_scale(solution, subject), has);
    if solution.settings.layers {
        film.keep_parts();
    }
    if let Subject::Texels(texels) = subject {
        let [width, height] = texels.size();
        let weight = |index| texels.weight(UVec2::new(index % width, index / width));
        film.lightmap = Some(Lightmap {
            gates: Gates::new(texels.size(), |texel| texels.links(texel)),
            weights: (0..width * height).map(weight).collect(),
        });
    }
    film
}

/// A power of two that brings a few samples from all over the picture to about 1.
fn film_scale(solution: &Solution, subject: Subject) -> f32 {
    const SIDE: u32 = 16;
    let (integrator, size) = (Integrator { solution, caustics: None }, UVec2::from(subject.size()));
    let brightness = |index: u32| {
        let pixel = UVec2::new(index % SIDE, index / SIDE) * size / SIDE;
        integrator.sample(subject, pixel, index.into(), Halves::BOTH).radiance().max_element()
    };
    let mut lit: Vec<f32> = (0..SIDE * SIDE).map(brightness).filter(|&value| value > 0.0).collect();
    quantile(&mut lit, 0.5).map_or(1.0, |median| (-median.log2().round()).clamp(-60.0, 60.0).exp2())
}
