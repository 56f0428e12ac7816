//! One glTF file while it is read.

use std::collections::HashMap;
use std::fmt::Display;
use std::path::Path;
use std::sync::Arc;

use super::bytes::{Buffers, Bytes};
use super::cache::{Coating, Decoded, Shapes};
use super::schema::{Document, Whole};
use crate::error::{Error, Result};
use crate::import::context::Import;
use crate::import::photometry::Photometry;
use crate::math::Rgb;

/// One file while it is read, and what has been made of it so far.
pub(super) struct Reader<'a> {
    pub path: &'a Path,
    /// The same, whatever the current folder is later.
    pub absolute_path: Arc<Path>,
    pub document: &'a Document,
    pub import: &'a mut Import,
    pub buffers: Buffers,
    pub images: Decoded,
    pub materials: HashMap<Option<Whole>, Coating>,
    pub shapes: Shapes<'a>,
    pub luminaires: HashMap<Whole, Photometry>,
    pub has_points_or_lines: bool,
}

impl<'a> Reader<'a> {
    pub fn new(
        path: &'a Path,
        document: &'a Document,
        import: &'a mut Import,
        binary_chunk: Option<Bytes>,
    ) -> Self {
        Self {
            path,
            absolute_path: std::path::absolute(path).unwrap_or_else(|_| path.into()).into(),
            document,
            import,
            buffers: Buffers::new(binary_chunk),
            images: HashMap::new(),
            materials: HashMap::new(),
            shapes: HashMap::new(),
            luminaires: HashMap::new(),
            has_points_or_lines: false,
        }
    }

    pub fn warn(&mut self, warning: impl Display) {
        self.import.warn(self.path, None, warning);
    }

    /// Exporters pass on whatever was typed, and viewers forgive it.
    pub fn held(&mut self, name: &str, value: f32, [least, most]: [f32; 2]) -> f32 {
        if value < least && most == f32::INFINITY {
            self.warn(format!("`{name}` is below {least}, so that is used"));
        } else if !(least..=most).contains(&value) {
            self.warn(format!("`{name}` is not from {least} to {most}, so the nearer end is used"));
        }
        value.clamp(least, most)
    }

    /// A colour or a strength that has no upper limit.
    pub fn not_negative(&mut self, name: &str, color: [f32; 3]) -> Rgb {
        color.map(|channel| self.held(name, channel, [0.0, f32::INFINITY])).into()
    }
}

/// The entry of `list` that the file refers to. `kind` is what messages call one.
pub(super) fn entry<'a, T>(list: &'a [T], kind: &str, index: Whole) -> Result<&'a T> {
    list.get(index.0).ok_or_else(|| {
        Error::Invalid(format!("{kind} {index} is out of range: the file has {}, counted from 0", list.len()))
    })
}

/// Says which entry an error is about, since the lines of a glTF file seldom help.
pub(super) fn within(kind: &str, index: impl Display) -> impl FnOnce(Error) -> Error {
    move |error| match error {
        Error::Invalid(cause) => Error::Invalid(format!("{kind} {index}: {cause}")),
        located => located,
    }
}
