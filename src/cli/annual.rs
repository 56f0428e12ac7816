//! `relume annual`.

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::{Duration, Instant};

use clap::{ArgGroup, Args};
use relume::{Annual, AnnualResults, Error, Grid, Points, Result, Scene, Statistics, Weather};

use super::arguments::{Job, parse_level, parse_share, parse_time};
use super::display::{Display, say, warn};
use super::failure::{FAILED, Outcome};
use super::job::start_job;
use super::outputs::{print, protect_inputs, save_all};
use super::signals::abandon_on_one;

const SENSORS: &str = "Sensors (lengths are in the scene's unit; with none of these, the model's own grids)";

/// In metres: the most that LM-83 allows.
const SPACING: f64 = 0.6;

#[derive(Args)]
#[command(group = ArgGroup::new("where").args(["points", "plane", "surface"]))]
#[command(group = ArgGroup::new("grid").args(["plane", "surface"]))]
pub struct Arguments {
    #[command(flatten)]
    pub job: Job,
    /// An .epw or .wea file; may be repeated
    #[arg(long, value_name = "FILE", required = true)]
    weather: Vec<PathBuf>,
    /// A .csv or .json file, or a page as .html; may be repeated [default: CSV on standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Vec<PathBuf>,
    /// Also write the lux of every sensor at every hour, as CSV
    #[arg(long, value_name = "FILE")]
    hourly: Option<PathBuf>,
    /// The hours of each day that count, in standard time
    #[arg(long, value_name = "FROM-TO", default_value = "8-18", value_parser = parse_hours)]
    occupied: [f64; 2],
    /// What daylight autonomy asks for
    #[arg(long, value_name = "LUX", default_value = "300", value_parser = parse_level)]
    threshold: f64,
    /// The range of useful daylight, in lux
    #[arg(long, value_name = "LOW-HIGH", default_value = "100-3000", value_parser = parse_lux)]
    useful: [f64; 2],
    /// North, anticlockwise from +y (or from -z where y is up) [default: the scene's, or 0]
    #[arg(long, value_name = "DEGREES", allow_negative_numbers = true)]
    north: Option<f64>,
    /// Objects or materials that are there only while the sun is in their room, by LM-83; may be repeated, and may hold *
    #[arg(long, value_name = "NAME")]
    blinds: Vec<String>,
    /// Three standard errors, as a share of the mean lux of a room's usual sensor: 0.06 or 6%
    #[arg(long, value_name = "SHARE", default_value = "6%", value_parser = parse_share)]
    tolerance: f64,
    /// Stop after about this long, loading included, with wider errors: 2.5s, 10m
    #[arg(long, value_parser = parse_time)]
    time: Option<Duration>,
    /// The heading of the page [default: the scene's name]
    #[arg(long)]
    title: Option<String>,
    /// One "x y z nx ny nz" a line, or CSV; - for standard input
    #[arg(long, value_name = "FILE", help_heading = SENSORS)]
    points: Option<PathBuf>,
    /// A grid over the level work plane at this height
    #[arg(long, value_name = "HEIGHT", allow_negative_numbers = true, help_heading = SENSORS)]
    plane: Option<f64>,
    /// A grid over the objects of this name
    #[arg(long, value_name = "NAME", help_heading = SENSORS)]
    surface: Option<String>,
    /// The most from one point to the next [default: 0.6 m]
    #[arg(long, value_name = "LENGTH", requires = "grid", help_heading = SENSORS)]
    spacing: Option<f64>,
    /// Lift the points off the surface
    #[arg(long, value_name = "LENGTH", requires = "grid", allow_negative_numbers = true, help_heading = SENSORS)]
    offset: Option<f64>,
    /// Leave out a border this wide
    #[arg(long, value_name = "LENGTH", requires = "grid", help_heading = SENSORS)]
    margin: Option<f64>,
}

fn parse_pair(text: &str, number: impl Fn(&str) -> Option<f64>) -> Option<[f64; 2]> {
    let (first, second) = text.split_once(['-', '–', ','])?;
    Some([number(first.trim())?, number(second.trim())?])
}

