//! Turns a solution into pictures and measurements, by following rays back from the receivers.

mod edges;
mod entry;
pub(crate) mod exposure;
mod eye_path;
mod film;
mod gather;
mod gouraud;
mod incident;
mod noise;
mod parts;
mod passes;
mod picture;
mod plan;
mod review;
mod rounds;
mod sample;
mod sensing;
mod sharing;
mod shot;
mod stored;
mod subject;
mod tracers;

pub(crate) use parts::Part;
pub use picture::Picture;
pub(crate) use sensing::{Audit, Sensing, Station};
pub use shot::{Checkpoint, Shard, Shot};
pub use stored::Merge;
pub(crate) use stored::{Recipe, Stamp, Word};
pub(crate) use subject::Texels;

use std::f32::consts::PI;

use glam::{UVec2, Vec4Swizzles};

use self::eye_path::{EyePath, Vertex};
use self::gather::Gather;
use self::sample::{Halves, Layer, Sample};
use self::subject::Subject;
use crate::geometry::{Ray, SurfacePoint};
use crate::math::Rgb;
use crate::photon::CausticMap;
use crate::sampling::{Purpose, Sampler, Seed};
use crate::scene::{Meeting, Site};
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

    fn sample(&self, subject: Subject, pixel: UVec2, index: u64, halves: Halves) -> Sample {
        let stream =
            self.solution.seed.of(Purpose::Pixels).child(u64::from(pixel.y) << 32 | u64::from(pixel.x));
        let (scene, mut sampler) = (self.solution.scene, Sampler::new(stream, index));
        let ray = match subject {
            Subject::View(view) => view.pixel_ray(pixel, sampler.draw()),
            Subject::Texels(texels) => {
                let point = texels.point(pixel, sampler.draw().xy());
                return point.map_or_else(Sample::default, |(point, site)| {
                    self.irradiance(sampler, point, site, halves)
                });
            }
        };
        let mut path = EyePath::new(scene, sampler, scene.medium_at(ray.origin));
        path.is_taken_apart = self.solution.settings.layers;
        if self.solution.settings.false_color == Some(Quantity::Illuminance) {
            return self.first_opaque(ray, stream, index).map_or_else(Sample::default, |meeting| {
                self.irradiance(path.sampler, meeting.point, meeting.site, halves)
            });
        }
        let arrival = path.start(&ray, stream, index);
        path.sample.origins.emitted = path.sample.layers[Layer::Own as usize];
        if let Some(arrival) = arrival {
            self.follow(&mut path, &mut arrival.vertex(), halves);
        }
        path.sample
    }

    /// The first surface along `ray` that lets no light through.
    #[cold]
    fn first_opaque(&self, ray: Ray, pixel: Seed, index: u64) -> Option<Meeting<'a>> {
        let scene = self.solution.scene;
        let mut meetings = scene.straight_on(scene.look(&ray, pixel, index), ray.direction).take(64);
        meetings.find(|met| !met.object.material.traits().transmits)
    }

    /// A sample of the irradiance of a surface.
    #[inline(never)]
    fn irradiance(&self, sampler: Sampler, point: SurfacePoint, site: Site, halves: Halves) -> Sample {
        let scene = self.solution.scene;
        let mut path = EyePath::new(scene, sampler, scene.medium_at(point.lifted()));
        path.throughput.value = Rgb::splat(PI);
        self.follow(&mut path, &mut Vertex { site: Some(site), ..Vertex::sensor(point) }, halves);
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
