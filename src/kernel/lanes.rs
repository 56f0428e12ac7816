//! Eight `f32` values handled at once, with AVX2 or with plain arrays.

use std::ops::{Div, Mul, Sub};

pub(super) const WIDTH: usize = 8;

/// In steps of `f32`. It covers the part of a box test's rounding that grows with distance; padded boxes cover
/// the rest.
pub(super) const LEEWAY: i32 = 16;

/// Eight values in memory, aligned for one vector load.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C, align(32))]
pub(super) struct Row(pub [f32; WIDTH]);

/// What the processor offers. Only `detect` makes the AVX2 value, so holding one proves that it is there.
#[derive(Clone, Copy, Debug)]
pub(super) struct InstructionSet {
    avx2: bool,
}

impl InstructionSet {
    #[cfg(test)]
    pub const PORTABLE: Self = Self { avx2: false };

    pub fn detect() -> Self {
        #[cfg(target_arch = "x86_64")]
        let avx2 = is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("fma")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("popcnt");
        #[cfg(not(target_arch = "x86_64"))]
        let avx2 = false;
        Self { avx2 }
    }

    #[cfg_attr(not(target_arch = "x86_64"), expect(dead_code))]
    pub fn has_avx2(self) -> bool {
        self.avx2
    }
}

/// Comparisons give one bit a lane, and are false for NaN.
pub(super) trait Lanes: Copy + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self> {
    fn splat(value: f32) -> Self;
    fn load(row: &Row) -> Self;
    fn store(self) -> Row;
    /// `self * factor + term`, fused or not.
    fn mul_add(self, factor: Self, term: Self) -> Self;
    fn min(self, other: Self) -> Self;
    fn max(self, other: Self) -> Self;
    fn abs(self) -> Self;
    fn le(self, other: Self) -> u32;
    fn lt(self, other: Self) -> u32;
    /// By their bits as whole numbers, which is quicker, and wrong only between two negative values.
    fn min_by_bits(self, other: Self) -> Self;
    fn max_by_bits(self, other: Self) -> Self;
    /// Whether `self`, which is positive, is less than `LEEWAY` steps above `other`.
    fn nearly_below(self, other: Self) -> u32;
    /// Of the lanes that are `nearly_below` `far`, the one with the least value, to within 8 steps.
    fn least_of(self, far: Self) -> usize;
    /// The lanes of `mask`, the last first, and then anything.
    fn pack<T: Word>(lanes: &[T; WIDTH], mask: u32) -> [T; WIDTH];
}

/// Four bytes, of which any value is valid.
pub(super) trait Word: Copy {}
impl Word for f32 {}

/// For each mask, its lanes from the last to the first.
static PACKINGS: [[u8; WIDTH]; 256] = {
    let (mut packings, mut mask) = ([[0; WIDTH]; 256], 0usize);
    while mask < 256 {
        let (mut left, mut place) = (mask, 0);
        while left != 0 {
            packings[mask][place] = left.ilog2() as u8;
            (left, place) = (left ^ 1 << left.ilog2(), place + 1);
        }
        mask += 1;
    }
    packings
};

/// Plain loops, which the compiler turns into the target's baseline vectors (SSE2, NEON).
#[derive(Clone, Copy)]
pub(super) struct Portable([f32; WIDTH]);

impl Portable {
    #[inline(always)]
    fn zip(self, other: Self, operation: impl Fn(f32, f32) -> f32) -> Self {
        Self(std::array::from_fn(|lane| operation(self.0[lane], other.0[lane])))
    }

    #[inline(always)]
    fn compare(self, other: Self, holds: impl Fn(f32, f32) -> bool) -> u32 {
        (0..WIDTH).fold(0, |mask, lane| mask | u32::from(holds(self.0[lane], other.0[lane])) << lane)
    }
}

#[inline(always)]
fn bits(value: f32) -> i32 {
    value.to_bits().cast_signed()
}

