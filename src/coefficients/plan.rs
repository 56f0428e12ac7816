//! Shares a round's rays among the nodes, each by what its noise costs the sensors.
//!
//! Noise is judged under a **design sky** that has its sun anywhere. So the coefficients hold no weather, and serve any
//! site as well as another.

use std::f64::consts::{PI, TAU};

use super::dome::{GROUND, MeanSky, SKY_PATCHES, SUN_CELLS};
use super::guides;
use super::patches::Patches;
use super::review::DIM;
use super::system::Solved;
use super::tally::Tally;
use crate::sampling::Discrete;

/// The design sky: its own lux on level ground, the sun's across its beam, and the share of the hours that have sun.
const SKY_LUX: f64 = 15_000.0;
const SUN_LUX: f64 = 50_000.0;
const SUNNY: f64 = 0.6;
const GROUND_LUMINANCE: f64 = 0.2 * (SKY_LUX + SUNNY * SUN_LUX / 2.0) / PI;

/// The noise of one hour's scattered sunlight may be so many times that of a year's mean, which averages it out.
const HOURLY_SLACK: f64 = 3.0;

/// What a unit of squared weight in the cells adds to the variance that is to be held. Bilinear weights have a sum of
/// squares of 4/9, on average.
const HOURLY_VARIANCE: f64 =
    SUNNY * SUN_LUX * SUN_LUX * (4.0 / 9.0) * SUN_CELLS as f64 / (TAU * TAU * HOURLY_SLACK * HOURLY_SLACK);

/// A shadow ray's cost over a launch's, and about the share of the guided ones that find the sky. Set by hand.
const SHADOW_COST: f64 = 0.4;
const SHADOW_SUCCESS: f64 = 0.4;

/// The shadow rays of one launch. Even a node that has seen no sky tries a few.
const SHADOW_RAYS: [f64; 2] = [0.1, 24.0];

/// The share of the launches that follows importance alone, in case light has been missed.
const DEFENCE: f64 = 0.15;

/// So that each batch has some.
const MIN_PATHS: u64 = 32;

pub(super) fn design_sky() -> MeanSky {
    let mut patches = vec![SKY_LUX / PI; SKY_PATCHES];
    patches[GROUND] = GROUND_LUMINANCE;
    MeanSky { patches, cells: vec![SUNNY * SUN_LUX / TAU; SUN_CELLS] }
}

/// The mean over the sensors of what the noise in single hours adds to their relative variance.
pub(super) fn hourly_noise(tally: &Tally, solved: &Solved) -> f64 {
    let of_node =
        |node: usize| HOURLY_VARIANCE * tally.nodes[node].cell_squares * tally.per_launched(node).powi(2);
    let variances = solved.spread(&Vec::from_iter((0..tally.nodes.len()).map(of_node)));
    let shares = variances
        .iter()
        .zip(&solved.lux[0][tally.ends.patches..])
        .map(|(own, lux)| own / lux.max(DIM).powi(2));
    shares.sum::<f64>() / tally.sensors() as f64
}

pub(super) struct Plan {
    pub nodes: Vec<NodePlan>,
    /// For each sensor.
    pub starts: Vec<Start>,
    /// About how many there will be, from patches.
    pub launches: f64,
}

#[derive(Clone)]
pub(super) struct NodePlan {
    /// For each unit of weight that arrives.
    pub launches_per_weight: f32,
    /// The mean number in a launch.
    pub shadow_rays: f32,
    /// Over the patches of the sky.
    pub guide: Discrete,
}

#[derive(Clone, Copy)]
pub(super) struct Start {
    pub paths: u64,
    /// Of each path. A dim sensor's is greater, so that the patches suit it as well as the bright ones.
    pub weight: f32,
}

impl Plan {
    /// With nothing known, for one patch. `work` is counted in launches.
    pub fn pilot(sensors: usize, work: f64) -> Self {
        let paths = ((work / (3 * sensors) as f64) as u64).max(MIN_PATHS);
        let node = NodePlan { launches_per_weight: 1.5, shadow_rays: 1.0, guide: guides::uniform() };
        Self {
            nodes: vec![node; 1 + sensors],
            starts: vec![Start { paths, weight: 1.0 }; sensors],
            launches: (paths * sensors as u64) as f64,
        }
    }

