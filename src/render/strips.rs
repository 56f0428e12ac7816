//! Renders a very large picture in strips, one after another, so that only one has a film at a time.
//!
//! Each strip is a picture of its own, with its own checks. They overlap, and fade into each other there.

use std::time::{Duration, Instant};

use glam::UVec2;

use super::checkpoint::{CheckpointWriter, Earlier};
use super::driver::Driver;
use super::job::RenderJob;
use super::picture::Picture;
use crate::camera::View;
use crate::error::{Error, Result};
use crate::math::{Rgb, from_decibels, luminance, psnr};
use crate::progress::{Monitor, Stage};
use crate::settings::Budget;
use crate::statistics::{Shares, Statistics};
use crate::stored::{Strip, StripFigures};

// Checkpoints depend on these four.
/// A film of 2560 by 1440 takes 1.2 GiB with its denoiser. A strip is smaller, so that a checkpoint fits in as much.
const MAX_WHOLE_PIXELS: u64 = 2560 * 1440;
const STRIP_PIXELS: u64 = 1 << 21;
const MAX_STRIPS: u64 = 48;

/// In pixels, at least. The denoiser reaches no further, so it shows no edge.
const OVERLAP: u32 = 34;

/// A picture's strips, which are all of one size.
pub(super) struct Strips<'a> {
    view: &'a View,
    /// The one along which they follow each other. Columns of a room are more alike than its rows, and so end about
    /// as clean in equal times.
    axis: usize,
    count: u32,
}

impl<'a> Strips<'a> {
    /// `None` for a picture that is small enough to be rendered whole.
    pub fn of(view: &'a View) -> Option<Self> {
        let count = (view.pixels() / STRIP_PIXELS + 2).min(MAX_STRIPS);
        (view.pixels() > MAX_WHOLE_PIXELS).then(|| Self::new(view, count as u32))
    }

    pub fn new(view: &'a View, count: u32) -> Self {
        Self { view, axis: usize::from(view.size[1] > view.size[0]), count }
    }

    fn size(&self) -> UVec2 {
        let mut size = UVec2::from(self.view.size);
        size[self.axis] = (size[self.axis] - OVERLAP).div_ceil(self.count) + OVERLAP;
        size
    }

    fn corner(&self, nth: u32) -> UVec2 {
        (UVec2::from(self.view.size) - self.size()) * nth / (self.count - 1)
    }

    /// Goes on from `earlier` work, with a `job` for each strip. Those that are cancelled stay black.
    pub fn render(
        &self,
        job: impl Fn(View) -> Result<RenderJob>,
        (budget, mut start): (Budget, Instant),
        mut checkpoint: Option<&mut CheckpointWriter>,
        mut earlier: Option<Earlier>,
        monitor: &dyn Monitor,
    ) -> Result<Picture> {
        let (mut strips, mut last) = (earlier.as_ref().map_or(Ok(Vec::new()), Earlier::strips)?, None);
        let (mut clock, first) = (start, (strips.len() as u32).min(self.count - 1));
        strips.truncate(first as usize);
        for nth in first..self.count {
            let spent = Duration::from_secs_f32(strips.iter().map(|strip| strip.figures.seconds).sum());
            let budget = match budget {
                Budget::Time(time) => Budget::Time(time.saturating_sub(spent) / (self.count - nth)),
                budget => budget,
            };
            let monitor = OfStrip { monitor, nth, count: self.count };
            let driver = Driver::new(job(self.view.cropped(self.corner(nth), self.size()))?, clock, &monitor);
            let before = earlier.as_ref().map_or(Duration::ZERO, Earlier::time);
            let mut picture =
                match driver.keeping(checkpoint.as_deref_mut(), earlier.take(), &strips)?.run(budget, None) {
                    Err(Error::Cancelled) => break,
                    picture => picture?,
                };
            let time = before + std::mem::replace(&mut clock, Instant::now()).elapsed();
            strips.push(take_strip(&mut picture, time));
            if last.insert(picture).interrupted {
                break;
            }
        }
        let last = last.ok_or(Error::Cancelled)?;
        let mut statistics = Statistics { size: self.view.size, ..joined(&strips, last.statistics.clone()) };
        statistics.stages.pop();
        statistics.finish(Stage::Render, &mut start);
        // Each would say much the same.
        let warnings = strips.iter().map(|strip| &strip.figures.warnings).find(|own| !own.is_empty());
        Ok(Picture {
            pixels: self.pasted(&strips),
            statistics,
            warnings: warnings.cloned().unwrap_or_default(),
            interrupted: last.interrupted || strips.len() < self.count as usize,
            ..last
        })
    }

    fn pasted(&self, strips: &[Strip]) -> Vec<[f32; 3]> {
        let (mut pixels, width) = (vec![[0.0; 3]; self.view.pixels() as usize], self.size().x as usize);
        for (nth, strip) in (0..).zip(strips) {
            let corner = self.corner(nth);
            for (y, row) in (0..).zip(strip.pixels.chunks(width)) {
                let start = ((corner.y + y) * self.view.size[0] + corner.x) as usize;
                for (x, (pixel, &own)) in (0..).zip(pixels[start..].iter_mut().zip(row)) {
                    let weight =
                        if nth == 0 { 1.0 } else { ([x, y][self.axis] as f32 + 0.5) / OVERLAP as f32 };
                    *pixel = Rgb::from(*pixel).lerp(own.into(), weight.min(1.0)).into();
                }
            }
        }
        pixels
    }
}

