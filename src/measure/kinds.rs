//! Cylindrical and semi-cylindrical illuminance: the mean of upright planar sensors that face all round, or half of it.

use std::f64::consts::TAU;

use glam::{DQuat, DVec3};

use crate::error::{Result, require};
use crate::solution::{Response, Sensor};

/// Gather rays sweep each sector, so its width adds no bias. Caustics are counted in its middle, and a single beam may
/// then be 2% off.
const SECTORS_OF_A_CIRCLE: u32 = 12;

/// The shape of the small receiver on which light is averaged.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum SensorKind {
    /// A plane that faces along the sensor's normal.
    #[default]
    Planar,
    /// The side of an upright cylinder.
    Cylindrical,
    /// That half of it which faces along the sensor's normal.
    Semicylindrical,
}

impl SensorKind {
    /// The planar sensors whose mean is what `sensor` reads.
    pub(crate) fn sectors(self, sensor: Sensor, up: DVec3) -> Result<Vec<Sensor>> {
        let (middle, count) = match self {
            Self::Planar => return Ok(vec![sensor]),
            Self::Cylindrical => (DVec3::X, SECTORS_OF_A_CIRCLE),
            Self::Semicylindrical => {
                (sensor.normal.normalize_or_zero().reject_from(up), SECTORS_OF_A_CIRCLE / 2)
            }
        };
        require(
            middle.length() > 1e-3,
            "a semi-cylinder must face sideways, and not up or down; say which way it is facing",
        )?;
        let width = TAU / f64::from(SECTORS_OF_A_CIRCLE);
        let sector = |index: u32| Sensor {
            normal: DQuat::from_axis_angle(up, width * (f64::from(index) - f64::from(count - 1) / 2.0))
                * middle,
            response: Response::Swept((up * width).as_vec3()),
            ..sensor
        };
        Ok((0..count).map(sector).collect())
    }
}
