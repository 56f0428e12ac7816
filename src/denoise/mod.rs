//! The denoiser: a variance-guided à-trous filter that resolves a film into a picture.
//!
//! Each layer is filtered on its own, with the albedo divided out (demodulated), so textures stay as sharp as they
//! were sampled.

mod atrous;
mod exchange;
mod noise;
mod planes;
#[cfg(test)]
mod tests;
mod wide;

use rayon::prelude::*;

use self::atrous::{AtrousPass, Guide, Light};
use self::exchange::{Exchange, PoolVariance};
pub(crate) use self::noise::{MeanNoise, Noise, PixelNoise, roughly_shown};
use crate::film::{Connectivity, Denoised, Film, Layer, LayerSums, Row};
use crate::math::Rgb;

/// How much work goes into a picture.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Strength {
    /// No denoising. For measuring what it buys.
    None,
    /// Enough to estimate the noise for adaptive sampling.
    Quick,
    Full,
}

/// How widely a layer is filtered. Wider trades noise for blur. The values were set by hand.
struct FilterSettings {
    /// As in `AtrousPass` and `Exchange`, between adjacent pixels. Both tighten with distance.
    bend: f32,
    contrast: f32,
    /// Passes at distances of 1, 2, 4 and so on.
    outwards: u32,
    /// Passes back down to 1, which smooth away the lattice that wide passes leave around a bright sample.
    inwards: u32,
}

impl FilterSettings {
    /// Direct light has sharp shadows, and follows every bump of the surface.
    fn of(layer: Layer, strength: Strength) -> Self {
        let full = match layer {
            Layer::Direct => Self { bend: 0.02, contrast: 16.0, outwards: 4, inwards: 1 },
            Layer::Caustic => Self { bend: 0.02, contrast: 12.0, outwards: 4, inwards: 0 },
            Layer::Indirect => Self { bend: 0.2, contrast: 32.0, outwards: 5, inwards: 2 },
            Layer::Gloss | Layer::Unfiltered => Self { bend: 0.1, contrast: 32.0, outwards: 5, inwards: 2 },
        };
        match strength {
            Strength::None => Self { outwards: 0, inwards: 0, ..full },
            Strength::Quick => Self { outwards: full.outwards - 1, inwards: 0, ..full },
            Strength::Full => full,
        }
    }
}

/// Is given the index of a row, its pixels and their noise.
type RowVisitor<'a> = &'a (dyn Fn(usize, &mut [Rgb], &mut [PixelNoise]) + Sync);

/// A picture, row by row from the top, in the film's scale.
pub(crate) struct Denoiser {
    pub pixels: Vec<Rgb>,
    /// Variances, until they are converted to errors on a display.
    pub noise: Noise,
    /// Kept between updates, since fresh memory costs as much as a pass.
    planes: Option<(Guide, [Light; 2])>,
    /// The effort of the last update.
    strength: Strength,
}

impl Denoiser {
    pub fn new(film: &Film) -> Self {
        let (width, height) = (film.width, film.rows.len());
        let planes = || (Guide::new(width, height), [(); 2].map(|()| Light::new(width, height)));
        Self {
            pixels: rayon::iter::repeat_n(Rgb::ZERO, film.pixels()).collect(),
            noise: Noise::new(film),
            planes: film.has_layers().then(planes),
            strength: Strength::Full,
        }
    }

    /// `photon_variance` is the relative variance of the caustic maps so far.
    pub fn update(&mut self, film: &Film, strength: Strength, photon_variance: f32) {
        self.strength = strength;
        let Self { pixels, noise, planes, .. } = self;
        let mut for_rows = |visit: RowVisitor| {
            let rows = pixels.par_chunks_mut(film.width).zip(noise.pixels.par_chunks_mut(film.width));
            rows.enumerate().for_each(|(y, (pixels, noise))| visit(y, pixels, noise));
        };
        for_rows(&|y, pixels, noise| start_row(&film.rows[y], pixels, noise));
        let Some((guide, [light, spare])) = planes else { return };
        guide.fill(|x, y| {
            let pixel = &film.rows[y].pixels[x];
            let per_sample = pixel.position.w.max(1.0).recip();
            let (position, normal) = (pixel.position * per_sample, pixel.normal * per_sample);
            [position.x, position.y, position.z, normal.x, normal.y, normal.z, pixel.position.w.min(1.0)]
        });
        for layer in Layer::DENOISED.into_iter().filter(|&layer| film.has(layer)) {
            filter(
                |x, y| &film.rows[y].layers[layer as usize][x],
                layer,
                strength,
                (guide, film.connectivity()),
                light,
                spare,
            );
            for_rows(&|y, pixels, noise| {
                light.rows[y].for_each(film.width, |x, [red, green, blue, count, variance]| {
                    let (light, color) = (Rgb::new(red, green, blue), film.rows[y].color(layer, x));
                    pixels[x] += color * light;
                    // The noise has about the hue of the light.
                    let (hue, noise) = (light + 1e-12, &mut noise[x]);
                    let square = (color * hue).length_squared();
                    let variance = square / hue.length_squared() * variance;
                    if layer == Layer::Direct {
                        noise.of_camera += variance;
                    } else {
                        noise.of_gathers += variance;
                        noise.gathers = noise.gathers.max(count);
                    }
                    if layer == Layer::Caustic {
                        noise.of_photons = square * photon_variance;
                    }
                });
            });
        }
        for_rows(&|y, pixels, noise| add_noise_of_colors(&film.rows[y], pixels, noise));
    }

