//! Sensors, their readings and their years, as the columns of tables.

use std::path::PathBuf;
use std::sync::Arc;

use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyDict};
use serde_json::Value;

use super::arrays::{bytes, rows};
use super::errors::{failed, invalid};
use super::options::Options;
use super::scenes::Scene;
use super::work::{self, Runner};
use crate::{Annual, AnnualResults, Grid, Meter, Sensor, SensorKind, Weather, limits};

#[pyclass(frozen, module = "relume._core")]
pub(super) struct Points(Arc<crate::Points>);

#[pymethods]
impl Points {
    /// From rows of a position and a normal, or of a position alone, which then faces up.
    #[staticmethod]
    fn of_array(scene: &Scene, array: &Bound<PyAny>, has_normals: bool) -> PyResult<Self> {
        limits::SENSORS.require(array.len()? as f64)?;
        let triples: Vec<[f64; 3]> = rows::<f64, 3, _>(array)?;
        let sensor = |row: &[[f64; 3]]| Sensor::new(row[0], row.get(1).copied().unwrap_or(scene.0.up.into()));
        let sensors: Vec<Sensor> = triples.chunks(1 + usize::from(has_normals)).map(sensor).collect();
        Ok(Self(crate::Points::new(&sensors).into()))
    }

    #[staticmethod]
    fn load(scene: &Scene, path: PathBuf) -> PyResult<Self> {
        Ok(Self(crate::Points::load(path, &scene.0)?.into()))
    }

    #[staticmethod]
    fn of_scene(scene: &Scene) -> PyResult<Self> {
        let points = crate::Points::of_scene(&scene.0);
        Ok(Self(
            points.ok_or_else(|| invalid("the scene has no sensor grids of its own; give `points`"))?.into(),
        ))
    }

    #[staticmethod]
    fn of_grid(scene: &Scene, options: Bound<PyDict>) -> PyResult<Self> {
        let (options, scene) = (Options::new(options), Arc::clone(&scene.0));
        let mut grid = match (options.get("plane")?, options.get::<String>("surface")?) {
            (Some(height), None) => Grid::plane(height),
            (None, Some(name)) => Grid::surface(&name),
            _ => return Err(invalid("give a grid either a `plane` or a `surface`")),
        };
        (grid.spacing, grid.other_side) = (options.get("spacing")?, options.need("other_side")?);
        (grid.offset, grid.margin) = (options.need("offset")?, options.need("margin")?);
        work::run(options.py(), move || Ok(Self(grid.points(&scene)?.into())))
    }
}

/// The columns of the CSV that has these `rows`, in metres: a buffer for numbers, and else a list of strings.
fn columns<'py, Title: AsRef<str>>(
    py: Python<'py>,
    points: &crate::Points,
    rows: impl Iterator<Item = Vec<(Title, Value)>>,
) -> PyResult<Bound<'py, PyDict>> {
    let mut columns: Vec<(String, Vec<f64>, Vec<String>)> = Vec::new();
    for (index, (row, sensor)) in rows.zip(points.sensors()).enumerate() {
        for (place, (title, value)) in row.into_iter().enumerate() {
            let title = title.as_ref();
            if columns.get(place).is_none() {
                columns.push((title.into(), Vec::new(), Vec::new()));
            }
            let (_, numbers, words) = &mut columns[place];
            match value {
                Value::String(word) => {
                    words.resize(index, String::new());
                    words.push(word);
                }
                _ => {
                    numbers.push(sensor.position().get(place).copied().or(value.as_f64()).unwrap_or(f64::NAN))
                }
            }
        }
    }
    let table = PyDict::new(py);
    for (title, numbers, mut words) in columns {
        if numbers.is_empty() {
            words.resize(points.sensors().len(), String::new());
            table.set_item(title, words)?;
        } else {
            table.set_item(title, bytes(py, &numbers))?;
        }
    }
    Ok(table)
}

