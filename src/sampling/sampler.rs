//! Sample values that depend only on a seed and an index, so that every thread count agrees.

use std::sync::LazyLock;

use glam::{UVec2, Vec4};
use rand::RngExt;
use rand_pcg::{Pcg32, Pcg64Mcg};
use sobol_burley::parts::{Int4, owen_scramble_int4_rev, owen_scramble_rev, sobol_int4_rev};

/// What a stream of samples is for. Different purposes never share values.
#[derive(Clone, Copy)]
pub(crate) enum Purpose {
    Survey,
    Importance,
    GlobalPhotons,
    CausticTargets,
    CausticPilot,
    CausticPhotons,
    FormFactors,
    PatchLight,
    Pixels,
    Sensor,
    Portals,
    PortalPhotons,
    PatchPhotons,
    Plan,
    Reference,
    Trial,
    Residual,
    LightTrials,
    Audit,
    Checks,
    Generation,
    Guiding,
    Coefficients,
    Tiles,
    Defects,
}

/// Names one stream of samples.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Seed(u64);

impl Seed {
    pub fn new(value: u64) -> Self {
        Self(0).child(value)
    }

    pub fn of(self, purpose: Purpose) -> Self {
        self.child(!(purpose as u64))
    }

    /// An independent stream for each `key`, by the SplitMix64 finaliser.
    pub fn child(self, key: u64) -> Self {
        let mut x = self.0.wrapping_add(key.wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15));
        x = (x ^ (x >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        x = (x ^ (x >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        Self(x ^ (x >> 31))
    }

    /// A stream for each `vector`.
    pub fn mixed_with(self, vector: glam::Vec3) -> Self {
        let [x, y, z] = vector.to_array().map(|value| u64::from(value.to_bits()));
        self.child(x << 32 | y).child(z)
    }

    pub fn bits(self) -> u64 {
        self.0
    }

    /// The seed itself as one value in [0, 1).
    pub fn fraction(self) -> f32 {
        (self.0 >> 40) as f32 / (1 << 24) as f32
    }

    pub fn rng(self) -> Pcg32 {
        Pcg32::new(self.0, self.0 >> 32)
    }
}

/// `sobol_burley` has this many points; longer runs go on with a fresh scramble.
const SEQUENCE_LENGTH: u64 = 1 << 16;

/// Later draws of a path gain nothing from being stratified, and PCG is cheaper. Set by hand.
const STRATIFIED_DRAWS: u32 = 6;

/// A Sobol point is the XOR of one vector for each bit of its index. These are the XORs for each value of the
/// index's two bytes, bits reversed, which saves a loop whose length no processor can predict.
static SOBOL_BY_BYTE: LazyLock<[[Int4; 256]; 2]> = LazyLock::new(|| {
    [24, 16].map(|shift| std::array::from_fn(|byte| sobol_int4_rev((byte as u32) << shift, 0)))
});

/// The pixels of a square tile share one sequence, each under a digital shift of its own.
const TILE_SIDE: u32 = 16;

/// The binary fractions by which each bit of a pixel's Morton code shifts its points. They were found by a search for
/// the least variance of the first 2^m samples of any 2^k neighbours together, so a denoiser's sums are stratified too.
const SHIFTS_BY_BIT: [[u16; 4]; 8] = [
    [0xfe5a, 0x3fa5, 0xdf1b, 0xfe2e],
    [0x2be4, 0xf5dd, 0x4ad2, 0xcb1b],
    [0x8c99, 0xec94, 0x3973, 0x5274],
    [0x48f2, 0x68ec, 0x4454, 0x0ff7],
    [0x060d, 0xb657, 0x6f89, 0xb376],
    [0xf100, 0xb06d, 0xea08, 0xdebc],
    [0xed7f, 0x08a3, 0x2355, 0xf919],
    [0x1f4c, 0x1ecd, 0x24d7, 0xc526],
];

/// By Morton code. Both have their bits reversed.
static SHIFTS: LazyLock<[Int4; 256]> = LazyLock::new(|| {
    std::array::from_fn(|code| {
        let bits = SHIFTS_BY_BIT.iter().enumerate().filter(|(bit, _)| code << bit & 0x80 != 0);
        bits.fold(Int4::from([0; 4]), |sum, (_, shift)| {
            sum ^ shift.map(|own| own.reverse_bits().into()).into()
        })
    })
});

/// The values of one sample, four at a time: Owen-scrambled Sobol points, then plain PCG.
#[derive(Clone)]
pub(crate) struct Sampler {
    reversed_index: u32,
    /// The Morton code of its pixel in a tile.
    reversed_code: Option<u8>,
    stratified_left: u32,
    /// The same for every index of a stream, so that its samples share their scrambles.
    scrambles: Pcg64Mcg,
    independent: Pcg32,
}

impl Sampler {
    #[inline(always)]
    pub fn new(stream: Seed, index: u64) -> Self {
        let sequence = stream.child(index / SEQUENCE_LENGTH);
        Self {
            reversed_index: ((index % SEQUENCE_LENGTH) as u32).reverse_bits(),
            reversed_code: None,
            stratified_left: STRATIFIED_DRAWS,
            scrambles: Pcg64Mcg::new(u128::from(sequence.0) << 64 | u128::from(stream.0)),
            independent: sequence.child(index).rng(),
        }
    }

    /// Each pixel's samples are as even as those of `new`, and they fill the gaps between those of its neighbours.
    #[inline(always)]
    pub fn for_pixel(stream: Seed, pixel: UVec2, index: u64) -> Self {
        const SPREAD_AND_REVERSED: [u8; 16] =
            [0, 128, 32, 160, 8, 136, 40, 168, 2, 130, 34, 162, 10, 138, 42, 170];
        let (tile, within) = (pixel / TILE_SIDE, pixel % TILE_SIDE);
        let code = SPREAD_AND_REVERSED[within.x as usize] | SPREAD_AND_REVERSED[within.y as usize] >> 1;
        let stream = stream.child(u64::from(tile.y) << 32 | u64::from(tile.x));
        let independent = stream.child(!(index << 8 | u64::from(code))).rng();
        Self { reversed_code: Some(code), independent, ..Self::new(stream, index) }
    }

    /// Four values in [0, 1). `x` and `y` are the best stratified pair.
    #[inline(always)]
    pub fn draw(&mut self) -> Vec4 {
        if self.stratified_left == 0 {
            return Vec4::from_array(std::array::from_fn(|_| self.uniform()));
        }
        self.stratified_left -= 1;
        // Each draw visits the points in an order of its own, so that draws are independent (Burley, 2020).
        let orders: u64 = self.scrambles.random();
        let shuffled = owen_scramble_rev(self.reversed_index, orders as u32);
        let [low, high] = &*SOBOL_BY_BYTE;
        let mut point = low[(shuffled >> 24) as usize] ^ high[(shuffled >> 16 & 255) as usize];
        if let Some(code) = self.reversed_code {
            // Likewise the pixels, so that each aligned block keeps a block of shifts.
            point ^= SHIFTS[(owen_scramble_rev(u32::from(code) << 24, (orders >> 32) as u32) >> 24) as usize];
        }
        let [a, b]: [u64; 2] = [self.scrambles.random(), self.scrambles.random()];
        let scramble = [a as u32, (a >> 32) as u32, b as u32, (b >> 32) as u32];
        Vec4::from_array(owen_scramble_int4_rev(point, scramble.into()).reverse_bits().to_f32_norm())
    }

    /// One value in [0, 1) that is not stratified, and leaves the later draws as they are.
    pub fn uniform(&mut self) -> f32 {
        self.independent.random()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sampling::chi_square::assert_counts;

    #[test]
    fn the_first_draws_put_one_sample_in_each_cell() {
        for draw in 0..STRATIFIED_DRAWS {
            let mut cells = [0; 256];
            for index in 0..256 {
                let mut sampler = Sampler::new(Seed::new(7), index);
                let u = (0..=draw).map(|_| sampler.draw()).last().unwrap();
                cells[(u.x * 16.0) as usize * 16 + (u.y * 16.0) as usize] += 1;
            }
            assert_eq!(cells, [1; 256]);
        }
    }

    #[test]
    fn a_pixel_is_stratified_alone_and_with_its_neighbours() {
        let draw = |seed, pixel: UVec2, index| Sampler::for_pixel(Seed::new(seed), pixel, index).draw();
        let mut cells = [0; 64];
        for u in (0..64).map(|index| draw(1, UVec2::new(21, 6), index)) {
            cells[(u.x * 8.0) as usize * 8 + (u.y * 8.0) as usize] += 1;
        }
        assert_eq!(cells, [1; 64]);

        // The area of a quarter disc, from two samples in each of 64 pixels.
        const SEEDS: u64 = 400;
        let exact = std::f32::consts::FRAC_PI_4;
        let error = |seed| {
            let samples =
                (0..128).map(|nth| draw(seed, UVec2::new(8 + nth % 8, nth / 8 % 8), (nth / 64).into()));
            samples.filter(|u| u.x.hypot(u.y) < 1.0).count() as f32 / 128.0 - exact
        };
        let [mean, square] =
            [1, 2].map(|power| (0..SEEDS).map(|seed| error(seed).powi(power)).sum::<f32>() / SEEDS as f32);
        assert!(mean.abs() < 4.0 * (square / SEEDS as f32).sqrt(), "{mean}");
        // Two stratified samples alone would have about four fifths of the variance of independent ones.
        assert!(square < exact * (1.0 - exact) / 128.0 / 3.0, "{square}");
    }

    #[test]
    fn successive_draws_are_independent() {
        const SAMPLES: u64 = 3 * SEQUENCE_LENGTH;
        for first in 0..STRATIFIED_DRAWS as usize + 2 {
            let mut cells = vec![0.0; 400];
            for index in 0..SAMPLES {
                let mut sampler = Sampler::new(Seed::new(index % 1000), index);
                let draws: Vec<_> = (0..first + 2).map(|_| sampler.draw()).collect();
                cells[(draws[first].x * 20.0) as usize * 20 + (draws[first + 1].x * 20.0) as usize] += 1.0;
            }
            assert_counts("pairs of draws", &cells, &[SAMPLES as f64 / 400.0; 400]);
        }
    }
}
