//! Watches the renders of a comparison: it passes on their progress, and notes the memory of each stage.

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Mutex, PoisonError};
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
    /// `None` unless memory is being watched.
    peaks: Mutex<Option<Peaks>>,
}

impl<'a> Step<'a> {
    pub fn new(monitor: &'a dyn Monitor, name: &'a str, length: Duration) -> Self {
        monitor.step(name, 0.0);
        Self { monitor, name, start: Instant::now(), length, peaks: Mutex::default() }
    }

    pub fn require_going(&self) -> Result<()> {
        if self.cancelled() { Err(Error::Cancelled) } else { Ok(()) }
    }

    /// Runs `job`, and returns the most resident memory that it had added to the process in each of its stages.
    pub fn with_memory<T>(&self, job: impl FnOnce() -> T) -> (T, Vec<(Stage, u64)>) {
        release_free_memory();
        self.update(|peaks| *peaks = resident().map(|before| Peaks { before, by_stage: Vec::new() }));
        let (running, ended) = channel::<()>();
        let result = std::thread::scope(|scope| {
            scope.spawn(move || {
                while ended.recv_timeout(SAMPLING_INTERVAL) == Err(RecvTimeoutError::Timeout) {
                    self.update(|peaks| peaks.iter_mut().for_each(Peaks::note));
                }
            });
            let _running = running;
            job()
        });
        (result, self.update(Option::take).map(|peaks| peaks.by_stage).unwrap_or_default())
    }

    fn update<T>(&self, change: impl FnOnce(&mut Option<Peaks>) -> T) -> T {
        change(&mut self.peaks.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

/// In bytes.
struct Peaks {
    before: u64,
    by_stage: Vec<(Stage, u64)>,
}

impl Peaks {
    fn note(&mut self) {
        if let Some(((_, peak), now)) = self.by_stage.last_mut().zip(resident()) {
            *peak = now.saturating_sub(self.before).max(*peak);
        }
    }

    /// A stage may be over before the next sample, so both its ends are noted.
    fn start(&mut self, stage: Stage) {
        if self.by_stage.iter().all(|known| known.0 != stage) {
            self.note();
            release_free_memory();
            self.by_stage.push((stage, 0));
            self.note();
        }
    }
}

fn resident() -> Option<u64> {
    memory_stats::memory_stats().map(|stats| stats.physical_mem as u64)
}

/// glibc keeps hundreds of megabytes that have been freed, which would hide what the next stage takes.
fn release_free_memory() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    {
        // SAFETY: this is glibc's signature, and it may be called with any value from any thread.
        #[allow(unsafe_code)]
        unsafe extern "C" {
            safe fn malloc_trim(pad: usize) -> std::ffi::c_int;
        }
        malloc_trim(0);
    }
}

impl Monitor for Step<'_> {
    fn progress(&self, stage: Stage, fraction: f64) {
        if fraction == 0.0 {
            self.update(|peaks| peaks.iter_mut().for_each(|peaks| peaks.start(stage)));
        }
        self.monitor.step(self.name, self.start.elapsed().div_duration_f64(self.length).min(1.0));
    }

    fn cancelled(&self) -> bool {
        self.monitor.cancelled()
    }
}
