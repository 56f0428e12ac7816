//! How an image is laid on a surface.

use std::sync::Arc;

use glam::{Affine2, Vec2, Vec4};

use super::{Image, Wrap};
use crate::geometry::TexturePoint;
use crate::math::{Rgb, luminance};

/// The part of an RGBA value that a texture takes. All but `Color` give a grey.
#[derive(Clone, Copy, Debug, PartialEq, serde::Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
pub(crate) enum Channel {
    Color,
    Luminance,
    Red,
    Green,
    Blue,
    Alpha,
}

impl Channel {
    #[inline]
    pub fn of(self, value: Vec4) -> Rgb {
        Rgb::splat(match self {
            Self::Color => return Rgb::from_vec4(value),
            Self::Luminance => luminance(Rgb::from_vec4(value)),
            Self::Red => value.x,
            Self::Green => value.y,
            Self::Blue => value.z,
            Self::Alpha => value.w,
        })
    }
}

/// An image on a surface. Its bottom left is at (0, 0), and its top right at (1, 1).
#[derive(Clone, Debug)]
pub(crate) struct ImageMap {
    pub image: Arc<Image>,
    pub image_from_uv: Affine2,
    /// Whether it uses the mesh's second set of texture coordinates.
    pub second_uv: bool,
    pub wrap: [Wrap; 2],
    /// Whether texels are squares, and not interpolated.
    pub nearest: bool,
    pub channel: Channel,
}

impl ImageMap {
    /// In colour, bilinear and repeating.
    pub fn new(image: Arc<Image>) -> Self {
        let (image_from_uv, wrap) = (Affine2::IDENTITY, [Wrap::Repeat; 2]);
        Self { image, image_from_uv, second_uv: false, wrap, nearest: false, channel: Channel::Color }
    }

    #[inline]
    pub(super) fn at(&self, point: &TexturePoint) -> Rgb {
        let uv = self.image_from_uv.transform_point2(point.uv[usize::from(self.second_uv)]);
        if (0..2).any(|axis| self.wrap[axis] == Wrap::Black && !(0.0..=1.0).contains(&uv[axis])) {
            return Rgb::ZERO;
        }
        let (image, place) = (&self.image, Vec2::new(uv.x, 1.0 - uv.y));
        // An image that runs from pole to pole must not blend its top row with its bottom one.
        let spans_poles = point.has_poles && uv.y == point.uv[0].y;
        let wrap = [self.wrap[0], if spans_poles { Wrap::Clamp } else { self.wrap[1] }];
        self.channel.of(if self.nearest { image.nearest(place, wrap) } else { image.bilinear(place, wrap) })
    }

    /// A lower bound, the mean and an upper bound.
    pub(super) fn statistics(&self) -> [Rgb; 3] {
        let [least, mean, greatest] = self.image.statistics.map(|value| self.channel.of(value));
        [if self.wrap.contains(&Wrap::Black) { least.min(Rgb::ZERO) } else { least }, mean, greatest]
    }
}
