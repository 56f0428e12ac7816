//! What can go wrong, in words a user can act on.

use std::path::{Path, PathBuf};

/// The result of anything in this library that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a job failed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file is missing, unreadable or wrong.
    #[error("{}: {cause}", location(path, *line))]
    #[non_exhaustive]
    Input {
        /// The file at fault.
        path: PathBuf,
        /// The line, counted from 1, where the format has lines.
        line: Option<usize>,
        /// What is wrong.
        cause: String,
    },
    /// A value given to the library makes no sense.
    #[error("{0}")]
    Invalid(String),
    /// A file cannot be written.
    #[error("cannot write {}: {cause}", path.display())]
    #[non_exhaustive]
    Output {
        /// The file that was asked for.
        path: PathBuf,
        /// What is wrong.
        cause: String,
    },
    /// Light enters a closed space that absorbs none of it.
    #[error(
        "the scene has no finite solution: light is shut in by surfaces that absorb none of it{}; \
         lower a reflectance below 1",
        object.as_ref().map(|name| format!(", such as `{name}`")).unwrap_or_default()
    )]
    #[non_exhaustive]
    NoFiniteSolution {
        /// The name of one of those surfaces, if it is known.
        object: Option<String>,
    },
    /// The [`Monitor`](crate::Monitor) asked to stop before there was any result.
    #[error("cancelled")]
    Cancelled,
}

impl Error {
    pub(crate) fn input(path: &Path, line: Option<usize>, cause: impl ToString) -> Self {
        Self::Input { path: path.to_owned(), line, cause: cause.to_string() }
    }

    pub(crate) fn unreadable(path: &Path, cause: std::io::Error) -> Self {
        Self::input(path, None, format!("cannot read the file: {cause}"))
    }

    pub(crate) fn output(path: &Path, cause: impl ToString) -> Self {
        Self::Output { path: path.to_owned(), cause: cause.to_string() }
    }

    /// Says where an invalid value came from. Errors that already have a place keep it.
    pub(crate) fn at(self, path: &Path, line: Option<usize>) -> Self {
        match self {
            Self::Invalid(cause) => Self::input(path, line, cause),
            located => located,
        }
    }
}

/// `file:line`, as editors and terminals understand it.
pub(crate) fn location(path: &Path, line: Option<usize>) -> String {
    match line {
        Some(line) => format!("{}:{line}", path.display()),
        None => path.display().to_string(),
    }
}

/// Fails with [`Error::Invalid`] unless `holds`.
pub(crate) fn require(holds: bool, cause: &str) -> Result<()> {
    if holds { Ok(()) } else { Err(Error::Invalid(cause.to_owned())) }
}

/// Says that a name of this `kind` is not known, and which valid one is nearest.
pub(crate) fn unknown<'a>(kind: &str, written: &str, valid: impl Iterator<Item = &'a str>) -> String {
    let valid: Vec<&str> = valid.collect();
    let likeness =
        |candidate: &&&str| strsim::jaro_winkler(&written.to_lowercase(), &candidate.to_lowercase());
    match valid.iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b))) {
        Some(nearest) => {
            let list =
                if valid.len() <= 50 { format!(" (valid: {})", valid.join(", ")) } else { String::new() };
            format!("unknown {kind} `{written}`; did you mean `{nearest}`?{list}")
        }
        None => format!("unknown {kind} `{written}`; none is defined"),
    }
}
