//! Lights the patches of a `Transport`.
//!
//! Light that reaches a patch is split by its last bounce, so that each path is counted once:
//! none, from light samples and photons together; off a trusted patch, from F·B; any other, from photons.

use std::f32::consts::PI;
use std::sync::Arc;

use glam::FloatExt;
use rayon::prelude::*;

use super::bright::BrightPatches;
use super::direct_source::sample_direct;
use super::lit_patches::{LitPatches, PatchIrradiance};
use super::photon_source::PhotonSource;
use crate::error::{Error, Result};
use crate::math::{Rgb, luminance};
use crate::photon::{Emitter, GlobalPhotons};
use crate::progress::{Monitor, Stage, Ticker};
use crate::radiosity::{Solved, Transport};
use crate::sampling::{Purpose, Seed};
use crate::statistics::RadiosityStatistics;

/// If the system is singular, the patches that keep their light for so many bounces are distrusted, and for fewer if
/// that does not help. After 0 none is left.
const TRAPPED_FOR: [u32; 4] = [256, 32, 4, 0];

/// In diagonals of a patch: the narrowest ray cones that read it, if all its light has bounced and if half is direct.
/// Light that has bounced changes slowly. Less saves rays, and shows single patches beside them. Set by hand.
const MIN_WIDTHS: [f32; 2] = [0.3, 0.6];

/// One set of lights, and its global photons.
pub(super) struct TracedLights {
    pub emitter: Emitter,
    pub photons: GlobalPhotons,
    /// As in `Survey`. A budget buys that many times fewer photons and walks.
    pub cost: f32,
}

pub(super) struct PatchSolver<'a> {
    transport: &'a Transport,
    lights: &'a [TracedLights],
    seed: Seed,
    monitor: &'a dyn Monitor,
    /// The light samples of each patch, and none for one that is distrusted.
    samples: Vec<u32>,
    /// One of each for each set of lights.
    sources: Vec<Source>,
    solved: Vec<Solved>,
}

/// The irradiance that reaches each patch from outside the system.
struct Source {
    sampled: Vec<Rgb>,
    photons: PhotonSource,
}

impl Source {
    fn at(&self, patch: usize) -> Rgb {
        self.sampled[patch] + self.photons.direct(patch) + self.photons.irradiance(patch)
    }

    fn all(&self) -> Vec<Rgb> {
        (0..self.sampled.len()).map(|patch| self.at(patch)).collect()
    }
}

impl<'a> PatchSolver<'a> {
    /// Solves all `lights` together, with the photons that they have.
    pub fn new(
        transport: &'a Transport,
        lights: &'a [TracedLights],
        seed: Seed,
        monitor: &'a dyn Monitor,
    ) -> Result<Self> {
        let (ticker, samples) =
            (Ticker::start(monitor, Stage::Solve, 2 * lights.len()), transport.samples.clone());
        let mut solver =
            Self { transport, lights, seed, monitor, samples, sources: Vec::new(), solved: Vec::new() };
        for own in lights {
            solver.sources.push(solver.source(own));
            ticker.tick(1)?;
        }
        solver.solve(&ticker).map(|()| solver)
    }

    /// Takes `patches` out of the system, so that photons carry their light, and solves it again.
    pub fn distrust(&mut self, patches: &[usize]) -> Result<()> {
        self.leave_out(patches);
        self.solve(&Ticker::start(self.monitor, Stage::Solve, self.lights.len()))
    }

    /// Where the global photons are too few, traces more rounds for the patches alone, up to `max_rounds` in all.
    /// Then trims the outliers. Returns whether any light has changed.
    pub fn add_photons(&mut self, max_rounds: u32) -> Result<bool> {
        let mesh = &*self.transport.patches;
        let rounds_of = |(source, solved): (&Source, &Solved)| {
            let illuminance = |patch| luminance(source.at(patch) + solved.interreflection[patch]);
            source.photons.rounds_needed(mesh, illuminance).min(max_rounds).max(1)
        };
        let rounds: Vec<u32> = self.sources.iter().zip(&self.solved).map(rounds_of).collect();
        let mut has_changed = rounds.iter().any(|&rounds| rounds > 1);
        let ticker = Ticker::start(self.monitor, Stage::Solve, rounds.iter().sum::<u32>() as usize);
        for ((source, TracedLights { emitter, photons, .. }), rounds) in
            self.sources.iter_mut().zip(self.lights).zip(rounds)
        {
            for round in 1..rounds {
                let seed = self.seed.of(Purpose::PatchPhotons).child(round.into());
                let more = GlobalPhotons::trace(emitter, photons.paths, photons.reach, seed, &())?;
                source.photons.add(mesh, &self.samples, &more);
                ticker.tick(1)?;
            }
        }
        for (source, solved) in self.sources.iter_mut().zip(&self.solved) {
            let illuminance = |(patch, &others): (usize, &Rgb)| luminance(source.at(patch) + others);
            let illuminance: Vec<f32> = solved.interreflection.iter().enumerate().map(illuminance).collect();
            has_changed |= source.photons.trim(mesh, &illuminance);
        }
        if has_changed { self.solve(&ticker).map(|()| true) } else { Ok(false) }
    }

