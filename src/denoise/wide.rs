//! Eight values at a time.

use std::ops::{Add, Div, Mul, Sub};

pub(super) const LANES: usize = 8;

/// Eight values. Plain loops over them compile to vector instructions.
#[derive(Clone, Copy)]
#[repr(align(32))]
pub(super) struct Wide(pub [f32; LANES]);

impl Wide {
    pub const ZERO: Self = Self([0.0; LANES]);

    /// Each lane takes the value `by` lanes on, or zero if there is none.
    #[inline(always)]
    pub fn shifted(self, by: isize) -> Self {
        let [a, b, c, d, e, f, g, h] = self.0;
        Self(match by {
            1 => [b, c, d, e, f, g, h, 0.0],
            -1 => [0.0, a, b, c, d, e, f, g],
            _ => {
                let mut lanes = [0.0; LANES];
                for (to, &value) in (-by..).zip(&self.0) {
                    lanes.get_mut(to as usize).into_iter().for_each(|lane| *lane = value);
                }
                lanes
            }
        })
    }

    #[inline(always)]
    pub fn splat(value: f32) -> Self {
        Self([value; LANES])
    }

    #[inline(always)]
    fn zip(mut self, other: Self, operation: impl Fn(f32, f32) -> f32) -> Self {
        for lane in 0..LANES {
            self.0[lane] = operation(self.0[lane], other.0[lane]);
        }
        self
    }

    /// `least` where the value is NaN.
    #[inline(always)]
    pub fn at_least(self, least: f32) -> Self {
        self.zip(Self::splat(least), |a, b| if a > b { a } else { b })
    }

    #[inline(always)]
    pub fn at_most(self, most: f32) -> Self {
        self.min(Self::splat(most))
    }

    #[inline(always)]
    pub fn min(self, other: Self) -> Self {
        self.zip(other, |a, b| if a < b { a } else { b })
    }

    #[inline(always)]
    pub fn sqrt(self) -> Self {
        self.zip(self, |a, _| a.sqrt())
    }

    /// Within 5%, from its bits. A weight needs no more, and a true root or quotient takes ten times as long.
    #[inline(always)]
    pub fn rough_sqrt(self) -> Self {
        self.zip(self, |a, _| f32::from_bits((a.to_bits() >> 1).wrapping_add(0x1fbd_1df5)))
    }

    /// Likewise within 6%. The value is first brought between 1e-30 and 1e37.
    #[inline(always)]
    pub fn rough_recip(self) -> Self {
        let within = self.at_least(1e-30).at_most(1e37);
        within.zip(within, |a, _| f32::from_bits(0x7ef3_11c7u32.wrapping_sub(a.to_bits())))
    }

    #[inline(always)]
    pub fn squared(self) -> Self {
        self * self
    }
}

macro_rules! operator {
    ($name:ident, $method:ident) => {
        impl $name for Wide {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                self.zip(other, f32::$method)
            }
        }

        impl $name<f32> for Wide {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: f32) -> Self {
                self.zip(Self::splat(other), f32::$method)
            }
        }
    };
}

operator!(Add, add);
operator!(Sub, sub);
operator!(Mul, mul);
operator!(Div, div);

/// Eight vectors or colours.
#[derive(Clone, Copy)]
pub(super) struct Wide3(pub [Wide; 3]);

impl Wide3 {
    #[inline(always)]
    pub fn minus(self, Self([x, y, z]): Self) -> Self {
        Self([self.0[0] - x, self.0[1] - y, self.0[2] - z])
    }

    #[inline(always)]
    pub fn times(self, factor: Wide) -> Self {
        Self([self.0[0] * factor, self.0[1] * factor, self.0[2] * factor])
    }

    #[inline(always)]
    pub fn plus(self, Self([x, y, z]): Self) -> Self {
        Self([self.0[0] + x, self.0[1] + y, self.0[2] + z])
    }

    #[inline(always)]
    pub fn dot(self, Self([x, y, z]): Self) -> Wide {
        self.0[0] * x + self.0[1] * y + self.0[2] * z
    }

    #[inline(always)]
    pub fn length_squared(self) -> Wide {
        self.dot(self)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rough_roots_and_reciprocals_are_as_near_as_they_say() {
        for step in -3000..3600 {
            let value = 10f32.powf(step as f32 / 100.0);
            let [root, recip] = [Wide::rough_sqrt, Wide::rough_recip].map(|of| of(Wide::splat(value)).0[0]);
            assert!(
                (root / value.sqrt() - 1.0).abs() < 0.05 && (recip * value - 1.0).abs() < 0.06,
                "{value}"
            );
        }
    }
}
