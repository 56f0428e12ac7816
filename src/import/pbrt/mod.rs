//! pbrt scenes.

use std::path::Path;

use super::{Content, Import};
use crate::error::{Error, Result};

pub(super) fn read(path: &Path, _: &mut Import) -> Result<Content> {
    Err(Error::input(path, None, "pbrt files cannot be read yet"))
}