#[pyclass(frozen, module = "relume._core")]
pub(super) struct Readings(Arc<crate::Readings>);

#[pymethods]
impl Readings {
    #[new]
    fn new(scene: &Scene, points: &Points, options: Bound<PyDict>) -> PyResult<Self> {
        let (options, scene, points) = (Options::new(options), Arc::clone(&scene.0), Arc::clone(&points.0));
        let kinds = [
            ("planar", SensorKind::Planar),
            ("cylindrical", SensorKind::Cylindrical),
            ("semicylindrical", SensorKind::Semicylindrical),
        ];
        let meter = Meter {
            method: options.method()?,
            tolerance: options.need("tolerance")?,
            time: options.get("time")?,
            seed: options.need("seed")?,
            daylight_factor: options.need("daylight_factor")?,
            kind: options.choice("sensor", &kinds)?.unwrap_or_default(),
            ..Meter::default()
        };
        Runner::of(&options)?
            .run(options.py(), move |watch| Ok(Self(meter.measure(&scene, &points, &**watch)?.into())))
    }

    fn columns<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        columns(py, &self.0.points, (0..self.0.values().len()).map(|index| self.0.row(index)))
    }

    /// As JSON.
    fn summary(&self) -> PyResult<String> {
        serde_json::to_string(&self.0.summary()).map_err(failed)
    }

    fn warnings(&self) -> Vec<String> {
        self.0.warnings().into()
    }

    fn save(&self, py: Python, path: PathBuf) -> PyResult<()> {
        let readings = Arc::clone(&self.0);
        work::run(py, move || readings.save(path))
    }
}

/// The results for one weather file.
#[pyclass(frozen, module = "relume._core")]
pub(super) struct Year {
    results: Arc<AnnualResults>,
    points: Arc<crate::Points>,
    #[pyo3(get)]
    warnings: Vec<String>,
}

impl Year {
    fn year(&self) -> &crate::Year {
        &self.results.years()[0]
    }
}

#[pymethods]
impl Year {
    #[new]
    fn new(scene: &Scene, points: &Points, options: Bound<PyDict>) -> PyResult<Self> {
        let (options, scene, points) = (Options::new(options), Arc::clone(&scene.0), Arc::clone(&points.0));
        let annual = Annual {
            occupied: options.need("occupied")?,
            threshold: options.need("threshold")?,
            useful: options.need("useful")?,
            north: options.get("north")?,
            blinds: options.need("blinds")?,
            hourly: options.need("hourly")?,
            tolerance: options.need("tolerance")?,
            time: options.get("time")?,
            seed: options.need("seed")?,
            ..Annual::default()
        };
        let path: PathBuf = options.need("weather")?;
        Runner::of(&options)?.run(options.py(), move |watch| {
            let weather = [Weather::load(path)?];
            let results = Arc::new(annual.run(&scene, &points, &weather, &**watch)?);
            Ok(Self { warnings: [weather[0].warnings(), results.warnings()].concat(), results, points })
        })
    }

    fn columns<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        columns(py, &self.points, self.results.rows(self.year()))
    }

    /// As JSON: all sensors together, and then each room.
    fn rooms(&self) -> String {
        let rooms = [&self.year().overall].into_iter().chain(&self.year().rooms);
        Value::from_iter(rooms.map(|room| room.figures())).to_string()
    }

    /// The lux of each sensor in turn. `None` if they were not kept.
    fn hourly<'py>(&self, py: Python<'py>) -> Option<Bound<'py, PyByteArray>> {
        let all = (0..self.year().sensors.len())
            .map(|sensor| self.year().lux(sensor).filter(|lux| !lux.is_empty()));
        Some(bytes(py, &all.collect::<Option<Vec<_>>>()?.concat()))
    }

    fn save(&self, py: Python, path: PathBuf) -> PyResult<()> {
        let results = Arc::clone(&self.results);
        work::run(py, move || results.save(path))
    }
}
