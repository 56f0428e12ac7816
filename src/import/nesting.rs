//! Finds cycles and excessive depth among files that include one another.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use crate::error::{Result, require};
use crate::limits;

/// Files that include one another.
#[derive(Default)]
pub(super) struct Nesting {
    /// The file in hand, and those that include it.
    pub open: Vec<PathBuf>,
    pub seen: HashSet<PathBuf>,
}

impl Nesting {
    /// Starts on a file, and says whether it is new. `leave` ends it.
    pub fn enter(&mut self, path: &Path) -> Result<bool> {
        let identity = path.canonicalize().unwrap_or_else(|_| path.into());
        require(!self.open.contains(&identity), &format!("{} includes itself", path.display()))?;
        limits::DEPTH.require(self.open.len() as f64 + 1.0)?;
        self.open.push(identity.clone());
        Ok(self.seen.insert(identity))
    }

    pub fn leave(&mut self) {
        self.open.pop();
    }
}
