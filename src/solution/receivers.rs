//! The places where light is wanted, and the importance of surfaces to them.

use std::time::Instant;

use glam::{DVec3, Vec2, Vec3, Vec4, Vec4Swizzles};
use rayon::prelude::*;

use crate::camera::{PixelCone, View};
use crate::error::{Result, require};
use crate::geometry::{Ray, SurfacePoint};
use crate::material::Lobe;
use crate::math::{Ball, quantile, require_place};
use crate::path::Walk;
use crate::radiosity::Probe;
use crate::sampling::{Purpose, Sampler, Seed};
use crate::scene::Scene;
use crate::world::PrimitiveSide;

/// A point at which irradiance is wanted: on a surface or in mid-air. It casts no shadow.
#[derive(Clone, Copy, Debug)]
pub struct Sensor {
    pub(crate) position: DVec3,
    pub(crate) normal: DVec3,
    pub(crate) response: Response,
}

/// What a sensor makes of the light around it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Response {
    #[default]
    Planar,
    /// Without the light that comes straight from a source.
    Indirect,
    /// The mean while it turns through a sector of a cylinder: this is the axis, times the angle in radians.
    Swept(Vec3),
}

impl Sensor {
    /// A sensor at `position`, in metres, that faces along `normal`.
    pub fn new(position: [f64; 3], normal: [f64; 3]) -> Self {
        Self { position: position.into(), normal: normal.into(), response: Response::Planar }
    }

    /// In metres.
    pub fn position(&self) -> [f64; 3] {
        self.position.into()
    }

    /// The way that it faces, as it was given.
    pub fn normal(&self) -> [f64; 3] {
        self.normal.into()
    }

    /// The sensor in the traced space. One that lies in a surface, up to rounding, is put on top of it.
    pub(crate) fn place(&self, scene: &Scene) -> Result<SurfacePoint> {
        require_place(self.position)?;
        require(self.normal.try_normalize().is_some(), "a sensor needs a direction to face")?;
        let (position, normal) =
            ((self.position - scene.centre).as_vec3(), self.normal.normalize().as_vec3());
        let doubt = scene.world.rounding_at(position);
        let down = Ray { origin: position + normal * doubt, direction: -normal, t_max: 2.0 * doubt };
        let position = match scene.world.intersect(&down) {
            Some(ground) => down.at(ground.distance) + ground.point.normal * (2.0 * ground.point.clearance),
            None => position,
        };
        Ok(SurfacePoint::free(position, normal, 0.0))
    }
}

/// One place where light is wanted.
#[derive(Clone, Copy)]
pub(crate) enum Receiver {
    /// The radiance along a camera's ray.
    Ray(Ray),
    /// The irradiance of a surface, or of a sensor that has no side.
    Point(SurfacePoint, Option<PrimitiveSide>),
}

#[derive(Clone)]
pub(crate) enum Receivers {
    Views(Vec<View>),
    Sensors(Vec<SurfacePoint>),
    /// A fair sample of so many texels.
    Texels {
        points: Vec<SurfacePoint>,
        texels: u64,
    },
}

impl Receivers {
    pub fn of_sensors(scene: &Scene, sensors: &[Sensor]) -> Result<Self> {
        require(!sensors.is_empty(), "there must be at least one sensor")?;
        sensors.iter().map(|sensor| sensor.place(scene)).collect::<Result<_>>().map(Self::Sensors)
    }

    /// That of the first view. Other receivers see no gloss.
    pub fn pixel_cone(&self) -> PixelCone {
        if let Self::Views(views) = self { views[0].pixel_cone() } else { PixelCone::default() }
    }

    /// Picks one with `u.z`, and the ray of a view with the rest of `u`.
    pub fn sample(&self, u: Vec4) -> Receiver {
        match self {
            Self::Views(views) => {
                let along = u.z * views.len() as f32;
                let view = &views[(along as usize).min(views.len() - 1)];
                let raster = u.xy() * Vec2::new(view.size[0] as f32, view.size[1] as f32);
                Receiver::Ray(view.ray(raster, u.zw().with_x(along.fract())))
            }
            Self::Sensors(points) | Self::Texels { points, .. } => {
                Receiver::Point(points[((u.z * points.len() as f32) as usize).min(points.len() - 1)], None)
            }
        }
    }
}

