//! glTF 2.0 scenes, as `.gltf` or `.glb`. Only what the scene's nodes use is read, and each thing once.

mod accessor;
mod animation;
mod buffers;
mod bytes;
mod cache;
mod cameras;
mod container;
mod draco;
mod extensions;
mod lights;
mod materials;
mod meshes;
mod meshopt;
mod nodes;
mod reader;
mod schema;
#[cfg(test)]
mod tests;
mod textures;
mod transforms;
mod uri;

use std::collections::HashMap;
use std::path::Path;

use self::bytes::Buffers;
use self::reader::Reader;
use super::content::Content;
use super::context::Import;
use crate::error::Result;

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
