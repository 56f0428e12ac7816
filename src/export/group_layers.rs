//! The layers of an EXR file that hold its light groups, as `light.NAME.R` and so on.

use std::collections::BTreeMap;
use std::path::Path;

use exr::prelude::{AnyChannel, FlatSamples, Text};
use glam::Vec4;

use crate::error::{Error, Result, require, unknown};
use crate::import;
use crate::math::{Rgb, require_light};

const PREFIX: &str = "light.";
const COLORS: [&str; 3] = [".R", ".G", ".B"];

/// In bytes. EXR allows a channel's name 255.
const MAX_NAME: usize = 240;

pub(super) fn channels<'a>(
    group: &'a str,
    pixels: &'a [Rgb],
) -> impl Iterator<Item = AnyChannel<FlatSamples>> + 'a {
    let group = group[..group.floor_char_boundary(MAX_NAME)].replace('\0', " ");
    COLORS.into_iter().enumerate().map(move |(index, color)| {
        let name = Text::from_slice_unchecked(format!("{PREFIX}{group}{color}").as_bytes());
        AnyChannel::new(name, FlatSamples::F32(pixels.iter().map(|pixel| pixel[index]).collect()))
    })
}

/// The size of the picture at `path`, and the sum of its groups with these `factors`, with its alpha.
pub(super) fn mix(path: &Path, factors: &[(String, [f32; 3])]) -> Result<([u32; 2], Vec<Vec4>)> {
    let file = import::exr_layer(path)?;
    let mut layers = BTreeMap::new();
    for channel in file.iter().flat_map(|file| &file.channel_data.list) {
        let name = str::from_utf8(channel.name.as_slice()).ok().and_then(|name| name.strip_prefix(PREFIX));
        let of_color = |(index, color): (usize, &&str)| Some((name?.strip_suffix(color)?, index));
        layers.extend(COLORS.iter().enumerate().find_map(of_color).map(|key| (key, &channel.sample_data)));
    }
    let Some(file) = file.as_ref().filter(|_| !layers.is_empty()) else {
        return Err(Error::input(
            path,
            None,
            "it has no light groups to mix; write it with `render --layers -o NAME.exr`",
        ));
    };
    let names = || layers.keys().filter(|(_, color)| *color == 0).map(|&(name, _)| name);
    for (name, factor) in factors {
        require(names().any(|own| own == name), &unknown("light group", name, names()))?;
        require_light((*factor).into(), "the factor of a light group")?;
    }
    let mut pixels = vec![Vec4::W; file.size.area()];
    for alpha in file.channel_data.list.iter().filter(|channel| channel.name.eq("A")) {
        pixels.iter_mut().zip(alpha.sample_data.values_as_f32()).for_each(|(pixel, value)| pixel.w = value);
    }
    for (&(name, color), samples) in &layers {
        let factor: f32 =
            factors.iter().filter(|(own, _)| own == name).map(|(_, factor)| factor[color]).product();
        pixels
            .iter_mut()
            .zip(samples.values_as_f32())
            .for_each(|(pixel, value)| pixel[color] += factor * value);
    }
    Ok(([file.size.x() as u32, file.size.y() as u32], pixels))
}
