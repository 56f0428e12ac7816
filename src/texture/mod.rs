//! Values that vary over a surface: colours, and numbers as greys.

mod image;
mod making;
mod map;
mod noise;

#[cfg(test)]
mod tests;

use std::sync::Arc;

use glam::{Affine2, DVec3, Vec2, Vec3};

use self::image::fraction;
pub(crate) use self::image::{Encoding, Image, Wrap};
pub(crate) use self::map::{Channel, ImageMap};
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

impl Texture {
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

    pub fn is_black(&self) -> bool {
        self.greatest().max_element() <= 0.0
    }

    pub fn uses_uv(&self) -> bool {
        self.frequency().x > 0.0
    }
}

/// The kinds of texture that vary. Most are made of other textures.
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

impl Pattern {
    pub fn at(&self, point: &TexturePoint) -> Rgb {
        match self {
            Self::Image(map) => map.at(point),
            Self::Checks { checks_from_uv, squares } => {
                let place = checks_from_uv.transform_point2(point.uv[0]);
                let [x, y] = place.to_array().map(|along| fraction(along / 2.0) >= 0.5);
                squares[usize::from(x != y)].at(point)
            }
            Self::Stripes { stripes_from_uv, share } => {
                let along = fraction(stripes_from_uv.transform_point2(point.uv[0]).x);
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