    /// Each pixel of the last update, by `Part`. The film must have kept its parts.
    pub fn split_into_parts(&mut self, film: &Film) -> Vec<[Rgb; 5]> {
        let Some((guide, [light, spare])) = &mut self.planes else { return Vec::new() };
        let mut pixels = vec![Denoised::default(); film.pixels()];
        for (index, layer) in Layer::DENOISED.into_iter().chain([Layer::Indirect]).enumerate() {
            let sums = |x: usize, y: usize| {
                film.rows[y].layers.get(index).map_or(&film.rows[y].parts[x].found, |sums| &sums[x])
            };
            if film.has(layer) {
                filter(sums, layer, self.strength, (guide, film.connectivity()), light, spare);
                pixels.par_chunks_mut(film.width).zip(&light.rows).for_each(|(pixels, light)| {
                    light.for_each(film.width, |x, [red, green, blue, ..]| {
                        pixels[x][index] = Rgb::new(red, green, blue)
                    });
                });
            }
        }
        pixels.par_chunks_mut(film.width).zip(&film.rows).for_each(|(pixels, row)| {
            for (x, pixel) in pixels.iter_mut().enumerate() {
                *pixel = row.parts[x].split(
                    row.pixels[x].taken.camera_samples,
                    row.color(Layer::Gloss, x),
                    *pixel,
                );
            }
        });
        pixels
    }
}

/// Sets a row to its `Unfiltered` layer.
fn start_row(row: &Row, pixels: &mut [Rgb], noise: &mut [PixelNoise]) {
    for ((sums, pixel), noise) in row.pixels.iter().zip(pixels).zip(noise) {
        let camera_samples = sums.taken.camera_samples.max(1) as f32;
        let mean = sums.own / camera_samples;
        *pixel = Rgb::from_vec4(mean);
        let of_camera = (mean.w - pixel.length_squared()).max(0.0) / (camera_samples - 1.0).max(1.0);
        *noise = PixelNoise { of_camera, ..PixelNoise::default() };
    }
}

/// The albedo that remodulates the denoised light is a noisy mean of camera samples too.
fn add_noise_of_colors(row: &Row, pixels: &[Rgb], noise: &mut [PixelNoise]) {
    for (x, (sums, (pixel, noise))) in row.pixels.iter().zip(pixels.iter().zip(noise)).enumerate() {
        let camera_samples = sums.taken.camera_samples as f32;
        if camera_samples > 1.0 {
            let square = (row.color(Layer::Direct, x) + row.color(Layer::Gloss, x)).length_squared();
            let relative = (sums.normal.w / camera_samples - square).max(0.0)
                / (square * (camera_samples - 1.0)).max(1e-20);
            let shared = pixel - Rgb::from_vec4(sums.own) / camera_samples;
            noise.of_camera += relative.min(1.0) * shared.length_squared();
        }
    }
}

/// Filters the `sums` of each pixel with the settings of `layer`, and leaves the result in `light`.
fn filter<'a>(
    sums: impl Fn(usize, usize) -> &'a LayerSums + Sync,
    layer: Layer,
    strength: Strength,
    (guide, connectivity): (&Guide, Option<&Connectivity>),
    light: &mut Light,
    spare: &mut Light,
) {
    let settings = FilterSettings::of(layer, strength);
    light.fill(|x, y| {
        let sums = sums(x, y);
        let light = sums.light();
        [light.x, light.y, light.z, sums.count(), sums.squared_deviations()]
    });
    // At first, only every other pixel of every other row has a gather.
    let distance = if layer == Layer::Direct { 1 } else { 2 };
    AtrousPass { guide, connectivity, distance, bend: settings.bend }.run(PoolVariance, light, spare);
    for distance in (0..settings.outwards).map(|level| 1 << level) {
        let tightening = (distance as f32).powf(-0.4);
        let overlap = if distance == 1 { 0.0 } else { 1.4 };
        let exchange = Exchange { contrast: settings.contrast * tightening, overlap };
        AtrousPass { guide, connectivity, distance, bend: settings.bend * tightening }
            .run(exchange, light, spare);
    }
    for distance in (0..settings.inwards).rev().map(|level| 1 << level) {
        // By now neighbours have nearly all of their samples in common.
        AtrousPass { guide, connectivity, distance, bend: 0.1 }.run(
            Exchange { contrast: 8.0, overlap: 5.0 },
            light,
            spare,
        );
    }
}
