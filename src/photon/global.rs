//! Traces the photons of the global map.

use glam::Vec3;

use super::{Emitter, trace_all};
use crate::error::{Error, Result};
use crate::geometry::SurfacePoint;
use crate::light::LightSample;
use crate::material::{Carrier, Lobe};
use crate::math::Rgb;
use crate::progress::{Monitor, Stage, Ticker};
use crate::sampling::{Purpose, Sampler, Seed, power_heuristic};
use crate::scene::Site;

/// A photon on a surface that has a diffuse lobe.
#[derive(Clone, Copy)]
pub(crate) struct Photon {
    pub position: Vec3,
    pub normal: Vec3,
    /// In lumens, as far as the lobe takes it in.
    pub flux: Vec3,
    pub site: Site,
    pub arrival: Arrival,
}

/// A photon's last bounce.
#[derive(Clone, Copy)]
pub(crate) enum Arrival {
    /// None: it comes straight from a light.
    Direct {
        /// `Emitter::density_beside_pair`, for all the photons emitted.
        density: f32,
        /// What `share_beside_map` leaves of this light.
        unsampled_share: f32,
    },
    /// Off a diffuse lobe, where the photon before it in the list lies.
    Diffuse,
    /// Off a mirror or gloss, through glass, or coloured on its way.
    Specular,
}

/// The share of direct light that is sampled where the global map is read. The map holds the rest: only
/// what a light sample finds far less often than a cosine-weighted ray would, as right beside a large lamp.
pub(crate) fn share_beside_map(point: &SurfacePoint, light: &LightSample) -> f32 {
    power_heuristic(8.0 * light.pdf_solid_angle, light.cosine_pdf(point))
}

/// How far photons are followed.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Reach {
    FirstSurface,
    AllBounces,
}

pub(crate) struct GlobalPhotons {
    /// Path by path, each in order.
    pub photons: Vec<Photon>,
    pub emitted: u64,
}

/// Follows a few photons to their end, and returns how many a path stores on average.
///
/// Fails if light is shut in with nothing to absorb it, which no method could render.
pub(crate) fn survey(emitter: &Emitter, seed: Seed) -> Result<f32> {
    const PATHS: u64 = 512;
    let stored = |index| stored_by_one(emitter, Sampler::new(seed.of(Purpose::Survey), index));
    Ok((0..PATHS).map(stored).sum::<Result<u32>>()? as f32 / PATHS as f32)
}

/// Does not use `Scene::walk`, whose roulette ends even a path that loses nothing.
fn stored_by_one(emitter: &Emitter, mut sampler: Sampler) -> Result<u32> {
    /// At a reflectance of 0.999, one photon in 500 million lasts as long.
    const ENDLESS: u32 = 20_000;
    let Some(emission) = emitter.emit(sampler.draw()) else { return Ok(0) };
    let (mut ray, mut light) = (emission.ray, emission.flux / emission.flux.max_element());
    let (mut stored, mut reflector) = (0, None);
    let mut medium = emitter.scene.medium_at(ray.origin);
    for bounce in 0..ENDLESS {
        let (u, Some(meeting)) = (sampler.draw(), emitter.scene.trace(&ray)) else { return Ok(stored) };
        stored += u32::from(meeting.object.material.is_diffuse());
        // Light that total reflection shuts inside glass is never seen, and does no harm.
        if bounce > ENDLESS / 2 && !meeting.object.material.refracts() {
            reflector = Some(&meeting.object.name);
        }
        let Some(scatter) = meeting.bsdf(ray.direction).sample(u, Carrier::Flux) else { return Ok(stored) };
        light *= emitter.scene.passage(&ray, meeting.distance, medium);
        let survival = (light * scatter.weight).max_element().min(1.0);
        if u.w >= survival || survival.is_nan() {
            return Ok(stored);
        }
        light *= scatter.weight / survival;
        if scatter.direction.dot(meeting.point.normal) < 0.0 {
            medium = medium.beyond(&meeting.object.material, meeting.point.front);
        }
        ray = meeting.point.ray(scatter.direction);
    }
    reflector.map_or(Ok(stored), |name| Err(Error::NoFiniteSolution { object: Some(name.clone()) }))
}

impl GlobalPhotons {
    pub fn trace(
        emitter: &Emitter,
        emitted: u64,
        reach: Reach,
        seed: Seed,
        monitor: &dyn Monitor,
    ) -> Result<Self> {
        let scene = emitter.scene;
        let ticker = Ticker::start(monitor, Stage::Photons, emitted as usize);
        let trace_path = |index, photons: &mut Vec<Photon>| {
            let mut sampler = Sampler::new(seed.of(Purpose::GlobalPhotons), index);
            let Some(emission) = emitter.emit(sampler.draw()) else { return };
            let direct = |point| match emitter.as_sampled(&emission, point) {
                Some(light) => Arrival::Direct {
                    density: emitter.density_beside_pair(point, &light) * emitted as f32,
                    unsampled_share: 1.0 - share_beside_map(point, &light),
                },
                None => Arrival::Direct { density: f32::INFINITY, unsampled_share: 1.0 },
            };
            let first = scene.trace(&emission.ray);
            let first_arrival = first.as_ref().map(|meeting| direct(&meeting.point));
            scene.walk(emission.ray, first, Carrier::Flux, &mut sampler, |visit| {
                if let (Some(meeting), Some(bsdf)) = (&visit.meeting, visit.bsdf)
                    && meeting.object.material.is_diffuse()
                {
                    let share = visit.throughput.value * visit.passage * bsdf.intake(-visit.ray.direction);
                    photons.push(Photon {
                        position: meeting.point.position,
                        normal: meeting.point.normal,
                        flux: (emission.flux * share / emitted as f32).into(),
                        site: meeting.site,
                        arrival: match (visit.last_lobe, first_arrival) {
                            (None, Some(direct)) => direct,
                            (Some(Lobe::Diffuse), _) if visit.passage == Rgb::ONE => Arrival::Diffuse,
                            _ => Arrival::Specular,
                        },
                    });
                }
                reach == Reach::AllBounces
            });
        };
        Ok(Self { photons: trace_all(emitted, trace_path, |paths| ticker.tick(paths))?, emitted })
    }
}
