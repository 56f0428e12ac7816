//! Cameras.

use glam::DVec3;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use super::options::Options;
use crate::camera::{Filter, Lens, Projection, upright};

#[pyclass(frozen, module = "relume._core")]
pub(super) struct Camera {
    camera: crate::Camera,
    has_own_up: bool,
}

impl Camera {
    /// In a scene where `up` points up.
    pub fn placed(&self, up: DVec3) -> crate::Camera {
        let camera = self.camera.clone();
        if self.has_own_up {
            camera
        } else {
            crate::Camera { up: upright(camera.target - camera.position, up), ..camera }
        }
    }
}

#[pymethods]
impl Camera {
    #[new]
    fn new(options: Bound<PyDict>) -> PyResult<Self> {
        let options = Options::new(options);
        let (field_of_view, up) = (options.need("fov")?, options.get::<[f64; 3]>("up")?);
        let mut camera =
            crate::Camera::look_at(options.need("position")?, options.need("look_at")?, field_of_view);
        let projections = [
            ("perspective", camera.projection),
            ("orthographic", Projection::Orthographic { height: options.need("height")? }),
            ("fisheye", Projection::Fisheye { field_of_view }),
            ("panorama", Projection::Panorama),
        ];
        camera.projection = options.choice("projection", &projections)?.unwrap_or(camera.projection);
        camera.up = up.map_or(camera.up, DVec3::from);
        (camera.name, camera.size, camera.clip) =
            (options.need("name")?, options.need("size")?, options.need("clip")?);
        camera.shift = options.need::<[f64; 2]>("shift")?.into();
        let radius = options.need::<f64>("aperture")? / 2.0;
        let focus = options.or("focus", camera.position.distance(camera.target))?;
        camera.lens = (radius != 0.0).then_some(Lens { radius, focus });
        if let Some(deviation) = options.get::<f32>("blur")? {
            camera.filter = Filter::Gaussian { deviation, radius: 3.0 * deviation };
        }
        camera.validate()?;
        Ok(Self { camera, has_own_up: up.is_some() })
    }
}
