//! Smooth interpolation between patches, for showing the radiosity solution as it is.
//!
//! Each patch spreads its irradiance over a ball a little larger than itself. A point takes the weighted
//! mean of the patches that reach it, leaving out those that face another way or lie behind a wall.

use glam::Vec2;
use rayon::prelude::*;

use super::lit_patches::LitPatches;
use crate::geometry::{Ray, SurfacePoint};
use crate::math::{Rgb, smoothstep};
use crate::photon::PointTree;
use crate::radiosity::Patches;
use crate::world::World;

/// A patch's ball, as a multiple of its size. More hides the patches better, and blurs shadows. Set by hand.
const SUPPORT: f32 = 1.25;

pub(crate) struct Smoothing {
    /// A point in the middle of each patch.
    middles: Vec<SurfacePoint>,
    /// For each patch, those whose balls may reach into it, itself among them.
    neighbours: Vec<Vec<u32>>,
}

impl Smoothing {
    pub fn new(world: &World, mesh: &Patches) -> Self {
        let patches = &mesh.list;
        let middle = |index: usize| {
            let candidates = (0..16).map(|k| {
                patches[index]
                    .sample(world, Vec2::new((k as f32 + 0.5) / 16.0, (k as f32 * 0.618 + 0.3).fract()))
            });
            let distance = |point: &SurfacePoint| point.position.distance_squared(patches[index].centroid);
            candidates.reduce(|best, point| if distance(&point) < distance(&best) { point } else { best })
        };
        let middles: Vec<SurfacePoint> = (0..patches.len()).into_par_iter().filter_map(middle).collect();
        let tree = PointTree::new(patches, |patch| patch.centroid);

        // The larger of two patches finds the pair.
        let smaller_neighbours = |index: usize| {
            let (patch, mut found) = (&patches[index], Vec::new());
            tree.within(patch.centroid, (SUPPORT + 0.7) * patch.size, |near| {
                let other = &patches[near.index];
                let touches = near.distance_squared.sqrt() < SUPPORT * patch.size + 0.7 * other.size;
                if (other.size, near.index) < (patch.size, index)
                    && touches
                    && are_joined(world, &middles[index], &middles[near.index])
                {
                    found.push(near.index as u32);
                }
            });
            found
        };
        let smaller: Vec<Vec<u32>> = (0..patches.len()).into_par_iter().map(smaller_neighbours).collect();
        let mut neighbours = smaller.clone();
        for (index, smaller) in (0..).zip(smaller) {
            smaller.into_iter().chain([index]).for_each(|other| neighbours[other as usize].push(index));
        }
        Self { middles, neighbours }
    }

    /// The irradiance at `point`, which lies in patch `index`.
    pub fn irradiance(&self, lit: &LitPatches, index: usize, point: &SurfacePoint) -> Rgb {
        // The point's own patch counts a little everywhere, so that there is always a mean.
        let mut total = 1e-6;
        let mut sum = lit.irradiance[index].irradiance * total;
        for &other in &self.neighbours[index] {
            let patch = &lit.mesh.list[other as usize];
            let support_squared = (SUPPORT * patch.size).powi(2);
            let nearness = (1.0 - point.position.distance_squared(patch.centroid) / support_squared).max(0.0);
            let agreement = smoothstep(0.5, 0.9, self.middles[other as usize].normal.dot(point.normal));
            // Small patches count for more, or the vast ones outside the view would tint all that is in it.
            let fineness = (lit.mesh.list[index].size / patch.size).powi(2);
            let weight = nearness.powi(3) * agreement * fineness * patch.area / support_squared;
            total += weight;
            sum += lit.irradiance[other as usize].irradiance * weight;
        }
        sum / total
    }
}

/// Whether two points lie on one smooth surface with nothing between them.
fn are_joined(world: &World, a: &SurfacePoint, b: &SurfacePoint) -> bool {
    let (chord, bend) = (b.position - a.position, a.normal.distance(b.normal));
    let is_level = chord.dot(a.normal + b.normal).abs() <= chord.length() * (0.1 + bend);
    // In a thin wedge, the way up to that ray may lead out through the other half.
    let along = Ray::along_surface(a, b);
    let way = [along, Ray::between(a.lifted(), along.origin), Ray::between(b.lifted(), along.at(1.0))];
    a.normal.dot(b.normal) > 0.5 && is_level && !way.iter().any(|segment| world.occluded(segment))
}
