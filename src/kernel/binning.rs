//! Finds the plane that divides a group of items at the least cost.

use glam::Vec3A;

use super::item::{Item, PARALLEL_ITEMS};
use super::lanes::WIDTH;
use crate::math::Aabb;

/// SAH bins along an axis. More find slightly better splits, and build more slowly. The usual choice.
const BINS: usize = 16;

#[derive(Clone, Copy)]
struct Bin {
    bounds: Aabb,
    count: usize,
}

impl Bin {
    const EMPTY: Self = Self { bounds: Aabb::EMPTY, count: 0 };

    fn merge(self, other: Self) -> Self {
        Self { bounds: self.bounds.union(other.bounds), count: self.count + other.count }
    }

    /// Rays start among the surfaces, and not outside as the plain heuristic has it, so a box that has volume is
    /// entered more often than its area says. And a subtree costs far less than all of its leaves.
    fn cost(self) -> f32 {
        let volume = self.bounds.extent().element_product().max(f32::MIN_POSITIVE);
        // Its power of two thirds, to within a few percent, from the exponent's bits.
        let inside = f32::from_bits(volume.to_bits() / 3 * 2 + 1f32.to_bits() / 3);
        (self.bounds.half_area() + 8.0 * inside) * (self.count.div_ceil(WIDTH) as f32).sqrt()
    }
}

/// Sorts items into equal slices of each axis by their centres.
pub(super) struct Binning {
    start: Vec3A,
    scale: Vec3A,
}

impl Binning {
    pub fn over(centres: Aabb) -> Self {
        let extent = (centres.max - centres.min).max(Vec3A::splat(1e-30));
        Self { start: centres.min, scale: BINS as f32 / extent }
    }

    pub fn bins_of(&self, item: &Item) -> [usize; 3] {
        ((item.centre() - self.start) * self.scale).to_array().map(|bin| (bin as u8 as usize).min(BINS - 1))
    }

    fn count(&self, items: &[Item]) -> [[Bin; BINS]; 3] {
        if items.len() > 8 * PARALLEL_ITEMS {
            let (low, high) = items.split_at(items.len() / 2);
            let (low, high) = rayon::join(|| self.count(low), || self.count(high));
            return std::array::from_fn(|axis| {
                std::array::from_fn(|bin| low[axis][bin].merge(high[axis][bin]))
            });
        }
        let mut bins = [[Bin::EMPTY; BINS]; 3];
        for item in items {
            for (row, bin) in bins.iter_mut().zip(self.bins_of(item)) {
                row[bin] = row[bin].merge(Bin { bounds: item.bounds, count: 1 });
            }
        }
        bins
    }

    /// The axis and the first bin of the upper part; `None` if all centres coincide.
    pub fn best_plane(&self, items: &[Item]) -> Option<(usize, usize)> {
        let mut best = None;
        let mut least = f32::INFINITY;
        for (axis, bins) in self.count(items).iter().enumerate() {
            let mut above = *bins;
            for bin in (0..BINS - 1).rev() {
                above[bin] = above[bin].merge(above[bin + 1]);
            }
            let mut below = Bin::EMPTY;
            for bin in 1..BINS {
                below = below.merge(bins[bin - 1]);
                let cost = below.cost() + above[bin].cost();
                if below.count > 0 && above[bin].count > 0 && cost < least {
                    (least, best) = (cost, Some((axis, bin)));
                }
            }
        }
        best
    }
}
