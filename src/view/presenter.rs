//! Mixes the layers into frames for the pages. It keeps off the thread pool, which the engine fills.
//!
//! A frame is the length of a JSON header in four bytes, least first, then that header, then a JPEG or a PNG file.

use std::sync::Arc;
use std::time::Duration;

use glam::{UVec2, Vec2};
use image::RgbImage;
use image::codecs::jpeg::JpegEncoder;
use image::codecs::png::{CompressionType, FilterType, PngEncoder};
use serde_json::{Value, json};

use super::edits::Edits;
use super::hub::{Hub, JointPicture, LayerPicture, Pictures, Shared, Wish};
use crate::camera::Grade;
use crate::chart::{Scale, significant};
use crate::math::{Rgb, luminance, psnr};

/// A picture that has stood still for this long is sent again without loss.
const SETTLED: Duration = Duration::from_millis(400);

pub(super) fn run(hub: &Hub) {
    let (mut shown, mut is_lossless): (Option<(Arc<Pictures>, Wish)>, _) = (None, true);
    loop {
        let is_on_show = |shared: &Shared| match (&shown, &shared.pictures) {
            (Some((pictures, wish)), Some(newest)) => {
                Arc::ptr_eq(pictures, newest)
                    && (&wish.edits, wish.showing) == (&shared.wish.edits, shared.wish.showing)
                    // A wish that changes nothing, such as that of a second tab, is answered too.
                    && (wish.serial == shared.wish.serial || !is_current(newest, &shared.wish))
            }
            (_, newest) => newest.is_none(),
        };
        let Some(shared) =
            hub.wait(if is_lossless { Duration::from_secs(3600) } else { SETTLED }, is_on_show)
        else {
            return;
        };
        let has_settled = is_on_show(&shared);
        let (Some(pictures), wish) = (shared.pictures.clone(), shared.wish.clone()) else { continue };
        drop(shared);
        if !(has_settled && is_lossless) {
            hub.frames.send_replace(Some(Arc::new(frame(&pictures, &wish, has_settled))));
        }
        (is_lossless, shown) = (has_settled || !pictures.is_finished, Some((pictures, wish)));
    }
}

fn is_current(pictures: &Pictures, wish: &Wish) -> bool {
    wish.has_the_light_of(&pictures.wish)
        && (&wish.viewpoint, wish.size) == (&pictures.wish.viewpoint, pictures.wish.size)
}

fn frame(pictures: &Pictures, wish: &Wish, is_lossless: bool) -> Vec<u8> {
    let (edits, showing) = (&wish.edits, pictures.wish.showing);
    let shown = shown(pictures, edits);
    let size = pictures.layers.iter().chain(shown.iter().map(|own| own.0)).map(|layer| layer.size).max();
    let size = size.unwrap_or(pictures.size);
    let mut pixels = mix(shown.iter().copied(), size);
    if let Some(wipe) = wish.showing.wipe.filter(|_| showing.wipe.is_some()) {
        let pure = mix(
            pictures.layers.iter().filter(|own| own.is_wiped).map(|own| (own, edits.gain(&own.key))),
            size,
        );
        let (width, first) = (size[0] as usize, (wipe * size[0] as f32) as usize);
        pixels
            .chunks_mut(width)
            .zip(pure.chunks(width))
            .for_each(|(row, pure)| row[first..].copy_from_slice(&pure[first..]));
    }
    let is_current = is_current(pictures, wish);
    // Layers of lux can only be shown in false colour, and those of radiance never as lux.
    let quantity = if wish.showing.shows_lux() == showing.shows_lux() {
        wish.showing.false_color
    } else {
        showing.false_color
    };
    let presentation = edits.presentation(pictures.presentation, pictures.stops);
    let mut image = RgbImage::new(size[0], size[1]);
    let legend = match quantity {
        Some(_) => in_false_color(&pixels, &mut image, if showing.shows_lux() { "lx" } else { "cd/m²" }),
        None => {
            let grade = Grade::new(&presentation, presentation.exposure.unwrap_or(0.0));
            let levels =
                |pixel: &Rgb| grade.shown(*pixel).to_array().map(|level| (level * 255.0 + 0.5) as u8);
            image.pixels_mut().zip(&pixels).for_each(|(shown, pixel)| shown.0 = levels(pixel));
            Value::Null
        }
    };
    let noise = noise_of(&shown).map(|square| significant(psnr(square), 3));
    let header = json!({
        "serial": if is_current { wish.serial } else { pictures.wish.serial },
        "size": size,
        "aspect": f64::from(pictures.size[0]) / f64::from(pictures.size[1]),
        "noise": noise,
        "exposure": presentation.exposure,
        "legend": legend,
        "is_final": is_lossless && is_current,
    })
    .to_string();
    let mut bytes = [&(header.len() as u32).to_le_bytes(), header.as_bytes()].concat();
    // An image cannot fail to go into memory.
    drop(match is_lossless {
        true => image.write_with_encoder(PngEncoder::new_with_quality(
            &mut bytes,
            CompressionType::Fast,
            FilterType::Sub,
        )),
        false => image.write_with_encoder(JpegEncoder::new_with_quality(&mut bytes, 90)),
    });
    bytes
}

