//! Grids of texels over flat triangles.

use glam::{IVec2, UVec2, Vec2};
use smallvec::SmallVec;

/// A triangle in a chart.
#[derive(Clone, Copy)]
pub(super) struct Flat(pub [Vec2; 3]);

impl Flat {
    pub fn area(self) -> f32 {
        let [a, b, c] = self.0;
        (b - a).perp_dot(c - a).abs() / 2.0
    }

    pub fn scaled(self, factor: f32) -> Self {
        Self(self.0.map(|corner| corner * factor))
    }

    /// The weights of the second and third corners at its point nearest to `place`, and the distance to that.
    pub fn nearest(self, place: Vec2) -> (Vec2, f32) {
        let [a, b, c] = self.0;
        let weights =
            Vec2::new((place - a).perp_dot(c - a), (b - a).perp_dot(place - a)) / (b - a).perp_dot(c - a);
        if weights.cmpge(Vec2::ZERO).all() && weights.element_sum() <= 1.0 {
            return (weights, 0.0);
        }
        let on_edge = |from: Vec2, to: Vec2, ends: [Vec2; 2]| {
            let along =
                ((place - from).dot(to - from) / from.distance_squared(to).max(1e-30)).clamp(0.0, 1.0);
            (ends[0].lerp(ends[1], along), from.lerp(to, along).distance(place))
        };
        let others = [on_edge(b, c, [Vec2::X, Vec2::Y]), on_edge(c, a, [Vec2::Y, Vec2::ZERO])];
        others
            .into_iter()
            .fold(on_edge(a, b, [Vec2::ZERO, Vec2::X]), |best, own| if own.1 < best.1 { own } else { best })
    }

    /// Each texel of a grid of `size` whose middle lies within `reach`, with what `nearest` gives for that.
    pub fn texels(self, size: UVec2, reach: f32) -> impl Iterator<Item = (UVec2, Vec2, f32)> {
        let span = move |(low, high): (f32, f32), side: u32| {
            (low - reach - 0.5).ceil() as u32..((high + reach + 0.5) as u32).min(side)
        };
        let widen = |(low, high): (f32, f32), value: f32| (low.min(value), high.max(value));
        let nothing = (f32::INFINITY, f32::NEG_INFINITY);
        let row = move |y: u32| {
            // Only the parts of the edges that pass this row, so that a long sliver costs its length and not its box.
            let ends = (0..3).flat_map(|edge| {
                let (from, to) = (self.0[edge], self.0[(edge + 1) % 3]);
                let along =
                    [-reach, reach].map(|offset| (y as f32 + 0.5 + offset - from.y) / (to.y - from.y));
                let passes = along[0].min(along[1]) <= 1.0 && along[0].max(along[1]) >= 0.0;
                along
                    .into_iter()
                    .filter(move |_| passes)
                    .map(move |along| from.x + (to.x - from.x) * along.clamp(0.0, 1.0))
            });
            span(ends.fold(nothing, widen), size.x).map(move |x| UVec2::new(x, y))
        };
        span(self.0.iter().map(|corner| corner.y).fold(nothing, widen), size.y).flat_map(row).filter_map(
            move |texel| {
                let (weights, distance) = self.nearest(texel.as_vec2() + 0.5);
                (distance <= reach).then_some((texel, weights, distance))
            },
        )
    }
}

pub(super) fn total_area(flats: &[Flat]) -> f32 {
    flats.iter().map(|flat| flat.area()).sum()
}

/// A value for each texel, row by row.
#[derive(Clone)]
pub(super) struct Raster<T> {
    pub size: UVec2,
    pub values: Vec<T>,
}

impl<T: Copy> Raster<T> {
    pub fn from_fn(size: UVec2, value: impl FnMut(UVec2) -> T) -> Self {
        Self { size, values: texels(size).map(value).collect() }
    }

    /// Those of the eight around `texel` that there are.
    pub fn around(&self, texel: UVec2) -> impl Iterator<Item = UVec2> + use<T> {
        let (size, steps) =
            (self.size, [0, 1, 2, 3, 5, 6, 7, 8].map(|step| IVec2::new(step % 3, step / 3) - 1));
        steps
            .into_iter()
            .filter_map(move |step| texel.checked_add_signed(step))
            .filter(move |to| to.cmplt(size).all())
    }

