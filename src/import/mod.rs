//! Reads scene files. Each importer turns a file into `Content`, and knows nothing of the solvers.

mod content;
mod expansion;
mod files;
mod gltf;
mod images;
mod mirror_ball;
mod mitsuba;
mod mtl;
mod obj;
mod opened;
mod optics;
mod orientation;
mod pbrt;
mod photometry;
mod ply;
pub(crate) mod points;
mod read_ahead;
mod search;
mod statements;
mod sun;
mod tabulated;
#[cfg(test)]
mod tests;
mod toml;

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use self::content::{Content, Part};
use self::images::Images;
pub(crate) use self::images::picture;
pub(crate) use self::opened::{Opened, staging_from};
use self::search::Finder;
use crate::error::{Error, Result, location};
use crate::limits;
use crate::scene::{Convention, Scene, SceneBuilder};
use crate::texture::{Encoding, Image};

/// What the importers share while one scene is read.
#[derive(Default)]
struct Import {
    /// It takes the warnings and the names of the files as they come, and the content at the end.
    builder: SceneBuilder,
    finder: Finder,
    images: Images,
    meshes_read_ahead: HashMap<PathBuf, ply::Ply>,
    /// The warnings so far, without their places.
    said: HashSet<String>,
    nesting: expansion::Nesting,
    repeated_includes: u32,
    made_triangles: limits::MadeTriangles,
}

impl Scene {
    /// Reads a `.toml`, `.obj`, `.ply`, `.gltf`, `.glb`, `.xml` (Mitsuba) or `.pbrt` file. Paths in it are
    /// relative to it.
    ///
    /// Nothing is staged: a [`Loader`](crate::Loader) does that. An OBJ, PLY or glTF file with no light is rendered under a uniform sky, and measures as dark. An `.ies` or
    /// `.ldt` file gives one luminaire at the origin, which shines along −y.
    ///
    /// # Errors
    /// [`Error::Input`], with the file, the line and the cause.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Opened::read(path.as_ref(), Convention::default())?.into_scene()
    }

    /// As [`Scene::load`], but it needs no light, and a face that an object has once for each side is kept twice.
    ///
    /// # Errors
    /// [`Error::Input`], with the file, the line and the cause.
    pub fn load_for_view_factors(path: impl AsRef<Path>) -> Result<Self> {
        Opened::read(path.as_ref(), Convention::default())?.into_scene_for_view_factors()
    }
}

impl Import {
    /// A file of any format.
    fn read(&mut self, path: &Path) -> Result<Content> {
        self.read_assuming(path, Convention::default())
    }

    /// `assumed` counts in a TOML file that names no unit or no up axis. Other files are read as metres.
    fn read_assuming(&mut self, path: &Path, assumed: Convention) -> Result<Content> {
        let read_toml = |path: &Path, import: &mut Self| toml::read(path, assumed, import);
        let read: &dyn Fn(&Path, &mut Self) -> Result<Content> = match &*files::extension(path) {
            "obj" | "ply" => return self.read_mesh_file(path, true),
            "toml" => &read_toml,
            "gltf" | "glb" => &gltf::read,
            "xml" => &mitsuba::read,
            "pbrt" => &pbrt::read,
            "ies" | "ldt" => return photometry::read_scene(path, self),
            _ => {
                return Err(Error::input(
                    path,
                    None,
                    "a scene must be a .toml, .obj, .ply, .gltf, .glb, .xml, .pbrt, .ies or .ldt file",
                ));
            }
        };
        self.builder.files.push(path.into());
        self.repeated_includes += u32::from(!self.nesting.enter(path)?);
        limits::REPEATED_INCLUDES.require(self.repeated_includes.into())?;
        let content = read(path, self).map_err(|error| error.at(path, None));
        self.nesting.leave();
        content
    }

    fn read_mesh_file(&mut self, path: &Path, with_materials: bool) -> Result<Content> {
        let content = match files::extension(path).as_str() {
            "obj" => obj::read(path, with_materials, self)?,
            "ply" => Content { parts: ply::read_parts(path, self)?, ..Content::default() },
            _ => return Err(Error::Invalid(format!("{} is no .obj or .ply file", path.display()))),
        };
        if content.parts.is_empty() {
            Err(Error::input(path, None, "the file has no faces"))
        } else {
            Ok(content)
        }
    }

    /// The image that `written` names from inside the file `referrer`.
    fn image(&mut self, referrer: &Path, written: &str, encoding: Encoding) -> Result<Arc<Image>> {
        self.images.load(self.finder.find(referrer, written)?, encoding)
    }

    /// Gives `warning` once, at the first place where it comes up.
    fn warn(&mut self, path: &Path, line: Option<usize>, warning: impl std::fmt::Display) {
        if self.said.insert(warning.to_string()) {
            self.builder.warn(format!("{}: {warning}", location(path, line)));
        }
    }
}
