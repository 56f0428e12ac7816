//! Defect correction: moves the irradiance of each patch to the mean of fresh gathers there, and solves for what that
//! does to the others.
//!
//! The gathers stand where the receivers' own paths land, each weighted by what it means to them. So they remove both
//! the noise of photons and form factors, and the bias of taking a patch as evenly lit and evenly seen.

use super::lit_patches::LitPatches;
use crate::error::Result;
use crate::math::Rgb;
use crate::progress::{Stage, Ticker};
use crate::radiosity::Transport;

/// What a patch held at first counts as so many defects. More keeps rarely seen patches steadier, and more of their bias.
const PRIOR: f32 = 2.0;

/// Defects count as their age to this power, since the earlier were measured against patches that were further off. It
/// costs 6% in variance.
const FADING: f32 = -0.33;

/// What one lookup of a patch got wrong.
#[derive(Clone, Copy)]
pub(crate) struct Defect {
    pub patch: usize,
    /// What a receiver gets of each lux there, as a share of its light.
    pub weight: Rgb,
    /// What that receiver lacks, as such a share.
    pub residual: Rgb,
}

/// Sums over defects.
#[derive(Clone, Copy, Default)]
struct Sums {
    /// Of this round.
    residual: Rgb,
    /// Of all rounds, and the same of 1 for each.
    weight: Rgb,
    count: f32,
}

pub(crate) struct Defects {
    /// By patch.
    sums: Vec<Sums>,
    /// What is left of `PRIOR`.
    prior: f32,
}

impl Defects {
    pub fn new(patches: usize) -> Self {
        Self { sums: vec![Sums::default(); patches], prior: PRIOR }
    }

    pub fn patches(&self) -> usize {
        self.sums.len()
    }

    pub fn add(&mut self, defect: &Defect) {
        // The solve would spread it to every patch.
        if !(defect.residual + defect.weight).is_finite() {
            return;
        }
        let sums = &mut self.sums[defect.patch];
        sums.residual += defect.residual;
        sums.weight += defect.weight;
        sums.count += 1.0;
    }

    /// Before a round that multiplies the work so far by `growth`.
    pub fn fade(&mut self, growth: f32) {
        let kept = growth.powf(FADING);
        self.prior *= kept;
        self.sums.iter_mut().for_each(|own| (own.weight, own.count) = (kept * own.weight, kept * own.count));
    }

    /// Corrects `lit` by the defects of this round, and starts the next.
    pub(super) fn apply(&mut self, lit: &mut LitPatches, transport: &Transport) -> Result<()> {
        let step = |sums: &mut Sums| {
            let inertia = sums.weight * (1.0 + self.prior / sums.count.max(1e-6));
            std::mem::take(&mut sums.residual) / inertia.max(Rgb::splat(f32::MIN_POSITIVE))
        };
        let steps: Vec<Rgb> = self.sums.iter_mut().map(step).collect();
        // The solver takes no negative light.
        let sources = [1.0, -1.0].map(|sign| steps.iter().map(|step| (sign * step).max(Rgb::ZERO)).collect());
        let is_trusted = |patch: usize| lit.irradiance[patch].min_width.is_some();
        let solved = transport.solve(&is_trusted, &sources, &Ticker::start(&(), Stage::Solve, 2))?;
        for (patch, (own, step)) in lit.irradiance.iter_mut().zip(steps).enumerate() {
            let passed_on = solved[0].interreflection[patch] - solved[1].interreflection[patch];
            own.irradiance = (own.irradiance + step + passed_on).max(Rgb::ZERO);
        }
        Ok(())
    }
}
