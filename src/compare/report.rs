//! All the figures of a comparison, as `figures.json` holds them, and as people read them.

use std::time::Duration;

use serde::Serialize;

use super::reference::{Reference, Score};
use super::request::Comparison;
use super::trial::{Arrival, Figures, Trial};
use crate::scene::Scene;

/// Below this PSNR a reference's noise is clipped and bent by the screen's curve, which two halves do not cancel.
const MIN_TRUSTED_NOISE: f64 = 32.0;

#[derive(Serialize)]
pub(super) struct Report {
    pub title: String,
    pub camera: String,
    pub size: [u32; 2],
    pub exposure: f32,
    pub threads: usize,
    /// What each method's picture was given.
    pub seconds_each: f64,
    pub reference: ReferenceFigures,
    pub methods: Vec<Figures>,
    pub scene_warnings: Vec<String>,
    pub warnings: Vec<String>,
}

#[derive(Serialize)]
pub(super) struct ReferenceFigures {
    /// The names of those that were given.
    pub files: Vec<String>,
    /// Of both halves together, if they were rendered here.
    pub samples_per_pixel: Option<f64>,
    pub noise: Option<Score>,
    /// Whether there were two halves, so that the noise is left out of `psnr`, `rmse` and `relative_mse`.
    pub noise_is_cancelled: bool,
}

impl Report {
    pub fn new(
        asked: &Comparison,
        scene: &Scene,
        each: Duration,
        reference: &Reference,
        trials: &[Trial],
    ) -> Self {
        let mut warnings: Vec<String> = Vec::new();
        for warning in trials.iter().flat_map(|trial| &trial.warnings) {
            if !warnings.contains(warning) {
                warnings.push(warning.clone());
            }
        }
        if !reference.rendered.is_empty() && scene.has_light_beyond_path_tracing() {
            warnings.push(
                "the reference lacks that light too, so it counts as an error of hybrid and photon".into(),
            );
        }
        if let Some(noise) =
            reference.noise.filter(|noise| !noise.is_lower_bound && noise.psnr < MIN_TRUSTED_NOISE)
        {
            warnings.push(format!(
                "the reference is only at {noise}, so the figures understate the cleaner methods; give more time, a \
                 smaller size or a better reference"
            ));
        }
        let longest = trials.iter().map(|trial| trial.figures.run.seconds).fold(0.0, f64::max);
        if longest > 1.25 * each.as_secs_f64() {
            warnings.push(format!(
                "the times are not equal: each method was to have {}, and the slowest needed {} for any picture",
                Seconds(each.as_secs_f64()),
                Seconds(longest)
            ));
        }
        let name =
            |path: &std::path::PathBuf| path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        let samples = reference.rendered.iter().map(|half| half.statistics().samples_per_pixel);
        Self {
            title: asked.title.clone(),
            camera: asked.camera.clone().unwrap_or_else(|| scene.cameras[0].name.clone()),
            size: reference.whole.size,
            exposure: reference.exposure,
            threads: rayon::current_num_threads(),
            seconds_each: each.as_secs_f64(),
            reference: ReferenceFigures {
                files: asked.references.iter().map(name).collect(),
                samples_per_pixel: samples.reduce(|a, b| a + b),
                noise: reference.noise,
                noise_is_cancelled: !reference.is_single,
            },
            methods: trials.iter().map(|trial| trial.figures.clone()).collect(),
            scene_warnings: scene.warnings().to_vec(),
            warnings,
        }
    }
}

/// Shown with two or three digits.
pub(super) struct Seconds(pub f64);

impl std::fmt::Display for Seconds {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let decimals = [0.1, 1.0, 10.0].iter().filter(|&&limit| self.0 < limit).count();
        write!(formatter, "{:.decimals$} s", self.0)
    }
}

impl std::fmt::Display for Score {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "{}{:.1} dB", if self.is_lower_bound { "over " } else { "" }, self.psnr)
    }
}

impl std::fmt::Display for Arrival {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(
            formatter,
            "{}{}",
            Seconds(self.seconds),
            if self.is_extrapolated { " (extrapolated)" } else { "" }
        )
    }
}
