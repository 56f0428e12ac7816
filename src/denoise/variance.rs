//! Turns each pixel's sum of squared deviations into the variance of its mean.
//!
//! A few samples say little of their own variance, so that of like neighbours is a prior.

use rayon::prelude::*;

use super::features::{Estimate, Features, Light, Penalties, Surfaces};
use super::planes::Strip;
use super::wide::{Wide, Wide3};
use crate::film::NEIGHBOURS;

/// The samples that the prior is worth.
const PRIOR_SAMPLES: f32 = 3.0;

/// A pixel that differs from its neighbours has most likely had a rare sample, or missed one. The squared difference
/// counts as so many squared deviations.
const OUTLIER_WEIGHT: f32 = 8.0;

/// That of a sample with no other to compare it to, over its square. It would else stay as a speck.
const LONE_VARIANCE: f32 = 60.0;

/// With the neighbours at `distance`.
pub(super) fn pool(
    surfaces: Surfaces,
    distance: isize,
    penalties: Penalties,
    light: &mut Light,
    spare: &mut Light,
) {
    let (rows, processor) = (spare.rows.par_iter_mut().enumerate().with_min_len(8), pulp::Arch::new());
    rows.for_each(|(y, to)| {
        processor.dispatch(RowPool { surfaces, distance, penalties, from: light, y, to })
    });
    std::mem::swap(light, spare);
}

/// Not a closure, which `dispatch` would call without inlining it, and so without the wide vectors.
struct RowPool<'a> {
    surfaces: Surfaces<'a>,
    distance: isize,
    penalties: Penalties,
    from: &'a Light,
    y: usize,
    to: &'a mut Strip<5>,
}

impl pulp::WithSimd for RowPool<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, _: S) {
        let Self { surfaces, distance, penalties, from, y, to } = self;
        let (mut spare_features, mut spare_estimate) = ([Wide::ZERO; 7], [Wide::ZERO; 5]);
        for (x, to) in to.0.iter_mut().enumerate() {
            let (features, own) =
                (Features::of(&surfaces.guide.rows[y].0[x]), Estimate::of(&from.rows[y].0[x]));
            // Over the neighbours' samples too, and relative to the pixel's own mean.
            let (mut count, mut offset, mut squares) = (own.count, Wide3([Wide::ZERO; 3]), own.variance);
            for (way, &(across, down)) in NEIGHBOURS.iter().enumerate() {
                let (column, row) = (x as isize + across * distance, y.wrapping_add_signed(down * distance));
                let Some(guide) = surfaces.guide.rows.get(row) else { continue };
                let others = Features::of(guide.cell(column, &mut spare_features));
                // Steeply, since the square of a bright neighbour outweighs much.
                let likeness = features.exists_with(others)
                    * (features.penalty(others, penalties) + 1.0).rough_recip().squared().squared();
                let likeness = surfaces.if_connected(likeness, [x, y], distance, way);
                let other = Estimate::of(from.rows[row].cell(column, &mut spare_estimate));
                let (difference, weight) = (other.light.minus(own.light), likeness * other.count);
                (count, offset) = (count + weight, offset.plus(difference.times(weight)));
                squares = squares + likeness * other.variance + weight * difference.length_squared();
            }
            let deviation = offset.times(Wide::splat(1.0) / count.at_least(1e-12)).length_squared();
            let pooled = (squares - deviation * count).at_least(0.0) / (count - 1.0).at_least(0.05);
            let lone = own.light.length_squared() * (Wide::splat(2.0) - count).at_least(0.0) * LONE_VARIANCE;
            let (sum, samples) = (
                own.variance + pooled * PRIOR_SAMPLES + deviation * OUTLIER_WEIGHT + lone,
                own.count.at_least(1.0),
            );
            *to = Estimate { variance: sum / (samples * (samples + (PRIOR_SAMPLES - 1.0))), ..own }.cell();
        }
    }
}
