//! One picture from a solution: its camera, its share of the samples and its checkpoint.

use std::path::PathBuf;
use std::time::Duration;

use crate::camera::Camera;
use crate::error::{Result, require};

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
}

/// One of several shares of a picture's samples, no two of which have any in common.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    pub(super) index: u32,
    pub(super) count: u32,
}

impl Shard {
    pub(super) const WHOLE: Self = Self { index: 0, count: 1 };

    /// Share `index` of `count`, counted from 0.
    ///
    /// # Errors
    /// [`Error::Invalid`](crate::Error::Invalid) unless `index` is below `count`, and that is at most 10,000.
    pub fn new(index: u32, count: u32) -> Result<Self> {
        require((1..=10_000).contains(&count), "there must be from 1 to 10000 shards")?;
        require(index < count, &format!("shards count from 0, so the last of {count} is {}", count - 1))?;
        Ok(Self { index, count })
    }

    /// Counted from 0.
    pub fn index(self) -> u32 {
        self.index
    }

    /// The number of shards of the picture.
    pub fn count(self) -> u32 {
        self.count
    }

    /// Its run of a pixel's `samples`.
    pub(super) fn of(self, samples: u32) -> std::ops::Range<u32> {
        let start = |index: u32| (u64::from(samples) * u64::from(index) / u64::from(self.count)) as u32;
        start(self.index)..start(self.index + 1)
    }
}

/// As `I/N`.
impl std::fmt::Display for Shard {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "{}/{}", self.index, self.count)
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
