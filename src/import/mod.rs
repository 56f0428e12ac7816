//! Reads scene files. Importers describe a scene to a `SceneBuilder` and know nothing of the solvers.

mod files;
mod mtl;
mod obj;
mod ply;
mod statements;
#[cfg(test)]
mod tests;
mod toml;

use std::path::Path;

use self::files::Images;
use crate::error::{Error, Result};
use crate::material::Material;
use crate::scene::{Light, Scene, SceneBuilder, Shape};

/// One named surface of a mesh file.
#[derive(Clone)]
struct Part {
    name: String,
    shape: Shape,
    material: Material,
}

/// What the importers share while one scene is read.
#[derive(Default)]
struct Import {
    builder: SceneBuilder,
    images: Images,
}

impl Scene {
    /// Reads a `.toml`, `.obj` or `.ply` file. Paths in it are relative to it.
    ///
    /// An OBJ or PLY file with no light gets a uniform sky.
    ///
    /// # Errors
    /// [`Error::Input`], with the file, the line and the cause.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let mut import = Import::default();
        match files::extension(path).as_str() {
            "toml" => {
                import.builder.files.push(path.into());
                toml::read(path, &mut import)?;
            }
            "obj" | "ply" => import.add_mesh_file(path).map_err(|error| error.at(path, None))?,
            _ => return Err(Error::input(path, None, "a scene must be a .toml, .obj or .ply file")),
        }
        import.builder.files.extend(import.images.into_paths());
        Ok(import.builder.build())
    }
}

impl Import {
    fn add_mesh_file(&mut self, path: &Path) -> Result<()> {
        for part in self.read_mesh_file(path, true)? {
            self.builder.add_shape(&part.name, part.shape, &part.material)?;
        }
        if !self.builder.has_light() {
            self.builder.warn(format!("{} has no light, so a uniform sky lights it", path.display()));
            self.builder.add_light(Light::sky([1.0; 3]))?;
        }
        Ok(())
    }

    fn read_mesh_file(&mut self, path: &Path, with_materials: bool) -> Result<Vec<Part>> {
        self.builder.files.push(path.into());
        let parts = match files::extension(path).as_str() {
            "obj" => obj::read(path, with_materials, self)?,
            "ply" => ply::read(path, self)?,
            _ => return Err(Error::Invalid(format!("{} is no .obj or .ply file", path.display()))),
        };
        if parts.is_empty() { Err(Error::input(path, None, "the file has no faces")) } else { Ok(parts) }
    }
}
