//! How far a picture is from a reference.

mod flip;
mod plate;
#[cfg(test)]
mod tests;

use std::path::Path;

use glam::DVec3;
use serde::Serialize;

pub(crate) use self::plate::{ErrorMap, LinearImage};
use crate::camera::Presentation;
use crate::error::{Error, Result};
use crate::export;
use crate::file_name::extension;
use crate::math::psnr;

/// Keeps the relative error of a black pixel finite.
const DARKEST_SQUARE: f64 = 0.01;

/// Past these, a screen at an exposure of 0 hides the reference: in stops from its automatic exposure, and as a share
/// of its pixels.
const MAX_STOPS_OFF: f32 = 3.0;
const MAX_CLIPPED: f64 = 0.4;

/// The error figures of one picture against a reference. Its serialised form has the public fields.
#[derive(Clone, Serialize)]
#[non_exhaustive]
pub struct Difference {
    /// The peak signal-to-noise ratio in dB, of sRGB values clipped to 1. Equal pictures get 120. If no exposure is
    /// given and 0 would hide the reference, it is at the automatic one, with a warning.
    pub psnr: f64,
    /// The root of the mean squared difference of linear values.
    pub rmse: f64,
    /// The mean of (picture − reference)² / (reference² + 0.01), of linear values.
    pub relative_mse: f64,
    /// The picture's mean luminance over the reference's. `None` if only the reference is black.
    pub brightness_ratio: Option<f64>,
    /// The mean of NVIDIA's FLIP, from 0 to 1.
    pub flip: f64,
    /// Whether that is HDR-FLIP, as it is for two files of linear light with no exposure given.
    pub flip_is_hdr: bool,
    #[serde(skip)]
    map: ErrorMap,
    #[serde(skip)]
    warnings: Vec<String>,
}

impl std::fmt::Debug for Difference {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter
            .debug_struct("Difference")
            .field("psnr", &self.psnr)
            .field("flip", &self.flip)
            .finish_non_exhaustive()
    }
}

impl Difference {
    /// Reads two PNG, JPEG, TGA, BMP, EXR, HDR or PFM files. The last three hold linear light, which is first
    /// multiplied by 2 to the power `exposure`; the others are taken as sRGB.
    ///
    /// # Errors
    /// [`Error::Input`] if a file cannot be read, holds a value that is not finite, or has another size.
    /// [`Error::Invalid`] for an exposure that makes no sense.
    pub fn between(
        picture: impl AsRef<Path>,
        reference: impl AsRef<Path>,
        exposure: Option<f32>,
    ) -> Result<Self> {
        Presentation { exposure, ..Presentation::default() }.validate()?;
        let (own, theirs) = (LinearImage::read(picture.as_ref())?, LinearImage::read(reference.as_ref())?);
        own.require_size(picture.as_ref(), theirs.size, reference.as_ref().display())?;
        Ok(Self::of(&own, &theirs, exposure))
    }

    fn of(picture: &LinearImage, reference: &LinearImage, exposure: Option<f32>) -> Self {
        let mut warnings = Vec::new();

        if exposure.is_none() && picture.is_radiance != reference.is_radiance {
            warnings.push(
                "one file holds linear light and the other does not, so an exposure of 0 is assumed".into(),
            );
        }
        let flip_is_hdr = exposure.is_none() && picture.is_radiance && reference.is_radiance;
        let [picture, reference] = [picture, reference].map(|plate| plate.exposed(exposure.unwrap_or(0.0)));
        let (stops, clipped) = (reference.automatic_exposure(), reference.clipped_share());
        let is_hidden = reference.is_radiance && (stops.abs() > MAX_STOPS_OFF || clipped > MAX_CLIPPED);
        let stops = if is_hidden && flip_is_hdr { stops } else { 0.0 };
        if stops != 0.0 {
            let look = if stops < 0.0 { "white" } else { "black" };
            warnings.push(format!(
                "at an exposure of 0 much of the reference is {look}, so the PSNR is that at {stops:.1}"
            ));
        } else if is_hidden && clipped > MAX_CLIPPED {
            warnings.push(format!(
                "{:.0}% of the reference is clipped at this exposure, which flatters the PSNR",
                100.0 * clipped
            ));
        }
        let map = if flip_is_hdr { picture.hdr_flip(&reference) } else { picture.flip(&reference) };
        let [own, encoded] = [&picture, &reference].map(|plate| plate.exposed(stops).encoded());
        Self {
            psnr: psnr(Mean::squared_error(&own, [&encoded; 2]).value),
            rmse: Mean::squared_error(&picture, [&reference; 2]).value.sqrt(),
            relative_mse: Mean::relative_error(&picture, [&reference; 2]).value,
            brightness_ratio: brightness_ratio(&picture, &reference),
            flip: map.mean(),
            flip_is_hdr,
            map,
            warnings,
        }
    }

    /// What may make the figures mislead. One sentence each.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Writes each pixel's FLIP as a PNG file: from black for 0, through purple and orange, to pale yellow for 1.
    ///
    /// # Errors
    /// [`Error::Output`]. A file that was at `path` is then as it was.
    pub fn save_map(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        if extension(path) != "png" {
            return Err(Error::output(path, "an error map's name must end in .png"));
        }
        export::save_shown(&self.map.image(), path)
    }
}

pub(crate) fn brightness_ratio(picture: &LinearImage, reference: &LinearImage) -> Option<f64> {
    let (own, theirs) = (picture.mean_luminance(), reference.mean_luminance());
    if own == theirs { Some(1.0) } else { Some(own / theirs).filter(|ratio| ratio.is_finite()) }
}

/// A mean over pixels and channels.
#[derive(Clone, Copy)]
pub(crate) struct Mean {
    pub value: f64,
    /// Its standard error, if the pixels are independent. Their true spread counts as noise too, so it errs high.
    pub error: f64,
}

impl Mean {
    /// Of (picture − a)(picture − b). If a and b have independent noise, that cancels.
    pub fn squared_error(picture: &LinearImage, halves: [&LinearImage; 2]) -> Self {
        Self::over(picture, halves, |own, a, b| (own - a) * (own - b))
    }

    /// The same, over the reference's square.
    pub fn relative_error(picture: &LinearImage, halves: [&LinearImage; 2]) -> Self {
        Self::over(picture, halves, |own, a, b| {
            (own - a) * (own - b) / ((a + b) * (a + b) / 4.0 + DARKEST_SQUARE)
        })
    }

    fn over(
        picture: &LinearImage,
        [a, b]: [&LinearImage; 2],
        term: impl Fn(DVec3, DVec3, DVec3) -> DVec3,
    ) -> Self {
        let (mut sum, mut squares, count) = (0.0, 0.0, picture.pixels.len() as f64);
        for ((own, a), b) in picture.pixels.iter().zip(&a.pixels).zip(&b.pixels) {
            let value = term(own.as_dvec3(), a.as_dvec3(), b.as_dvec3()).element_sum() / 3.0;
            (sum, squares) = (sum + value, squares + value * value);
        }
        Self {
            value: sum / count,
            error: ((squares / count - (sum / count).powi(2)).max(0.0) / count).sqrt(),
        }
    }
}
