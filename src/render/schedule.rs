//! Says what the next pass of a render is, from its state alone. So a render that is stopped and resumed, or stepped,
//! takes the very samples of one that is not.
//!
//! A pass adds samples all over the film, with a caustic map of its own. The first passes are uniform. After them come
//! rounds, whose passes bring each pixel to the count that adaptive sampling gave it. Work is counted in camera samples
//! of the average pixel.

use std::ops::Range;

use glam::{UVec2, UVec3};

use super::adaptive::{self, COSTS, dither};
use crate::denoise::{MeanNoise, Noise};
use crate::film::{Counts, Film, Layer, Pixel};
use crate::sampling::{Purpose, Seed};
use crate::solution::LightSolution;
use crate::stored::{RenderState, Round, Shard};

/// Longer passes keep the caches warmer, and leave the film more uneven when a deadline cuts one short. Set by hand.
const MAX_WORK_PER_PASS: f32 = 256.0;

/// A caustic photon's time over a camera sample's. A rough estimate: it only shifts work between the two.
const CAUSTIC_PHOTON_COST: f32 = 1.5;

/// The work on caustic photons, over that on samples: where the noise is not known, and at least and at most. More
/// trades the noise of samples for that of caustics. Even clean caustics need new maps, whose radii shrink. Set by hand.
const USUAL_PHOTON_SHARE: f32 = 0.19;
const PHOTON_SHARES: [f32; 2] = [0.06, 1.0];

/// A check's time over a camera sample's: about 15 gathers.
pub(super) const CHECK_COST: f32 = 60.0;

/// The work on checks, over that on samples: at least, and at most unless a quality asks for more. More finds a wrong
/// solution sooner, and slows a render whose solution is right. Set by hand.
const CHECK_SHARES: [f32; 2] = [0.03, 0.5];

/// The share of the pixels that gather in a sparse first pass. Fewer give a first picture sooner; at a quarter, every
/// pixel still has a neighbour that did.
const SPARSE_GATHERS: f32 = 0.25;

/// The passes before any noise is known.
pub(super) enum FirstPasses {
    /// One camera sample for each pixel, and a gather for some.
    Sparse,
    /// This run of whole samples for every pixel. Each has the caustic map that it would have in a run from 0.
    Uniform(Range<u32>),
}

pub(super) struct Schedule {
    first_passes: FirstPasses,
    /// Shards take samples and caustic maps in turn, so that together they are stratified and none has any in common.
    turn: Shard,
    seed: Seed,
    /// 1 for each kind of sample that the film takes.
    kinds: UVec3,
    /// The work of one caustic map.
    map_cost: Option<f32>,
    /// The checks that cost as much as one unit of work; 0 for a method that makes none.
    checks_per_work: f32,
}

pub(super) struct Pass {
    /// The index of its caustic map.
    pub map: u64,
    pub work: f32,
    /// Those that the film has by its end.
    pub checks: u64,
    quota: Quota,
}

/// What each pixel has by the end of a pass.
enum Quota {
    Sparse {
        shift: UVec2,
        kinds: UVec3,
    },
    Uniform(Counts),
    /// Its part of what it still wants, with so many passes `left`.
    Planned {
        left: u32,
        seed: Seed,
    },
}

impl Pass {
    /// Whether all pixels get the same, on average.
    pub fn is_uniform(&self) -> bool {
        !matches!(self.quota, Quota::Planned { .. })
    }

    /// The samples that the pixel at `place` has when the pass is over.
    #[inline]
    pub fn counts(&self, place: UVec2, &Pixel { taken, wanted, .. }: &Pixel) -> Counts {
        match self.quota {
            Quota::Sparse { shift, kinds } => {
                Counts::covering((kinds * (SPARSE_GATHERS + dither(place + shift)) as u32).with_x(1))
            }
            Quota::Uniform(counts) => counts,
            Quota::Planned { left, seed } => {
                let key = u64::from(left) << 32 | u64::from(place.y << 16 | place.x);
                let rounding = (((seed.child(key).bits() >> 32) * u64::from(left)) >> 32) as u32;
                let (from, to) = (UVec3::from(taken), UVec3::from(wanted));
                Counts::covering(from + (to.saturating_sub(from) + rounding) / left)
            }
        }
    }
}

impl Schedule {
    pub fn new(solution: &LightSolution, film: &Film, first_passes: FirstPasses, turn: Shard) -> Self {
        let photons = solution.caustics.as_ref().map(|caustics| caustics.emitted as f32);
        Self {
            first_passes,
            turn,
            seed: solution.seed.of(Purpose::Plan),
            kinds: UVec3::new(1, film.has_layers().into(), film.has(Layer::Gloss).into()),
            checks_per_work: if film.has_layers() { film.pixels() as f32 / CHECK_COST } else { 0.0 },
            map_cost: photons.map(|photons| photons * CAUSTIC_PHOTON_COST / film.pixels() as f32),
        }
    }

    /// The work of a camera sample and its gather.
    pub fn sample_cost(&self) -> f32 {
        COSTS.x + COSTS.y * self.kinds.y as f32
    }

    /// The place in a pixel's sequence of the `nth` sample that this film takes there.
    #[inline]
    pub fn sample_index(&self, nth: u32) -> u64 {
        self.in_turn(self.first_sample() + u64::from(nth))
    }

