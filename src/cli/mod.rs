//! Parses arguments, calls the library and shows what it does.

mod arguments;
mod diff;
mod display;
mod numbers;
mod outputs;
mod render;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use clap::Parser;
use relume::{Error, Monitor, Result, Scene, Stage};

use self::arguments::{Command, Compare, Job};
use self::display::{Display, say};

const FAILED: u8 = 1;
const BAD_USAGE: u8 = 2;
const INTERRUPTED: u8 = 130;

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

pub fn run() -> ExitCode {
    let start = Instant::now();
    let outcome = match Command::parse() {
        Command::Check { scene } => check(&scene),
        Command::Schema => Ok(print(include_str!("../../docs/scene.schema.json"))),
        Command::Render(own) => shown(&own.job, |display| render::run(&own, start, display)),
        Command::Measure(own) => shown(&own.job, |display| numbers::measure(&own, start, display)),
        Command::ViewFactors(own) => shown(&own.job, |display| numbers::view_factors(&own, start, display)),
        Command::Compare(own) => shown(&own.job, |display| compare(&own, start, display)),
        Command::Diff(arguments) => diff::run(&arguments),
    };
    outcome.unwrap_or_else(|error| {
        let (message, status) = match error {
            Error::Cancelled => ("interrupted before there was anything to save".into(), INTERRUPTED),
            // Faults in a file come with its name, so this one is in the arguments.
            Error::Invalid(cause) => (cause, BAD_USAGE),
            other => (other.to_string(), FAILED),
        };
        say(format_args!("error: {message}"));
        status.into()
    })
}

/// Runs a job with its progress on show.
fn shown(job: &Job, run: impl FnOnce(&Display) -> Result<ExitCode>) -> Result<ExitCode> {
    let display = Display::new(job.quiet);
    run(&display).inspect_err(|_| display.end_stage(false))
}

fn warn(warnings: &[String]) {
    warnings.iter().for_each(|warning| say(format_args!("warning: {warning}")));
}

fn check(path: &Path) -> Result<ExitCode> {
    let scene = Scene::load(path)?;
    let status = print(&format!("{scene}warnings: {}\n", scene.warnings().len()));
    warn(scene.warnings());
    Ok(status)
}

/// A reader that has had enough, such as `head`, is no failure.
fn print(text: &str) -> ExitCode {
    match std::io::stdout().write_all(text.as_bytes()) {
        Err(cause) if cause.kind() != std::io::ErrorKind::BrokenPipe => {
            say(format_args!("error: cannot write to standard output: {cause}"));
            FAILED.into()
        }
        _ => ExitCode::SUCCESS,
    }
}

fn compare(arguments: &Compare, start: Instant, display: &Display) -> Result<ExitCode> {
    let Some(scene) = start_job(&arguments.job, Scene::load, display)? else { return Ok(FAILED.into()) };
    let warnings = arguments.comparison(start.elapsed()).run(&scene, &arguments.output, display)?;
    display.end_stage(true);
    warn(&warnings);
    display.note(format_args!("wrote {}", arguments.output.join("index.html").display()));
    Ok(ExitCode::SUCCESS)
}

/// Starts the threads and loads the scene. `None` if there are no threads to be had, which has then been said.
fn start_job(job: &Job, load: fn(PathBuf) -> Result<Scene>, display: &Display) -> Result<Option<Scene>> {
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
fn watch_for_interrupts() {
    let handler = || {
        if CANCELLED.swap(true, Ordering::Relaxed) {
            std::process::exit(INTERRUPTED.into());
        }
    };
    if let Err(cause) = ctrlc::set_handler(handler) {
        warn(&[format!("Ctrl-C will not save the result: {cause}")]);
    }
}
