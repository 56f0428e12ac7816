//! A look at a film: its picture, the exposure that suits it and its noise.

use rayon::prelude::*;

use super::edges::Edges;
use super::film::Film;
use super::noise::MeanNoise;
use super::sharing::{Care, Resolved};
use super::stored::Look;
use super::{Picture, exposure};
use crate::statistics::Statistics;

/// As of its last update.
pub(super) struct Review {
    pub resolved: Resolved,
    pub noise: MeanNoise,
    /// The noise is that of the sum of so many shards, of which the film is one.
    pub shards: u32,
    look: Look,
    exposure: f32,
}

impl Review {
    pub fn new(film: &Film, look: Look) -> Self {
        Self { resolved: Resolved::new(film), noise: MeanNoise::default(), shards: 1, look, exposure: 0.0 }
    }

    /// `photon_variance` is that of the caustic maps so far, over the square of the light that they show.
    pub fn update(&mut self, film: &Film, care: Care, photon_variance: f32) {
        let Self { resolved, look, .. } = self;
        resolved.update(film, care, photon_variance);
        self.exposure =
            look.exposure.unwrap_or_else(|| exposure::automatic(&resolved.pixels, film.width, film.scale));
        self.noise =
            resolved.noise.show(film, &resolved.pixels, self.exposure.exp2() / film.scale, self.shards);
    }

    /// `None` for a film whose every sample is a look, or which is no picture.
    pub fn edges(&self, film: &Film, tolerance: f32) -> Option<Edges> {
        let gain = self.exposure.exp2() / film.scale;
        (film.has_layers() && film.lightmap.is_none())
            .then(|| Edges::find(&self.resolved.pixels, film.width, gain, tolerance, self.shards))
    }

    /// It adds to `statistics` what the film tells.
    pub fn into_picture(mut self, film: &Film, statistics: Statistics) -> Picture {
        let [samples_per_pixel, gathers_per_pixel] = film.mean_counts();
        let statistics = Statistics {
            size: [film.width as u32, film.rows.len() as u32],
            samples_per_pixel,
            gathers_per_pixel,
            estimated_psnr: (film.has_layers() || samples_per_pixel >= 2.0)
                .then(|| self.noise.psnr() - 10.0 * f64::from(self.shards).log10()),
            exposure: self.exposure,
            shares: film.shares(),
            ..statistics
        };
        let pixels = self.resolved.pixels.par_iter().map(|pixel| (pixel / film.scale).into()).collect();
        let mut parts = if film.has_parts() { self.resolved.take_apart(film) } else { Vec::new() };
        parts.as_flattened_mut().iter_mut().for_each(|part| *part /= film.scale);
        Picture {
            pixels,
            parts,
            statistics,
            presentation: self.look.presentation(),
            false_color: self.look.false_color.map(|quantity| (quantity, self.look.levels)),
            negative: None,
            stamp: None,
            interrupted: false,
            warnings: Vec::new(),
        }
    }
}
