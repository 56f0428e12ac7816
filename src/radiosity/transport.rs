//! The diffuse transport operator of a world. No light is part of it, so it is kept when the lights change.

use std::f32::consts::PI;
use std::sync::Arc;

use glam::Vec3;
use rayon::prelude::*;

use super::albedo::Albedo;
use super::form_factors::FormFactors;
use super::patches::Patches;
use super::sky_escapes::SkyEscapes;
use super::solve::{Solver, solve};
use super::system::Solved;
use crate::error::Result;
use crate::math::Rgb;
use crate::progress::{Monitor, Ticker};
use crate::sampling::{Purpose, Seed};

/// The patch mesh, its reflectances ρ, its form factors F, and the rays that escape to the sky.
pub(crate) struct Transport {
    pub patches: Arc<Patches>,
    pub albedos: Vec<Albedo>,
    pub form_factors: FormFactors,
    escapes: SkyEscapes,
    /// The form-factor rays of each patch. A patch with none is outside the system.
    pub rays: Vec<u32>,
    /// The points of each patch at which its reflectance is sampled, and its direct light.
    pub samples: Vec<u32>,
}

impl Transport {
    /// Links the `patches` by so many `rays` each, and gives each one sample for every `rays_per_sample` of them.
    pub fn new(
        patches: Patches,
        rays: Vec<u32>,
        rays_per_sample: u32,
        seed: Seed,
        monitor: &dyn Monitor,
    ) -> Result<Self> {
        let (form_factors, escapes) = FormFactors::link(&patches, &rays, seed, monitor)?;
        let samples: Vec<u32> = rays.iter().map(|rays| rays.div_ceil(rays_per_sample)).collect();
        let albedo = |index: usize| {
            let stream = seed.of(Purpose::PatchLight).child(index as u64);
            let samples = if monitor.cancelled() { 0 } else { samples[index] };
            Albedo::of(&patches.world, &patches.list[index], samples, stream)
        };
        let albedos = (0..rays.len()).into_par_iter().map(albedo).collect();
        if monitor.cancelled() {
            return Err(crate::error::Error::Cancelled);
        }
        Ok(Self { patches: Arc::new(patches), albedos, form_factors, escapes, rays, samples })
    }

    pub fn solver(&self) -> Solver {
        Solver::for_size(self.rays.len())
    }

    /// Solves (I − ρF)B = E for all `sources` at once, and ticks once for each. A source is the irradiance that each
    /// patch takes in from outside the system, and so is the interreflection that is returned for it.
    /// A patch that is not `trusted` reflects nothing.
    pub fn solve(
        &self,
        trusted: &dyn Fn(usize) -> bool,
        sources: &[Vec<Rgb>],
        ticker: &Ticker,
    ) -> Result<Vec<Solved>> {
        let reflectance =
            |(patch, albedo): (usize, &Albedo)| if trusted(patch) { albedo.reflectance() } else { Rgb::ZERO };
        let reflectance: Vec<Rgb> = self.albedos.iter().enumerate().map(reflectance).collect();
        // The system is in terms of the uniform light of which a patch would take in as much.
        let uniform = |source: &Vec<Rgb>| {
            source.iter().zip(&self.albedos).map(|(light, albedo)| light / albedo.intake.max(1e-3)).collect()
        };
        let sources: Vec<Vec<Rgb>> = sources.iter().map(uniform).collect();
        let mut solved = solve(&self.form_factors, &reflectance, &sources, self.solver(), ticker)?;
        for Solved { interreflection, .. } in &mut solved {
            interreflection.iter_mut().zip(&self.albedos).for_each(|(light, albedo)| *light *= albedo.intake);
        }
        Ok(solved)
    }

    /// The patches that would keep half of a uniform light for so many `bounces`.
    pub fn traps(&self, bounces: u32) -> Vec<usize> {
        let mut left = vec![1.0; self.rays.len()];
        for _ in 0..bounces {
            let reflected = |(patch, albedo): (usize, &Albedo)| {
                let gathered: f64 =
                    self.form_factors.row(patch).map(|(other, factor)| factor * left[other]).sum();
                f64::from(albedo.reflectance().max_element()) * gathered
            };
            left = self.albedos.par_iter().enumerate().map(reflected).collect();
        }
        (0..left.len()).filter(|&patch| left[patch] > 0.5).collect()
    }

    /// The source that a sky gives, whose `radiance` towards a direction is in cd/m². It traces no ray, and so is
    /// noisy for anything as small as the sun.
    #[cfg_attr(not(feature = "unstable"), expect(dead_code, reason = "only the benchmarks relight"))]
    pub fn sky_source(&self, radiance: impl Fn(Vec3) -> Rgb) -> Vec<Rgb> {
        let irradiance = |patch: usize| {
            self.escapes.sum(patch, &radiance)
                * (PI * self.albedos[patch].intake / self.rays[patch].max(1) as f32)
        };
        (0..self.rays.len()).map(irradiance).collect()
    }
}
