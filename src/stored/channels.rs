//! A film's sums as named planes of numbers, and back.

use exr::meta::attribute::{ChannelDescription, SampleType};
use exr::prelude::{AnyChannel, FlatSamples, Text};
use twox_hash::XxHash3_128;

use crate::film::{Film, Layer, Pixel, Sum};

pub(super) type Channel = AnyChannel<FlatSamples>;

/// It keeps a viewer from taking sums for the layers of a picture, some of which have the same names.
const PREFIX: &str = "film.";

pub(super) const STRIP_PREFIX: &str = "strip.";

/// More than a film has, with all the strips before it.
const MAX_CHANNELS: usize = 256;

type Count = fn(&mut Pixel) -> &mut u32;

const COUNTS: [(&str, Count); 4] = [
    ("film.taken.looks", |pixel| &mut pixel.taken.camera_samples),
    ("film.taken.gathers", |pixel| &mut pixel.taken.gathers),
    ("film.wanted.looks", |pixel| &mut pixel.wanted.camera_samples),
    ("film.wanted.gathers", |pixel| &mut pixel.wanted.gathers),
];

/// Stored only if they differ from those of the other gathers.
const GLOSS_COUNTS: [(&str, Count); 2] = [
    ("film.taken.gloss", |pixel| &mut pixel.taken.gloss),
    ("film.wanted.gloss", |pixel| &mut pixel.wanted.gloss),
];

fn counts(with_gloss: bool) -> Vec<(&'static str, Count)> {
    COUNTS.into_iter().chain(GLOSS_COUNTS.into_iter().filter(|_| with_gloss)).collect()
}

/// The name of each of a pixel's sums, in the order of `Row::visit_sums`, and the power of the film's scale in it.
fn layout(film: &mut Film) -> Vec<(String, i32)> {
    let mut layout = Vec::new();
    film.rows[0].visit_sums(0, |name, sum, values| {
        let parts: &[_] = match sum {
            Sum::Light => &[("R", 1), ("G", 1), ("B", 1), ("square", 2)],
            Sum::Color => &[("R", 0), ("G", 0), ("B", 0), ("count", 0)],
            Sum::Vector if name == "normal" => &[("X", 0), ("Y", 0), ("Z", 0), ("color_square", 0)],
            Sum::Vector => &[("X", 0), ("Y", 0), ("Z", 0), ("count", 0)],
            Sum::Centre => &[("depth", 0), ("object", 0)],
        };
        layout.extend(
            parts[..values.len()].iter().map(|(part, power)| (format!("{PREFIX}{name}.{part}"), *power)),
        );
    });
    layout
}

pub(super) fn of_film(film: &mut Film) -> Vec<Channel> {
    let (layout, width) = (layout(film), film.width);
    let mut planes: Vec<Vec<f32>> = layout.iter().map(|_| Vec::with_capacity(film.pixels())).collect();
    for row in &mut film.rows {
        for x in 0..width {
            let mut planes = planes.iter_mut();
            row.visit_sums(x, |_, _, values| {
                values.iter().zip(&mut planes).for_each(|(&value, plane)| plane.push(value));
            });
        }
    }
    let differ = |own: &Pixel| [own.taken, own.wanted].iter().any(|counts| counts.gloss != counts.gathers);
    let with_gloss = film.has(Layer::Gloss) && film.rows.iter().flat_map(|row| &row.pixels).any(differ);
    let counts = counts(with_gloss).into_iter().map(|(name, count)| {
        let pixels = film.rows.iter_mut().flat_map(|row| &mut row.pixels);
        Channel::new(name, FlatSamples::U32(pixels.map(|pixel| *count(pixel)).collect()))
    });
    let sums =
        layout.iter().zip(planes).map(|((name, _), plane)| Channel::new(&**name, FlatSamples::F32(plane)));
    sums.chain(counts).collect()
}

