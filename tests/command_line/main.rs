//! The `relume` command, run as users run it.

mod bake;
mod compare;
mod desk;
mod diff;
mod farm;
mod faults;
mod frames;
mod layers;
mod models;
mod newcomer;
mod numbers;
mod render;
mod shards;
