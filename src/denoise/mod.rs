//! The denoiser: a variance-guided à-trous filter that resolves a film into a picture.
//!
//! Each layer is filtered on its own, with the albedo divided out (demodulated), so textures stay as sharp as they
//! were sampled.

mod atrous;
mod darkness;
mod exchange;
mod noise;
mod planes;
#[cfg(test)]
mod tests;
mod wide;

use std::borrow::Cow;

use glam::{UVec2, Vec3A};
use rayon::prelude::*;

use self::atrous::{AtrousPass, Guide, Light};
use self::darkness::Darkness;
use self::exchange::{Exchange, PoolVariance, SHUT};
pub(crate) use self::noise::{MeanNoise, Noise, PixelNoise, roughly_shown};
use crate::film::{Connectivity, Correction, Denoised, Film, Layer, LayerSums, Row};
use crate::math::Rgb;
use crate::photon::PhotonNoise;

/// After the first pass, all pixels that have a sample weigh the same. Adaptive sampling favours corners, and weights
/// by count would spread their shade over the walls.
const EVEN_WEIGHT: f32 = 0.05;

/// Beyond so many camera samples, their stratification lowers a pixel's variance as n^−1.5. Fewer suits plain edges, and
/// understates the sun through blinds. Fitted to the differences between seeds.
const STRATIFIED_FROM: f32 = 16.0;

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
    /// The squared error, with the blur of what lies below the noise, over the variance that is left. Fitted to
    /// unfiltered references, so that few generated rooms are worse than they state.
    with_blur: f32,
}

impl FilterSettings {
    /// Direct light has sharp shadows, and follows every bump of the surface.
    fn of(layer: Layer, strength: Strength) -> Self {
        let full = match layer {
            // Its samples are stratified, which makes up for the blur.
            Layer::Direct => Self { bend: 0.02, contrast: 16.0, outwards: 4, inwards: 1, with_blur: 1.0 },
            Layer::Caustic => Self { bend: 0.02, contrast: 12.0, outwards: 4, inwards: 0, with_blur: 1.25 },
            Layer::Indirect => Self { bend: 0.2, contrast: 32.0, outwards: 5, inwards: 2, with_blur: 1.8 },
            Layer::Gloss | Layer::Unfiltered => {
                Self { bend: 0.1, contrast: 24.0, outwards: 5, inwards: 2, with_blur: 1.25 }
            }
        };
        match strength {
            Strength::None => Self { outwards: 0, inwards: 0, with_blur: 1.0, ..full },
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
    pub correction: Correction,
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
            correction: Correction::new(&film.checks, film.grid),
        }
    }

    /// `photons` is the noise of the caustic maps so far.
    pub fn update(&mut self, film: &Film, strength: Strength, photons: PhotonNoise) {
        (self.strength, self.correction) = (strength, Correction::new(&film.checks, film.grid));
        let Self { pixels, noise, planes, correction, .. } = self;
        let mut for_rows = |visit: RowVisitor| {
            let rows = pixels.par_chunks_mut(film.width).zip(noise.pixels.par_chunks_mut(film.width));
            rows.enumerate().for_each(|(y, (pixels, noise))| visit(y, pixels, noise));
        };
        for_rows(&|y, pixels, noise| start_row(&film.rows[y], film.has_layers(), pixels, noise));
        let Some((guide, [light, spare])) = planes else { return };
        guide.fill(|x, y| {
            let pixel = &film.rows[y].pixels[x];
            let per_sample = pixel.position.w.max(1.0).recip();
            let (position, normal) = (pixel.position * per_sample, pixel.normal * per_sample);
            [position.x, position.y, position.z, normal.x, normal.y, normal.z, pixel.position.w.min(1.0)]
        });
        for layer in Layer::DENOISED.into_iter().filter(|&layer| film.has(layer)) {
            filter(
                &Vec::from_iter(film.rows.iter().map(|row| &row.layers[layer as usize][..])),
                layer,
                strength,
                (guide, film.connectivity()),
                light,
                spare,
            );
            let with_blur = FilterSettings::of(layer, strength).with_blur;
            for_rows(&|y, pixels, noise| {
                light.rows[y].for_each(film.width, |x, [red, green, blue, count, variance]| {
                    let (light, color) = (
                        Rgb::new(red, green, blue),
                        film.rows[y].color(layer, x) * gain(correction, film, layer, x, y),
                    );
                    pixels[x] += color * light;
                    // The noise has about the hue of the light.
                    let (hue, noise) = (light + 1e-12, &mut noise[x]);
                    let square = (color * hue).length_squared();
                    let variance = square / hue.length_squared() * variance.max(0.0) * with_blur;
                    if layer == Layer::Direct {
                        noise.of_camera += variance;
                    } else {
                        noise.of_gathers += variance;
                        noise.gathers = noise.gathers.max(count);
                    }
                    if layer == Layer::Caustic {
                        let sparse = photons.sparse * film.scale / hue.max_element();
                        noise.of_photons = square * photons.dense.max(sparse.min(1.0));
                    }
                });
            });
        }
        for_rows(&|y, pixels, noise| {
            add_noise_of_colors(&film.rows[y], pixels, noise);
            for (x, (pixel, noise)) in pixels.iter().zip(noise).enumerate() {
                noise.of_bias = corrected(correction, film, x, y).1 * pixel.length_squared();
            }
        });
    }

