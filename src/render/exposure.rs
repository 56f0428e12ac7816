//! The automatic exposure.

use rayon::prelude::*;

use crate::math::{Rgb, luminance, quantile};

/// A scene that is this few stops too dark was most likely lit to be shown as it is.
const LATITUDE: f32 = 1.5;

/// The exposure in stops that brings the picture's typical luminance to middle grey, or lower if more than
/// a little of it would then clip. Black background and small lamps do not count. `pixels` hold radiance
/// times `scale`.
pub(crate) fn automatic(pixels: &[Rgb], width: usize, scale: f32) -> f32 {
    const MIDDLE_GREY: f32 = 0.16;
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
    let Some((median, bright)) = quantile(&mut blocks, 0.5).zip(quantile(&mut blocks, 0.92)) else {
        return 0.0;
    };
    // A window may burn out before the room is left more than a stop and a half too dark.
    let for_median = MIDDLE_GREY / median;
    let stops = (0.9 / bright).clamp(for_median / 3.0, for_median).log2().clamp(-100.0, 100.0);
    if (0.0..LATITUDE).contains(&stops) { 0.0 } else { stops }
}
