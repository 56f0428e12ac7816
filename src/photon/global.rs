//! Traces the photons of the global map.

use glam::Vec3;

use super::portal_emitter::{PortalEmitter, is_exempt};
use super::undeviated::Undeviated;
use super::{Emitter, MAX_TILT, trace_all};
use crate::error::Result;
use crate::geometry::SurfacePoint;
use crate::light::LightSample;
use crate::material::{BsdfSample, Lobe};
use crate::math::Rgb;
use crate::path::{Visit, Walk};
use crate::progress::{Monitor, Stage, Ticker};
use crate::sampling::{Purpose, Sampler, Seed, power_heuristic};
use crate::world::{Intersection, PrimitiveSide};

/// Where portals re-emit bounced daylight, one path in this many starts there. It trades the noise of that light
/// against that of the rest. Set by hand.
const PORTAL_PATH_INTERVAL: u64 = 4;

/// A photon on a surface that has a diffuse lobe.
#[derive(Clone, Copy)]
pub(crate) struct Photon {
    pub position: Vec3,
    pub normal: Vec3,
    /// In lumens, as far as the lobe takes it in.
    pub flux: Vec3,
    pub side: PrimitiveSide,
    pub arrival: Arrival,
}

/// A photon's last bounce.
#[derive(Clone, Copy)]
pub(crate) enum Arrival {
    /// None: it comes straight from a light, or is daylight that slabs have not turned.
    Direct {
        /// `Emitter::density_beside_pair`, for all the photons emitted.
        density: f32,
        /// What `share_beside_map` leaves of this light.
        unsampled_share: f32,
    },
    /// Off a diffuse lobe, where the photon before it in the list lies. That one may carry no flux.
    Diffuse,
    /// Off a specular or glossy lobe, or tinted on its way.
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
    /// By diffuse reflection and diffuse transmission.
    DiffuseBounces,
    AllBounces,
}

pub(crate) struct GlobalPhotons {
    /// Path by path, each in order.
    pub photons: Vec<Photon>,
    /// All paths, and those that began at a light.
    pub paths: u64,
    pub emitted: u64,
    pub reach: Reach,
}

impl Photon {
    fn at(hit: &Intersection, flux: Rgb, arrival: Arrival) -> Self {
        let Intersection { point, side, .. } = *hit;
        Self { position: point.position, normal: point.normal, flux: flux.into(), side, arrival }
    }

    /// What a path that set out with `flux` deposits at a `visit`. `first` is its arrival, if it `is_first` to arrive.
    fn left_at(
        visit: &Visit,
        flux: Rgb,
        is_first: bool,
        first: impl FnOnce(&SurfacePoint) -> Arrival,
    ) -> Option<Self> {
        let hit = visit.hit.as_ref().filter(|hit| hit.object.material.is_diffuse())?;
        let arrival = match visit.last_lobe() {
            _ if is_first => first(&hit.point),
            Some(Lobe::Diffuse) if visit.attenuation == Rgb::ONE => Arrival::Diffuse,
            _ => Arrival::Specular,
        };
        // Grazing light that comes straight from a lamp is nearly all left to light samples.
        let intake = match arrival {
            Arrival::Direct { .. } => visit.bsdf?.intake(-visit.ray.direction),
            _ => visit.bsdf?.intake_up_to(MAX_TILT, -visit.ray.direction),
        };
        Some(Self::at(hit, flux * (visit.state.throughput * visit.attenuation * intake), arrival))
    }
}

