//! Chooses the light that a photon leaves: by flux at first, and then by what trial photons bring to the receivers.

use glam::Vec4;

use super::importance::defensive_mixture;
use crate::light::Source;
use crate::math::luminance;
use crate::sampling::Discrete;

/// One mesh may hold the lamps of a whole building, so each is cut into up to so many runs of its triangles.
const MAX_STRATA: usize = 64;

/// The share of the photons that ignores importance. More is safer where trials missed a way in for the light, and
/// costs the room in view that much. Set by hand.
const DEFENSIVE_SHARE: f32 = 0.12;

/// A light, or a run of its triangles.
#[derive(Clone, Copy)]
pub(super) struct Stratum {
    pub source: usize,
    index: u16,
    count: u16,
    flux: f32,
}

#[derive(Clone)]
pub(super) struct LightChoice {
    pub strata: Vec<Stratum>,
    choice: Discrete,
    /// By source: its probability over its flux.
    photons_per_lumen: Vec<f32>,
}

impl Stratum {
    /// Narrows `u.z`, which picks the point of a lamp, to this stratum.
    pub fn narrow(self, u: Vec4) -> Vec4 {
        u.with_z(((f32::from(self.index) + u.z) / f32::from(self.count)).min(crate::math::BELOW_ONE))
    }

    /// Its part of the light's flux.
    pub fn share(self) -> f32 {
        f32::from(self.count).recip()
    }
}

impl LightChoice {
    /// The sun and the sky count what falls on this `cross_section`.
    pub fn by_flux(sources: &[Source], cross_section: f32) -> Self {
        let strata_of = |(source, light): (usize, &Source)| {
            let count = light.pieces().min(MAX_STRATA) as u16;
            let flux = luminance(light.flux(cross_section)) / f32::from(count);
            (0..count).map(move |index| Stratum { source, index, count, flux })
        };
        let strata: Vec<Stratum> = sources.iter().enumerate().flat_map(strata_of).collect();
        let choice = Discrete::new(strata.iter().map(|stratum| stratum.flux));
        Self { photons_per_lumen: vec![choice.total().recip(); sources.len()], strata, choice }
    }

    /// `worth` is the root mean square of what a photon of each stratum brings. Noise is least in proportion to that.
    pub fn by_worth(mut self, worth: &[f32]) -> Self {
        // Half by flux and half evenly, since the sun would take all from the lamps.
        let mean = self.choice.total() / self.photons_per_lumen.len() as f32;
        let prior =
            |stratum: &Stratum| if stratum.flux > 0.0 { stratum.flux + mean * stratum.share() } else { 0.0 };
        let prior: Vec<f32> = self.strata.iter().map(prior).collect();
        self.choice = Discrete::new(defensive_mixture(worth, &prior, DEFENSIVE_SHARE));
        self.photons_per_lumen.fill(0.0);
        for (index, stratum) in self.strata.iter().enumerate().filter(|(_, stratum)| stratum.flux > 0.0) {
            self.photons_per_lumen[stratum.source] +=
                self.choice.probability(index) * stratum.share() / stratum.flux;
        }
        self
    }

    /// A stratum, its probability, and `u` made uniform again.
    pub fn sample(&self, u: Vec4) -> Option<(Stratum, f32, Vec4)> {
        let choice = self.choice.sample(u.x)?;
        Some((self.strata[choice.index], choice.probability, u.with_x(choice.remainder)))
    }

    pub fn photons_per_lumen(&self, source: usize) -> f32 {
        self.photons_per_lumen[source]
    }
}
