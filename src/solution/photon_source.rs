//! The light that photons bring to the patches.

use rayon::prelude::*;

use crate::math::{Rgb, luminance};
use crate::photon::{Arrival, GlobalPhotons, Photon, sampled_share};
use crate::radiosity::Patches;

/// The relative variance of a typical patch's irradiance that photons may cause. Form factors cause about as much.
const TOLERATED_VARIANCE: f32 = 0.002;

/// The irradiance of each patch from photons whose last bounce was not off a linked patch.
pub(super) struct PhotonSource {
    /// Over all rounds: the irradiance, and the square of each photon's illuminance.
    sums: Vec<(Rgb, f32)>,
    /// Over all rounds: their share of the direct irradiance.
    direct: Vec<Rgb>,
    rounds: u32,
}

impl PhotonSource {
    /// `samples` are the light samples of each patch. Those without any are outside the system.
    pub fn new(mesh: &Patches, samples: &[u32], round: &GlobalPhotons) -> Self {
        let (sums, direct) = (vec![(Rgb::ZERO, 0.0); samples.len()], vec![Rgb::ZERO; samples.len()]);
        let mut source = Self { sums, direct, rounds: 0 };
        source.add(mesh, samples, round);
        source
    }

    pub fn add(&mut self, mesh: &Patches, samples: &[u32], round: &GlobalPhotons) {
        let locate =
            |photon: &Photon| mesh.locate(photon.side, photon.position).filter(|&patch| samples[patch] > 0);
        let patches: Vec<Option<usize>> = round.photons.par_iter().map(locate).collect();
        for (index, (photon, patch)) in round.photons.iter().zip(&patches).enumerate() {
            let Some(patch) = *patch else { continue };
            let area = mesh.list[patch].area;
            let irradiance = Rgb::from(photon.flux) / area;
            match photon.arrival {
                Arrival::Direct { density, .. } => {
                    self.direct[patch] +=
                        irradiance * (1.0 - sampled_share(density * area / samples[patch] as f32));
                }
                Arrival::Diffuse if patches[index - 1].is_some() => {}
                Arrival::Diffuse | Arrival::Specular => {
                    self.sums[patch].0 += irradiance;
                    self.sums[patch].1 += luminance(irradiance).powi(2);
                }
            }
        }
        self.rounds += 1;
    }

    pub fn direct(&self, patch: usize) -> Rgb {
        self.direct[patch] / self.rounds as f32
    }

    pub fn irradiance(&self, patch: usize) -> Rgb {
        self.sums[patch].0 / self.rounds as f32
    }

    /// The variance that they cause in all the `illuminance` of a patch, over its square.
    pub fn relative_variance(&self, patch: usize, illuminance: f32) -> f32 {
        (self.sums[patch].1 / (self.rounds as f32 * illuminance).powi(2).max(f32::MIN_POSITIVE)).min(1.0)
    }

    /// How many rounds it takes, given all the `illuminance` of each patch. It is many where few photons get to
    /// the room that matters, as through the gap of a door.
    pub fn rounds_needed(&self, mesh: &Patches, illuminance: impl Fn(usize) -> f32) -> u32 {
        let variance =
            |patch: usize| mesh.list[patch].importance * self.relative_variance(patch, illuminance(patch));
        let variance: f32 = (0..self.sums.len()).map(variance).sum();
        (self.rounds as f32 * variance / TOLERATED_VARIANCE).round() as u32
    }
}
