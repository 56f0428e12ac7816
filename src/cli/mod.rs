//! Parses arguments, calls the library and shows what it does.

mod arguments;
mod bake;
mod compare;
mod diff;
mod display;
mod farm;
mod frames;
mod job;
mod merge;
mod numbers;
mod outputs;
mod pictures;
mod render;

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Instant;

use clap::{CommandFactory, FromArgMatches, Parser};
use relume::{Error, Result, Scene};

use self::display::{Display, say, warn};
use self::job::{BAD_USAGE, FAILED, INTERRUPTED};
use self::outputs::print;

/// Global illumination on the CPU: radiosity, photon maps and final gather, with nothing to tune.
#[derive(Parser)]
#[command(name = "relume", version)]
enum Command {
    /// Render a picture of a scene, the frames of a walkthrough, or a shard
    Render(Box<render::Render>),
    /// Measure illuminance at points, or over a grid with a plan of it
    Measure(Box<numbers::Measure>),
    /// Print the view factors between a scene's named surfaces as CSV
    #[command(name = "viewfactors")]
    ViewFactors(numbers::Factors),
    /// Write a .glb model with the light in its textures, and its lightmap as EXR
    Bake(bake::Arguments),
    /// Make one picture of the shards of `render --shard`
    Merge(merge::Arguments),
    /// Render frames or shards on a Slurm cluster
    Farm(Box<farm::Farm>),
    /// List what a scene holds, and what is wrong with it
    Check {
        /// A .toml, .obj, .ply, .gltf, .glb, .xml (Mitsuba) or .pbrt file, or a luminaire's .ies or .ldt
        scene: PathBuf,
    },
    /// Render a scene by all five methods, and write a page that compares them
    Compare(compare::Compare),
    /// Measure how far a picture is from a reference
    Diff(diff::Diff),
    /// Print the JSON Schema of TOML scenes, for completion in editors
    Schema,
}

pub fn run() -> ExitCode {
    let (start, matches) = (Instant::now(), Command::command().get_matches());
    let outcome = match Command::from_arg_matches(&matches).unwrap_or_else(|error| error.exit()) {
        Command::Check { scene } => check(&scene),
        Command::Schema => Ok(print(include_str!("../../docs/scene.schema.json"))),
        Command::Render(own) => shown(own.pictures.job.quiet, |display| render::run(&own, start, display)),
        Command::Measure(own) => shown(own.job.quiet, |display| numbers::measure(&own, start, display)),
        Command::ViewFactors(own) => {
            shown(own.job.quiet, |display| numbers::view_factors(&own, start, display))
        }
        Command::Bake(own) => shown(own.job.quiet, |display| bake::run(&own, start, display)),
        Command::Merge(own) => shown(own.quiet, |display| merge::run(&own, display)),
        Command::Farm(own) => {
            let written = matches.subcommand().map_or(&matches, |(_, own)| own);
            shown(own.pictures.job.quiet, |display| farm::run(&own, written, display))
        }
        Command::Compare(own) => shown(own.job.quiet, |display| compare::run(&own, start, display)),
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
fn shown(quiet: bool, run: impl FnOnce(&Display) -> Result<ExitCode>) -> Result<ExitCode> {
    let display = Display::new(quiet);
    run(&display).inspect_err(|_| display.end_stage(false))
}

fn check(path: &Path) -> Result<ExitCode> {
    let scene = Scene::load(path)?;
    let status = print(&format!("{scene}warnings: {}\n", scene.warnings().len()));
    warn(scene.warnings());
    Ok(status)
}
