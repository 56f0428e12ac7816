//! What an importer had to leave out or replace. A picture shows that, and a number would hide it.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use crate::error::Error;

#[derive(Clone, Debug)]
pub(crate) struct Loss {
    path: PathBuf,
    line: Option<usize>,
    /// With a remedy.
    cause: String,
    /// The name of the material at fault. Nothing is lost once that is replaced or hidden.
    pub material: Option<String>,
}

impl Loss {
    pub fn warning(&self) -> String {
        Error::input(&self.path, self.line, &self.cause).to_string()
    }

    pub(super) fn refusal(&self) -> Error {
        Error::input(
            &self.path,
            self.line,
            format!("the scene is not complete, so it cannot be measured: {}", self.cause),
        )
    }
}

/// Each cause once, at the first place where it came up.
#[derive(Clone, Debug, Default)]
pub(crate) struct Losses {
    pub list: Vec<Loss>,
    causes: HashSet<String>,
}

impl Losses {
    pub fn add(&mut self, path: &Path, line: Option<usize>, cause: String, material: Option<&str>) {
        self.extend([Loss { path: path.into(), line, cause, material: material.map(String::from) }]);
    }

    pub fn extend(&mut self, losses: impl IntoIterator<Item = Loss>) {
        self.list.extend(losses.into_iter().filter(|loss| self.causes.insert(loss.cause.clone())));
    }
}
