//! The filter kernel: neighbouring pixels exchange samples.
//!
//! Two pixels swap the same fraction of their samples, so energy is conserved and no firefly is clamped. The fraction
//! falls with their edge weight, and is zero where their radiance differs by more than its variance explains. So the
//! filter narrows as the noise falls, and the denoiser is consistent.

use super::atrous::{Estimate, Rule};
use super::wide::{Wide, Wide3};

/// A black pixel that exchanges nothing, since no neighbour's variance makes up for its own.
pub(super) const SHUT: [f32; 5] = [0.0, 0.0, 0.0, 1.0, -1e26];

/// That of a sample with no other to compare it to, over its square. Set by hand.
const LONE_VARIANCE: f32 = 0.25;

/// Turns each pixel's sum of squared deviations into the variance of its mean. A few samples say little of their own
/// variance, so that of the neighbours is a prior worth one sample.
#[derive(Clone, Copy)]
pub(super) struct PoolVariance;

pub(super) struct Pooled {
    count: Wide,
    /// The sum and the sum of squares of the neighbours' samples, relative to the pixel's own mean.
    offset: Wide3,
    squared_deviations: Wide,
}

impl Rule for PoolVariance {
    type Sums = Pooled;

    #[inline(always)]
    fn start(self, own: Estimate) -> Pooled {
        Pooled { count: own.count, offset: Wide3([Wide::ZERO; 3]), squared_deviations: own.variance }
    }

    #[inline(always)]
    fn add(self, sums: &mut Pooled, own: Estimate, other: Estimate, edge_weight: Wide, _: f32) {
        let (difference, weight) = (other.light.minus(own.light), edge_weight * other.count);
        sums.count = sums.count + weight;
        sums.offset = sums.offset.plus(difference.times(weight));
        sums.squared_deviations =
            sums.squared_deviations + edge_weight * other.variance + weight * difference.length_squared();
    }

    #[inline(always)]
    fn finish(self, Pooled { count, offset, squared_deviations }: Pooled, own: Estimate) -> Estimate {
        let deviation = offset.times(Wide::splat(1.0) / count.at_least(1e-12)).length_squared();
        let pooled = (squared_deviations - deviation * count).at_least(0.0) / (count - 1.0).at_least(0.05);
        // A lone sample would have no variance, and stay as a speck.
        let lone = own.light.length_squared() * (Wide::splat(2.0) - count).at_least(0.0) * LONE_VARIANCE;
        Estimate {
            variance: (own.variance + pooled + deviation + lone) / own.count.at_least(1.0).squared(),
            ..own
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Exchange {
    /// The squared difference in radiance, over its variance, at which the exchange stops.
    pub contrast: f32,
    /// How far the variance exceeds that of independent samples, since earlier passes have correlated the neighbours.
    pub overlap: f32,

    /// A pixel weighs as many as it has samples, up to this.
    pub max_weight: f32,
}

pub(super) struct Exchanged {
    /// The fraction of its own samples that a pixel gives away.
    given: Wide,
    /// Those that it receives, and sums over them by weight.
    samples: Wide,
    taken: Estimate,
}

impl Rule for Exchange {
    type Sums = Exchanged;

    #[inline(always)]
    fn start(self, _: Estimate) -> Exchanged {
        Exchanged { given: Wide::ZERO, samples: Wide::ZERO, taken: Estimate::of(&[Wide::ZERO; 5]) }
    }

    #[inline(always)]
    fn add(self, sums: &mut Exchanged, own: Estimate, other: Estimate, edge_weight: Wide, share: f32) {
        let allowed = ((own.variance + other.variance) * self.contrast).at_least(1e-30);
        let contrast = ((other.light.minus(own.light).length_squared() + 1e-30) / allowed).at_most(1.0);
        let share = (Wide::splat(1.0) - contrast).squared() * edge_weight * share;
        let (count, taken) = (share * other.count.at_most(self.max_weight), &mut sums.taken);
        sums.samples = sums.samples + share * other.count;
        sums.given = sums.given + share;
        taken.count = taken.count + count;
        taken.light = taken.light.plus(other.light.times(count));
        taken.variance = taken.variance + count.squared() * other.variance;
    }

    #[inline(always)]
    fn finish(self, Exchanged { given, samples, taken }: Exchanged, own: Estimate) -> Estimate {
        let kept = (Wide::splat(1.0) - given) * own.count.at_most(self.max_weight);
        let per_count = Wide::splat(1.0) / (taken.count + kept).at_least(1e-15);
        let independent = (taken.variance + kept.squared() * own.variance) * per_count.squared();
        Estimate {
            light: taken.light.plus(own.light.times(kept)).times(per_count),
            count: samples + (Wide::splat(1.0) - given) * own.count,
            variance: independent * (taken.count * per_count * self.overlap + 1.0),
        }
    }
}
