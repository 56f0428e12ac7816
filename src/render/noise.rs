//! Estimates the noise of each tile as a screen shows it, and shares the next samples out by it.
//!
//! The estimate comes from how much a tile has changed since the last check: from m samples to n, the mean
//! square of the change is 1/m − 1/n times the variance of one sample. Unlike a variance taken over the
//! samples, this credits their stratification and sees the noise of photons that they share.

use rayon::prelude::*;

use super::film::{Film, Tile};
use crate::math::{Rgb, srgb_encode};

/// A tile's share of the samples stays within these multiples of the mean. The least keeps a tile that has
/// so far missed a rare highlight from being given up.
const LEAST_RATE: f64 = 0.25;
const MOST_RATE: f64 = 8.0;

pub(super) struct Noise(Vec<TileNoise>);

#[derive(Default)]
struct TileNoise {
    /// The tile at the last check.
    earlier: Vec<Rgb>,
    earlier_samples: u32,
    /// Of one sample, summed over the tile's pixels.
    variance: Option<f64>,
}

impl TileNoise {
    fn check(&mut self, tile: &Tile, gain: f32) {
        let shown = |pixel: Rgb| (pixel * gain).map(srgb_encode);
        if (1..tile.samples).contains(&self.earlier_samples) {
            let change: f32 = tile
                .means()
                .zip(&self.earlier)
                .map(|(now, &then)| shown(now).distance_squared(shown(then)))
                .sum();
            let per_variance = 1.0 / f64::from(self.earlier_samples) - 1.0 / f64::from(tile.samples);
            self.variance = Some(f64::from(change) / 3.0 / per_variance);
        }
        (self.earlier, self.earlier_samples) = (tile.means().collect(), tile.samples);
    }

    fn pixels(&self) -> f64 {
        self.earlier.len() as f64
    }
}

impl Noise {
    pub fn new(film: &Film) -> Self {
        Self(film.tiles.iter().map(|_| TileNoise::default()).collect())
    }

    pub fn check(&mut self, film: &Film, exposure: f32) {
        self.0.par_iter_mut().zip(&film.tiles).for_each(|(noise, tile)| noise.check(tile, exposure.exp2()));
    }

    /// Of the film as it is now. `None` before the second check; at most 120 dB.
    pub fn psnr(&self, film: &Film) -> Option<f64> {
        let errors = self
            .0
            .iter()
            .zip(&film.tiles)
            .map(|(noise, tile)| Some(noise.variance? / f64::from(tile.samples)));
        Some(-10.0 * (errors.sum::<Option<f64>>()? / self.over_pixels(|_| 1.0)).max(1e-12).log10())
    }

    /// How many samples each tile should get for each one that the picture gets on average, while that
    /// average doubles. The squared error is least when a tile's total follows its standard deviation.
    pub fn rates(&self, film: &Film) -> Vec<f64> {
        let deviation =
            |tile: usize| (self.0[tile].variance.unwrap_or(0.0) / self.0[tile].pixels()).sqrt().max(1e-9);
        let (pixels, so_far) = (self.over_pixels(|_| 1.0), film.samples_per_pixel());
        let mean_deviation = self.over_pixels(deviation) / pixels;
        let wish = |tile: usize| {
            let total = 2.0 * (deviation(tile) / mean_deviation).min(MOST_RATE);
            (total - f64::from(film.tiles[tile].samples) / so_far).max(LEAST_RATE)
        };
        let mean_wish = self.over_pixels(wish) / pixels;
        (0..self.0.len()).map(|tile| wish(tile) / mean_wish).collect()
    }

    /// Summed in order, so that the number of threads cannot change what a render does next.
    fn over_pixels(&self, of_tile: impl Fn(usize) -> f64) -> f64 {
        self.0.iter().enumerate().map(|(tile, noise)| of_tile(tile) * noise.pixels()).sum()
    }
}
