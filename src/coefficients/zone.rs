//! Solves one zone in rounds: trace, tally, solve, review. The first few rounds each refine the patches and start a new
//! tally. Later ones add to the last, until its error is small enough.

use std::time::Instant;

use rayon::prelude::*;

use super::beams::Mirrors;
use super::design::{Design, hourly_noise};
use super::dome::{CELLS_PER_PATCH, DOME, GROUND, MeanSky, SKY_PATCHES, SUN_CELLS};
use super::patches::Patches;
use super::plan::Plan;
use super::review::{Review, Values, Verdict};
use super::system::Solved;
use super::tally::{Batch, Tally};
use super::tracer::Tracer;
use super::{Coefficients, Request};
use crate::error::Result;
use crate::geometry::SurfacePoint;

/// In each round. Their spread gives the noise.
const BATCHES: u64 = 16;

/// In launches. It bounds the records that are held, and the wait after Ctrl-C.
const MAX_ROUND: f64 = 3e6;

/// The dense solve of more would take longer than a round.
const MAX_PATCHES: usize = 3000;

/// Those that a round leaves, for its work. The sites that place them must be many more.
const PATCHES_PER_LAUNCH: f64 = 0.0035;

/// Before the final one, and before a zone may be found dark.
const MIN_ROUNDS: u64 = 3;

/// An hour's error may be so many times that of the year's mean. The bounce rays give it about so many times the
/// variance, since its light is on fewer patches. Set by hand, against runs with other seeds.
const HOURLY_SLACK: f64 = 1.5;
const HOURLY_NOISE: f64 = 4.0;

/// Behind each patch that a refinement makes.
const SITES_PER_PATCH: f64 = 32.0;

pub(super) struct Zone<'a> {
    request: Request<'a>,
    sensors: &'a [SurfacePoint],
    mirrors: Mirrors,
    design: Design,
    /// The design sky, and then those of the request.
    skies: Vec<MeanSky>,
    patches: Patches,
    tally: Tally,
    /// For each sky.
    reviews: Vec<Review>,
    rounds: u64,
}

impl<'a> Zone<'a> {
    pub fn new(request: Request<'a>, sensors: &'a [SurfacePoint]) -> Self {
        Self {
            request,
            sensors,
            mirrors: Mirrors::find(request.world, sensors, request.world_from_sky),
            design: Design::even(),
            skies: std::iter::once(Design::even().sky()).chain(request.skies.iter().cloned()).collect(),
            patches: Patches::whole(),
            tally: Tally::new(1, sensors.len()),
            reviews: Vec::new(),
            rounds: 0,
        }
    }

    /// `goes_on` is told how far it has got.
    pub fn solve(mut self, deadline: Instant, goes_on: &dyn Fn(f64) -> bool) -> Result<Vec<Coefficients>> {
        let (count, goal) = (self.sensors.len(), self.request.precision.powi(2));
        let mut work = (8192 + 64 * count) as f64;
        let (mut plan, mut tallied, mut finer) = (Plan::pilot(count, work), 0.0, 64);
        // Whether the tally is the one to finish with. Those before it only learn where to put patches and rays.
        let mut is_final = false;
        loop {
            let start = Instant::now();
            let site_share = SITES_PER_PATCH * finer as f64 / plan.launches;
            let (batches, solved) = self.round(&plan, site_share as f32)?;
            tallied += work;
            let Verdict { noise, bias, .. } = self.verdict(&solved, 0);
            // How many times too great the variance is: of a single hour, and of the mean with its bias.
            let rough =
                (HOURLY_NOISE * noise + hourly_noise(&self.tally, &solved)) / (HOURLY_SLACK.powi(2) * goal);
            let excess = rough.max((noise + bias) / goal);
            let is_precise = excess <= 1.0 && is_final || excess == 0.0 && self.rounds >= MIN_ROUNDS;
            let left = deadline.saturating_duration_since(Instant::now());
            let affordable = 0.8 * work * left.div_duration_f64(start.elapsed());
            let is_hurried =
                !goes_on(if is_final { excess.recip().min(1.0) } else { 0.0 }) || affordable < 0.25 * work;
            // New patches start a new tally, which must have the time to outdo this one.
            let is_coarse = !is_final || bias > 2.0 * goal && 2 * self.patches.len < MAX_PATCHES;
            let refines = self.rounds == 1 || is_coarse && affordable > 1.5 * tallied && !is_hurried;
            if is_precise || is_hurried && !refines {
                return Ok(self.coefficients(&solved, is_precise));
            }
            // A small round's noise is mostly that of its poor guides, so far less work is needed than it says.
            let needed = (0.6 * tallied * rough).min(affordable);
            let wanted = match (refines, is_final) {
                (false, _) => tallied * (1.05 * excess - 1.0).clamp(0.2, 3.0),
                (true, true) => tallied,
                (true, false)
                    if self.rounds < MIN_ROUNDS || needed > 16.0 * tallied && 6.0 * tallied < MAX_ROUND =>
                {
                    3.0 * tallied
                }
                (true, false) => {
                    is_final = true;
                    needed.max(1.5 * tallied)
                }
            };
            work = if is_hurried { work } else { wanted.min(affordable).min(MAX_ROUND) };
            if refines {
                self.design = Design::learn(&self.tally, &solved);
            }
            plan = Plan::new(&self.tally, &self.patches, &solved, &self.design, work);
            if refines {
                let sites = Values::new(self.tally.ends, &self.skies[0], &solved.lux[0]).sites(&batches);
                plan = plan.inherited(&self.patches.refine(sites, finer));
                (self.tally, self.skies[0], tallied) =
                    (Tally::new(self.patches.len, count), self.design.sky(), 0.0);
                self.reviews.clear();
                // A lone sensor needs few, since the patches are its own.
                finer =
                    ((work * PATCHES_PER_LAUNCH) as usize).min(100 + 24 * count).clamp(finer, MAX_PATCHES);
                finer = if is_final { (3 * self.patches.len).min(MAX_PATCHES) } else { finer };
            }
        }
    }

