//! Writes a render's checkpoints, and resumes from an earlier one.

use std::fs::File;
use std::io::{self, BufWriter};
use std::path::Path;
use std::time::{Duration, Instant};

use super::job::RenderJob;
use super::shot::Checkpoint;
use crate::atomic;
use crate::error::{Error, Result};
use crate::progress::deadline;
use crate::stored::{Header, Metadata, StoredFilm, Strip};

/// The render runs for at least this many times as long as a writing takes, which then costs a tenth at most.
const MIN_PAUSE: u32 = 9;

pub(super) struct CheckpointWriter<'a> {
    checkpoint: &'a Checkpoint,
    metadata: Metadata,
    pub due: Instant,
    /// Whether the file holds another render's work, which an early Ctrl-C must not destroy.
    is_foreign: bool,
    /// Why the last writing failed. A full disk is no reason to give up the render.
    pub failure: Option<Error>,
}

/// The work of a render that was stopped.
pub(super) struct Earlier<'a> {
    path: &'a Path,
    stored: StoredFilm,
}

impl Earlier<'_> {
    /// That of its film.
    pub fn size(&self) -> [u32; 2] {
        self.stored.header.size
    }

    /// What its film has taken.
    pub fn time(&self) -> Duration {
        Duration::from_secs_f32(self.stored.header.seconds)
    }

    /// Those before its film.
    pub fn strips(&self) -> Result<Vec<Strip>> {
        self.stored.strips().map_err(|error| error.at(self.path, None))
    }

    /// Fills a new `job`.
    pub fn fill(self, job: &mut RenderJob) -> Result<()> {
        let header = &self.stored.header;
        (job.film.scale, job.state) = (header.scale, header.state);
        self.stored.add_to(&mut job.film).map_err(|error| error.at(self.path, None))
    }
}

impl<'a> CheckpointWriter<'a> {
    pub fn new(checkpoint: &'a Checkpoint, metadata: Metadata) -> Self {
        let (due, is_foreign) = (deadline(Instant::now(), checkpoint.interval), checkpoint.path.exists());
        Self { checkpoint, metadata, due, is_foreign, failure: None }
    }

    /// What the file holds, if there is one to resume.
    pub fn read(&mut self) -> Result<Option<Earlier<'a>>> {
        let path = &self.checkpoint.path;
        if !(self.checkpoint.resume && self.is_foreign) {
            return Ok(None);
        }
        let header = Header::read(path)?;
        let other_shard = (header.metadata.shard != self.metadata.shard).then(|| "another shard".into());
        if let Some(difference) = header.metadata.recipe.difference(&self.metadata.recipe).or(other_shard) {
            return Err(Error::input(path, None, format!("it is a checkpoint of {difference}")));
        }
        self.is_foreign = false;
        Ok(Some(Earlier { path, stored: StoredFilm::read(path, header)? }))
    }

    /// `time` is all that the job has been rendering for, and `strips` are those before it.
    pub fn write(&mut self, job: &mut RenderJob, time: Duration, strips: &[Strip]) {
        let (start, path) = (Instant::now(), &self.checkpoint.path);
        if self.is_foreign && start < self.due {
            return;
        }
        let stored =
            StoredFilm::of(&mut job.film, self.metadata.clone(), job.state, time.as_secs_f32(), false);
        let stored = stored.after(strips);
        let fill = |file: &mut BufWriter<&File>| {
            stored.write(file, &[], Default::default()).map_err(io::Error::other)
        };
        self.failure = atomic::write_with(path, fill).err();
        let pause = self.checkpoint.interval.max(MIN_PAUSE * start.elapsed()).max(Duration::from_millis(10));
        (self.due, self.is_foreign) = (deadline(Instant::now(), pause), false);
    }
}
