//! Decides what the next round of a sensor job does.

mod adaptive;
mod round;

pub(super) use round::Round;

use self::round::{MAX_GATHERS, MAX_RESIDUALS, min_gathers, power_of_two};
use super::estimate::{Estimate, Residuals, STREAMS};
use super::sensor_state::SensorState;
use crate::math::quantile;

/// A job that needs so many times its gathers is far from its tolerance.
const FAR: f64 = 4.0;

/// Of the allowed variance: what a correction aims to leave to the solutions of the median sensor. Others have up to three
/// times as much.
const CORRECTED_SHARE: f64 = 0.2;

/// Past which a job's solutions are worth improving.
#[derive(Clone, Copy, Default)]
pub(super) struct Limits {
    /// In all, while it is far from its tolerance.
    pub gathers: Option<f64>,
    /// Of the allowed variance.
    pub share_of_solutions: Option<f64>,
}

#[derive(Clone, Copy)]
pub(super) enum Need {
    /// Solutions that suit so many in all.
    Gathers(f64),
    /// What their variance is to be divided by.
    Gain(f64),
}

#[derive(Clone, Copy)]
pub(super) enum Goal {
    /// Three standard errors, as a share of the value. If it `is_timed`, only the deadline gives it up.
    Tolerance { tolerance: f64, is_timed: bool },
    /// For each sensor.
    Samples(u64),
}

impl Goal {
    /// `groups` is the most that there may be.
    pub fn first_round(self, sensors: usize, groups: usize) -> Round {
        let (gathers, residuals, photons) = match self {
            Self::Tolerance { is_timed: true, .. } => (1, 16, 0),
            Self::Tolerance { tolerance, .. } => {
                (min_gathers(tolerance, sensors).min(1024), power_of_two(4.0 / tolerance).min(512), 0)
            }
            Self::Samples(count) => {
                ((count >> 8).clamp(1, MAX_GATHERS), (count >> 14).clamp(1, MAX_RESIDUALS), count >> 7)
            }
        };
        let round =
            Round { gathers: vec![gathers; sensors], residuals: vec![residuals; groups], ..Round::default() };
        round.with_photons(photons, (0..sensors).collect())
    }

    /// From 0 to 1.
    pub fn progress(self, states: &[SensorState]) -> f64 {
        let of_one = |state: &SensorState| match self {
            Self::Samples(count) => state.gathers.total() / count as f64,
            Self::Tolerance { tolerance, .. } => state.estimate.value.excess(tolerance).powi(-2),
        };
        states.iter().map(|state| of_one(state).min(1.0)).sum::<f64>() / states.len() as f64
    }

    /// What the typical sensor asks of the solutions, if it is held back by them.
    pub fn need(self, states: &[SensorState], limits: Limits) -> Option<Need> {
        let Self::Tolerance { tolerance, .. } = self else { return None };
        let lit = || states.iter().map(|state| state.estimate).filter(|own| own.value.lux > 0.0);
        let median = |part: &dyn Fn(Estimate) -> f64| quantile(&mut Vec::from_iter(lit().map(part)), 0.5);
        let gain = limits.share_of_solutions.and_then(|most| {
            let allowed = |own: Estimate| (tolerance * own.value.lux / 3.0).powi(2);
            let share = median(&|own| own.of_solutions / allowed(own))?;
            // The noise of the gathers may pass for that of the solutions.
            let doubt =
                (0.3 + 3.0 / (lit().count() as f64).sqrt()) * median(&|own| own.of_gathers / allowed(own))?;
            (share > doubt.max(most)).then_some(Need::Gain(share / CORRECTED_SHARE))
        });
        gain.or_else(|| {
            let done = states.iter().map(|state| state.gathers.total()).sum::<f64>();
            limits.gathers.filter(|&most| done > most)?;
            let growth = median(&|own| own.value.excess(tolerance).powi(2))?;
            (growth > FAR).then_some(Need::Gathers(done * growth))
        })
    }

    /// `photons` is how many each stream has traced, if there are caustics to count.
    pub fn next_round(
        self,
        states: &mut [SensorState],
        residuals: &[Residuals],
        photons: Option<u64>,
    ) -> Round {
        match self {
            Self::Samples(count) => doubled(count, states, residuals, photons),
            Self::Tolerance { tolerance, is_timed } => {
                adaptive::best_round(tolerance, is_timed, states, residuals, photons)
            }
        }
    }
}

/// As much again, until each sensor has its `samples`.
fn doubled(samples: u64, states: &mut [SensorState], residuals: &[Residuals], photons: Option<u64>) -> Round {
    let done = states[0].gathers.count;
    let more = samples.div_ceil(STREAMS as u64).saturating_sub(done).min(done).min(MAX_GATHERS);
    if more == 0 {
        return Round::default();
    }
    let round = Round {
        gathers: vec![more; states.len()],
        residuals: vec![more.div_ceil(64); residuals.len()],
        ..Round::default()
    };
    // Half the radius has up to four times the noise, and starts with no photons.
    let is_blurred = |state: &&mut SensorState| state.estimate.of_blur > 36.0 * state.estimate.of_photons;
    states.iter_mut().filter(is_blurred).for_each(|state| state.photons.halve_if_blurred());
    if photons.is_some() { round.with_photons(2 * more, (0..states.len()).collect()) } else { round }
}
