//! One model while it is converted. Its lengths stay in its own unit until the end.

use std::collections::{HashMap, HashSet};
use std::fmt::Display;
use std::path::Path;

use serde_json::Value;

use super::schema::{List, Model};
use crate::error::Error;
use crate::import::content::Content;
use crate::import::context::Import;
use crate::import::radiance::meshes::Meshes;
use crate::import::statements::LargeFaces;
use crate::scene::Unit;

pub(super) struct Reader<'a> {
    pub path: &'a Path,
    pub model: &'a Model,
    pub import: &'a mut Import,
    pub content: Content,
    /// Points that are closer are the same.
    pub tolerance: f64,
    /// Each by its identifier.
    pub modifiers: HashMap<&'a str, &'a Value>,
    pub sets: HashMap<&'a str, &'a Value>,
    /// The materials of everything, and the meshes of the shades.
    pub shades: Meshes,
    /// By the identifier of a modifier: its index among the `shades`.
    pub finishes: HashMap<&'a str, usize>,
    /// The identifiers of the faces and openings that have been drawn from their other side.
    pub drawn: HashSet<&'a str>,
    pub large_faces: LargeFaces,
}

impl<'a> Reader<'a> {
    pub fn new(path: &'a Path, model: &'a Model, unit: Unit, import: &'a mut Import) -> Self {
        let by_identifier = |list: Option<&'a List<Value>>| {
            let entries = list.into_iter().flatten().flatten();
            entries.filter_map(|entry| Some((entry["identifier"].as_str()?, entry))).collect()
        };
        Self {
            path,
            model,
            import,
            content: Content::default(),
            tolerance: model.tolerance.filter(|&tolerance| tolerance > 0.0).unwrap_or(0.01 / unit.metres()),
            modifiers: by_identifier(model.radiance().map(|radiance| &radiance.modifiers)),
            sets: by_identifier(model.radiance().map(|radiance| &radiance.modifier_sets)),
            shades: Meshes::default(),
            finishes: HashMap::new(),
            drawn: HashSet::new(),
            large_faces: LargeFaces::default(),
        }
    }

    pub fn warn(&mut self, warning: impl Display) {
        self.import.warn(self.path, None, warning);
    }
}

/// Says which object an error is about, since the file is often one line.
pub(super) fn within(identifier: &str) -> impl Fn(Error) -> Error {
    move |error| match error {
        Error::Invalid(cause) => Error::Invalid(format!("in `{identifier}`: {cause}")),
        located => located,
    }
}
