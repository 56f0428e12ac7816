use glam::{UVec2, Vec3A};

use super::*;
use crate::film::{Counts, RowPass, Sample, Surface};
use crate::sampling::Seed;

/// A flat wall that faces the camera.
fn wall(pixel: UVec2, albedo: Rgb) -> Surface {
    Surface { position: pixel.as_vec2().extend(0.0).into(), normal: Vec3A::Z, albedo, tint: Rgb::ZERO }
}

/// `sample` is given a pixel and a random number, and returns the surface and the indirect light on it.
fn resolve(
    size: [u32; 2],
    samples: u32,
    strength: Strength,
    sample: impl Fn(UVec2, f32) -> (Surface, Rgb),
) -> Denoiser {
    let mut film = Film::new(size, 1.0, |layer| matches!(layer, Layer::Direct | Layer::Indirect));
    for (y, row) in (0..).zip(&mut film.rows) {
        let counts = Counts { camera_samples: samples, gathers: samples, gloss: 0 };
        row.add_samples(
            RowPass { y, scale: 1.0, is_even: true },
            |_, _| counts,
            |pixel, index, _| {
                let seed = Seed::new(index.into()).child(pixel.x.into()).child(pixel.y.into());
                let (surface, light) = sample(pixel, seed.fraction());
                let mut sample = Sample { surface, ..Sample::default() };
                sample.layers[Layer::Indirect as usize] = surface.albedo * light;
                sample
            },
        );
    }
    let mut denoiser = Denoiser::new(&film);
    denoiser.update(&film, strength, crate::photon::PhotonNoise::default());
    denoiser
}

/// The root of the mean square, for a picture 64 pixels wide.
fn error(denoiser: &Denoiser, truth: impl Fn(UVec2) -> Rgb) -> f32 {
    let square =
        |(index, pixel): (u32, &Rgb)| pixel.distance_squared(truth(UVec2::new(index % 64, index / 64)));
    ((0..).zip(&denoiser.pixels).map(square).sum::<f32>() / (3 * denoiser.pixels.len()) as f32).sqrt()
}

#[test]
fn no_light_is_lost_however_bright_a_sample_and_whatever_the_width() {
    let rare = |pixel: UVec2, u: f32| {
        let normal = if pixel.x.is_multiple_of(5) { Vec3A::X } else { Vec3A::Z };
        (Surface { normal, ..wall(pixel, Rgb::ONE) }, Rgb::splat(if u < 0.02 { 1000.0 } else { u }))
    };
    for size in [[1, 1], [1, 40], [7, 3], [20, 33], [67, 50]] {
        let total = |strength| {
            resolve(size, 4, strength, rare).pixels.iter().map(|pixel| f64::from(pixel.x)).sum::<f64>()
        };
        let (shared, own) = (total(Strength::Full), total(Strength::None));
        assert!((shared / own - 1.0).abs() < 1e-5, "{size:?}: {shared} and not {own}");
    }
}

#[test]
fn texture_stays_sharp_while_its_light_is_denoised() {
    let checks =
        |pixel: UVec2| [Rgb::new(0.9, 0.1, 1e-6), Rgb::new(0.05, 0.5, 0.8)][(pixel.x + pixel.y) as usize % 2];
    let noisy = |pixel, u: f32| (wall(pixel, checks(pixel)), Rgb::splat(2.0 * u));
    let [own, shared] =
        [Strength::None, Strength::Full].map(|strength| error(&resolve([64; 2], 1, strength, noisy), checks));
    // As if each pixel had the samples of a hundred.
    assert!(shared < own / 10.0, "{shared} beside {own}");
}

#[test]
fn light_does_not_cross_a_crease() {
    let truth = |pixel: UVec2| Rgb::splat(if pixel.x < 30 { 1.0 } else { 0.7 });
    let corner = |pixel: UVec2, u: f32| {
        let side = Surface {
            position: Vec3A::new(30.0, pixel.y as f32, pixel.x as f32 - 30.0),
            normal: Vec3A::NEG_X,
            ..wall(pixel, Rgb::ONE)
        };
        (if pixel.x < 30 { wall(pixel, Rgb::ONE) } else { side }, truth(pixel) * 2.0 * u)
    };
    // One sample's noise is twice the step, so only the surfaces tell the two sides apart.
    let pixels = resolve([64, 256], 1, Strength::Full, corner).pixels;
    let column = |x: usize| pixels.iter().skip(x).step_by(64).map(|pixel| pixel.x).sum::<f32>() / 256.0;
    // A column pools some 3,000 samples of deviation 0.58, so the step's is 0.015.
    assert!((column(29) - column(30) - 0.3).abs() < 0.075, "{} and {}", column(29), column(30));
}

