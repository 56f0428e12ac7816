//! The command line's grammar.

use std::num::NonZero;
use std::path::PathBuf;
use std::time::Duration;

use clap::builder::TypedValueParser;
use clap::{Args, Parser, ValueEnum, value_parser};
use relume::{Budget, Comparison, Gamma, Method, Quality, Quantity, Settings, ToneCurve};

use super::numbers::{Factors, Measure};

/// Global illumination on the CPU: radiosity, photon maps and final gather, with nothing to tune.
#[derive(Parser)]
#[command(name = "relume", version)]
pub enum Command {
    /// Render a picture of a scene
    Render(Box<Render>),
    /// Measure illuminance at points, or over a grid with a plan of it
    Measure(Box<Measure>),
    /// Print the view factors between a scene's named surfaces as CSV
    #[command(name = "viewfactors")]
    ViewFactors(Factors),
    /// List what a scene holds, and what is wrong with it
    Check {
        /// A .toml, .obj, .ply, .gltf, .glb, .xml (Mitsuba) or .pbrt file, or a luminaire's .ies or .ldt
        scene: PathBuf,
    },
    /// Render a scene by all five methods, and write a page that compares them
    Compare(Compare),
    /// Measure how far a picture is from a reference
    Diff(Diff),
    /// Print the JSON Schema of TOML scenes, for completion in editors
    Schema,
}

/// What `render` and `compare` share.
#[derive(Args)]
pub struct View {
    /// The picture's size in pixels [default: the camera's]
    #[arg(long, value_name = "WxH", value_parser = parse_size)]
    size: Option<[u32; 2]>,
    /// The camera to look through [default: the scene's first]
    #[arg(long, value_name = "NAME")]
    camera: Option<String>,
    /// Multiply radiance by 2^STOPS for PNG and JPEG [default: automatic]
    #[arg(long, value_name = "STOPS", allow_negative_numbers = true)]
    exposure: Option<f32>,
}

/// What all work on a scene shares.
#[derive(Args)]
pub struct Job {
    /// A .toml, .obj, .ply, .gltf, .glb, .xml (Mitsuba) or .pbrt file
    pub scene: PathBuf,
    /// Chooses the random numbers
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
    /// The number of threads [default: one for each core]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=4096).try_map(NonZero::try_from))]
    pub threads: Option<NonZero<u16>>,
    /// Show warnings and errors only
    #[arg(long)]
    pub quiet: bool,
}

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

#[derive(Args)]
pub struct Diff {
    /// A .png, .jpg, .tga, .bmp, .exr, .hdr or .pfm file
    pub image: PathBuf,
    /// Another, of the same size
    pub reference: PathBuf,
    /// Print the figures as JSON
    #[arg(long)]
    pub json: bool,
    /// Write each pixel's FLIP as a .png file
    #[arg(long, value_name = "FILE")]
    pub map: Option<PathBuf>,
    /// Multiply linear files by 2^STOPS, and take FLIP at that exposure alone
    #[arg(long, value_name = "STOPS", allow_negative_numbers = true)]
    pub exposure: Option<f32>,
    /// Exit with 1 if the PSNR is below this
    #[arg(long, value_name = "DB", value_parser = parse_threshold)]
    pub min_psnr: Option<f64>,
    /// Exit with 1 if the mean FLIP is above this
    #[arg(long, value_name = "FLIP", value_parser = parse_threshold)]
    pub max_flip: Option<f64>,
}

#[derive(Args)]
pub struct Render {
    #[command(flatten)]
    pub job: Job,
    #[command(flatten)]
    view: View,
    /// A .png, .jpg, .exr or .hdr file; may be repeated [default: the scene's name with .png]
    #[arg(short, long, value_name = "FILE")]
    pub output: Vec<PathBuf>,
    /// How light is carried
    #[arg(long, value_enum, default_value_t = MethodName::Hybrid)]
    method: MethodName,
    /// Stop when the picture is this clean [default: good]
    #[arg(long, value_enum, group = "budget")]
    quality: Option<QualityName>,
    /// Stop after this long, loading and solving included: 250ms, 2.5s, 10m
    #[arg(long, group = "budget", value_parser = parse_time)]
    time: Option<Duration>,
    /// Stop after this many samples a pixel
    #[arg(long, group = "budget", value_name = "N", value_parser = value_parser!(u32).range(1..=1 << 30))]
    spp: Option<u32>,
    /// The screen's gamma for PNG and JPEG: a power such as 2.2, or srgb [default: srgb]
    #[arg(long, value_parser = parse_gamma)]
    gamma: Option<Gamma>,
    /// How bright light is shown in PNG and JPEG [default: linear]
    #[arg(long, value_enum, value_name = "CURVE")]
    tone_curve: Option<ToneCurveName>,
    /// For whitted: the most reflections and refractions of a ray [default: no limit]
    #[arg(long, value_name = "N")]
    depth: Option<u32>,
    /// Add the parts of the light to EXR files as layers (hybrid and photon)
    #[arg(long)]
    layers: bool,
    /// Show this in false colour in PNG and JPEG, with lines of equal value and a legend
    #[arg(long, value_enum, value_name = "QUANTITY", conflicts_with_all = ["exposure", "gamma", "tone_curve"])]
    false_color: Option<QuantityName>,
    /// The values of those lines, such as 100,300,500 [default: automatic]
    #[arg(long, value_delimiter = ',', value_parser = parse_level, requires = "false_color")]
    levels: Vec<f64>,
    /// Write figures about the render as JSON
    #[arg(long, value_name = "FILE")]
    pub stats: Option<PathBuf>,
    /// About how many patches to make
    #[arg(long, value_name = "N", help_heading = EXPERT)]
    patches: Option<u32>,
    /// About how many photons the global map holds
    #[arg(long, value_name = "N", help_heading = EXPERT)]
    photons: Option<u32>,
    /// The largest radius of a caustic estimate
    #[arg(long, value_name = "METRES", help_heading = EXPERT)]
    caustic_radius: Option<f32>,
}

