//! Reads scene files. Each importer turns a file into `Content`, and knows nothing of the solvers.

mod content;
mod context;
pub(crate) mod daylight;
mod expansion;
mod files;
mod formats;
mod gltf;
mod honeybee;
mod images;
mod luminaire;
mod mesh_files;
mod mirror_ball;
mod mitsuba;
mod mtl;
mod nesting;
mod obj;
mod opened;
mod optics;
mod orientation;
mod pbrt;
mod photometry;
mod ply;
pub(crate) mod points;
mod radiance;
mod read_ahead;
mod search;
mod statements;
pub(crate) mod sun;
mod tabulated;
#[cfg(test)]
mod tests;
mod texture;
mod toml;
pub(crate) mod weather;

use std::path::Path;

pub(crate) use self::gltf::original::{Original, Placement, VertexData, Vertices};
pub(crate) use self::images::{exr_layer, picture};
pub use self::luminaire::Luminaire;
pub(crate) use self::opened::{Opened, staging_from};
pub use self::texture::Texture;
use crate::error::Result;
use crate::scene::{Convention, Scene};

impl Scene {
    /// Reads a `.toml`, `.obj`, `.ply`, `.gltf`, `.glb`, `.xml` (Mitsuba), `.pbrt`, `.rad` (Radiance) or `.hbjson`
    /// (Honeybee) file. Paths in it are relative to it.
    ///
    /// Nothing is staged: a [`Loader`](crate::Loader) does that. An OBJ, PLY, glTF, Radiance or Honeybee file with no
    /// light is rendered under a uniform sky, and measures as dark. An `.ies` or `.ldt` file gives one luminaire at the
    /// origin, which shines along −y.
    ///
    /// # Errors
    /// [`Error::Input`](crate::Error::Input), with the file, the line and the cause.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Opened::read(path.as_ref(), Convention::default())?.into_scene()
    }

    /// As [`Scene::load`], but it needs no light, and a face that an object has once for each side is kept twice.
    ///
    /// # Errors
    /// [`Error::Input`](crate::Error::Input), with the file, the line and the cause.
    pub fn load_for_view_factors(path: impl AsRef<Path>) -> Result<Self> {
        Opened::read(path.as_ref(), Convention::default())?.into_scene_for_view_factors()
    }
}
