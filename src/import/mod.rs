//! Reads scene files. Each importer turns a file into `Content`, and knows nothing of the solvers.

mod content;
mod files;
mod gltf;
mod images;
mod mirror_ball;
mod mitsuba;
mod mtl;
mod obj;
mod optics;
mod pbrt;
mod ply;
mod read_ahead;
mod spectrum;
mod statements;
#[cfg(test)]
mod tests;
mod toml;

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use self::content::{Content, Part};
use self::images::Images;
pub(crate) use self::images::picture;
use crate::error::{Error, Result, location, require};
use crate::scene::{Light, Scene, SceneBuilder};

/// What the importers share while one scene is read.
#[derive(Default)]
struct Import {
    /// It takes the warnings and the names of the files as they come, and the content at the end.
    builder: SceneBuilder,
    images: Images,
    meshes_read_ahead: HashMap<PathBuf, ply::Ply>,
    /// The warnings so far, without their places.
    said: HashSet<String>,
    /// The scene files that are being read, each included by the one before.
    open: Vec<PathBuf>,
}

impl Scene {
    /// Reads a `.toml`, `.obj`, `.ply`, `.gltf`, `.glb`, `.xml` (Mitsuba) or `.pbrt` file. Paths in it are
    /// relative to it.
    ///
    /// An OBJ, PLY or glTF file with no light gets a uniform sky.
    ///
    /// # Errors
    /// [`Error::Input`], with the file, the line and the cause.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let (path, mut import) = (path.as_ref(), Import::default());
        import.add_scene(path).map_err(|error| error.at(path, None))?;
        import.builder.files.extend(import.images.into_paths());
        // Meshes that nothing asked for must not add to the peak of the build.
        drop(import.meshes_read_ahead);
        Ok(import.builder.build())
    }
}

impl Import {
    fn add_scene(&mut self, path: &Path) -> Result<()> {
        let mut content = self.read(path)?;
        if matches!(&*files::extension(path), "obj" | "ply" | "gltf" | "glb") && !content.has_light() {
            self.builder.warn(format!("{} has no light, so a uniform sky lights it", path.display()));
            content.add_light(Light::sky([1.0; 3]))?;
        }
        content.add_to(&mut self.builder)
    }

    /// A file of any format.
    fn read(&mut self, path: &Path) -> Result<Content> {
        let read = match &*files::extension(path) {
            "obj" | "ply" => {
                return Ok(Content { parts: self.read_mesh_file(path, true)?, ..Content::default() });
            }
            "toml" => toml::read,
            "gltf" | "glb" => gltf::read,
            "xml" => mitsuba::read,
            "pbrt" => pbrt::read,
            _ => {
                return Err(Error::input(
                    path,
                    None,
                    "a scene must be a .toml, .obj, .ply, .gltf, .glb, .xml or .pbrt file",
                ));
            }
        };
        self.builder.files.push(path.into());
        let identity = path.canonicalize().unwrap_or(path.into());
        require(!self.open.contains(&identity), &format!("{} includes itself", path.display()))?;
        self.open.push(identity);
        let content = read(path, self).map_err(|error| error.at(path, None));
        self.open.pop();
        content
    }

    fn read_mesh_file(&mut self, path: &Path, with_materials: bool) -> Result<Vec<Part>> {
        let parts = match files::extension(path).as_str() {
            "obj" => obj::read(path, with_materials, self)?,
            "ply" => ply::read_parts(path, self)?,
            _ => return Err(Error::Invalid(format!("{} is no .obj or .ply file", path.display()))),
        };
        if parts.is_empty() { Err(Error::input(path, None, "the file has no faces")) } else { Ok(parts) }
    }

    /// Gives `warning` once, at the first place where it comes up.
    fn warn(&mut self, path: &Path, line: Option<usize>, warning: impl std::fmt::Display) {
        if self.said.insert(warning.to_string()) {
            self.builder.warn(format!("{}: {warning}", location(path, line)));
        }
    }
}
