//! One method's part in a comparison: its picture at the common time, and shorter runs that show how its error falls.

use std::time::{Duration, Instant};

use image::RgbImage;
use serde::Serialize;

use super::reference::{Reference, Score};
use super::views;
use super::watch::Step;
use crate::difference::{ErrorMap, LinearImage, Mean, brightness_ratio};
use crate::error::Result;
use crate::export;
use crate::film::Part;
use crate::math::from_decibels;
use crate::progress::{Monitor, Stage};
use crate::render::{Picture, Solution};
use crate::sampling::{Purpose, Seed};
use crate::scene::Scene;
use crate::settings::{Budget, Method, Settings};

/// What counts as a clean picture.
pub(super) const TARGET_PSNR: f64 = 40.0;

/// The time is halved this often, and further while the picture is still clean.
const MIN_HALVINGS: u32 = 4;
const MAX_HALVINGS: u32 = 12;

/// Noise falls by 3 dB when the time doubles. Below this, what is left is taken to be bias.
const MIN_GAIN_PER_DOUBLING: f64 = 1.0;

pub(super) struct Trial {
    pub figures: Figures,
    pub picture: Picture,
    /// That of the second longest run.
    pub runner_up: Option<Picture>,
    pub warnings: Vec<String>,
    errors: ErrorMap,
    views: Vec<(String, RgbImage)>,
}

#[derive(Clone, Serialize)]
pub(super) struct Figures {
    pub method: Method,
    /// At the common time.
    #[serde(flatten)]
    pub run: Run,
    pub samples_per_pixel: f64,
    pub rmse: f64,
    pub relative_mse: f64,
    pub brightness_ratio: Option<f64>,
    pub flip: f64,
    /// `None` if its error levels off below the target.
    pub time_to_40_db: Option<Arrival>,
    /// From the shortest to the longest.
    pub runs: Vec<Run>,
    pub stages: Vec<StageFigures>,
}

