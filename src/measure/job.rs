//! Refines sensors in rounds, from a fixed set of solutions.

use std::f64::consts::PI;
use std::ops::Range;
use std::time::Instant;

use glam::{DVec3, Vec4Swizzles};
use rayon::prelude::*;

use super::estimate::{Estimate, REPLICATES, Residuals, STREAMS};
use super::groups::{self, Member};
use super::plan::{Goal, Limits, Round};
use super::sensor_state::SensorState;
use crate::error::{Error, Result};
use crate::integrator::{PlacedSensor, SensorIntegrator};
use crate::math::quantile;
use crate::photon::{Disc, Discs};
use crate::progress::{Monitor, Stage};
use crate::sampling::{Purpose, Sampler, Seed};
use crate::scene::Scene;
use crate::solution::LightSolution;

/// What one thread does before it asks whether to stop.
const GATHERS_PER_BATCH: u64 = 2048;
const RESIDUALS_PER_BATCH: u64 = 128;

pub(super) struct SensorJob<'a> {
    /// One for each replicate, or one for all.
    solutions: &'a [&'a LightSolution],
    placed_sensors: &'a [PlacedSensor],
    max_groups: usize,
    /// The groups of sensors that share a bias correction, once the first gathers are in.
    groups: Vec<Vec<usize>>,
    seed: Seed,
    monitor: &'a dyn Monitor,
    /// It never stops the first round.
    deadline: Instant,
    rounds: u64,
    states: Vec<SensorState>,
    residuals: Vec<Residuals>,
    /// The widest radius of each sensor's disc; empty if no caustics are counted.
    radii: Vec<f32>,
    /// Of each stream.
    photons: u64,
    /// It ends as soon as it is past one.
    pub limits: Limits,
}

