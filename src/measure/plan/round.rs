//! The work of one round, and the bounds on it.

/// The most that one round adds to a stream, or of residual estimates to a replicate. Larger rounds have less
/// overhead, and a deadline loses more of one. Set by hand.
pub(super) const MAX_GATHERS: u64 = 1 << 16;
pub(super) const MAX_RESIDUALS: u64 = 1 << 13;
const MAX_PHOTONS: u64 = 1 << 18;
const MIN_PHOTONS: u64 = 1 << 11;

/// What is added: by sensor to each stream, by group to each replicate, and for the `discs` to each stream.
#[derive(Default)]
pub(in crate::measure) struct Round {
    pub gathers: Vec<u64>,
    pub residuals: Vec<u64>,
    pub photons: u64,
    pub discs: Vec<usize>,
}

impl Round {
    pub fn uses_solutions(&self) -> bool {
        self.gathers.iter().chain(&self.residuals).any(|&count| count > 0)
    }

    pub fn is_empty(&self) -> bool {
        !self.uses_solutions() && self.discs.is_empty()
    }

    pub(super) fn with_photons(self, photons: u64, discs: Vec<usize>) -> Self {
        // A photon may cross many discs of a dense grid, and each crossing takes memory.
        let most = ((1 << 24) / discs.len().max(1) as u64).clamp(MIN_PHOTONS, MAX_PHOTONS);
        Self { photons: 1 << photons.clamp(MIN_PHOTONS, most).ilog2(), discs, ..self }
    }
}

/// Of each stream. Fewer could miss light that matters, and show no sign of it.
pub(super) fn min_gathers(tolerance: f64, sensors: usize) -> u64 {
    power_of_two((80.0 / sensors as f64).max(0.6) / tolerance.max(1e-3))
}

pub(super) fn power_of_two(least: f64) -> u64 {
    (least.min(1e15) as u64).next_power_of_two()
}
