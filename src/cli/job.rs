//! What every job on a scene begins with, and how it is stopped.

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};

use relume::{Monitor, Result, Scene, Stage};

use super::arguments::Job;
use super::display::{Display, say, warn};

pub const FAILED: u8 = 1;
pub const BAD_USAGE: u8 = 2;
pub const INTERRUPTED: u8 = 130;

static CANCELLED: AtomicBool = AtomicBool::new(false);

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

/// The first signal asks the job to stop and save; a second ends the process at once.
pub fn watch_for_interrupts() {
    let handler = || {
        if CANCELLED.swap(true, Ordering::Relaxed) {
            std::process::exit(INTERRUPTED.into());
        }
    };
    if let Err(cause) = ctrlc::set_handler(handler) {
        warn(&[format!("Ctrl-C will not save the result: {cause}")]);
    }
}
