//! Brings sensors to a tolerance. Those that one job's solutions hold back get another job, with finer or
//! corrected solutions.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Instant;

use rayon::prelude::*;

use super::estimate::REPLICATES;
use super::job::SensorJob;
use super::plan::{Goal, Limits, Need};
use super::readings::Irradiance;
use super::replicate::{self, Replicate};
use super::resources::{LARGEST, Resources, SMALLEST, Setback, Source};
use super::sensor_state::SensorState;
use crate::error::{Error, Result};
use crate::integrator::{PlacedSensor, solve_and_audit};
use crate::math::luminance;
use crate::progress::{Monitor, Stage};
use crate::sampling::{Purpose, Seed};
use crate::scene::Scene;
use crate::settings::{Budget, Method, Settings};
use crate::solution::{Receivers, Sensor};

/// Between these sizes, the first for each room, solutions keep their form factors and can be corrected. Smaller ones are
/// better made again, and larger ones would take too much memory.
const CORRECTABLE: [f64; 2] = [4e5, 2e7];

/// In a hard room, such as a deep one by day, small solutions make every gather noisy and are noisy themselves. So they are
/// made again once the gathers are so many times their size, and far from enough. Set by hand.
const OUTGROWN_AT: f64 = 6.0;

/// Of the allowed variance: what the solutions may give the median sensor before they are first corrected, and before they
/// are again. Below the first, larger solutions are cheaper.
const CORRECTED_ABOVE: [f64; 2] = [3.0, 0.4];

/// The share of the time left that one correction may take.
const TIME_TO_CORRECT: f64 = 0.55;

const MAX_JOBS: u64 = 9;
const MAX_SOLVES: u32 = 5;

/// What becomes of the few sensors that a job's solutions keep from the tolerance.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Stragglers {
    Refined,
    /// They keep their wider errors. In a hard room they would take many times as long as all the rest.
    Left,
}

pub(super) struct Refinement<'a> {
    pub method: Method,
    /// Three standard errors, as a share of each value.
    pub tolerance: f64,
    /// Whether the user set the deadline.
    pub is_timed: bool,
    pub stragglers: Stragglers,
    pub seed: u64,
    pub scene: &'a Scene,
    pub sensors: &'a [Sensor],
    pub placed_sensors: &'a [PlacedSensor],
    /// Those that the sensors stand in.
    pub rooms: usize,
    pub deadline: Instant,
    pub monitor: &'a dyn Monitor,
}

/// The results of a sensor job.
struct Outcome {
    /// Of the sensors that it was given.
    states: Vec<SensorState>,
    /// The size of solution that the time left allows.
    affordable: f64,
    /// A trial goes on as a whole job if there is no time for much better solutions.
    was_trial: bool,
    need: Option<Need>,
}

