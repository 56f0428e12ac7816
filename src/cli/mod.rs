//! Parses arguments, calls the library and shows what it does.

mod annual;
mod arguments;
mod bake;
mod check;
mod compare;
mod develop;
mod diff;
mod display;
mod examples;
mod failure;
mod farm;
mod frames;
mod glare;
mod init;
mod job;
mod merge;
mod numbers;
mod outputs;
mod pictures;
mod render;
mod report;
mod signals;
mod view;

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Instant;

use clap::{CommandFactory, FromArgMatches, Parser};
use clap_complete::Shell;

use self::display::Display;
use self::failure::{INTERRUPTED, Outcome};
use self::outputs::print;

/// Global illumination on the CPU: radiosity, photon maps and final gather, with nothing to tune.
#[derive(Parser)]
#[command(name = "relume", version, after_help = examples::RELUME)]
enum Command {
    /// Write a scene to start from: a small room, or a model of yours with its staging
    #[command(after_help = examples::INIT)]
    Init(init::Arguments),
    /// Render a picture of a scene, the frames of a walkthrough, or a shard
    #[command(after_help = examples::RENDER)]
    Render(Box<render::Render>),
    /// Walk through a scene and relight it, live in a browser
    #[command(after_help = examples::VIEW)]
    View(view::Arguments),
    /// Show a finished .exr with another exposure, tone curve or white balance
    #[command(after_help = examples::DEVELOP)]
    Develop(develop::Arguments),
    /// Measure illuminance at points, or over a grid with a plan of it
    #[command(after_help = examples::MEASURE)]
    Measure(Box<numbers::Measure>),
    /// Write a page that sets a lighting design beside its targets, room by room
    #[command(after_help = examples::REPORT)]
    Report(report::Arguments),
    /// Find a year's daylight from a weather file: sDA, ASE, LEED points and EN 17037
    #[command(after_help = examples::ANNUAL)]
    Annual(Box<annual::Arguments>),
    /// Print the glare of a view as JSON: DGP, UGR and the lux at the eye
    #[command(after_help = examples::GLARE)]
    Glare(glare::Arguments),
    /// Print the view factors between a scene's named surfaces as CSV
    #[command(name = "viewfactors", after_help = examples::VIEW_FACTORS)]
    ViewFactors(numbers::Factors),
    /// Write a .glb model with the light in its textures, and its lightmap as EXR
    #[command(after_help = examples::BAKE)]
    Bake(bake::Arguments),
    /// Make one picture of the shards of `render --shard`
    #[command(after_help = examples::MERGE)]
    Merge(merge::Arguments),
    /// Render frames or shards on a Slurm cluster
    #[command(after_help = examples::FARM)]
    Farm(Box<farm::Farm>),
    /// List what a scene holds, and what is wrong with it
    #[command(after_help = examples::CHECK)]
    Check(check::Arguments),
    /// Render a scene by all five methods, and write a page that compares them
    #[command(after_help = examples::COMPARE)]
    Compare(Box<compare::Compare>),
    /// Measure how far a picture is from a reference
    #[command(after_help = examples::DIFF)]
    Diff(diff::Diff),
    /// Print the JSON Schema of TOML scenes, for completion in editors
    #[command(after_help = examples::SCHEMA)]
    Schema,
    /// Print the script with which a shell completes relume's commands and options
    #[command(after_help = examples::COMPLETIONS)]
    Completions {
        /// The shell that will read it
        shell: Shell,
    },
}

/// A time budget counts from `start`. `program` starts this command again, unless the process's own file does.
pub fn run(arguments: Vec<OsString>, start: Instant, program: Option<PathBuf>) -> ExitCode {
    let matches = Command::command().get_matches_from(arguments);
    signals::watch();
    let outcome = match Command::from_arg_matches(&matches).unwrap_or_else(|error| error.exit()) {
        Command::Init(own) => init::run(&own),
        Command::Completions { shell } => Ok(completions(shell)),
        Command::Check(own) => check::run(&own),
        Command::Develop(own) => shown(own.quiet, |display| develop::run(&own, display)),
        Command::View(own) => shown(own.quiet, |display| view::run(&own, display)),
        Command::Schema => Ok(print(include_str!("../../docs/scene.schema.json"))),
        Command::Render(own) => shown(own.pictures.job.quiet, |display| render::run(&own, start, display)),
        Command::Measure(own) => shown(own.job.quiet, |display| numbers::measure(&own, start, display)),
        Command::ViewFactors(own) => {
            shown(own.job.quiet, |display| numbers::view_factors(&own, start, display))
        }
        Command::Report(own) => shown(own.job.quiet, |display| report::run(&own, start, display)),
        Command::Annual(own) => shown(own.job.quiet, |display| annual::run(&own, start, display)),
        Command::Glare(own) => shown(own.job.quiet, |display| glare::run(&own, display)),
        Command::Bake(own) => shown(own.job.quiet, |display| bake::run(&own, start, display)),
        Command::Merge(own) => shown(own.quiet, |display| merge::run(&own, display)),
        Command::Farm(own) => {
            let written = matches.subcommand().map_or(&matches, |(_, own)| own);
            shown(own.pictures.job.quiet, |display| farm::run(&own, written, program, display))
        }
        Command::Compare(own) => shown(own.job.quiet, |display| compare::run(&own, start, display)),
        Command::Diff(arguments) => diff::run(&arguments),
    };
    let status = outcome.unwrap_or_else(|failure| failure.report().into());
    if status == INTERRUPTED.into() { signals::status().into() } else { status }
}

/// Runs a job with its progress on show.
fn shown(quiet: bool, run: impl FnOnce(&Display) -> Outcome) -> Outcome {
    let display = Display::new(quiet);
    run(&display).inspect_err(|_| display.end_stage(false))
}

fn completions(shell: Shell) -> ExitCode {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Command::command(), "relume", &mut script);
    print(&String::from_utf8_lossy(&script))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_command_has_examples_that_it_accepts() {
        let whole = Command::command();
        for command in whole.get_subcommands().chain([&whole]) {
            let help = command.get_after_help().map(ToString::to_string).unwrap_or_default();
            let examples: Vec<_> = help.lines().filter(|line| line.starts_with("  relume ")).collect();
            assert!(examples.iter().any(|example| example.contains(command.get_name())), "{command}");
            for example in examples {
                let words = example.split_whitespace().take_while(|word| !matches!(*word, "#" | ">"));
                let refusal = Command::try_parse_from(words).err().filter(clap::Error::use_stderr);
                assert!(refusal.is_none(), "{example}");
            }
        }
    }
}
