//! Resolves a film: its denoised picture, the exposure that suits it and its noise.

use rayon::prelude::*;

use super::blemishes::Blemishes;
use super::exposure;
use super::picture::Picture;
use crate::denoise::{Denoiser, MeanNoise, Strength};
use crate::film::Film;
use crate::math::{Rgb, decibels};
use crate::photon::PhotonNoise;
use crate::statistics::Statistics;
use crate::stored::DisplaySettings;

/// As of its last update.
pub(super) struct Resolver {
    pub denoiser: Denoiser,
    pub noise: MeanNoise,
    /// The noise is that of the sum of so many shards, of which the film is one.
    shards: u32,
    display: DisplaySettings,
    exposure: f32,
    /// Other light that is shown on top of the film's, and hides some of its noise. It may be empty.
    backdrop: Vec<Rgb>,
}

impl Resolver {
    pub fn new(film: &Film, display: DisplaySettings, shards: u32) -> Self {
        Self {
            denoiser: Denoiser::new(film),
            noise: MeanNoise::default(),
            shards,
            display,
            exposure: 0.0,
            backdrop: Vec::new(),
        }
    }

    /// Its noise is to be judged at so many `stops`, and under a `backdrop`. Returns whether that exposure is new.
    pub fn show_at(&mut self, stops: f32, backdrop: Vec<Rgb>) -> bool {
        self.backdrop = backdrop;
        self.display.exposure.replace(stops) != Some(stops)
    }

    /// `photons` is the noise of the caustic maps so far.
    pub fn update(&mut self, film: &Film, strength: Strength, photons: PhotonNoise) {
        let Self { denoiser, display, .. } = self;
        denoiser.update(film, strength, photons);
        self.exposure =
            display.exposure.unwrap_or_else(|| exposure::automatic(&denoiser.pixels, film.width, film.scale));
        let with_backdrop =
            denoiser.pixels.par_iter().zip(&self.backdrop).map(|(own, other)| own + other * film.scale);
        let with_backdrop: Vec<Rgb> = with_backdrop.collect();
        let shown = if self.backdrop.is_empty() { &denoiser.pixels } else { &with_backdrop };
        self.noise = denoiser.noise.show(film, shown, self.exposure.exp2() / film.scale, self.shards);
    }

    pub fn blemishes(&self, film: &Film, tolerance: f32) -> Option<Blemishes> {
        let gain = self.exposure.exp2() / film.scale;
        Self::has_edges(film).then(|| Blemishes::find(film, &self.denoiser, gain, tolerance, self.shards))
    }

    /// As `Blemishes::first_edges`.
    pub fn first_edges(&self, film: &Film) -> Option<Vec<u32>> {
        // The film's scale brings a typical pixel to 1.
        let gain = self.display.exposure.map_or(exposure::MIDDLE_GREY, |stops| stops.exp2() / film.scale);
        Self::has_edges(film).then(|| Blemishes::first_edges(film, gain, self.shards))
    }

    /// Not a film whose every sample is a camera sample, nor one that is no picture.
    fn has_edges(film: &Film) -> bool {
        film.has_layers() && film.lightmap.is_none()
    }

    /// It adds to `statistics` what the film tells.
    pub fn picture(&mut self, film: &Film, statistics: Statistics) -> Picture {
        let [samples_per_pixel, gathers_per_pixel] = film.mean_counts();
        let statistics = Statistics {
            size: [film.width as u32, film.rows.len() as u32],
            samples_per_pixel,
            gathers_per_pixel,
            estimated_psnr: (film.has_layers() || samples_per_pixel >= 2.0)
                .then(|| self.noise.psnr() - decibels(self.shards.into())),
            exposure: self.exposure,
            shares: film.shares(),
            correction: self.denoiser.correction.added.into(),
            brightness_error: film
                .brightness_variance()
                .map(|own| f64::from(own.of_checks + own.of_gathers).sqrt()),
            ..statistics
        };
        let pixels = self.denoiser.pixels.par_iter().map(|pixel| (pixel / film.scale).into()).collect();
        let mut parts = if film.has_parts() { self.denoiser.split_into_parts(film) } else { Vec::new() };
        parts.as_flattened_mut().iter_mut().for_each(|part| *part /= film.scale);
        Picture {
            pixels,
            parts,
            groups: Vec::new(),
            passes: None,
            statistics,
            presentation: self.display.presentation(),
            false_color: self.display.false_color.map(|quantity| (quantity, self.display.levels.clone())),
            stored: None,
            stamp: None,
            radiance_view: None,
            interrupted: false,
            warnings: Vec::new(),
        }
    }
}
