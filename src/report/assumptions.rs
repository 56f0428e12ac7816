//! What a report's figures rest on.

use serde::Serialize;

use super::finishes::Finishes;
use super::lighting::Lighting;
use crate::chart::significant;
use crate::scene::Scene;

#[derive(Serialize)]
pub(super) struct Assumptions {
    /// What gives the lux: "lamps" or "daylight".
    pub light: &'static str,
    /// Of all lamps together.
    pub maintenance_factor: f64,
    /// What the sky gives open ground, which daylight factors are shares of.
    pub sky_lux: Option<f64>,
    pub materials: Finishes,
}

impl Assumptions {
    pub fn of(scene: &Scene, lighting: &Lighting) -> Self {
        Self {
            light: if lighting.has_lamps { "lamps" } else { "daylight" },
            maintenance_factor: significant(lighting.maintenance, 3),
            sky_lux: lighting.sky.as_ref().map(|sky| significant(sky.1, 5)),
            materials: Finishes::of(scene),
        }
    }
}
