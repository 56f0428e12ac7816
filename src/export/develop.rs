//! Grades a finished picture again.

use std::path::Path;

use glam::Vec4;
use image::codecs::png::PngEncoder;

use super::images::{Format, NO_ALPHA, shown};
use super::{grading, group_layers, pass_layers, straight_alpha};
use crate::camera::{Gamma, Presentation, ToneCurve, WhiteBalance};
use crate::error::{Error, Result};
use crate::math::Rgb;
use crate::render::exposure;
use crate::{atomic, import};

/// Makes a PNG or JPEG file of a picture of linear radiance. Start from [`Development::default`] and change fields.
///
/// A field that is `None` takes what the picture was rendered with, if it is an EXR file that relume wrote.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Development {
    /// Radiance is multiplied by 2 to this power. If nothing names it, it is chosen from the picture.
    pub exposure: Option<f32>,
    /// How bright light is shown.
    pub tone_curve: Option<ToneCurve>,
    /// The colour of light that is shown as white.
    pub white_balance: Option<WhiteBalance>,
    /// That of the screen.
    pub gamma: Option<Gamma>,
    /// For a picture with [layers](crate::Settings::layers): names of light groups, and what their red, green and blue are
    /// multiplied by.
    pub mix: Vec<(String, [f32; 3])>,
}

impl Development {
    /// Reads the EXR, HDR or PFM file `picture`, and writes the `.png` or `.jpg` file `output`. Returns the exposure
    /// in stops. A transparent picture keeps its alpha, so it needs `.png`.
    ///
    /// # Errors
    /// [`Error::Invalid`] for fields that make no sense, [`Error::Input`], and [`Error::Output`]. A file that was at
    /// `output` is then as it was.
    pub fn run(&self, picture: impl AsRef<Path>, output: impl AsRef<Path>) -> Result<f32> {
        let (path, output) = (picture.as_ref(), output.as_ref());
        let Self { exposure, tone_curve, white_balance, gamma, .. } = *self;
        let asked = Presentation { exposure, tone_curve, white_balance, gamma, ..Presentation::default() };
        asked.validate()?;
        let Ok(format @ (Format::Png | Format::Jpeg)) = Format::of(output) else {
            return Err(Error::output(output, "a developed picture's name must end in .png or .jpg"));
        };
        let (size, texels) =
            if self.mix.is_empty() { radiance_in(path)? } else { group_layers::mix(path, &self.mix)? };
        let alpha: Vec<f32> = texels.iter().map(|texel| texel.w).collect();
        // With passes alone, the sky is still in the picture. Another program's alpha is left off a JPEG file.
        let is_transparent = pass_layers::is_transparent(path)
            .unwrap_or_else(|| matches!(format, Format::Png) && alpha.iter().any(|&alpha| alpha < 1.0));
        let pixels: Vec<Rgb> = texels.into_iter().map(Rgb::from_vec4).collect();
        let (noted, noted_stops) = grading::noted_in(path).unwrap_or_default();
        let presentation = asked.or(noted);
        let stops =
            exposure.or(noted_stops).unwrap_or_else(|| exposure::automatic(&pixels, size[0] as usize, 1.0));
        let pixels: Vec<[f32; 3]> = pixels.into_iter().map(Rgb::into).collect();
        let (mut bytes, show) = (Vec::new(), |colors: &[[f32; 3]]| shown(colors, size, stops, &presentation));
        let encoded = match format {
            Format::Jpeg if is_transparent => return Err(Error::output(output, NO_ALPHA)),
            _ if is_transparent => straight_alpha::shown(&pixels, &alpha, size, show)
                .write_with_encoder(PngEncoder::new(&mut bytes)),
            _ => format.encode_shown(&show(&pixels), &mut bytes),
        };
        encoded.map_err(|cause| Error::output(output, cause))?;
        atomic::write(output, &bytes).map(|()| stops)
    }
}

/// The size of a picture, and its pixels with their alpha.
fn radiance_in(path: &Path) -> Result<([u32; 2], Vec<Vec4>)> {
    let (image, is_radiance) = import::picture(path)?;
    if !is_radiance {
        let cause = "it has been graded for a screen already; develop an .exr or .hdr file, as `render -o NAME.exr` writes";
        return Err(Error::input(path, None, cause));
    }
    let [width, height] = image.size;
    let places = (0..height).flat_map(|y| (0..width).map(move |x| (x, y)));
    Ok((image.size, places.map(|(x, y)| image.texel(x, y)).collect()))
}
