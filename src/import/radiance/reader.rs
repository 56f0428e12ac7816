//! One scene while its files are read.

use std::collections::HashMap;
use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use glam::DMat3;

use super::data::Table;
use super::meshes::Meshes;
use super::modifiers::{Modifier, Modifiers, Place};
use super::sky_function::SkyFunction;
use super::surface::Surface;
use crate::error::Result;
use crate::import::content::Content;
use crate::import::context::Import;
use crate::import::expansion::Expansion;
use crate::import::search::search;
use crate::import::statements::LargeFaces;
use crate::light::Product;
use crate::math::Rgb;

pub(super) struct Reader<'a> {
    pub root: &'a Path,
    pub import: &'a mut Import,
    pub content: Content,
    /// Of the statement in hand.
    pub place: Place,
    pub expansion: Expansion,
    pub large_faces: LargeFaces,
    pub meshes: Meshes,
    /// By the key of a material: its index among the `meshes`, unless its surfaces are left out.
    pub finishes: HashMap<u64, Option<usize>>,
    /// By folder: the files of materials there, with what each defines.
    pub libraries: HashMap<PathBuf, Vec<(PathBuf, Modifiers)>>,
    pub domes: Vec<Dome>,
    /// Whether these files have defined `skyfunc`.
    pub defines_sky: bool,
    pub has_illum_lamp: bool,
    /// The one whose surfaces are being read.
    pub lamp: Option<Lamp>,
    pub tables: HashMap<PathBuf, Rc<Table>>,
    /// By all that shapes their light. `None` for one that gives none.
    pub products: HashMap<String, Option<Arc<Product>>>,
}

/// A wide `source`: a part of the sky.
pub(super) struct Dome {
    pub axis: glam::DVec3,
    /// Of its angular radius.
    pub cos: f64,
    /// In cd/m².
    pub radiance: Rgb,
    /// It multiplies the radiance. The matrix takes a direction to its space.
    pub pattern: Option<(SkyFunction, DMat3)>,
}

/// Surfaces whose radiance depends on the direction, which become one luminaire.
pub(super) struct Lamp {
    pub material: Rc<Modifier>,
    pub pattern: Option<Rc<Modifier>>,
    /// The name of each surface.
    pub names: Vec<String>,
    pub surfaces: Vec<Surface>,
}

impl<'a> Reader<'a> {
    pub fn new(root: &'a Path, import: &'a mut Import) -> Self {
        Self {
            root,
            import,
            content: Content::default(),
            place: Place { path: root.into(), line: 1 },
            expansion: Expansion::default(),
            large_faces: LargeFaces::default(),
            meshes: Meshes::default(),
            finishes: HashMap::new(),
            libraries: HashMap::new(),
            domes: Vec::new(),
            defines_sky: false,
            has_illum_lamp: false,
            lamp: None,
            tables: HashMap::new(),
            products: HashMap::new(),
        }
    }

    pub fn warn(&mut self, warning: impl Display) {
        self.import.warn(&self.place.path, Some(self.place.line), warning);
    }

    /// Records what the statement in hand should have added.
    pub fn lose(&mut self, cause: String) {
        self.content.losses.add(&self.place.path, Some(self.place.line), cause, None);
    }

    /// Radiance starts a path at the file that `xform` reads, or else wherever it was run: mostly beside the main file,
    /// or one folder up.
    pub fn referrers(&self, file: &Path) -> [PathBuf; 3] {
        [file.into(), self.root.into(), self.root.with_file_name("..").join("scene")]
    }

    /// The file that `written` names from inside `file`.
    pub fn find(&self, file: &Path, written: &str) -> Result<PathBuf> {
        let (referrers, plain) = (self.referrers(file), written.replace('\\', "/"));
        // Windows would open a connection to look at `//server/share`.
        let exact = referrers
            .iter()
            .filter(|_| !plain.starts_with("//"))
            .map(|own| own.with_file_name("").join(&plain));
        let loose = || search(file, written).or_else(|error| search(self.root, written).map_err(|_| error));
        let found = exact.into_iter().find(|path| path.is_file()).map_or_else(loose, Ok)?;
        Ok(self.import.finder.first(found))
    }
}