    /// Those of one set of lights. `gathered` is the share of the gather rays that end on each patch.
    pub fn lit(&self, lights: usize, gathered: &[f32]) -> LitPatches {
        let (source, solved) = (&self.sources[lights], &self.solved[lights]);
        let Transport { patches, albedos, .. } = self.transport;
        let of_patch = |index: usize| {
            let is_trusted = self.samples[index] > 0;
            let irradiance =
                if is_trusted { source.at(index) + solved.interreflection[index] } else { Rgb::ZERO };
            let share_of = |part: Rgb| luminance(part) / luminance(irradiance).max(f32::MIN_POSITIVE);
            let (photon_share, interreflected_share) =
                (share_of(source.photons.irradiance(index)), share_of(solved.interreflection[index]));
            let unevenness = (2.0 * (1.0 - photon_share - interreflected_share)).clamp(0.0, 1.0);
            let min_width = patches.list[index].size * MIN_WIDTHS[0].lerp(MIN_WIDTHS[1], unevenness);
            PatchIrradiance {
                irradiance,
                photon_share,
                interreflected_share,
                min_width: is_trusted.then_some(min_width),
            }
        };
        let irradiance: Vec<_> = (0..self.samples.len()).map(of_patch).collect();
        let radiosity: Vec<f32> = irradiance
            .iter()
            .zip(albedos)
            .map(|(own, albedo)| luminance(own.irradiance * albedo.output))
            .collect();
        let mean: f32 = patches.list.iter().zip(&radiosity).map(|(patch, own)| patch.importance * own).sum();
        let photon_variance = |(index, own): (usize, &PatchIrradiance)| {
            source.photons.relative_variance(index, luminance(own.irradiance))
        };
        LitPatches {
            mesh: Arc::clone(patches),
            photon_variances: irradiance.iter().enumerate().map(photon_variance).collect(),
            irradiance,
            bright: BrightPatches::new(&patches.list, &radiosity, mean, gathered),
            mean_radiance: mean / PI,
        }
    }

    pub fn statistics(&self, lights: usize) -> RadiosityStatistics {
        RadiosityStatistics {
            patches: self.samples.len() as u64,
            links: self.transport.form_factors.links() as u64,
            solver: self.transport.solver().name(),
            residual: self.solved[lights].residual,
        }
    }

    fn source(&self, TracedLights { emitter, photons, .. }: &TracedLights) -> Source {
        let (mesh, samples) = (&*self.transport.patches, &self.samples);
        let sample = |index: usize| {
            let stream = self.seed.of(Purpose::PatchLight).child(index as u64);
            let samples = if self.monitor.cancelled() { 0 } else { samples[index] };
            sample_direct(emitter, &mesh.list[index], samples, photons, stream)
        };
        let sampled = (0..samples.len()).into_par_iter().map(sample).collect();
        Source { sampled, photons: PhotonSource::new(mesh, samples, photons) }
    }

    fn leave_out(&mut self, patches: &[usize]) {
        patches.iter().for_each(|&patch| self.samples[patch] = 0);
        for (source, lights) in self.sources.iter_mut().zip(self.lights) {
            source.photons = PhotonSource::new(&self.transport.patches, &self.samples, &lights.photons);
        }
    }

    /// The survey has shown that the light is finite. So a singular system is the mesh's fault, as where light leaks
    /// into a white solid.
    fn solve(&mut self, ticker: &Ticker) -> Result<()> {
        let mut limits = TRAPPED_FOR.into_iter();
        loop {
            let sources: Vec<_> = self.sources.iter().map(Source::all).collect();
            let result = self.transport.solve(&|patch| self.samples[patch] > 0, &sources, ticker);
            match (result, limits.next()) {
                (Err(Error::NoFiniteSolution { .. }), Some(bounces)) => {
                    self.leave_out(&self.transport.traps(bounces))
                }
                (result, _) => return result.map(|solved| self.solved = solved),
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::photon::Reach;
    use crate::radiosity::{Coverage, Patches};
    use crate::{Light, Material, SceneBuilder, Shape};

    #[test]
    fn patches_that_make_the_system_singular_are_distrusted_and_the_rest_are_solved() {
        let mut builder = SceneBuilder::new();
        for (x, reflectance) in [(0.0, 1.0), (3.0, 0.5)] {
            builder
                .add_shape("ball", Shape::sphere([x, 0.0, 0.0], 1.0), &Material::diffuse([reflectance; 3]))
                .unwrap();
            builder.add_light(Light::point([x, 0.0, 0.0], [1.0; 3])).unwrap();
        }
        let (scene, seed) = (Arc::new(builder.build()), Seed::new(0));
        let emitter = Emitter::new(Arc::clone(&scene), scene.world.ball());
        let photons = GlobalPhotons::trace(&emitter, 4096, Reach::FirstSurface, seed, &()).unwrap();
        let lights = [TracedLights { emitter, photons, cost: 1.0 }];
        for count in [200, 1500] {
            let mesh = Patches::mesh(&scene.world, &[], &[], count, Coverage::Everywhere, &()).unwrap();
            let rays = vec![256; mesh.list.len()];
            let transport = Transport::new(mesh, rays, 4, seed, &()).unwrap();
            let lit = PatchSolver::new(&transport, &lights, seed, &())
                .unwrap()
                .lit(0, &vec![0.0; transport.rays.len()]);
            for (patch, own) in
                lit.mesh.list.iter().zip(&lit.irradiance).filter(|(patch, _)| !patch.side.front)
            {
                let is_right = match patch.side.object {
                    0 => own.min_width.is_none(),
                    _ => (own.irradiance.y - 2.0).abs() < 0.2,
                };
                assert!(is_right, "{} lx on ball {}", own.irradiance.y, patch.side.object);
            }
        }
    }
}
