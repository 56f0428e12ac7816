//! Pictures as buffers and as files.

use std::path::PathBuf;
use std::sync::Arc;

use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyBytes, PyDict};

use super::arrays::bytes;
use super::errors::failed;
use super::work;

#[pyclass(frozen, module = "relume._core")]
pub(super) struct Picture(pub Arc<crate::Picture>);

#[pymethods]
impl Picture {
    fn size(&self) -> [u32; 2] {
        self.0.size()
    }

    fn pixels<'py>(&self, py: Python<'py>) -> Bound<'py, PyByteArray> {
        bytes(py, self.0.pixels())
    }

    /// The buffer of each, by its name.
    fn passes<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let all = PyDict::new(py);
        if let Some(passes) = self.0.passes() {
            all.set_item("alpha", bytes(py, passes.alpha()))?;
            all.set_item("albedo", bytes(py, passes.albedo()))?;
            all.set_item("normal", bytes(py, passes.normal()))?;
            all.set_item("depth", bytes(py, passes.depth()))?;
            all.set_item("object", bytes(py, passes.object()))?;
        }
        Ok(all)
    }

    fn object_names(&self) -> Vec<String> {
        self.0.passes().map(|passes| passes.object_names().into()).unwrap_or_default()
    }

    /// Its width and height as a screen shows it, which a legend adds to, and its RGB bytes.
    fn shown<'py>(&self, py: Python<'py>) -> PyResult<([u32; 2], Bound<'py, PyByteArray>)> {
        let picture = Arc::clone(&self.0);
        let image = work::run(py, move || Ok(picture.shown()))?;
        Ok((image.dimensions().into(), bytes(py, image.as_raw())))
    }

    fn png<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyBytes>> {
        let picture = Arc::clone(&self.0);
        Ok(PyBytes::new(py, &work::run(py, move || picture.encoded("picture.png".as_ref()))?))
    }

    fn save(&self, py: Python, path: PathBuf) -> PyResult<()> {
        let picture = Arc::clone(&self.0);
        work::run(py, move || picture.save(path))
    }

    /// As JSON.
    fn statistics(&self) -> PyResult<String> {
        serde_json::to_string(self.0.statistics()).map_err(failed)
    }

    fn warnings(&self) -> Vec<String> {
        self.0.warnings().into()
    }
}