impl<'a> SensorJob<'a> {
    pub fn new(
        solutions: &'a [&'a LightSolution],
        placed_sensors: &'a [PlacedSensor],
        max_groups: usize,
        deadline: Instant,
        monitor: &'a dyn Monitor,
    ) -> Self {
        let LightSolution { scene, settings, seed, .. } = solutions[0];
        let has_only_smooth_sky = scene.has_smooth_sky() && scene.lights.sources().len() == 1;
        let counts_photons =
            solutions.iter().any(|solution| solution.caustics.is_some()) && !has_only_smooth_sky;
        let radius = |placed| settings.caustic_radius.unwrap_or_else(|| widest_disc(scene, placed));
        let radii: Vec<f32> =
            if counts_photons { placed_sensors.par_iter().map(radius).collect() } else { Vec::new() };
        let flux = solutions.iter().filter_map(|own| Some(own.caustics.as_ref()?.flux())).fold(0.0, f32::max);
        let mut states = vec![SensorState::default(); placed_sensors.len()];
        for (state, radius) in states.iter_mut().zip(&radii) {
            state.all_photons = f64::from(flux) / (PI * f64::from(*radius).powi(2));
        }
        Self {
            solutions,
            placed_sensors,
            max_groups,
            groups: Vec::new(),
            seed: seed.of(Purpose::Sensor),
            monitor,
            deadline,
            rounds: 0,
            states,
            residuals: Vec::new(),
            radii,
            photons: 0,
            limits: Limits::default(),
        }
    }

    /// Ends early at the deadline or when it is cancelled, which is an error only in the first round.
    pub fn run(mut self, goal: Goal) -> Result<Vec<SensorState>> {
        self.monitor.progress(Stage::Measure, 0.0);
        let mut round = goal.first_round(self.placed_sensors.len(), self.max_groups);
        while !round.is_empty() {
            self.carry_out(&round);
            if self.rounds == 0 && self.monitor.cancelled() {
                return Err(Error::Cancelled);
            }
            // A disc that has just been narrowed has nothing to say yet.
            for state in self.states.iter_mut().filter(|own| self.radii.is_empty() || own.photons.count > 0) {
                let (residuals, is_shared) =
                    (&self.residuals[state.group], self.groups[state.group].len() > 1);
                state.estimate = Estimate::new(&state.gathers, residuals, is_shared, &state.photons);
            }
            self.rounds += 1;
            self.monitor.progress(Stage::Measure, goal.progress(&self.states));
            if self.must_stop() || goal.need(&self.states, self.limits).is_some() {
                break;
            }
            let photons = (!self.radii.is_empty()).then_some(self.photons);
            round = goal.next_round(&mut self.states, &self.residuals, photons);
        }
        Ok(self.states)
    }

    fn must_stop(&self) -> bool {
        self.monitor.cancelled() || self.rounds > 0 && Instant::now() >= self.deadline
    }

    fn solution(&self, replicate: usize) -> &'a LightSolution {
        self.solutions[replicate % self.solutions.len()]
    }

    /// Each piece of work counts only if it was finished.
    fn carry_out(&mut self, round: &Round) {
        if !self.radii.is_empty() && !round.discs.is_empty() {
            self.count_photons(&round.discs, round.photons);
        }
        if !round.uses_solutions() {
            return;
        }
        let replicates: Vec<SensorIntegrator> = (0..REPLICATES)
            .into_par_iter()
            .map(|replicate| {
                SensorIntegrator::new(
                    self.solution(replicate),
                    self.rounds * REPLICATES as u64 + replicate as u64,
                )
            })
            .collect();
        let mut states = std::mem::take(&mut self.states);
        states.par_iter_mut().zip(&round.gathers).enumerate().for_each(|(sensor, (state, &more))| {
            let indices = state.gathers.count..state.gathers.count + more;
            if let Some(sums) = (more > 0).then(|| self.gather(&replicates, sensor, indices)).flatten() {
                state.gathers.add(more, &sums);
            }
        });
        self.states = states;
        if self.groups.is_empty() {
            self.form_groups();
        }
        let reads_a_solution = self.solutions[0].settings.method.gathers();
        for (group, &more) in
            round.residuals.iter().take(self.groups.len()).enumerate().filter(|_| reads_a_solution)
        {
            let done = self.residuals[group].count;
            if let Some(batches) = self.estimate_residual(&replicates, group, done..done + more) {
                batches.iter().for_each(|batch| self.residuals[group].add(batch));
                self.residuals[group].count += more;
            }
        }
    }

    fn form_groups(&mut self) {
        let member = |(index, state): (usize, &SensorState)| Member {
            index,
            point: self.placed_sensors[index].point,
            lux: state.gathers.lux(),
        };
        self.groups = groups::of(self.states.iter().enumerate().map(member).collect(), self.max_groups);
        self.residuals = vec![Residuals::default(); self.groups.len()];
        for (group, members) in self.groups.iter().enumerate() {
            members.iter().for_each(|&member| self.states[member].group = group);
        }
    }

    /// For each stream: the sums of the irradiance, and of the lux from cache lookups.
    fn gather(
        &self,
        replicates: &[SensorIntegrator],
        sensor: usize,
        indices: Range<u64>,
    ) -> Option<Vec<(DVec3, f64)>> {
        let of_stream = |stream: usize| {
            let seed = self.seed.child(sensor as u64).child(stream as u64);
            let mut sums = (DVec3::ZERO, 0.0);
            for index in indices.clone() {
                if (index - indices.start).is_multiple_of(GATHERS_PER_BATCH) && self.must_stop() {
                    return None;
                }
                let gathered = replicates[stream / 2].gather(&self.placed_sensors[sensor], seed, index);
                sums = (sums.0 + gathered.irradiance.as_dvec3(), sums.1 + f64::from(gathered.cached));
            }
            Some(sums)
        };
        (0..STREAMS).into_par_iter().map(of_stream).collect()
    }

    fn estimate_residual(
        &self,
        replicates: &[SensorIntegrator],
        group: usize,
        indices: Range<u64>,
    ) -> Option<Vec<Residuals>> {
        let members = &self.groups[group];
        let batches = (indices.end - indices.start).div_ceil(RESIDUALS_PER_BATCH) as usize;
        let of_batch = |batch: usize| {
            let (replicate, start) =
                (batch % REPLICATES, indices.start + (batch / REPLICATES) as u64 * RESIDUALS_PER_BATCH);
            let (stream, mut residuals) = (
                self.seed.of(Purpose::Residual).child((group * REPLICATES + replicate) as u64),
                Residuals::default(),
            );
            for index in start..indices.end.min(start + RESIDUALS_PER_BATCH) {
                let sensor = members[(stream.child(!index).bits() % members.len() as u64) as usize];
                let lux = self.states[sensor].gathers.lux();
                if lux > 0.0 {
                    residuals.note(
                        replicate,
                        replicates[replicate].estimate_residual(
                            &self.placed_sensors[sensor],
                            lux as f32,
                            stream,
                            index,
                            &mut |_| (),
                        ),
                        lux,
                    );
                }
            }
            residuals
        };
        (0..batches * REPLICATES)
            .into_par_iter()
            .map(|batch| (!self.must_stop()).then(|| of_batch(batch)))
            .collect()
    }

    fn count_photons(&mut self, sensors: &[usize], photons: u64) {
        let disc = |&sensor: &usize| Disc {
            sensor: self.placed_sensors[sensor].point,
            radius: self.radii[sensor] / f32::from(1u8 << self.states[sensor].photons.halvings),
        };
        let discs = Discs::new(sensors.iter().map(disc).collect());
        let of_stream = |stream: usize| {
            let (caustics, pass) =
                (self.solution(stream / 2).caustics.as_ref(), self.rounds * STREAMS as u64 + stream as u64);
            (!self.must_stop())
                .then(|| caustics.map_or_else(Vec::new, |caustics| caustics.on_discs(&discs, photons, pass)))
        };
        let Some(passes) = (0..STREAMS).into_par_iter().map(of_stream).collect::<Option<Vec<_>>>() else {
            return;
        };
        for (disc, &sensor) in sensors.iter().enumerate() {
            let counts = std::array::from_fn(|stream| passes[stream].get(disc).copied().unwrap_or_default());
            self.states[sensor].photons.add(photons, counts);
        }
        self.photons += photons;
    }
}

/// A sensor's disc is small beside the distance to what it sees through any glass.
fn widest_disc(scene: &Scene, PlacedSensor { point, .. }: &PlacedSensor) -> f32 {
    let distance = |index| {
        let direction = point.cosine_direction(Sampler::new(Seed::new(0), index).draw().xy());
        let mut hits = scene.world.hits_along(scene.world.trace(&point.ray(direction)), direction).take(8);
        Some(
            hits.find(|nearest| !nearest.object.material.refracts())?.point.position.distance(point.position),
        )
    };
    let mut distances: Vec<f32> = (0..64).filter_map(distance).collect();
    let radius = 0.06 * quantile(&mut distances, 0.5).unwrap_or(scene.world.ball().radius);
    radius.max(scene.world.rounding_at(point.position))
}
