//! glTF 2.0 scenes, as `.gltf` or `.glb`. Only what the scene's nodes use is read, and each thing once.

mod accessor;
mod animation;
mod buffers;
mod cameras;
mod container;
mod draco;
mod extensions;
mod lights;
mod materials;
mod meshes;
mod meshopt;
mod nodes;
mod schema;
#[cfg(test)]
mod tests;
mod textures;
mod transforms;
mod uri;

use std::collections::HashMap;
use std::fmt::Display;
use std::path::Path;

use self::buffers::Buffers;
use self::schema::{Document, Whole};
use super::photometry::Photometry;
use super::{Content, Import};
use crate::error::{Error, Result};
use crate::math::Rgb;

/// One file while it is read, and what has been made of it so far.
struct Reader<'a> {
    path: &'a Path,
    document: &'a Document,
    import: &'a mut Import,
    buffers: Buffers,
    images: textures::Decoded,
    materials: HashMap<Option<Whole>, materials::Coating>,
    shapes: meshes::Shapes<'a>,
    luminaires: HashMap<Whole, Photometry>,
    has_points_or_lines: bool,
}

pub(super) fn read(path: &Path, import: &mut Import) -> Result<Content> {
    let (document, binary_chunk) = container::open(path, import)?;
    let mut reader = Reader {
        path,
        document: &document,
        import,
        buffers: Buffers::new(binary_chunk),
        images: HashMap::new(),
        materials: HashMap::new(),
        shapes: HashMap::new(),
        luminaires: HashMap::new(),
        has_points_or_lines: false,
    };
    reader.content()
}

impl Reader<'_> {
    fn warn(&mut self, warning: impl Display) {
        self.import.warn(self.path, None, warning);
    }

    /// Exporters pass on whatever was typed, and viewers forgive it.
    fn held(&mut self, name: &str, value: f32, [least, most]: [f32; 2]) -> f32 {
        if value < least && most == f32::INFINITY {
            self.warn(format!("`{name}` is below {least}, so that is used"));
        } else if !(least..=most).contains(&value) {
            self.warn(format!("`{name}` is not from {least} to {most}, so the nearer end is used"));
        }
        value.clamp(least, most)
    }

    /// A colour or a strength that has no upper limit.
    fn not_negative(&mut self, name: &str, color: [f32; 3]) -> Rgb {
        color.map(|channel| self.held(name, channel, [0.0, f32::INFINITY])).into()
    }
}

/// The entry of `list` that the file refers to. `kind` is what messages call one.
fn entry<'a, T>(list: &'a [T], kind: &str, index: Whole) -> Result<&'a T> {
    list.get(index.0).ok_or_else(|| {
        Error::Invalid(format!("{kind} {index} is out of range: the file has {}, counted from 0", list.len()))
    })
}

/// Says which entry an error is about, since the lines of a glTF file seldom help.
fn within(kind: &str, index: impl Display) -> impl FnOnce(Error) -> Error {
    move |error| match error {
        Error::Invalid(cause) => Error::Invalid(format!("{kind} {index}: {cause}")),
        located => located,
    }
}
