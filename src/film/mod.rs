//! The film: unfiltered sums of samples for each pixel, by layer. Films of the same picture add up.

mod checks;
mod connectivity;
mod correction;
mod layer_sums;
mod parts;
mod passes;
mod sample;
mod sums;

pub(crate) use checks::{Check, CheckSums, Checks, Grid};
pub(crate) use connectivity::{Connectivity, NEIGHBOURS};
pub(crate) use correction::Correction;
pub(crate) use layer_sums::{LayerSums, Sum};
pub(crate) use parts::{Denoised, Part};
pub(crate) use passes::FirstHit;
#[cfg(test)]
pub(crate) use sample::Surface;
pub(crate) use sample::{Estimator, Layer, Sample, SampleKind};
pub(crate) use sums::{Counts, Faults, Film, Lightmap, Pixel, Row, RowPass};
