//! Starts an eye path, and hands it to the solution's method.

use std::f32::consts::PI;

use glam::UVec2;

use super::eye_path::EyePath;
use super::gather::Gather;
use super::{first_hit, tracers};
use crate::camera::View;
use crate::film::{FirstHit, Layer, Sample, SampleKind};
use crate::geometry::{Ray, SurfacePoint};
use crate::math::Rgb;
use crate::path::Vertex;
use crate::photon::CausticMap;
use crate::sampling::{Purpose, Sampler, Seed};
use crate::settings::{Method, Quantity, Technique};
use crate::solution::LightSolution;
use crate::world::{Intersection, PrimitiveSide};

/// A solution, with the caustic map of one pass.
#[derive(Clone, Copy)]
pub(crate) struct Integrator<'a> {
    pub solution: &'a LightSolution,
    pub caustics: Option<&'a CausticMap>,
}

impl<'a> Integrator<'a> {
    /// For sample `index` of a pixel or a texel.
    #[inline(always)]
    pub fn sampler(&self, pixel: UVec2, index: u64) -> Sampler {
        match self.solution.settings.uses(Technique::SharedSequences) {
            true => Sampler::for_pixel(self.solution.seed.of(Purpose::Tiles), pixel, index),
            false => Sampler::new(self.stream(pixel), index),
        }
    }

    /// For what else is left to chance in one pixel.
    #[inline]
    fn stream(&self, pixel: UVec2) -> Seed {
        self.solution.seed.of(Purpose::Pixels).child(u64::from(pixel.y) << 32 | u64::from(pixel.x))
    }

    /// Sample `index` of the radiance in a `pixel`, or of the irradiance there in a picture of illuminance.
    pub fn sample(&self, view: &View, pixel: UVec2, index: u64, kind: SampleKind) -> Sample {
        let (LightSolution { scene, settings, .. }, stream) = (self.solution, self.stream(pixel));
        let mut sampler = self.sampler(pixel, index);
        let ray = view.pixel_ray(pixel, sampler.draw());
        let wants_passes = kind.camera && settings.has_passes();
        // With a sequence of its own, so that passes leave the light as it is.
        let on_surface = |hit: &Intersection| {
            first_hit::on_surface(scene, hit, ray.direction, Sampler::new(stream.child(0), index))
        };
        if settings.false_color == Some(Quantity::Illuminance) {
            return self.first_opaque(ray, stream, index).map_or_else(Sample::default, |hit| Sample {
                first_hit: if wants_passes { on_surface(&hit) } else { FirstHit::default() },
                ..self.irradiance(sampler, hit.point, hit.side, kind)
            });
        }
        let mut path = EyePath::new(scene, sampler, scene.world.medium_at(ray.origin));
        (path.wants_parts, path.hides_sky) = (settings.layers, settings.transparent);
        let arrival = path.start(&ray, stream, index);
        if wants_passes {
            path.sample.first_hit = arrival
                .as_ref()
                .map_or_else(|| first_hit::in_the_open(scene, &ray), |own| on_surface(&own.hit));
        }
        path.sample.origins.emitted = path.sample.layers[Layer::Unfiltered as usize];
        if let Some(arrival) = arrival {
            let mut vertex = path.vertex_at(&arrival);
            self.follow(&mut path, &mut vertex, kind);
        }
        path.sample
    }

    /// The first surface along a camera's `ray` that lets no light through.
    #[cold]
    pub fn first_opaque(&self, ray: Ray, pixel: Seed, index: u64) -> Option<Intersection<'a>> {
        let world = &self.solution.scene.world;
        let mut hits = world.hits_along(world.trace_camera_ray(&ray, pixel, index), ray.direction).take(64);
        hits.find(|hit| !hit.object.material.traits().transmits)
    }

    /// A sample of the irradiance of a surface.
    #[inline(never)]
    pub fn irradiance(
        &self,
        sampler: Sampler,
        point: SurfacePoint,
        side: PrimitiveSide,
        kind: SampleKind,
    ) -> Sample {
        let scene = &self.solution.scene;
        let mut path = EyePath::new(scene, sampler, scene.world.medium_at(point.lifted()));
        (path.state.throughput, path.baked_light) = (Rgb::splat(PI), self.solution.settings.baked_light);
        self.follow_from_sensor(&mut path, &mut Vertex { side: Some(side), ..Vertex::sensor(point) }, kind);
        path.sample
    }

    /// One copy of `follow` for all that is no camera ray, since each copy is large and slow to compile.
    #[inline(never)]
    pub(super) fn follow_from_sensor(
        &self,
        path: &mut EyePath<'a>,
        vertex: &mut Vertex<'a>,
        kind: SampleKind,
    ) {
        self.follow(path, vertex, kind);
    }

    /// Adds to `path` the light that leaves `vertex` along it, apart from what the vertex emits.
    #[inline(always)]
    fn follow(&self, path: &mut EyePath<'a>, vertex: &mut Vertex<'a>, kind: SampleKind) {
        let LightSolution { scene, settings, patches, smoothing, global_map, sky_guide, .. } = self.solution;
        match (settings.method, patches.as_ref().zip(smoothing.as_deref())) {
            (Method::Whitted, _) => {
                tracers::whitted(path, *vertex, settings.depth.or(scene.presentation.depth))
            }
            (Method::Path, _) => tracers::path(path, *vertex),
            (Method::Radiosity, Some((patches, smoothing))) => {
                tracers::radiosity(path, *vertex, patches, smoothing)
            }
            _ => {
                path.sky_guide = sky_guide.as_ref();
                let gather = Gather {
                    patches: patches.as_ref(),
                    global_map: global_map.as_ref(),
                    caustics: self.caustics,
                    pixel_cone: settings.uses(Technique::WideGloss).then_some(self.solution.pixel_cone),
                };
                gather.follow(path, vertex, kind);
            }
        }
    }
}
