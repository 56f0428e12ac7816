//! What every job on a scene begins with.

use std::num::NonZero;
use std::path::Path;

use relume::{Monitor, Result, Scene, Stage};

use super::arguments::Job;
use super::display::{Display, warn};
use super::failure::{Failure, Outcome};
use super::signals;

impl Monitor for Display {
    fn progress(&self, stage: Stage, fraction: f64) {
        self.update(&stage.to_string(), fraction);
    }

    fn step(&self, name: &str, fraction: f64) {
        self.update(name, fraction);
    }

    fn cancelled(&self) -> bool {
        signals::has_come()
    }
}

pub fn start_threads(count: Option<NonZero<u16>>) -> Outcome<()> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(count.map_or(0, |count| count.get().into()));
    pool.build_global().map_err(|cause| Failure::new(format!("cannot start the threads: {cause}")))
}

/// Starts the threads and loads the scene.
pub fn start_job(job: &Job, load: impl FnOnce(&Path) -> Result<Scene>, display: &Display) -> Outcome<Scene> {
    start_threads(job.threads.count)?;
    display.update("load", 0.0);
    let scene = signals::abandon_on_one(|| load(&job.scene))?;
    display.end_stage(true);
    warn(scene.warnings());
    scene.staging().iter().for_each(|note| display.note(note));
    Ok(scene)
}