#[derive(Clone, Copy, Serialize)]
pub(super) struct Run {
    pub seconds: f64,
    #[serde(flatten)]
    pub score: Score,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub(super) struct Arrival {
    pub seconds: f64,
    pub is_extrapolated: bool,
}

#[derive(Clone, Serialize)]
pub(super) struct StageFigures {
    pub stage: Stage,
    pub seconds: f64,
    /// The most resident memory that the method had added to the process. `None` where the system does not tell it.
    pub peak_bytes: Option<u64>,
}

pub(super) fn run(
    scene: &Scene,
    settings: &Settings,
    time: Duration,
    reference: &Reference,
    monitor: &dyn Monitor,
) -> Result<Trial> {
    let (method, name) = (settings.method, settings.method.to_string());
    let step = Step::new(monitor, &name, time.saturating_mul(2));
    let attempt = |halvings: u32| {
        // No run shares its noise with another, or with a reference that `render` made.
        let seed = Seed::new(settings.seed).of(Purpose::Trial).child(halvings.into()).bits();
        let (budget, layers) =
            (Budget::Time(time / (1 << halvings)), method == Method::Hybrid && halvings == 0);
        let start = Instant::now();
        let solution =
            Solution::for_camera(scene, &Settings { budget, seed, layers, ..settings.clone() }, &step)?;
        let picture = solution.render(&step)?;
        let seconds = start.elapsed().as_secs_f64();
        step.require_going()?;
        let run =
            Run { seconds, score: reference.score(&LinearImage::of(&picture).exposed(reference.exposure)) };
        Ok::<_, crate::Error>((solution, picture, run))
    };

    let (longest, peaks) = step.with_memory(|| attempt(0));
    let (solution, picture, run) = longest?;
    let views = if method == Method::Hybrid { views::of(&solution) } else { Vec::new() };
    let warnings = solution.warnings().iter().chain(picture.warnings()).cloned().collect();
    drop(solution);
    let (mut runs, mut runner_up) = (vec![run], None);
    for halvings in 1..=MAX_HALVINGS {
        if halvings > MIN_HALVINGS && runs[0].score.psnr < TARGET_PSNR {
            break;
        }
        let (_, shorter, run) = attempt(halvings)?;
        runner_up = runner_up.or(Some(shorter));
        // It is down to its cheapest picture.
        if run.seconds > 0.85 * runs[0].seconds {
            break;
        }
        runs.insert(0, run);
    }

    let (plate, halves) =
        (LinearImage::of(&picture).exposed(reference.exposure), reference.halves.each_ref());
    let errors = plate.flip(&reference.whole);
    let stages = picture.statistics().stages.iter().map(|time| {
        let peak_bytes = peaks.iter().find(|(stage, _)| *stage == time.stage).map(|(_, bytes)| *bytes);
        StageFigures { stage: time.stage, seconds: time.seconds, peak_bytes }
    });
    let figures = Figures {
        method,
        run,
        samples_per_pixel: picture.statistics().samples_per_pixel,
        rmse: Mean::squared_error(&plate, halves).value.max(0.0).sqrt(),
        relative_mse: Mean::relative_error(&plate, halves).value.max(0.0),
        brightness_ratio: brightness_ratio(&plate, &reference.whole),
        flip: errors.mean(),
        time_to_40_db: arrival(&runs),
        runs,
        stages: stages.collect(),
    };
    Ok(Trial { figures, picture, runner_up, warnings, errors, views })
}

/// Between the last run that falls short and the next; or beyond the longest, at 3 dB a doubling.
fn arrival(runs: &[Run]) -> Option<Arrival> {
    let Some(index) = runs.iter().rposition(|run| run.score.psnr < TARGET_PSNR) else {
        return Some(Arrival { seconds: runs.first()?.seconds, is_extrapolated: false });
    };
    let (short, missing) = (runs[index], TARGET_PSNR - runs[index].score.psnr);
    if let Some(clean) = runs.get(index + 1) {
        let share = missing / (clean.score.psnr - short.score.psnr);
        return Some(Arrival {
            seconds: short.seconds * (clean.seconds / short.seconds).powf(share),
            is_extrapolated: false,
        });
    }
    let earlier = runs[index.saturating_sub(2)];
    let needed = MIN_GAIN_PER_DOUBLING * (short.seconds / earlier.seconds).log2();
    (short.score.is_lower_bound || short.score.psnr - earlier.score.psnr >= needed)
        .then(|| Arrival { seconds: short.seconds * from_decibels(missing), is_extrapolated: true })
}

impl Trial {
    /// Each with its name.
    pub fn images(&self) -> Vec<(String, RgbImage)> {
        let (method, picture) = (self.figures.method, &self.picture);
        let of_part = |part: Part| {
            let pixels: Vec<[f32; 3]> =
                picture.parts.iter().map(|pixel| pixel[part as usize].into()).collect();
            let image =
                export::shown(&pixels, picture.size(), picture.statistics().exposure, &picture.presentation);
            (part.name().to_owned(), image)
        };
        let own = [(method.to_string(), picture.shown()), (format!("{method}-error"), self.errors.image())];
        let parts = Part::ALL.into_iter().filter(|_| !picture.parts.is_empty()).map(of_part);
        own.into_iter().chain(parts).chain(self.views.iter().cloned()).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_time_to_the_target_is_interpolated_extrapolated_or_never() {
        for (scores, expected) in [
            ([36.0, 38.0, 42.0], Some((8f64.sqrt(), false))),
            ([41.0, 39.0, 41.0], Some((8f64.sqrt(), false))),
            ([41.0, 44.0, 47.0], Some((1.0, false))),
            ([24.0, 27.0, 30.0], Some((40.0, true))),
            ([29.0, 29.7, 30.0], None),
        ] {
            let run =
                |(step, psnr)| Run { seconds: 2f64.powi(step), score: Score { psnr, is_lower_bound: false } };
            let found = arrival(&(0..).zip(scores).map(run).collect::<Vec<_>>());
            let rounded = |seconds: f64| (1e9 * seconds).round();
            assert_eq!(
                found.map(|found| (rounded(found.seconds), found.is_extrapolated)),
                expected.map(|(seconds, is_extrapolated)| (rounded(seconds), is_extrapolated))
            );
        }
    }
}
