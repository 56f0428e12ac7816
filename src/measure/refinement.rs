//! Brings sensors to a tolerance. Those that one job's solutions hold back get another job, with finer solutions.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Instant;

use rayon::prelude::*;

use super::estimate::REPLICATES;
use super::job::SensorJob;
use super::plan::Goal;
use super::readings::Irradiance;
use super::sensor_state::SensorState;
use crate::error::{Error, Result};
use crate::integrator::{PlacedSensor, solve_and_audit};
use crate::math::luminance;
use crate::progress::{Monitor, Stage};
use crate::sampling::{Purpose, Seed};
use crate::scene::Scene;
use crate::settings::{Budget, Method, Settings};
use crate::solution::{LightSolution, Receivers, Sensor};

/// Solutions are sized as for so many gathers. Eight of the largest take about a gigabyte.
const SMALLEST: f64 = 3e4;
const LARGEST: f64 = 6e7;

/// In a hard room, such as a deep one by day, small solutions make every gather noisy and are noisy themselves. So once
/// the gathers are so many times their size, and far from enough, they are made again for the second figure's share of
/// the gathers to come. Set by hand.
const OUTGROWN_AT: f64 = 6.0;
const SIZE_PER_GATHER: f64 = 1.0 / 8.0;

const FIRST_GROUPS: usize = 4;
const MAX_JOBS: u64 = 5;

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

/// The inputs of a sensor job.
#[derive(Clone, Copy)]
struct Resources {
    /// The gathers that each solution is sized for.
    size: f64,
    groups: usize,
    /// Against the clock, the first solutions are a trial that gives values early and shows what solving costs.
    is_trial: bool,
}

/// The results of a sensor job.
struct Outcome {
    /// Of the sensors that it was given.
    states: Vec<SensorState>,
    /// The size of solution that the time left allows.
    affordable: f64,
    /// A trial goes on as a whole job if there is no time for much better solutions.
    was_trial: bool,
    /// The size that it asks for, if it has outgrown its solutions.
    needed: Option<f64>,
}

impl Refinement<'_> {
    /// The value of each sensor, and the warnings of the solutions.
    pub fn run(&self) -> Result<(Vec<Irradiance>, Vec<String>)> {
        let (mut values, mut warnings) = (vec![Irradiance::default(); self.sensors.len()], Vec::new());
        let (mut open, mut resources): (Vec<usize>, _) =
            ((0..self.sensors.len()).collect(), self.first_resources());
        let mut samples = vec![0.0; self.sensors.len()];
        for job in 0..MAX_JOBS {
            let outcome = match self.carry_out(job, &open, resources, &mut warnings) {
                Err(Error::Cancelled) if job > 0 => break,
                outcome => outcome?,
            };
            let was_cut_short = self.monitor.cancelled() || Instant::now() >= self.deadline;
            let mut still_open = Vec::new();
            for (&sensor, state) in open.iter().zip(&outcome.states) {
                let value = state.estimate.value;
                if job == 0 || !was_cut_short || is_better(state, &values[sensor], samples[sensor]) {
                    (values[sensor], samples[sensor]) = (value, state.gathers.total());
                }
                if outcome.was_trial || outcome.needed.is_some() || self.needs_finer_solutions(state) {
                    still_open.push(sensor);
                }
            }
            if still_open.is_empty() || was_cut_short {
                break;
            }
            (open, resources) = (still_open, self.next_resources(resources, &outcome));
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

    fn first_resources(&self) -> Resources {
        let is_trial = self.is_timed && self.usual_size() > 8.0 * SMALLEST;
        Resources {
            size: if is_trial { SMALLEST } else { self.usual_size() },
            groups: FIRST_GROUPS,
            is_trial,
        }
    }

    fn next_resources(&self, last: Resources, outcome: &Outcome) -> Resources {
        let needs_own_residuals = |own: &SensorState| {
            self.needs_finer_solutions(own)
                && 2.0 * own.estimate.of_grouping > own.estimate.value.lux_error.powi(2)
        };
        let (size, groups) = if outcome.was_trial {
            (self.usual_size(), last.groups)
        } else if let Some(size) = outcome.needed {
            (size.min(64.0 * last.size), last.groups)
        } else if outcome.states.iter().any(needs_own_residuals) || last.size >= LARGEST {
            (4.0 * last.size, 4 * last.groups)
        } else {
            (4.0 * last.size, last.groups)
        };
        Resources { size: size.min(outcome.affordable).clamp(SMALLEST, LARGEST), groups, is_trial: false }
    }

    fn needs_finer_solutions(&self, state: &SensorState) -> bool {
        self.stragglers == Stragglers::Refined
            && state.is_stalled()
            && state.estimate.value.excess(self.tolerance) > 1.0
    }

    /// Solves the scene for the `open` sensors, and measures them. `warnings` become those of the solutions.
    fn carry_out(
        &self,
        job: u64,
        open: &[usize],
        resources: Resources,
        warnings: &mut Vec<String>,
    ) -> Result<Outcome> {
        let (sensors, placed_sensors): (Vec<_>, Vec<_>) =
            open.iter().map(|&own| (self.sensors[own], self.placed_sensors[own])).unzip();
        let start = Instant::now();
        let solutions = self.solve(&sensors, resources, job)?;
        *warnings = solutions[0].warnings.clone();
        let solving = start.elapsed().as_secs_f64();
        let affordable = || {
            let left = self.deadline.saturating_duration_since(Instant::now()).as_secs_f64();
            resources.size * (0.25 * left / solving).powf(4.0 / 3.0)
        };
        let was_trial = resources.is_trial && affordable() > 4.0 * resources.size;
        let end = if was_trial { start } else { self.deadline };
        let goal = Goal::Tolerance { tolerance: self.tolerance, is_timed: self.is_timed };
        let solutions: Vec<_> = solutions.iter().collect();
        let mut sensor_job = SensorJob::new(&solutions, &placed_sensors, resources.groups, end, self.monitor);
        let can_grow = solutions.len() > 1 && job < 2 && affordable().min(LARGEST) > 3.0 * resources.size;
        let outgrown_at = if can_grow { OUTGROWN_AT * resources.size } else { f64::INFINITY };
        sensor_job.outgrown_at = outgrown_at;
        let states = sensor_job.run(goal)?;
        let needed = goal.gathers_if_far(&states, outgrown_at).map(|gathers| SIZE_PER_GATHER * gathers);
        Ok(Outcome { states, affordable: affordable(), was_trial, needed })
    }

    /// Sensors with residual estimates of their own need only one solution, since those remove all its bias.
    fn solve(&self, sensors: &[Sensor], resources: Resources, job: u64) -> Result<Vec<LightSolution>> {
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
            let solution = solve_and_audit(self.scene, &receivers, &settings, &watch)
                .map(LightSolution::without_transport);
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
