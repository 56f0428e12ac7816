//! Images in memory, and their values between texels.

use glam::{Vec2, Vec4};
use rayon::prelude::*;

use crate::math::{Rgb, srgb_decode};

/// How an image's whole numbers stand for colours. Alpha and floating-point values are always linear.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Encoding {
    Srgb,
    Linear,
    Gamma(f32),
}

impl Encoding {
    fn decode(self, stored: f32) -> f32 {
        match self {
            Self::Srgb => srgb_decode(stored),
            Self::Linear => stored,
            Self::Gamma(power) => stored.powf(power),
        }
    }
}

/// Linear RGBA, row by row from the top.
pub(crate) struct Image {
    pub size: [u32; 2],
    texels: Texels,
    /// The least, the mean and the greatest of each channel.
    pub(super) statistics: [Vec4; 3],
    /// The index of the first texel that was not finite in the file.
    pub first_mended: Option<usize>,
}

enum Texels {
    /// Kept as they are stored, to stay small, with the linear value of each byte.
    Rgb(Vec<u8>, Box<[f32; 256]>),
    Rgba(Vec<u8>, Box<[f32; 256]>),
    Floats(Vec<Vec4>),
}

impl std::fmt::Debug for Image {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Image").field("size", &self.size).finish_non_exhaustive()
    }
}

impl Image {
    /// `None` if the image has no pixels.
    pub fn new(decoded: image::DynamicImage, encoding: Encoding) -> Option<Self> {
        let size = [decoded.width(), decoded.height()];
        let bytes_per_channel = decoded.color().bytes_per_pixel() / decoded.color().channel_count();
        if bytes_per_channel == 1 {
            let linear = Box::new(std::array::from_fn(|byte| encoding.decode(byte as f32 / 255.0)));
            let texels = match decoded.has_alpha() {
                true => Texels::Rgba(decoded.into_rgba8().into_raw(), linear),
                false => Texels::Rgb(decoded.into_rgb8().into_raw(), linear),
            };
            return Self::of(size, texels);
        }
        let encoding = if bytes_per_channel == 2 { encoding } else { Encoding::Linear };
        let decode = |&[r, g, b, a]: &[f32; 4]| Rgb::new(r, g, b).map(|x| encoding.decode(x)).extend(a);
        Self::of_floats(size, decoded.into_rgba32f().as_chunks().0.par_iter().map(decode).collect())
    }

    /// A value that is not a number becomes 0, and an infinite one the largest that half precision holds.
    /// `None` unless there is one texel for each pixel, and at least one.
    pub fn of_floats(size: [u32; 2], mut texels: Vec<Vec4>) -> Option<Self> {
        let mend = |x: f32| if x.is_nan() { 0.0 } else { x.clamp(-65504.0, 65504.0) };
        let first_mended = texels.iter().position(|texel| !texel.is_finite());
        for texel in texels.iter_mut().filter(|texel| !texel.is_finite()) {
            *texel = texel.map(mend);
        }
        (texels.len() == size[0] as usize * size[1] as usize)
            .then(|| Self::of(size, Texels::Floats(texels)))?
            .map(|image| Self { first_mended, ..image })
    }

    fn of(size: [u32; 2], texels: Texels) -> Option<Self> {
        if size.contains(&0) {
            return None;
        }
        let mut image = Self { size, texels, statistics: [Vec4::ZERO; 3], first_mended: None };
        let join = |a: [Vec4; 3], b: [Vec4; 3]| [a[0].min(b[0]), a[1] + b[1], a[2].max(b[2])];
        let of_row = |y| (0..size[0]).map(|x| [image.texel(x, y); 3]).reduce(join);
        let rows: Vec<_> = (0..size[1]).into_par_iter().filter_map(of_row).collect();
        let [least, sum, greatest] = rows.into_iter().reduce(join)?;
        image.statistics = [least, sum / (size[0] as f32 * size[1] as f32), greatest];
        Some(image)
    }

    #[inline(always)]
    pub fn texel(&self, x: u32, y: u32) -> Vec4 {
        let index = y as usize * self.size[0] as usize + x as usize;
        match &self.texels {
            Texels::Floats(texels) => texels[index],
            Texels::Rgb(bytes, linear) => {
                let [r, g, b] = bytes.as_chunks().0[index].map(usize::from);
                Vec4::new(linear[r], linear[g], linear[b], 1.0)
            }
            Texels::Rgba(bytes, linear) => {
                let [r, g, b, a] = bytes.as_chunks().0[index].map(usize::from);
                Vec4::new(linear[r], linear[g], linear[b], a as f32 / 255.0)
            }
        }
    }

    pub fn greatest(&self) -> Rgb {
        Rgb::from_vec4(self.statistics[2])
    }

    /// Whether any of it is less than opaque.
    pub fn has_alpha(&self) -> bool {
        self.statistics[0].w < 1.0
    }

    /// `place` runs from (0, 0) at the top left to (1, 1) at the bottom right.
    #[inline]
    pub fn bilinear(&self, place: Vec2, wrap: [Wrap; 2]) -> Vec4 {
        let (left, right, across) = wrap[0].neighbours(place.x, self.size[0]);
        let (top, bottom, down) = wrap[1].neighbours(place.y, self.size[1]);
        let row = |y| self.texel(left, y).lerp(self.texel(right, y), across);
        row(top).lerp(row(bottom), down)
    }

    pub fn nearest(&self, place: Vec2, wrap: [Wrap; 2]) -> Vec4 {
        let [x, y] = [0, 1].map(|axis| {
            let (before, after, weight) = wrap[axis].neighbours(place[axis], self.size[axis]);
            if weight < 0.5 { before } else { after }
        });
        self.texel(x, y)
    }
}

/// What lies beyond an image's edge.
#[derive(Clone, Copy, Debug, PartialEq, serde::Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
pub(crate) enum Wrap {
    Repeat,
    Mirror,
    /// The texel at the edge.
    Clamp,
    /// Zero.
    Black,
}

impl Wrap {
    /// The two texels around a coordinate, and the weight of the second.
    #[inline]
    fn neighbours(self, coordinate: f32, size: u32) -> (u32, u32, f32) {
        let inside = match self {
            Self::Repeat => fraction(coordinate),
            Self::Mirror => 1.0 - (2.0 * fraction(coordinate / 2.0) - 1.0).abs(),
            Self::Clamp | Self::Black => coordinate.clamp(0.0, 1.0),
        };
        let position = inside * size as f32 + 0.5;
        let after = (position as u32).min(size);
        let weight = Some(position - after as f32).filter(|weight| (0.0..=1.0).contains(weight));
        let (before_first, after_last) = if self == Self::Repeat { (size - 1, 0) } else { (0, size - 1) };
        let before = after.checked_sub(1).unwrap_or(before_first);
        (before, if after == size { after_last } else { after }, weight.unwrap_or(0.0))
    }
}

/// Truncation is far cheaper than `floor` on processors that the build cannot assume SSE4 of.
#[inline]
pub(super) fn fraction(x: f32) -> f32 {
    let fraction = x - x as i64 as f32;
    if fraction < 0.0 { fraction + 1.0 } else { fraction }
}
