//! Does for a bare model what a photographer would: finds its views, lights it and chooses how it is shown.
//!
//! The choices are written as a script, which is a TOML scene that includes the model. The staged scene is made from that
//! script, `relume init --model` saves it, and checkpoints hold it.

mod daylight;
mod detail;
mod exterior;
mod interior;
mod lamps;
mod loader;
mod own_light;
mod plan;
mod rooms;
mod script;
mod sight;
mod subject;
mod views;

pub use loader::{Lighting, Loader};
