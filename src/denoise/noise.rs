//! The error of each pixel on a display, and which kind of sample would lower it.

use glam::Vec3A;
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
    pub of_gloss: f32,
    /// Of the caustic maps.
    pub of_photons: f32,
    /// What the checks leave of the solution's error.
    pub of_bias: f32,
    /// The mean number of gathers among the pixels that it is filtered with: diffuse ones, and from gloss.
    pub pooled: [f32; 2],
}

impl PixelNoise {
    /// In the order of `Counts`.
    #[inline]
    pub fn of_samples(&self) -> Vec3A {
        Vec3A::new(self.of_camera, self.of_gathers, self.of_gloss)
    }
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
        let shown_row = |y: usize| {
            let row = &picture[y.min(height - 1) * width..][..if film.has_layers() { width } else { 0 }];
            Vec::from_iter(row.iter().map(|pixel| roughly_shown(pixel * gain)))
        };
        let show_row = |(y, row): (usize, &mut [PixelNoise])| {
            let (mut sums, shown) = (MeanNoise::default(), [y.saturating_sub(1), y, y + 1].map(shown_row));
            for (x, noise) in row.iter_mut().enumerate() {
                let pixel = picture[y * width + x];
                let variance = (noise.of_samples().element_sum() + noise.of_photons + noise.of_bias)
                    .min(1e30)
                    * per_film;
                // A secant, since a pixel that is clipped now may not be once it is clean.
                let deviation = (pixel + 1e-12).normalize() * variance.sqrt();
                let [low, high] = [pixel - deviation, pixel + deviation].map(|end| roughly_shown(end * gain));
                let weight = film.lightmap.as_ref().map_or(1.0, |lightmap| lightmap.weights[y * width + x]);
                let per_variance = weight * (high - low).length_squared() / 12.0 / variance.max(1e-30);
                for part in [
                    &mut noise.of_camera,
                    &mut noise.of_gathers,
                    &mut noise.of_gloss,
                    &mut noise.of_photons,
                    &mut noise.of_bias,
                ] {
                    *part = part.min(1e30) * per_film * per_variance;
                }
                if film.has_layers() {
                    noise.of_camera += aliasing(film, &shown, x, y) * weight * per_film;
                }
                sums.of_samples += f64::from(noise.of_samples().element_sum());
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

/// A few camera samples may all have fallen on one side of an edge, which then shows beside the pixel. `shown` holds
/// the rows from above `y` to below it.
#[inline]
fn aliasing(film: &Film, [above, own, below]: &[Vec<Rgb>; 3], x: usize, y: usize) -> f32 {
    let across = own[x.saturating_sub(1)] + own[(x + 1).min(own.len() - 1)] - 2.0 * own[x];
    let down = above[x] + below[x] - 2.0 * own[x];
    let [along_x, along_y] =
        film.connectivity().map_or([1.0; 2], |links| links.is_within(x, y).map(f32::from));
    let camera_samples = film.rows[y].pixels[x].taken.camera_samples.max(1) as f32;
    EDGE_SHARE / 3.0 * (across.length_squared() * along_x + down.length_squared() * along_y)
        / camera_samples.powi(2)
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
