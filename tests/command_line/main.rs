//! The `relume` command, run as users run it.

mod annual;
mod bake;
mod browser;
mod compare;
mod designs;
mod desk;
mod diff;
mod farm;
mod faults;
mod frames;
mod layers;
mod models;
mod newcomer;
mod numbers;
mod passes;
mod render;
mod shards;
mod view;
mod view_client;
