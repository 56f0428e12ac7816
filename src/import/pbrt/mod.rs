//! Scenes of pbrt-v3 and pbrt-v4. The files become one list of statements, which a `Reader` carries out.

mod camera;
mod coat;
mod colors;
mod dialect;
mod lights;
mod materials;
mod materials_v3;
mod materials_v4;
mod media;
mod meshes;
mod parameters;
mod quadrics;
mod scoped;
mod shapes;
mod sky;
mod statements;
#[cfg(test)]
mod tests;
mod textures;
mod tokens;
mod transforms;
mod world;

use std::collections::HashMap;
use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use glam::DAffine3;

use self::dialect::Version;
use self::parameters::Parameters;
use self::scoped::Scoped;
use super::tabulated::Tabulated;
use super::{Content, Import};
use crate::error::{Error, Result};
use crate::import::expansion::Expansion;
use crate::import::search::search;
use crate::texture::Image;

pub(super) fn read(path: &Path, import: &mut Import) -> Result<Content> {
    let mut expansion = Expansion::default();
    let mut statements = statements::read(path, &mut expansion, import)?;
    let version = Version::of(&statements);
    if version == Version::V4 {
        dialect::apply_attributes(&mut statements, &mut expansion)?;
        dialect::put_definitions_first(&mut statements)?;
    }
    let mut reader = Reader {
        import,
        root: path,
        version,
        place: Place { file: path.into(), line: 1 },
        content: Content::default(),
        state: world::State::default(),
        world: world::World::default(),
        view: camera::View::new(version),
        coordinate_systems: HashMap::new(),
        textures: Scoped::default(),
        materials: Scoped::default(),
        media: HashMap::new(),
        spectrum_files: HashMap::new(),
        grey_images: HashMap::new(),
        mesh_files: HashMap::new(),
        skies: Vec::new(),
    };
    for statement in statements {
        reader.place = statement.place.clone();
        reader.carry_out(statement).map_err(|error| reader.place.locate(error))?;
    }
    reader.finish()
}

/// Where something is written.
#[derive(Clone)]
struct Place {
    file: Arc<Path>,
    line: usize,
}

impl Place {
    fn error(&self, cause: impl ToString) -> Error {
        Error::input(&self.file, Some(self.line), cause)
    }

    fn locate(&self, error: Error) -> Error {
        error.at(&self.file, Some(self.line))
    }

    /// pbrt looks from the scene's main file, `root`, even for what an included file names.
    fn find(&self, root: &Path, written: &str) -> Result<PathBuf> {
        search(root, written).or_else(|error| match self.file.parent() == root.parent() {
            true => Err(error),
            false => search(&self.file, written).map_err(|also| Error::Invalid(format!("{error}; {also}"))),
        })
    }
}

struct Reader<'a> {
    import: &'a mut Import,
    /// The scene's main file.
    root: &'a Path,
    version: Version,
    /// Of the statement in hand.
    place: Place,
    content: Content,
    state: world::State,
    world: world::World,
    view: camera::View,
    coordinate_systems: HashMap<String, DAffine3>,
    textures: textures::Textures,
    materials: Scoped<String, Rc<materials::Surface>>,
    /// The absorption of each.
    media: HashMap<String, crate::math::Rgb>,
    spectrum_files: HashMap<PathBuf, Rc<Tabulated>>,
    /// Whether each is grey. The importer keeps them all, so an address stands for one image.
    grey_images: HashMap<*const Image, bool>,
    mesh_files: HashMap<(PathBuf, meshes::Treatment), shapes::Figure>,
    skies: Vec<sky::Sky>,
}

impl Reader<'_> {
    fn warn(&mut self, warning: impl Display) {
        self.import.warn(&self.place.file, Some(self.place.line), warning);
    }

    /// Names each parameter of `owner` that nothing has asked for.
    fn warn_of_unused(&mut self, parameters: &Parameters, owner: impl Display) {
        for parameter in parameters.unused() {
            let Place { file, line } = &parameter.place;
            self.import.warn(file, Some(*line), format!("`{parameter}` of {owner} is ignored"));
        }
    }

    /// Says what takes the place of something, which covers its parameters too.
    fn substitute(&mut self, parameters: &Parameters, unsupported: impl Display, instead: &str) {
        parameters.ignore_rest();
        self.warn(format!("{unsupported} is not supported, so {instead}"));
    }

    fn find(&self, written: &str) -> Result<PathBuf> {
        self.place.find(self.root, written).map(|path| self.import.finder.first(path))
    }

    fn finish(mut self) -> Result<Content> {
        self.close_world()?;
        self.add_sky()?;
        self.add_camera()?;
        self.apply_exposure()?;
        Ok(self.content)
    }
}
