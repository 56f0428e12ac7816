//! relume's own scene format. `docs/scene-format.md` and the pages that it links describe every key.

mod camera_paths;
mod cameras;
mod daylight;
mod file;
mod includes;
#[cfg(test)]
mod json_schema;
mod lights;
mod luminaires;
mod material_keys;
mod materials;
mod meshes;
mod placement;
mod refraction;
mod shapes;
mod source;
#[cfg(test)]
mod tests;
mod textures;
mod values;

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use glam::DVec3;

use self::file::SceneFile;
use self::source::Source;
use self::values::{Point, Spanned};
use super::photometry::Photometry;
use super::{Content, Import, Part};
use crate::error::Result;
use crate::material::{Material, Retouch};
use crate::math::Rgb;
use crate::scene::Convention;

/// `assumed` counts where the file names no unit or no up axis.
pub(super) fn read(path: &Path, assumed: Convention, import: &mut Import) -> Result<Content> {
    let source = Source::read(path)?;
    convert(&source, &source.parse()?, assumed, import)
}

/// All that the `script` of a staging adds to the model at `path`, which is the one file that it includes, and what it
/// does to that model's materials.
pub(super) fn read_staging(script: &str, path: &Path, import: &mut Import) -> Result<(Content, Retouch)> {
    let source = Source::of(path, script.into());
    let mut file: SceneFile = source.parse()?;
    let model = std::mem::take(&mut file.include);
    let retouch = model.first().map_or(Ok(Retouch::new(Rgb::ONE, None)), |model| model.get().retouch())?;
    Ok((convert(&source, &file, Convention::default(), import)?, retouch))
}

fn convert(source: &Source, file: &SceneFile, assumed: Convention, import: &mut Import) -> Result<Content> {
    let convention = Convention { unit: file.unit, up: file.up }.or(assumed);
    let (metres, up) =
        (convention.unit.unwrap_or_default().metres(), convention.up.unwrap_or_default().vector());
    let materials = materials::convert(source, &file.materials, metres, import)?;
    let (names_its_unit, (meshes, includes, photometries)) = (convention.unit.is_some(), Default::default());
    let content = Content { convention, ..Content::default() };
    let mut reader = Reader {
        source,
        import,
        content,
        metres,
        names_its_unit,
        up,
        materials,
        meshes,
        includes,
        photometries,
    };
    reader.add_cameras(file)?;
    reader.add_lights(file)?;
    reader.each(&file.luminaire, Reader::add_luminaires)?;
    reader.each(file.daylight.as_slice(), Reader::add_daylight)?;
    reader.add_shapes(file)?;
    reader.each(&file.mesh, Reader::add_mesh)?;
    reader.each(&file.height_field, Reader::add_height_field)?;
    reader.each(&file.include, Reader::include)?;
    Ok(reader.content)
}

struct Reader<'a> {
    source: &'a Source<'a>,
    import: &'a mut Import,
    content: Content,
    /// The length of the file's unit.
    metres: f64,
    names_its_unit: bool,
    up: DVec3,
    materials: BTreeMap<&'a str, Material>,
    /// Each file is read once for each way that it is used, so that its copies share their triangles.
    meshes: HashMap<(PathBuf, meshes::Treatment), Vec<Part>>,
    includes: HashMap<PathBuf, Rc<Content>>,
    photometries: HashMap<PathBuf, Photometry>,
}

impl Reader<'_> {
    fn place(&self, point: Point) -> DVec3 {
        point.vector() * self.metres
    }

    /// Gives an error the line of its table.
    fn each<T>(&mut self, tables: &[Spanned<T>], add: impl Fn(&mut Self, &T) -> Result<()>) -> Result<()> {
        tables.iter().try_for_each(|table| self.source.with(table, |table| add(self, table)))
    }
}
