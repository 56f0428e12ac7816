//! What every job on a scene begins with, and how it is stopped.

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};

use relume::{Monitor, Result, Scene, Stage};
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

use super::arguments::Job;
use super::display::{Display, say, warn};

pub const FAILED: u8 = 1;
pub const BAD_USAGE: u8 = 2;
pub const INTERRUPTED: u8 = 130;

static CANCELLED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

impl Monitor for Display {
    fn progress(&self, stage: Stage, fraction: f64) {
        self.update(&stage.to_string(), fraction);
    }

    fn step(&self, name: &str, fraction: f64) {
        self.update(name, fraction);
    }

    fn cancelled(&self) -> bool {
        CANCELLED.load(Ordering::Relaxed)
    }
}

/// Starts the threads and loads the scene. `None` if there are no threads to be had, which has then been said.
pub fn start_job(job: &Job, load: fn(PathBuf) -> Result<Scene>, display: &Display) -> Result<Option<Scene>> {
    let threads = job.threads.map_or(0, |count| count.get().into());
    if let Err(cause) = rayon::ThreadPoolBuilder::new().num_threads(threads).build_global() {
        say(format_args!("error: cannot start the threads: {cause}"));
        return Ok(None);
    }
    watch_for_interrupts();
    display.update("load", 0.0);
    let scene = load(job.scene.clone())?;
    display.end_stage(true);
    warn(scene.warnings());
    Ok(Some(scene))
}

/// The first signal asks the job to stop and save; a second ends the process at once. SIGHUP is left as it is, so that
/// `nohup` works.
pub fn watch_for_interrupts() {
    let watch = |signal| {
        flag::register_conditional_shutdown(signal, INTERRUPTED.into(), CANCELLED.clone())?;
        flag::register(signal, CANCELLED.clone()).map(drop)
    };
    if let Err(cause) = [SIGINT, SIGTERM].into_iter().try_for_each(watch) {
        warn(&[format!("Ctrl-C will not save the result: {cause}")]);
    }
}
