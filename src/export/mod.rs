//! Writes results to files, each whole or not at all.

mod develop;
mod glb;
mod grading;
mod group_layers;
mod highlights;
mod images;
pub(crate) mod markup;
mod numbers;
mod pass_layers;
mod stamp;
mod straight_alpha;
pub(crate) mod table;

use std::path::Path;

pub use self::develop::Development;
use self::images::Format;
pub(crate) use self::images::{method_of, save_shown, shown};
use crate::atomic;
use crate::error::{Error, Result};
use crate::render::Picture;
use crate::statistics::Statistics;

impl Picture {
    /// Writes the picture in the format that the extension of `path` names. `.png` and `.jpg` hold it at
    /// its exposure, tone curve and gamma, or in false colour; `.exr` and `.hdr` hold linear radiance.
    /// The `.exr` file of a shard also holds what a [`Merge`](crate::Merge) needs.
    ///
    /// Only `.exr` holds [`Passes`](crate::Passes). A [transparent](crate::Settings::transparent) picture has
    /// premultiplied alpha there, and straight alpha in `.png`.
    ///
    /// # Errors
    /// [`Error::Output`], as for a transparent picture in a format with no alpha. A file that was at `path` is then as
    /// it was.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        atomic::write(path.as_ref(), &self.encoded(path.as_ref())?)
    }

    /// The bytes of its file at `path`.
    pub(crate) fn encoded(&self, path: &Path) -> Result<Vec<u8>> {
        Format::of(path)?.encode(self).map_err(|cause| Error::output(path, cause))
    }

    /// Checks, before a long render, that [`Picture::save`] could write to `path`. Leaves nothing behind.
    ///
    /// # Errors
    /// [`Error::Output`].
    pub fn check_path(path: impl AsRef<Path>) -> Result<()> {
        Format::of(path.as_ref())?;
        atomic::check(path.as_ref())
    }
}

impl Statistics {
    /// Writes the figures as JSON, under the names of the fields.
    ///
    /// # Errors
    /// [`Error::Output`]. A file that was at `path` is then as it was.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let json = serde_json::to_string_pretty(self).map_err(|cause| Error::output(path.as_ref(), cause))?;
        atomic::write(path.as_ref(), (json + "\n").as_bytes())
    }

    /// Checks that [`Statistics::save`] could write to `path`. Leaves nothing behind.
    ///
    /// # Errors
    /// [`Error::Output`].
    pub fn check_path(path: impl AsRef<Path>) -> Result<()> {
        atomic::check(path.as_ref())
    }
}
