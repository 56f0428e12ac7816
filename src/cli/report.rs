//! `relume report`.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use clap::Args;
use relume::{Report, Reported};

use super::arguments::{Job, parse_time};
use super::display::{Display, say, warn};
use super::failure::{FAILED, Outcome};
use super::job::start_job;
use super::outputs::{protect_inputs, save_all};

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    pub job: Job,
    /// An .html page, or its figures as .json; may be repeated [default: the scene's name with .html]
    #[arg(short, long, value_name = "FILE")]
    output: Vec<PathBuf>,
    /// The heading of the page [default: the scene's name]
    #[arg(long)]
    title: Option<String>,
    /// Exit with 1 if a target is missed, or too close to call
    #[arg(long)]
    strict: bool,
    /// Stop after about this long, with wider errors: 30s, 10m
    #[arg(long, value_parser = parse_time)]
    time: Option<Duration>,
}

pub fn run(arguments: &Arguments, start: Instant, display: &Display) -> Outcome {
    let Arguments { job, output, .. } = arguments;
    let outputs = if output.is_empty() { &vec![job.named_after_scene("html")] } else { output };
    let scene = start_job(job, |path| job.convention.loader().load(path), display)?;
    warn(&scene.doubts());
    outputs.iter().try_for_each(Reported::check_path)?;
    protect_inputs(outputs, scene.files().iter())?;
    let mut report = Report::default();
    report.title = arguments
        .title
        .clone()
        .unwrap_or_else(|| job.scene.file_stem().unwrap_or_default().to_string_lossy().into());
    (report.seed, report.time) = (job.seed, arguments.time.map(|time| time.saturating_sub(start.elapsed())));
    report.pictures =
        outputs.iter().any(|path| path.extension().is_none_or(|own| !own.eq_ignore_ascii_case("json")));
    let reported = report.run(&scene, display)?;
    display.end_stage(true);
    warn(reported.warnings());
    display.note(&reported);
    let status = save_all(outputs, false, display, |_, path| reported.save(path));
    if arguments.strict && !reported.passes() {
        say("error: not every target is met");
        return Ok(FAILED.into());
    }
    Ok(status.into())
}
