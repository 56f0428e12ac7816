//! Reads a file that holds only meshes: OBJ or PLY.

use std::path::Path;

use super::content::Content;
use super::context::Import;
use super::{files, obj, ply};
use crate::error::{Error, Result};

pub(super) fn read(path: &Path, with_materials: bool, import: &mut Import) -> Result<Content> {
    let content = match files::extension(path).as_str() {
        "obj" => obj::read(path, with_materials, import)?,
        "ply" => Content { parts: ply::read_parts(path, import)?, ..Content::default() },
        _ => return Err(Error::Invalid(format!("{} is no .obj or .ply file", path.display()))),
    };
    if content.parts.is_empty() {
        Err(Error::input(path, None, "the file has no faces"))
    } else {
        Ok(content)
    }
}