impl Refinement<'_> {
    /// The value of each sensor, and the warnings of the solutions.
    pub fn run(&self) -> Result<(Vec<Irradiance>, Vec<String>)> {
        let (mut values, mut warnings) = (vec![Irradiance::default(); self.sensors.len()], Vec::new());
        let mut open = Vec::from_iter(0..self.sensors.len());
        let mut resources = Resources::first(self.usual_size(), self.is_timed, open.len(), self.rooms);
        let (mut samples, mut replicates) = (vec![0.0; self.sensors.len()], Vec::new());
        for job in 0..MAX_JOBS {
            let start = Instant::now();
            let prepared = self.prepare(&mut replicates, &open, &values, resources, job);
            let outcome =
                match prepared.and_then(|()| self.measure(&replicates, &open, resources, job, start)) {
                    Err(Error::Cancelled) if job > 0 => break,
                    outcome => outcome?,
                };
            warnings.clone_from(&replicates[0].solution.warnings);
            let was_cut_short = self.monitor.cancelled() || Instant::now() >= self.deadline;
            let mut still_open = Vec::new();
            for (&sensor, state) in open.iter().zip(&outcome.states) {
                let value = state.estimate.value;
                if job == 0 || !was_cut_short || is_better(state, &values[sensor], samples[sensor]) {
                    (values[sensor], samples[sensor]) = (value, state.gathers.total());
                }
                if outcome.was_trial || outcome.need.is_some() || self.needs_finer_solutions(state) {
                    still_open.push(sensor);
                }
            }
            resources =
                resources.after(self.setback(&outcome, resources, still_open.len()), outcome.affordable);
            if still_open.is_empty() || was_cut_short || resources.solves >= MAX_SOLVES {
                break;
            }
            open = still_open;
        }
        // As if all the scene's light fell evenly on its cross-section.
        let even = f64::from(luminance(self.scene.flux()))
            / f64::from(self.scene.world.ball().cross_section().max(f32::MIN_POSITIVE));
        let bright = values.iter().map(|value| value.lux).fold(even, f64::max);
        for (value, gathers) in values.iter_mut().zip(samples).filter(|(value, _)| value.lux == 0.0) {
            // What one more gather might have found.
            value.lux_error = value.lux_error.max(bright / gathers.max(1.0));
        }
        Ok((values, warnings))
    }

    /// The size of solution that is enough for most sensors.
    fn usual_size(&self) -> f64 {
        let sensors = self.sensors.len().max(400) as f64;
        // Patches grow as the root of the size, and each room needs its own.
        let rooms = self.rooms as f64;
        ((0.12 * sensors / self.tolerance.powi(2)).max(SMALLEST) * rooms * rooms).min(LARGEST / 4.0)
    }

    /// Whether the solutions of so many `sensors` can be corrected.
    fn can_correct(&self, resources: Resources, sensors: usize) -> bool {
        let least = (CORRECTABLE[0] * (self.rooms as f64).powi(2)).min(LARGEST / 4.0);
        self.method == Method::Hybrid
            && sensors > resources.groups
            && (least..=CORRECTABLE[1]).contains(&resources.size)
    }

    /// That of a job which has left `count` sensors open.
    fn setback(&self, outcome: &Outcome, resources: Resources, count: usize) -> Setback {
        let needs_own_residuals = |own: &SensorState| {
            self.needs_finer_solutions(own)
                && 2.0 * own.estimate.of_grouping > own.estimate.value.lux_error.powi(2)
        };
        match outcome.need {
            _ if outcome.was_trial => Setback::WasTrial(self.usual_size()),
            Some(need) => Setback::Outgrown(need),
            None => Setback::Stragglers {
                count,
                share_bias: outcome.states.iter().any(needs_own_residuals),
                can_correct: self.can_correct(resources, outcome.states.len()),
            },
        }
    }

    fn needs_finer_solutions(&self, state: &SensorState) -> bool {
        self.stragglers == Stragglers::Refined
            && state.is_stalled()
            && state.estimate.value.excess(self.tolerance) > 1.0
    }

    /// Turns the last job's `replicates` into those for the `open` sensors, whose `values` that job has found.
    fn prepare(
        &self,
        replicates: &mut Vec<Replicate>,
        open: &[usize],
        values: &[Irradiance],
        resources: Resources,
        job: u64,
    ) -> Result<()> {
        match resources.source {
            Source::Trial | Source::Solved => {
                replicates.clear();
                *replicates = self.solve(open, resources, job)?;
            }
            Source::Corrected { gain, .. } => {
                let sensors = Vec::from_iter(
                    open.iter().map(|&own| (self.placed_sensors[own], values[own].lux as f32)),
                );
                let now = Instant::now();
                let end = now + self.deadline.saturating_duration_since(now).mul_f64(TIME_TO_CORRECT);
                replicate::correct(replicates, sensors, gain, end, self.monitor)?;
            }
            Source::Kept => replicates.truncate(1),
        }
        Ok(())
    }

    /// Measures the `open` sensors with `replicates`, which were begun at `start`.
    fn measure(
        &self,
        replicates: &[Replicate],
        open: &[usize],
        resources: Resources,
        job: u64,
        start: Instant,
    ) -> Result<Outcome> {
        let placed_sensors = Vec::from_iter(open.iter().map(|&own| self.placed_sensors[own]));
        let solving = start.elapsed().as_secs_f64();
        let affordable = || {
            let left = self.deadline.saturating_duration_since(Instant::now()).as_secs_f64();
            resources.size * (0.25 * left / solving).powf(4.0 / 3.0)
        };
        let was_trial = resources.source == Source::Trial && affordable() > 4.0 * resources.size;
        let end = if was_trial { start } else { self.deadline };
        let goal = Goal::Tolerance { tolerance: self.tolerance, is_timed: self.is_timed };
        let solutions: Vec<_> = replicates.iter().map(|own| &own.solution).collect();
        let mut sensor_job = SensorJob::new(&solutions, &placed_sensors, resources.groups, end, self.monitor);
        let can_grow = solutions.len() > 1 && job < 2 && affordable().min(LARGEST) > 3.0 * resources.size;
        // A correction must have the time to outdo what there is.
        let can_correct =
            self.can_correct(resources, open.len()) && affordable() > resources.size && job + 3 < MAX_JOBS;
        let limits = match resources.source {
            Source::Trial | Source::Solved => Limits {
                gathers: can_grow.then_some(OUTGROWN_AT * resources.size),
                share_of_solutions: can_correct.then_some(CORRECTED_ABOVE[0]),
            },
            Source::Corrected { is_for_stragglers: false, .. } => {
                Limits { gathers: None, share_of_solutions: can_correct.then_some(CORRECTED_ABOVE[1]) }
            }
            Source::Corrected { .. } | Source::Kept => Limits::default(),
        };
        sensor_job.limits = limits;
        let states = sensor_job.run(goal)?;
        Ok(Outcome { need: goal.need(&states, limits), states, affordable: affordable(), was_trial })
    }

    /// Sensors with residual estimates of their own need only one solution, since those remove all its bias.
    fn solve(&self, open: &[usize], resources: Resources, job: u64) -> Result<Vec<Replicate>> {
        let sensors = &Vec::from_iter(open.iter().map(|&own| self.sensors[own]));
        let is_solved = !matches!(self.method, Method::Path | Method::Whitted);
        let count = if is_solved && sensors.len() > resources.groups { REPLICATES } else { 1 };
        let watch = Deadline { monitor: self.monitor, deadline: (job > 0).then_some(self.deadline) };
        let (receivers, done) = (Receivers::of_sensors(self.scene, sensors)?, AtomicUsize::new(0));
        self.monitor.progress(Stage::Solve, 0.0);
        let solve = |replicate: usize| {
            let settings = Settings {
                method: self.method,
                budget: Budget::Samples((resources.size / sensors.len() as f64).ceil() as u32),
                seed: Seed::new(self.seed).of(Purpose::Sensor).child(job).child(replicate as u64).bits(),
                ..Settings::default()
            };
            let keeps = self.can_correct(resources, sensors.len());
            let solution = solve_and_audit(self.scene, &receivers, &settings, &watch)
                .map(|own| Replicate::new(if keeps { own } else { own.without_transport() }));
            self.monitor
                .progress(Stage::Solve, (done.fetch_add(1, Ordering::Relaxed) + 1) as f64 / count as f64);
            solution
        };
        // A small solution has stages that one thread does alone, and a large one needs much memory on the way.
        let at_a_time = if resources.size < 4e6 { 1 } else { REPLICATES };
        (0..count).into_par_iter().with_min_len(at_a_time).map(solve).collect()
    }
}

/// Than a value from so many `gathers`. A smaller error may only mean that rare light was missed, so the choice goes by
/// the work behind each.
fn is_better(state: &SensorState, earlier: &Irradiance, gathers: f64) -> bool {
    state.gathers.total() >= gathers || earlier.lux == 0.0 && state.estimate.value.lux > 0.0
}

/// A monitor that can cancel a solution, and does not report its stages.
struct Deadline<'a> {
    monitor: &'a dyn Monitor,
    deadline: Option<Instant>,
}

impl Monitor for Deadline<'_> {
    fn cancelled(&self) -> bool {
        self.monitor.cancelled() || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }
}
