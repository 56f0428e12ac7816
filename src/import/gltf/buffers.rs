//! Buffers and their views: the bytes that accessors and images lie in.

use std::collections::HashMap;
use std::ops::{Deref, Range};
use std::path::PathBuf;
use std::rc::Rc;

use super::schema::{Buffer, Whole};
use super::uri::{self, Uri};
use super::{Reader, entry, meshopt, within};
use crate::error::{Error, Result, require};
use crate::import::files;
use crate::limits;

/// A part of a file, shared without a copy.
#[derive(Clone, Default)]
pub(super) struct Bytes {
    whole: Rc<Vec<u8>>,
    range: Range<usize>,
}

impl From<Vec<u8>> for Bytes {
    fn from(whole: Vec<u8>) -> Self {
        Self { range: 0..whole.len(), whole: Rc::new(whole) }
    }
}

impl Deref for Bytes {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.whole[self.range.clone()]
    }
}

impl Bytes {
    /// `None` if it would run past the end.
    pub fn part(&self, offset: usize, length: usize) -> Option<Self> {
        let end = offset.checked_add(length).filter(|&end| end <= self.len())?;
        Some(Self { whole: Rc::clone(&self.whole), range: self.range.start + offset..self.range.start + end })
    }
}

/// A file can ask for any amount of work in a few bytes: by an accessor of zeros, or by using the same data
/// over and over. So it may use this many elements, and `ELEMENTS_A_BYTE` more for each byte of its buffers.
const FREE_ELEMENTS: usize = 1 << 22;
const ELEMENTS_A_BYTE: usize = 2;

const MEMORY_A_DECOMPRESSED_BYTE: f64 = 12.0;

pub(super) struct Buffers {
    binary_chunk: Option<Bytes>,
    loaded: HashMap<Whole, Bytes>,
    /// Several buffers may name one file, each by another path.
    files: HashMap<PathBuf, Bytes>,
    /// By the index of their view.
    decompressed: HashMap<Whole, Bytes>,
    /// In all compressed streams so far.
    decompressed_bytes: f64,
    elements_left: usize,
}

impl Buffers {
    pub fn new(binary_chunk: Option<Bytes>) -> Self {
        Self {
            binary_chunk,
            loaded: HashMap::new(),
            files: HashMap::new(),
            decompressed: HashMap::new(),
            decompressed_bytes: 0.0,
            elements_left: FREE_ELEMENTS,
        }
    }

    /// To be called before `count` elements are put in memory.
    pub fn spend(&mut self, count: usize) -> Result<()> {
        require(count <= self.elements_left, "the scene asks for far more than the file holds data for")?;
        self.elements_left -= count;
        Ok(())
    }

    /// To be called before a compressed stream becomes so many `bytes`.
    pub fn allow_decompressed(&mut self, bytes: f64) -> Result<()> {
        self.decompressed_bytes += bytes;
        limits::DECOMPRESSED_BYTES.require(self.decompressed_bytes)?;
        // They are widened as they are read, and copied into the ray kernel.
        limits::require_memory(MEMORY_A_DECOMPRESSED_BYTE * bytes, "a compressed mesh")
    }

    /// Allows for data that has not been seen before.
    fn credit(&mut self, bytes: Bytes) -> Bytes {
        self.elements_left = self.elements_left.saturating_add(bytes.len().saturating_mul(ELEMENTS_A_BYTE));
        bytes
    }
}

impl Reader<'_> {
    pub(super) fn view(&mut self, index: Whole) -> Result<Bytes> {
        let view = entry(&self.document.buffer_views, "buffer view", index)?;
        let mut part = |buffer: Whole, offset: Whole, length: Whole| {
            let runs_past =
                || Error::Invalid(format!("buffer view {index} runs past the end of buffer {buffer}"));
            self.buffer(buffer)?.part(offset.0, length.0).ok_or_else(runs_past)
        };
        let Some(packed) = &view.extensions.meshopt else {
            return part(view.buffer, view.byte_offset, view.byte_length);
        };
        let stream = part(packed.buffer, packed.byte_offset, packed.byte_length)?;
        if !self.buffers.decompressed.contains_key(&index) {
            let bytes =
                (self.buffers.allow_decompressed(packed.count.0 as f64 * packed.byte_stride.0 as f64))
                    .and_then(|()| meshopt::decode(packed, &stream))
                    .map_err(within("buffer view", index))?;
            let bytes = self.buffers.credit(bytes.into());
            self.buffers.decompressed.insert(index, bytes);
        }
        Ok(self.buffers.decompressed[&index].clone())
    }

    fn buffer(&mut self, index: Whole) -> Result<Bytes> {
        if let Some(bytes) = self.buffers.loaded.get(&index) {
            return Ok(bytes.clone());
        }
        let buffer = entry(&self.document.buffers, "buffer", index)?;
        let bytes = self.load(index, buffer).map_err(within("buffer", index))?;
        self.buffers.loaded.insert(index, bytes.clone());
        Ok(bytes)
    }

    fn load(&mut self, index: Whole, buffer: &Buffer) -> Result<Bytes> {
        let bytes = match buffer.uri.as_deref().map(Uri::parse).transpose()? {
            Some(Uri::Data(data)) => self.buffers.credit(uri::decode_data(data)?.into()),
            Some(Uri::File(written)) => self.file(self.import.finder.find(self.path, &written)?)?,
            None => {
                require(index == Whole(0), "it has no `uri`, and only buffer 0 can be the binary chunk")?;
                let lacking =
                    || Error::Invalid("it has no `uri`, and there is no binary chunk for it".into());
                let chunk = self.buffers.binary_chunk.take().ok_or_else(lacking)?;
                self.buffers.credit(chunk)
            }
        };
        bytes.part(0, buffer.byte_length.0).ok_or_else(|| {
            Error::Invalid(format!("it ends early, after {} of {} bytes", bytes.len(), buffer.byte_length))
        })
    }

    fn file(&mut self, path: PathBuf) -> Result<Bytes> {
        if let Some(bytes) = self.buffers.files.get(&path) {
            return Ok(bytes.clone());
        }
        let bytes = self.buffers.credit(files::read_bytes(&path)?.into());
        self.import.builder.files.push(path.clone());
        self.buffers.files.insert(path, bytes.clone());
        Ok(bytes)
    }
}
