//! The OpenEXR side of a film's file: one part of scan lines, with text in its header.

use std::io::{Read, Seek, Write};
use std::path::Path;

use exr::block::UncompressedBlock;
use exr::block::lines::LineRefMut;
use exr::block::writer::ChunksWriter;
use exr::meta::attribute::{ChannelDescription, LineOrder, SampleType};
use exr::meta::header::Header as Part;
use exr::meta::{BlockDescription, MetaData};
use exr::prelude::{
    AttributeValue, Compression, FlatSamples, LayerAttributes, ReadChannels, ReadLayers, Text,
};
use rayon::prelude::*;
use twox_hash::XxHash3_128;

use super::channels::{self, Channel};
use crate::camera::require_size;
use crate::error::{Error, Result, require};
use crate::limits::TIGHTEST_DEFLATE;

const JSON: &str = "relume.film";
const CHECKSUM: &str = "relume.film.checksum";

/// Far more than a header takes with every row ahead.
pub(super) const LONGEST_HEADER: u64 = 1 << 22;

/// Blocks that are compressed together, on the threads that the render was given.
const BLOCKS_PER_BATCH: usize = 32;

/// A file's header, before any of its pixels are read.
pub(super) struct Outline {
    parts: exr::meta::Headers,
    length: u64,
}

impl Outline {
    pub fn read(path: &Path) -> Result<Self> {
        let file = std::fs::File::open(path).map_err(|cause| Error::unreadable(path, cause))?;
        let length = file.metadata().map_err(|cause| Error::unreadable(path, cause))?.len();
        let meta = MetaData::read_from_unbuffered(file.take(LONGEST_HEADER), false);
        Ok(Self { parts: meta.map_err(|cause| damaged(path, cause))?.headers, length })
    }

    pub fn json(&self) -> Option<&[u8]> {
        self.text(JSON)
    }

    fn text(&self, name: &str) -> Option<&[u8]> {
        match self.parts.first()?.own_attributes.other.get(name.as_bytes())? {
            AttributeValue::Text(text) => Some(text.as_slice()),
            _ => None,
        }
    }

    /// That it is a film of this `size`, and that the file is long enough to hold it. Reading it then takes no more
    /// memory than reading a sound file of that length could.
    pub fn require_film(&self, size: [u32; 2]) -> Result<()> {
        let is_intact =
            self.json().is_some_and(|json| self.text(CHECKSUM) == Some(checksum(json).as_bytes()));
        require(is_intact, "its header is not the one that was written")?;
        require_size(size)?;
        let [part] = &self.parts[..] else { return require(false, "it has several parts") };
        let shrinkage = match part.compression {
            _ if part.deep || part.blocks != BlockDescription::ScanLines => None,
            Compression::Uncompressed => Some(1),
            Compression::ZIP1 | Compression::ZIP16 => Some(TIGHTEST_DEFLATE),
            _ => None,
        };
        let Some(shrinkage) = shrinkage else { return require(false, "another program has saved it anew") };
        require(channels::are_of_a_film(&part.channels.list), "its channels are not those of a film")?;
        let bytes = u64::from(size[0]) * u64::from(size[1]) * part.channels.bytes_per_pixel as u64;
        let fits = size.map(|side| side as usize) == [part.layer_size.x(), part.layer_size.y()]
            && bytes <= self.length.saturating_mul(shrinkage);
        require(fits, "its header does not fit its content")
    }
}

pub(super) fn damaged(path: &Path, cause: impl std::fmt::Display) -> Error {
    Error::input(path, None, format!("it is damaged, or no EXR file: {cause}"))
}

fn checksum(json: &[u8]) -> String {
    format!("{:032x}", XxHash3_128::oneshot(json))
}

pub(super) fn read_channels(path: &Path) -> Result<Vec<Channel>> {
    let reader = exr::prelude::read().no_deep_data().largest_resolution_level().all_channels();
    // Or else one block of pixels could stand in for all the others.
    let image = reader.first_valid_layer().all_attributes().pedantic().from_file(path);
    Ok(image.map_err(|cause| damaged(path, cause))?.layer_data.channel_data.list.into_vec())
}

/// What a file holds. It is all borrowed, since a film may take much of the memory.
pub(super) struct Content<'a> {
    pub size: [u32; 2],
    pub json: &'a [u8],
    pub sums: &'a [Channel],
    /// For viewers; it may be empty.
    pub picture: &'a [[f32; 3]],
}

impl Content<'_> {
    pub fn write(
        &self,
        to: impl Write + Seek,
        attributes: LayerAttributes,
        compression: Compression,
    ) -> exr::error::Result<()> {
        let mut sums: Vec<&Channel> = self.sums.iter().collect();
        sums.sort_by_key(|channel| channel.name.as_slice());
        // EXR wants them in the order of their names, where capitals come first.
        let colors = if self.picture.is_empty() { &[][..] } else { &["B", "G", "R"] };
        let of_sum = |channel: &&Channel| {
            let is_count = matches!(channel.sample_data, FlatSamples::U32(_));
            ChannelDescription::named(
                channel.name.clone(),
                if is_count { SampleType::U32 } else { SampleType::F32 },
            )
        };
        let list = colors.iter().map(|&name| ChannelDescription::named(name, SampleType::F32));
        let [width, height] = self.size.map(|side| side as usize);
        let mut part = Part::new("".into(), (width, height), list.chain(sums.iter().map(of_sum)).collect())
            .with_encoding(compression, BlockDescription::ScanLines, LineOrder::Increasing)
            .with_attributes(attributes);
        // One in each of its hash maps, so that they are written in the same order every time.
        let text = |bytes: &[u8]| AttributeValue::Text(Text::from_slice_unchecked(bytes));
        part.own_attributes.other.insert(JSON.into(), text(self.json));
        part.shared_attributes.other.insert(CHECKSUM.into(), text(checksum(self.json).as_bytes()));

        let fill = |line: LineRefMut| {
            let (channel, start) = (line.location.channel, line.location.position.y() * width);
            match channel.checked_sub(colors.len()).map(|index| &sums[index].sample_data) {
                None => line.write_samples(|x| self.picture[start + x][2 - channel]),
                Some(FlatSamples::U32(plane)) => line.write_samples_from_slice(&plane[start..][..width]),
                Some(FlatSamples::F32(plane)) => line.write_samples_from_slice(&plane[start..][..width]),
                Some(FlatSamples::F16(plane)) => line.write_samples(|x| plane[start + x].to_f32()),
            }
        };
        exr::block::write(to, [part].into_iter().collect(), true, |meta, writer| {
            let compress = |&(index, place): &(usize, _)| {
                let mut filled = Ok(());
                let block = UncompressedBlock::from_lines(&meta.headers[0].channels, place, |line| {
                    if filled.is_ok() {
                        filled = fill(line);
                    }
                });
                filled.and_then(|()| Ok((index, block.compress_to_chunk(&meta.headers)?)))
            };
            let places: Vec<_> = meta.enumerate_ordered_header_block_indices().collect();
            places.chunks(BLOCKS_PER_BATCH).try_for_each(|batch| {
                let chunks = batch.par_iter().map(compress).collect::<exr::error::Result<Vec<_>>>()?;
                chunks.into_iter().try_for_each(|(index, chunk)| writer.write_chunk(index, chunk))
            })
        })
    }
}
