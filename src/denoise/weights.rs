//! The edge-stopping function: how readily two pixels exchange their samples.

use super::features::{Estimate, Features, Penalties, UNKNOWN};
use super::wide::Wide;

/// A pixel that is many times as bright as another would swamp it with the least leak. So their surfaces count by this
/// share of that ratio squared too.
const LEAK: f32 = 0.04;

/// No trend counts for more, in squared standard errors.
const MAX_TREND: f32 = 400.0;

/// The terms of one pass over one layer.
#[derive(Clone, Copy)]
pub(super) struct EdgeStopping {
    pub penalties: Penalties,
    /// What those are multiplied by: in any case, and for each unit of the light's signal-to-noise ratio. Noisy light
    /// gains even from unlike surfaces.
    pub strictness: f32,
    pub caution: f32,
    /// The squared difference in light, over its variance, at which the exchange stops.
    pub contrast: f32,
    /// The penalty for each unit of that difference over the squared light.
    pub relative: f32,
    /// The penalty for each squared standard error by which the light around the two differs.
    pub trend: f32,
}

/// All that is known of eight pixels.
#[derive(Clone, Copy)]
pub(super) struct Side {
    pub features: Features,
    pub estimate: Estimate,
    /// The mean of the summed channels over each and its neighbours, and its variance. It shows a slope that the noise
    /// of one pixel hides.
    pub around: [Wide; 2],
}

impl EdgeStopping {
    /// From 0 to 1, and symmetric. It is never quite 0 from a pixel with no sample of its own to one that has some.
    #[inline(always)]
    pub fn weight(&self, first: &Side, second: &Side) -> Wide {
        let (own, other, one) = (first.estimate, second.estimate, Wide::splat(1.0));
        let (own_square, other_square) = (own.light.length_squared(), other.light.length_squared());
        let (difference, square) =
            (other.light.minus(own.light).length_squared() + 1e-29, own_square + other_square);
        let variance = own.variance + other.variance;
        let precision = variance.rough_recip();
        let agreement = one - (difference * precision * self.contrast.recip()).at_most(1.0);

        let dimmer = (own_square + own.variance).min(other_square + other.variance).at_least(0.0);
        let signal = (square * precision).at_most(1e8).rough_sqrt();
        let swamping = difference * (dimmer + difference * 1e-4).rough_recip();
        let wariness = signal * self.caution + swamping * LEAK + self.strictness;
        let trend = (first.around[0] - second.around[0]).squared()
            * (first.around[1] + second.around[1]).rough_recip();
        let of_light =
            trend.at_most(MAX_TREND) * self.trend + difference * self.relative * square.rough_recip();
        let is_known = (one - variance.at_least(0.0) * UNKNOWN.recip()).at_least(0.0);
        let penalty =
            first.features.penalty(second.features, self.penalties) * wariness + of_light * is_known;
        (agreement * (penalty + 1.0).rough_recip().at_least(1e-4)).squared()
            * first.features.exists_with(second.features)
    }
}
