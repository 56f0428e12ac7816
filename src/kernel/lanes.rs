//! Eight `f32` values handled at once, with AVX2 or with plain arrays.

use std::ops::{Div, Mul, Sub};

pub(super) const WIDTH: usize = 8;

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
            && is_x86_feature_detected!("bmi1");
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
}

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
}

#[cfg(target_arch = "x86_64")]
pub(super) use avx2::Avx2;

/// SAFETY, for every block here: `Avx2` is named in one place only, a function that is called after
/// `InstructionSet` found AVX2 and FMA. `Row` has the size and alignment of the loads and stores.
#[cfg(target_arch = "x86_64")]
mod avx2 {
    use std::arch::x86_64::*;

    use super::{Div, Lanes, Mul, Row, Sub};

    #[derive(Clone, Copy)]
    pub(in crate::kernel) struct Avx2(__m256);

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
    }
}