    /// Each pixel of the last update, by `Part`. The film must have kept its parts.
    pub fn split_into_parts(&mut self, film: &Film) -> Vec<[Rgb; 5]> {
        let Some((guide, [light, spare])) = &mut self.planes else { return Vec::new() };
        let mut pixels = vec![Denoised::default(); film.pixels()];
        for (index, layer) in Layer::DENOISED.into_iter().chain([Layer::Indirect]).enumerate() {
            let found = |row: &Row| row.parts.iter().map(|parts| parts.found).collect();
            let sums: Vec<Cow<[LayerSums]>> = film
                .rows
                .iter()
                .map(|row| row.layers.get(index).map_or_else(|| Cow::Owned(found(row)), Cow::from))
                .collect();
            if film.has(layer) {
                filter(
                    &Vec::from_iter(sums.iter().map(|row| &**row)),
                    layer,
                    self.strength,
                    (guide, film.connectivity()),
                    light,
                    spare,
                );
                pixels.par_chunks_mut(film.width).zip(&light.rows).enumerate().for_each(
                    |(y, (pixels, light))| {
                        light.for_each(film.width, |x, [red, green, blue, ..]| {
                            pixels[x][index] =
                                Rgb::new(red, green, blue) * gain(&self.correction, film, layer, x, y)
                        });
                    },
                );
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

/// As `Correction::at`.
#[inline]
fn corrected(correction: &Correction, film: &Film, x: usize, y: usize) -> (Rgb, f32) {
    correction.at(UVec2::new(x as u32, y as u32), || {
        let sums = film.rows[y].pixels[x].position;
        Vec3A::from_vec4(sums / sums.w.max(1.0))
    })
}

/// What the checks multiply a layer by. Only two look up the solution.
#[inline]
fn gain(correction: &Correction, film: &Film, layer: Layer, x: usize, y: usize) -> Rgb {
    if matches!(layer, Layer::Indirect | Layer::Gloss) {
        corrected(correction, film, x, y).0
    } else {
        Rgb::ONE
    }
}

/// The variance of so many camera samples, over that of independent ones.
#[inline]
fn stratified(camera_samples: f32) -> f32 {
    (STRATIFIED_FROM / camera_samples).sqrt().min(1.0)
}

/// Sets a row to its `Unfiltered` layer. With no other layers that holds whole paths, which stratify poorly.
fn start_row(row: &Row, has_layers: bool, pixels: &mut [Rgb], noise: &mut [PixelNoise]) {
    for ((sums, pixel), noise) in row.pixels.iter().zip(pixels).zip(noise) {
        let camera_samples = sums.taken.camera_samples.max(1) as f32;
        let mean = sums.own / camera_samples;
        *pixel = Rgb::from_vec4(mean);
        let of_camera = (mean.w - pixel.length_squared()).max(0.0) / (camera_samples - 1.0).max(1.0);
        let of_camera = if has_layers { of_camera * stratified(camera_samples) } else { of_camera };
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
            noise.of_camera += relative.min(1.0) * stratified(camera_samples) * shared.length_squared();
        }
    }
}

/// Filters the `rows` of sums with the settings of `layer`, and leaves the result in `light`.
fn filter(
    rows: &[&[LayerSums]],
    layer: Layer,
    strength: Strength,
    (guide, connectivity): (&Guide, Option<&Connectivity>),
    light: &mut Light,
    spare: &mut Light,
) {
    let settings = FilterSettings::of(layer, strength);
    light.fill(|x, y| {
        let sums = &rows[y][x];
        let light = sums.light();
        [light.x, light.y, light.z, sums.count(), sums.squared_deviations()]
    });
    // At first, only every other pixel of every other row has a gather.
    let distance = if layer == Layer::Direct { 1 } else { 2 };
    AtrousPass { guide, connectivity, distance, bend: settings.bend }.run(PoolVariance, light, spare);
    if let Some(darkness) =
        (strength == Strength::Full).then(|| Darkness::find(rows, distance as usize)).flatten()
    {
        light.replace(|x, y| darkness.covers(x, y), SHUT);
    }
    for distance in (0..settings.outwards).map(|level| 1 << level) {
        let tightening = (distance as f32).powf(-0.4);
        let (overlap, max_weight) = if distance == 1 { (0.0, f32::MAX) } else { (1.4, EVEN_WEIGHT) };
        let exchange = Exchange { contrast: settings.contrast * tightening, overlap, max_weight };
        AtrousPass { guide, connectivity, distance, bend: settings.bend * tightening }
            .run(exchange, light, spare);
    }
    for distance in (0..settings.inwards).rev().map(|level| 1 << level) {
        // By now neighbours have nearly all of their samples in common.
        AtrousPass { guide, connectivity, distance, bend: 0.1 }.run(
            Exchange { contrast: 16.0, overlap: 5.0, max_weight: EVEN_WEIGHT },
            light,
            spare,
        );
    }
}