/// Whether they hold all the sums of some film, and no others.
pub(super) fn are_of_a_film(channels: &[ChannelDescription]) -> bool {
    let kind_of =
        |name: &str| channels.iter().find(|channel| channel.name.eq(name)).map(|found| found.sample_type);
    let layout = layout(&mut film_for(|name| kind_of(name).is_some(), [1, 1], 1.0));
    let counts = counts(kind_of(GLOSS_COUNTS[0].0).is_some());
    channels.len() <= MAX_CHANNELS
        && channels.iter().all(|channel| channel.sampling == exr::math::Vec2(1, 1))
        && channels.iter().filter(|channel| is_sum(&channel.name)).count() == layout.len() + counts.len()
        && layout.iter().all(|(name, _)| kind_of(name) == Some(SampleType::F32))
        && counts.iter().all(|(name, _)| kind_of(name) == Some(SampleType::U32))
}

/// An empty film with the layers whose channels exist.
pub(super) fn film_for(exists: impl Fn(&str) -> bool + Sync, size: [u32; 2], scale: f32) -> Film {
    let has = |name: &str| exists(&format!("{PREFIX}{name}.R"));
    let mut film = Film::new(size, scale, |layer: Layer| has(layer.names()[0]));
    if has("emitted") {
        film.keep_parts();
    }
    if has("pass.albedo") {
        film.keep_passes();
    }
    film
}

/// Adds `channels`, whose light was multiplied by `scale`. `None` unless they are those of such a film.
pub(super) fn add_to(film: &mut Film, channels: &[Channel], scale: f32) -> Option<()> {
    let (layout, width, gain) = (layout(film), film.width, film.scale / scale);
    let plane = |(name, power): &(String, i32)| match find(channels, name)? {
        FlatSamples::F32(plane) if plane.len() == film.pixels() => Some((plane, gain.powi(*power))),
        _ => None,
    };
    let planes: Vec<_> = layout.iter().map(plane).collect::<Option<_>>()?;
    let mut counts = counts(find(channels, GLOSS_COUNTS[0].0).is_some());
    (sums(channels).count() == planes.len() + counts.len()).then_some(())?;
    if film.has(Layer::Gloss) && counts.len() == COUNTS.len() {
        counts.extend([(COUNTS[1].0, GLOSS_COUNTS[0].1), (COUNTS[3].0, GLOSS_COUNTS[1].1)]);
    }
    for (name, count) in counts {
        let FlatSamples::U32(plane) = find(channels, name)? else { return None };
        for (pixel, &more) in film.rows.iter_mut().flat_map(|row| &mut row.pixels).zip(plane) {
            *count(pixel) = count(pixel).checked_add(more)?;
        }
    }
    for (y, row) in film.rows.iter_mut().enumerate() {
        for x in 0..width {
            let mut planes = planes.iter();
            row.visit_sums(x, |_, sum, values| {
                for (value, (plane, gain)) in values.iter_mut().zip(&mut planes) {
                    let stored = plane[y * width + x];
                    *value = if let Sum::Centre = sum { stored } else { *value + stored * gain };
                }
            });
        }
    }
    Some(())
}

/// Of the sums and strips in the order of their names. EXR has none of its own.
pub(super) fn checksum(channels: &[Channel]) -> String {
    let strips = channels.iter().filter(|own| own.name.as_slice().starts_with(STRIP_PREFIX.as_bytes()));
    let mut sorted: Vec<&Channel> = sums(channels).chain(strips).collect();
    sorted.sort_by_key(|channel| channel.name.as_slice());
    let mut hasher = XxHash3_128::new();
    for channel in sorted {
        let words: Vec<[u8; 4]> = match &channel.sample_data {
            FlatSamples::F32(plane) => plane.iter().map(|value| value.to_le_bytes()).collect(),
            FlatSamples::U32(plane) => plane.iter().map(|value| value.to_le_bytes()).collect(),
            FlatSamples::F16(_) => Vec::new(),
        };
        hasher.write(words.as_flattened());
    }
    format!("{:032x}", hasher.finish_128())
}

/// The others are there for viewers.
fn is_sum(name: &Text) -> bool {
    name.as_slice().starts_with(PREFIX.as_bytes())
}

fn sums(channels: &[Channel]) -> impl Iterator<Item = &Channel> {
    channels.iter().filter(|channel| is_sum(&channel.name))
}

pub(super) fn find<'a>(channels: &'a [Channel], name: &str) -> Option<&'a FlatSamples> {
    channels.iter().find(|channel| channel.name.eq(name)).map(|channel| &channel.sample_data)
}
