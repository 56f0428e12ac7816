//! FLIP, the difference that a viewer sees who flips between two pictures (Andersson et al., 2020 and 2021).

use std::f32::consts::{FRAC_1_SQRT_2, PI};

use glam::{Mat3A, Vec2, Vec3A, Vec4};
use rayon::prelude::*;

use crate::math::{Rgb, luminance, quantile};

/// For a 4K screen that is 0.7 m wide, from 0.7 m away.
const PIXELS_PER_DEGREE: f32 = 3840.0 * PI / 180.0;

/// From linear sRGB, to X, Y and Z over those of white.
fn xyz_from_rgb() -> Mat3A {
    let rows = [
        [0.412_386_6, 0.357_591_5, 0.180_450_5],
        [0.212_636_8, 0.715_183, 0.072_180_2],
        [0.019_330_6, 0.119_197_2, 0.950_372_6],
    ];
    let [x, y, z] = rows.map(|row| Vec3A::from(row) / Vec3A::from(row).element_sum());
    Mat3A::from_cols(x, y, z).transpose()
}

/// Each pixel's error from 0 to 1, for linear values from 0 to 1.
pub(super) fn of_shown(pictures: [&[Rgb]; 2], width: usize) -> Vec<f32> {
    let [first, second] = pictures.map(|pixels| Percept::of(pixels, width));
    let distance = |a: Vec3A, b: Vec3A| ((a.x - b.x).abs() + (a - b).with_x(0.0).length()).powf(0.7);
    let [green, blue] = [Rgb::Y, Rgb::Z].map(|color| adjusted_lab(xyz_from_rgb() * color));
    let greatest = distance(green, blue);
    let error = |index: usize| {
        // The top of the range is squeezed, since large differences all look alike.
        let share = distance(first.colors[index], second.colors[index]) / greatest;
        let of_color = if share < 0.4 { 0.95 * share / 0.4 } else { 0.95 + 0.05 * (share - 0.4) / 0.6 };
        let of_features =
            (FRAC_1_SQRT_2 * (first.features[index] - second.features[index]).abs().max_element()).sqrt();
        of_color.powf(1.0 - of_features)
    };
    (0..first.colors.len()).into_par_iter().map(error).collect()
}

/// The same for radiance: the greatest error at any exposure from one that shows the reference's brightest pixel
/// to one that shows its median.
pub(super) fn of_radiance([picture, reference]: [&[Rgb]; 2], width: usize) -> Vec<f32> {
    // Where the curve below reaches 0.85.
    const NEARLY_WHITE: f32 = 2.118_874;
    let toned = |pixels: &[Rgb], gain: f32| -> Vec<Rgb> {
        let curve = |x: Rgb| (x * (2.51 * x + 0.03) / (x * (2.43 * x + 0.59) + 0.14)).min(Rgb::ONE);
        pixels
            .par_iter()
            .map(|pixel| curve((0.6 * gain * pixel).clamp(Rgb::ZERO, Rgb::splat(100.0))))
            .collect()
    };
    let mut luminances: Vec<f32> = reference.iter().copied().map(luminance).collect();
    let [first, last] = [1.0, 0.5].map(|fraction| {
        (NEARLY_WHITE / quantile(&mut luminances, fraction).unwrap_or(0.0).max(f32::EPSILON)).log2()
    });
    let count = (last - first).ceil().max(2.0);
    let at_exposure = |step: u32| {
        let gain = (first + (last - first) * step as f32 / (count - 1.0)).exp2();
        of_shown([&toned(picture, gain), &toned(reference, gain)], width)
    };
    let greater = |a: Vec<f32>, b: Vec<f32>| a.into_iter().zip(b).map(|(a, b)| a.max(b)).collect();
    (0..count as u32).map(at_exposure).reduce(greater).unwrap_or_default()
}

/// What the eye makes of each pixel.
struct Percept {
    colors: Vec<Vec3A>,
    /// The strengths of an edge and of a point.
    features: Vec<Vec2>,
}

