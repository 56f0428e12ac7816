//! What a job did, and how long it took.

use std::time::Instant;

use serde::Serialize;

use crate::progress::Stage;
use crate::settings::Method;

/// Figures about one picture and the solution behind it.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Statistics {
    /// How the light was carried.
    pub method: Method,
    /// Width and height in pixels.
    pub size: [u32; 2],
    /// The mean over the pixels.
    pub samples_per_pixel: f64,
    /// How many of those went on to gather indirect light. Zero for a method with no final gather.
    pub gathers_per_pixel: f64,
    /// The error of the displayed picture as PSNR in dB, by the render's own estimate. For `hybrid` and `photon` it
    /// includes the bias that checks of the solution found; for the other methods it is the noise alone. `None` with
    /// fewer than two samples a pixel.
    pub estimated_psnr: Option<f64>,
    /// The share of the picture's light that was added because rays which went on past the solution found it too dark;
    /// below 0 if they found it too bright.
    pub correction: f64,
    /// One standard error of the picture's mean brightness, as a share of it, with the bias of the solution. `None` if
    /// it is not known: for a method that makes no checks, or with too few of them.
    pub brightness_error: Option<f64>,
    /// The exposure for display, in stops.
    pub exposure: f32,
    /// The radiosity system, if the method has one.
    pub radiosity: Option<RadiosityStatistics>,
    /// Photons that the global tracing stored.
    pub global_photons: u64,
    /// Photons emitted for the caustic maps of all passes.
    pub caustic_photons: u64,
    /// Which part of the engine supplied the picture's light.
    pub shares: Shares,
    /// The stages in the order in which they ran.
    pub stages: Vec<StageTime>,
}

/// The size of the system (I − ρF)B = E, and how well it was solved.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct RadiosityStatistics {
    /// The number of unknowns in each colour channel.
    pub patches: u64,
    /// Form factors that are not zero.
    pub links: u64,
    /// The name of the solver, for people to read.
    pub solver: &'static str,
    /// ‖E − (I − ρF)B‖ / ‖E‖ in the worst colour channel.
    pub residual: f64,
}

/// Shares of a picture's luminance. They sum to 1, unless it is black.
#[derive(Clone, Copy, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Shares {
    /// Lamps and what they light directly, also as seen in mirrors and glass.
    pub direct: f64,
    /// Indirect light that rays followed all the way to a lamp.
    pub traced: f64,
    /// Light read from the patch solution.
    pub radiosity: f64,
    /// Light read from the global photon map, or that its photons brought to the patch that was read.
    pub global_map: f64,
    /// Light read from the caustic map.
    pub caustic_map: f64,
}

/// How long one stage took.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct StageTime {
    /// The stage.
    pub stage: Stage,
    /// Wall-clock seconds.
    pub seconds: f64,
}

impl Statistics {
    /// Records that `stage` ran from `start` until now, and starts the next.
    pub(crate) fn finish(&mut self, stage: Stage, start: &mut Instant) {
        let seconds = std::mem::replace(start, Instant::now()).elapsed().as_secs_f64();
        self.stages.push(StageTime { stage, seconds });
    }
}
