//! The charts in one square of texels, and what lies between each texel and its neighbours.

use glam::{UVec2, Vec2, Vec3};
use rayon::prelude::*;

use super::charts::Chart;
use super::facets::Facet;
use super::matt::as_matt;
use super::packing::{Slot, pack};
use super::raster::{self, Flat, Raster};
use crate::error::{Error, Result};
use crate::geometry::{Ray, SurfacePoint};
use crate::progress::Ticker;
use crate::render::Texels;
use crate::scene::Scene;
use crate::world::PrimitiveSide;

/// Probe rays run this many texels above the surface. What is lower than that covers a texel, and what is higher is a
/// wall.
const PROBE_HEIGHT: f32 = 0.5;

/// Noise is judged on a surface that reflects this much, and then weighted.
pub(super) const TYPICAL_REFLECTANCE: f32 = 0.6;

/// A chart in its place.
pub(super) struct Island {
    pub facets: Vec<Facet>,
    /// In texels from its corner.
    pub flats: Vec<Flat>,
    pub origin: UVec2,
    /// With its margin.
    pub texels: Raster<Texel>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Texel {
    /// `None` where there is no surface.
    pub facet: Option<u32>,
    /// Whether something lies close upon it, as a rug does on a floor.
    pub is_covered: bool,
    /// Whether the way along the surface is open to the next texel along x, and along y.
    pub links: [bool; 2],
}

pub(super) struct Atlas {
    scene: Scene,
    pub islands: Vec<Island>,
    /// The island of each texel.
    owners: Raster<u32>,
    /// For each island, as `Texels::weight`.
    weights: Vec<f32>,
    /// In metres, in the region of interest.
    pub texel_size: f32,
    /// A place between four texels that stay black, if one was asked for.
    pub black_spot: Option<Vec2>,
}

/// The texels around a chart. One is enough for bilinear filtering. Antialiasing reads up to half a pixel beyond an
/// edge, which at a slant is many texels, so a chart gets as many more as cost little.
fn margin(extent: Vec2) -> u32 {
    if extent.max_element() < 8.0 { 1 } else { (2 + extent.min_element() as u32 / 48).min(10) }
}

fn size_of(chart: &Chart, texels_per_metre: f32) -> UVec2 {
    let extent = (chart.extent * texels_per_metre).min(Vec2::splat(1e6));
    extent.ceil().as_uvec2().max(UVec2::ONE) + 2 * margin(extent)
}

impl Atlas {
    /// With the finest texels that fit a square of this `side`. `ticker` counts the charts.
    pub fn new(
        scene: &Scene,
        charts: Vec<Chart>,
        side: u32,
        has_black_spot: bool,
        ticker: &Ticker,
    ) -> Result<Self> {
        let slots_at = |density: f32| {
            let sizes = charts.iter().map(|chart| size_of(chart, density));
            let sizes: Vec<UVec2> = sizes.chain(has_black_spot.then_some(UVec2::splat(2))).collect();
            pack(&sizes, UVec2::splat(side)).filter(|(_, pages)| pages.len() == 1).map(|(slots, _)| slots)
        };
        let longest = charts.iter().map(|chart| chart.extent.max_element()).fold(f32::MIN_POSITIVE, f32::max);
        let (mut low, mut high) = (1.0 / longest, side as f32 / longest);
        let mut slots = slots_at(low).ok_or_else(|| {
            let count = charts.len();
            Error::Invalid(format!(
                "a lightmap of {side} texels a side is too small for the scene's {count} charts"
            ))
        })?;
        for _ in 0..11 {
            let middle = low * (high / low).sqrt();
            match slots_at(middle) {
                Some(fitting) => (low, slots) = (middle, fitting),
                None => high = middle,
            }
        }
        let black_spot = slots.get(charts.len()).map(|slot| slot.origin.as_vec2() + 1.0);
        let island = |(chart, slot): (Chart, &Slot)| {
            ticker.tick(1).map(|()| Island::new(scene, chart, low, slot.origin))
        };
        let islands: Vec<Island> = charts.into_par_iter().zip(&slots).map(island).collect::<Result<_>>()?;
        let mut owners = Raster::from_fn(UVec2::splat(side), |_| u32::MAX);
        for (index, island) in (0..).zip(&islands) {
            raster::texels(island.texels.size).for_each(|texel| owners[island.origin + texel] = index);
        }
        Ok(Self {
            scene: scene.share(),
            weights: weights(scene, &islands),
            islands,
            owners,
            texel_size: low.recip(),
            black_spot,
        })
    }

    fn find(&self, texel: UVec2) -> Option<(&Island, UVec2)> {
        self.islands.get(self.owners[texel] as usize).map(|island| (island, texel - island.origin))
    }
}

impl Texels for Atlas {
    fn size(&self) -> [u32; 2] {
        self.owners.size.into()
    }

    fn point(&self, texel: UVec2, u: Vec2) -> Option<(SurfacePoint, PrimitiveSide)> {
        let (island, texel) = self.find(texel)?;
        let is_open = |step: UVec2, axis: usize| {
            island.texels[texel].links[axis] && texel[axis] > 0 && island.texels[texel - step].links[axis]
        };
        // A straight wall that crosses a texel also cuts one of its four links. Its samples must not stray past that.
        let within = if is_open(UVec2::X, 0) && is_open(UVec2::Y, 1) { u } else { Vec2::splat(0.5) };
        let facet = island.texels[texel].facet? as usize;
        Some((island.point(&self.scene, facet, texel.as_vec2() + within), island.facets[facet].side))
    }

