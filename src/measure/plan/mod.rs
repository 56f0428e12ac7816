//! Decides what the next round of a sensor job does.

mod adaptive;
mod round;

pub(super) use round::Round;

use self::round::{MAX_GATHERS, MAX_RESIDUALS, min_gathers, power_of_two};
use super::estimate::{Residuals, STREAMS};
use super::sensor_state::SensorState;
use crate::math::quantile;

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

    /// Those that the typical sensor says all will need. `None` unless they have had over `least`, and need several times
    /// as many.
    pub fn gathers_if_far(self, states: &[SensorState], least: f64) -> Option<f64> {
        const FAR: f64 = 4.0;
        let Self::Tolerance { tolerance, .. } = self else { return None };
        let done = Some(states.iter().map(|state| state.gathers.total()).sum::<f64>())
            .filter(|&done| done > least)?;
        let lit = states.iter().map(|state| state.estimate.value).filter(|value| value.lux > 0.0);
        let growth =
            quantile(&mut lit.map(|value| value.excess(tolerance).powi(2)).collect::<Vec<_>>(), 0.5)?;
        (growth > FAR).then_some(done * growth)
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
