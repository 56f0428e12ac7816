//! One pbrt scene while its statements are carried out.

use std::collections::HashMap;
use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use glam::DAffine3;

use super::dialect::Version;
use super::parameters::Parameters;
use super::place::Place;
use super::scoped::Scoped;
use super::state::{Figure, Sky, State, Surface, Textures, Treatment, View, World};
use crate::error::Result;
use crate::import::content::Content;
use crate::import::context::Import;
use crate::import::tabulated::Tabulated;
use crate::texture::Image;

pub(super) struct Reader<'a> {
    pub import: &'a mut Import,
    /// The scene's main file.
    pub root: &'a Path,
    pub version: Version,
    /// Of the statement in hand.
    pub place: Place,
    pub content: Content,
    pub state: State,
    pub world: World,
    pub view: View,
    pub coordinate_systems: HashMap<String, DAffine3>,
    pub textures: Textures,
    pub materials: Scoped<String, Rc<Surface>>,
    /// The absorption of each.
    pub media: HashMap<String, crate::math::Rgb>,
    pub spectrum_files: HashMap<PathBuf, Rc<Tabulated>>,
    /// Whether each is grey. The importer keeps them all, so an address stands for one image.
    pub grey_images: HashMap<*const Image, bool>,
    pub mesh_files: HashMap<(PathBuf, Treatment), Figure>,
    pub skies: Vec<Sky>,
}

impl Reader<'_> {
    pub fn warn(&mut self, warning: impl Display) {
        self.import.warn(&self.place.file, Some(self.place.line), warning);
    }

    /// Names each parameter of `owner` that nothing has asked for.
    pub fn warn_of_unused(&mut self, parameters: &Parameters, owner: impl Display) {
        for parameter in parameters.unused() {
            let Place { file, line } = &parameter.place;
            self.import.warn(file, Some(*line), format!("`{parameter}` of {owner} is ignored"));
        }
    }

    /// Says what takes the place of something, which covers its parameters too.
    pub fn substitute(&mut self, parameters: &Parameters, unsupported: impl Display, instead: &str) {
        parameters.ignore_rest();
        self.warn(format!("{unsupported} is not supported, so {instead}"));
    }

    pub fn find(&self, written: &str) -> Result<PathBuf> {
        self.place.find(self.root, written).map(|path| self.import.finder.first(path))
    }
}
