//! Anti-aliases the outlines of lamps and windows on a screen.
//!
//! A pixel that a lamp covers by a tenth is far above white, so a true picture shows stairs however many samples it
//! has. Such a pixel is taken as a mixture of its darkest and its brightest neighbour, and those are mixed after the
//! tone curve.

use crate::camera::Grade;
use crate::math::{Rgb, luminance};

/// An outline is a step by at least this factor within three pixels. A pool of light is smoother.
const MIN_STEP: f32 = 4.0;

/// As the screen shows the pixel at `index`, which is multiplied by `gain` for it.
#[inline]
pub(super) fn shown(pixels: &[[f32; 3]], width: usize, index: usize, gain: f32, grade: &Grade) -> Rgb {
    let (own, height) = (Rgb::from(pixels[index]), pixels.len() / width);
    // A darker pixel has too little of any lamp to matter.
    if luminance(own) * gain < 0.3 {
        return grade.shown(own);
    }
    let near = |middle: usize, end: usize| middle.saturating_sub(1)..end.min(middle + 2);
    let around = near(index / width, height).flat_map(|y| &pixels[y * width..][near(index % width, width)]);
    let [dark, bright] = around.fold([own; 2], |[dark, bright], &pixel| {
        let pixel = Rgb::from(pixel);
        [
            if luminance(pixel) < luminance(dark) { pixel } else { dark },
            if luminance(pixel) > luminance(bright) { pixel } else { bright },
        ]
    });
    let [low, middle, high] = [dark, own, bright].map(|pixel| luminance(pixel) * gain);
    if high <= 1.0 || high < MIN_STEP * low {
        return grade.shown(own);
    }
    // In light that is about linear, as a pixel's own samples are mixed.
    let [dark, bright] = [dark, bright].map(|pixel| grade.shown(pixel));
    let mixed = (dark * dark).lerp(bright * bright, (middle - low) / (high - low)).sqrt();
    grade.shown(own).lerp(mixed, (high - 1.0).min(high / (MIN_STEP * low) - 1.0).min(1.0))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::camera::Presentation;

    #[test]
    fn a_lamps_outline_shows_its_coverage_and_a_smooth_glow_is_left_alone() {
        let grade = Grade::new(&Presentation::default(), 0.0);
        let middle = |row: [f32; 3]| shown(&row.map(|value| [value; 3]), 3, 1, 1.0, &grade).x;
        for covered in [0.1, 0.5, 0.9] {
            let as_if_white = grade.shown(Rgb::splat(0.1 + 0.9 * covered)).x;
            assert!((middle([0.1, 0.1 + 99.9 * covered, 100.0]) - as_if_white).abs() < 0.04, "{covered}");
        }
        assert_eq!(middle([0.6, 0.9, 1.4]), grade.shown(Rgb::splat(0.9)).x);
    }
}
