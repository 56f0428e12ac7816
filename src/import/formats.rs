//! Chooses the importer for a file by its extension.

use std::path::Path;

use super::content::Content;
use super::context::Import;
use super::{files, gltf, honeybee, mesh_files, mitsuba, pbrt, photometry, radiance, toml};
use crate::error::{Error, Result};
use crate::limits;
use crate::scene::Convention;

/// `assumed` counts in a TOML file that names no unit or no up axis. Other files are read as metres,
/// unless they name a unit.
pub(super) fn read(path: &Path, assumed: Convention, import: &mut Import) -> Result<Content> {
    let read_toml = |path: &Path, import: &mut Import| toml::read(path, assumed, read_included, import);
    let read: &dyn Fn(&Path, &mut Import) -> Result<Content> = match &*files::extension(path) {
        "obj" | "ply" => return mesh_files::read(path, true, import),
        "toml" => &read_toml,
        "gltf" | "glb" => &gltf::read,
        "xml" => &mitsuba::read,
        "pbrt" => &pbrt::read,
        "rad" | "mat" => &radiance::read,
        "vf" => &radiance::views::read,
        "hbjson" => &honeybee::read,
        "ies" | "ldt" => return photometry::read_scene(path, import),
        _ => {
            let cause = "a scene must be a .toml, .obj, .ply, .gltf, .glb, .xml, .pbrt, .rad, .hbjson, .ies or .ldt file";
            return Err(Error::input(path, None, cause));
        }
    };
    import.builder.files.push(path.into());
    import.repeated_includes += u32::from(!import.nesting.enter(path)?);
    limits::REPEATED_INCLUDES.require(import.repeated_includes.into())?;
    let content = read(path, import).map_err(|error| error.at(path, None));
    import.nesting.leave();
    content
}

/// A file that a TOML scene includes.
pub(super) fn read_included(path: &Path, import: &mut Import) -> Result<Content> {
    read(path, Convention::default(), import)
}