macro_rules! operator {
    ($lanes:ty, $name:ident, $method:ident, |$a:ident, $b:ident| $body:expr) => {
        impl $name for $lanes {
            type Output = Self;
            #[inline(always)]
            fn $method(self, $b: Self) -> Self {
                let $a = self;
                $body
            }
        }
    };
}

operator!(Portable, Sub, sub, |a, b| a.zip(b, f32::sub));
operator!(Portable, Mul, mul, |a, b| a.zip(b, f32::mul));
operator!(Portable, Div, div, |a, b| a.zip(b, f32::div));

impl Lanes for Portable {
    #[inline(always)]
    fn splat(value: f32) -> Self {
        Self([value; WIDTH])
    }
    #[inline(always)]
    fn load(row: &Row) -> Self {
        Self(row.0)
    }
    #[inline(always)]
    fn store(self) -> Row {
        Row(self.0)
    }
    #[inline(always)]
    fn mul_add(self, factor: Self, term: Self) -> Self {
        (self * factor).zip(term, |a, b| a + b)
    }
    #[inline(always)]
    fn min(self, other: Self) -> Self {
        self.zip(other, |a, b| if a < b { a } else { b })
    }
    #[inline(always)]
    fn max(self, other: Self) -> Self {
        self.zip(other, |a, b| if a > b { a } else { b })
    }
    #[inline(always)]
    fn abs(self) -> Self {
        Self(self.0.map(f32::abs))
    }
    #[inline(always)]
    fn le(self, other: Self) -> u32 {
        self.compare(other, |a, b| a <= b)
    }
    #[inline(always)]
    fn lt(self, other: Self) -> u32 {
        self.compare(other, |a, b| a < b)
    }
    #[inline(always)]
    fn min_by_bits(self, other: Self) -> Self {
        self.zip(other, |a, b| if bits(a) < bits(b) { a } else { b })
    }
    #[inline(always)]
    fn max_by_bits(self, other: Self) -> Self {
        self.zip(other, |a, b| if bits(a) > bits(b) { a } else { b })
    }
    #[inline(always)]
    fn nearly_below(self, other: Self) -> u32 {
        self.compare(other, |a, b| bits(a) - LEEWAY < bits(b))
    }
    #[inline(always)]
    fn least_of(self, far: Self) -> usize {
        let mask = self.nearly_below(far);
        let key =
            |lane: usize| if mask >> lane & 1 == 1 { self.0[lane].to_bits() & !7 | lane as u32 } else { !0 };
        (0..WIDTH).map(key).fold(!0, u32::min) as usize % WIDTH
    }
    #[inline(always)]
    fn pack<T: Word>(lanes: &[T; WIDTH], mask: u32) -> [T; WIDTH] {
        PACKINGS[mask as usize % 256].map(|lane| lanes[usize::from(lane) % WIDTH])
    }
}

#[cfg(target_arch = "x86_64")]
pub(super) use avx2::Avx2;

/// SAFETY, for every block here: `Avx2` is named in one place only, a function that is called after
/// `InstructionSet` found AVX2 and FMA. `Row` has the size and alignment of the loads and stores.
#[cfg(target_arch = "x86_64")]
mod avx2 {
    use std::arch::x86_64::*;

    use super::{Div, LEEWAY, Lanes, Mul, PACKINGS, Row, Sub, WIDTH, Word};

    #[derive(Clone, Copy)]
    pub(in crate::kernel) struct Avx2(__m256);

    impl Avx2 {
        #[inline(always)]
        fn bits(self) -> __m256i {
            unsafe { _mm256_castps_si256(self.0) }
        }
    }

    operator!(Avx2, Sub, sub, |a, b| Self(unsafe { _mm256_sub_ps(a.0, b.0) }));
    operator!(Avx2, Mul, mul, |a, b| Self(unsafe { _mm256_mul_ps(a.0, b.0) }));
    operator!(Avx2, Div, div, |a, b| Self(unsafe { _mm256_div_ps(a.0, b.0) }));

