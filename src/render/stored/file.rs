//! The EXR file of a film: its sums as channels, and what they are as JSON in its header.

use std::io::Cursor;
use std::path::Path;

use exr::meta::MetaData;
use exr::prelude::{
    AnyChannels, AttributeValue, Encoding, FlatSamples, Image, Layer, LayerAttributes, ReadChannels,
    ReadLayers, Text, WritableImage,
};
use serde::{Deserialize, Serialize};

use super::Recipe;
use super::channels::{self, Channel};
use crate::camera::{Gamma, Presentation, ToneCurve, require_size};
use crate::chart::require_levels;
use crate::error::{Error, Result, require};
use crate::render::Shard;
use crate::render::film::Film;
use crate::settings::{Method, Quantity};

const ATTRIBUTE: &str = "relume.film";

/// Deflate shrinks nothing further than this.
const BEST_COMPRESSION: u64 = 1032;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(in crate::render) struct Header {
    pub format: u32,
    pub recipe: Recipe,
    /// Its index, and the number of shards.
    pub shard: Option<[u32; 2]>,
    pub method: Method,
    pub look: Look,
    pub global_photons: u64,
    /// Emitted in each pass.
    pub caustic_photons: u64,
    /// The rest follows the film.
    pub is_finished: bool,
    pub place: Place,
    pub size: [u32; 2],
    pub scale: f32,
    /// The rows that have had the pass which `place` is about to make.
    pub rows_ahead: Vec<usize>,
    pub light_by_supplier: [f64; 5],
    pub checksum: String,
}

/// How the picture is shown.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(in crate::render) struct Look {
    pub exposure: Option<f32>,
    pub gamma: Option<Gamma>,
    pub tone_curve: Option<ToneCurve>,
    pub false_color: Option<Quantity>,
    pub levels: Vec<f64>,
}

/// How far a render has got.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(in crate::render) struct Place {
    pub passes: u64,
    /// On the average pixel's samples.
    pub work: f32,
    pub round: Round,
    pub seconds: f32,
}

/// Passes that bring each pixel to the samples that it wants.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(in crate::render) struct Round {
    pub first_pass: u64,
    pub passes_left: u32,
    pub work_a_pass: f32,
}

impl Look {
    pub fn presentation(&self) -> Presentation {
        Presentation { exposure: self.exposure, gamma: self.gamma, tone_curve: self.tone_curve, depth: None }
    }
}

impl Header {
    pub const FORMAT: u32 = 1;

    pub fn read(path: &Path) -> Result<Self> {
        let file = std::fs::File::open(path).map_err(|cause| Error::unreadable(path, cause))?;
        let length = file.metadata().map_err(|cause| Error::unreadable(path, cause))?.len();
        let meta = MetaData::read_from_unbuffered(file, false).map_err(|cause| damaged(path, cause))?;
        let first = &meta.headers[0];
        let Some(AttributeValue::Text(json)) = first.own_attributes.other.get(ATTRIBUTE.as_bytes()) else {
            return Err(Error::input(path, None, "this is a plain picture, and no shard or checkpoint"));
        };
        let json: serde_json::Value =
            serde_json::from_slice(json.as_slice()).map_err(|cause| damaged(path, cause))?;
        if json["format"].as_u64().is_some_and(|format| format > Self::FORMAT.into()) {
            return Err(Error::input(path, None, "a later version of relume wrote it; upgrade to read it"));
        }
        let header: Self = serde_json::from_value(json).map_err(|cause| damaged(path, cause))?;
        let bytes = first.layer_size.area() as u64 * first.channels.bytes_per_pixel as u64;
        let is_sound = header.size.map(|side| side as usize) == [first.layer_size.x(), first.layer_size.y()]
            && bytes <= length.saturating_mul(BEST_COMPRESSION)
            && header.scale.is_normal()
            && header.rows_ahead.iter().all(|&row| row < first.layer_size.y())
            && (0.0..1e15).contains(&header.place.seconds);
        require(is_sound, "its header does not fit its content")
            .and(require_size(header.size))
            .and(require_levels(&header.look.levels))
            .and(header.look.presentation().validate())
            .and(header.shard.map_or(Ok(()), |[index, count]| Shard::new(index, count).map(drop)))
            .map_err(|cause| damaged(path, cause))?;
        Ok(header)
    }

