//! Makes two islands agree along the edges where one smooth surface passes from one to the other.

use std::collections::{HashMap, HashSet};

use glam::{Vec2, Vec3};
use rayon::prelude::*;

use super::atlas::Island;
use super::facets::key;
use super::raster::Raster;
use crate::math::{Rgb, luminance};
use crate::scene::Scene;

/// Relaxation passes over the seams. More close them further, and take longer. Set by hand.
const RELAXATION_PASSES: usize = 24;

/// Light that differs by more than this factor is no seam: a wall stands on the edge, or a shadow ends there.
const GREATEST_STEP: f32 = 1.4;

/// An edge of a facet that has no neighbour in the lightmap.
#[derive(Clone, Copy)]
struct BoundaryEdge {
    island: usize,
    ends: [Vec3; 2],
    flat_ends: [Vec2; 2],
    /// For shading, at its middle.
    normal: Vec3,
}

fn boundary_edges(scene: &Scene, index: usize, island: &Island) -> Vec<BoundaryEdge> {
    let edges =
        || (0..island.facets.len()).flat_map(|facet| [[0, 1], [1, 2], [2, 0]].map(|ends| (facet, ends)));
    // A mesh's own layout comes by way of barycentric weights, which round.
    let flat_key =
        |facet: usize, ends: [usize; 2]| ends.map(|end| key((island.flats[facet].0[end] * 64.0).round()));
    let all: HashSet<_> = edges().map(|(facet, ends)| flat_key(facet, ends)).collect();
    let shore = |(facet, ends): (usize, [usize; 2])| {
        let (own, flat) = (&island.facets[facet], island.flats[facet]);
        let [from, to] = ends.map(|end| own.corners[end]);
        let normal = scene.world.point_near(own.side, from.midpoint(to)).shading_normal;
        BoundaryEdge { island: index, ends: [from, to], flat_ends: ends.map(|end| flat.0[end]), normal }
    };
    edges().filter(|&(facet, [from, to])| !all.contains(&flat_key(facet, [to, from]))).map(shore).collect()
}

/// Kaczmarz's method: at points along each seam in turn, the eight texels that are read there move a little towards
/// agreement.
pub(super) fn stitch(scene: &Scene, islands: &[Island], lights: &mut [Raster<Rgb>]) {
    let boundary_edges: Vec<BoundaryEdge> = islands
        .par_iter()
        .enumerate()
        .flat_map_iter(|(index, island)| boundary_edges(scene, index, island))
        .collect();
    let (mut earlier, mut stitches) = (HashMap::<_, Vec<&BoundaryEdge>>::new(), Vec::new());
    for shore in &boundary_edges {
        let [from, to] = shore.ends.map(key);
        let facing = earlier
            .get(&[to, from])
            .into_iter()
            .flatten()
            .take(8)
            .find(|other| other.normal.dot(shore.normal) > 0.98);
        if let Some(other) = facing {
            let length = |shore: &BoundaryEdge| shore.flat_ends[0].distance(shore.flat_ends[1]);
            let count = (2.0 * length(shore).max(length(other))).ceil().max(1.0);
            let at = |shore: &BoundaryEdge, along: f32| {
                (shore.island, shore.flat_ends[0].lerp(shore.flat_ends[1], along))
            };
            // The ends too, where more than two islands may meet.
            let alongs = (0..=count as u32).map(|step| step as f32 / count);
            stitches.extend(alongs.map(|along| [at(shore, along), at(other, 1.0 - along)]));
        }
        earlier.entry([from, to]).or_default().push(shore);
    }

    stitches.retain(|stitch| {
        let [a, b] = stitch.map(|(island, place)| luminance(filtered(&lights[island], place)));
        a.max(b) < GREATEST_STEP * a.min(b)
    });
    for stitch in std::iter::repeat_n(&stitches, RELAXATION_PASSES).flatten() {
        let [a, b] = stitch.map(|(island, place)| filtered(&lights[island], place));
        for (&(island, place), step) in stitch.iter().zip([b - a, a - b]) {
            let light = &mut lights[island];
            for (texel, weight) in light.bilinear(place) {
                light[texel] = (light[texel] + 0.5 * weight * step).max(Rgb::ZERO);
            }
        }
    }
}

pub(super) fn filtered(light: &Raster<Rgb>, place: Vec2) -> Rgb {
    light.bilinear(place).into_iter().map(|(texel, weight)| light[texel] * weight).sum()
}
