//! The parts of a file's name.

use std::path::Path;

use crate::error::{Error, Result};

/// In lower case, since a format is known by it in any case.
pub(crate) fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

pub(crate) fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

/// How a scene file in `folder` names `file`.
pub(crate) fn name_from(folder: &Path, file: &Path) -> Result<String> {
    // Links among the folders are resolved. The file's own name stays, since its textures lie beside that.
    let real = |path: &Path| {
        Path::new(".").join(path).canonicalize().map_err(|cause| Error::unreadable(path, cause))
    };
    let whole = real(file.parent().unwrap_or(file))?.join(file.file_name().unwrap_or_default());
    let relative = pathdiff::diff_paths(&whole, real(folder)?).unwrap_or(whole);
    let name = relative
        .to_str()
        .ok_or_else(|| Error::input(file, None, "a scene file cannot name it: its path is not Unicode"))?;
    Ok(name.replace(std::path::MAIN_SEPARATOR, "/"))
}
