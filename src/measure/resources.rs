//! What each job of a measurement is given, by what held the last one back.

use super::plan::Need;

/// Solutions are sized as for so many gathers. Eight of the largest take about a gigabyte.
pub(super) const SMALLEST: f64 = 3e4;
pub(super) const LARGEST: f64 = 6e7;

/// Solutions that a job has outgrown are made again for this share of the gathers to come. Set by hand.
const SIZE_PER_GATHER: f64 = 1.0 / 8.0;

/// What a correction divides the solutions' variance by: for stragglers, and at most.
const GAINS: [f64; 2] = [1.5, 16.0];

/// Corrected solutions leave groups little bias to find, and each group costs a fifth as much as all the gathers.
const FIRST_GROUPS: usize = 4;
const CORRECTED_GROUPS: usize = 2;

/// Up to so many stragglers, residual estimates for each cost less than another correction.
const FEW_STRAGGLERS: usize = 16;

/// Where the solutions of a job come from.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Source {
    /// Against the clock, the first ones give values early and show what solving costs.
    Trial,
    Solved,
    /// Those of the last job, with their variance divided by `gain`.
    Corrected {
        gain: f64,
        is_for_stragglers: bool,
    },
    /// One of those, as it is.
    Kept,
}

#[derive(Clone, Copy)]
pub(super) struct Resources {
    pub source: Source,
    /// The gathers that each solution is sized for.
    pub size: f64,
    pub groups: usize,
    /// How often the scene has been solved again.
    pub solves: u32,
}

/// Why a job has left some sensors open.
#[derive(Clone, Copy)]
pub(super) enum Setback {
    /// There is time for solutions of this size.
    WasTrial(f64),
    Outgrown(Need),
    /// So many have little noise left, and still miss the tolerance: some for the bias of their group.
    Stragglers {
        count: usize,
        share_bias: bool,
        can_correct: bool,
    },
}

impl Resources {
    /// For so many `sensors`, in so many `rooms`.
    pub fn first(size: f64, is_timed: bool, sensors: usize, rooms: usize) -> Self {
        let (source, size) = if is_timed && size > 8.0 * SMALLEST {
            (Source::Trial, SMALLEST)
        } else {
            (Source::Solved, size)
        };
        // A few in each room have residual estimates of their own, as they would alone.
        let groups = if sensors <= FIRST_GROUPS * rooms { sensors.max(FIRST_GROUPS) } else { FIRST_GROUPS };
        Self { source, size, groups, solves: 0 }
    }

    /// The time left allows solutions of an `affordable` size.
    pub fn after(self, setback: Setback, affordable: f64) -> Self {
        let solved = |size: f64, groups| Self {
            source: Source::Solved,
            size: size.min(affordable).clamp(SMALLEST, LARGEST),
            groups,
            solves: self.solves + 1,
        };
        let corrected = |gain: f64, is_for_stragglers, groups| Self {
            source: Source::Corrected { gain: gain.clamp(GAINS[0], GAINS[1]), is_for_stragglers },
            groups,
            ..self
        };
        match (setback, self.source) {
            (Setback::WasTrial(size), _) => solved(size, self.groups),
            (Setback::Outgrown(Need::Gathers(gathers)), _) => {
                solved((SIZE_PER_GATHER * gathers).min(64.0 * self.size), self.groups)
            }
            (Setback::Outgrown(Need::Gain(gain)), _) => corrected(gain, false, CORRECTED_GROUPS),
            (Setback::Stragglers { count, .. }, Source::Corrected { .. }) if count <= FEW_STRAGGLERS => {
                Self { source: Source::Kept, groups: count, ..self }
            }
            // Most are so by chance. Those that are left after a second try get smaller groups.
            (Setback::Stragglers { .. }, Source::Corrected { is_for_stragglers, .. }) => {
                corrected(GAINS[0], true, if is_for_stragglers { 4 * self.groups } else { self.groups })
            }
            // Patches grow only as the root of the size.
            (Setback::Stragglers { count, can_correct: true, .. }, _)
                if self.solves >= 2 && count > FEW_STRAGGLERS =>
            {
                corrected(GAINS[1], false, CORRECTED_GROUPS)
            }
            (Setback::Stragglers { share_bias, .. }, _) => solved(
                4.0 * self.size,
                if share_bias || self.size >= LARGEST { 4 * self.groups } else { self.groups },
            ),
        }
    }
}
