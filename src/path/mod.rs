//! One step of a path, for eye rays, photons and surveys alike: travel to a hit, then scatter there.

mod state;
mod vertex;
mod walk;

pub(crate) use state::{PathState, Roulette};
pub(crate) use vertex::{Arrival, Vertex};
pub(crate) use walk::{Visit, Walk};
