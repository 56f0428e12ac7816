//! `relume measure` and `relume viewfactors`.

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::{Duration, Instant};

use clap::{ArgGroup, Args};
use relume::{Error, Grid, Meter, Points, Readings, Result, Scene, SensorKind, ViewFactorMeter};

use super::arguments::{Job, MethodName, parse_level, parse_place, parse_share, parse_time};
use super::display::{Display, say, warn};
use super::failure::{FAILED, Outcome};
use super::job::start_job;
use super::outputs::{print, protect_inputs, save_all};
use super::signals::abandon_on_one;

const GRID: &str = "Grids (lengths are in the scene's unit)";

#[derive(Args)]
#[command(group = ArgGroup::new("where").args(["points", "plane", "surface"]))]
#[command(group = ArgGroup::new("layout").multiple(true).requires("where").args(["spacing", "offset", "margin", "other_side"]))]
pub struct Measure {
    #[command(flatten)]
    pub job: Job,
    /// One "x y z nx ny nz" a line, or CSV; - for standard input [default: the scene's own sensor grids]
    #[arg(long, value_name = "FILE", conflicts_with_all = ["spacing", "offset", "margin", "other_side", "levels"])]
    points: Option<PathBuf>,
    /// A .csv or .json file, or a grid's plan as .svg or .png; may be repeated [default: CSV on standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Vec<PathBuf>,
    /// Three standard errors, as a share of each value: 0.01 or 1%
    #[arg(long, value_name = "SHARE", default_value = "1%", value_parser = parse_share)]
    tolerance: f64,
    /// Stop after this long, loading and solving included: 250ms, 2.5s, 10m
    #[arg(long, value_parser = parse_time)]
    time: Option<Duration>,
    /// Give each value as a percentage of the open sky's too
    #[arg(long)]
    daylight_factor: bool,
    /// Measure on the side of a small upright cylinder
    #[arg(long)]
    cylindrical: bool,
    /// Measure on the half of that cylinder which faces as each point does
    #[arg(long, conflicts_with = "cylindrical")]
    semicylindrical: bool,
    /// Turn every point to face this way
    #[arg(long, value_name = "X,Y,Z", value_parser = parse_place, allow_hyphen_values = true)]
    facing: Option<[f64; 3]>,
    /// How light is carried
    #[arg(long, value_enum, default_value_t = MethodName::Hybrid)]
    method: MethodName,
    /// A grid over the level work plane at this height
    #[arg(long, value_name = "HEIGHT", allow_negative_numbers = true, help_heading = GRID)]
    plane: Option<f64>,
    /// A grid over the objects of this name, or else of this material
    #[arg(long, value_name = "NAME", help_heading = GRID)]
    surface: Option<String>,
    /// The most from one point to the next [default: about 600 points]
    #[arg(long, value_name = "LENGTH", help_heading = GRID)]
    spacing: Option<f64>,
    /// Lift the points off the surface
    #[arg(long, value_name = "LENGTH", allow_negative_numbers = true, help_heading = GRID)]
    offset: Option<f64>,
    /// Leave out a border this wide
    #[arg(long, value_name = "LENGTH", help_heading = GRID)]
    margin: Option<f64>,
    /// Face down on a plane, and the other way on a surface
    #[arg(long, help_heading = GRID)]
    other_side: bool,
    /// The values of the plan's lines, each with the share of points that reach it, such as 100,300,500 [default: automatic]
    #[arg(long, value_delimiter = ',', value_parser = parse_level, help_heading = GRID)]
    levels: Vec<f64>,
}

#[derive(Args)]
pub struct Factors {
    #[command(flatten)]
    pub job: Job,
    /// Three standard errors of each factor, absolute
    #[arg(long, default_value = "1e-4", value_parser = parse_absolute)]
    tolerance: f64,
    /// Stop after this long, loading included: 250ms, 2.5s, 10m [default: 15m]
    #[arg(long, value_parser = parse_time)]
    time: Option<Duration>,
}

