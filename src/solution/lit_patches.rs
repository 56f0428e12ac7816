//! The irradiance of every patch.
//!
//! Light that reaches a patch is split by its last bounce, so that each path is counted once:
//! none, from light samples and photons together; off a linked patch, from F·B; any other, from photons.

use glam::{Vec3, Vec4Swizzles};
use rayon::prelude::*;

use super::bright::BrightPatches;
use crate::error::Result;
use crate::geometry::SurfacePoint;
use crate::light::LightSample;
use crate::math::{Rgb, luminance, smoothstep};
use crate::photon::{Arrival, Emitter, GlobalPhotons, sampled_share};
use crate::progress::{Monitor, Stage, Ticker};
use crate::radiosity::{self, FormFactors, Patch, Patches, Solver};
use crate::sampling::{Purpose, Sampler, Seed};
use crate::scene::Scene;
use crate::statistics::RadiosityStatistics;

/// A patch takes one light sample, and one ray that looks for light, for this many form-factor rays.
const RAYS_A_LIGHT_SAMPLE: u32 = 4;

pub(crate) struct LitPatches<'a> {
    pub mesh: Patches<'a>,
    pub readings: Vec<Reading>,
    pub bright: BrightPatches,
}

/// What a gather ray needs of a patch.
#[derive(Clone, Copy)]
pub(crate) struct Reading {
    pub irradiance: Rgb,
    /// The share of it that photons brought after a bounce.
    pub photon_share: f32,
    /// The share of it that came from other patches.
    pub interreflected_share: f32,
    /// `None` if the patch is not to be read.
    pub size: Option<f32>,
}

impl Reading {
    /// How often a ray whose neighbours have spread over `reach` may end here. Nearer in, the patch's edges
    /// would show; the change is gradual so that it leaves no seam.
    pub fn chance(&self, reach: f32) -> f32 {
        self.size.map_or(0.0, |size| smoothstep(size, 2.0 * size, reach))
    }
}

impl<'a> LitPatches<'a> {
    /// `rays` are those that made the `form_factors`.
    pub(super) fn solve(
        emitter: &Emitter,
        mesh: Patches<'a>,
        rays: &[u32],
        form_factors: &FormFactors,
        photons: &GlobalPhotons,
        seed: Seed,
        monitor: &dyn Monitor,
    ) -> Result<(Self, RadiosityStatistics)> {
        let ticker = Ticker::start(monitor, Stage::Solve, 5);
        let samples: Vec<u32> = rays.iter().map(|rays| rays.div_ceil(RAYS_A_LIGHT_SAMPLE)).collect();
        let sample_patch = |index: usize| {
            let stream = seed.of(Purpose::PatchLight).child(index as u64);
            if monitor.cancelled() {
                return Default::default();
            }
            sample_light(emitter, &mesh.list[index], samples[index], photons.emitted, stream)
        };
        let (reflectance, mut source): (Vec<Rgb>, Vec<Rgb>) =
            (0..rays.len()).into_par_iter().map(sample_patch).unzip();
        ticker.tick(1)?;
        let from_photons = add_photons(&mesh, &samples, photons, &mut source);
        ticker.tick(1)?;

        let solver = Solver::for_size(rays.len());
        let solved = radiosity::solve(form_factors, &reflectance, &source, solver, &ticker)?;
        let reading = |index: usize| {
            let irradiance = source[index] + solved.interreflection[index];
            let share_of = |illuminance: f32| illuminance / luminance(irradiance).max(f32::MIN_POSITIVE);
            Reading {
                irradiance,
                photon_share: share_of(from_photons[index]),
                interreflected_share: share_of(luminance(solved.interreflection[index])),
                size: (rays[index] > 0).then_some(mesh.list[index].size),
            }
        };
        let readings: Vec<Reading> = (0..rays.len()).map(reading).collect();
        let radiosity =
            readings.iter().zip(&reflectance).map(|(reading, rho)| luminance(reading.irradiance * rho));
        let bright = BrightPatches::new(&mesh.list, &radiosity.collect::<Vec<_>>());
        let (patches, links) = (rays.len() as u64, form_factors.links() as u64);
        let statistics =
            RadiosityStatistics { patches, links, solver: solver.name(), residual: solved.residual };
        Ok((Self { mesh, readings, bright }, statistics))
    }
}

/// The patch's mean reflectance, and the samples' share of its direct irradiance.
fn sample_light(emitter: &Emitter, patch: &Patch, samples: u32, emitted: u64, stream: Seed) -> (Rgb, Rgb) {
    let scene = emitter.scene;
    let material = &scene.objects[patch.site.object as usize].material;
    let (mut reflectance, mut direct) = (glam::DVec3::ZERO, Rgb::ZERO);
    for index in 0..samples {
        let mut sampler = Sampler::new(stream, index.into());
        let point = patch.sample(scene, sampler.draw().xy());
        reflectance += material.reflectance(point.uv).as_dvec3();
        let sampled = scene.direct_irradiance(&point, sampler.draw()).map(|(light, _)| (light, 1.0));
        let found = light_along(scene, &point, point.cosine_direction(sampler.draw().xy()));
        // Light that either of the pair finds is weighted by the balance heuristic.
        for (light, chance) in sampled.into_iter().chain(found) {
            let irradiance = light.weight * light.direction.dot(point.normal)
                / (1.0 + light.cosine_pdf(&point) / light.pdf_solid_angle);
            let density = emitter.density_beside_pair(&point, &light) * emitted as f32;
            direct += irradiance / chance * sampled_share(density * patch.area / samples as f32);
        }
    }
    ((reflectance / f64::from(samples.max(1))).as_vec3a(), direct / samples.max(1) as f32)
}

/// The lamp or sky that a ray finds, as if a light sample had, and the chance that the ray met no
/// hole in it, which a light sample has allowed for already.
fn light_along(scene: &Scene, point: &SurfacePoint, direction: Vec3) -> Option<(LightSample, f32)> {
    let (source, emitter) = match scene.trace(&point.ray(direction)) {
        Some(meeting) => (meeting.object.source.filter(|_| meeting.point.front)?, Some(meeting)),
        None => (scene.lights.sky()?.0, None),
    };
    let light =
        scene.lights.resample(source, point, direction, emitter.as_ref().map(|meeting| &meeting.point))?;
    Some((light, emitter.map_or(1.0, |meeting| meeting.object.material.opacity)))
}

/// Adds the light that photons carry to `source`, and returns the illuminance of the part that had bounced.
/// Patches without `samples` are outside the system.
fn add_photons(mesh: &Patches, samples: &[u32], photons: &GlobalPhotons, source: &mut [Rgb]) -> Vec<f32> {
    let locate = |photon: &crate::photon::Photon| {
        mesh.locate(photon.site, photon.position).filter(|&patch| samples[patch] > 0)
    };
    let landings: Vec<Option<usize>> = photons.photons.par_iter().map(locate).collect();
    let mut bounced = vec![0.0; source.len()];
    for (index, (photon, landing)) in photons.photons.iter().zip(&landings).enumerate() {
        let Some(patch) = *landing else { continue };
        let area = mesh.list[patch].area;
        let irradiance = Rgb::from(photon.flux) / area;
        match photon.arrival {
            Arrival::Direct { density, .. } => {
                source[patch] += irradiance * (1.0 - sampled_share(density * area / samples[patch] as f32));
            }
            Arrival::Diffuse if landings[index - 1].is_some() => {}
            Arrival::Diffuse | Arrival::Specular => {
                source[patch] += irradiance;
                bounced[patch] += luminance(irradiance);
            }
        }
    }
    bounced
}
