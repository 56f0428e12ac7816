//! What a quality asks of a picture, and where it gives up.

use super::schedule::CHECK_COST;
use crate::film::Film;
use crate::math::from_decibels;
use crate::settings::Quality;
use crate::stored::Shard;

/// In dB. A shard has seen less of the noise than one render would have, and places its samples less well. With this
/// margin, 2 to 16 merged shards are as clean as one render, which a test checks.
const SHARD_MARGIN: f64 = 1.0;

/// The share of the variance of the brightness that is allowed to checks, which cost more than gathers.
const SHARE_OF_CHECKS: f32 = 0.7;

/// With fewer, the variance of the checks is itself too doubtful to stop on.
const MIN_CHECKS: f32 = 512.0;

/// Beyond their allowance, checks get this share of the work on samples. In a room where light is hard to find they
/// would take all the time.
const MAX_CHECK_SHARE: f32 = 0.25;

/// Rough places may take this share of a quality's samples, or else the picture until it has this share of the squared
/// error that it may have. What is still rough then, such as the sun between chrome bars, would take ten times as long
/// as all the rest. Set by hand.
const SAMPLES_FOR_BLEMISHES: f32 = 1.0 / 128.0;
const EXCESS_FOR_BLEMISHES: f32 = 0.5;

#[derive(Clone, Copy)]
pub(super) struct Target {
    /// In dB.
    pub psnr: f64,
    /// For the average pixel. A count stops most hopeless scenes, and at the same place on every machine.
    pub max_samples: f32,
    /// That of the mean brightness, over its square. A PSNR says little of it: 1% is 54 dB.
    brightness_variance: f32,
    /// The checks that even the smallest picture may have.
    allowed_checks: f32,
}

impl Target {
    /// A shard stops where the sum of all would reach the quality.
    pub fn of(quality: Quality, film: &Film, shard: Shard) -> Self {
        // A lightmap has many times the pixels of a picture, and most of them are never looked at.
        let [draft, good, best] =
            if film.lightmap.is_some() { [2.0, 16.0, 128.0] } else { [128.0, 1024.0, 8192.0] };
        let (max_samples, brightness_error, allowed_checks): (f32, f32, f32) = match quality {
            Quality::Draft => (draft, 0.015, 4096.0),
            Quality::Good => (good, 0.0033, 100_000.0),
            Quality::Best => (best, 0.002, 262_144.0),
        };
        let shards = shard.count as f32;
        Self {
            psnr: quality.psnr() + if shard.count > 1 { SHARD_MARGIN } else { 0.0 },
            max_samples: (max_samples / shards).ceil(),
            brightness_variance: brightness_error * brightness_error * shards,
            allowed_checks: allowed_checks / shards,
        }
    }

    pub fn raised_by(self, decibels: f64) -> Self {
        Self { psnr: self.psnr + decibels, ..self }
    }

    /// The squared error at `psnr`, over that of the target.
    pub fn excess(self, psnr: f64) -> f32 {
        from_decibels(self.psnr - psnr) as f32
    }

    pub fn is_met_by(self, psnr: f64) -> bool {
        self.excess(psnr) < 1.05
    }

    /// Whether a picture at `psnr`, with so many `samples` for each pixel, goes on for its worst places alone.
    pub fn mends_blemishes(self, psnr: f64, samples: f32) -> bool {
        samples < SAMPLES_FOR_BLEMISHES * self.max_samples || self.excess(psnr) > EXCESS_FOR_BLEMISHES
    }

    /// How many times its gathers the brightness of `film` needs.
    pub fn gathers_needed(self, film: &Film) -> f32 {
        let allowed = (1.0 - SHARE_OF_CHECKS) * self.brightness_variance;
        film.brightness_variance().map_or(0.0, |variance| variance.of_gathers / allowed)
    }

    /// The checks that `film` should have, after this much `work` on its samples.
    pub fn checks_needed(self, film: &Film, work: f32) -> u64 {
        let allowed = SHARE_OF_CHECKS * self.brightness_variance;
        let needed =
            film.brightness_variance().map_or(0.0, |own| film.checks.count as f32 * own.of_checks / allowed);
        let most = self.allowed_checks.max(MAX_CHECK_SHARE * work * film.pixels() as f32 / CHECK_COST);
        if film.has_layers() { needed.max(MIN_CHECKS).min(most) as u64 } else { 0 }
    }
}
