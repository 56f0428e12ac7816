//! One picture from a solution: its camera, its share of the samples and its checkpoint.

use std::panic::RefUnwindSafe;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use super::picture::Picture;
use crate::camera::Camera;
use crate::stored::Shard;

/// What [`Solution::render_shot`](crate::Solution::render_shot) is asked for. Start from [`Shot::default`], which is
/// the whole picture of the solution's camera.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Shot {
    /// In place of the solution's camera. The settings' size still counts before its own.
    pub camera: Option<Camera>,
    /// If the budget is a time: how much of it this picture gets, in place of all that solving has left.
    pub time: Option<Duration>,
    /// Takes a share of the samples. The picture saves as an EXR file that a [`Merge`](crate::Merge) reads. The scene
    /// must have been loaded from a file.
    pub shard: Option<Shard>,
    /// Keeps the work so far in a file. The scene must have been loaded from a file.
    pub checkpoint: Option<Checkpoint>,
    pub(crate) preview: Option<Preview>,
}

/// Is given the picture so far, whenever the render has resolved it anyway.
#[derive(Clone)]
pub(crate) struct Preview(pub Arc<dyn Fn(Picture) + Send + Sync + RefUnwindSafe>);

impl std::fmt::Debug for Preview {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str("Preview")
    }
}

/// An EXR file that holds a render so far. It is replaced in one step, so a kill cannot damage it.
///
/// It is written at intervals, and when the render is cancelled. Remove it once the picture is saved.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Checkpoint {
    /// Where it is kept.
    pub path: PathBuf,
    /// From one writing to the next. It is stretched so that writing takes at most a tenth of the time.
    pub interval: Duration,
    /// Whether to go on from the file, if there is one. A file that is not resumed is replaced only after a whole
    /// interval.
    pub resume: bool,
}

impl Checkpoint {
    /// Written every minute, and not resumed.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self { path: path.into(), interval: Duration::from_secs(60), resume: false }
    }
}