/// Importance probes (importons): the surfaces from which light reaches the receivers, found by walking back from
/// them.
pub(super) struct Importance {
    pub probes: Vec<Probe>,
    /// On one thread. Only a time budget may depend on it.
    pub seconds_per_ray: f64,
}

impl Importance {
    /// Where gather rays end counts as 1, each bounce after that as half as much, and what is seen directly
    /// as `seen_weight`.
    pub fn trace(scene: &Scene, receivers: &Receivers, paths: u64, seen_weight: f32, seed: Seed) -> Self {
        const BATCH: u64 = 256;
        const MAX_BOUNCES: u32 = 16;
        let trace_batch = |batch: u64| {
            let (start, mut rays, mut probes) = (Instant::now(), 0u32, Vec::new());
            for index in batch * BATCH..(batch + 1) * BATCH {
                let mut sampler = Sampler::new(seed.of(Purpose::Importance), index);
                let u = sampler.draw();
                let (ray, is_gather) = match receivers.sample(u) {
                    Receiver::Ray(ray) => (ray, false),
                    Receiver::Point(point, _) => (point.ray(point.cosine_direction(u.xy())), true),
                };
                let mut non_specular_bounces = i32::from(is_gather);
                let first = if is_gather {
                    scene.world.trace(&ray)
                } else {
                    scene.world.trace_camera_ray(&ray, seed, index)
                };
                Walk::SURVEY.run(&scene.world, ray, first, &mut sampler, |visit, _| {
                    rays += 1;
                    non_specular_bounces +=
                        i32::from(visit.last_lobe().is_some_and(|lobe| lobe != Lobe::Specular));
                    let weight = if non_specular_bounces == 0 {
                        seen_weight
                    } else {
                        0.5f32.powi(non_specular_bounces - 1)
                    };
                    let diffuse = visit.hit.filter(|hit| hit.object.material.is_diffuse());
                    probes.extend(diffuse.map(|hit| Probe {
                        position: hit.point.position,
                        side: hit.side,
                        weight,
                    }));
                    non_specular_bounces < 4 && visit.state.bounces < MAX_BOUNCES
                });
            }
            (probes, start.elapsed().as_secs_f64() / f64::from(rays))
        };
        let (probes, mut times): (Vec<Vec<Probe>>, Vec<f64>) =
            (0..paths.div_ceil(BATCH)).into_par_iter().map(trace_batch).unzip();
        // The fastest batch had warm caches, as the render will.
        Self { probes: probes.concat(), seconds_per_ray: quantile(&mut times, 0.0).unwrap_or_default() }
    }

    /// The probes that the camera sees, if they were given no weight.
    pub fn seen(&self) -> impl Iterator<Item = &Probe> {
        self.probes.iter().filter(|probe| probe.weight == 0.0)
    }

    /// A ball around nearly all of the probes. A vast ground plane does not widen it.
    pub fn focus(&self, scene: &Scene) -> Ball {
        let over_probes = |value: &dyn Fn(Vec3) -> f32, fraction| {
            quantile(&mut self.probes.iter().map(|probe| value(probe.position)).collect::<Vec<_>>(), fraction)
        };
        let ball = || {
            let centre = Vec3::new(
                over_probes(&|p| p.x, 0.5)?,
                over_probes(&|p| p.y, 0.5)?,
                over_probes(&|p| p.z, 0.5)?,
            );
            Some(Ball { centre, radius: 1.4 * over_probes(&|position| position.distance(centre), 0.85)? })
        };
        ball().filter(|ball| ball.radius > 1e-6 * scene.world.ball().radius).unwrap_or(scene.world.ball())
    }
}
