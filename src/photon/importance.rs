//! An importance map: how much the light that lands on a point matters to the receivers.
//!
//! It is a density estimate from importons, the ends of paths from the receivers (Peter and Pietrek, 1998). Only those
//! in sight of the point count, so a room behind a wall has no importance however near it is.

use rayon::prelude::*;

use super::PointTree;
use crate::geometry::{Ray, SurfacePoint};
use crate::math::quantile;
use crate::world::World;

/// Those behind one density estimate. It only steers photons, so it may be rough.
const IMPORTONS_PER_ESTIMATE: usize = 8;

/// Those that a point tries to see. The nearest may be under a table, or behind a wall.
const IMPORTONS_TRIED: usize = 4;

/// Over that of the median importon. More favours a close-up subject further, and starves the room that lights it. Set
/// by hand.
const MAX_IMPORTANCE: f32 = 4.0;

pub(crate) struct ImportanceMap {
    sites: Vec<Site>,
    tree: PointTree,
}

struct Site {
    point: SurfacePoint,
    radius_squared: f32,
    importance: f32,
}

impl ImportanceMap {
    /// Each of `points` has one of `weights`.
    pub fn new(points: &[SurfacePoint], weights: &[f32]) -> Self {
        let tree = PointTree::new(points, |point| point.position);
        let site = |&point: &SurfacePoint| {
            let neighbours = tree.nearest_n(point.position, IMPORTONS_PER_ESTIMATE);
            let radius_squared = neighbours.last().map_or(0.0, |last| last.distance_squared).max(1e-24);
            let weight: f32 = neighbours.iter().map(|neighbour| weights[neighbour.index]).sum();
            Site { point, radius_squared, importance: weight / radius_squared }
        };
        let mut sites: Vec<Site> = points.par_iter().map(site).collect();
        let median =
            quantile(&mut Vec::from_iter(sites.iter().map(|site| site.importance)), 0.5).unwrap_or(1.0);
        sites.iter_mut().for_each(|site| site.importance = (site.importance / median).min(MAX_IMPORTANCE));
        Self { sites, tree }
    }

    /// Whether `point` may matter. A room of nothing but mirrors has no importons to tell by.
    pub(super) fn reaches(&self, world: &World, point: &SurfacePoint) -> bool {
        self.sites.is_empty() || self.at(world, point) > 0.0
    }

    /// About 1 in the room that is seen.
    pub(super) fn at(&self, world: &World, point: &SurfacePoint) -> f32 {
        let in_sight = self.tree.nearest_n(point.position, IMPORTONS_TRIED).into_iter().find(|neighbour| {
            // A ray stops just short of its end, and must not stop short of a thin wall there.
            let lift = 1e-3 * neighbour.distance_squared.sqrt();
            let [from, to] =
                [point, &self.sites[neighbour.index].point].map(|end| end.lifted() + end.normal * lift);
            !world.occluded(&Ray::between(from, to))
        });
        in_sight.map_or(0.0, |neighbour| {
            let site = &self.sites[neighbour.index];
            site.importance * site.radius_squared / neighbour.distance_squared.max(site.radius_squared)
        })
    }
}

/// Probabilities that follow `learned`, but for a `share` that follows `prior`. Trials are few, and what they missed
/// must still get photons.
pub(super) fn defensive_mixture(learned: &[f32], prior: &[f32], share: f32) -> Vec<f32> {
    let [of_learned, of_prior] = [learned, prior].map(|weights| weights.iter().sum::<f32>());
    let share = if of_learned > 0.0 { share } else { 1.0 };
    let part = |weight: f32, total: f32| if total > 0.0 { weight / total } else { 0.0 };
    let mixed =
        |(&learned, &prior)| (1.0 - share) * part(learned, of_learned) + share * part(prior, of_prior);
    learned.iter().zip(prior).map(mixed).collect()
}
