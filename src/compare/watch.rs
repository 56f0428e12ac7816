//! Watches the renders of a comparison: it passes on their progress, and notes the memory of each stage.

use std::sync::Mutex;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use crate::error::{Error, Result};
use crate::progress::{Monitor, Stage};

const SAMPLING_INTERVAL: Duration = Duration::from_millis(4);

/// One named step, whose progress is told by the clock.
pub(super) struct Step<'a> {
    monitor: &'a dyn Monitor,
    name: &'a str,
    start: Instant,
    length: Duration,
    /// The stages so far, each with the most resident memory of the process that was seen in it.
    peaks: Mutex<Vec<(Stage, Option<u64>)>>,
}

impl<'a> Step<'a> {
    pub fn new(monitor: &'a dyn Monitor, name: &'a str, length: Duration) -> Self {
        monitor.step(name, 0.0);
        Self { monitor, name, start: Instant::now(), length, peaks: Mutex::default() }
    }

    pub fn require_going(&self) -> Result<()> {
        if self.cancelled() { Err(Error::Cancelled) } else { Ok(()) }
    }

    /// Runs `job`, and returns the peak memory of each of its stages.
    pub fn with_memory<T>(&self, job: impl FnOnce() -> T) -> (T, Vec<(Stage, Option<u64>)>) {
        let (running, ended) = channel::<()>();
        let result = std::thread::scope(|scope| {
            scope.spawn(move || {
                while ended.recv_timeout(SAMPLING_INTERVAL) == Err(RecvTimeoutError::Timeout) {
                    self.peaks.lock().iter_mut().for_each(|peaks| note_memory(peaks));
                }
            });
            let _running = running;
            job()
        });
        (result, self.peaks.lock().map(|peaks| peaks.clone()).unwrap_or_default())
    }
}

fn note_memory(peaks: &mut [(Stage, Option<u64>)]) {
    if let Some((_, peak)) = peaks.last_mut() {
        *peak = (*peak).max(memory_stats::memory_stats().map(|stats| stats.physical_mem as u64));
    }
}

impl Monitor for Step<'_> {
    fn progress(&self, stage: Stage, fraction: f64) {
        // A stage starts with a report of 0, and may be over before the next sample.
        if fraction == 0.0
            && let Ok(mut peaks) = self.peaks.lock()
            && peaks.iter().all(|known| known.0 != stage)
        {
            note_memory(&mut peaks);
            peaks.push((stage, None));
            note_memory(&mut peaks);
        }
        self.monitor.step(self.name, self.start.elapsed().div_duration_f64(self.length).min(1.0));
    }

    fn cancelled(&self) -> bool {
        self.monitor.cancelled()
    }
}
