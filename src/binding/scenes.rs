//! Files that have been read, and the scenes that are made of them.

use std::path::PathBuf;
use std::sync::Arc;

use pyo3::prelude::*;
use pyo3::types::PyDict;

use super::options::Options;
use super::work::{self, Runner};
use crate::import::Opened;
use crate::scene::NO_LIGHT;
use crate::{Lighting, Loader, Unit};

/// It is read once, though a picture and a measurement may need different scenes of it.
#[pyclass(frozen, module = "relume._core")]
pub(super) struct File {
    pub opened: Arc<Opened>,
    path: PathBuf,
    loader: Loader,
}

#[pymethods]
impl File {
    #[new]
    fn new(options: Bound<PyDict>) -> PyResult<Self> {
        let options = Options::new(options);
        let units = [Unit::M, Unit::Cm, Unit::Mm, Unit::In, Unit::Ft].map(|unit| (unit.symbol(), unit));
        let lightings = [("auto", Lighting::Auto), ("uniform", Lighting::Uniform), ("none", Lighting::None)];
        let loader = Loader {
            unit: options.choice("unit", &units)?,
            up: options.up()?,
            lighting: options.choice("lighting", &lightings)?.unwrap_or_default(),
            ..Loader::default()
        };
        let path: PathBuf = options.need("path")?;
        work::run(options.py(), move || Ok(Self { opened: loader.open(&path)?.into(), path, loader }))
    }

    fn warnings(&self) -> Vec<String> {
        self.opened.warnings().into()
    }

    /// Whether its pictures are of another scene than its measurements.
    fn is_staged(&self) -> bool {
        self.opened.is_bare_model() && self.loader.lighting != Lighting::Uniform
    }

    /// For a `purpose`: "picture", "measurement" or "year".
    fn scene(&self, purpose: String, options: Bound<PyDict>) -> PyResult<Scene> {
        let options = Options::new(options);
        let (opened, path, loader) = (Arc::clone(&self.opened), self.path.clone(), self.loader.clone());
        Runner::of(&options)?.run(options.py(), move |_| {
            let opened = Opened::clone(&opened);
            let scene = match &*purpose {
                "picture" => loader.scene_of(opened, &path),
                "measurement" => opened.into_scene(),
                _ => opened.into_unlit_scene(),
            };
            scene.map(|scene| Scene(scene.into()))
        })
    }
}

#[pyclass(frozen, module = "relume._core")]
pub(super) struct Scene(pub Arc<crate::Scene>);

#[pymethods]
impl Scene {
    fn warnings(&self) -> Vec<String> {
        self.0.warnings().into()
    }

    /// For a scene that was built as needing no light.
    fn warnings_of_light(&self) -> Vec<&str> {
        Vec::from_iter(self.0.lights.sources().is_empty().then_some(NO_LIGHT))
    }

    /// What makes a measurement doubtful.
    fn doubts(&self) -> Vec<String> {
        self.0.doubts()
    }

    fn staging(&self) -> Vec<String> {
        self.0.staging().into()
    }

    fn files(&self) -> Vec<PathBuf> {
        self.0.files().into()
    }

    fn cameras(&self) -> Vec<&str> {
        self.0.cameras.iter().map(|camera| &*camera.name).collect()
    }

    fn light_groups(&self) -> Vec<&str> {
        self.0.lights.groups()
    }

    fn summary(&self, py: Python) -> PyResult<String> {
        let scene = Arc::clone(&self.0);
        work::run(py, move || Ok(scene.to_string()))
    }
}