    fn links(&self, texel: UVec2) -> [bool; 2] {
        self.find(texel).map_or([false; 2], |(island, texel)| island.texels[texel].links)
    }

    fn weight(&self, texel: UVec2) -> f32 {
        self.weights.get(self.owners[texel] as usize).copied().unwrap_or(0.0)
    }
}

/// A sliver has far more texels than area, and a dark surface hides the noise of its light: on a screen, the squared
/// error goes about as the reflectance.
fn weights(scene: &Scene, islands: &[Island]) -> Vec<f32> {
    let area = |island: &Island| raster::total_area(&island.flats);
    let count =
        |island: &Island| island.texels.values.iter().filter(|texel| texel.facet.is_some()).count() as f32;
    let texels_per_area =
        islands.iter().map(count).sum::<f32>() / islands.iter().map(area).sum::<f32>().max(1e-6);
    let weight = |island: &Island| {
        let some = island.facets.iter().step_by(island.facets.len().div_ceil(16));
        let reflectance = |facet: &Facet| as_matt(facet.object(scene), &facet.middle(scene)).0.max_element();
        // A game engine may give it a lighter material.
        let lightest = some.map(reflectance).fold(0.1, f32::max);
        texels_per_area * area(island) / count(island).max(1.0) * lightest / TYPICAL_REFLECTANCE
    };
    islands.iter().map(weight).collect()
}

/// The top of a vertical probe ray from a texel.
#[derive(Clone, Copy)]
struct ProbeTop {
    position: Vec3,
    texel_size: f32,
    is_covered: bool,
}

impl Island {
    fn new(scene: &Scene, chart: Chart, texels_per_metre: f32, origin: UVec2) -> Self {
        let (size, extent) = (size_of(&chart, texels_per_metre), chart.extent * texels_per_metre);
        let shift = (size.as_vec2() - extent) / 2.0;
        let place = |flat: &Flat| Flat(flat.0.map(|corner| corner * texels_per_metre + shift));
        let flats: Vec<Flat> = chart.flats.iter().map(place).collect();
        let homes = raster::homes(flats.iter().copied(), size);
        let texels = Raster::from_fn(size, |texel| Texel { facet: homes[texel], ..Texel::default() });
        let mut island = Self { facets: chart.facets, flats, origin, texels };
        island.probe_for_walls(scene);
        island
    }

    /// In metres.
    pub fn texel_size(&self, facet: usize) -> f32 {
        (self.facets[facet].area() / self.flats[facet].area().max(1e-12)).sqrt()
    }

    /// The point of `facet` that is nearest to a `place` of the island. It keeps a tenth of a texel from the
    /// edges, where models have cracks and overlaps.
    pub fn point(&self, scene: &Scene, facet: usize, place: Vec2) -> SurfacePoint {
        let (flat, middle) = (self.flats[facet], Vec2::splat(1.0 / 3.0));
        let (mut weights, distance) = flat.nearest(place);
        if distance > 0.0 {
            let [a, b, c] = flat.0;
            let per_height =
                Vec3::new(b.distance(c), c.distance(a), a.distance(b)) / (2.0 * flat.area()).max(1e-12);
            let moved = Vec3::new(1.0 - weights.element_sum(), weights.x, weights.y)
                .max((0.1 * per_height).min(Vec3::splat(middle.x)));
            weights = Vec2::new(moved.y, moved.z) / moved.element_sum();
        }
        self.facets[facet].point(scene, weights)
    }

    fn probe_for_walls(&mut self, scene: &Scene) {
        let size = self.texels.size;
        let at = |index: usize| UVec2::new(index as u32 % size.x, index as u32 / size.x);
        let perch = |(index, texel): (usize, &Texel)| {
            let facet = texel.facet? as usize;
            let (point, texel_size) =
                (self.point(scene, facet, at(index).as_vec2() + 0.5), self.texel_size(facet));
            let position = point.lifted() + point.normal * (PROBE_HEIGHT * texel_size);
            Some(ProbeTop {
                position,
                texel_size,
                is_covered: scene.world.occluded(&Ray::between(point.lifted(), position)),
            })
        };
        let perches = Raster {
            size,
            values: self.texels.values.par_iter().enumerate().with_min_len(1024).map(perch).collect(),
        };
        self.texels.values.par_iter_mut().enumerate().with_min_len(1024).for_each(|(index, texel)| {
            let Some(own) = perches.values[index] else { return };
            let is_open = |step: UVec2| {
                let other = perches[Some(at(index) + step).filter(|next| next.cmplt(size).all())?]?;
                // In a mesh's own layout, neighbours may lie far apart.
                let is_near =
                    own.position.distance(other.position) < 2.0 * (own.texel_size + other.texel_size);
                let is_clear = || {
                    own.position == other.position
                        || !scene.world.occluded(&Ray::between(own.position, other.position))
                };
                Some(is_near && own.is_covered == other.is_covered && is_clear())
            };
            (texel.is_covered, texel.links) =
                (own.is_covered, UVec2::AXES.map(|step| is_open(step) == Some(true)));
        });
    }

    /// Whether two texels that are next to each other are linked, by either way round if they lie diagonally.
    pub fn are_linked(&self, a: UVec2, b: UVec2) -> bool {
        let is_straight = |a: UVec2, b: UVec2| a == b || self.texels[a.min(b)].links[usize::from(a.x == b.x)];
        [a.with_x(b.x), a.with_y(b.y)]
            .into_iter()
            .any(|corner| is_straight(a, corner) && is_straight(corner, b))
    }
}
