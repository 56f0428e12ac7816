//! The EXR file of a film: its sums as channels, and what they are as JSON in its header.

use std::path::Path;

use exr::prelude::{Compression, LayerAttributes};

use super::Recipe;
use super::channels::{self, Channel};
use super::container::{self, Content, Outline, damaged};
use super::json::Json;
use crate::camera::{Gamma, Presentation, ToneCurve, WhiteBalance};
use crate::chart::require_levels;
use crate::error::{Error, Result, require};
use crate::render::Shard;
use crate::render::film::{Faults, Film};
use crate::settings::{Method, Quantity};

/// What is known of a film before its first sample.
#[derive(Clone, Debug)]
pub(in crate::render) struct Label {
    pub recipe: Recipe,
    /// Its index, and the number of shards.
    pub shard: Option<[u32; 2]>,
    pub method: Method,
    pub look: Look,
    pub global_photons: u64,
    /// Emitted in each pass.
    pub caustic_photons: u64,
}

#[derive(Clone, Debug)]
pub(in crate::render) struct Header {
    pub label: Label,
    pub is_finished: bool,
    pub place: Place,
    pub size: [u32; 2],
    pub scale: f32,
    /// The rows that have had the pass which `place` is about to make.
    pub rows_ahead: Vec<usize>,
    pub light_by_supplier: [f64; 5],
    pub faults: Option<Faults>,
    pub checksum: String,
}

/// How the picture is shown.
#[derive(Clone, Debug)]
pub(in crate::render) struct Look {
    pub exposure: Option<f32>,
    pub gamma: Option<Gamma>,
    pub tone_curve: Option<ToneCurve>,
    pub white_balance: Option<WhiteBalance>,
    pub false_color: Option<Quantity>,
    pub levels: Vec<f64>,
}

/// How far a render has got.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::render) struct Place {
    pub passes: u64,
    /// On the average pixel's samples.
    pub work: f32,
    pub round: Round,
    pub seconds: f32,
}

/// Passes that bring each pixel to the samples that it wants.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::render) struct Round {
    pub first_pass: u64,
    pub passes_left: u32,
    pub work_a_pass: f32,
}

impl Look {
    pub fn presentation(&self) -> Presentation {
        let Self { exposure, gamma, tone_curve, white_balance, .. } = *self;
        Presentation { exposure, gamma, tone_curve, white_balance, ..Presentation::default() }
    }
}

impl Header {
    pub const FORMAT: u32 = 1;

    pub fn read(path: &Path) -> Result<Self> {
        let outline = Outline::read(path)?;
        let Some(json) = outline.json() else {
            return Err(Error::input(path, None, "this is a plain picture, and no shard or checkpoint"));
        };
        let json: serde_json::Value = serde_json::from_slice(json).map_err(|cause| damaged(path, cause))?;
        if json["format"].as_u64().is_some_and(|format| format > Self::FORMAT.into()) {
            return Err(Error::input(path, None, "a later version of relume wrote it; upgrade to read it"));
        }
        if json["format"] != Self::FORMAT {
            return Err(damaged(path, "it names no format"));
        }
        let json: Json = serde_json::from_value(json).map_err(|cause| damaged(path, cause))?;
        outline.require_film(json.size).map_err(|cause| damaged(path, cause))?;
        let header = Self::try_from(json).map_err(|error| error.at(path, None))?;
        header.validate().map_err(|cause| damaged(path, cause))?;
        Ok(header)
    }

    fn validate(&self) -> Result<()> {
        let Place { passes, work, round, seconds } = self.place;
        let is_sound = self.scale.is_normal()
            && self.scale > 0.0
            && self.rows_ahead.iter().all(|&row| row < self.size[1] as usize)
            && self.faults.is_none_or(|faults| faults.first_row < self.size[1] as usize)
            && [passes, round.first_pass, self.label.caustic_photons]
                .iter()
                .all(|&count| count <= u32::MAX.into())
            && [work, round.work_a_pass, seconds].iter().all(|amount| (0.0..1e15).contains(amount));
        require(is_sound, "a number in its header is out of range")
            .and(require_levels(&self.label.look.levels))
            .and(self.label.look.presentation().validate())
            .and(self.label.shard.map_or(Ok(()), |[index, count]| Shard::new(index, count).map(drop)))
    }

    pub fn shard(&self) -> Option<Shard> {
        self.label.shard.map(|[index, count]| Shard { index, count })
    }
}

/// A film that has not been resolved into a picture, as it is stored.
#[derive(Clone)]
pub(crate) struct Negative {
    pub(in crate::render) header: Header,
    channels: Vec<Channel>,
}

impl Negative {
    pub(in crate::render) fn of(film: &mut Film, label: Label, place: Place, is_finished: bool) -> Self {
        let channels = channels::of_film(film);
        let header = Header {
            label,
            is_finished,
            place,
            size: [film.width as u32, film.rows.len() as u32],
            scale: film.scale,
            rows_ahead: (0..film.rows.len()).filter(|&y| film.rows[y].is_ahead).collect(),
            // Rounded, since a render that was resumed has added them in another order.
            light_by_supplier: film
                .light_by_supplier()
                .map(|sum| if is_finished { f64::from(sum as f32) } else { sum }),
            faults: film.faults(),
            checksum: channels::checksum(&channels),
        };
        Self { header, channels }
    }

    /// `header` has been read from `path`.
    pub(in crate::render) fn read(path: &Path, header: Header) -> Result<Self> {
        let channels = container::read_channels(path)?;
        if channels::checksum(&channels) != header.checksum {
            return Err(damaged(path, "its sums are not those that were written"));
        }
        Ok(Self { header, channels })
    }

    pub(in crate::render) fn empty_film(&self) -> Film {
        channels::film_for(
            |name| channels::find(&self.channels, name).is_some(),
            self.header.size,
            self.header.scale,
        )
    }

    pub(in crate::render) fn add_to(&self, film: &mut Film) -> Result<()> {
        let size = [film.width, film.rows.len()];
        require(
            self.header.size.map(|side| side as usize) == size,
            "it has another size than the rest of the work",
        )?;
        let added = channels::add_to(film, &self.channels, self.header.scale);
        require(added.is_some(), "it keeps the light in other layers than the rest of the work does")?;
        self.header.rows_ahead.iter().for_each(|&y| film.rows[y].is_ahead = true);
        if let Some(Faults { count, first_row }) = self.header.faults {
            film.rows[first_row].faults = film.rows[first_row].faults.saturating_add(count);
        }
        let totals = film.rows[0].by_supplier.iter_mut().zip(self.header.light_by_supplier);
        totals.for_each(|(total, more)| *total += more);
        Ok(())
    }

    /// `picture` is what viewers are to show, if anything, and `attributes` tell them about it.
    pub fn encode(
        &self,
        picture: &[[f32; 3]],
        mut attributes: LayerAttributes,
    ) -> Result<Vec<u8>, Box<dyn std::error::Error>> {
        let header = &self.header;
        // A checkpoint holds up a render, and is soon gone.
        let (compression, comment) = match header.shard().filter(|_| header.is_finished) {
            Some(shard) => {
                (Compression::ZIP16, format!("shard {shard}, {}", header.label.recipe.stamp(Some(shard)).0))
            }
            None => (Compression::Uncompressed, "a checkpoint of relume".into()),
        };
        attributes.comments = Some(comment.as_str().into());
        let json = serde_json::to_vec(&Json::from(header.clone()))?;
        let content = Content { size: header.size, json: &json, sums: &self.channels, picture };
        Ok(content.encode(attributes, compression)?)
    }
}
