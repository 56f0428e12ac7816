//! One pass of an edge-avoiding à-trous filter: each pixel is combined with eight others, weighted by their geometry.

use rayon::prelude::*;
use smallvec::SmallVec;

use super::planes::{Cell, Planes, Strip};
use super::wide::{Wide, Wide3};
use crate::film::{Connectivity, NEIGHBOURS};

/// The guide buffers: each pixel's mean position and mean normal, and 1 if it shows a surface.
pub(super) type Guide = Planes<7>;

/// An `Estimate` for each pixel.
pub(super) type Light = Planes<5>;

/// The squared sine of the angle by which one point lies off another's plane when their edge weight is a quarter.
/// Less keeps small steps sharp, and leaves more noise on curved surfaces. It tightens with distance, or a table would
/// leave ghosts of its highlights on the floor. Set by hand.
const STEP: f32 = 0.15;

/// At 1 a pixel that lies evenly on two faces would be filtered with both in full, and pass light between them. It falls
/// with distance, since only the near parts of those faces are lit alike. Set by hand.
const CREASE_SHARE: f32 = 0.7;

#[derive(Clone, Copy)]
struct Features {
    position: Wide3,
    normal: Wide3,
    exists: Wide,
}

impl Features {
    #[inline(always)]
    fn of(&[x, y, z, i, j, k, exists]: &Cell<7>) -> Self {
        Self { position: Wide3([x, y, z]), normal: Wide3([i, j, k]), exists }
    }

    /// The edge-stopping weight, from 0 to 1 and symmetric. It is never quite 0 between two surfaces, so that a pixel
    /// with no sample of its own always gets some.
    #[inline(always)]
    fn edge_weight(self, other: Self, bend: f32, step: f32, crease: f32) -> Wide {
        let chord = self.position.minus(other.position);
        // On a smooth curve, the chord is perpendicular to the sum of the normals.
        let off_plane = chord.dot(self.normal.plus(other.normal)).squared() * (0.25 / step);
        // A pixel on a crease has a short mean normal, and something in common with both sides.
        let doubt =
            (Wide::splat(2.0) - self.normal.length_squared() - other.normal.length_squared()) * crease;
        let bent = (self.normal.minus(other.normal).length_squared() - doubt).at_least(0.0) * (1.0 / bend);
        let length = chord.length_squared().at_least(1e-30);
        (length / (length * (bent + 1.0) + off_plane)).at_least(1e-4).squared() * (self.exists * other.exists)
    }
}

/// The radiance estimates of eight pixels.
#[derive(Clone, Copy)]
pub(super) struct Estimate {
    pub light: Wide3,
    /// The number of samples behind each.
    pub count: Wide,
    /// Summed over the channels.
    pub variance: Wide,
}

impl Estimate {
    #[inline(always)]
    pub fn of(&[red, green, blue, count, variance]: &Cell<5>) -> Self {
        Self { light: Wide3([red, green, blue]), count, variance }
    }

    /// With no samples the variance is huge, so that any neighbour is accepted.
    #[inline(always)]
    fn cell(self) -> Cell<5> {
        let unknown = (Wide::splat(1.0) - self.count * 1e12).at_least(0.0) * 1e12;
        let [red, green, blue] = self.light.0;
        [red, green, blue, self.count, self.variance.at_most(1e24) + unknown]
    }
}

/// What a pass computes for each pixel from its neighbours.
pub(super) trait Rule: Copy + Sync {
    type Sums;
    fn start(self, own: Estimate) -> Self::Sums;
    /// `share` is the neighbour's weight in a tent filter.
    fn add(self, sums: &mut Self::Sums, own: Estimate, other: Estimate, edge_weight: Wide, share: f32);
    fn finish(self, sums: Self::Sums, own: Estimate) -> Estimate;
}

#[derive(Clone, Copy)]
pub(super) struct AtrousPass<'a> {
    pub guide: &'a Guide,
    pub connectivity: Option<&'a Connectivity>,
    /// To the neighbours, in pixels.
    pub distance: isize,
    /// The squared distance between unit normals at which their edge weight is a quarter.
    pub bend: f32,
}

impl AtrousPass<'_> {
    /// Applies `rule` to `light`, with the widest vectors that the processor has.
    pub fn run(self, rule: impl Rule, light: &mut Light, spare: &mut Light) {
        let (rows, processor) = (spare.rows.par_iter_mut().enumerate().with_min_len(8), pulp::Arch::new());
        rows.for_each(|(y, to)| processor.dispatch(RowFilter { atrous: self, rule, from: light, y, to }));
        std::mem::swap(light, spare);
    }
}

/// Not a closure, which `dispatch` would call without inlining it, and so without the wide vectors.
struct RowFilter<'a, R> {
    atrous: AtrousPass<'a>,
    rule: R,
    from: &'a Light,
    y: usize,
    to: &'a mut Strip<5>,
}

impl<R: Rule> pulp::WithSimd for RowFilter<'_, R> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, _: S) {
        let Self { atrous: AtrousPass { guide, connectivity, distance, bend }, rule, from, y, to } = self;
        let (step, crease) = (STEP * (distance as f32).powf(-0.7), CREASE_SHARE / distance as f32);
        let neighbour = |(way, &(across, down, share)): (usize, &(isize, isize, f32))| {
            let y = y.checked_add_signed(down * distance)?;
            Some((guide.rows.get(y)?, from.rows.get(y)?, across * distance, share, way))
        };
        let neighbours: SmallVec<[_; 8]> = NEIGHBOURS.iter().enumerate().filter_map(neighbour).collect();
        let (mut spare_features, mut spare_estimate) = ([Wide::ZERO; 7], [Wide::ZERO; 5]);
        for (x, ((to, features), own)) in
            (0..).zip(to.0.iter_mut().zip(&guide.rows[y].0).zip(&from.rows[y].0))
        {
            let (features, own) = (Features::of(features), Estimate::of(own));
            // Each edge weight ends in a division. Computed together, the divisions are pipelined.
            let mut edge_weights = [Wide::ZERO; 8];
            for (edge_weight, &(guide, _, offset, ..)) in edge_weights.iter_mut().zip(&neighbours) {
                *edge_weight = features.edge_weight(
                    Features::of(guide.cell(x + offset, &mut spare_features)),
                    bend,
                    step,
                    crease,
                );
            }
            if let Some(connectivity) = connectivity {
                let (masks, span) = (connectivity.row(distance, y), guide.rows[y].0.len());
                for (edge_weight, &(.., way)) in edge_weights.iter_mut().zip(&neighbours) {
                    let is_open = |lane: usize| {
                        masks.get(lane * span + x as usize).map_or(0.0, |mask| f32::from(mask >> way & 1))
                    };
                    *edge_weight = *edge_weight * Wide(std::array::from_fn(is_open));
                }
            }
            let mut sums = rule.start(own);
            for (&edge_weight, &(_, from, offset, share, _)) in edge_weights.iter().zip(&neighbours) {
                let other = Estimate::of(from.cell(x + offset, &mut spare_estimate));
                rule.add(&mut sums, own, other, edge_weight, share);
            }
            *to = rule.finish(sums, own).cell();
        }
    }
}
