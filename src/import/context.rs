//! What the importers share while one scene is read.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::images::Images;
use super::nesting::Nesting;
use super::radiance::modifiers::Modifiers;
use super::search::Finder;
use crate::error::{Result, location};
use crate::limits;
use crate::scene::{MeshData, SceneBuilder};
use crate::texture::{Encoding, Image};

#[derive(Default)]
pub(super) struct Import {
    /// It takes the warnings and the names of the files as they come, and the content at the end.
    pub builder: SceneBuilder,
    pub finder: Finder,
    pub images: Images,
    pub meshes_read_ahead: HashMap<PathBuf, Ply>,
    /// The warnings so far, without their places.
    pub said: HashSet<String>,
    pub nesting: Nesting,
    /// Of the Radiance files so far, which the next may use.
    pub modifiers: Modifiers,
    pub repeated_includes: u32,
    pub made_triangles: limits::MadeTriangles,
}

/// A PLY file that has been parsed.
pub(super) struct Ply {
    pub mesh: MeshData,
    /// The names of the elements that are neither vertices nor faces.
    pub ignored: Vec<String>,
}

impl Import {
    /// The image that `written` names from inside the file `referrer`.
    pub fn image(&mut self, referrer: &Path, written: &str, encoding: Encoding) -> Result<Arc<Image>> {
        self.images.load(self.finder.find(referrer, written)?, encoding)
    }

    /// Gives `warning` once, at the first place where it comes up.
    pub fn warn(&mut self, path: &Path, line: Option<usize>, warning: impl std::fmt::Display) {
        if self.said.insert(warning.to_string()) {
            self.builder.warn(format!("{}: {warning}", location(path, line)));
        }
    }
}
