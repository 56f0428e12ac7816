//! One TOML file while its tables are converted.

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use glam::DVec3;

use super::source::Source;
use super::values::{Point, Shading, Spanned};
use crate::error::Result;
use crate::import::content::{Content, Part};
use crate::import::context::Import;
use crate::import::photometry::Photometry;
use crate::material::Material;
use crate::modelling::Scheme;

/// Reads an included file of any format.
pub(in crate::import) type ReadFile = fn(&Path, &mut Import) -> Result<Content>;

pub(super) struct Reader<'a> {
    pub source: &'a Source<'a>,
    pub import: &'a mut Import,
    pub read_file: ReadFile,
    pub content: Content,
    /// The length of the file's unit.
    pub metres: f64,
    pub names_its_unit: bool,
    pub up: DVec3,
    pub materials: BTreeMap<&'a str, Material>,
    /// Each file is read once for each way that it is used, so that its copies share their triangles.
    pub meshes: HashMap<(PathBuf, Treatment), Vec<Part>>,
    pub includes: HashMap<PathBuf, Rc<Content>>,
    pub photometries: HashMap<PathBuf, Photometry>,
}

impl Reader<'_> {
    pub fn place(&self, point: Point) -> DVec3 {
        point.vector() * self.metres
    }

    /// Gives an error the line of its table.
    pub fn each<T>(
        &mut self,
        tables: &[Spanned<T>],
        add: impl Fn(&mut Self, &T) -> Result<()>,
    ) -> Result<()> {
        tables.iter().try_for_each(|table| self.source.with(table, |table| add(self, table)))
    }
}

/// What is done to a mesh before it is placed.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Treatment {
    pub keeps_materials: bool,
    pub levels: u32,
    pub scheme: Scheme,
    pub smooth: bool,
    pub shading: Option<Shading>,
}
