//! Turns premultiplied radiance into the straight alpha of a PNG file.

use image::{RgbImage, RgbaImage};
use rayon::prelude::*;

use crate::math::Rgb;

/// `show` grades the colours. It gets them with the alpha divided out, or else every outline would be dark.
pub(super) fn shown(
    pixels: &[[f32; 3]],
    alpha: &[f32],
    [width, height]: [u32; 2],
    show: impl FnOnce(&[[f32; 3]]) -> RgbImage,
) -> RgbaImage {
    let colors = show(&unpremultiplied(pixels, alpha, width as usize));
    RgbaImage::from_fn(width, height, |x, y| {
        let ([red, green, blue], alpha) = (colors[(x, y)].0, alpha[y as usize * width as usize + x as usize]);
        [red, green, blue, (alpha * 255.0 + 0.5) as u8].into()
    })
}

/// An empty pixel takes the colour beside it, since whatever filters the picture would mix black into the outline.
fn unpremultiplied(pixels: &[[f32; 3]], alpha: &[f32], width: usize) -> Vec<[f32; 3]> {
    let near = |middle: usize, end: usize| middle.saturating_sub(1)..end.min(middle + 2);
    let color = |index: usize| {
        if alpha[index] > 0.0 {
            return Rgb::from(pixels[index]) / alpha[index];
        }
        let around = near(index / width, pixels.len() / width)
            .flat_map(|y| near(index % width, width).map(move |x| y * width + x));
        let (light, cover) = around
            .fold((Rgb::ZERO, 0.0), |(light, cover), at| (light + Rgb::from(pixels[at]), cover + alpha[at]));
        if cover > 0.0 { light / cover } else { Rgb::ZERO }
    };
    (0..pixels.len()).into_par_iter().map(|index| color(index).into()).collect()
}
