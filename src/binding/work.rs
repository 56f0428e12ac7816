//! Runs a job without the GIL, while the calling thread reports its progress and looks out for Ctrl-C.
//!
//! Each job has threads of its own, so a process that forks between two jobs can go on in both halves.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, channel};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use pyo3::prelude::*;

use super::errors::{failed, invalid};
use super::options::Options;
use crate::{Monitor, Result, Stage};

const POLL: Duration = Duration::from_millis(50);

/// A job that has been told to stop is waited for so long. Loading cannot be stopped, and is left to end by itself.
const PATIENCE: Duration = Duration::from_millis(500);

/// That of a main thread, on which the command reads its files.
const STACK_BYTES: usize = 8 << 20;

/// What a job and its caller tell each other.
#[derive(Default)]
pub(super) struct Watch {
    is_cancelled: AtomicBool,
    progress: Mutex<Option<(Stage, f64)>>,
    preview: Mutex<Option<crate::Picture>>,
}

fn locked<T>(shared: &Mutex<T>) -> MutexGuard<'_, T> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Watch {
    pub fn show(&self, picture: crate::Picture) {
        *locked(&self.preview) = Some(picture);
    }
}

impl Monitor for Watch {
    fn progress(&self, stage: Stage, fraction: f64) {
        *locked(&self.progress) = Some((stage, fraction));
    }

    fn cancelled(&self) -> bool {
        self.is_cancelled.load(Ordering::Relaxed)
    }
}

type Previewer = Box<dyn Fn(Python, crate::Picture) -> PyResult<()>>;

#[derive(Default)]
pub(super) struct Runner {
    threads: Option<u16>,
    progress: Option<Py<PyAny>>,
    pub preview: Option<Previewer>,
}

impl Runner {
    pub fn of(options: &Options) -> PyResult<Self> {
        let threads = options.get("threads")?;
        if threads.is_some_and(|count| !(1..=1024).contains(&count)) {
            return Err(invalid("`threads` must be from 1 to 1024"));
        }
        Ok(Self { threads, progress: options.get("progress")?, preview: None })
    }

    /// An exception in a callback, or a signal's, stops the job and is passed on.
    pub fn run<T: Send + 'static>(
        &self,
        py: Python,
        job: impl FnOnce(&Arc<Watch>) -> Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.threads.unwrap_or(0).into());
        let pool = pool.stack_size(STACK_BYTES).build();
        let pool = pool.map_err(|cause| failed(format!("cannot start the threads: {cause}")))?;
        let (watch, (sender, mut receiver)) = (Arc::<Watch>::default(), channel());
        let shared = Arc::clone(&watch);
        pool.spawn(move || drop(sender.send(catch_unwind(AssertUnwindSafe(|| job(&shared))))));
        let mut wait = |time: Duration| {
            let receiver: &mut Receiver<_> = &mut receiver;
            py.detach(move || receiver.recv_timeout(time).ok())
        };
        loop {
            match wait(POLL) {
                Some(Ok(outcome)) => {
                    let result = outcome?;
                    locked(&watch.progress).iter_mut().for_each(|(_, fraction)| *fraction = 1.0);
                    locked(&watch.preview).take();
                    return self.report(py, &watch).map(|()| result);
                }
                Some(Err(_)) => {
                    return Err(failed("relume has a fault of its own; standard error says where"));
                }
                None => {}
            }
            if let Err(exception) = py.check_signals().and_then(|()| self.report(py, &watch)) {
                watch.is_cancelled.store(true, Ordering::Relaxed);
                wait(PATIENCE);
                return Err(exception);
            }
        }
    }

    fn report(&self, py: Python, watch: &Watch) -> PyResult<()> {
        let (progress, picture) = (*locked(&watch.progress), locked(&watch.preview).take());
        if let Some((show, picture)) = self.preview.as_ref().zip(picture) {
            show(py, picture)?;
        }
        if let Some(callback) = &self.progress {
            callback.call1(
                py,
                progress.map_or(("load".into(), 0.0), |(stage, done)| (stage.to_string(), done)),
            )?;
        }
        Ok(())
    }
}

/// For a job with nothing to report.
pub(super) fn run<T: Send + 'static>(
    py: Python,
    job: impl FnOnce() -> Result<T> + Send + 'static,
) -> PyResult<T> {
    Runner::default().run(py, |_| job())
}
