//! A film's sums as named planes of numbers, and back.

use exr::prelude::{AnyChannel, FlatSamples};
use twox_hash::XxHash3_128;

use crate::render::film::{Film, Pixel, Sum};
use crate::render::sample::Layer;

pub(super) type Channel = AnyChannel<FlatSamples>;

type Count = fn(&mut Pixel) -> &mut u32;

const COUNTS: [(&str, Count); 4] = [
    ("taken.looks", |pixel| &mut pixel.taken.looks),
    ("taken.gathers", |pixel| &mut pixel.taken.gathers),
    ("wanted.looks", |pixel| &mut pixel.wanted.looks),
    ("wanted.gathers", |pixel| &mut pixel.wanted.gathers),
];

/// The name of each of a pixel's sums, in the order of `Row::visit_sums`, and the power of the film's scale in it.
fn layout(film: &mut Film) -> Vec<(String, i32)> {
    let mut layout = Vec::new();
    film.rows[0].visit_sums(0, |name, sum, values| {
        let parts = match sum {
            Sum::Light => [("R", 1), ("G", 1), ("B", 1), ("square", 2)],
            Sum::Color => [("R", 0), ("G", 0), ("B", 0), ("count", 0)],
            Sum::Vector => [("X", 0), ("Y", 0), ("Z", 0), ("W", 0)],
        };
        layout.extend(parts[..values.len()].iter().map(|(part, power)| (format!("{name}.{part}"), *power)));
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
    let counts = COUNTS.map(|(name, count)| {
        let pixels = film.rows.iter_mut().flat_map(|row| &mut row.pixels);
        Channel::new(name, FlatSamples::U32(pixels.map(|pixel| *count(pixel)).collect()))
    });
    let sums =
        layout.iter().zip(planes).map(|((name, _), plane)| Channel::new(&**name, FlatSamples::F32(plane)));
    sums.chain(counts).collect()
}

/// An empty film with the layers that `channels` hold.
pub(super) fn film_for(channels: &[Channel], size: [u32; 2], scale: f32) -> Film {
    let has = |name: &str| find(channels, &format!("{name}.R")).is_some();
    let mut film = Film::new(size, scale, |layer: Layer| has(layer.names()[0]));
    if has("emitted") {
        film.keep_parts();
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
    (sums(channels).count() == planes.len() + COUNTS.len()).then_some(())?;
    for (name, count) in COUNTS {
        let FlatSamples::U32(plane) = find(channels, name)? else { return None };
        for (pixel, &more) in film.rows.iter_mut().flat_map(|row| &mut row.pixels).zip(plane) {
            *count(pixel) = count(pixel).checked_add(more)?;
        }
    }
    for (y, row) in film.rows.iter_mut().enumerate() {
        for x in 0..width {
            let mut planes = planes.iter();
            row.visit_sums(x, |_, _, values| {
                let pairs = values.iter_mut().zip(&mut planes);
                pairs.for_each(|(value, (plane, gain))| *value += plane[y * width + x] * gain);
            });
        }
    }
    Some(())
}

/// Of the sums in the order of their names. EXR has none of its own.
pub(super) fn checksum(channels: &[Channel]) -> String {
    let mut sorted: Vec<&Channel> = sums(channels).collect();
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

/// All but the picture itself, which is there for viewers.
fn sums(channels: &[Channel]) -> impl Iterator<Item = &Channel> {
    channels.iter().filter(|channel| channel.name.as_slice().contains(&b'.'))
}

fn find<'a>(channels: &'a [Channel], name: &str) -> Option<&'a FlatSamples> {
    channels.iter().find(|channel| channel.name.eq(name)).map(|channel| &channel.sample_data)
}
