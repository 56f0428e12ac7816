//! Turns a solution into pictures and measurements, by following rays back from the receivers.

pub(crate) mod exposure;
mod eye_path;
mod film;
mod gather;
mod gouraud;
mod noise;
mod parts;
mod passes;
mod picture;
mod plan;
mod rounds;
mod sample;
mod sensing;
mod sharing;
mod tracers;

pub(crate) use parts::Part;
pub use picture::Picture;
pub(crate) use sensing::{Audit, Sensing, Station};

use std::f32::consts::PI;

use glam::UVec2;

use self::eye_path::{EyePath, Vertex};
use self::gather::Gather;
use self::sample::{Halves, Layer, Sample};
use crate::geometry::Ray;
use crate::math::Rgb;
use crate::photon::CausticMap;
use crate::sampling::{Purpose, Sampler, Seed};
use crate::scene::Meeting;
use crate::settings::{Method, Quantity};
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

    fn sample(&self, pixel: UVec2, index: u32, halves: Halves) -> Sample {
        let stream =
            self.solution.seed.of(Purpose::Pixels).child(u64::from(pixel.y) << 32 | u64::from(pixel.x));
        let (scene, mut sampler) = (self.solution.scene, Sampler::new(stream, index.into()));
        let ray = self.solution.view.pixel_ray(pixel, sampler.draw());
        let mut path = EyePath::new(scene, sampler, scene.medium_at(ray.origin));
        path.is_taken_apart = self.solution.settings.layers;
        if self.solution.settings.false_color == Some(Quantity::Illuminance) {
            return self.illuminance(path, ray, stream, index, halves);
        }
        let arrival = path.start(&ray, stream, index.into());
        path.sample.origins.emitted = path.sample.layers[Layer::Own as usize];
        if let Some(arrival) = arrival {
            self.follow(&mut path, &mut arrival.vertex(), halves);
        }
        path.sample
    }

    /// The irradiance of the first surface along `ray` that lets no light through.
    #[cold]
    fn illuminance(
        &self,
        mut path: EyePath<'a>,
        ray: Ray,
        pixel: Seed,
        index: u32,
        halves: Halves,
    ) -> Sample {
        let scene = self.solution.scene;
        let onward = |last: &Meeting| scene.trace(&last.point.ray(ray.direction));
        let mut meetings = std::iter::successors(scene.look(&ray, pixel, index.into()), onward).take(64);
        if let Some(Meeting { point, site, distance, .. }) =
            meetings.find(|met| !met.object.material.traits().transmits)
        {
            (path.medium, path.throughput.value) = (scene.medium_at(point.lifted()), Rgb::splat(PI));
            self.follow(
                &mut path,
                &mut Vertex { site: Some(site), distance, ..Vertex::sensor(point) },
                halves,
            );
        }
        path.sample
    }

    /// Adds to `path` the light that leaves `vertex` along it, apart from what the vertex emits.
    #[inline(always)]
    fn follow(&self, path: &mut EyePath<'a>, vertex: &mut Vertex<'a>, halves: Halves) {
        let Solution { patches, smoothing, global_map, .. } = self.solution;
        match (self.solution.settings.method, patches.as_ref().zip(smoothing.as_ref())) {
            (Method::Whitted, _) => tracers::whitted(path, *vertex, self.solution.presentation.depth),
            (Method::Path, _) => tracers::path(path, *vertex),
            (Method::Radiosity, Some((patches, smoothing))) => {
                tracers::radiosity(path, *vertex, patches, smoothing)
            }
            _ => {
                let (patches, global_map, caustics) =
                    (patches.as_ref(), global_map.as_ref(), self.caustics.as_ref());
                path.windows = self.solution.windows.as_ref();
                Gather { patches, global_map, caustics }.follow(path, vertex, halves);
            }
        }
    }
}