impl GlobalPhotons {
    /// Of `paths`, some start at the portal emitter.
    pub fn trace(
        emitter: &Emitter,
        paths: u64,
        reach: Reach,
        seed: Seed,
        monitor: &dyn Monitor,
    ) -> Result<Self> {
        let ticker = Ticker::start(monitor, Stage::Photons, paths as usize);
        let portal_emitter = emitter
            .portal_emitter
            .as_ref()
            .filter(|_| reach == Reach::AllBounces && paths >= PORTAL_PATH_INTERVAL);
        let from_portals = portal_emitter.map_or(0, |_| paths / PORTAL_PATH_INTERVAL);
        let tracer = Tracer { emitter, portal_emitter, reach, emitted: paths - from_portals, from_portals };
        let trace_path = |index: u64, photons: &mut Vec<Photon>| match index.checked_sub(tracer.emitted) {
            None => tracer.emit(Sampler::new(seed.of(Purpose::GlobalPhotons), index), photons),
            Some(index) => {
                tracer.portal_emitter(Sampler::new(seed.of(Purpose::PortalPhotons).child(1), index), photons)
            }
        };
        Ok(Self {
            photons: trace_all(paths, trace_path, |paths| ticker.tick(paths))?,
            paths,
            emitted: tracer.emitted,
            reach,
        })
    }
}

struct Tracer<'a> {
    emitter: &'a Emitter,
    portal_emitter: Option<&'a PortalEmitter>,
    reach: Reach,
    /// The paths that start at a light, and at a portal.
    emitted: u64,
    from_portals: u64,
}

impl Tracer<'_> {
    fn emit(&self, mut sampler: Sampler, photons: &mut Vec<Photon>) {
        let (emitter, scene, emitted) = (self.emitter, &*self.emitter.scene, self.emitted as f32);
        let Some(emission) = emitter.emit(sampler.draw()) else { return };
        let mut undeviated =
            Undeviated::new(&scene.lights.sources()[emission.source], emission.ray.direction);
        let direct = |point: &SurfacePoint| match emitter.as_sampled(&emission, point) {
            Some(light) => Arrival::Direct {
                density: emitter.density_beside_pair(point, &light) * emitted,
                unsampled_share: 1.0 - share_beside_map(point, &light),
            },
            None => Arrival::Direct { density: f32::INFINITY, unsampled_share: 1.0 },
        };
        // Bounced daylight ends at a portal, which re-emits it.
        let mut portal_emitter =
            self.portal_emitter.filter(|_| scene.lights.sources()[emission.source].is_distant());
        Walk::PHOTON.run(
            &scene.world,
            emission.ray,
            scene.world.trace(&emission.ray),
            &mut sampler,
            |visit, _| {
                portal_emitter.take_if(|_| is_exempt(visit));
                let distance = visit.hit.map_or(f32::INFINITY, |hit| hit.distance);
                if portal_emitter
                    .take_if(|portal_emitter| portal_emitter.is_passed_by(&visit.ray, distance))
                    .is_some()
                    && visit.last_lobe().is_some()
                {
                    return false;
                }

                let is_diffuse = |last: BsdfSample| last.lobe == Lobe::Diffuse || last.is_diffused;
                if self.reach == Reach::DiffuseBounces && !visit.last.is_none_or(is_diffuse) {
                    return false;
                }
                let is_direct = undeviated.follow(&scene.world, visit) || visit.last.is_none();
                photons.extend(Photon::left_at(visit, emission.flux / emitted, is_direct, direct));
                self.reach != Reach::FirstSurface
            },
        );
    }

    fn portal_emitter(&self, mut sampler: Sampler, photons: &mut Vec<Photon>) {
        let scene = &*self.emitter.scene;
        let Some(start) =
            self.portal_emitter.and_then(|portal_emitter| portal_emitter.start(scene, &mut sampler))
        else {
            return;
        };
        photons.push(Photon::at(&start.origin, Rgb::ZERO, Arrival::Specular));
        Walk::PHOTON.run(&scene.world, start.ray, scene.world.trace(&start.ray), &mut sampler, |visit, _| {
            let first = if start.is_diffuse && visit.attenuation == Rgb::ONE {
                Arrival::Diffuse
            } else {
                Arrival::Specular
            };
            photons.extend(Photon::left_at(
                visit,
                start.flux / self.from_portals as f32,
                visit.last.is_none(),
                |_| first,
            ));
            true
        });
    }
}
