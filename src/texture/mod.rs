//! Values that vary over a surface: colours, and numbers as greys.

mod image;
mod noise;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use glam::{Affine2, DVec3, Vec2, Vec3};

pub(crate) use self::image::{Channel, Encoding, Image, ImageMap, Wrap};
use crate::geometry::TexturePoint;
use crate::math::Rgb;

#[derive(Clone, Debug)]
pub(crate) enum Texture {
    Constant(Rgb),
    Varying(Arc<Varying>),
}

#[derive(Debug)]
pub(crate) struct Varying {
    pattern: Pattern,
    /// A lower bound, roughly the mean, and an upper bound.
    statistics: [Rgb; 3],
    /// The number of its finest details along one unit of the texture coordinates, and along a metre of space.
    /// Each is 0 if it does not change that way.
    frequency: Vec2,
}

#[derive(Debug)]
enum Pattern {
    Image(ImageMap),
    Checks {
        checks_from_uv: Affine2,
        squares: [Texture; 2],
    },
    /// 1 over the last `share` of each unit of u, and 0 over the rest.
    Stripes {
        stripes_from_uv: Affine2,
        share: f32,
    },
    /// It fills space, so that it needs no texture coordinates and has no seam.
    Noise {
        size: DVec3,
        octaves: u32,
    },
    Peak(Texture),
    Vertex(Channel),
    Product([Texture; 2]),
    Mix {
        ends: [Texture; 2],
        amount: Texture,
    },
    Curve {
        of: Texture,
        curve: fn(f32) -> f32,
    },
    Step {
        of: Texture,
        threshold: f32,
    },
}

impl From<f32> for Texture {
    fn from(value: f32) -> Self {
        Self::Constant(Rgb::splat(value))
    }
}

impl From<Rgb> for Texture {
    fn from(color: Rgb) -> Self {
        Self::Constant(color)
    }
}

impl From<[f32; 3]> for Texture {
    fn from(color: [f32; 3]) -> Self {
        Self::Constant(color.into())
    }
}

impl From<ImageMap> for Texture {
    fn from(map: ImageMap) -> Self {
        let frequency = map.image.size[0].max(map.image.size[1]) as f32 * stretch(map.image_from_uv);
        Self::varying(map.statistics(), frequency, Pattern::Image(map))
    }
}

/// The frequency of a pattern of unit squares.
fn stretch(transform: Affine2) -> Vec2 {
    Vec2::X * transform.matrix2.x_axis.length().max(transform.matrix2.y_axis.length())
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

    #[inline(always)]
    pub fn at(&self, point: &TexturePoint) -> Rgb {
        match self {
            Self::Constant(value) => *value,
            Self::Varying(varying) => varying.pattern.at(point),
        }
    }

    /// The value held between 0 and 1, as a reflectance must be.
    #[inline(always)]
    pub fn share_at(&self, point: &TexturePoint) -> Rgb {
        self.at(point).max(Rgb::ZERO).min(Rgb::ONE)
    }

    /// How fast the first channel rises along u and along v.
    pub fn slope_at(&self, point: &TexturePoint) -> Vec2 {
        // Well inside a texel, and well above the rounding of the coordinates.
        let step = (0.1 / self.frequency().x.max(1.0)).max(1e-5 * point.uv[0].abs().max_element());
        let moved = |by: Vec2| self.at(&TexturePoint { uv: point.uv.map(|uv| uv + by * step), ..*point }).x;
        (Vec2::new(moved(Vec2::X), moved(Vec2::Y)) - self.at(point).x) / step
    }

    /// How fast the first channel rises along each axis of space, for each metre.
    pub fn gradient_at(&self, point: &TexturePoint) -> Vec3 {
        if self.frequency().y == 0.0 {
            return Vec3::ZERO;
        }
        let step = 0.01 / self.frequency().y;
        let moved =
            |by: DVec3| self.at(&TexturePoint { place: point.place + by * f64::from(step), ..*point }).x;
        (Vec3::from(DVec3::AXES.map(moved)) - self.at(point).x) / step
    }

    pub fn constant(&self) -> Option<Rgb> {
        match self {
            Self::Constant(value) => Some(*value),
            Self::Varying(_) => None,
        }
    }

    fn statistics(&self) -> [Rgb; 3] {
        match self {
            Self::Constant(value) => [*value; 3],
            Self::Varying(varying) => varying.statistics,
        }
    }

    /// The number of its finest details along one unit of the texture coordinates, and along a metre of space.
    pub fn frequency(&self) -> Vec2 {
        match self {
            Self::Constant(_) => Vec2::ZERO,
            Self::Varying(varying) => varying.frequency,
        }
    }

    /// No value is lower.
    pub fn least(&self) -> Rgb {
        self.statistics()[0]
    }

    /// Exact for an image, and a guess for what is made of several.
    pub fn mean(&self) -> Rgb {
        self.statistics()[1]
    }

    /// No value is higher.
    pub fn greatest(&self) -> Rgb {
        self.statistics()[2]
    }

    fn bounds(&self) -> [Rgb; 2] {
        [self.least(), self.greatest()]
    }

    pub fn is_black(&self) -> bool {
        self.greatest().max_element() <= 0.0
    }

    pub fn uses_uv(&self) -> bool {
        self.frequency().x > 0.0
    }
}

impl Pattern {
    fn at(&self, point: &TexturePoint) -> Rgb {
        match self {
            Self::Image(map) => map.at(point),
            Self::Checks { checks_from_uv, squares } => {
                let place = checks_from_uv.transform_point2(point.uv[0]);
                let [x, y] = place.to_array().map(|along| image::fraction(along / 2.0) >= 0.5);
                squares[usize::from(x != y)].at(point)
            }
            Self::Stripes { stripes_from_uv, share } => {
                let along = image::fraction(stripes_from_uv.transform_point2(point.uv[0]).x);
                Rgb::splat(f32::from(along >= 1.0 - share))
            }
            Self::Noise { size, octaves } => Rgb::splat(noise::fractal(point.place / size, *octaves)),
            Self::Peak(of) => Rgb::splat(of.at(point).max_element()),
            Self::Vertex(channel) => channel.of(point.color),
            Self::Product([a, b]) => a.at(point) * b.at(point),
            Self::Mix { ends: [a, b], amount } => mixed(a.at(point), b.at(point), amount.at(point)),
            Self::Curve { of, curve } => of.at(point).map(curve),
            Self::Step { of, threshold } => stepped(of.at(point), *threshold),
        }
    }
}

fn mixed(from: Rgb, to: Rgb, amount: Rgb) -> Rgb {
    from * (1.0 - amount) + to * amount
}

fn stepped(value: Rgb, threshold: f32) -> Rgb {
    value.map(|channel| f32::from(channel >= threshold))
}

/// The statistics of a texture whose extremes are among `values`.
fn spanning(values: &[Rgb], mean: Rgb) -> [Rgb; 3] {
    let extreme = |pick: fn(Rgb, Rgb) -> Rgb| values.iter().copied().fold(mean, pick);
    [extreme(Rgb::min), mean, extreme(Rgb::max)]
}
