//! Writes out the half-planes that a file leaves to symmetry.

use crate::error::{Error, Result};
use crate::light::Fan;

/// With their images in the plane at `angle`, which is their first or their last.
pub(super) fn mirrored(fans: Vec<Fan>, angle: f32) -> Vec<Fan> {
    let image = |fan: &Fan| Fan { angle: 2.0 * angle - fan.angle, candela: fan.candela.clone() };
    let images: Vec<Fan> = fans.iter().rev().filter(|fan| fan.angle != angle).map(image).collect();
    if fans[0].angle == angle { [images, fans].concat() } else { [fans, images].concat() }
}

/// C-planes over a full turn, from those of one plane, a quadrant, a half or nearly all of it.
pub(super) fn all_round(mut fans: Vec<Fan>) -> Result<Vec<Fan>> {
    let (first, last) = (fans[0].angle, fans[fans.len() - 1].angle);
    let span = last - first;
    if span == 90.0 {
        return Ok(mirrored(mirrored(fans, last), first + 180.0));
    }
    if span == 180.0 {
        return Ok(mirrored(fans, last));
    }
    if fans.len() > 1 && !(180.0..=360.0).contains(&span) {
        let cause = "the horizontal angles must cover 90, 180 or up to 360 degrees";
        return Err(Error::Invalid(format!("{cause}, and these run from {first} to {last}")));
    }
    if span < 360.0 {
        fans.push(Fan { angle: first + 360.0, ..fans[0].clone() });
    }
    Ok(fans)
}
