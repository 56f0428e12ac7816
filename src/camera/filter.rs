//! Pixel filters. A pixel's rays are spread as its filter is, so every sample has the same weight.

use glam::Vec2;

use crate::sampling::{Choice, Discrete};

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
    /// Only the middles of so many by so many equal cells of the pixel.
    Grid {
        side: u32,
    },
}

impl Filter {
    /// The pixel's own square.
    pub const PIXEL: Self = Self::Box { radius: 0.5 };

    fn radius(self) -> f32 {
        match self {
            Self::Box { radius } | Self::Tent { radius } | Self::Gaussian { radius, .. } => radius,
            Self::Grid { .. } => 0.5,
        }
    }

    pub(super) fn is_valid(self) -> bool {
        let other = match self {
            Self::Gaussian { deviation, .. } => deviation,
            Self::Grid { side } => side as f32,
            _ => 1.0,
        };
        [self.radius(), other].iter().all(|length| (0.01..=64.0).contains(length))
    }

    fn weight(self, offset: f32) -> f32 {
        match self {
            Self::Box { .. } | Self::Grid { .. } => 1.0,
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
    /// Whether only the middle of each step is used.
    is_grid: bool,
}

impl FilterSampler {
    pub fn new(filter: Filter) -> Self {
        let (radius, is_grid) = (filter.radius(), matches!(filter, Filter::Grid { .. }));
        let steps = match filter {
            Filter::Box { .. } => 1,
            Filter::Grid { side } => side as usize,
            _ => 256,
        };
        let weight = |step| filter.weight(radius * ((2 * step + 1) as f32 / steps as f32 - 1.0));
        Self { radius, steps, choice: Discrete::new((0..steps).map(weight)), is_grid }
    }

    /// From the middle of the pixel.
    #[inline]
    pub fn offset(&self, u: Vec2) -> Vec2 {
        let warp = |u| {
            let along = |step: Choice| step.index as f32 + if self.is_grid { 0.5 } else { step.remainder };
            self.choice.sample(u).map_or(0.5, |step| along(step) / self.steps as f32)
        };
        (2.0 * if self.steps == 1 && !self.is_grid { u } else { u.map(warp) } - 1.0) * self.radius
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
