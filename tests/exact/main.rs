//! Scenes whose answers follow from their geometry, through the public library.
//!
//! Unless a test says otherwise, the mean of each region must be within 1% of the truth, and no pixel may
//! stand out by more than noise explains. Seeds are fixed, so every run is the same.
//!
//! A test that takes more than a few seconds is ignored as `slow`. `docs/testing.md` has the command for those.

mod annual;
mod cameras;
mod caustics;
mod checks;
mod cie171;
mod editing;
mod effects;
mod energy;
mod error_bars;
mod estimates;
mod exporters;
mod finish;
mod glare;
mod glazing;
mod grids;
mod imports;
mod library;
mod lighting_design;
mod lights;
mod luminaires;
mod materials;
mod methods;
mod numerics;
mod offices;
mod passes;
mod radiance;
mod reports;
mod rooms;
mod shapes;
mod shards_and_frames;
mod staging;
mod support;
mod surfaces;
mod translucency;
mod transport;
mod variance_reduction;
mod view_factors;
mod weather;
