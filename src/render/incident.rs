//! An incident-light meter: the exposure goes by the light that falls on the subject, so a white model stays white and
//! a dark one dark, whatever lies behind it.

use std::f32::consts::PI;

use glam::{FloatExt, UVec2, Vec4Swizzles};
use rayon::prelude::*;

use crate::film::SampleKind;
use crate::integrator::Integrator;

use crate::camera::View;
use crate::math::{luminance, quantile};
use crate::sampling::{Sampler, Seed};

/// Each way, over all the views together.
const CELLS: u32 = 24;
const SAMPLES_PER_CELL: u64 = 24;

/// What a perfect white is shown as under the subject's typical light: for a small subject, and for one that fills the
/// picture, as a room does.
const TYPICAL_WHITE: [f32; 2] = [1.05, 0.7];

/// The same under its strong light, which leaves sunlit paint just under the shoulder of a tone curve.
const STRONG_WHITE: f32 = 1.5;

/// A subject that reflects less than this is lifted a little, as the eye would lift it.
const USUAL_REFLECTANCE: f32 = 0.35;
const MAX_LIFT: f32 = 1.8;

/// No more than a tenth of the subject is shown above this, which only one that glows would be.
const BRIGHTEST: f32 = 2.0;

/// Means over the part of a cell that the subject covers.
struct Reading {
    illuminance: f32,
    luminance: f32,
}

/// In stops; `None` if no light falls on any surface in view.
pub(super) fn exposure(integrator: &Integrator, views: &[&View]) -> Option<f32> {
    let side = (CELLS / views.len().isqrt() as u32).max(1);
    let read = |index: u32| {
        let cell = UVec2::new(index % side, index / side % side);
        reading(integrator, views[(index / (side * side)) as usize], cell, side, Seed::new(index.into()))
    };
    let readings: Vec<Reading> =
        (0..views.len() as u32 * side * side).into_par_iter().filter_map(read).collect();
    let over = |value: fn(&Reading) -> f32, fraction| {
        quantile(&mut readings.iter().map(value).collect::<Vec<_>>(), fraction)
    };
    let [typical, strong] =
        [0.5, 0.85].map(|fraction| over(|reading| reading.illuminance, fraction).unwrap_or_default());
    let total = |value: fn(&Reading) -> f32| readings.iter().map(value).sum::<f32>();
    let reflectance = PI * total(|reading| reading.luminance) / total(|reading| reading.illuminance);
    // Where most of the subject is dark, as around a spot, the pool of light is the subject.
    if typical <= 0.01 * strong {
        return None;
    }
    let lift = (USUAL_REFLECTANCE / reflectance).sqrt().clamp(1.0, MAX_LIFT);
    let coverage = readings.len() as f32 / (views.len() as u32 * side * side) as f32;
    let white = TYPICAL_WHITE[0].lerp(TYPICAL_WHITE[1], coverage);
    let gain = PI * lift * (white / typical).min(STRONG_WHITE / strong).max(0.25 * white / typical);
    Some(gain.min(BRIGHTEST / over(|reading| reading.luminance, 0.9)?).log2().clamp(-100.0, 100.0))
}

/// `None` unless the subject covers a fair part of the cell, of which there are `side` each way.
fn reading(integrator: &Integrator, view: &View, cell: UVec2, side: u32, seed: Seed) -> Option<Reading> {
    let (scene, size) = (&integrator.solution.scene, UVec2::from(view.size));
    let sample = |index: u64| {
        let mut sampler = Sampler::new(seed, index);
        let u = sampler.draw();
        let pixel = ((cell.as_vec2() + u.xy()) * size.as_vec2() / side as f32).as_uvec2().min(size - 1);
        let hit = integrator.first_opaque(view.ray(pixel.as_vec2() + 0.5, u.zw()), seed, index)?;
        (Some(hit.side.object) != scene.ground).then(|| {
            let falling = integrator.irradiance(sampler, hit.point, hit.side, SampleKind::ALL);
            let leaving = integrator.sample(view, pixel, index, SampleKind::ALL);
            [falling, leaving].map(|sample| luminance(sample.radiance()))
        })
    };
    let samples: Vec<[f32; 2]> =
        (0..SAMPLES_PER_CELL).filter_map(sample).filter(|[a, b]| (a + b).is_finite()).collect();
    let mean = |which: usize| samples.iter().map(|pair| pair[which]).sum::<f32>() / samples.len() as f32;
    (4 * samples.len() as u64 >= SAMPLES_PER_CELL)
        .then(|| Reading { illuminance: mean(0), luminance: mean(1) })
}
