//! Radiosity: mesh the surfaces into patches, link them by form factors, solve (I − ρF)B = E.

mod charts;
mod form_factors;
mod fragment;
mod meshing;
mod obstacles;
mod patches;
mod refine;
mod solve;
#[cfg(test)]
mod tests;

pub(crate) use form_factors::FormFactors;
pub(crate) use meshing::Coverage;
pub(crate) use patches::{Patch, Patches};
pub(crate) use refine::Probe;
pub(crate) use solve::{Solver, solve};
