//! Dilation: gives every texel that bilinear filtering may read a value that suits the surface in view.
//!
//! Filtering reaches a texel past the edge of a chart, under a box and through a wall. So the margin and what is
//! buried take the light beside them, and at a wall too thin to bury a texel the darker side counts for both.

use glam::UVec2;

use super::atlas::Island;
use super::probes::Probes;
use super::raster::{Raster, texels};
use crate::geometry::Ray;
use crate::math::{Rgb, luminance};
use crate::scene::Scene;

/// Light that is this many times as bright as the darkest beside it is taken to lie in another room. Less stops
/// fainter leaks, and sharpens gradients that are real. Set by hand.
const CONTRAST: f32 = 2.0;

/// How far light is carried under things. Farther in, a dark place that was taken for buried keeps its own.
const BURIED_RINGS: usize = 3;

/// In texels, above a surface that lies in a room.
const MIN_HEADROOM: f32 = 12.0;

/// `sampled` is the light that the island's texels were found to have.
pub(super) fn mend(scene: &Scene, island: &Island, sampled: &Raster<Rgb>, probes: &Probes) -> Raster<Rgb> {
    let (is_open, size) = (&open_texels(scene, island, probes), sampled.size);
    let beyond = |texel: UVec2| {
        sampled.around(texel).filter(move |&other| is_open[other] && !island.are_linked(texel, other))
    };
    let outshines = |a: UVec2, b: UVec2| luminance(sampled[a]) > CONTRAST * luminance(sampled[b]);
    // What lies behind a bracket is no room, even if some light gets in.
    let is_nook = Raster::from_fn(size, |texel| {
        let mut brighter = beyond(texel).filter(|&other| outshines(other, texel));
        is_open[texel] && brighter.any(|other| is_cramped_beside(scene, island, texel, other))
    });
    let beside_walls = |texel: UVec2| {
        let counts =
            |&other: &UVec2| if is_nook[texel] { outshines(other, texel) } else { outshines(texel, other) };
        let others =
            beyond(texel).filter(|&other| !is_nook[other]).filter(counts).map(|other| sampled[other]);
        others.min_by(|a, b| luminance(*a).total_cmp(&luminance(*b))).unwrap_or(sampled[texel])
    };
    let mut light = Raster::from_fn(size, |texel| is_open[texel].then(|| beside_walls(texel)));
    let has_surface = |texel: UVec2| island.texels[texel].facet.is_some();
    light.pad(BURIED_RINGS, has_surface, mean_of_the_darkest);
    for texel in texels(size).filter(|&texel| has_surface(texel)) {
        light[texel].get_or_insert(sampled[texel]);
    }
    light.pad(usize::MAX, |_| true, mean_of_the_darkest);
    Raster::from_fn(size, |texel| light[texel].unwrap_or_default())
}

/// Whether `texel` has little headroom, and lies next to `other` in the scene as it does in the island.
fn is_cramped_beside(scene: &Scene, island: &Island, texel: UVec2, other: UVec2) -> bool {
    let facet = |texel: UVec2| island.texels[texel].facet.unwrap_or(0) as usize;
    let [point, beside] =
        [texel, other].map(|texel| island.point(scene, facet(texel), texel.as_vec2() + 0.5));
    let texel_size = island.texel_size(facet(texel));
    point.position.distance(beside.position) < 3.0 * texel_size
        && scene.world.occluded(&Ray { t_max: MIN_HEADROOM * texel_size, ..point.ray(point.normal) })
}

fn mean_of_the_darkest(lights: &[Rgb]) -> Rgb {
    let least = lights.iter().map(|&light| luminance(light)).fold(f32::INFINITY, f32::min);
    let darkest = lights.iter().filter(|&&light| luminance(light) <= CONTRAST * least);
    darkest.clone().sum::<Rgb>() / darkest.count().max(1) as f32
}

/// Those that have a surface which is not buried. Walls part an island into regions, and each is judged as a whole.
fn open_texels(scene: &Scene, island: &Island, probes: &Probes) -> Raster<bool> {
    const TRIALS: usize = 24;
    let size = island.texels.size;
    let mut is_left = Raster::from_fn(size, |texel| {
        island.texels[texel].facet.is_some() && !island.texels[texel].is_covered
    });
    let mut is_open = Raster::from_fn(size, |_| false);
    for first in texels(size) {
        if !std::mem::take(&mut is_left[first]) {
            continue;
        }
        let (mut region, mut next) = (vec![first], 0);
        while let Some(&texel) = region.get(next) {
            next += 1;
            for other in is_left.around(texel) {
                if is_left[other] && island.are_linked(texel, other) {
                    is_left[other] = false;
                    region.push(other);
                }
            }
        }
        let trial = |&trial: &usize| {
            let texel = region[(2 * trial + 1) * region.len() / (2 * TRIALS)];
            let point =
                island.point(scene, island.texels[texel].facet.unwrap_or(0) as usize, texel.as_vec2() + 0.5);
            probes.gets_out(point, trial as u64)
        };
        // One walk alone may have slipped through a crack.
        if (0..TRIALS).filter(trial).nth(1).is_some() {
            region.into_iter().for_each(|texel| is_open[texel] = true);
        }
    }
    is_open
}
