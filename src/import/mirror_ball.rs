//! Unwraps a photograph of a mirror ball into a map of longitude by latitude.
//!
//! The camera stood on +z with +y up. So the middle of the ball shows +z, its rim −z, and its right side +x.

use std::f32::consts::{PI, TAU};

use glam::{UVec2, Vec2, Vec4};
use rayon::prelude::*;

use crate::error::{Error, Result, require};
use crate::texture::{Image, Wrap};

const WIDEST_MAP: u32 = 2048;
const TABLE_STEPS: usize = 4096;

/// `crop` is the pixels that lie left of the ball, above it, right of it and below it. `field_of_view` is 360
/// degrees less the angle that the ball covered, since it hides that much from a camera close by.
pub(super) fn unwrap(photograph: &Image, crop: [u32; 4], field_of_view: f32) -> Result<Image> {
    require(
        (200.0..=360.0).contains(&field_of_view),
        "a mirror ball's `fov` must be from 200 to 360 degrees",
    )?;
    let (size, start) = (UVec2::from(photograph.size).as_vec2(), UVec2::new(crop[0], crop[1]).as_vec2());
    let diameter = size - start - UVec2::new(crop[2], crop[3]).as_vec2();
    require(diameter.min_element() >= 2.0, "the `crop` leaves nothing of the photograph")?;
    require(
        diameter.max_element() <= 1.1 * diameter.min_element(),
        &format!(
            "a mirror ball must fill a square, and this is {} by {}: give its `crop`",
            diameter.x, diameter.y
        ),
    )?;

    // The rim's own pixels hold some of the background.
    let (middle, radius) =
        ((start + diameter / 2.0) / size, (diameter / 2.0 - 1.0).max(Vec2::splat(0.5)) / size);
    let (inset, half_angle) = (diameter / 2.0 / size / radius, (180.0 - field_of_view / 2.0).to_radians());
    let reaches: Vec<f32> = (0..=TABLE_STEPS)
        .map(|step| reach(2.0 * (step as f32 / TABLE_STEPS as f32).asin(), half_angle))
        .collect();
    let look = |(sin, cos): (f32, f32), (x, ahead): (f32, f32)| {
        let step = ((1.0 + sin * ahead) / 2.0).clamp(0.0, 1.0).sqrt() * TABLE_STEPS as f32;
        let below = (step as usize).min(TABLE_STEPS - 1);
        let reach = reaches[below] + (reaches[below + 1] - reaches[below]) * (step - below as f32);
        let offset =
            (Vec2::new(sin * x, -cos).normalize_or(Vec2::NEG_Y) * reach * inset).clamp_length_max(1.0);
        photograph.bilinear(middle + offset * radius, [Wrap::Clamp; 2])
    };

    // The middle of the ball is its finest part: a turn there would take this many pixels.
    let finest = PI / 2.0 * diameter.max_element();
    let width = (finest as u32).next_power_of_two().clamp(64, WIDEST_MAP);
    let looks = ((finest / width as f32) as u32).clamp(2, 4);
    let angle = |step: u32| TAU * (step as f32 + 0.5) / (width * looks) as f32;
    let latitudes: Vec<_> = (0..width / 2 * looks).map(|step| angle(step).sin_cos()).collect();
    let longitudes: Vec<_> = (0..width * looks).map(|step| (angle(step) - PI).sin_cos()).collect();
    let row = |down: &[(f32, f32)]| -> Vec<Vec4> {
        let texel = |across: &[(f32, f32)]| {
            let all = down
                .iter()
                .flat_map(|&latitude| across.iter().map(move |&longitude| look(latitude, longitude)));
            all.sum::<Vec4>() / (looks * looks) as f32
        };
        longitudes.chunks(looks as usize).map(texel).collect()
    };
    let texels = latitudes.par_chunks(looks as usize).flat_map_iter(row).collect();
    Image::of_floats([width, width / 2], texels)
        .ok_or_else(|| Error::Invalid("the photograph has no pixels".into()))
}

/// How far from its middle, as a share of its radius, a ball that covers twice `half_angle` shows what lies at
/// `angle` from the camera. What it hides takes the colour of the rim.
fn reach(angle: f32, half_angle: f32) -> f32 {
    if half_angle < 1e-4 {
        return (angle / 2.0).sin();
    }
    // The ray leaves the axis by γ and meets the ball at i from its normal: sin γ = sin i sin β, and the angle is 2i − γ.
    let improved =
        |off_axis: f32, _| (((angle + off_axis) / 2.0).min(PI / 2.0).sin() * half_angle.sin()).asin();
    (0..24).fold(0.0, improved).tan() / half_angle.tan()
}
