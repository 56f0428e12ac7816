//! The error of each pixel on a display, and which kind of sample would lower it.

use rayon::prelude::*;

use crate::film::Film;
use crate::math::{Rgb, psnr};

/// Without denoising, variance is averaged over tiles of this side, since a pixel's own is unreliable. Larger tiles
/// are steadier, and place samples less precisely. Set by hand.
const TILE_SIDE: usize = 8;

/// A pixel with one camera sample takes this share of the squared second differences around it as its variance. More
/// finds aliased edges sooner, and spends samples on sharp textures. Set by hand.
const EDGE_SHARE: f32 = 0.15;

/// Light that the display clips still counts this much. More makes highlights cleaner in a linear file, and spends
/// samples that a PNG does not show. Set by hand.
const CLIPPED_SHARE: f32 = 0.1;

pub(crate) struct Noise {
    pub pixels: Vec<PixelNoise>,
}

/// Variances summed over the channels, with the denoiser's blur, or the squared errors that they show as.
#[derive(Clone, Copy, Default)]
pub(crate) struct PixelNoise {
    pub of_camera: f32,
    pub of_gathers: f32,
    /// Of the caustic maps.
    pub of_photons: f32,
    /// What the checks leave of the solution's error.
    pub of_bias: f32,
    /// The mean number of gather samples among the pixels that it is filtered with.
    pub gathers: f32,
}

/// Squared errors of the average pixel.
#[derive(Clone, Copy, Default)]
pub(crate) struct MeanNoise {
    pub of_samples: f64,
    pub of_photons: f64,
    pub of_bias: f64,
}

impl MeanNoise {
    /// At most 120 dB.
    pub fn psnr(self) -> f64 {
        psnr(self.of_samples + self.of_photons + self.of_bias)
    }
}

/// Close to the sRGB curve in slope, and far cheaper.
#[inline]
pub(crate) fn roughly_shown(linear: Rgb) -> Rgb {
    let root = (linear.max(Rgb::ZERO) + 0.001).sqrt();
    root.min(Rgb::ONE).lerp(root.min(Rgb::splat(3.0)), CLIPPED_SHARE)
}

impl Noise {
    pub fn new(film: &Film) -> Self {
        Self { pixels: rayon::iter::repeat_n(PixelNoise::default(), film.pixels()).collect() }
    }

    /// Turns variances into squared errors on a display that shows `picture` times `gain`. The errors are those of
    /// the mean of so many `films` like this one, which does not scale linearly where the display clips.
    pub fn show(&mut self, film: &Film, picture: &[Rgb], gain: f32, films: u32) -> MeanNoise {
        let (width, height) = (film.width, film.rows.len());
        let per_film = (films as f32).recip();
        let at = |x: usize, y: usize| picture[y.min(height - 1) * width + x.min(width - 1)];
        let show_row = |(y, row): (usize, &mut [PixelNoise])| {
            let mut sums = MeanNoise::default();
            for (x, noise) in row.iter_mut().enumerate() {
                let pixel = at(x, y);
                if film.has_layers() {
                    // A few camera samples may all have fallen on one side of an edge, which then shows beside the
                    // pixel.
                    let across = at(x.saturating_sub(1), y) + at(x + 1, y) - 2.0 * pixel;
                    let down = at(x, y.saturating_sub(1)) + at(x, y + 1) - 2.0 * pixel;
                    let [along_x, along_y] = film
                        .connectivity()
                        .map_or([1.0; 2], |connectivity| connectivity.is_within(x, y).map(f32::from));
                    let edge =
                        EDGE_SHARE * (across.length_squared() * along_x + down.length_squared() * along_y);
                    let per_sample = (film.rows[y].pixels[x].taken.camera_samples.max(1) as f32).recip();
                    noise.of_camera += edge * per_sample * per_sample;
                }
                let variance = (noise.of_camera + noise.of_gathers + noise.of_photons + noise.of_bias)
                    .min(1e30)
                    * per_film;
                // A secant, since a pixel that is clipped now may not be once it is clean.
                let deviation = (pixel + 1e-12).normalize() * variance.sqrt();
                let [low, high] = [pixel - deviation, pixel + deviation].map(|end| roughly_shown(end * gain));
                let weight = film.lightmap.as_ref().map_or(1.0, |lightmap| lightmap.weights[y * width + x]);
                let per_variance = weight * (high - low).length_squared() / 12.0 / variance.max(1e-30);
                for part in
                    [&mut noise.of_camera, &mut noise.of_gathers, &mut noise.of_photons, &mut noise.of_bias]
                {
                    *part = part.min(1e30) * per_film * per_variance;
                }
                sums.of_samples += f64::from(noise.of_camera + noise.of_gathers);
                sums.of_photons += f64::from(noise.of_photons);
                sums.of_bias += f64::from(noise.of_bias);
            }
            sums
        };
        let rows: Vec<MeanNoise> = self.pixels.par_chunks_mut(width).enumerate().map(show_row).collect();
        if !film.has_layers() {
            self.pixels.par_chunks_mut(width * TILE_SIDE).for_each(|band| average_over_tiles(band, width));
        }
        // Summed in order, so that the number of threads cannot change what a render does next.
        let pixels = film.pixels_in_use() as f64;
        let mean = |part: fn(&MeanNoise) -> f64| rows.iter().map(part).sum::<f64>() / pixels;
        MeanNoise {
            of_samples: mean(|row| row.of_samples),
            of_photons: mean(|row| row.of_photons),
            of_bias: mean(|row| row.of_bias),
        }
    }
}

fn average_over_tiles(band: &mut [PixelNoise], width: usize) {
    for left in (0..width).step_by(TILE_SIDE) {
        let columns = left..(left + TILE_SIDE).min(width);
        let sum: f32 =
            band.chunks(width).flat_map(|row| &row[columns.clone()]).map(|pixel| pixel.of_camera).sum();
        let mean = PixelNoise {
            of_camera: sum / (columns.len() * band.len() / width) as f32,
            ..PixelNoise::default()
        };
        band.chunks_mut(width).for_each(|row| row[columns.clone()].fill(mean));
    }
}
