//! Replaces a file in one step, by writing beside it and renaming.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::error::{Error, Result};

pub(crate) fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    write_with(path, |file| file.write_all(bytes))
}

/// For what is too large to hold whole.
pub(crate) fn write_with(
    path: &Path,
    fill: impl FnOnce(&mut BufWriter<&File>) -> io::Result<()>,
) -> Result<()> {
    let replace = || -> io::Result<()> {
        let (target, draft) = draft_for(path)?;
        let mut file = BufWriter::new(draft.as_file());
        fill(&mut file)?;
        file.into_inner()?;
        // A full disk may only show itself here, and must do so before the old file is gone.
        draft.as_file().sync_data()?;
        draft.persist(target).map(drop).map_err(|failure| failure.error)
    };
    replace().map_err(|cause| Error::output(path, cause))
}

pub(crate) fn check(path: &Path) -> Result<()> {
    draft_for(path).map(drop).map_err(|cause| Error::output(path, cause))
}

/// The file that `path` leads to through any links, and an empty file beside it.
fn draft_for(path: &Path) -> io::Result<(PathBuf, NamedTempFile)> {
    let target = path.canonicalize().or_else(|_| std::path::absolute(path))?;
    let mut builder = tempfile::Builder::new();
    builder.prefix(".relume-");
    match target.metadata() {
        Ok(existing) if !existing.is_file() => return Err(io::Error::other("it is not an ordinary file")),
        Ok(existing) if existing.permissions().readonly() => return Err(io::Error::other("it is read-only")),
        Ok(existing) => {
            builder.permissions(existing.permissions());
        }
        Err(cause) if cause.kind() != io::ErrorKind::NotFound => return Err(cause),
        Err(_) => {
            // A temporary file is private by default; a picture is not.
            #[cfg(unix)]
            builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
        }
    }
    let draft =
        builder.tempfile_in(target.parent().unwrap_or(&target)).map_err(|cause| match cause.kind() {
            io::ErrorKind::NotFound => io::Error::other("its folder does not exist"),
            // Without the draft's name, which would only confuse.
            kind => kind.into(),
        })?;
    Ok((target, draft))
}