    fn round(&mut self, plan: &Plan, site_share: f32) -> Result<(Vec<Batch>, Solved)> {
        let tracer = Tracer {
            world: self.request.world,
            world_from_sky: self.request.world_from_sky,
            sensors: self.sensors,
            mirrors: &self.mirrors,
            patches: &self.patches,
            plan,
            site_share,
            seed: self.request.seed.child(self.rounds),
        };
        let batches: Vec<Batch> =
            (0..BATCHES).into_par_iter().map(|index| tracer.batch(index, BATCHES)).collect();
        self.rounds += 1;
        batches.iter().for_each(|batch| self.tally.add(batch, &self.design.emphasis));
        let solved = Solved::of(&self.tally, &self.skies)?;
        self.reviews.resize_with(self.skies.len(), || Review::new(&self.tally));
        self.reviews.par_iter_mut().zip(&self.skies).zip(&solved.lux).for_each(|((review, sky), lux)| {
            let values = Values::new(self.tally.ends, sky, lux);
            batches.iter().for_each(|batch| review.add(batch, &values));
        });
        Ok((batches, solved))
    }

    fn verdict(&self, solved: &Solved, sky: usize) -> Verdict {
        self.reviews[sky].verdict(&self.tally, solved, &solved.lux[sky])
    }

    fn coefficients(&self, solved: &Solved, is_precise: bool) -> Vec<Coefficients> {
        let verdicts: Vec<Verdict> = (1..self.skies.len()).map(|sky| self.verdict(solved, sky)).collect();
        let whole = solved.coefficients(&self.tally);
        let per_steradian: Vec<f64> =
            (0..SUN_CELLS).map(|cell| f64::from(DOME.cell_solid_angle(cell)).recip()).collect();
        let of_sensor = |sensor: usize| {
            let (node, (sky, cells)) =
                (self.patches.len + sensor, whole.col_as_slice(sensor).split_at(SKY_PATCHES));
            let in_cells = cells.chunks(CELLS_PER_PATCH).map(|own| own.iter().sum()).chain([0.0]);
            let is_seen = |patch: &usize| self.tally.of_sky(node, *patch)[0] > 0.0;
            Coefficients {
                sky: sky.iter().zip(in_cells).map(|(own, more)| (own + more).max(0.0) as f32).collect(),
                sun: cells
                    .iter()
                    .zip(&per_steradian)
                    .map(|(own, scale)| (own * scale).max(0.0) as f32)
                    .collect(),
                sees: (0..GROUND).map(|patch| is_seen(&patch)).collect(),
                mirrors: self.mirrors.clone(),
                doubts: verdicts.iter().map(|verdict| verdict.doubts[sensor]).collect(),
                is_precise,
                paths: self.tally.nodes[node].launches,
            }
        };
        (0..self.sensors.len()).map(of_sensor).collect()
    }
}
