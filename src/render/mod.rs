//! Turns a solution into pictures.
//!
//! A `RenderJob` takes the samples, in steps, where its schedule and adaptive sampling put them. The driver gives it a
//! clock, a monitor and checkpoints.

mod adaptive;
mod blemishes;
mod centres;
mod checkpoint;
mod driver;
mod entry;
pub(crate) mod exposure;
mod groups;
mod incident;
mod job;
mod live;
mod merge;
mod passes;
mod picture;
mod resolve;
mod schedule;
mod shot;
mod solution;
mod strips;
mod subject;
mod target;
#[cfg(test)]
mod tests;

pub(crate) use live::{LiveRender, LiveSolution};
pub use merge::Merge;
pub use passes::Passes;
pub use picture::Picture;
#[cfg(feature = "python")]
pub(crate) use shot::Preview;
pub use shot::{Checkpoint, Shot};
pub use solution::Solution;
pub(crate) use subject::Texels;
