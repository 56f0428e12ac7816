//! The EXR file of a film: its sums as channels, and what they are as JSON in its header.

use std::io::{Cursor, Seek, Write};
use std::path::Path;

use exr::prelude::{Compression, LayerAttributes};

use super::channels::{self, Channel};
use super::container::{self, Content, Outline, damaged};
use super::header::{Header, Metadata, RenderState};
use super::json::Json;
use super::recipe::Recipe;
use super::strip::Strip;
use crate::error::{Error, Result, require};
use crate::film::{Faults, Film};

impl Header {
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
}

impl Metadata {
    /// Fails if a file with this header would be refused as too long.
    pub fn require_room(&self) -> Result<()> {
        let length = serde_json::to_vec(&self.object_names).map_or(0, |json| json.len() as u64);
        require(
            length < container::LONGEST_HEADER / 2,
            "a shard with passes holds at most 2 MiB of names of objects",
        )
    }
}

impl Recipe {
    /// That of the checkpoint at `path`, if it can be read and is of the scene with this `fingerprint`.
    pub fn of_checkpoint(path: &Path, fingerprint: u128) -> Option<Self> {
        let recipe = Header::read(path).ok()?.metadata.recipe;
        (recipe.0.get("scene") == Some(&format!("{fingerprint:032x}"))).then_some(recipe)
    }
}

/// A film that has not been resolved into a picture, as it is stored.
#[derive(Clone)]
pub(crate) struct StoredFilm {
    pub header: Header,
    channels: Vec<Channel>,
}

impl StoredFilm {
    pub(crate) fn of(
        film: &mut Film,
        metadata: Metadata,
        state: RenderState,
        seconds: f32,
        is_finished: bool,
    ) -> Self {
        let channels = channels::of_film(film);
        let header = Header {
            metadata,
            is_finished,
            state,
            seconds,
            size: [film.width as u32, film.rows.len() as u32],
            scale: film.scale,
            rows_ahead: (0..film.rows.len()).filter(|&y| film.rows[y].is_ahead).collect(),
            // Rounded, since a render that was resumed has added them in another order.
            light_by_estimator: film
                .light_by_estimator()
                .map(|sum| if is_finished { f64::from(sum as f32) } else { sum }),
            faults: film.faults(),
            checks: film.checks.clone(),
            strips: Vec::new(),
            checksum: channels::checksum(&channels),
        };
        Self { header, channels }
    }

    /// As the strip that comes after these.
    pub fn after(mut self, strips: &[Strip]) -> Self {
        if !strips.is_empty() {
            self.channels.extend(strips.iter().enumerate().flat_map(|(nth, strip)| strip.channels(nth)));
            self.header.strips = strips.iter().map(|strip| strip.figures.clone()).collect();
            self.header.checksum = channels::checksum(&self.channels);
        }
        self
    }

    /// Those that it comes after.
    pub fn strips(&self) -> Result<Vec<Strip>> {
        let figures = self.header.strips.iter().cloned().enumerate();
        let strips: Option<_> = figures.map(|(nth, own)| Strip::among(&self.channels, nth, own)).collect();
        strips.ok_or_else(|| Error::Invalid("it lacks a strip that its header names".into()))
    }

    /// `header` has been read from `path`.
    pub fn read(path: &Path, header: Header) -> Result<Self> {
        let channels = container::read_channels(path)?;
        if channels::checksum(&channels) != header.checksum {
            return Err(damaged(path, "its sums are not those that were written"));
        }
        Ok(Self { header, channels })
    }

    pub fn empty_film(&self) -> Film {
        channels::film_for(
            |name| channels::find(&self.channels, name).is_some(),
            self.header.size,
            self.header.scale,
        )
    }

    pub fn add_to(&self, film: &mut Film) -> Result<()> {
        let size = [film.width, film.rows.len()];
        require(
            self.header.size.map(|side| side as usize) == size,
            "it has another size than the rest of the work",
        )?;
        let added = channels::add_to(film, &self.channels, self.header.scale);
        require(added.is_some(), "it keeps the light in other layers than the rest of the work does")?;
        film.checks.merge(&self.header.checks, film.scale / self.header.scale);
        self.header.rows_ahead.iter().for_each(|&y| film.rows[y].is_ahead = true);
        if let Some(Faults { count, first_row }) = self.header.faults {
            film.rows[first_row].faults = film.rows[first_row].faults.saturating_add(count);
        }
        let totals = film.rows[0].by_estimator.iter_mut().zip(self.header.light_by_estimator);
        totals.for_each(|(total, more)| *total += more);
        Ok(())
    }

    /// `picture` is what viewers are to show, if anything, and `attributes` tell them about it.
    pub fn encode(
        &self,
        picture: &[[f32; 3]],
        attributes: LayerAttributes,
    ) -> Result<Vec<u8>, Box<dyn std::error::Error>> {
        let mut bytes = Vec::new();
        self.write(Cursor::new(&mut bytes), picture, attributes)?;
        Ok(bytes)
    }

    /// As `encode`.
    pub fn write(
        &self,
        to: impl Write + Seek,
        picture: &[[f32; 3]],
        mut attributes: LayerAttributes,
    ) -> exr::error::Result<()> {
        let header = &self.header;
        // A checkpoint holds up a render, and is soon gone.
        let (compression, comment) = match header.shard().filter(|_| header.is_finished) {
            Some(shard) => (
                Compression::ZIP16,
                format!("shard {shard}, {}", header.metadata.recipe.stamp(Some(shard)).0),
            ),
            None => (Compression::Uncompressed, "a checkpoint of relume".into()),
        };
        attributes.comments = Some(comment.as_str().into());
        let json = serde_json::to_vec(&Json::from(header.clone())).map_err(std::io::Error::from)?;
        let content = Content { size: header.size, json: &json, sums: &self.channels, picture };
        content.write(to, attributes, compression)
    }
}