fn parse_absolute(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|tolerance| (1e-7..=0.1).contains(tolerance))
        .ok_or("it must be from 1e-7 to 0.1")
}

impl Measure {
    fn points(&self, scene: &Scene) -> Result<Points> {
        let mut grid = match (&self.points, &self.surface) {
            (Some(path), _) if path == Path::new("-") => {
                return Points::read(std::io::stdin(), "standard input", scene);
            }
            (Some(path), _) => return Points::load(path, scene),
            (None, Some(name)) => Grid::surface(name),
            (None, None) => match self.plane {
                Some(height) => Grid::plane(height * scene.unit()),
                None => {
                    let cause = "the scene has no sensor grids; give --points, --plane or --surface";
                    return Points::of_scene(scene).ok_or_else(|| Error::Invalid(cause.into()));
                }
            },
        };
        let in_metres = |length: Option<f64>| length.map(|length| length * scene.unit());
        (grid.spacing, grid.other_side) = (in_metres(self.spacing), self.other_side);
        [grid.offset, grid.margin] =
            [self.offset, self.margin].map(|length| in_metres(length).unwrap_or_default());
        grid.points(scene)
    }
}

pub fn measure(arguments: &Measure, start: Instant, display: &Display) -> Outcome {
    let scene = start_job(&arguments.job, |path| arguments.job.convention.loader().load(path), display)?;
    warn(&scene.doubts());
    let points = abandon_on_one(|| arguments.points(&scene))?;
    let points = arguments.facing.into_iter().fold(points, Points::facing);
    arguments.output.iter().try_for_each(|path| Readings::check_path(path, &points))?;
    protect_inputs(&arguments.output, scene.files().iter().chain(&arguments.points))?;
    let mut meter = Meter::default();
    (meter.method, meter.tolerance, meter.seed) =
        (arguments.method.into(), arguments.tolerance, arguments.job.seed);
    meter.time = arguments.time.map(|time| time.saturating_sub(start.elapsed()));
    (meter.daylight_factor, meter.levels) = (arguments.daylight_factor, arguments.levels.clone());
    meter.kind = match (arguments.cylindrical, arguments.semicylindrical) {
        (true, _) => SensorKind::Cylindrical,
        (_, true) => SensorKind::Semicylindrical,
        _ => SensorKind::Planar,
    };
    let readings = meter.measure(&scene, &points, display)?;
    display.end_stage(!readings.is_interrupted());
    warn(readings.warnings());
    display.note(format_args!("points: {}; {}", readings.values().len(), readings.summary()));
    for &level in &arguments.levels {
        let unit = if arguments.daylight_factor { "%" } else { " lx" };
        display.note(format_args!(
            "{:.1}% of the points reach {level}{unit}",
            100.0 * readings.share_above(level)
        ));
    }
    if readings.is_interrupted() {
        say("interrupted: the errors say how far the values got");
    }
    let status =
        save_all(&arguments.output, readings.is_interrupted(), display, |_, path| readings.save(path));
    // Values that could not be saved are not lost.
    let is_printed = arguments.output.is_empty() || status == FAILED;
    Ok(if is_printed && print(&readings.csv()) != ExitCode::SUCCESS { FAILED } else { status }.into())
}

pub fn view_factors(arguments: &Factors, start: Instant, display: &Display) -> Outcome {
    let scene = start_job(
        &arguments.job,
        |path| arguments.job.convention.loader().load_for_view_factors(path),
        display,
    )?;
    let mut meter = ViewFactorMeter::default();
    (meter.tolerance, meter.seed) = (arguments.tolerance, arguments.job.seed);
    meter.time = arguments.time.map(|time| time.saturating_sub(start.elapsed()));
    let factors = meter.measure(&scene, display)?;
    display.end_stage(true);
    warn(factors.warnings());
    Ok(print(&factors.csv()))
}
