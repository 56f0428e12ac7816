//! Shapes from arrays.

use pyo3::prelude::*;
use pyo3::types::PyDict;

use super::arrays::rows;
use super::options::Options;
use crate::scene::MeshData;

#[pyclass(frozen, module = "relume._core")]
pub(super) struct Shape(pub crate::Shape);

impl Shape {
    fn checked(py: Python, shape: crate::Shape) -> PyResult<Self> {
        py.detach(|| shape.validate())?;
        Ok(Self(shape))
    }
}

#[pymethods]
impl Shape {
    /// `attributes` holds the arrays that have a row for each position.
    #[staticmethod]
    fn mesh(
        positions: &Bound<PyAny>,
        triangles: &Bound<PyAny>,
        attributes: &Bound<PyDict>,
    ) -> PyResult<Self> {
        let mut mesh = MeshData {
            positions: rows::<f64, 3, _>(positions)?,
            indices: rows::<u32, 3, _>(triangles)?,
            ..MeshData::default()
        };
        for (name, array) in attributes {
            match &*name.to_string() {
                "normals" => mesh.attributes.normals = rows::<f32, 3, _>(&array)?,
                "uvs" => mesh.attributes.uvs = rows::<f32, 2, _>(&array)?,
                "second_uvs" => mesh.attributes.second_uvs = rows::<f32, 2, _>(&array)?,
                _ => mesh.attributes.colors = rows::<f32, 4, _>(&array)?,
            }
        }
        Self::checked(positions.py(), crate::Shape::of_mesh(mesh))
    }

    #[staticmethod]
    fn cuboid(options: Bound<PyDict>) -> PyResult<Self> {
        let options = Options::new(options);
        Self::checked(options.py(), crate::Shape::cuboid(options.need("corner")?, options.need("opposite")?))
    }

    #[staticmethod]
    fn sphere(options: Bound<PyDict>) -> PyResult<Self> {
        let options = Options::new(options);
        Self::checked(options.py(), crate::Shape::sphere(options.need("center")?, options.need("radius")?))
    }
}
