//! Pixel filters. A pixel's rays are spread as its filter is, so every sample has the same weight.

use glam::Vec2;

use crate::sampling::Discrete;

/// The same across and down. Lengths are in pixels.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Filter {
    Box {
        radius: f32,
    },
    Tent {
        radius: f32,
    },
    /// Lowered so that it is zero at `radius`.
    Gaussian {
        deviation: f32,
        radius: f32,
    },
}

impl Filter {
    /// The pixel's own square.
    pub const PIXEL: Self = Self::Box { radius: 0.5 };

    fn radius(self) -> f32 {
        let (Self::Box { radius } | Self::Tent { radius } | Self::Gaussian { radius, .. }) = self;
        radius
    }

    pub(super) fn is_valid(self) -> bool {
        let deviation = if let Self::Gaussian { deviation, .. } = self { deviation } else { 1.0 };
        [self.radius(), deviation].iter().all(|length| (0.01..=64.0).contains(length))
    }

    fn weight(self, offset: f32) -> f32 {
        match self {
            Self::Box { .. } => 1.0,
            Self::Tent { radius } => radius - offset.abs(),
            Self::Gaussian { deviation, radius } => {
                let bell = |x: f32| (-0.5 * (x / deviation).powi(2)).exp_m1();
                bell(offset) - bell(radius)
            }
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct FilterSampler {
    radius: f32,
    steps: usize,
    choice: Discrete,
}

impl FilterSampler {
    pub fn new(filter: Filter) -> Self {
        let (radius, steps) = (filter.radius(), if matches!(filter, Filter::Box { .. }) { 1 } else { 256 });
        let weight = |step| filter.weight(radius * ((2 * step + 1) as f32 / steps as f32 - 1.0));
        Self { radius, steps, choice: Discrete::new((0..steps).map(weight)) }
    }

    /// From the middle of the pixel.
    #[inline]
    pub fn offset(&self, u: Vec2) -> Vec2 {
        let warp = |u| {
            self.choice.sample(u).map_or(0.5, |step| (step.index as f32 + step.remainder) / self.steps as f32)
        };
        (2.0 * if self.steps == 1 { u } else { u.map(warp) } - 1.0) * self.radius
    }
}

#[cfg(test)]
mod tests {
    use glam::Vec4Swizzles;

    use super::*;
    use crate::sampling::chi_square::assert_points;

    #[test]
    fn offsets_follow_the_filter() {
        let edge = (-4.5f32).exp();
        let bell = |x: f32| ((-2.0 * x * x).exp() - edge) / (1.249_93 - 3.0 * edge);
        let filters: [(Filter, &dyn Fn(f32) -> f32); 3] = [
            (Filter::Box { radius: 1.5 }, &|_| 1.0 / 3.0),
            (Filter::Tent { radius: 1.5 }, &|x| (1.5 - x.abs()) / 2.25),
            (Filter::Gaussian { deviation: 0.5, radius: 1.5 }, &bell),
        ];
        for (filter, density) in filters {
            let sampler = FilterSampler::new(filter);
            let pdf = |place: Vec2| 9.0 * (3.0 * place - 1.5).map(density).element_product();
            assert_points("filter", |u| Some(sampler.offset(u.xy()) / 3.0 + 0.5), pdf);
        }
    }
}
