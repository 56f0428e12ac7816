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
pub(super) mod original;
mod reader;
mod schema;
#[cfg(test)]
mod tests;
mod textures;
mod transforms;
mod uri;

use std::path::Path;

use self::reader::Reader;
use super::content::Content;
use super::context::Import;
use crate::error::Result;

pub(super) fn read(path: &Path, import: &mut Import) -> Result<Content> {
    let (json, document, binary_chunk) = container::open(path, import)?;
    drop(json);
    Reader::new(path, &document, import, binary_chunk).content()
}
