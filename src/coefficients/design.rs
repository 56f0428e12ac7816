//! The **design sky**, under which a zone's noise is judged. Its sun may stand anywhere, so the coefficients hold no
//! weather, and serve one site as well as another.
//!
//! An hour whose sun is behind the building needs as small a relative error as one whose sun is in the window. So each
//! patch of the sky has an **emphasis**, which is greater the less light the zone has while the sun is there.

use std::f64::consts::{PI, TAU};

use super::dome::{CELLS_PER_PATCH, DOME, GROUND, MeanSky, SKY_PATCHES, SUN_CELLS};
use super::system::{DIM, Solved};
use super::tally::{NodeSums, Tally};

/// Its own lux on level ground, the sun's across its beam, and the share of the hours that have sun.
const SKY_LUX: f64 = 15_000.0;
const SUN_LUX: f64 = 70_000.0;
const SUNNY: f64 = 0.6;
const GROUND_REFLECTANCE: f64 = 0.2;

/// In cd/m². The sun's is spread over the sky.
pub(super) const SKY_LUMINANCE: f64 = SKY_LUX / PI;
pub(super) const SUN_LUMINANCE: f64 = SUNNY * SUN_LUX / TAU;

/// What a unit of squared weight in the cells adds to the variance of an hour's lux. Bilinear weights have a sum of
/// squares of 4/9, on average.
pub(super) const HOURLY_VARIANCE: f64 =
    SUNNY * SUN_LUX * SUN_LUX * (4.0 / 9.0) * SUN_CELLS as f64 / (TAU * TAU);

/// A node's squared weights count for at most so many times what equal ones would. More comes from a few strong rays,
/// each of which is in one cell, and so in few hours.
const MAX_UNEVENNESS: f64 = 4.0;

pub(super) struct Design {
    /// For each patch above the horizon. Their mean is 1.
    pub emphasis: Vec<f64>,
}

impl Design {
    pub fn even() -> Self {
        Self { emphasis: vec![1.0; GROUND] }
    }

    /// From a solution under an earlier one.
    pub fn learn(tally: &Tally, solved: &Solved) -> Self {
        // The coefficients of the zone as a whole, in which each sensor counts by its own light.
        let (mut of_sky, mut of_sun, mut of_ground) = (0.0, vec![0.0; GROUND], 0.0);
        for (node, [importance, _]) in solved.relative_importance().into_iter().enumerate() {
            let scale = importance * tally.per_launched(node);
            for (patch, of_sun) in of_sun.iter_mut().enumerate() {
                let [sunless, sunlit] = tally.of_sky(node, patch);
                (of_sky, *of_sun) = (of_sky + scale * (sunless + sunlit), *of_sun + scale * sunlit);
            }
            of_ground += scale * tally.sums[(tally.ends.sky(GROUND), node)];
        }
        let light = |patch: usize| {
            // With its neighbours, since a few rays are all that some patches have had.
            let around = || DOME.neighbours(patch).iter().copied().chain([patch; 3]);
            let per_lux =
                around().map(|own| of_sun[own]).sum::<f64>() / around().map(solid_angle).sum::<f64>();
            let ground = GROUND_REFLECTANCE * (SKY_LUX + SUN_LUX * f64::from(DOME.height(patch))) / PI;
            of_sky * SKY_LUMINANCE + of_ground * ground + SUN_LUX * per_lux + 1e-9
        };
        let mean = (0..GROUND).map(|patch| solid_angle(patch) / light(patch)).sum::<f64>() / TAU;
        Self { emphasis: (0..GROUND).map(|patch| (mean * light(patch)).recip()).collect() }
    }

    pub fn sky(&self) -> MeanSky {
        let mut patches = vec![SKY_LUMINANCE; SKY_PATCHES];
        patches[GROUND] = self.ground();
        MeanSky {
            patches,
            cells: (0..SUN_CELLS).map(|cell| SUN_LUMINANCE * self.emphasis[cell / CELLS_PER_PATCH]).collect(),
        }
    }

    /// In cd/m².
    pub fn ground(&self) -> f64 {
        let of_sun = |patch: usize| self.emphasis[patch] * solid_angle(patch) * f64::from(DOME.height(patch));
        GROUND_REFLECTANCE * (SKY_LUX + SUN_LUMINANCE * (0..GROUND).map(of_sun).sum::<f64>()) / PI
    }
}

fn solid_angle(patch: usize) -> f64 {
    DOME.solid_angle(patch).into()
}

/// The share of the variance of independent shadow rays that a node's have. They are stratified over the cells, which
/// leaves little noise where all find the sky and each cell gets several.
pub(super) fn unstratified(tally: &Tally, node: usize) -> f64 {
    let own = &tally.nodes[node];
    let (found, tried) = (own.escapes as f64, (own.attempts + own.launches) as f64);
    1.0 - 0.8 * found / tried.max(1.0) * found / (found + SUN_CELLS as f64)
}

/// The relative variance that the cells' noise gives a single hour, as a mean over the sensors.
pub(super) fn hourly_noise(tally: &Tally, solved: &Solved) -> f64 {
    let of_node = |node: usize| {
        let NodeSums { in_cells: [sum, squares], escapes, .. } = tally.nodes[node];
        let squares = squares.min(MAX_UNEVENNESS * sum * sum / escapes.max(1) as f64);
        let own = HOURLY_VARIANCE * squares * tally.per_launched(node).powi(2) * unstratified(tally, node);
        // A sensor's own cells hold only glints. Faint ones are noisy in a few hours, which cannot move the others.
        let glints = SUN_LUMINANCE * tally.nodes[node].glints * tally.per_launched(node);
        if node < tally.ends.patches { own } else { own.min(glints * glints) }
    };
    let variances = solved.spread(&Vec::from_iter((0..tally.nodes.len()).map(of_node)));
    let shares = variances
        .iter()
        .zip(&solved.lux[0][tally.ends.patches..])
        .map(|(own, lux)| own / lux.max(DIM).powi(2));
    shares.sum::<f64>() / tally.sensors() as f64
}
