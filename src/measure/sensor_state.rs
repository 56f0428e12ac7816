//! What a sensor job knows of each sensor.

use super::estimate::{Estimate, Gathers, Photons, STREAMS};

/// A sensor must seem limited by the solution in so many rounds running. Fewer would solve again on a chance result.
/// Set by hand.
const STALLED_ROUNDS: u8 = 2;

#[derive(Clone, Copy, Default)]
pub(super) struct SensorState {
    pub group: usize,
    pub gathers: Gathers,
    pub photons: Photons,
    pub estimate: Estimate,
    /// The lux that its widest disc would read if every caustic photon crossed it.
    pub all_photons: f64,
    /// The rounds in a row in which it had little noise and still missed its aim.
    pub stalled_rounds: u8,
}

impl SensorState {
    /// Whether it needs a better solution, and not more samples.
    pub fn is_stalled(&self) -> bool {
        self.stalled_rounds >= STALLED_ROUNDS
    }

    /// Whether a single photon would still be worth more than `tolerance`, so that having none proves nothing.
    pub fn lacks_photons(&self, tolerance: f64) -> bool {
        let all = self.all_photons * 4f64.powi(self.photons.halvings.into());
        let needed = (all / (tolerance * self.estimate.value.lux)).min(400.0 / (tolerance * tolerance));
        self.photons.count == 0 || ((self.photons.count * STREAMS as u64) as f64) < needed
    }
}
