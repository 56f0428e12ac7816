//! The light that photons bring to the patches.

use glam::DVec2;
use rayon::prelude::*;

use crate::math::{Rgb, luminance};
use crate::photon::{Arrival, GlobalPhotons, Photon, sampled_share};
use crate::radiosity::{Patch, Patches};

/// The relative variance of a typical patch's irradiance that photons may cause. Form factors cause about as much.
const TOLERATED_VARIANCE: f32 = 0.002;

/// One photon counts on its patch for at most this many times all the other light there. One from far ground may be
/// thousands of times as strong as the rest, and would show as a blotch.
const MAX_OUTLIER: f32 = 2.0;

/// A photon with no more than this many times the mean flux is no outlier, though it be the only one on a small patch.
const OUTLIER_FLUX: f32 = 64.0;

/// The irradiance of each patch from photons whose last bounce was not off a linked patch.
pub(super) struct PhotonSource {
    /// Over all rounds: the irradiance, and the square of each photon's illuminance.
    sums: Vec<(Rgb, f32)>,
    /// Over all rounds: their share of the direct irradiance.
    direct: Vec<Rgb>,
    /// The irradiance from each patch's strongest photon.
    strongest: Vec<Rgb>,
    /// Over all photons on patches, weighted by the importance there: their flux, and their number.
    typical: DVec2,
    rounds: u32,
}

impl PhotonSource {
    /// `samples` are the light samples of each patch. Those without any are outside the system.
    pub fn new(mesh: &Patches, samples: &[u32], round: &GlobalPhotons) -> Self {
        let (sums, direct) = (vec![(Rgb::ZERO, 0.0); samples.len()], vec![Rgb::ZERO; samples.len()]);
        let mut source = Self { sums, strongest: direct.clone(), direct, typical: DVec2::ZERO, rounds: 0 };
        source.add(mesh, samples, round);
        source
    }

    pub fn add(&mut self, mesh: &Patches, samples: &[u32], round: &GlobalPhotons) {
        let locate =
            |photon: &Photon| mesh.locate(photon.side, photon.position).filter(|&patch| samples[patch] > 0);
        let patches: Vec<Option<usize>> = round.photons.par_iter().map(locate).collect();
        for (index, (photon, patch)) in round.photons.iter().zip(&patches).enumerate() {
            let Some(patch) = *patch else { continue };
            let Patch { area, importance, .. } = mesh.list[patch];
            self.typical +=
                DVec2::new(luminance(photon.flux.into()).into(), 1.0) * f64::from(importance / area);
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
                    if luminance(irradiance) > luminance(self.strongest[patch]) {
                        self.strongest[patch] = irradiance;
                    }
                }
            }
        }
        self.rounds += 1;
    }

    /// Cuts down each outlier that outshines the rest of its patch's `illuminance`, and spreads what is cut over all
    /// patches, so that gather rays find as much as before. Returns whether there was any.
    pub fn trim(&mut self, mesh: &Patches, illuminance: &[f32]) -> bool {
        let gathered = |sums: &[(Rgb, f32)]| -> Rgb {
            sums.iter().zip(&mesh.list).map(|(sums, patch)| sums.0 * patch.importance).sum()
        };
        let (usual, before) = (OUTLIER_FLUX * (self.typical.x / self.typical.y) as f32, gathered(&self.sums));
        let mut has_trimmed = false;
        for (patch, (sums, strongest)) in self.sums.iter_mut().zip(&mut self.strongest).enumerate() {
            let own = luminance(*strongest);
            let rest = illuminance[patch] * self.rounds as f32 - own;
            let most = (MAX_OUTLIER * rest).max(usual / mesh.list[patch].area);
            if own > most {
                let kept = *strongest * (most / own);
                *sums = (
                    (sums.0 - *strongest).max(Rgb::ZERO) + kept,
                    (sums.1 - own * own).max(0.0) + most * most,
                );
                (*strongest, has_trimmed) = (kept, true);
            }
        }
        if has_trimmed {
            let gain = before / gathered(&self.sums).max(Rgb::splat(f32::MIN_POSITIVE));
            self.sums.iter_mut().for_each(|sums| sums.0 *= gain);
        }
        has_trimmed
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

#[cfg(test)]
mod tests {
    use glam::{Vec2, Vec3};

    use super::*;
    use crate::photon::Reach;
    use crate::radiosity::Coverage;
    use crate::{Material, SceneBuilder, Shape};

    #[test]
    fn only_a_photon_that_outshines_both_its_patch_and_the_other_photons_is_trimmed() {
        let mut builder = SceneBuilder::new();
        builder.add_shape("ball", Shape::sphere([0.0; 3], 1.0), &Material::diffuse([0.5; 3])).unwrap();
        let scene = builder.build();
        let mesh = Patches::mesh(&scene.world, &[], &[], 400, Coverage::Everywhere, &()).unwrap();
        let on = |patch: usize, flux: f32| {
            let (side, point) =
                (mesh.list[patch].side, mesh.list[patch].sample(&scene.world, Vec2::splat(0.4)));
            Photon {
                position: point.position,
                normal: point.normal,
                flux: Vec3::splat(flux),
                side,
                arrival: Arrival::Specular,
            }
        };
        let count = mesh.list.len();
        let mut photons: Vec<Photon> = (3..count).flat_map(|patch| [on(patch, 1.0); 100]).collect();
        photons.extend([on(0, 1.0), on(1, 1e4), on(2, 1e4)]);
        let round = GlobalPhotons { photons, paths: 1, emitted: 1, reach: Reach::AllBounces };
        let mut source = PhotonSource::new(&mesh, &vec![1; count], &round);

        let flux_on =
            |source: &PhotonSource, patch: usize| source.irradiance(patch).y * mesh.list[patch].area;
        let others = |patch: usize| [0.0, 500.0, 6000.0].get(patch).unwrap_or(&0.0) / mesh.list[patch].area;
        let illuminance: Vec<f32> =
            (0..count).map(|patch| source.irradiance(patch).y + others(patch)).collect();
        let gathered = |source: &PhotonSource| {
            (0..count).map(|patch| source.irradiance(patch).y * mesh.list[patch].importance).sum::<f32>()
        };
        let before = gathered(&source);
        assert!(source.trim(&mesh, &illuminance));
        assert!((gathered(&source) / before - 1.0).abs() < 1e-4);
        for (patch, flux) in [1.0, MAX_OUTLIER * 500.0, 1e4].into_iter().enumerate() {
            let found = 100.0 * flux_on(&source, patch) / flux_on(&source, 3);
            assert!((found / flux - 1.0).abs() < 1e-3, "{patch}: {found}");
        }
    }
}
