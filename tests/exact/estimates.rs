//! Compares pictures within their noise.
//!
//! The noise is the difference between two seeds. The scatter of a picture's own pixels would count a fault that
//! every seed has as noise, and so excuse it.

use relume::{Budget, Method, Scene, Settings};

use crate::support::*;

/// A normal value lies farther out once in 1.7 million, and the suite makes some tens of thousands of tests.
const MOST_DEVIATIONS: f64 = 5.0;

/// The grey values of a square picture, as the mean of two independent renders.
pub struct Estimate {
    method: Method,
    halves: [Vec<f64>; 2],
}

pub fn estimate(scene: &Scene, method: Method, side: u32, samples: u32) -> Estimate {
    estimate_with(scene, &settings(method, side, samples))
}

/// Each render takes half of the samples.
pub fn estimate_with(scene: &Scene, settings: &Settings) -> Estimate {
    let halves = [0, 1].map(|half| {
        let mut settings = settings.clone();
        settings.seed = 2 * settings.seed + half;
        if let Budget::Samples(samples) = &mut settings.budget {
            *samples /= 2;
        }
        regions(&render_with(scene, &settings), 1).remove(0)
    });
    Estimate { method: settings.method, halves }
}

struct Region {
    pixels: Vec<f64>,
    /// Each pixel in the two renders.
    pairs: Vec<[f64; 2]>,
    /// Of the average pixel.
    variance: f64,
}

impl Estimate {
    pub fn brightness(&self) -> f64 {
        mean(&self.halves.concat())
    }

    fn regions(&self, count: usize) -> Vec<Region> {
        let ([a, b], width) = (&self.halves, self.halves[0].len().isqrt());
        let side = width / count;
        let region = |index: usize| {
            let corner = side * (index / count * width + index % count);
            let pairs: Vec<[f64; 2]> = (0..side * side)
                .map(|within| corner + within / side * width + within % side)
                .map(|pixel| [a[pixel], b[pixel]])
                .collect();
            let (pixels, variances): (Vec<f64>, Vec<f64>) =
                pairs.iter().map(|[a, b]| ((a + b) / 2.0, (a - b).powi(2) / 4.0)).unzip();
            Region { pixels, pairs, variance: mean(&variances) }
        };
        (0..count * count).map(region).collect()
    }
}

/// The mean of each of 4 by 4 regions is within 1% of `truth`, and each pixel within that and its noise.
#[track_caller]
pub fn assert_uniform(picture: &Estimate, truth: f64) {
    let method = picture.method;
    for (index, Region { pixels, pairs, variance }) in picture.regions(4).iter().enumerate() {
        assert_within(0.01, mean(pixels), truth, (method, "region", index));
        let allowed = 0.01 * truth + MOST_DEVIATIONS * deviation(pixels);
        let firefly = pixels.iter().find(|&pixel| (pixel - truth).abs() > allowed);
        assert!(
            firefly.is_none(),
            "{method:?}, region {index}: a firefly of {firefly:?} for {truth} ± {allowed}"
        );
        // Pixels on an edge may be twenty times as noisy as the rest, so the mean variance is not theirs. The widest
        // gap between the two renders is about three of their deviations, and noise seldom takes both so far off.
        let widest_gap = pairs.iter().map(|[a, b]| (a - b).abs()).fold(0.0, f64::max);
        let allowed = 0.01 * truth + widest_gap.max(MOST_DEVIATIONS * variance.sqrt());
        let outlier = pairs.iter().find(|[a, b]| a.min(*b) > truth + allowed || a.max(*b) < truth - allowed);
        assert!(
            outlier.is_none(),
            "{method:?}, region {index}: an outlier of {outlier:?} for {truth} ± {allowed}"
        );
    }
}

/// In each of `count` by `count` regions, the pictures may differ by `share` and their noise. Over the whole picture
/// they may differ by `share` alone.
#[track_caller]
pub fn assert_alike(picture: &Estimate, reference: &Estimate, count: usize, share: f64) {
    let method = picture.method;
    assert_within(share, picture.brightness(), reference.brightness(), (method, "brightness"));
    for (index, (ours, theirs)) in picture.regions(count).iter().zip(reference.regions(count)).enumerate() {
        let (value, truth) = (mean(&ours.pixels), mean(&theirs.pixels));
        let error = ((ours.variance + theirs.variance) / ours.pixels.len() as f64).sqrt();
        let allowed = share * truth + MOST_DEVIATIONS * error;
        assert!(
            (value - truth).abs() <= allowed,
            "{method:?}, region {index}: {value}, and not {truth} ± {allowed}"
        );
    }
}

/// Ones, with 1% of noise, and the same `fault` in both halves.
fn ones(side: usize, fault: impl Fn(usize, usize) -> f64) -> Estimate {
    let half = |sign: f64| {
        let noise = |pixel: usize| if pixel.is_multiple_of(3) { 0.01 * sign } else { -0.01 * sign };
        (0..side * side).map(|pixel| 1.0 + noise(pixel) + fault(pixel % side, pixel / side)).collect()
    };
    Estimate { method: Method::Hybrid, halves: [half(1.0), half(-1.0)] }
}

#[test]
#[should_panic(expected = "region 5: an outlier")]
fn one_wrong_pixel_in_a_small_picture_is_an_outlier() {
    assert_uniform(&ones(16, |_, _| 0.0), 1.0);
    assert_uniform(&ones(16, |x, y| if (x, y) == (5, 6) { 0.1 } else { 0.0 }), 1.0);
}

#[test]
#[should_panic(expected = "region 0: 0.93")]
fn a_few_black_pixels_make_a_region_differ() {
    let clean = ones(32, |_, _| 0.0);
    assert_alike(&clean, &clean, 4, 0.02);
    assert_alike(&ones(32, |x, y| if x < 2 && y < 2 { -1.0 } else { 0.0 }), &clean, 4, 0.02);
}
