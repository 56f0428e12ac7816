//! Phong's highlight, as Lafortune and Willems (1994) made it reciprocal and kept it from gaining light:
//! (n + 2) / 2π times the nth power of the cosine to the mirror direction.

use std::f32::consts::TAU;

use glam::{Vec2, Vec3};

use crate::math::Frame;
use crate::sampling::warp;

/// The width of the microfacet lobe that is as wide, by which the highlight is classed.
pub(super) fn width(exponent: f32) -> f32 {
    (2.0 * exponent + 1.0).sqrt().recip()
}

fn mirrored(back: Vec3) -> Vec3 {
    Vec3::new(-back.x, -back.y, back.z)
}

/// The BRDF times the cosine, and the density in solid angle with which `sample` picks `next`.
pub(super) fn eval(exponent: f32, back: Vec3, next: Vec3) -> (f32, f32) {
    let power = warp::cosine_power(next.distance_squared(mirrored(back)) / 2.0, exponent) / TAU;
    ((exponent + 2.0) * power * next.z, (exponent + 1.0) * power)
}

/// The result may point below the surface.
pub(super) fn sample(exponent: f32, back: Vec3, u: Vec2) -> Vec3 {
    Frame::around(mirrored(back)).to_world(warp::cosine_power_cone(u, exponent, 1.0))
}