impl Percept {
    fn of(pixels: &[Rgb], width: usize) -> Self {
        let (xyz_from_rgb, rgb_from_xyz) = (xyz_from_rgb(), xyz_from_rgb().inverse());
        // Brightness, red against green, and yellow against blue twice, since the eye blurs that by two bells.
        let opposed = |&color: &Rgb| {
            let xyz = xyz_from_rgb * color;
            Vec4::new(xyz.y, xyz.x - xyz.y, xyz.y - xyz.z, xyz.y - xyz.z)
        };
        let opposed: Vec<_> = pixels.par_iter().map(opposed).collect();
        let has_non_delta_lobe = Vec4::new(0.0047, 0.0053, 0.04, 0.025);
        let bells = taps(10, |x| (-(PI * x / PIXELS_PER_DEGREE).powi(2) / has_non_delta_lobe).exp());
        let sums: Vec4 = bells.iter().sum();
        let [wide, narrow] =
            [(34.1, 2), (13.5, 3)].map(|(height, k)| height / has_non_delta_lobe[k].sqrt() * sums[k].powi(2));
        let color = |blurred: Vec4| {
            let [y, red, yellow_wide, yellow_narrow] = (blurred / (sums * sums)).to_array();
            let yellow = (wide * yellow_wide + narrow * yellow_narrow) / (wide + narrow);
            adjusted_lab(
                xyz_from_rgb * (rgb_from_xyz * Vec3A::new(y + red, y, y - yellow)).clamp(Rgb::ZERO, Rgb::ONE),
            )
        };
        let colors = filtered(&opposed, width, &bells, &bells).into_par_iter().map(color).collect();

        let deviation = 0.041 * PIXELS_PER_DEGREE;
        let bell = |x: f32| (-0.5 * (x / deviation).powi(2)).exp();
        let [smooth, slope, curve] = [
            taps(9, bell),
            taps(9, |x| -x * bell(x)),
            taps(9, |x| ((x / deviation).powi(2) - 1.0) * bell(x)),
        ]
        .map(balanced);
        let across: Vec<_> =
            (0..smooth.len()).map(|k| Vec4::new(slope[k], smooth[k], curve[k], smooth[k])).collect();
        let down: Vec<_> = across.iter().map(|tap| Vec4::new(tap.y, tap.x, tap.w, tap.z)).collect();
        let brightness: Vec<_> = opposed.iter().map(|pixel| Vec4::splat(pixel.x)).collect();
        let strengths = |found: Vec4| Vec2::new(found.x.hypot(found.y), found.z.hypot(found.w));
        Self {
            colors,
            features: filtered(&brightness, width, &across, &down).into_par_iter().map(strengths).collect(),
        }
    }
}

/// CIELAB, with colour fading in the dark as Hunt found.
fn adjusted_lab(xyz: Vec3A) -> Vec3A {
    const KNEE: f32 = 6.0 / 29.0;
    let root = xyz.map(|x| if x > KNEE.powi(3) { x.cbrt() } else { x / (3.0 * KNEE * KNEE) + 4.0 / 29.0 });
    let lightness = 116.0 * root.y - 16.0;
    Vec3A::new(1.0, 5.0 * (root.x - root.y), 2.0 * (root.y - root.z)) * lightness
}

fn taps<T>(radius: i32, weight: impl Fn(f32) -> T) -> Vec<T> {
    (-radius..=radius).map(|x| weight(x as f32)).collect()
}

/// The positive weights sum to 1, and the negative ones to −1.
fn balanced(taps: Vec<f32>) -> Vec<f32> {
    let total = |sign: f32| taps.iter().map(|tap| (tap * sign).max(0.0)).sum::<f32>().max(f32::MIN_POSITIVE);
    taps.iter().map(|tap| tap / total(tap.signum())).collect()
}

/// Four separable filters at once. The pixels at the edge go on beyond it.
fn filtered(pixels: &[Vec4], width: usize, across: &[Vec4], down: &[Vec4]) -> Vec<Vec4> {
    let pass = |pixels: &[Vec4], taps: &[Vec4], stride: usize, length: usize| -> Vec<Vec4> {
        let at = |index: usize| {
            let place = index / stride % length;
            let near = |k: usize| (place + k).saturating_sub(taps.len() / 2).min(length - 1);
            taps.iter()
                .enumerate()
                .map(|(k, tap)| tap * pixels[index - place * stride + near(k) * stride])
                .sum()
        };
        (0..pixels.len()).into_par_iter().map(at).collect()
    };
    pass(&pass(pixels, across, 1, width), down, width, pixels.len() / width)
}
