//! Pearson's chi-square test, for checking that a sampler follows the density that it states.

use std::f32::consts::{PI, TAU};

use glam::{Vec2, Vec3, Vec4};
use rand::RngExt;
use statrs::distribution::{ChiSquared, ContinuousCDF};

use super::Seed;

/// A right sampler fails one test in this many, so that a suite of a hundred fails once in a hundred seeds.
const SIGNIFICANCE: f64 = 1e-4;
const SAMPLES: usize = 200_000;
const CELLS_PER_SIDE: usize = 32;
const QUADRATURE_PER_SIDE: usize = 48;

/// Panics unless `observed` could be a draw from `expected`.
pub(crate) fn assert_counts(name: &str, observed: &[f64], expected: &[f64]) {
    let (mut statistic, mut cells) = (0.0, 0.0);
    let (mut pooled_observed, mut pooled_expected) = (0.0, 0.0);
    for (&observed, &expected) in observed.iter().zip(expected) {
        // The statistic is chi-square only where a cell expects several samples.
        if expected < 5.0 {
            pooled_observed += observed;
            pooled_expected += expected;
        } else {
            statistic += (observed - expected).powi(2) / expected;
            cells += 1.0;
        }
    }
    statistic += (pooled_observed - pooled_expected).powi(2) / pooled_expected.max(5.0);
    let p = ChiSquared::new(cells).unwrap().sf(statistic);
    assert!(p > SIGNIFICANCE, "{name}: chi-square {statistic:.1} over {cells} cells, p = {p:e}");
}

/// Tests a sampler on the unit square. `None` is a rejected sample, which the density must leave out.
pub(crate) fn assert_points(name: &str, sample: impl Fn(Vec4) -> Option<Vec2>, pdf: impl Fn(Vec2) -> f32) {
    let cell_of = |point: Vec2| {
        let along = |x: f32| ((x * CELLS_PER_SIDE as f32) as usize).min(CELLS_PER_SIDE - 1);
        along(point.y) * CELLS_PER_SIDE + along(point.x)
    };
    let mut rng = Seed::new(0).rng();
    let mut observed = vec![0.0; CELLS_PER_SIDE * CELLS_PER_SIDE];
    for _ in 0..SAMPLES {
        if let Some(point) = sample(Vec4::from_array(std::array::from_fn(|_| rng.random()))) {
            observed[cell_of(point)] += 1.0;
        }
    }
    let steps = CELLS_PER_SIDE * QUADRATURE_PER_SIDE;
    let mut expected = vec![0.0; observed.len()];
    for step in 0..steps * steps {
        let jitter = Vec2::new(rng.random(), rng.random()) * 0.998 + 0.001;
        let point = (Vec2::new((step % steps) as f32, (step / steps) as f32) + jitter) / steps as f32;
        expected[cell_of(point)] += f64::from(pdf(point)) * SAMPLES as f64 / (steps * steps) as f64;
    }
    assert_counts(name, &observed, &expected);
}

/// Tests a sampler of unit vectors against a density in solid angle.
pub(crate) fn assert_directions(
    name: &str,
    sample: impl Fn(Vec4) -> Option<Vec3>,
    pdf: impl Fn(Vec3) -> f32,
) {
    let flatten = |w: Vec3| {
        assert!((w.length() - 1.0).abs() < 1e-4, "{name}: {w} is no unit vector");
        Vec2::new(w.y.atan2(w.x).rem_euclid(TAU) / TAU, (w.z + 1.0) / 2.0)
    };
    let pdf_on_square = |point: Vec2| {
        let z = 2.0 * point.y - 1.0;
        4.0 * PI * pdf((Vec2::from_angle(TAU * point.x) * (1.0 - z * z).sqrt()).extend(z))
    };
    assert_points(name, |u| sample(u).map(flatten), pdf_on_square);
}

#[test]
#[should_panic(expected = "chi-square")]
fn a_density_that_is_slightly_off_is_caught() {
    assert_points("tilted", |u| Some(Vec2::new(u.x, u.y)), |point| 0.9 + 0.2 * point.x);
}
