//! The Python module `relume._core`. It is private to the package in `src/python`, which has the documented API and
//! hands over arrays of the right type and shape.

mod arrays;
mod builder;
mod cameras;
mod errors;
mod lights;
mod materials;
mod numbers;
mod options;
mod pictures;
mod scenes;
mod shapes;
mod solutions;
mod work;

use pyo3::prelude::*;

#[pymodule]
mod _core {
    use std::ffi::OsString;
    use std::path::PathBuf;
    use std::process::ExitCode;
    use std::time::{Duration, Instant};

    use pyo3::prelude::*;

    #[pymodule_export]
    use super::{
        builder::Builder,
        cameras::Camera,
        lights::Light,
        materials::{Material, Texture},
        numbers::{Points, Readings, Year},
        pictures::Picture,
        scenes::{File, Scene},
        shapes::Shape,
        solutions::Solution,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// Runs the command, which has been running for so many seconds, and returns its exit status.
    #[pyfunction]
    fn main(py: Python, arguments: Vec<OsString>, spent: f64, program: PathBuf) -> u8 {
        let (now, spent) = (Instant::now(), Duration::try_from_secs_f64(spent).unwrap_or_default());
        let status =
            py.detach(|| crate::cli::run(arguments, now.checked_sub(spent).unwrap_or(now), Some(program)));
        (0..=u8::MAX).find(|&code| ExitCode::from(code) == status).unwrap_or(1)
    }
}
