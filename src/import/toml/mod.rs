//! relume's own scene format. `docs/scene-format.md` and the pages that it links describe every key.

mod areas;
mod camera_paths;
mod cameras;
mod daylight;
mod file;
mod includes;
#[cfg(test)]
mod json_schema;
mod light_groups;
mod lights;
mod luminaires;
mod material_keys;
mod materials;
mod meshes;
mod placement;
mod reader;
mod refraction;
mod shapes;
mod source;
#[cfg(test)]
mod tests;
mod textures;
mod values;

use std::path::Path;

use self::file::SceneFile;
use self::reader::{ReadFile, Reader};
use self::source::Source;
use super::content::Content;
use super::context::Import;
use crate::error::Result;
use crate::material::Retouch;
use crate::math::Rgb;
use crate::scene::Convention;

/// `assumed` counts where the file names no unit or no up axis.
pub(super) fn read(
    path: &Path,
    assumed: Convention,
    read_file: ReadFile,
    import: &mut Import,
) -> Result<Content> {
    let source = Source::read(path)?;
    convert(&source, &source.parse()?, assumed, read_file, import)
}

/// As `read`, for a `script` that is taken to lie at `path`.
pub(super) fn read_script(
    script: &str,
    path: &Path,
    read_file: ReadFile,
    import: &mut Import,
) -> Result<Content> {
    let source = Source::of(path, script.into());
    convert(&source, &source.parse()?, Convention::default(), read_file, import)
}

/// All that the `script` of a staging adds to the model at `path`, which is the one file that it includes, and what it
/// does to that model's materials.
pub(super) fn read_staging(
    script: &str,
    path: &Path,
    read_file: ReadFile,
    import: &mut Import,
) -> Result<(Content, Retouch)> {
    let source = Source::of(path, script.into());
    let mut file: SceneFile = source.parse()?;
    let model = std::mem::take(&mut file.include);
    let retouch = model.first().map_or(Ok(Retouch::new(Rgb::ONE, None)), |model| model.get().retouch())?;
    Ok((convert(&source, &file, Convention::default(), read_file, import)?, retouch))
}

fn convert(
    source: &Source,
    file: &SceneFile,
    assumed: Convention,
    read_file: ReadFile,
    import: &mut Import,
) -> Result<Content> {
    let of_includes = Convention { unit: None, up: file.include.iter().find_map(|table| table.get().up()) };
    let convention = Convention { unit: file.unit, up: file.up }.or(assumed).or(of_includes);
    let (metres, up) =
        (convention.unit.unwrap_or_default().metres(), convention.up.unwrap_or_default().vector());
    let materials = materials::convert(source, &file.materials, metres, import)?;
    let (names_its_unit, (meshes, includes, photometries)) = (convention.unit.is_some(), Default::default());
    let content = Content { convention, ..Content::default() };
    let mut reader = Reader {
        source,
        import,
        read_file,
        content,
        metres,
        names_its_unit,
        up,
        materials,
        meshes,
        includes,
        photometries,
    };
    reader.each(file.picture.as_slice(), Reader::set_picture)?;
    reader.add_cameras(file.camera.as_ref(), &file.cameras)?;
    reader.each(&file.point_light, Reader::add_point)?;
    reader.each(&file.spot_light, Reader::add_spot)?;
    reader.each(&file.warn_light, Reader::add_array)?;
    reader.each(&file.directional_light, Reader::add_directional)?;
    reader.each(file.sky.as_slice(), Reader::add_sky)?;
    reader.each(&file.luminaire, Reader::add_luminaires)?;
    reader.each(file.daylight.as_slice(), Reader::add_daylight)?;
    reader.each(&file.quad, Reader::add_quad)?;
    reader.each(&file.polygon, Reader::add_polygon)?;
    reader.each(&file.cuboid, Reader::add_cuboid)?;
    reader.each(&file.tetrahedron, Reader::add_tetrahedron)?;
    reader.each(&file.sphere, Reader::add_sphere)?;
    reader.each(&file.disk, Reader::add_disk)?;
    reader.each(&file.cylinder, Reader::add_cylinder)?;
    reader.each(&file.cone, Reader::add_cone)?;
    reader.each(&file.mesh, Reader::add_mesh)?;
    reader.each(&file.height_field, Reader::add_height_field)?;
    reader.each(&file.room, Reader::add_room)?;
    reader.each(&file.area, Reader::add_area)?;
    reader.each(&file.include, Reader::include)?;
    if !file.light_groups.is_empty() {
        light_groups::apply(&file.light_groups, source, &mut reader.content)?;
    }
    Ok(reader.content)
}
