//! Adaptive sampling: divides the next samples between the pixels, and between camera samples and gathers.
//!
//! If a squared error falls as 1/n, the total is least when each n follows √(error × n / cost). Vectors here are
//! as `Counts`: for camera samples, diffuse gathers and gathers from gloss.

use glam::{DVec3, UVec2, Vec3A};
use rayon::prelude::*;

use crate::denoise::Noise;
use crate::film::{Counts, Film, Layer, Row};
use crate::sampling::Seed;

/// In camera samples.
pub(super) const COSTS: Vec3A = Vec3A::new(1.0, 3.0, 3.0);

/// Stratified camera samples lower their error faster than 1/n.
const CONVERGENCE_RATES: Vec3A = Vec3A::new(1.5, 1.0, 1.0);

/// A pixel's samples stay within these multiples of the mean. The least keeps a pixel that has so far missed a rare
/// highlight from being given up. A wider range gains more where the noise estimate is right, and loses more where it
/// is wrong. Set by hand.
const MIN_RATES: Vec3A = Vec3A::new(0.15, 0.15, 0.075);
const MAX_RATE: f32 = 32.0;

/// Of the least rate, for a lobe that a pixel has not shown. A later camera sample may yet find one.
const UNSEEN_LOBE_SHARE: f32 = 0.125;

/// An estimate from few samples is trusted with at most this many times the average growth. More reaches a hard
/// pixel's count in fewer rounds, and overspends on a firefly. Set by hand.
const MAX_GROWTH: f32 = 10.0;

/// The sampling rate is fitted to this many pixels, which leaves 0.9% of noise in the total.
const TRIAL_PIXELS: u64 = 8192;

/// Those of the average pixel. A gather from a lobe that is not there does not count.
pub(super) fn mean_counts_in_use(film: &Film) -> Vec3A {
    let of_row = |row: &Row| {
        let counts =
            row.pixels.iter().enumerate().map(|(x, own)| Vec3A::from(own.taken) * row.kinds_in_use(x));
        counts.sum::<Vec3A>().as_dvec3()
    };
    // Summed in order, so that the number of threads cannot change the plan.
    let rows: Vec<DVec3> = film.rows.par_iter().map(of_row).collect();
    (rows.iter().sum::<DVec3>() / film.pixels() as f64).as_vec3a()
}

/// Sets each pixel's target counts, so that the average one gets about `work` more than the `mean` counts so far.
/// With no `noise` all get the same. `shift` moves the dither pattern.
pub(super) fn plan(film: &mut Film, noise: Option<&Noise>, mean: Vec3A, work: f32, seed: Seed, shift: UVec2) {
    let (width, growth) = (film.width, 1.0 + work / mean.dot(COSTS));
    let gathers = mean.y + mean.z;
    let usual = Vec3A::new(mean.x, gathers, gathers * f32::from(film.has(Layer::Gloss)));
    let request = |row: &Row, x: usize, y: usize| {
        let (taken, in_use) = (Vec3A::from(row.pixels[x].taken), row.kinds_in_use(x));
        let (need, behind) = noise.map_or((usual, usual), |noise| {
            let noise = &noise.pixels[y * width + x];
            let behind = Vec3A::new(taken.x, noise.pooled[0], noise.pooled[1]);
            ((noise.of_samples() * CONVERGENCE_RATES * behind / COSTS).sqrt() + 1e-7, behind.max(usual))
        });
        let most = (usual * MAX_RATE).min(behind * MAX_GROWTH) * growth;
        let least = usual * growth * MIN_RATES * in_use.max(Vec3A::splat(UNSEEN_LOBE_SHARE));
        let dither = dither(UVec2::new(x as u32, y as u32) + shift);
        SampleRequest { taken, need, least, most, costs: COSTS * in_use, dither }
    };
    let trial = |index: u64| {
        let index = (seed.child(index).bits() % film.pixels() as u64) as usize;
        request(&film.rows[index / width], index % width, index / width)
    };
    let trials: Vec<SampleRequest> = (0..TRIAL_PIXELS).into_par_iter().map(trial).collect();
    let work_at = |rate: f32| {
        trials.iter().map(|own| (Vec3A::from(own.counts(rate)) - own.taken).dot(own.costs)).sum::<f32>()
    };
    let (mut low, mut high) = (0f32, 56f32);
    for _ in 0..12 {
        let middle = low.midpoint(high);
        *(if work_at(middle.exp2()) < work * TRIAL_PIXELS as f32 { &mut low } else { &mut high }) = middle;
    }

    let rate = high.exp2();
    film.rows.par_iter_mut().enumerate().for_each(|(y, row)| {
        for x in 0..width {
            row.pixels[x].wanted = request(row, x, y).counts(rate).max(row.pixels[x].taken);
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
    taken: Vec3A,
    need: Vec3A,
    least: Vec3A,
    most: Vec3A,
    costs: Vec3A,
    dither: f32,
}

impl SampleRequest {
    /// In all.
    #[inline]
    fn counts(&self, rate: f32) -> Counts {
        let wanted = (self.need * rate).min(self.most).max(self.least);
        Counts::covering((wanted + self.dither).max(self.taken).as_uvec3())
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
        let (mut film, taken) = (
            Film::new([96, 64], 1.0, |layer| layer != Layer::Gloss),
            Counts { camera_samples: 16, gathers: 16, gloss: 0 },
        );
        let mut noise = Noise::new(&film);
        film.rows.iter_mut().flat_map(|row| &mut row.pixels).for_each(|pixel| pixel.taken = taken);
        for (index, noise) in noise.pixels.iter_mut().enumerate() {
            let of_gathers = [0.0, 1e-4, 4e-4][index % 96 / 32];
            *noise = PixelNoise { of_gathers, pooled: [16.0, 0.0], ..PixelNoise::default() };
        }
        plan(&mut film, Some(&noise), Vec3A::new(16.0, 16.0, 0.0), 15.0 * 64.0, Seed::new(0), UVec2::ZERO);
        let mean = |third: usize| {
            let pixels = film.rows.iter().flat_map(|row| &row.pixels[32 * third..][..32]);
            pixels.map(|pixel| pixel.wanted.gathers as f32).sum::<f32>() / (32.0 * 64.0)
        };
        assert!((mean(0) - 256.0 * MIN_RATES.y).abs() < 0.1 && (mean(2) / mean(1) - 2.0).abs() < 0.01);
        // The trial pixels leave 0.9% of noise, and the search for the rate 1%.
        assert!(((mean(0) + mean(1) + mean(2)) / (3.0 * 256.0) - 1.0).abs() < 0.04);
    }
}