/// The pictures that make up a frame, each with its gain: the lit groups, or their joint picture while that is cleaner.
fn shown<'a>(pictures: &'a Pictures, edits: &Edits) -> Vec<(&'a LayerPicture, Rgb)> {
    let groups = pictures.layers.iter().filter(|own| !own.is_wiped).map(|own| (own, edits.gain(&own.key)));
    let groups = Vec::from_iter(groups.filter(|&(_, gain)| gain != Rgb::ZERO));
    let is_cleaner = |joint: &&JointPicture| {
        noise_of(&groups).is_none_or(|noise| joint.picture.noise.is_some_and(|own| own < noise))
    };
    let joint = pictures.joint.as_ref().filter(|own| own.dimmers == edits.dimmers && !pictures.is_finished);
    joint.filter(is_cleaner).map(|joint| vec![(&joint.picture, Rgb::ONE)]).unwrap_or(groups)
}

/// `None` if any is a preview.
fn noise_of(layers: &[(&LayerPicture, Rgb)]) -> Option<f64> {
    layers.iter().map(|(layer, _)| layer.noise).sum()
}

/// The sum of some layers, each with its gain. Smaller ones are stretched to `size`.
pub(super) fn mix<'a>(layers: impl Iterator<Item = (&'a LayerPicture, Rgb)>, size: [u32; 2]) -> Vec<Rgb> {
    let mut sum = vec![Rgb::ZERO; size[0] as usize * size[1] as usize];
    for (layer, gain) in layers.filter(|(_, gain)| *gain != Rgb::ZERO) {
        if layer.size == size {
            sum.iter_mut().zip(layer.pixels.iter()).for_each(|(sum, own)| *sum += gain * own);
            continue;
        }
        let (own, last) = (UVec2::from(layer.size), UVec2::from(layer.size) - 1);
        let scale = own.as_vec2() / UVec2::from(size).as_vec2();
        for (index, sum) in (0..).zip(&mut sum) {
            let place = ((UVec2::new(index % size[0], index / size[0]).as_vec2() + 0.5) * scale - 0.5)
                .max(Vec2::ZERO);
            let (low, high, part) =
                (place.as_uvec2().min(last), (place.as_uvec2() + 1).min(last), place.fract());
            let row = |y: u32| {
                layer.pixels[(y * own.x + low.x) as usize]
                    .lerp(layer.pixels[(y * own.x + high.x) as usize], part.x)
            };
            *sum += gain * row(low.y).lerp(row(high.y), part.y);
        }
    }
    sum
}

/// Returns the legend.
fn in_false_color(pixels: &[Rgb], image: &mut RgbImage, unit: &str) -> Value {
    let some: Vec<f64> =
        pixels.iter().step_by(pixels.len().div_ceil(4093)).map(|&pixel| luminance(pixel).into()).collect();
    let scale = Scale::new(&[], &some, 0.01);
    let colors = Vec::from_iter((0..=scale.levels.len()).map(|band| scale.color(band)));
    image
        .pixels_mut()
        .zip(pixels)
        .for_each(|(shown, &pixel)| shown.0 = colors[scale.band(luminance(pixel).into())]);
    json!({ "unit": unit, "levels": scale.levels, "colors": colors })
}
