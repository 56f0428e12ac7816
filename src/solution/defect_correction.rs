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
    /// Whether it read only the light that has bounced.
    pub is_of_bounced: bool,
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
    prior: f32,
}

impl Sums {
    /// The weight of all that the patch's value rests on.
    fn inertia(&self) -> Rgb {
        (self.weight * (1.0 + self.prior / self.count.max(1e-6))).max(Rgb::splat(f32::MIN_POSITIVE))
    }
}

/// For each patch: of lookups of all its light, and of the bounced part.
pub(crate) struct Defects(Vec<[Sums; 2]>);

impl Defects {
    pub fn new(patches: usize) -> Self {
        Self(vec![[Sums { prior: PRIOR, ..Sums::default() }; 2]; patches])
    }

    pub fn add(&mut self, defect: &Defect) {
        // The solve would spread it to every patch.
        if !(defect.residual + defect.weight).is_finite() {
            return;
        }
        let sums = &mut self.0[defect.patch][usize::from(defect.is_of_bounced)];
        sums.residual += defect.residual;
        sums.weight += defect.weight;
        sums.count += 1.0;
    }

    /// Before a round that multiplies the work so far by `growth`.
    pub fn fade(&mut self, growth: f32) {
        let kept = growth.powf(FADING);
        for own in self.0.as_flattened_mut() {
            (own.weight, own.count, own.prior) = (kept * own.weight, kept * own.count, kept * own.prior);
        }
    }

    /// Corrects `lit` by the defects of this round, and starts the next.
    pub(super) fn apply(&mut self, lit: &mut LitPatches, transport: &Transport) -> Result<()> {
        let step = |[all, bounced]: &[Sums; 2]| {
            (all.residual + bounced.residual) / (all.inertia() + bounced.inertia())
        };
        // The solver takes no negative light.
        let sources =
            [1.0, -1.0].map(|sign| self.0.iter().map(|own| (sign * step(own)).max(Rgb::ZERO)).collect());
        let is_trusted = |patch: usize| lit.irradiance[patch].size.is_some();
        let solved = transport.solve(&is_trusted, &sources, &Ticker::start(&(), Stage::Solve, 2))?;
        for (patch, (own, sums)) in lit.irradiance.iter_mut().zip(&mut self.0).enumerate() {
            let passed_on = solved[0].interreflection[patch] - solved[1].interreflection[patch];
            for (value, sums) in [&mut own.irradiance, &mut own.bounced].into_iter().zip(sums) {
                *value = (*value + sums.residual / sums.inertia() + passed_on).max(Rgb::ZERO);
                sums.residual = Rgb::ZERO;
            }
        }
        Ok(())
    }
}
