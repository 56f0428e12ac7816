//! Radiance's scenes, materials and views. Commands in them are interpreted, and never run. `docs/radiance.md` lists
//! what is read.

mod commands;
mod data;
mod distribution;
mod finishes;
mod gendaylit;
mod generators;
mod gensky;
mod lamps;
mod library;
pub(super) mod materials;
pub(super) mod meshes;
pub(super) mod modifiers;
mod primitives;
mod reader;
mod shell;
mod sky;
mod sky_function;
mod sun;
mod surface;
mod syntax;
#[cfg(test)]
mod tests;
pub(super) mod views;
mod xform;

use std::path::Path;

use self::reader::Reader;
use self::xform::Placement;
use super::content::Content;
use super::context::Import;
use super::files;
use crate::error::Result;
use crate::scene::Up;

/// A `.rad` or a `.mat` file. The modifiers of the files that were read before it still count.
pub(super) fn read(path: &Path, import: &mut Import) -> Result<Content> {
    let mut reader = Reader::new(path, import);
    reader.run_file(path, &[Placement::default()])?;
    reader.finish_lamp()?;
    reader.finish_sky()?;
    let Reader { mut content, meshes, import, has_illum_lamp, .. } = reader;
    meshes.into_parts().try_for_each(|part| content.add_part(part))?;
    if has_illum_lamp && content.parts.iter().any(|part| part.material.emits()) {
        let warning = "a lamp's illum hides nothing here, so a glow inside it adds to its light; hide that";
        import.warn(path, None, warning);
    }
    if files::extension(path) == "rad" {
        views::add_those_beside(path, &mut content, import);
    }
    content.convention.up = Some(Up::Z);
    Ok(content)
}
