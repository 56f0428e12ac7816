//! Makes textures, and works out the bounds, the mean and the frequency of each from those of its parts.

use std::sync::Arc;

use glam::{Affine2, DVec3, Vec2};

use super::{Channel, ImageMap, Pattern, Texture, Varying, mixed, stepped};
use crate::math::Rgb;

impl From<ImageMap> for Texture {
    fn from(map: ImageMap) -> Self {
        let frequency = map.image.size[0].max(map.image.size[1]) as f32 * stretch(map.image_from_uv);
        Self::varying(map.statistics(), frequency, Pattern::Image(map))
    }
}

impl Texture {
    fn varying(statistics: [Rgb; 3], frequency: Vec2, pattern: Pattern) -> Self {
        Self::Varying(Arc::new(Varying { pattern, statistics, frequency }))
    }

    /// Unit squares. `even` is the one between (0, 0) and (1, 1).
    pub fn checks(checks_from_uv: Affine2, even: Self, odd: Self) -> Self {
        let statistics = [
            even.least().min(odd.least()),
            (even.mean() + odd.mean()) / 2.0,
            even.greatest().max(odd.greatest()),
        ];
        let frequency = stretch(checks_from_uv).max(even.frequency()).max(odd.frequency());
        Self::varying(statistics, frequency, Pattern::Checks { checks_from_uv, squares: [even, odd] })
    }

    /// 1 over the last `share` of each unit of u, and 0 over the rest.
    pub fn stripes(stripes_from_uv: Affine2, share: f32) -> Self {
        let statistics = [0.0, share, 1.0].map(Rgb::splat);
        Self::varying(statistics, stretch(stripes_from_uv), Pattern::Stripes { stripes_from_uv, share })
    }

    /// From 0 to 1. Its coarsest features lie about `size` apart along each axis, in metres.
    pub fn noise(size: DVec3, octaves: u32) -> Self {
        let frequency = Vec2::Y * (2f64.powi(octaves as i32 - 1) / size.min_element()) as f32;
        Self::varying([0.0, 0.5, 1.0].map(Rgb::splat), frequency, Pattern::Noise { size, octaves })
    }

    /// Its greatest channel, as a grey.
    pub fn peak(self) -> Self {
        let statistics = self.statistics().map(|value| Rgb::splat(value.max_element()));
        match self {
            Self::Constant(_) => statistics[1].into(),
            Self::Varying(_) => Self::varying(statistics, self.frequency(), Pattern::Peak(self)),
        }
    }

    /// The colours at a mesh's vertices; white where it has none.
    pub fn vertex(channel: Channel) -> Self {
        Self::varying([0.0, 0.5, 1.0].map(Rgb::splat), Vec2::ZERO, Pattern::Vertex(channel))
    }

    pub fn times(self, other: impl Into<Self>) -> Self {
        let other = other.into();
        match (self.constant(), other.constant()) {
            (Some(a), Some(b)) => (a * b).into(),
            (a, b) if a == Some(Rgb::ONE) || b == Some(Rgb::ZERO) => other,
            (a, b) if b == Some(Rgb::ONE) || a == Some(Rgb::ZERO) => self,
            _ => {
                let corners = self.bounds().map(|a| other.bounds().map(|b| a * b));
                let statistics = spanning(corners.as_flattened(), self.mean() * other.mean());
                Self::varying(
                    statistics,
                    self.frequency().max(other.frequency()),
                    Pattern::Product([self, other]),
                )
            }
        }
    }

    /// `from` where `amount` is 0, and `to` where it is 1.
    pub fn mix(from: impl Into<Self>, to: impl Into<Self>, amount: impl Into<Self>) -> Self {
        let (from, to, amount) = (from.into(), to.into(), amount.into());
        match (from.constant(), to.constant(), amount.constant()) {
            (Some(a), Some(b), Some(t)) => return mixed(a, b, t).into(),
            (Some(a), Some(b), _) if a == b => return from,
            _ => {}
        }
        let corners = from.bounds().map(|a| to.bounds().map(|b| amount.bounds().map(|t| mixed(a, b, t))));
        let statistics =
            spanning(corners.as_flattened().as_flattened(), mixed(from.mean(), to.mean(), amount.mean()));
        let frequency = from.frequency().max(to.frequency()).max(amount.frequency());
        Self::varying(statistics, frequency, Pattern::Mix { ends: [from, to], amount })
    }

    /// Each channel put through `curve`, which must only rise or only fall.
    pub fn curved(self, curve: fn(f32) -> f32) -> Self {
        if let Some(value) = self.constant() {
            return value.map(curve).into();
        }
        let statistics = spanning(&self.bounds().map(|bound| bound.map(curve)), self.mean().map(curve));
        Self::varying(statistics, self.frequency(), Pattern::Curve { of: self, curve })
    }

    /// 1 where it reaches `threshold`, and 0 elsewhere.
    pub fn step(self, threshold: f32) -> Self {
        let [least, greatest] = self.bounds().map(|bound| stepped(bound, threshold));
        if least == greatest {
            return least.into();
        }
        let statistics = [least, self.mean().clamp(least, greatest), greatest];
        Self::varying(statistics, self.frequency(), Pattern::Step { of: self, threshold })
    }

    fn bounds(&self) -> [Rgb; 2] {
        [self.least(), self.greatest()]
    }
}

/// The frequency of a pattern of unit squares.
fn stretch(transform: Affine2) -> Vec2 {
    Vec2::X * transform.matrix2.x_axis.length().max(transform.matrix2.y_axis.length())
}

/// The statistics of a texture whose extremes are among `values`.
fn spanning(values: &[Rgb], mean: Rgb) -> [Rgb; 3] {
    let extreme = |pick: fn(Rgb, Rgb) -> Rgb| values.iter().copied().fold(mean, pick);
    [extreme(Rgb::min), mean, extreme(Rgb::max)]
}