    impl Lanes for Avx2 {
        #[inline(always)]
        fn splat(value: f32) -> Self {
            Self(unsafe { _mm256_set1_ps(value) })
        }
        #[inline(always)]
        fn load(row: &Row) -> Self {
            Self(unsafe { _mm256_load_ps(row.0.as_ptr()) })
        }
        #[inline(always)]
        fn store(self) -> Row {
            let mut row = Row::default();
            unsafe { _mm256_store_ps(row.0.as_mut_ptr(), self.0) };
            row
        }
        #[inline(always)]
        fn mul_add(self, factor: Self, term: Self) -> Self {
            Self(unsafe { _mm256_fmadd_ps(self.0, factor.0, term.0) })
        }
        #[inline(always)]
        fn min(self, other: Self) -> Self {
            Self(unsafe { _mm256_min_ps(self.0, other.0) })
        }
        #[inline(always)]
        fn max(self, other: Self) -> Self {
            Self(unsafe { _mm256_max_ps(self.0, other.0) })
        }
        #[inline(always)]
        fn abs(self) -> Self {
            Self(unsafe { _mm256_andnot_ps(_mm256_set1_ps(-0.0), self.0) })
        }
        #[inline(always)]
        fn le(self, other: Self) -> u32 {
            unsafe { _mm256_movemask_ps(_mm256_cmp_ps::<_CMP_LE_OQ>(self.0, other.0)) as u32 }
        }
        #[inline(always)]
        fn lt(self, other: Self) -> u32 {
            unsafe { _mm256_movemask_ps(_mm256_cmp_ps::<_CMP_LT_OQ>(self.0, other.0)) as u32 }
        }
        #[inline(always)]
        fn min_by_bits(self, other: Self) -> Self {
            Self(unsafe { _mm256_castsi256_ps(_mm256_min_epi32(self.bits(), other.bits())) })
        }
        #[inline(always)]
        fn max_by_bits(self, other: Self) -> Self {
            Self(unsafe { _mm256_castsi256_ps(_mm256_max_epi32(self.bits(), other.bits())) })
        }
        #[inline(always)]
        fn nearly_below(self, other: Self) -> u32 {
            unsafe {
                let lowered = _mm256_sub_epi32(self.bits(), _mm256_set1_epi32(LEEWAY));
                _mm256_movemask_ps(_mm256_castsi256_ps(_mm256_cmpgt_epi32(other.bits(), lowered))) as u32
            }
        }
        #[inline(always)]
        fn least_of(self, far: Self) -> usize {
            unsafe {
                // The lane takes the place of the last three bits.
                let keys = _mm256_andnot_si256(_mm256_set1_epi32(7), self.bits());
                let keys = _mm256_or_si256(keys, _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7));
                let lowered = _mm256_sub_epi32(self.bits(), _mm256_set1_epi32(LEEWAY - 1));
                let keys = _mm256_or_si256(keys, _mm256_cmpgt_epi32(lowered, far.bits()));
                let least = _mm_min_epu32(_mm256_castsi256_si128(keys), _mm256_extracti128_si256::<1>(keys));
                let least = _mm_min_epu32(least, _mm_shuffle_epi32::<0b0100_1110>(least));
                let least = _mm_min_epu32(least, _mm_shuffle_epi32::<0b1011_0001>(least));
                _mm_cvtsi128_si32(least) as usize % WIDTH
            }
        }
        #[inline(always)]
        fn pack<T: Word>(lanes: &[T; WIDTH], mask: u32) -> [T; WIDTH] {
            unsafe {
                let order =
                    _mm256_cvtepu8_epi32(_mm_loadl_epi64(PACKINGS[mask as usize % 256].as_ptr().cast()));
                let packed = _mm256_permutevar8x32_ps(_mm256_loadu_ps(lanes.as_ptr().cast()), order);
                std::mem::transmute_copy(&packed)
            }
        }
    }
}
