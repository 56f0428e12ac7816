//! The denoiser: a variance-guided à-trous filter that resolves a film into a picture.
//!
//! Each layer is filtered on its own, with the albedo divided out (demodulated), so textures stay as sharp as they
//! were sampled.

mod darkness;
mod exchange;
mod features;
mod filter;
mod noise;
mod planes;
#[cfg(test)]
mod tests;
mod variance;
mod weights;
mod wide;

use std::borrow::Cow;

use glam::{UVec2, Vec3A};
use rayon::prelude::*;

use self::features::{Guide, Light, Surfaces};
pub(crate) use self::filter::Strength;
use self::filter::filter;
pub(crate) use self::noise::{MeanNoise, Noise, PixelNoise, roughly_shown};
use crate::film::{Correction, Denoised, Film, Layer, LayerSums, Row};
use crate::math::Rgb;
use crate::photon::PhotonNoise;

/// Beyond so many camera samples, their stratification lowers a pixel's variance as n^−1.5: that of the `Unfiltered`
/// layer, and that of its albedo. Fitted to references.
const LIGHT_STRATIFIED_FROM: f32 = 4.0;
const ALBEDO_STRATIFIED_FROM: f32 = 16.0;

/// Where a pixel holds several albedos, its filtered light is less sure too. Fitted likewise.
const ERROR_PER_ALBEDO_VARIANCE: f32 = 1.5;

/// The squared error, with the blur of what lies below the noise, over the variance that the filter says is left. Fitted
/// to references, so that few scenes are worse than they state.
fn error_per_variance(layer: Layer, strength: Strength) -> f32 {
    let [quick, full] = match layer {
        Layer::Direct | Layer::Unfiltered => [0.8, 1.7],
        Layer::Caustic => [0.6, 0.6],
        Layer::Indirect => [0.9, 5.0],
        Layer::Gloss => [1.9, 4.5],
    };
    match strength {
        Strength::None => 1.0,
        Strength::Quick => quick,
        Strength::Full => full,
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
        for_rows(&|_, pixels, noise| {
            pixels.fill(Rgb::ZERO);
            noise.fill(PixelNoise::default());
        });
        let Some((guide, planes)) = planes else {
            return for_rows(&|y, pixels, noise| add_unfiltered(&film.rows[y], false, pixels, noise));
        };
        guide.fill(|x, y| {
            let pixel = &film.rows[y].pixels[x];
            let per_sample = pixel.position.w.max(1.0).recip();
            let (position, normal) = (pixel.position * per_sample, pixel.normal * per_sample);
            [
                position.x,
                position.y,
                position.z,
                normal.x,
                normal.y,
                normal.z,
                per_sample.min(pixel.position.w),
            ]
        });
        let surfaces = Surfaces { guide, connectivity: film.connectivity() };
        let mut filtered = |layer: Layer, for_rows: &mut dyn FnMut(RowVisitor)| {
            if film.has(layer) {
                let sums = Vec::from_iter(film.rows.iter().map(|row| &row.layers[layer as usize][..]));
                filter(&sums, layer, strength, surfaces, planes);
                let (light, error) = (&planes[0], error_per_variance(layer, strength));
                let photons = PhotonNoise { sparse: photons.sparse * film.scale, ..photons };
                for_rows(&|y, pixels, noise| {
                    light.rows[y].for_each(film.width, |x, estimate| {
                        let color = film.rows[y].color(layer, x);
                        add_layer(layer, color, estimate, (error, photons), &mut pixels[x], &mut noise[x]);
                    });
                });
            }
        };
        // These two look up the solution, and the checks correct them.
        filtered(Layer::Indirect, &mut for_rows);
        filtered(Layer::Gloss, &mut for_rows);
        for_rows(&|y, pixels, noise| {
            for (x, (pixel, noise)) in pixels.iter_mut().zip(noise).enumerate() {
                let gain;
                (gain, noise.of_bias) = corrected(correction, film, x, y);
                *pixel *= gain;
            }
        });
        filtered(Layer::Direct, &mut for_rows);
        filtered(Layer::Caustic, &mut for_rows);
        for_rows(&|y, pixels, noise| {
            add_noise_of_colors(&film.rows[y], pixels, noise);
            add_unfiltered(&film.rows[y], true, pixels, noise);
            pixels.iter().zip(noise).for_each(|(pixel, noise)| noise.of_bias *= pixel.length_squared());
        });
    }

    /// Each pixel of the last update, by `Part`. The film must have kept its parts.
    pub fn split_into_parts(&mut self, film: &Film) -> Vec<[Rgb; 5]> {
        let Some((guide, planes)) = &mut self.planes else { return Vec::new() };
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
                    Surfaces { guide, connectivity: film.connectivity() },
                    planes,
                );
                pixels.par_chunks_mut(film.width).zip(&planes[0].rows).enumerate().for_each(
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
fn stratified(camera_samples: f32, from: f32) -> f32 {
    (from / camera_samples).sqrt().min(1.0)
}

/// Adds a layer's filtered `estimate`, remodulated by `color`. `error` is as `error_per_variance` gives it.
#[inline]
fn add_layer(
    layer: Layer,
    color: Rgb,
    [red, green, blue, count, variance]: [f32; 5],
    (error, photons): (f32, PhotonNoise),
    pixel: &mut Rgb,
    noise: &mut PixelNoise,
) {
    let light = Rgb::new(red, green, blue);
    *pixel += color * light;
    // The noise has about the hue of the light.
    let hue = light + 1e-12;
    let square = (color * hue).length_squared();
    let variance = square / hue.length_squared() * variance.max(0.0) * error;
    match layer {
        Layer::Direct | Layer::Unfiltered => noise.of_camera += variance,
        Layer::Gloss => (noise.of_gloss, noise.pooled[1]) = (variance, count),
        Layer::Indirect => (noise.of_gathers, noise.pooled[0]) = (variance, count),
        Layer::Caustic => {
            noise.of_gathers += variance;
            noise.of_photons = square * photons.dense.max((photons.sparse / hue.max_element()).min(1.0));
        }
    }
}

/// With no other layers, the `Unfiltered` one holds whole paths, which stratify poorly.
fn add_unfiltered(row: &Row, has_layers: bool, pixels: &mut [Rgb], noise: &mut [PixelNoise]) {
    for ((sums, pixel), noise) in row.pixels.iter().zip(pixels).zip(noise) {
        let camera_samples = sums.taken.camera_samples.max(1) as f32;
        let mean = sums.own / camera_samples;
        let light = Rgb::from_vec4(mean);
        let variance = (mean.w - light.length_squared()).max(0.0) / (camera_samples - 1.0).max(1.0);
        *pixel += light;
        noise.of_camera +=
            if has_layers { variance * stratified(camera_samples, LIGHT_STRATIFIED_FROM) } else { variance };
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
            noise.of_camera += relative.min(1.0)
                * ERROR_PER_ALBEDO_VARIANCE
                * stratified(camera_samples, ALBEDO_STRATIFIED_FROM)
                * pixel.length_squared();
        }
    }
}
