//! The irradiance of every patch under one set of lights.
//!
//! Light that reaches a patch is split by its last bounce, so that each path is counted once:
//! none, from light samples and photons together; off a linked patch, from F·B; any other, from photons.

use std::f32::consts::PI;
use std::sync::Arc;

use rayon::prelude::*;

use super::bright::BrightPatches;
use super::direct_source::sample_direct;
use super::photon_source::PhotonSource;
use crate::error::Result;
use crate::math::{Rgb, luminance, smoothstep};
use crate::photon::{Emitter, GlobalPhotons, Reach};
use crate::progress::{Monitor, Stage, Ticker};
use crate::radiosity::{Patches, Solved, Transport};
use crate::sampling::{Purpose, Seed};
use crate::statistics::RadiosityStatistics;

pub(crate) struct LitPatches {
    pub mesh: Arc<Patches>,
    pub irradiance: Vec<PatchIrradiance>,
    pub bright: BrightPatches,
    /// In cd/m²: what the average gather ray finds.
    pub mean_radiance: f32,
    pub statistics: RadiosityStatistics,
}

/// What a gather ray needs of a patch.
#[derive(Clone, Copy)]
pub(crate) struct PatchIrradiance {
    /// As far as its diffuse lobe takes it in.
    pub irradiance: Rgb,
    /// The share of it that photons brought after a bounce.
    pub photon_share: f32,
    /// The share of it that came from other patches.
    pub interreflected_share: f32,
    /// `None` if the patch is not to be read.
    pub size: Option<f32>,
}

impl PatchIrradiance {
    /// The probability that a ray whose cone has this width may end here. Under a narrower cone the patch's edges
    /// would show; the change is gradual so that it leaves no seam.
    pub fn chance(&self, reach: f32) -> f32 {
        self.size.map_or(0.0, |size| smoothstep(size, 2.0 * size, reach))
    }
}

/// One set of lights, and its global photons.
pub(super) struct TracedLights {
    pub emitter: Emitter,
    pub photons: GlobalPhotons,
}

/// Lights the patches of a `Transport`.
pub(super) struct PatchSolver<'a> {
    pub transport: &'a Transport,
    /// The patches at some points of the picture.
    pub seen: &'a [usize],
    /// Where the global photons are too few, more rounds are traced for the patches alone, up to this many in all.
    pub max_rounds: u32,
    pub seed: Seed,
    pub monitor: &'a dyn Monitor,
}

/// The irradiance that reaches each patch from outside the system.
struct Source<'a> {
    sampled: Vec<Rgb>,
    photons: PhotonSource<'a>,
}

impl Source<'_> {
    fn at(&self, patch: usize) -> Rgb {
        self.sampled[patch] + self.photons.direct(patch) + self.photons.irradiance(patch)
    }

    fn all(&self) -> Vec<Rgb> {
        (0..self.sampled.len()).map(|patch| self.at(patch)).collect()
    }
}

impl<'a> PatchSolver<'a> {
    /// One result for each of `lights`, which are solved together.
    pub fn solve(&self, lights: &[TracedLights]) -> Result<Vec<LitPatches>> {
        let ticker = Ticker::start(self.monitor, Stage::Solve, 3 * lights.len());
        let source = |lights| {
            ticker.tick(1).map(|()| self.source(lights)).and_then(|own| ticker.tick(1).map(|()| own))
        };
        let mut sources: Vec<Source> = lights.iter().map(source).collect::<Result<_>>()?;
        let solve = |sources: &[Source], ticker| {
            self.transport.solve(&Vec::from_iter(sources.iter().map(Source::all)), ticker)
        };
        let mut solved = solve(&sources, &ticker)?;

        let rounds_of = |(source, solved): (&Source, &Solved)| {
            let illuminance = |patch| luminance(source.at(patch) + solved.interreflection[patch]);
            source.photons.rounds_needed(illuminance).min(self.max_rounds).max(1)
        };
        let rounds: Vec<u32> = sources.iter().zip(&solved).map(rounds_of).collect();
        if rounds.iter().any(|&rounds| rounds > 1) {
            let ticker = Ticker::start(self.monitor, Stage::Solve, rounds.iter().sum::<u32>() as usize);
            for ((source, TracedLights { emitter, photons }), rounds) in
                sources.iter_mut().zip(lights).zip(rounds)
            {
                for round in 1..rounds {
                    let seed = self.seed.of(Purpose::PatchPhotons).child(round.into());
                    source.photons.add(&GlobalPhotons::trace(
                        emitter,
                        photons.paths,
                        Reach::AllBounces,
                        seed,
                        &(),
                    )?);
                    ticker.tick(1)?;
                }
            }
            solved = solve(&sources, &ticker)?;
        }
        let gathered = self.transport.form_factors.mean_row(self.seen);
        Ok(sources.iter().zip(&solved).map(|(source, solved)| self.lit(source, solved, &gathered)).collect())
    }

    fn source(&self, TracedLights { emitter, photons }: &TracedLights) -> Source<'a> {
        let Transport { patches, samples, .. } = self.transport;
        let sample = |index: usize| {
            let stream = self.seed.of(Purpose::PatchLight).child(index as u64);
            let samples = if self.monitor.cancelled() { 0 } else { samples[index] };
            sample_direct(emitter, &patches.list[index], samples, photons.emitted, stream)
        };
        let sampled = (0..samples.len()).into_par_iter().map(sample).collect();
        let mut source = Source { sampled, photons: PhotonSource::new(patches, samples) };
        source.photons.add(photons);
        source
    }

    /// `gathered` is the share of the picture's gather rays that end on each patch.
    fn lit(&self, source: &Source, solved: &Solved, gathered: &[f32]) -> LitPatches {
        let Transport { patches, albedos, form_factors, rays, .. } = self.transport;
        let of_patch = |index: usize| {
            let irradiance = source.at(index) + solved.interreflection[index];
            let share_of = |part: Rgb| luminance(part) / luminance(irradiance).max(f32::MIN_POSITIVE);
            PatchIrradiance {
                irradiance,
                photon_share: share_of(source.photons.irradiance(index)),
                interreflected_share: share_of(solved.interreflection[index]),
                size: (rays[index] > 0).then_some(patches.list[index].size),
            }
        };
        let irradiance: Vec<_> = (0..rays.len()).map(of_patch).collect();
        let radiosity: Vec<f32> = irradiance
            .iter()
            .zip(albedos)
            .map(|(own, albedo)| luminance(own.irradiance * albedo.output))
            .collect();
        let mean: f32 = patches.list.iter().zip(&radiosity).map(|(patch, own)| patch.importance * own).sum();
        LitPatches {
            mesh: Arc::clone(patches),
            irradiance,
            bright: BrightPatches::new(&patches.list, &radiosity, mean, gathered),
            mean_radiance: mean / PI,
            statistics: RadiosityStatistics {
                patches: rays.len() as u64,
                links: form_factors.links() as u64,
                solver: self.transport.solver().name(),
                residual: solved.residual,
            },
        }
    }
}
