//! Maps from the unit square, each beside its density. Directions are in a frame whose axis is z.

use std::f32::consts::{FRAC_1_PI, FRAC_PI_4, TAU};

use glam::{Vec2, Vec3};

use crate::math::BELOW_ONE;

/// Uniform on the unit disc, by the concentric map, which keeps strata compact.
#[inline]
pub(crate) fn disc(u: Vec2) -> Vec2 {
    let square = 2.0 * u - 1.0;
    let wide = square.x.abs() > square.y.abs();
    let (radius, other) = if wide { (square.x, square.y) } else { (square.y, square.x) };
    if radius == 0.0 {
        return Vec2::ZERO;
    }
    // Within 45 degrees these series are as exact as f32, and much cheaper than a call to libm.
    let angle = FRAC_PI_4 * other / radius;
    let a2 = angle * angle;
    let sin = angle * (1.0 + a2 * (-1.0 / 6.0 + a2 * (1.0 / 120.0 + a2 * (-1.0 / 5040.0 + a2 / 362_880.0))));
    let cos = 1.0 + a2 * (-0.5 + a2 * (1.0 / 24.0 + a2 * (-1.0 / 720.0 + a2 / 40_320.0)));
    radius * if wide { Vec2::new(cos, sin) } else { Vec2::new(sin, cos) }
}

#[inline]
pub(crate) fn cosine_hemisphere(u: Vec2) -> Vec3 {
    let point = disc(u);
    // Never quite in the surface's own plane, where rounding would choose the side.
    point.extend((1.0 - point.length_squared()).max(1e-7).sqrt())
}

pub(crate) fn cosine_hemisphere_pdf(cos: f32) -> f32 {
    cos.max(0.0) * FRAC_1_PI
}

/// Uniform within a cone. `height` is 1 − cos of its half-angle, which stays exact for narrow cones.
pub(crate) fn cone(u: Vec2, height: f32) -> Vec3 {
    let point = disc(u);
    let drop = point.length_squared() * height;
    (point * (height * (2.0 - drop)).max(0.0).sqrt()).extend(1.0 - drop)
}

pub(crate) fn cone_pdf(height: f32) -> f32 {
    1.0 / (TAU * height)
}

/// The values from which `sphere` makes `direction`.
pub(crate) fn invert_sphere(direction: Vec3) -> Vec2 {
    let (radius, wide) = ((0.5 - 0.5 * direction.z).max(0.0).sqrt(), direction.x.abs() > direction.y.abs());
    let (long, short) = if wide { (direction.x, direction.y) } else { (direction.y, direction.x) };
    let angle = if long == 0.0 { 0.0 } else { (short / long).atan() };
    let square = radius.copysign(long) * Vec2::new(1.0, angle / FRAC_PI_4);
    0.5 + 0.5 * if wide { square } else { Vec2::new(square.y, square.x) }
}

/// The cosine to this power, from `height` = 1 − cos, which stays exact for a narrow lobe. 0 behind.
pub(crate) fn cosine_power(height: f32, exponent: f32) -> f32 {
    if height < 1.0 { (exponent * (-height).ln_1p()).exp() } else { 0.0 }
}

/// The integral of `cosine_power` over a cone of this `height`.
pub(crate) fn cosine_power_integral(height: f32, exponent: f32) -> f32 {
    -TAU * ((exponent + 1.0) * (-height.min(1.0)).ln_1p()).exp_m1() / (exponent + 1.0)
}

/// Within a cone of this `height`, with a density that follows `cosine_power`.
pub(crate) fn cosine_power_cone(u: Vec2, exponent: f32, height: f32) -> Vec3 {
    let point = disc(u);
    let share = point.length_squared() * cosine_power_integral(height, exponent) * (exponent + 1.0) / TAU;
    let drop = -((-share.min(BELOW_ONE)).ln_1p() / (exponent + 1.0)).exp_m1();
    (point.normalize_or_zero() * (drop * (2.0 - drop)).sqrt()).extend(1.0 - drop)
}

pub(crate) fn sphere(u: Vec2) -> Vec3 {
    cone(u, 2.0)
}

/// Uniform on a triangle: the weights of its second and third corners.
pub(crate) fn triangle(u: Vec2) -> Vec2 {
    let root = u.x.sqrt();
    Vec2::new(root * (1.0 - u.y), root * u.y)
}

#[cfg(test)]
mod tests {
    use glam::Vec4Swizzles;

    use super::*;
    use crate::sampling::chi_square::{assert_directions, assert_points};

    #[test]
    fn directions_follow_their_densities() {
        assert_directions("cosine", |u| Some(cosine_hemisphere(u.xy())), |w| cosine_hemisphere_pdf(w.z));
        assert_directions("sphere", |u| Some(sphere(u.xy())), |_| cone_pdf(2.0));
        let inside = |w: Vec3| if w.z > 0.75 { cone_pdf(0.25) } else { 0.0 };
        assert_directions("cone", |u| Some(cone(u.xy(), 0.25)), inside);
        for (exponent, height) in [(0.0, 1.0), (3.0, 0.25), (20.0, 1.0)] {
            let power = |w: Vec3| if w.z > 1.0 - height { cosine_power(1.0 - w.z, exponent) } else { 0.0 };
            let pdf = |w| power(w) / cosine_power_integral(height, exponent);
            assert_directions("cosine power", |u| Some(cosine_power_cone(u.xy(), exponent, height)), pdf);
        }
    }

    #[test]
    fn points_follow_their_densities() {
        let in_disc = |p: Vec2| if (2.0 * p - 1.0).length() < 1.0 { 4.0 * FRAC_1_PI } else { 0.0 };
        assert_points("disc", |u| Some((disc(u.xy()) + 1.0) / 2.0), in_disc);
        let in_triangle = |p: Vec2| if p.x + p.y < 1.0 { 2.0 } else { 0.0 };
        assert_points("triangle", |u| Some(triangle(u.xy())), in_triangle);
    }
}