    /// The first of the skies that were `solved` is the design sky.
    pub fn new(tally: &Tally, patches: &Patches, solved: &Solved, work: f64) -> Self {
        let (first, lux) = (patches.len, &solved.lux[0]);
        // The sums over the sensors of each node's importance to them, as a share of their light, and of its square.
        let mut importance = vec![[0.0; 2]; tally.nodes.len()];
        for node in first..importance.len() {
            let per_lux = lux[node].max(DIM).recip();
            importance[node] = [per_lux, per_lux * per_lux];
            for (sums, own) in importance.iter_mut().zip(solved.importance.col_as_slice(node - first)) {
                *sums = [sums[0] + own.max(0.0) * per_lux, sums[1] + (own * per_lux).powi(2)];
            }
        }
        // Neyman's allocation: rays in proportion to the deviation of one, over the root of its cost.
        let needs = |node: usize| {
            let [bounce, shadow] = variances(tally, lux, node).map(|own| (own * importance[node][1]).sqrt());
            let shadow = shadow / SHADOW_COST.sqrt();
            [bounce.max(shadow / SHADOW_RAYS[1]), shadow]
        };
        let needs: Vec<[f64; 2]> = (0..importance.len()).map(needs).collect();
        let cost = needs.iter().map(|[bounce, shadow]| bounce + SHADOW_COST * shadow).sum::<f64>();
        let defence = if cost > 0.0 { DEFENCE } else { 1.0 };
        let per_need = (1.0 - defence) * work / cost.max(1e-30);
        let per_importance = defence * work / importance.iter().map(|own| own[0]).sum::<f64>();

        let mut plan = Self { nodes: Vec::new(), starts: Vec::new(), launches: 0.0 };
        for (node, guide) in guides::learn(tally, patches).into_iter().enumerate() {
            // Weights grow with the work, so that rounds add up by their sizes.
            let ([bounce, shadow], weight) = (needs[node], importance[node][0] * work);
            let launches = per_need * bounce + per_importance * importance[node][0];
            let shadow_rays =
                (per_need * shadow / launches.max(1e-30)).clamp(SHADOW_RAYS[0], SHADOW_RAYS[1]) as f32;
            let launches_per_weight =
                if weight > 0.0 { launches / weight } else { per_importance / work } as f32;
            plan.nodes.push(NodePlan { launches_per_weight, shadow_rays, guide });
            if node < first {
                plan.launches += launches;
            } else {
                let paths = (launches as u64).max(MIN_PATHS).next_multiple_of(MIN_PATHS);
                plan.starts.push(Start { paths, weight: (weight / paths as f64) as f32 });
            }
        }
        plan
    }

    /// For finer patches, each a part of one of `parents`.
    pub fn inherited(mut self, parents: &[usize]) -> Self {
        let of_sensors = self.nodes.split_off(self.nodes.len() - self.starts.len());
        Self {
            nodes: parents.iter().map(|&parent| self.nodes[parent].clone()).chain(of_sensors).collect(),
            ..self
        }
    }
}

/// Roughly, that of one bounce ray and of one shadow ray from a `node`.
fn variances(tally: &Tally, lux: &[f64], node: usize) -> [f64; 2] {
    let (scale, sums) = (tally.per_launched(node), tally.sums.col_as_slice(node));
    let of_sky = (0..GROUND).map(|patch| tally.of_sky(node, patch));
    let [sunless, sunlit] =
        of_sky.fold([0.0; 2], |sum, own| [sum[0] + own[0] * scale, sum[1] + own[1] * scale]);
    let glints = tally.nodes[node].glints * scale;
    let of_patches =
        sums[..tally.ends.patches].iter().zip(lux).map(|(link, lux)| link * lux * lux).sum::<f64>();
    let of_ground = PI * sums[tally.ends.sky(GROUND)] * GROUND_LUMINANCE.powi(2);
    let of_cell = HOURLY_VARIANCE + (SKY_LUX / PI + SUNNY * SUN_LUX / TAU).powi(2);
    [
        (0.5 * of_patches + of_ground) * scale + glints * of_cell,
        ((sunless * SKY_LUX / PI).powi(2) + (sunlit - glints).powi(2) * of_cell) / SHADOW_SUCCESS,
    ]
}