fn parse_hours(text: &str) -> Result<[f64; 2], &'static str> {
    let hour = |text: &str| {
        let (hours, minutes) = text.split_once(':').unwrap_or((text, "0"));
        let minutes = minutes.parse::<u8>().ok().filter(|&minutes| minutes < 60)?;
        Some(hours.parse::<f64>().ok()? + f64::from(minutes) / 60.0)
            .filter(|hour| (0.0..=24.0).contains(hour))
    };
    parse_pair(text, hour)
        .filter(|[from, to]| from != to)
        .ok_or("write two different hours from 0 to 24, like 8-18 or 8:30-17:00")
}

fn parse_lux(text: &str) -> Result<[f64; 2], &'static str> {
    parse_pair(text, |text| parse_level(text).ok())
        .filter(|[low, high]| low < high)
        .ok_or("write two rising values, like 100-3000")
}

impl Arguments {
    fn points(&self, scene: &Scene) -> Result<Points> {
        let mut grid = match (&self.points, &self.surface, self.plane) {
            (Some(path), ..) if path == Path::new("-") => {
                return Points::read(std::io::stdin(), "standard input", scene);
            }
            (Some(path), ..) => return Points::load(path, scene),
            (None, Some(name), _) => Grid::surface(name),
            (None, None, Some(height)) => Grid::plane(height * scene.unit()),
            (None, None, None) => {
                let cause = "the scene has no sensor grids; give --points, --plane or --surface";
                return Points::of_scene(scene).ok_or_else(|| Error::Invalid(cause.into()));
            }
        };
        let in_metres = |length: Option<f64>| length.map(|length| length * scene.unit());
        grid.spacing = in_metres(self.spacing).or(Some(SPACING));
        [grid.offset, grid.margin] =
            [self.offset, self.margin].map(|length| in_metres(length).unwrap_or_default());
        grid.points(scene)
    }

    fn annual(&self, start: Instant) -> Annual {
        let mut annual = Annual::default();
        (annual.occupied, annual.threshold, annual.useful) = (self.occupied, self.threshold, self.useful);
        (annual.north, annual.blinds, annual.hourly) =
            (self.north, self.blinds.clone(), self.hourly.is_some());
        (annual.tolerance, annual.seed) = (self.tolerance, self.job.seed);
        annual.time = self.time.map(|time| time.saturating_sub(start.elapsed()));
        annual.title = self
            .title
            .clone()
            .unwrap_or_else(|| self.job.scene.file_stem().unwrap_or_default().to_string_lossy().into());
        annual
    }
}

pub fn run(arguments: &Arguments, start: Instant, display: &Display) -> Outcome {
    let Arguments { job, output, hourly, .. } = arguments;
    let weather: Vec<Weather> =
        abandon_on_one(|| arguments.weather.iter().map(Weather::load).collect::<Result<_>>())?;
    weather.iter().for_each(|own| warn(own.warnings()));
    let scene = start_job(job, |path| job.convention.loader().load_unlit(path), display)?;
    warn(&scene.doubts());
    let points = abandon_on_one(|| arguments.points(&scene))?;
    output.iter().try_for_each(AnnualResults::check_path)?;
    hourly.iter().try_for_each(Statistics::check_path)?;
    let files = Vec::from_iter(output.iter().chain(hourly).cloned());
    protect_inputs(&files, scene.files().iter().chain(&arguments.points).chain(&arguments.weather))?;

    let results = arguments.annual(start).run(&scene, &points, &weather, display)?;
    display.end_stage(true);
    warn(results.warnings());
    display.note(&results);
    if results.is_interrupted() {
        say("interrupted: the errors say how far the values got");
    }
    let save = |index: usize, path: &Path| {
        if index < output.len() { results.save(path) } else { results.save_hours(path) }
    };
    let status = save_all(&files, results.is_interrupted(), display, save);
    // Values that could not be saved are not lost.
    let is_printed = output.is_empty() || status == FAILED;
    Ok(if is_printed && print(&results.csv()) != ExitCode::SUCCESS { FAILED } else { status }.into())
}
