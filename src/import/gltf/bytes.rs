//! The bytes of a file that are in memory, and how much work they pay for.

use std::collections::HashMap;
use std::ops::{Deref, Range};
use std::path::PathBuf;
use std::rc::Rc;

use super::schema::Whole;
use crate::error::{Result, require};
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
/// over and over. So it may use this many elements, and `ELEMENTS_PER_BYTE` more for each byte of its buffers.
const FREE_ELEMENTS: usize = 1 << 22;

const ELEMENTS_PER_BYTE: usize = 2;

const MEMORY_PER_DECOMPRESSED_BYTE: f64 = 12.0;

pub(super) struct Buffers {
    pub binary_chunk: Option<Bytes>,
    pub loaded: HashMap<Whole, Bytes>,
    /// Several buffers may name one file, each by another path.
    pub files: HashMap<PathBuf, Bytes>,
    /// By the index of their view.
    pub decompressed: HashMap<Whole, Bytes>,
    /// In all compressed streams so far.
    pub decompressed_bytes: f64,
    pub elements_left: usize,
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
        limits::require_memory(MEMORY_PER_DECOMPRESSED_BYTE * bytes, "a compressed mesh")
    }

    /// Allows for data that has not been seen before.
    pub fn credit(&mut self, bytes: Bytes) -> Bytes {
        self.elements_left = self.elements_left.saturating_add(bytes.len().saturating_mul(ELEMENTS_PER_BYTE));
        bytes
    }
}
