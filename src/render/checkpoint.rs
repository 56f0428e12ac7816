//! Writes a render's checkpoints, and resumes from an earlier one.

use std::time::{Duration, Instant};

use super::job::RenderJob;
use super::shot::Checkpoint;
use crate::atomic;
use crate::error::{Error, Result};
use crate::progress::deadline;
use crate::stored::{Header, Metadata, StoredFilm};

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

impl<'a> CheckpointWriter<'a> {
    pub fn new(checkpoint: &'a Checkpoint, metadata: Metadata) -> Self {
        let (due, is_foreign) = (deadline(Instant::now(), checkpoint.interval), checkpoint.path.exists());
        Self { checkpoint, metadata, due, is_foreign, failure: None }
    }

    /// Fills a new `job` from the file, if there is one to resume. Returns the time that it had rendered for.
    pub fn resume(&mut self, job: &mut RenderJob) -> Result<Duration> {
        let path = &self.checkpoint.path;
        if !(self.checkpoint.resume && self.is_foreign) {
            return Ok(Duration::ZERO);
        }
        let header = Header::read(path)?;
        let other_shard = (header.metadata.shard != self.metadata.shard).then(|| "another shard".into());
        if let Some(difference) = header.metadata.recipe.difference(&self.metadata.recipe).or(other_shard) {
            return Err(Error::input(path, None, format!("it is a checkpoint of {difference}")));
        }
        (job.film.scale, job.state, self.is_foreign) = (header.scale, header.state, false);
        let time = Duration::from_secs_f32(header.seconds);
        StoredFilm::read(path, header)?.add_to(&mut job.film).map_err(|error| error.at(path, None))?;
        Ok(time)
    }

    /// `time` is all that the job has been rendering for.
    pub fn write(&mut self, job: &mut RenderJob, time: Duration) {
        let (start, path) = (Instant::now(), &self.checkpoint.path);
        if self.is_foreign && start < self.due {
            return;
        }
        let stored =
            StoredFilm::of(&mut job.film, self.metadata.clone(), job.state, time.as_secs_f32(), false);
        let bytes = stored.encode(&[], Default::default()).map_err(|cause| Error::output(path, cause));
        self.failure = bytes.and_then(|bytes| atomic::write(path, &bytes)).err();
        let pause = self.checkpoint.interval.max(MIN_PAUSE * start.elapsed()).max(Duration::from_millis(10));
        (self.due, self.is_foreign) = (deadline(Instant::now(), pause), false);
    }
}
