//! Scenes whose answers follow from their geometry, through the public library.
//!
//! Unless a test says otherwise, the mean of each region must be within 1% of the truth, and no pixel may
//! stand out from its region by more than noise explains. Seeds are fixed, so every run is the same.

mod cameras;
mod caustics;
mod cie171;
mod editing;
mod effects;
mod error_bars;
mod exporters;
mod imports;
mod library;
mod lighting_design;
mod lights;
mod materials;
mod methods;
mod numerics;
mod shapes;
mod sharing_out;
mod shortcuts;
mod staging;
mod support;
mod surfaces;
mod transport;
mod view_factors;
