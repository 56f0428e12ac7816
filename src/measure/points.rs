//! The places to measure at.

use std::io::Read;
use std::path::Path;

use glam::DVec3;

use crate::chart::Axis;
use crate::error::{Error, Result};
use crate::import::points::{self, Point};
use crate::scene::Scene;
use crate::scene::brief::SensorGrid;
use crate::solution::Sensor;

/// Sensors in order: from code, from a file, or on a [`Grid`](crate::Grid).
#[derive(Clone, Debug)]
pub struct Points {
    pub(crate) list: Vec<Point>,
    /// The length of the unit that they are written in, in metres.
    pub(super) unit: f64,
    pub(crate) layout: Option<Layout>,
}

/// Where the points of a grid lie on its plan.
#[derive(Clone, Debug)]
pub(crate) struct Layout {
    /// Columns and rows.
    pub size: [usize; 2],
    /// The cell of each point, row by row from the bottom left.
    pub cells: Vec<usize>,
    /// To the right and up.
    pub axes: [Axis; 2],
}

impl Points {
    /// These `sensors`.
    pub fn new(sensors: &[Sensor]) -> Self {
        let point = |sensor: &Sensor| Point { position: sensor.position, normal: sensor.normal, name: None };
        Self { list: sensors.iter().map(point).collect(), unit: 1.0, layout: None }
    }

    /// The sensors that came with `scene`, as those of a Honeybee model do, each with the name of its grid. `None` if it
    /// has none.
    pub fn of_scene(scene: &Scene) -> Option<Self> {
        let sensors =
            scene.brief.grids.iter().flat_map(|grid| grid.sensors.iter().map(move |sensor| (grid, sensor)));
        let point = |(grid, &(position, normal)): (&SensorGrid, &(DVec3, DVec3))| Point {
            // Without the digits that the way through metres has added.
            position: (position / scene.unit * 1e9).round() / 1e9,
            normal,
            name: Some(grid.name.clone()),
        };
        let list: Vec<Point> = sensors.map(point).collect();
        (!list.is_empty()).then_some(Self { list, unit: scene.unit, layout: None })
    }

    /// Reads `x y z nx ny nz` from each line of a file, in the unit of `scene`. CSV as a spreadsheet saves it will
    /// do too.
    ///
    /// # Errors
    /// [`Error::Input`], with the file, the line and the cause.
    pub fn load(path: impl AsRef<Path>, scene: &Scene) -> Result<Self> {
        let path = path.as_ref();
        Self::read(std::fs::File::open(path).map_err(|cause| Error::unreadable(path, cause))?, path, scene)
    }

    /// As [`Points::load`], from a stream that messages call `name`.
    ///
    /// # Errors
    /// [`Error::Input`].
    pub fn read(mut source: impl Read, name: impl AsRef<Path>, scene: &Scene) -> Result<Self> {
        let (name, mut bytes) = (name.as_ref(), Vec::new());
        source.read_to_end(&mut bytes).map_err(|cause| Error::unreadable(name, cause))?;
        Ok(Self { list: points::parse(&bytes, name, scene.unit)?, unit: scene.unit, layout: None })
    }

    /// The same places, all facing along `normal`.
    #[must_use]
    pub fn facing(mut self, normal: [f64; 3]) -> Self {
        self.list.iter_mut().for_each(|point| point.normal = normal.into());
        self
    }

    /// In their order.
    pub fn sensors(&self) -> impl ExactSizeIterator<Item = Sensor> {
        let in_metres = |position: DVec3| (position * self.unit).into();
        self.list.iter().map(move |point| Sensor::new(in_metres(point.position), point.normal.into()))
    }
}
