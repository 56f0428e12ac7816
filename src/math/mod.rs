//! Small value types that every other module uses.

mod arctangent;
mod bounds;
mod color;
mod decibels;
mod frame;
mod lu;
mod plane;
pub(crate) mod spectrum;

pub(crate) use arctangent::atan2;
pub(crate) use bounds::{Aabb, Ball};
pub(crate) use color::{
    Rgb, is_from_zero_to, luminance, require_light, srgb_decode, srgb_encode, with_every_channel,
};
pub(crate) use decibels::{decibels, from_decibels, psnr};
pub(crate) use frame::Frame;
pub(crate) use lu::{Lu, add_product};
pub(crate) use plane::Plane;

/// The largest relative error of one `f32` operation.
pub(crate) const ROUNDOFF: f32 = f32::EPSILON / 2.0;

/// The largest `f32` below 1.
pub(crate) const BELOW_ONE: f32 = 1.0 - ROUNDOFF;

/// The value that `fraction` of `values` lie below. Reorders them; `None` if there are none.
pub(crate) fn quantile<T: Copy + Into<f64>>(values: &mut [T], fraction: f32) -> Option<T> {
    let last = values.len().checked_sub(1)?;
    let rank = ((values.len() as f32 * fraction) as usize).min(last);
    Some(*values.select_nth_unstable_by(rank, |a, b| (*a).into().total_cmp(&(*b).into())).1)
}

/// Of values with weights. Where half of the weight ends between two values, it is their mean.
pub(crate) fn median(mut values: Vec<(f64, f64)>) -> f64 {
    values.sort_by(|a, b| a.0.total_cmp(&b.0));
    let half = values.iter().map(|own| own.1).sum::<f64>() / 2.0;
    let reaching = |mut left: f64| {
        let found = values.iter().find(|own| {
            left -= own.1;
            left <= 0.0
        });
        found.map_or(0.0, |own| own.0)
    };
    reaching(half * (1.0 - 1e-9)).midpoint(reaching(half * (1.0 + 1e-9)))
}

/// Rises smoothly from 0 at `low` to 1 at `high`; a step if they are equal.
pub(crate) fn smoothstep(low: f32, high: f32, x: f32) -> f32 {
    if x >= high {
        return 1.0;
    }
    let t = ((x - low) / (high - low)).max(0.0);
    t * t * (3.0 - 2.0 * t)
}

/// Refuses a position that is not a number, or so far away that squared distances would overflow.
pub(crate) fn require_place(position: glam::DVec3) -> crate::error::Result<()> {
    let in_range = position.abs().cmple(glam::DVec3::splat(1e12)).all();
    crate::error::require(in_range, "a coordinate must be a number from -1e12 to 1e12")
}

/// Moves the items that `is_low` to the front, and counts them.
pub(crate) fn partition<T>(items: &mut [T], is_low: impl Fn(&T) -> bool) -> usize {
    let mut low = 0;
    for index in 0..items.len() {
        let moves = is_low(&items[index]);
        items.swap(low, index);
        low += usize::from(moves);
    }
    low
}
