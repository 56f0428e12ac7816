//! Shares a round's rays among the nodes, each by what its noise costs the sensors under the design sky.

use std::f64::consts::PI;

use super::design::{Design, HOURLY_VARIANCE, SKY_LUMINANCE, SUN_LUMINANCE, unstratified};
use super::dome::GROUND;
use super::guides;
use super::patches::Patches;
use super::system::{DIM, Solved};
use super::tally::Tally;
use crate::sampling::Discrete;

/// A shadow ray's cost over a launch's, and about the share of the guided ones that find the sky. Set by hand.
const SHADOW_COST: f64 = 0.4;
const SHADOW_SUCCESS: f64 = 0.4;

/// What the variance of single hours counts for, beside that of the mean. Set by hand.
const HOURLY_WEIGHT: f64 = 0.2;

/// The shadow rays of one launch. Even a node that has seen no sky tries a few.
const SHADOW_RAYS: [f64; 2] = [0.1, 32.0];

/// The share of the launches that follows importance alone, in case light has been missed.
const DEFENCE: f64 = 0.15;

/// So that each batch has some.
const MIN_PATHS: u64 = 32;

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
    pub fn new(tally: &Tally, patches: &Patches, solved: &Solved, design: &Design, work: f64) -> Self {
        let (first, lux) = (patches.len, &solved.lux[0]);
        let importance = solved.relative_importance();
        // Neyman's allocation: rays in proportion to the deviation of one, over the root of its cost.
        let needs = |node: usize| {
            let [bounce, shadow] =
                variances(tally, lux, design, node).map(|own| (own * importance[node][1]).sqrt());
            let shadow = shadow / SHADOW_COST.sqrt();
            [bounce.max(shadow / SHADOW_RAYS[1]), shadow]
        };
        let needs: Vec<[f64; 2]> = (0..importance.len()).map(needs).collect();
        let cost = needs.iter().map(|[bounce, shadow]| bounce + SHADOW_COST * shadow).sum::<f64>();
        let defence = if cost > 0.0 { DEFENCE } else { 1.0 };
        let per_need = (1.0 - defence) * work / cost.max(1e-30);
        let per_importance = defence * work / importance.iter().map(|own| own[0]).sum::<f64>();

        let mut plan = Self { nodes: Vec::new(), starts: Vec::new(), launches: 0.0 };
        for (node, guide) in guides::learn(tally, patches, &design.emphasis).into_iter().enumerate() {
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
fn variances(tally: &Tally, lux: &[f64], design: &Design, node: usize) -> [f64; 2] {
    let (scale, sums) = (tally.per_launched(node), tally.sums.col_as_slice(node));
    let (mut sunless, mut sunlit, mut plain) = (0.0, 0.0, f64::MIN_POSITIVE);
    for (patch, emphasis) in design.emphasis.iter().enumerate() {
        let own = tally.of_sky(node, patch).map(|sum| sum * scale);
        (sunless, sunlit, plain) = (sunless + own[0], sunlit + own[1] * emphasis, plain + own[1]);
    }
    let glints = tally.nodes[node].glints * scale / plain;
    let of_patches =
        sums[..tally.ends.patches].iter().zip(lux).map(|(link, lux)| link * lux * lux).sum::<f64>();
    let of_ground = PI * sums[tally.ends.sky(GROUND)] * design.ground().powi(2);
    let of_cell = HOURLY_VARIANCE * HOURLY_WEIGHT + (SKY_LUMINANCE + SUN_LUMINANCE).powi(2);
    let of_shadow_ray = (sunless * SKY_LUMINANCE).powi(2) + (sunlit * (1.0 - glints)).powi(2) * of_cell;
    // Faint glints count only for the mean, as in `hourly_noise`.
    let share = glints * sunlit * SUN_LUMINANCE / lux[node].max(DIM);
    let of_glint =
        HOURLY_VARIANCE * HOURLY_WEIGHT * (10.0 * share).min(1.0) + (SKY_LUMINANCE + SUN_LUMINANCE).powi(2);
    [
        (0.5 * of_patches + of_ground) * scale + glints * sunlit * sunlit / plain * of_glint,
        of_shadow_ray * unstratified(tally, node) / SHADOW_SUCCESS,
    ]
}
