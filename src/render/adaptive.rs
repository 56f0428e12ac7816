//! Adaptive sampling: divides the next samples between the pixels, and between camera samples and gathers.
//!
//! If a squared error falls as 1/n, the total is least when each n follows √(error × n / cost). Pairs of values here
//! are for camera samples and for gather samples.

use glam::{UVec2, Vec2};
use rayon::prelude::*;

use crate::denoise::Noise;
use crate::film::{Counts, Film, Pixel};
use crate::sampling::Seed;

/// In camera samples.
pub(super) const COSTS: Vec2 = Vec2::new(1.0, 3.0);

/// Stratified camera samples lower their error faster than 1/n.
const CONVERGENCE_RATES: Vec2 = Vec2::new(1.5, 1.0);

/// A pixel's samples stay within these multiples of the mean. The least keeps a pixel that has so far missed a rare
/// highlight from being given up. A wider range gains more where the noise estimate is right, and loses more where it
/// is wrong. Set by hand.
const MIN_RATE: f32 = 0.15;
const MAX_RATE: f32 = 32.0;

/// An estimate from few samples is trusted with at most this many times the average growth. More reaches a hard
/// pixel's count in fewer rounds, and overspends on a firefly. Set by hand.
const MAX_GROWTH: f32 = 10.0;

/// The sampling rate is fitted to this many pixels, which leaves 0.9% of noise in the total.
const TRIAL_PIXELS: u64 = 8192;

/// Sets each pixel's target counts, so that the average one gets about `work` more than the `mean` counts so far.
/// With no `noise` all get the same. `shift` moves the dither pattern.
pub(super) fn plan(film: &mut Film, noise: Option<&Noise>, mean: Vec2, work: f32, seed: Seed, shift: UVec2) {
    let width = film.width;
    let growth = 1.0 + work / mean.dot(COSTS);
    let request = |pixel: &Pixel, x: usize, y: usize| {
        let taken = Vec2::from(pixel.taken);
        let (need, behind) = noise.map_or((mean, mean), |noise| {
            let noise = &noise.pixels[y * width + x];
            let (errors, behind) =
                (Vec2::new(noise.of_camera, noise.of_gathers), taken.with_y(noise.gathers));
            ((errors * CONVERGENCE_RATES * behind / COSTS).sqrt() + 1e-7, behind.max(mean))
        });
        let most = (mean * MAX_RATE).min(behind * MAX_GROWTH) * growth;
        let dither = dither(UVec2::new(x as u32, y as u32) + shift);
        SampleRequest { taken, need, least: mean * (growth * MIN_RATE), most, dither }
    };
    let trial = |index: u64| {
        let index = (seed.child(index).bits() % film.pixels() as u64) as usize;
        request(&film.rows[index / width].pixels[index % width], index % width, index / width)
    };
    let trials: Vec<SampleRequest> = (0..TRIAL_PIXELS).into_par_iter().map(trial).collect();
    let work_at = |rate: f32| {
        trials.iter().map(|request| (request.counts(rate) - request.taken).dot(COSTS)).sum::<f32>()
    };
    let (mut low, mut high) = (0f32, 56f32);
    for _ in 0..12 {
        let middle = low.midpoint(high);
        *(if work_at(middle.exp2()) < work * TRIAL_PIXELS as f32 { &mut low } else { &mut high }) = middle;
    }

    let rate = high.exp2();
    film.rows.par_iter_mut().enumerate().for_each(|(y, row)| {
        for (x, pixel) in row.pixels.iter_mut().enumerate() {
            let counts = request(pixel, x, y).counts(rate).as_uvec2();
            let (camera_samples, gathers) =
                (counts.x.max(pixel.taken.camera_samples), counts.y.max(pixel.taken.gathers));
            pixel.wanted = Counts { camera_samples, gathers };
        }
    });
}

/// The dither that is added to a pixel's count before it is rounded down. Bayer's pattern spreads any share of the
/// pixels evenly, and a greater share keeps the pixels of a smaller one.
#[inline]
pub(super) fn dither(UVec2 { x, y }: UVec2) -> f32 {
    let rank = |bit: u32| 2 * ((x ^ y) >> bit & 1) + (y >> bit & 1);
    (63.5 - (16 * rank(0) + 4 * rank(1) + rank(2)) as f32) / 64.0
}

struct SampleRequest {
    taken: Vec2,
    need: Vec2,
    least: Vec2,
    most: Vec2,
    dither: f32,
}

impl SampleRequest {
    /// In all.
    #[inline]
    fn counts(&self, rate: f32) -> Vec2 {
        let wanted = (self.need * rate).min(self.most).max(self.least);
        let counts = (wanted + self.dither).as_uvec2().as_vec2().max(self.taken);
        // Each gather traces a camera ray, so count it as a camera sample too.
        counts.with_x(counts.max_element())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::denoise::PixelNoise;

    #[test]
    fn a_dither_rounds_without_bias() {
        for sixty_fourths in 0..64 {
            let rounded =
                |index: u32| (sixty_fourths as f32 / 64.0 + dither(UVec2::new(index % 8, index / 8))) as u32;
            assert_eq!((0..64).map(rounded).sum::<u32>(), sixty_fourths);
        }
    }

    #[test]
    fn the_work_is_spent_by_the_root_of_the_error_and_no_pixel_is_given_up() {
        let (mut film, taken) =
            (Film::new([96, 64], 1.0, |_| true), Counts { camera_samples: 16, gathers: 16 });
        let mut noise = Noise::new(&film);
        film.rows.iter_mut().flat_map(|row| &mut row.pixels).for_each(|pixel| pixel.taken = taken);
        for (index, noise) in noise.pixels.iter_mut().enumerate() {
            let of_gathers = [0.0, 1e-4, 4e-4][index % 96 / 32];
            *noise = PixelNoise { of_gathers, gathers: 16.0, ..PixelNoise::default() };
        }
        plan(&mut film, Some(&noise), Vec2::splat(16.0), 15.0 * 64.0, Seed::new(0), UVec2::ZERO);
        let mean = |third: usize| {
            let pixels = film.rows.iter().flat_map(|row| &row.pixels[32 * third..][..32]);
            pixels.map(|pixel| pixel.wanted.gathers as f32).sum::<f32>() / (32.0 * 64.0)
        };
        assert!((mean(0) - 256.0 * MIN_RATE).abs() < 0.1 && (mean(2) / mean(1) - 2.0).abs() < 0.01);
        // The trial pixels leave 0.9% of noise, and the search for the rate 1%.
        assert!(((mean(0) + mean(1) + mean(2)) / (3.0 * 256.0) - 1.0).abs() < 0.04);
    }
}