#[test]
fn the_filter_narrows_until_faint_detail_shows() {
    // Stripes three pixels wide, which differ only in hue.
    let stripes = |pixel: UVec2| [Rgb::new(1.1, 0.9, 1.0), Rgb::new(0.9, 1.1, 1.0)][pixel.x as usize / 3 % 2];
    let noisy = |pixel, u: f32| (wall(pixel, Rgb::ONE), stripes(pixel) * 2.0 * u);
    let at = |samples, strength| error(&resolve([64, 16], samples, strength, noisy), stripes);
    assert!(at(4, Strength::Full) < at(4, Strength::None) / 2.0);
    // Wiping the stripes out would leave an error of 0.08.
    assert!(at(4096, Strength::Full) < at(4096, Strength::None).min(0.008));
}

#[test]
fn the_variance_that_is_left_is_about_what_is_reported() {
    let denoiser =
        resolve([64, 512], 4, Strength::Quick, |pixel, u| (wall(pixel, Rgb::ONE), Rgb::splat(2.0 * u)));
    let reported =
        denoiser.noise.pixels.iter().map(|noise| noise.of_gathers).sum::<f32>() / (3 * 64 * 512) as f32;
    let ratio = reported / error(&denoiser, |_| Rgb::ONE).powi(2);
    assert!((0.5..2.0).contains(&ratio), "{ratio}");
}

#[test]
fn a_table_leaves_no_ghost_of_its_highlight_on_the_floor_behind_it() {
    let sample = |pixel: UVec2, u: f32| {
        let floor = wall(pixel, Rgb::ONE);
        let table = Surface { position: floor.position + Vec3A::Z * 12.0, ..floor };
        if pixel.y < 8 {
            (table, Rgb::splat(if u < 0.05 { 200.0 } else { 0.0 }))
        } else {
            (floor, Rgb::splat(0.9 + 0.2 * u))
        }
    };
    let pixels = resolve([64; 2], 4, Strength::Full, sample).pixels;
    // The table is ten times as bright, and the floor's own noise is well under 0.01.
    let worst = pixels[64 * 12..].iter().map(|pixel| (pixel.x - 1.0).abs()).fold(0.0, f32::max);
    assert!(worst < 0.1, "{worst}");
}

#[test]
fn darkness_gets_no_light_but_rare_light_is_still_spread() {
    let lit_left =
        |pixel: UVec2, u: f32| (wall(pixel, Rgb::ONE), Rgb::splat(if pixel.x < 20 { 0.1 + u } else { 0.0 }));
    let pixels = resolve([64; 2], 1, Strength::Full, lit_left).pixels;
    assert!(
        pixels.chunks(64).all(|row| row[19].x > 0.0 && row[20..].iter().all(|&pixel| pixel == Rgb::ZERO))
    );
    let rare = |pixel: UVec2, u: f32| (wall(pixel, Rgb::ONE), Rgb::splat(f32::from(u < 0.01)));
    assert!(resolve([64; 2], 1, Strength::Full, rare).pixels.iter().all(|pixel| pixel.x > 0.0));
}

#[test]
fn a_line_one_pixel_wide_is_denoised_along_itself() {
    let is_line = |pixel: UVec2| pixel.x % 8 == 3;
    let truth = |pixel| Rgb::splat(if is_line(pixel) { 3.0 } else { 0.0 });
    let moulding = |pixel: UVec2, u: f32| {
        let normal = if is_line(pixel) { Vec3A::X } else { Vec3A::Z };
        (Surface { normal, ..wall(pixel, Rgb::ONE) }, truth(pixel) * 2.0 * u)
    };
    let [own, shared] = [Strength::None, Strength::Full]
        .map(|strength| error(&resolve([64, 128], 4, strength, moulding), truth));
    // As if each pixel had the samples of nine.
    assert!(shared < own / 3.0, "{shared} beside {own}");
}

#[test]
fn the_inside_of_a_lamp_shade_leaves_no_halo_on_the_wall_behind_it() {
    let is_shade = |pixel: UVec2| pixel.as_vec2().distance(glam::Vec2::splat(32.0)) < 5.0;
    let sample = |pixel: UVec2, u: f32| {
        let behind = wall(pixel, Rgb::ONE);
        let shade = Surface {
            position: behind.position + Vec3A::Z * 40.0,
            normal: Vec3A::new(0.6, 0.0, 0.8),
            ..behind
        };
        if is_shade(pixel) {
            (shade, Rgb::splat(4000.0 * u.powi(3)))
        } else {
            (behind, Rgb::splat(0.9 + 0.2 * u))
        }
    };
    let pixels = resolve([64; 2], 4, Strength::Full, sample).pixels;
    let on_wall = (0..).zip(pixels).filter(|&(index, _)| !is_shade(UVec2::new(index % 64, index / 64)));
    let worst = on_wall.map(|(_, pixel)| (pixel.x - 1.0).abs()).fold(0.0, f32::max);
    assert!(worst < 0.1, "{worst}");
}
