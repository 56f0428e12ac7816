//! What the methods are measured against, and how well it can tell their errors.

use std::path::PathBuf;
use std::time::Duration;

use image::RgbImage;
use serde::Serialize;

use super::watch::Step;
use crate::camera::{Metering, Presentation};
use crate::difference::{LinearImage, Mean};
use crate::error::{Error, Result};
use crate::export;
use crate::math::psnr;
use crate::progress::Monitor;
use crate::render::{Picture, Solution};
use crate::sampling::{Purpose, Seed};
use crate::scene::Scene;
use crate::settings::{Budget, Method, Settings, Technique};

pub(super) struct Reference {
    pub exposure: f32,
    /// The mean of the halves, and each of them, all exposed. A single file is both.
    pub whole: LinearImage,
    pub halves: [LinearImage; 2],
    /// The halves as a screen is sent them.
    encoded: [LinearImage; 2],
    /// That of the whole. `None` for a single file, until it has been judged.
    pub noise: Option<Score>,
    pub is_single: bool,
    /// The halves, if they were rendered here.
    pub rendered: Vec<Picture>,
}

/// A PSNR that may be beyond what the reference can tell.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub(super) struct Score {
    pub psnr: f64,
    /// Whether the squared error is within two standard errors of 0. `psnr` is then that of its upper bound.
    pub is_lower_bound: bool,
}

impl Score {
    fn of(Mean { value, error }: Mean) -> Self {
        let is_lower_bound = value < 2.0 * error;
        Self { psnr: psnr(if is_lower_bound { value.max(0.0) + 2.0 * error } else { value }), is_lower_bound }
    }
}

/// Reads none, one or two files, and refuses any that could not be a fair judge.
pub(super) fn read(paths: &[PathBuf]) -> Result<Vec<LinearImage>> {
    let mut plates: Vec<LinearImage> = Vec::new();
    for path in paths {
        let (plate, refuse) = (LinearImage::read(path)?, |cause: &str| Err(Error::input(path, None, cause)));
        if !plate.is_radiance {
            return refuse("a reference must hold linear radiance, as an EXR, HDR or PFM file does");
        }
        if let Some(method) = export::method_of(path).filter(|method| *method != Method::Path.to_string()) {
            return refuse(&format!(
                "it was rendered by {method}, and only path can judge the methods without bias"
            ));
        }
        if plates.iter().any(|other| other.pixels == plate.pixels) {
            return refuse("the two references are the same picture; they need different seeds");
        }
        plates.push(plate);
    }
    Ok(plates)
}

impl Reference {
    /// Two `path` renders of this `time` each.
    pub fn render(scene: &Scene, settings: &Settings, time: Duration, monitor: &dyn Monitor) -> Result<Self> {
        let step = Step::new(monitor, "reference", time.saturating_mul(2));
        let half = |index: u64| {
            let seed = Seed::new(settings.seed).of(Purpose::Reference).child(index).bits();
            // Samples that go where the noise is would under-count rare light.
            let (method, budget, without) =
                (Method::Path, Budget::Time(time), Some(Technique::AdaptiveSampling));
            let settings = Settings { method, budget, seed, without, ..settings.clone() };
            let picture = Solution::for_camera(scene, &settings, &step)?.render(&step)?;
            step.require_going().map(|()| picture)
        };
        let rendered = vec![half(0)?, half(1)?];
        // The pictures alone do not say what the subject is.
        let metered = (scene.presentation.metering == Some(Metering::Subject))
            .then(|| rendered[0].statistics().exposure);
        let reference =
            Self::of(rendered.iter().map(LinearImage::of).collect(), settings.exposure.or(metered));
        Ok(Self { rendered, ..reference })
    }

    /// From one or two pictures of radiance.
    pub fn of(plates: Vec<LinearImage>, exposure: Option<f32>) -> Self {
        let (first, last, is_single) = (&plates[0], &plates[plates.len() - 1], plates.len() == 1);
        let pixels = first.pixels.iter().zip(&last.pixels).map(|(a, b)| (a + b) / 2.0).collect();
        let whole = LinearImage { pixels, ..*first };
        let exposure = exposure.unwrap_or_else(|| whole.automatic_exposure());
        let halves = [first, last].map(|half| half.exposed(exposure));
        let encoded = halves.each_ref().map(LinearImage::encoded);
        // The difference of the halves has four times the variance of their mean.
        let psnr = psnr(Mean::squared_error(&encoded[0], [&encoded[1]; 2]).value / 4.0);
        let noise = (!is_single).then_some(Score { psnr, is_lower_bound: false });
        Self {
            exposure,
            whole: whole.exposed(exposure),
            halves,
            encoded,
            noise,
            is_single,
            rendered: Vec::new(),
        }
    }

    /// Of a picture that has been exposed.
    pub fn score(&self, picture: &LinearImage) -> Score {
        Score::of(Mean::squared_error(&picture.encoded(), self.encoded.each_ref()))
    }

    /// Estimates the noise of a single file, with two independent `path` renders in the place of its halves.
    pub fn judge_noise_by(&mut self, runs: [&Picture; 2]) {
        let halves = runs.map(|picture| LinearImage::of(picture).exposed(self.exposure).encoded());
        self.noise.get_or_insert_with(|| Score::of(Mean::squared_error(&self.encoded[0], halves.each_ref())));
    }

    pub fn shown(&self, presentation: &Presentation) -> RgbImage {
        let pixels: Vec<[f32; 3]> = self.whole.pixels.iter().map(|&pixel| pixel.into()).collect();
        export::shown(&pixels, self.whole.size, 0.0, presentation)
    }
}
