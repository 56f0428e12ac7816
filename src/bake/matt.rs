//! Approximates any material by a diffuse one, since a baked texture looks the same from every side.

use std::f32::consts::FRAC_1_SQRT_2;

use crate::geometry::SurfacePoint;
use crate::math::{Frame, Rgb, luminance};
use crate::world::Object;

/// What each surface of solid glass hides of the things behind it.
const GLASS_OPACITY: f32 = 0.2;

/// The reflectance and the opacity of a matt surface that sends out about as much light.
pub(super) fn as_matt(Object { material, geometry, .. }: &Object, point: &SurfacePoint) -> (Rgb, f32) {
    // Half of the light on a surface comes from within 45 degrees of its normal, so that stands for all directions.
    let frame = Frame::around(point.shading_normal);
    let slant = (frame.z + frame.x) * FRAC_1_SQRT_2;
    let bsdf = material.bsdf(geometry, point, -slant);
    // The lightmap's irradiance has allowed for the slope of the surface already.
    let intake = bsdf.intake_up_to(1.0, slant) * (slant.dot(point.normal) / FRAC_1_SQRT_2).max(1.0);
    let (diffuse, gloss) = (bsdf.diffuse() * intake.min(2.0), (bsdf.tint() - 0.01).max(Rgb::ZERO));
    let reflectance = (diffuse + gloss).min(Rgb::ONE);
    let (reflectance, solid) = match bsdf.transmits() {
        // A viewer cannot blur what lies behind a sheet, so that shows through as brightly as the sheet would glow.
        true if bsdf.diffused() != Rgb::ZERO => {
            let solid = (1.0 - luminance(bsdf.diffused())).max(GLASS_OPACITY);
            (((reflectance - bsdf.diffused()) / solid).clamp(Rgb::ZERO, Rgb::ONE), solid)
        }
        true => {
            (reflectance, (luminance(diffuse) / luminance(reflectance).max(1e-6)).clamp(GLASS_OPACITY, 1.0))
        }
        false => (reflectance, 1.0),
    };
    if !material.has_holes() {
        return (reflectance, solid);
    }
    let passed = material.passed(geometry, point, point.shading_normal);
    // A viewer cannot tint what lies behind, so a tinted pane wears the colour itself.
    let hue = if material.tints() { passed / passed.max_element().max(1e-6) } else { Rgb::ONE };
    (reflectance * hue, solid * (1.0 - luminance(passed)))
}
