//! Random numbers, and maps from them to points and directions.

#[cfg(test)]
pub(crate) mod chi_square;
mod discrete;
mod grid;
mod guide;
mod sampler;
pub(crate) mod warp;

pub(crate) use discrete::{Choice, Discrete};
pub(crate) use grid::Grid;
pub(crate) use guide::{Densities, Finding, Guide, Lesson, TRIALS_PER_SITE};
pub(crate) use sampler::{Purpose, Sampler, Seed};

/// The share of a path that goes to the technique with density `chosen`, by the power heuristic.
/// An infinite density stands for a technique that nothing else can imitate.
pub(crate) fn power_heuristic(chosen: f32, other: f32) -> f32 {
    if chosen == f32::INFINITY {
        return 1.0;
    }
    let ratio = other / chosen;
    1.0 / (1.0 + ratio * ratio)
}
