//! `relume glare`.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Args, value_parser};
use relume::{Glare, GlareRating};

use super::arguments::{Job, parse_place};
use super::display::{Display, warn};
use super::failure::{FAILED, Outcome};
use super::job::start_job;
use super::outputs::{print, protect_inputs, save_all};

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    pub job: Job,
    /// The camera whose place and direction the eye takes [default: the scene's first]
    #[arg(long, value_name = "NAME")]
    camera: Option<String>,
    /// Where the eye is, in the file's unit [default: at the camera]
    #[arg(long, value_name = "X,Y,Z", value_parser = parse_place, allow_hyphen_values = true)]
    from: Option<[f64; 3]>,
    /// A point that it looks at [default: the camera's]
    #[arg(long, value_name = "X,Y,Z", value_parser = parse_place, allow_hyphen_values = true)]
    look_at: Option<[f64; 3]>,
    /// The view with its sources marked as .png or .jpg, its radiance as .hdr or .exr, or the .json; may be repeated
    #[arg(short, long, value_name = "FILE")]
    output: Vec<PathBuf>,
    /// The samples of each pixel
    #[arg(long, value_name = "N", default_value_t = Glare::default().samples, value_parser = value_parser!(u32).range(1..))]
    spp: u32,
}

pub fn run(arguments: &Arguments, display: &Display) -> Outcome {
    let mut loader = arguments.job.convention.loader();
    (loader.from, loader.look_at, loader.camera) =
        (arguments.from, arguments.look_at, arguments.camera.clone());
    let scene = start_job(&arguments.job, |path| loader.load(path), display)?;
    warn(&scene.doubts());
    arguments.output.iter().try_for_each(GlareRating::check_path)?;
    protect_inputs(&arguments.output, scene.files().iter())?;
    let mut glare = Glare::default();
    (glare.camera, glare.samples, glare.seed) = (arguments.camera.clone(), arguments.spp, arguments.job.seed);
    let rating = glare.rate(&scene, display)?;
    display.end_stage(true);
    warn(rating.warnings());
    let status = save_all(&arguments.output, false, display, |_, path| rating.save(path));
    Ok(if print(rating.json()) == ExitCode::SUCCESS { status } else { FAILED }.into())
}
