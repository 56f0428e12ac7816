//! Places in a scene's files.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::error::{Error, Result};
use crate::import::search::search;

/// Where something is written.
#[derive(Clone)]
pub(super) struct Place {
    pub file: Arc<Path>,
    pub line: usize,
}

impl Place {
    pub fn error(&self, cause: impl ToString) -> Error {
        Error::input(&self.file, Some(self.line), cause)
    }

    pub fn locate(&self, error: Error) -> Error {
        error.at(&self.file, Some(self.line))
    }

    /// pbrt looks from the scene's main file, `root`, even for what an included file names.
    pub fn find(&self, root: &Path, written: &str) -> Result<PathBuf> {
        search(root, written).or_else(|error| match self.file.parent() == root.parent() {
            true => Err(error),
            false => search(&self.file, written).map_err(|also| Error::Invalid(format!("{error}; {also}"))),
        })
    }
}
