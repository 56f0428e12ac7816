//! The finished strips of a very large picture. A checkpoint holds them beside the film of the next.

use exr::prelude::FlatSamples;
use serde::{Deserialize, Serialize};

use super::channels::{self, Channel, STRIP_PREFIX};

#[derive(Clone)]
pub(crate) struct Strip {
    pub pixels: Vec<[f32; 3]>,
    pub figures: StripFigures,
}

/// As in `Statistics`. It is part of the JSON of format 1, so no name or meaning may change.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct StripFigures {
    pub seconds: f32,
    pub samples_per_pixel: f64,
    pub gathers_per_pixel: f64,
    pub estimated_psnr: Option<f64>,
    pub correction: f64,
    pub brightness_error: Option<f64>,
    pub caustic_photons: u64,
    /// By `Estimator`.
    pub shares: [f64; 5],
    pub warnings: Vec<String>,
}

impl Strip {
    pub(super) fn channels(&self, nth: usize) -> [Channel; 3] {
        [0, 1, 2].map(|color| {
            Channel::new(
                &*name(nth, color),
                FlatSamples::F32(self.pixels.iter().map(|own| own[color]).collect()),
            )
        })
    }

    /// `None` unless `channels` hold it.
    pub(super) fn among(channels: &[Channel], nth: usize, figures: StripFigures) -> Option<Self> {
        let plane = |color| match channels::find(channels, &name(nth, color))? {
            FlatSamples::F32(plane) => Some(plane),
            _ => None,
        };
        let colors = plane(0)?.iter().zip(plane(1)?).zip(plane(2)?);
        Some(Self { pixels: colors.map(|((&red, &green), &blue)| [red, green, blue]).collect(), figures })
    }
}

fn name(nth: usize, color: usize) -> String {
    format!("{STRIP_PREFIX}{nth}.{}", ["R", "G", "B"][color])
}
