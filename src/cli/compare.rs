//! `relume compare`.

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::{Duration, Instant};

use clap::Args;
use relume::Comparison;

use super::arguments::{Job, View, parse_time};
use super::display::{Display, warn};
use super::failure::Outcome;
use super::job::start_job;

#[derive(Args)]
pub struct Compare {
    #[command(flatten)]
    pub job: Job,
    #[command(flatten)]
    view: View,
    /// The folder for index.html and its files
    #[arg(short, long, value_name = "DIR")]
    pub output: PathBuf,
    /// About how long all of it takes [default: 2m]
    #[arg(long, value_parser = parse_time)]
    time: Option<Duration>,
    /// An .exr, .hdr or .pfm file to measure against; give two independent ones to cancel their noise [default: two
    /// path renders]
    #[arg(long, value_name = "FILE")]
    reference: Vec<PathBuf>,
}

impl Compare {
    /// `spent` is the part of `--time` that is gone.
    fn comparison(&self, spent: Duration) -> Comparison {
        let (mut comparison, job, view) = (Comparison::default(), &self.job, &self.view);
        comparison.title = job.scene.file_name().unwrap_or_default().to_string_lossy().into();
        comparison.time = self.time.unwrap_or(comparison.time).saturating_sub(spent);
        (comparison.size, comparison.exposure, comparison.seed) = (view.size, view.exposure, job.seed);
        (comparison.camera, comparison.references) = (view.camera.clone(), self.reference.clone());
        comparison
    }
}

pub fn run(arguments: &Compare, start: Instant, display: &Display) -> Outcome {
    let scene = start_job(&arguments.job, |path| arguments.view.loader(&arguments.job).load(path), display)?;
    let compared = arguments.comparison(start.elapsed()).run(&scene, &arguments.output, display)?;
    display.end_stage(true);
    warn(compared.warnings());
    display.note(format_args!("wrote {}", compared.page().display()));
    Ok(ExitCode::SUCCESS)
}
