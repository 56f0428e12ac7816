//! Adaptive sampling for sensors: plans a round towards a tolerance.
//!
//! Three kinds of work lower an error: a sensor's own gathers, its group's residual estimates, and photons for all
//! discs. Each doubles while it removes about as much error for its cost as the best of them.

use super::round::{MAX_GATHERS, MAX_RESIDUALS, Round, min_gathers};
use crate::measure::estimate::{Residuals, STREAMS};
use crate::measure::sensor_state::SensorState;

/// A photon's time over a gather's. A rough estimate: it only shifts work between the two.
const PHOTON_COST: f64 = 0.7;

/// Shares of the allowed squared error. With less noise than the first, what is left is the solution's; less tries
/// sampling for longer before a finer solution is made. Set by hand.
const LITTLE_NOISE: f64 = 0.25;
const NEGLIGIBLE: f64 = 0.08;

/// `photons` is how many each stream has traced, if there are caustics to count.
pub(super) fn best_round(
    tolerance: f64,
    is_timed: bool,
    states: &mut [SensorState],
    residuals: &[Residuals],
    photons: Option<u64>,
) -> Round {
    let mut planner = Planner::new(tolerance, is_timed, states, residuals, photons);
    for (sensor, state) in states.iter_mut().enumerate() {
        planner.consider(sensor, state);
    }
    planner.choose(states)
}

/// The error that some work would lower, as a share of what is allowed, and what that work has cost so far.
#[derive(Clone, Copy, Default)]
struct Benefit {
    error: f64,
    cost: f64,
}

impl Benefit {
    fn worth(self) -> f64 {
        self.error / self.cost.max(1.0)
    }
}

#[derive(Clone, Copy, Default)]
struct GroupBenefits {
    gathers: Benefit,
    residuals: Benefit,
}

struct Planner<'a> {
    tolerance: f64,
    is_timed: bool,
    residuals: &'a [Residuals],
    photons: Option<u64>,
    /// The tolerance that it works towards.
    aim: f64,
    /// The gathers after which a sensor is given up.
    max_gathers: f64,
    min_gathers: u64,

    /// The work that is due whatever it is worth.
    round: Round,
    lacks_photons: bool,
    by_group: Vec<GroupBenefits>,
    of_photons: Benefit,
    /// The sensors that are candidates for more gathers, each with how many it would take.
    candidates: Vec<(usize, u64)>,
    /// The sensors that count photons, if any are traced.
    discs: Vec<usize>,
}

impl<'a> Planner<'a> {
    fn new(
        tolerance: f64,
        is_timed: bool,
        states: &[SensorState],
        residuals: &'a [Residuals],
        photons: Option<u64>,
    ) -> Self {
        let gathers = states.iter().map(|state| state.gathers.total());
        let work =
            gathers.chain(residuals.iter().map(|own| own.gathers as f64)).sum::<f64>() + cost_of(photons);
        let usual_work = tolerance.powi(-2);
        Self {
            tolerance,
            is_timed,
            residuals,
            photons,
            // A job that would be over in a moment goes on to half the tolerance.
            aim: if work < 400.0 * usual_work { tolerance / 2.0 } else { tolerance },
            max_gathers: if is_timed { f64::INFINITY } else { 500.0 * usual_work.max(1e4) },
            min_gathers: min_gathers(tolerance, states.len()),
            round: Round { gathers: vec![0; states.len()], ..Round::default() },
            lacks_photons: false,
            by_group: vec![GroupBenefits::default(); residuals.len()],
            of_photons: Benefit::default(),
            candidates: Vec::new(),
            discs: Vec::new(),
        }
    }