    /// As `sample_index`, for the film's `nth` check.
    pub fn check_index(&self, nth: u64) -> u64 {
        self.in_turn(self.first_sample() * self.checks_per_sample() + nth)
    }

    #[inline]
    fn first_sample(&self) -> u64 {
        if let FirstPasses::Uniform(samples) = &self.first_passes { samples.start.into() } else { 0 }
    }

    /// In the first passes, for each whole sample of every pixel.
    fn checks_per_sample(&self) -> u64 {
        (CHECK_SHARES[0] * self.sample_cost() * self.checks_per_work).ceil() as u64
    }

    /// `None` once the first passes and the last round that was planned are over.
    pub fn next_pass(&self, state: &RenderState) -> Option<Pass> {
        let first = match &self.first_passes {
            FirstPasses::Sparse => (state.passes == 0).then(|| Pass {
                map: self.in_turn(0),
                work: COSTS.x + COSTS.y * SPARSE_GATHERS,
                checks: self.checks_per_sample().div_ceil(2),
                quota: Quota::Sparse { shift: self.dither_shift(), kinds: self.kinds },
            }),
            FirstPasses::Uniform(samples) => self.uniform_pass(samples, state.passes),
        };
        let Round { first_pass, passes_left: left, work_per_pass: work, checks, checks_per_pass } =
            state.round;
        let checks = checks.saturating_sub(checks_per_pass.saturating_mul(left.saturating_sub(1).into()));
        let quota = Quota::Planned { left, seed: self.seed_of_round(first_pass) };
        first.or_else(|| (left > 0).then(|| Pass { map: self.in_turn(state.passes), work, checks, quota }))
    }

    /// Plans a round that adds `work` in at least `min_passes`: where `noise` is greatest, or else evenly.
    pub fn plan_round(
        &self,
        film: &mut Film,
        state: &mut RenderState,
        noise: Option<&Noise>,
        mean_noise: MeanNoise,
        work: f32,
        min_passes: u32,
    ) {
        let mean = adaptive::mean_counts_in_use(film);
        state.work = mean.dot(COSTS);
        adaptive::plan(film, noise, mean, work, self.seed_of_round(state.passes), self.dither_shift());
        // Photons and samples share the work as pixels do: by √(error × work).
        let for_caustics = self.map_cost.map_or(0.0, |cost| {
            let errors = (mean_noise.of_photons / mean_noise.of_samples.max(1e-20)) as f32;
            let share = (errors * state.passes as f32 * cost / state.work).sqrt();
            work * share.clamp(PHOTON_SHARES[0], PHOTON_SHARES[1]) / cost
        });
        let passes_left = (for_caustics.max(work / MAX_WORK_PER_PASS).ceil() as u32).max(min_passes);
        state.round = Round {
            first_pass: state.passes,
            passes_left,
            work_per_pass: work / passes_left as f32,
            ..Round::default()
        };
        let (errors, checked) =
            ((mean_noise.of_bias / mean_noise.of_samples.max(1e-20)) as f32, film.checks.count);
        let share = (errors * checked as f32 / (self.checks_per_work * state.work).max(1.0)).sqrt();
        let more = work * share.clamp(CHECK_SHARES[0], CHECK_SHARES[1]) * self.checks_per_work;
        state.round.ask_for_checks(checked, checked + more as u64);
    }

    fn uniform_pass(&self, samples: &Range<u32>, nth: u64) -> Option<Pass> {
        let longest =
            self.map_cost.map_or(MAX_WORK_PER_PASS, |cost| cost / USUAL_PHOTON_SHARE) / self.sample_cost();
        // Passes grow, which keeps caches warm.
        let next = |last: &Range<u32>| {
            Some(last.end..last.end.saturating_add((longest as u32).min(last.end / 4).max(1)))
        };
        let (map, run) = (0..)
            .zip(std::iter::successors(Some(0..1), next))
            .skip_while(|(_, run)| run.end <= samples.start)
            .take_while(|(_, run)| run.start < samples.end)
            .nth(nth as usize)?;
        let run = run.start.max(samples.start)..run.end.min(samples.end);
        let camera_samples = run.end - samples.start;
        let counts = Counts::covering(self.kinds * camera_samples);
        Some(Pass {
            map: self.in_turn(map),
            work: run.len() as f32 * self.sample_cost(),
            checks: u64::from(camera_samples) * self.checks_per_sample(),
            quota: Quota::Uniform(counts),
        })
    }

    /// The index among all shards' of its own `nth`.
    #[inline]
    fn in_turn(&self, nth: u64) -> u64 {
        nth * u64::from(self.turn.count) + u64::from(self.turn.index)
    }

    /// So that shards which take few samples do not all take them in the same pixels.
    fn dither_shift(&self) -> UVec2 {
        let every_other_bit = |bits: u32| bits & 1 | bits >> 1 & 2 | bits >> 2 & 4;
        UVec2::new(self.turn.index, self.turn.index >> 1).map(every_other_bit)
    }

    fn seed_of_round(&self, first_pass: u64) -> Seed {
        self.seed.child(self.in_turn(first_pass))
    }
}