fn take_strip(picture: &mut Picture, time: Duration) -> Strip {
    let (own, Shares { direct, traced, radiosity, global_map, caustic_map }) =
        (&picture.statistics, picture.statistics.shares);
    let figures = StripFigures {
        seconds: time.as_secs_f32(),
        samples_per_pixel: own.samples_per_pixel,
        gathers_per_pixel: own.gathers_per_pixel,
        estimated_psnr: own.estimated_psnr,
        correction: own.correction,
        brightness_error: own.brightness_error,
        caustic_photons: own.caustic_photons,
        shares: [direct, traced, radiosity, global_map, caustic_map],
        warnings: std::mem::take(&mut picture.warnings),
    };
    Strip { pixels: std::mem::take(&mut picture.pixels), figures }
}

/// The statistics of all `strips`, with the `rest` that they have in common.
fn joined(strips: &[Strip], rest: Statistics) -> Statistics {
    let figures = || strips.iter().map(|strip| &strip.figures);
    let light_of = |strip: &Strip| strip.pixels.iter().map(|&own| f64::from(luminance(own.into()))).sum();
    let lights: Vec<f64> = strips.iter().map(light_of).collect();
    let by_light = |value: &dyn Fn(&StripFigures) -> f64| {
        let sum: f64 = figures().zip(&lights).map(|(own, light)| value(own) * light).sum();
        sum / lights.iter().sum::<f64>().max(f64::MIN_POSITIVE)
    };
    let mean = |value: fn(&StripFigures) -> Option<f64>| {
        figures().map(value).sum::<Option<f64>>().map(|sum| sum / strips.len() as f64)
    };
    let [direct, traced, radiosity, global_map, caustic_map] =
        std::array::from_fn(|estimator| by_light(&|own| own.shares[estimator]));
    Statistics {
        samples_per_pixel: mean(|own| Some(own.samples_per_pixel)).unwrap_or_default(),
        gathers_per_pixel: mean(|own| Some(own.gathers_per_pixel)).unwrap_or_default(),
        estimated_psnr: mean(|own| Some(from_decibels(-own.estimated_psnr?))).map(psnr),
        correction: by_light(&|own| own.correction),
        // Their checks take the same sample values, so their errors may not cancel.
        brightness_error: mean(|own| own.brightness_error),
        caustic_photons: figures().fold(0, |sum, own| own.caustic_photons.saturating_add(sum)),
        shares: Shares { direct, traced, radiosity, global_map, caustic_map },
        ..rest
    }
}

/// Reports a strip's progress as part of the picture's.
struct OfStrip<'a> {
    monitor: &'a dyn Monitor,
    nth: u32,
    count: u32,
}

impl Monitor for OfStrip<'_> {
    fn progress(&self, stage: Stage, fraction: f64) {
        self.monitor.progress(stage, (f64::from(self.nth) + fraction) / f64::from(self.count));
    }

    fn cancelled(&self) -> bool {
        self.monitor.cancelled()
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicBool, Ordering};

    use super::*;
    use crate::denoise::roughly_shown;
    use crate::{Checkpoint, Scene, Settings, Shot, Solution};

    /// Cancels once a render is so far.
    struct StopAt(f64, AtomicBool);

    impl Monitor for StopAt {
        fn progress(&self, _: Stage, fraction: f64) {
            self.1.fetch_or(fraction > self.0, Ordering::Relaxed);
        }

        fn cancelled(&self) -> bool {
            self.1.load(Ordering::Relaxed)
        }
    }

    #[test]
    fn strips_make_the_picture_of_one_film_and_are_resumed_to_the_same_bytes() {
        let scene = Scene::load(concat!(env!("CARGO_MANIFEST_DIR"), "/scenes/cornell-box.toml")).unwrap();
        for size in [[131, 60], [60, 131]] {
            let settings = Settings { size: Some(size), budget: Budget::Samples(6), ..Settings::default() };
            let solution = Solution::for_camera(&scene, &settings, &()).unwrap();
            let in_three = |shot: &Shot, monitor: &dyn Monitor| {
                solution.render_in(|view| Some(Strips::new(view, 3)), shot, monitor).unwrap()
            };
            let (whole, joined) = (solution.render(&()).unwrap(), in_three(&Shot::default(), &()));
            let shown = |own: &[f32; 3]| roughly_shown(Rgb::from(*own) * joined.statistics.exposure.exp2());
            let squares =
                whole.pixels.iter().zip(&joined.pixels).map(|(a, b)| shown(a).distance_squared(shown(b)));
            let square = f64::from(squares.sum::<f32>()) / (3 * whole.pixels.len()) as f64;
            let [first, second] =
                [&whole, &joined].map(|own| from_decibels(-own.statistics.estimated_psnr.unwrap()));
            assert!(
                square < first + second && (second / first).log2().abs() < 1.0,
                "{square} {first} {second}"
            );
            assert_eq!((joined.size(), joined.statistics.samples_per_pixel), (size, 6.0));

            // One checkpoint is of the last strip, and the other of one film for the whole picture.
            let (folder, stop) = (tempfile::tempdir().unwrap(), || StopAt(0.8, false.into()));
            let checkpoint = Checkpoint { resume: true, ..Checkpoint::new(folder.path().join("so-far.exr")) };
            let shot = Shot { checkpoint: Some(checkpoint.clone()), ..Shot::default() };
            assert!(in_three(&shot, &stop()).interrupted);
            let resumed = in_three(&shot, &());
            assert!(!resumed.interrupted && resumed.pixels == joined.pixels);
            assert!((resumed.statistics.estimated_psnr.unwrap() - psnr(second)).abs() < 1e-6);
            std::fs::remove_file(&checkpoint.path).unwrap();
            assert!(solution.render_shot(&shot, &stop()).unwrap().interrupted);
            assert!(in_three(&shot, &()).pixels == whole.pixels);
        }
    }
}