    /// A sensor first gets the samples without which its error cannot be believed. Only then does it compete for
    /// more.
    fn consider(&mut self, sensor: usize, state: &mut SensorState) {
        let (estimate, count) = (state.estimate, state.gathers.count);
        let allowed = (self.aim * estimate.value.lux / 3.0).powi(2).max(f64::MIN_POSITIVE);
        let is_met = estimate.value.excess(self.aim) <= 1.0;
        let least = if estimate.value.lux > 0.0 { self.min_gathers } else { 16 * self.min_gathers };
        if count < least {
            self.round.gathers[sensor] = (least - count).min(count * if self.is_timed { 3 } else { 15 });
        }
        if !is_met && estimate.of_blur > LITTLE_NOISE * allowed {
            state.photons.halve_if_blurred();
        }
        let lacks_photons = self.photons.is_some()
            && (state.photons.count < 8 * least || state.lacks_photons(self.tolerance.max(1e-3)));
        self.lacks_photons |= lacks_photons;
        if lacks_photons || !is_met && self.photons.is_some() {
            self.discs.push(sensor);
        }
        if is_met || lacks_photons || count < least {
            state.stalled_rounds = 0;
        } else {
            self.benefit(sensor, state, allowed);
        }
    }

    /// `allowed` is the squared error that would meet the aim.
    fn benefit(&mut self, sensor: usize, state: &mut SensorState, allowed: f64) {
        let (estimate, count) = (state.estimate, state.gathers.count);
        let [own, of_residuals, counted] =
            [estimate.of_gathers, estimate.of_residuals, estimate.of_photons + estimate.of_blur]
                .map(|part| part / allowed);
        if own + of_residuals + counted < LITTLE_NOISE {
            // The spread of eight replicates may be wide by chance, so it gets another try.
            state.stalled_rounds = state.stalled_rounds.saturating_add(1);
            self.round.gathers[sensor] = if state.is_stalled() { 0 } else { count };
            return;
        }
        state.stalled_rounds = 0;
        let GroupBenefits { gathers, residuals } = &mut self.by_group[state.group];
        let (gather_cost, residual_cost, photon_cost) =
            (state.gathers.total(), self.residuals[state.group].gathers as f64, cost_of(self.photons));
        if own > NEGLIGIBLE && gather_cost < self.max_gathers {
            *gathers = Benefit { error: gathers.error + own, cost: gathers.cost + gather_cost };
            self.candidates.push((sensor, if own > 4.0 && !self.is_timed { 3 * count } else { count }));
        }
        if of_residuals > NEGLIGIBLE && residual_cost < 4.0 * self.max_gathers {
            *residuals = Benefit { error: residuals.error + of_residuals, cost: residual_cost };
        }
        if counted > NEGLIGIBLE && photon_cost < 20.0 * self.max_gathers {
            self.of_photons = Benefit { error: self.of_photons.error + counted, cost: photon_cost };
        }
    }

    /// Adds the candidates that are worth a third as much as the best for their group.
    fn choose(self, states: &[SensorState]) -> Round {
        let Self { mut round, by_group, of_photons, .. } = self;
        let is_worthwhile = |benefit: Benefit, group: &GroupBenefits| {
            let best = of_photons.worth().max(group.gathers.worth()).max(group.residuals.worth());
            benefit.error > 0.0 && 3.0 * benefit.worth() >= best
        };
        for (sensor, more) in self.candidates {
            let group = &by_group[states[sensor].group];
            round.gathers[sensor] = if is_worthwhile(group.gathers, group) { more } else { 0 };
        }
        round.gathers.iter_mut().for_each(|more| *more = MAX_GATHERS.min(*more));
        let more_residuals = |(group, done): (&GroupBenefits, &Residuals)| {
            if is_worthwhile(group.residuals, group) { done.count.clamp(1, MAX_RESIDUALS) } else { 0 }
        };
        round.residuals = by_group.iter().zip(self.residuals).map(more_residuals).collect();
        let wants_photons =
            self.lacks_photons || by_group.iter().any(|group| is_worthwhile(of_photons, group));
        match self.photons.filter(|_| wants_photons) {
            Some(traced) => round.with_photons(traced.max(8 * self.min_gathers), self.discs),
            None => round,
        }
    }
}

/// The cost of so many `photons` in each stream, in gathers.
fn cost_of(photons: Option<u64>) -> f64 {
    (photons.unwrap_or(0) * STREAMS as u64) as f64 * PHOTON_COST
}
