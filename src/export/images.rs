//! Encodes pictures.

use std::io::Cursor;
use std::path::Path;

use exr::prelude::{Encoding, Image, Layer, LayerAttributes, SpecificChannels, Vec2, WritableImage};
use image::codecs::hdr::HdrEncoder;
use image::codecs::jpeg::JpegEncoder;
use image::codecs::png::PngEncoder;
use image::{ExtendedColorType, ImageEncoder};
use rayon::prelude::*;

use crate::error::{Error, Result};
use crate::render::Picture;

const JPEG_QUALITY: u8 = 92;

#[derive(Clone, Copy)]
pub(super) enum Format {
    Png,
    Jpeg,
    Exr,
    Hdr,
}

impl Format {
    pub fn of(path: &Path) -> Result<Self> {
        match path.extension().unwrap_or_default().to_string_lossy().to_lowercase().as_str() {
            "png" => Ok(Self::Png),
            "jpg" | "jpeg" => Ok(Self::Jpeg),
            "exr" => Ok(Self::Exr),
            "hdr" => Ok(Self::Hdr),
            _ => Err(Error::output(path, "a picture's name must end in .png, .jpg, .exr or .hdr")),
        }
    }

    pub fn encode(self, picture: &Picture) -> Result<Vec<u8>, Box<dyn std::error::Error>> {
        let [width, height] = picture.size();
        let (columns, rows) = (width as usize, height as usize);
        let mut bytes = Vec::new();
        match self {
            Self::Png => PngEncoder::new(&mut bytes).write_image(
                &shown(picture),
                width,
                height,
                ExtendedColorType::Rgb8,
            )?,
            Self::Jpeg => {
                let encoder = JpegEncoder::new_with_quality(&mut bytes, JPEG_QUALITY);
                encoder.write_image(&shown(picture), width, height, ExtendedColorType::Rgb8)?;
            }
            Self::Hdr => {
                let pixels: Vec<_> = picture.pixels().iter().map(|&pixel| image::Rgb(pixel)).collect();
                HdrEncoder::new(&mut bytes).encode(&pixels, columns, rows)?;
            }
            Self::Exr => {
                let channels = SpecificChannels::rgb(|Vec2(x, y)| {
                    <(f32, f32, f32)>::from(picture.pixels()[y * columns + x])
                });
                // Noisy floats hardly compress, and trying would take a tenth of a second out of a time budget.
                let layer =
                    Layer::new((columns, rows), LayerAttributes::default(), Encoding::UNCOMPRESSED, channels);
                Image::from_layer(layer).write().non_parallel().to_buffered(Cursor::new(&mut bytes))?;
            }
        }
        Ok(bytes)
    }
}

/// The bytes for a screen.
fn shown(picture: &Picture) -> Vec<u8> {
    let gain = picture.statistics().exposure.exp2();
    picture
        .pixels()
        .as_flattened()
        .par_iter()
        .map(|value| (picture.presentation.shown(value * gain) * 255.0 + 0.5) as u8)
        .collect()
}
