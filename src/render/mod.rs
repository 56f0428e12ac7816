//! Turns a solution into pictures and measurements, by following rays back from the receivers.

mod exposure;
mod eye_path;
mod film;
mod gather;
mod measure;
mod noise;
mod passes;
mod picture;
mod tracers;

pub use measure::Irradiance;
pub use picture::Picture;

use self::eye_path::{EyePath, Vertex};
use self::gather::Gather;
use crate::photon::CausticMap;
use crate::settings::Method;
use crate::solution::Solution;

/// The solution's method, ready for one pass.
struct Integrator<'a> {
    solution: &'a Solution<'a>,
    caustics: Option<CausticMap<'a>>,
}

impl<'a> Integrator<'a> {
    fn for_pass(solution: &'a Solution<'a>, pass: u64) -> Self {
        Self { solution, caustics: solution.caustics.as_ref().map(|caustics| caustics.map(pass)) }
    }

    /// Adds to `path` the light that leaves `vertex` along it, apart from what the vertex emits.
    fn follow(&self, path: &mut EyePath<'a>, vertex: Vertex<'a>) {
        let Solution { patches, smoothing, global_map, .. } = self.solution;
        match (self.solution.settings.method, patches.as_ref().zip(smoothing.as_ref())) {
            (Method::Whitted, _) => tracers::whitted(path, vertex),
            (Method::Path, _) => tracers::path(path, vertex),
            (Method::Radiosity, Some((patches, smoothing))) => {
                tracers::radiosity(path, vertex, patches, smoothing)
            }
            _ => {
                let (patches, global_map, caustics) =
                    (patches.as_ref(), global_map.as_ref(), self.caustics.as_ref());
                Gather { patches, global_map, caustics }.follow(path, vertex);
            }
        }
    }
}
