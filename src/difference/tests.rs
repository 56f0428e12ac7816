use rand::RngExt;

use super::*;
use crate::math::{Rgb, srgb_decode};
use crate::sampling::Seed;

fn plate(is_radiance: bool, mut pixel: impl FnMut(u32, u32) -> Rgb) -> LinearImage {
    LinearImage {
        size: [64, 40],
        pixels: (0..64 * 40).map(|index| pixel(index % 64, index / 64)).collect(),
        is_radiance,
    }
}

#[test]
fn even_pictures_have_the_figures_of_the_formulas() {
    let [picture, reference] =
        [0.6, 0.5].map(|level| plate(true, |_, _| Rgb::splat(srgb_decode(level) / 8.0)));
    let (found, [own, theirs]) =
        (Difference::of(&picture, &reference, Some(3.0)), [0.318_546_8f64, 0.214_041_1]);
    for (value, exact) in [
        (found.psnr, 20.0),
        (found.rmse, own - theirs),
        (found.relative_mse, (own - theirs).powi(2) / (theirs * theirs + 0.01)),
        (found.brightness_ratio.unwrap(), own / theirs),
    ] {
        assert!((value / exact - 1.0).abs() < 1e-5, "{value} is not {exact}");
    }
}

#[test]
fn black_and_equal_pictures_give_finite_figures() {
    let [black, white] = [Rgb::ZERO, Rgb::ONE].map(|color| plate(true, |_, _| color));
    for same in [&black, &white] {
        let found = Difference::of(same, same, None);
        assert_eq!(
            (found.psnr, found.rmse, found.flip, found.brightness_ratio),
            (120.0, 0.0, 0.0, Some(1.0))
        );
    }
    let found = Difference::of(&white, &black, None);
    assert!(found.brightness_ratio.is_none() && (0.9..=1.0).contains(&found.flip) && found.psnr.abs() < 1e-5);
}

/// The expected means are those of flip-evaluator 1.7 on the same values.
#[test]
fn flip_agrees_with_its_authors() {
    let ramps = |x: u32, y: u32| Rgb::new(x as f32 / 64.0, y as f32 / 40.0, ((x / 8 + y / 8) % 2) as f32);
    let specks = |x: u32, y: u32| Rgb::splat(f32::from((x * 7 + y * 13).is_multiple_of(29)));
    let changes = [
        (&(|x: u32, y| ramps(x + 1, y)) as &dyn Fn(u32, u32) -> Rgb, [0.19893, 0.21285]),
        (&|x, y| ramps(x, y).max(specks(x, y)), [0.11742, 0.18248]),
        (&|x, y| ramps(x, y) * Rgb::new(0.7, 1.0, 0.4), [0.62870, 0.90759]),
    ];
    for (changed, means) in changes {
        for (is_radiance, mean) in [false, true].into_iter().zip(means) {
            let steep = |color: Rgb| if is_radiance { 50.0 * color.powf(6.0) } else { color };
            let reference = plate(is_radiance, |x, y| steep(ramps(x, y)));
            let found = Difference::of(&plate(is_radiance, |x, y| steep(changed(x, y))), &reference, None);
            assert!(
                (found.flip - mean).abs() < 1e-4 && found.flip_is_hdr == is_radiance,
                "{found:?} is not {mean}"
            );
        }
    }
}

#[test]
fn two_halves_cancel_their_noise_and_the_standard_error_is_honest() {
    let mut rng = Seed::new(0).rng();
    let mut noisy =
        |level: f32, width: f32| plate(true, |_, _| Rgb::splat(level + width * (rng.random::<f32>() - 0.5)));
    // Each half has 25 times the squared error that is to be found.
    let exact = 0.02f64.powi(2) + 0.06f64.powi(2) / 12.0;
    let deviations = (0..100).map(|_| {
        let mean = Mean::squared_error(&noisy(0.52, 0.06), [&noisy(0.5, 0.46), &noisy(0.5, 0.46)]);
        (mean.value - exact) / mean.error
    });
    let (sum, squares) = deviations.fold((0.0, 0.0), |(sum, squares), z| (sum + z, squares + z * z));
    // Four standard deviations of each.
    assert!(f64::abs(sum) < 40.0 && (44.0..157.0).contains(&squares), "{sum}, {squares}");
}
