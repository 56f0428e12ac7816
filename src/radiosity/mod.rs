//! Radiosity: mesh the surfaces into patches, link them by form factors, solve (I − ρF)B = E.
//!
//! The result is a `Transport`, which holds no light and no camera.

mod albedo;
mod charts;
mod dense;
mod form_factors;
mod fragment;
mod meshing;
mod obstacles;
mod patches;
mod product;
mod refine;
mod sky_escapes;
mod solve;
mod sparse;
mod system;
#[cfg(test)]
mod tests;
mod transport;

pub(crate) use meshing::Coverage;
pub(crate) use patches::{Patch, Patches};
pub(crate) use refine::Probe;
pub(crate) use system::Solved;
pub(crate) use transport::Transport;
