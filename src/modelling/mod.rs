//! Meshes that follow from rules: flat shapes, tessellated spheres, height fields and subdivision surfaces.

mod balls;
mod catmull_clark;
mod flat;
mod four_point;
mod height_field;
mod net;
mod subdivision;
#[cfg(test)]
mod tests;

pub(crate) use balls::{Base, ball};
pub(crate) use flat::{polygon, tetrahedron};
pub(crate) use height_field::height_field;
pub(crate) use subdivision::{Scheme, subdivide};

use crate::error::{Result, require};

/// A mesh of this many takes about 2 GB.
const MOST_TRIANGLES: f64 = 1e7;

/// Refuses a mesh before it fills memory.
fn require_room(triangles: f64) -> Result<()> {
    let count = if triangles < 1e15 { format!("{triangles:.0}") } else { "far too many".into() };
    let cause = format!("this would make {count} triangles, and the most is {MOST_TRIANGLES:.0}");
    require(triangles <= MOST_TRIANGLES, &cause)
}
