//! The automatic exposure.

use glam::UVec2;
use rayon::prelude::*;

use super::incident;
use super::solution::Solution;
use crate::camera::{Metering, View};
use crate::film::SampleKind;
use crate::integrator::Integrator;
use crate::math::{Rgb, luminance, quantile};

pub(super) const MIDDLE_GREY: f32 = 0.16;

/// A scene that is this few stops too dark was most likely lit to be shown as it is.
const LATITUDE: f32 = 1.5;

/// What is this much darker than the brightest hundredth of a picture is a leak, or the far tail of a lamp.
const STRAY_LIGHT: f32 = 1e-5;

/// The exposure in stops that brings the picture's typical luminance to middle grey, or lower if more than
/// a little of it would then clip. Black background, stray light and small lamps do not count. `pixels` hold radiance
/// times `scale`.
pub(crate) fn automatic(pixels: &[Rgb], width: usize, scale: f32) -> f32 {
    // Means of blocks, so that noise does not change the result.
    let side = (pixels.len().isqrt() / 48).max(1);
    let blocks_of = |band: &[Rgb]| -> Vec<f32> {
        let mean = |left: usize| {
            let block = band.chunks(width).flat_map(|row| row[left..].iter().take(side));
            luminance(block.clone().sum::<Rgb>()) / (block.count() as f32 * scale)
        };
        (0..width).step_by(side).map(mean).filter(|&mean| mean > 0.0).collect()
    };
    let mut blocks: Vec<f32> = pixels.par_chunks(width * side).flat_map_iter(blocks_of).collect();
    let stray = STRAY_LIGHT * quantile(&mut blocks, 0.99).unwrap_or_default();
    blocks.retain(|&mean| mean >= stray);
    let Some((median, bright)) = quantile(&mut blocks, 0.5).zip(quantile(&mut blocks, 0.92)) else {
        return 0.0;
    };
    // A window may burn out before the room is left more than a stop and a half too dark.
    let for_median = MIDDLE_GREY / median;
    let stops = (0.9 / bright).clamp(for_median / 3.0, for_median).log2().clamp(-100.0, 100.0);
    if (0.0..LATITUDE).contains(&stops) { 0.0 } else { stops }
}

/// The exposure of `view`, where it does not follow from its picture.
pub(super) fn beforehand(solution: &Solution, view: &View) -> Option<f32> {
    steady(solution)
        .or_else(|| meters_subject(solution).then(|| previewed(solution, std::slice::from_ref(view))))
}

fn meters_subject(solution: &Solution) -> bool {
    solution.presentation.metering == Some(Metering::Subject) && solution.light.settings.false_color.is_none()
}

/// One exposure for all frames of the solution's path, if it has one. Each frame's own would flicker, and this does
/// not depend on which frames are rendered.
fn steady(solution: &Solution) -> Option<f32> {
    let Solution { path, path_exposure, .. } = solution;
    // Not `get_or_init`: a thread that waits in it for other threads may be handed another frame meanwhile.
    let exposure =
        path_exposure.get().copied().or_else(|| (!path.is_empty()).then(|| previewed(solution, path)))?;
    Some(*path_exposure.get_or_init(|| exposure))
}

/// The automatic exposure of small previews of some of `views`, taken as one picture.
pub(crate) fn previewed(solution: &Solution, views: &[View]) -> f32 {
    const MAX_VIEWS: usize = 16;
    const SAMPLES: u64 = 16;
    let views: Vec<&View> = views.iter().step_by(views.len().div_ceil(MAX_VIEWS)).collect();
    let (caustics, side) = (solution.light.caustic_map(0), 96 / views.len().isqrt() as u32);
    let integrator = Integrator { solution: &solution.light, caustics: caustics.as_ref() };
    if let Some(stops) = meters_subject(solution).then(|| incident::exposure(&integrator, &views)).flatten() {
        return stops;
    }
    let preview = |index: u32| {
        let (view, place) =
            (views[(index / (side * side)) as usize], UVec2::new(index % side, index / side % side));
        let pixel = (2 * place + 1) * UVec2::from(view.size) / (2 * side);
        let sample = |index| integrator.sample(view, pixel, index, SampleKind::ALL).radiance();
        (0..SAMPLES).map(sample).sum::<Rgb>() / SAMPLES as f32
    };
    let pixels: Vec<Rgb> = (0..views.len() as u32 * side * side).into_par_iter().map(preview).collect();
    automatic(&pixels, side as usize, 1.0)
}