    pub fn shard(&self) -> Option<Shard> {
        self.shard.map(|[index, count]| Shard { index, count })
    }
}

fn damaged(path: &Path, cause: impl std::fmt::Display) -> Error {
    Error::input(path, None, format!("it is damaged, or no EXR file: {cause}"))
}

/// A film that has not been resolved into a picture, as it is stored.
#[derive(Clone)]
pub(crate) struct Negative {
    pub(in crate::render) header: Header,
    channels: Vec<Channel>,
}

impl Negative {
    /// It fills in what `header` says of the film itself.
    pub(in crate::render) fn of(film: &mut Film, header: Header) -> Self {
        let channels = channels::of_film(film);
        let header = Header {
            size: [film.width as u32, film.rows.len() as u32],
            scale: film.scale,
            rows_ahead: (0..film.rows.len()).filter(|&y| film.rows[y].is_ahead).collect(),
            // Rounded, since a render that was resumed has added them in another order.
            light_by_supplier: film
                .light_by_supplier()
                .map(|sum| if header.is_finished { f64::from(sum as f32) } else { sum }),
            checksum: channels::checksum(&channels),
            ..header
        };
        Self { header, channels }
    }

    /// `header` has been read from `path`.
    pub(in crate::render) fn read(path: &Path, header: Header) -> Result<Self> {
        let reader = exr::prelude::read().no_deep_data().largest_resolution_level().all_channels();
        let image = reader.first_valid_layer().all_attributes().from_file(path);
        let channels = image.map_err(|cause| damaged(path, cause))?.layer_data.channel_data.list.into_vec();
        if channels::checksum(&channels) != header.checksum {
            return Err(damaged(path, "its sums are not those that were written"));
        }
        Ok(Self { header, channels })
    }

    pub(in crate::render) fn empty_film(&self) -> Film {
        channels::film_for(&self.channels, self.header.size, self.header.scale)
    }

    pub(in crate::render) fn add_to(&self, film: &mut Film) -> Result<()> {
        let added = channels::add_to(film, &self.channels, self.header.scale);
        require(added.is_some(), "it keeps the light in other layers than the rest of the work does")?;
        self.header.rows_ahead.iter().for_each(|&y| film.rows[y].is_ahead = true);
        let totals = film.rows[0].by_supplier.iter_mut().zip(self.header.light_by_supplier);
        totals.for_each(|(total, more)| *total += more);
        Ok(())
    }

    /// `picture` is what viewers are to show, if anything.
    pub fn encode(mut self, picture: &[[f32; 3]]) -> Result<Vec<u8>, Box<dyn std::error::Error>> {
        for (index, name) in ["R", "G", "B"].into_iter().enumerate().filter(|_| !picture.is_empty()) {
            let plane = picture.iter().map(|pixel| pixel[index]).collect();
            self.channels.push(Channel::new(name, FlatSamples::F32(plane)));
        }
        let (header, mut attributes, mut bytes) = (&self.header, LayerAttributes::default(), Vec::new());
        let json = Text::from_slice_unchecked(&serde_json::to_vec(header)?);
        attributes.other.insert(ATTRIBUTE.into(), AttributeValue::Text(json));
        // A checkpoint holds up a render, and is soon gone.
        let (encoding, comment) = match header.shard().filter(|_| header.is_finished) {
            Some(shard) => {
                (Encoding::SMALL_LOSSLESS, format!("shard {shard}, {}", header.recipe.stamp(Some(shard)).0))
            }
            None => (Encoding::UNCOMPRESSED, "a checkpoint of relume".into()),
        };
        attributes.comments = Some(comment.as_str().into());
        let [width, height] = header.size.map(|side| side as usize);
        let layer =
            Layer::new((width, height), attributes, encoding, AnyChannels::sort(self.channels.into()));
        Image::from_layer(layer).write().to_buffered(Cursor::new(&mut bytes))?;
        Ok(bytes)
    }
}
