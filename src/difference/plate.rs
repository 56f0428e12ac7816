//! A picture that is to be measured, from a render or from a file.

use std::path::Path;

use image::RgbImage;
use rayon::prelude::*;

use super::flip;
use crate::error::{Error, Result};
use crate::math::{Rgb, luminance, srgb_encode};
use crate::render::Picture;

/// Linear values, row by row from the top.
#[derive(Clone)]
pub(crate) struct LinearImage {
    pub size: [u32; 2],
    pub pixels: Vec<Rgb>,
    /// Whether they are radiance, and not a screen's light from 0 to 1.
    pub is_radiance: bool,
}

impl LinearImage {
    pub fn of(picture: &Picture) -> Self {
        Self {
            size: picture.size(),
            pixels: picture.pixels().iter().map(|&pixel| pixel.into()).collect(),
            is_radiance: true,
        }
    }

    pub fn read(path: &Path) -> Result<Self> {
        let (image, is_radiance) = crate::import::picture(path)?;
        let [width, height] = image.size;
        if let Some(index) = image.first_mended {
            let (x, y) = (index % width as usize, index / width as usize);
            return Err(Error::input(
                path,
                None,
                format!("the pixel in column {x} of row {y} is NaN or infinite"),
            ));
        }
        let texels = (0..height).flat_map(|y| (0..width).map(move |x| (x, y)));
        Ok(Self {
            size: image.size,
            pixels: texels.map(|(x, y)| Rgb::from_vec4(image.texel(x, y))).collect(),
            is_radiance,
        })
    }

    /// `path` is where it was read from, and `other` names what has that `size`.
    pub fn require_size(&self, path: &Path, size: [u32; 2], other: impl std::fmt::Display) -> Result<()> {
        let ([width, height], [their_width, their_height]) = (self.size, size);
        let cause =
            || format!("its size is {width}x{height}, and that of {other} is {their_width}x{their_height}");
        if self.size == size { Ok(()) } else { Err(Error::input(path, None, cause())) }
    }

    pub fn map(&self, change: impl Fn(Rgb) -> Rgb + Sync) -> Self {
        Self { pixels: self.pixels.par_iter().map(|&pixel| change(pixel)).collect(), ..*self }
    }

    /// Only radiance has an exposure still to come.
    pub fn exposed(&self, stops: f32) -> Self {
        let gain = if self.is_radiance { stops.exp2() } else { 1.0 };
        self.map(|pixel| pixel * gain)
    }

    /// The values that an sRGB screen is sent.
    pub fn encoded(&self) -> Self {
        self.map(|pixel| pixel.map(srgb_encode))
    }

    pub fn mean_luminance(&self) -> f64 {
        self.pixels.iter().map(|&pixel| f64::from(luminance(pixel))).sum::<f64>() / self.pixels.len() as f64
    }

    pub fn clipped_share(&self) -> f64 {
        self.pixels.iter().filter(|pixel| pixel.max_element() > 1.0).count() as f64 / self.pixels.len() as f64
    }

    pub fn automatic_exposure(&self) -> f32 {
        crate::render::exposure::automatic(&self.pixels, self.size[0] as usize, 1.0)
    }

    /// FLIP, as a screen shows the two with what is above 1 clipped.
    pub fn flip(&self, reference: &Self) -> ErrorMap {
        let [own, theirs] =
            [self, reference].map(|plate| plate.map(|pixel| pixel.clamp(Rgb::ZERO, Rgb::ONE)));
        ErrorMap {
            size: self.size,
            errors: flip::of_shown([&own.pixels, &theirs.pixels], self.size[0] as usize),
        }
    }

    /// FLIP over all the exposures that the reference needs.
    pub fn hdr_flip(&self, reference: &Self) -> ErrorMap {
        ErrorMap {
            size: self.size,
            errors: flip::of_radiance([&self.pixels, &reference.pixels], self.size[0] as usize),
        }
    }
}

/// Each pixel's error, from 0 to 1.
#[derive(Clone, Default)]
pub(crate) struct ErrorMap {
    size: [u32; 2],
    errors: Vec<f32>,
}

impl ErrorMap {
    /// Evenly spaced from 0 to 1, and ever lighter.
    pub const COLORS: [[u8; 3]; 5] =
        [[0, 0, 0], [74, 22, 120], [186, 52, 110], [250, 140, 70], [255, 250, 200]];

    pub fn mean(&self) -> f64 {
        self.errors.iter().copied().map(f64::from).sum::<f64>() / self.errors.len() as f64
    }

    pub fn image(&self) -> RgbImage {
        RgbImage::from_fn(self.size[0], self.size[1], |x, y| {
            let along = 4.0 * self.errors[y as usize * self.size[0] as usize + x as usize].clamp(0.0, 1.0);
            let step = (along as usize).min(3);
            let [low, high] = [step, step + 1].map(|stop| Rgb::from(Self::COLORS[stop].map(f32::from)));
            image::Rgb(low.lerp(high, along - step as f32).round().to_array().map(|level| level as u8))
        })
    }
}
