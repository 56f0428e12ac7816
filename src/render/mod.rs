//! Turns a solution into pictures.
//!
//! A `RenderJob` takes the samples, in steps, where its schedule and adaptive sampling put them. The driver gives it a
//! clock, a monitor and checkpoints.

mod adaptive;
mod checkpoint;
mod driver;
mod edges;
mod entry;
pub(crate) mod exposure;
mod incident;
mod job;
mod merge;
mod picture;
mod resolve;
mod schedule;
mod shot;
mod subject;
#[cfg(test)]
mod tests;

pub use merge::Merge;
pub use picture::Picture;
pub use shot::{Checkpoint, Shot};
pub(crate) use subject::Texels;
