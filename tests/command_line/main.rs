//! The `relume` command, run as users run it.

mod compare;
mod desk;
mod diff;
mod layers;
mod numbers;
mod render;
