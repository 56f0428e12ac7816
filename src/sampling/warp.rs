//! Maps from the unit square, each beside its density. Directions are in a frame whose axis is z.

use std::f32::consts::{FRAC_1_PI, FRAC_PI_4, TAU};

use glam::{Vec2, Vec3};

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
    }

    #[test]
    fn points_follow_their_densities() {
        let in_disc = |p: Vec2| if (2.0 * p - 1.0).length() < 1.0 { 4.0 * FRAC_1_PI } else { 0.0 };
        assert_points("disc", |u| Some((disc(u.xy()) + 1.0) / 2.0), in_disc);
        let in_triangle = |p: Vec2| if p.x + p.y < 1.0 { 2.0 } else { 0.0 };
        assert_points("triangle", |u| Some(triangle(u.xy())), in_triangle);
    }
}