const EXPERT: &str = "Overrides (normally chosen from the scene and the budget)";

#[derive(Clone, Copy, ValueEnum)]
pub enum MethodName {
    /// Radiosity, photon maps and final gather together
    Hybrid,
    /// The patch solution alone; diffuse light only
    Radiosity,
    /// Two-pass photon mapping
    Photon,
    /// Unbiased path tracing
    Path,
    /// Direct light, mirrors and glass only
    Whitted,
}

impl From<MethodName> for Method {
    fn from(name: MethodName) -> Self {
        match name {
            MethodName::Hybrid => Self::Hybrid,
            MethodName::Radiosity => Self::Radiosity,
            MethodName::Photon => Self::Photon,
            MethodName::Path => Self::Path,
            MethodName::Whitted => Self::Whitted,
        }
    }
}

#[derive(Clone, Copy, ValueEnum)]
enum QuantityName {
    /// What the camera sees, in cd/m2
    Luminance,
    /// The light on each surface, in lux
    Illuminance,
}

#[derive(Clone, Copy, ValueEnum)]
enum QualityName {
    /// Noise at 32 dB
    Draft,
    /// Noise at 40 dB
    Good,
    /// Noise at 46 dB
    Best,
}

#[derive(Clone, Copy, ValueEnum)]
enum ToneCurveName {
    /// As it is, clipped at white
    Linear,
    /// Highlights roll off, as on film
    Filmic,
}

impl Render {
    /// What the arguments ask for that cannot be done.
    pub fn conflict(&self) -> Option<&'static str> {
        let is_exr =
            |path: &PathBuf| path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("exr"));
        if self.layers && !self.output.iter().any(is_exr) {
            return Some("--layers needs an output that ends in .exr");
        }
        (self.depth.is_some() && !matches!(self.method, MethodName::Whitted))
            .then_some("--depth needs --method whitted: the other methods solve all bounces")
    }

    /// `spent` is the part of `--time` that is not left for the engine.
    pub fn settings(&self, spent: Duration) -> Settings {
        let mut settings = Settings::default();
        settings.method = self.method.into();
        settings.budget = match (self.time, self.spp, self.quality) {
            (Some(time), ..) => Budget::Time(time.saturating_sub(spent)),
            (_, Some(count), _) => Budget::Samples(count),
            (.., Some(QualityName::Draft)) => Budget::Quality(Quality::Draft),
            (.., Some(QualityName::Good) | None) => Budget::Quality(Quality::Good),
            (.., Some(QualityName::Best)) => Budget::Quality(Quality::Best),
        };
        (settings.size, settings.exposure, settings.seed) =
            (self.view.size, self.view.exposure, self.job.seed);
        settings.false_color = self.false_color.map(|name| match name {
            QuantityName::Luminance => Quantity::Luminance,
            QuantityName::Illuminance => Quantity::Illuminance,
        });
        settings.levels.clone_from(&self.levels);
        (settings.gamma, settings.depth, settings.layers) = (self.gamma, self.depth, self.layers);
        settings.tone_curve = self.tone_curve.map(|name| match name {
            ToneCurveName::Linear => ToneCurve::Linear,
            ToneCurveName::Filmic => ToneCurve::Filmic,
        });
        settings.camera.clone_from(&self.view.camera);
        (settings.patches, settings.photons, settings.caustic_radius) =
            (self.patches, self.photons, self.caustic_radius);
        settings
    }
}

impl Compare {
    /// `spent` is the part of `--time` that is gone.
    pub fn comparison(&self, spent: Duration) -> Comparison {
        let (mut comparison, job, view) = (Comparison::default(), &self.job, &self.view);
        comparison.title = job.scene.file_name().unwrap_or_default().to_string_lossy().into();
        comparison.time = self.time.unwrap_or(comparison.time).saturating_sub(spent);
        (comparison.size, comparison.exposure, comparison.seed) = (view.size, view.exposure, job.seed);
        (comparison.camera, comparison.references) = (view.camera.clone(), self.reference.clone());
        comparison
    }
}

/// NaN would pass every picture.
fn parse_threshold(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|threshold: &f64| threshold.is_finite()).ok_or("it must be a number")
}

pub fn parse_level(text: &str) -> Result<f64, &'static str> {
    parse_threshold(text.trim()).ok().filter(|&level| level > 0.0).ok_or("a level must be a number above 0")
}

pub fn parse_time(text: &str) -> Result<Duration, String> {
    // humantime refuses a fraction that is no whole number of nanoseconds, as a script may well pass.
    let seconds =
        text.strip_suffix('s').and_then(|number| Duration::try_from_secs_f64(number.parse().ok()?).ok());
    seconds.map_or_else(
        || {
            humantime::parse_duration(text)
                .map_err(|cause| format!("{cause}; write it like 250ms, 2.5s or 10m"))
        },
        Ok,
    )
}

fn parse_gamma(text: &str) -> Result<Gamma, &'static str> {
    if text.eq_ignore_ascii_case("srgb") {
        return Ok(Gamma::Srgb);
    }
    text.parse().map(Gamma::Power).map_err(|_| "write it like 2.2, or srgb")
}

fn parse_size(text: &str) -> Result<[u32; 2], &'static str> {
    let sides = text
        .split_once(['x', 'X'])
        .and_then(|(width, height)| Some([width.parse().ok()?, height.parse().ok()?]));
    sides.ok_or("write it like 640x480")
}