    /// The four texels that bilinear filtering reads at `place`, with their weights.
    pub fn bilinear(&self, place: Vec2) -> [(UVec2, f32); 4] {
        let place = (place - 0.5).max(Vec2::ZERO);
        let (first, along) = (place.as_uvec2(), place - place.as_uvec2().as_vec2());
        [UVec2::ZERO, UVec2::X, UVec2::Y, UVec2::ONE].map(|step| {
            ((first + step).min(self.size - 1), (1.0 - step.as_vec2() - along).abs().element_product())
        })
    }
}

impl<T: Copy> Raster<Option<T>> {
    /// Dilates the known texels into the unknown ones that are `is_wanted`, for at most so many `rings`.
    pub fn pad(
        &mut self,
        rings: usize,
        is_wanted: impl Fn(UVec2) -> bool,
        of_neighbours: impl Fn(&[T]) -> T,
    ) {
        let mut is_reached = Raster::from_fn(self.size, |texel| self[texel].is_some() || !is_wanted(texel));
        let borders =
            |&texel: &UVec2| !is_reached[texel] && self.around(texel).any(|other| self[other].is_some());
        let mut ring: Vec<UVec2> = texels(self.size).filter(borders).collect();
        ring.iter().for_each(|&texel| is_reached[texel] = true);
        for _ in 0..rings {
            let known = |&texel: &UVec2| {
                self.around(texel).filter_map(|other| self[other]).collect::<SmallVec<[T; 8]>>()
            };
            let values: Vec<T> = ring.iter().map(|texel| of_neighbours(&known(texel))).collect();
            ring.iter().zip(values).for_each(|(&texel, value)| self[texel] = Some(value));
            let next = ring.iter().flat_map(|&texel| self.around(texel));
            ring = next.filter(|&texel| !std::mem::replace(&mut is_reached[texel], true)).collect();
            if ring.is_empty() {
                return;
            }
        }
    }
}

impl<T> std::ops::Index<UVec2> for Raster<T> {
    type Output = T;

    fn index(&self, texel: UVec2) -> &T {
        &self.values[(texel.y * self.size.x + texel.x) as usize]
    }
}

impl<T> std::ops::IndexMut<UVec2> for Raster<T> {
    fn index_mut(&mut self, texel: UVec2) -> &mut T {
        &mut self.values[(texel.y * self.size.x + texel.x) as usize]
    }
}

pub(super) fn texels(size: UVec2) -> impl Iterator<Item = UVec2> {
    (0..size.y).flat_map(move |y| (0..size.x).map(move |x| UVec2::new(x, y)))
}

/// For each texel that any of `flats` passes through, the index of the nearest to its middle.
pub(super) fn homes(flats: impl Iterator<Item = Flat>, size: UVec2) -> Raster<Option<u32>> {
    /// Just over half a diagonal.
    const REACH: f32 = 0.71;
    let (mut homes, mut least) = (Raster::from_fn(size, |_| None), Raster::from_fn(size, |_| f32::INFINITY));
    for (index, flat) in (0..).zip(flats) {
        for (texel, _, distance) in flat.texels(size, REACH) {
            if distance < least[texel] {
                (homes[texel], least[texel]) = (Some(index), distance);
            }
        }
    }
    homes
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::sampling::Seed;

    #[test]
    fn a_triangle_covers_the_texels_that_brute_force_finds() {
        let (mut rng, size) = (Seed::new(0).rng(), UVec2::splat(24));
        for round in 0..2000 {
            // Some are on a lattice, so that edges are level and corners coincide.
            let mut value = || {
                if round % 2 == 0 {
                    rng.random_range(-2.0..26.0)
                } else {
                    rng.random_range(0..6) as f32 * 4.5
                }
            };
            let flat = Flat([(); 3].map(|()| Vec2::new(value(), value())));
            let expected: Vec<_> =
                texels(size).filter(|texel| flat.nearest(texel.as_vec2() + 0.5).1 <= 0.71).collect();
            assert_eq!(
                flat.texels(size, 0.71).map(|found| found.0).collect::<Vec<_>>(),
                expected,
                "{:?}",
                flat.0
            );
        }
    }
}
