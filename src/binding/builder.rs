//! Collects a scene, within the limits that files have too.

use pyo3::prelude::*;
use pyo3::types::PyDict;

use super::arrays::rows;
use super::cameras::Camera;
use super::lights::Light;
use super::materials::Material;
use super::options::Options;
use super::scenes::{File, Scene};
use super::shapes::Shape;
use super::work;
use crate::error::require;
use crate::{SceneBuilder, limits};

/// What has been added.
#[derive(Clone, Copy, Default)]
struct Counts {
    objects: f64,
    triangles: f64,
    emitting_triangles: f64,
    lights: f64,
}

#[pyclass(module = "relume._core")]
pub(super) struct Builder {
    builder: SceneBuilder,
    counts: Counts,
    cameras: Vec<crate::Camera>,
}

impl Builder {
    fn of(builder: SceneBuilder) -> Self {
        Self { builder, counts: Counts::default(), cameras: Vec::new() }
    }
}

#[pymethods]
impl Builder {
    #[new]
    fn new(options: Bound<PyDict>) -> PyResult<Self> {
        Ok(Self::of(SceneBuilder::with_up(Options::new(options).up()?.unwrap_or_default())))
    }

    #[staticmethod]
    fn of_file(file: &File) -> PyResult<Self> {
        let mut builder = crate::import::Opened::clone(&file.opened).into_builder()?;
        // It is about to differ from its files.
        builder.fingerprint = None;
        Ok(Self::of(builder))
    }

    /// One copy for each of `transforms`, which are the upper three rows of their matrices. Either all are added or none.
    fn add_shape(
        &mut self,
        name: &str,
        shape: &Shape,
        material: &Material,
        transforms: &Bound<PyAny>,
    ) -> PyResult<()> {
        let transforms: Vec<[f64; 4]> = rows::<f64, 4, _>(transforms)?;
        let (transforms, mut counts) = (transforms.as_chunks::<3>().0, self.counts);
        let triangles = transforms.len() as f64 * shape.0.triangle_count() as f64;
        counts.objects += transforms.len() as f64;
        counts.triangles += triangles;
        counts.emitting_triangles += if material.0.emits() { triangles } else { 0.0 };
        limits::OBJECTS.require(counts.objects)?;
        limits::PLACED_TRIANGLES.require(counts.triangles)?;
        limits::EMITTING_TRIANGLES.require(counts.emitting_triangles)?;
        let copies: Vec<crate::Shape> = transforms.iter().map(|&rows| shape.0.instance(rows)).collect();
        copies.iter().try_for_each(crate::Shape::validate)?;
        copies.into_iter().try_for_each(|copy| self.builder.add_shape(name, copy, &material.0).map(drop))?;
        self.counts = counts;
        Ok(())
    }

    fn add_light(&mut self, light: &Light) -> PyResult<()> {
        limits::LIGHTS.require(self.counts.lights + light.count() as f64)?;
        light.add_to(&mut self.builder)?;
        self.counts.lights += light.count() as f64;
        Ok(())
    }

    fn add_camera(&mut self, camera: &Camera) -> PyResult<()> {
        let camera = camera.placed(self.builder.up());
        limits::CAMERAS.require(self.cameras.len() as f64 + 1.0)?;
        let cause =
            format!("there is a camera called `{}` already; give this one another `name`", camera.name);
        require(self.cameras.iter().all(|other| other.name != camera.name), &cause)?;
        self.cameras.push(camera);
        Ok(())
    }

    fn build(&self, py: Python) -> PyResult<Scene> {
        let mut builder = self.builder.clone();
        // It may be for a year of daylight.
        builder.needs_no_light = true;
        // They come before those of a file.
        builder.cameras.splice(..0, self.cameras.iter().cloned());
        work::run(py, move || builder.require_memory().map(|()| Scene(builder.build().into())))
    }
}
