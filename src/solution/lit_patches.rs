//! The irradiance of every patch under one set of lights.

use std::sync::Arc;

use glam::{Vec2, Vec3, Vec4Swizzles};

use super::bright::BrightPatches;
use crate::math::{Rgb, luminance, smoothstep};
use crate::radiosity::Patches;
use crate::sampling::{Sampler, Seed};
use crate::scene::{Scene, Slabs};
use crate::world::PrimitiveSide;

pub(crate) struct LitPatches {
    pub mesh: Arc<Patches>,
    pub irradiance: Vec<PatchIrradiance>,
    pub bright: BrightPatches,
    /// In cd/m²: what the average gather ray finds.
    pub mean_radiance: f32,
    /// For each patch: the variance that photons cause in its irradiance, over its square.
    pub photon_variances: Vec<f32>,
}

impl LitPatches {
    /// The patch at `position` on `side`, if there is one that can be trusted.
    #[inline]
    pub fn trusted_at(&self, side: PrimitiveSide, position: Vec3) -> Option<usize> {
        self.mesh.locate(side, position).filter(|&index| self.irradiance[index].min_width.is_some())
    }

    /// Roughly the share that some `patches` have of the light that gather rays read.
    pub fn share_of(&self, patches: &[usize]) -> f32 {
        let read =
            |patch: usize| self.mesh.list[patch].importance * luminance(self.irradiance[patch].irradiance);
        let all: f32 = (0..self.irradiance.len()).map(read).sum();
        patches.iter().map(|&patch| read(patch)).sum::<f32>() / all.max(f32::MIN_POSITIVE)
    }

    /// The variance that direct light gives the irradiance across a patch, over its squared mean.
    pub fn unevenness(&self, scene: &Scene, index: usize, stream: Seed) -> f32 {
        const POINTS: u64 = 32;
        let (patch, own, world) = (&self.mesh.list[index], &self.irradiance[index], &*scene.world);
        let medium = world.medium_at(patch.sample(world, Vec2::splat(0.5)).lifted());
        let (mut mean, mut square) = (0.0, 0.0);
        for nth in 0..POINTS {
            let mut sampler = Sampler::new(stream.child(index as u64), nth);
            let point = patch.sample(world, sampler.draw().xy());
            // The product of two samples leaves out their own noise.
            let [first, second] = [sampler.draw(), sampler.draw()].map(|u| {
                let direct = scene.direct_light(&point, medium, Slabs::Crossed, u);
                direct.map_or(0.0, |direct| luminance(direct.irradiance) / luminance(own.irradiance))
            });
            mean += first.midpoint(second) / POINTS as f32;
            square += first * second / POINTS as f32;
        }
        // What no point found lies on less than one point's share of the patch.
        let missed = (1.0 - own.photon_share - own.interreflected_share - mean).max(0.0);
        (square + POINTS as f32 * missed * missed - (mean + missed).powi(2)).max(0.0)
    }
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
    /// The width of the narrowest ray cone that may read it. `None` if it is not to be read.
    pub min_width: Option<f32>,
}

impl PatchIrradiance {
    /// The probability that a ray whose cone has this width may end here. Under a narrower cone the patch's edges
    /// would show; the change is gradual so that it leaves no seam.
    pub fn chance(&self, width: f32) -> f32 {
        self.min_width.map_or(0.0, |least| smoothstep(least, 2.0 * least, width))
    }
}
