//! Parses arguments, calls the library and shows what it does.

mod arguments;
mod display;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use clap::Parser;
use relume::{Error, Monitor, Picture, Result, Scene, Solution, Stage, Statistics};

use self::arguments::{Command, Render};
use self::display::{Display, say};

const FAILED: u8 = 1;
const BAD_USAGE: u8 = 2;
const INTERRUPTED: u8 = 130;

static CANCELLED: AtomicBool = AtomicBool::new(false);

impl Monitor for Display {
    fn progress(&self, stage: Stage, fraction: f64) {
        self.update(&stage.to_string(), fraction);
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
        Command::Render(arguments) => {
            let display = Display::new(arguments.quiet);
            render(&arguments, start, &display).inspect_err(|_| display.end_stage(false))
        }
    };
    outcome.unwrap_or_else(|error| {
        let (message, status) = match error {
            Error::Cancelled => ("interrupted before there was a picture to save".into(), INTERRUPTED),
            // Faults in a file come with its name, so this one is in the arguments.
            Error::Invalid(cause) => (cause, BAD_USAGE),
            other => (other.to_string(), FAILED),
        };
        say(format_args!("error: {message}"));
        status.into()
    })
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

fn render(arguments: &Render, start: Instant, display: &Display) -> Result<ExitCode> {
    arguments.conflict().map_or(Ok(()), |cause| Err(Error::Invalid(cause.into())))?;
    let mut outputs = arguments.output.clone();
    if outputs.is_empty() {
        outputs
            .push(Path::new(arguments.scene.file_name().unwrap_or("picture".as_ref())).with_extension("png"));
    }
    outputs.iter().try_for_each(Picture::check_path)?;
    arguments.stats.iter().try_for_each(Statistics::check_path)?;
    let threads = arguments.threads.map_or(0, |count| count.get().into());
    if let Err(cause) = rayon::ThreadPoolBuilder::new().num_threads(threads).build_global() {
        say(format_args!("error: cannot start the threads: {cause}"));
        return Ok(FAILED.into());
    }
    watch_for_interrupts();

    display.update("load", 0.0);
    let scene = Scene::load(&arguments.scene)?;
    display.end_stage(true);
    warn(scene.warnings());
    if let Some(path) = outputs.iter().chain(&arguments.stats).find(|path| is_part_of(&scene, path)) {
        say(format_args!(
            "error: cannot write {}: the scene reads that file; choose another name with -o",
            path.display()
        ));
        return Ok(FAILED.into());
    }
    let solution = Solution::for_camera(&scene, &arguments.settings(start.elapsed()), display)?;
    display.end_stage(true);
    warn(solution.warnings());
    let picture = solution.render(display)?;
    display.end_stage(!picture.is_interrupted());
    warn(picture.warnings());
    display.note(summary(picture.statistics()));
    Ok(save(&picture, &outputs, arguments.stats.as_deref(), display))
}

/// `wood.obj` may well have a texture called `wood.png`.
fn is_part_of(scene: &Scene, path: &Path) -> bool {
    path.canonicalize()
        .is_ok_and(|path| scene.files().iter().any(|file| file.canonicalize().is_ok_and(|file| file == path)))
}

/// The first signal asks the job to stop and save; a second ends the process at once.
fn watch_for_interrupts() {
    let handler = || {
        if CANCELLED.swap(true, Ordering::Relaxed) {
            std::process::exit(INTERRUPTED.into());
        }
    };
    if let Err(cause) = ctrlc::set_handler(handler) {
        warn(&[format!("Ctrl-C will not save the picture: {cause}")]);
    }
}

/// Tries every file, so that one failure does not lose the render.
fn save(picture: &Picture, outputs: &[PathBuf], stats: Option<&Path>, display: &Display) -> ExitCode {
    let mut status = if picture.is_interrupted() { INTERRUPTED } else { 0 };
    let mut write = |path: &Path, save: &dyn Fn(&Path) -> Result<()>| {
        let path = if picture.is_interrupted() { partial_name(path) } else { path.to_owned() };
        match save(&path) {
            Ok(()) if picture.is_interrupted() => say(format_args!("interrupted: wrote {}", path.display())),
            Ok(()) => display.note(format_args!("wrote {}", path.display())),
            Err(error) => {
                say(format_args!("error: {error}"));
                status = FAILED;
            }
        }
    };
    outputs.iter().for_each(|path| write(path, &|path| picture.save(path)));
    stats.into_iter().for_each(|path| write(path, &|path| picture.statistics().save(path)));
    status.into()
}

/// `NAME.partial.EXT`
fn partial_name(path: &Path) -> PathBuf {
    path.with_extension("partial").with_added_extension(path.extension().unwrap_or_default())
}

fn summary(statistics: &Statistics) -> String {
    let [width, height] = statistics.size;
    let mut line = format!("{width}x{height}, {:.0} samples a pixel", statistics.samples_per_pixel);
    if let Some(psnr) = statistics.estimated_psnr {
        line += &format!(", noise at {psnr:.1} dB");
    }
    line += &format!(", exposure {:+.1}", statistics.exposure);
    if let Some(system) = &statistics.radiosity {
        line +=
            &format!("; {} patches by {}, residual {:.1e}", system.patches, system.solver, system.residual);
    }
    line
}
