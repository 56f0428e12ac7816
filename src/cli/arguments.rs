//! The arguments that several commands share.

use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::builder::TypedValueParser;
use clap::{Args, ValueEnum, value_parser};
use relume::{Budget, Gamma, Lighting, Loader, Method, Quality, ToneCurve, Unit, Up, WhiteBalance};

/// What `render` and `compare` share.
#[derive(Args)]
pub struct View {
    /// The picture's size in pixels [default: the camera's]
    #[arg(long, value_name = "WxH", value_parser = parse_size)]
    pub size: Option<[u32; 2]>,
    /// The camera to look through [default: the scene's first]
    #[arg(long, value_name = "NAME")]
    pub camera: Option<String>,
    /// Multiply radiance by 2^STOPS for PNG and JPEG [default: automatic]
    #[arg(long, value_name = "STOPS", allow_negative_numbers = true)]
    pub exposure: Option<f32>,
    /// Where the camera stands, in the file's unit [default: where it stood]
    #[arg(long, value_name = "X,Y,Z", value_parser = parse_place, allow_hyphen_values = true)]
    from: Option<[f64; 3]>,
    /// A point that it looks at [default: the one that it looked at, or the middle of a bare model]
    #[arg(long, value_name = "X,Y,Z", value_parser = parse_place, allow_hyphen_values = true)]
    look_at: Option<[f64; 3]>,
    /// The angle across the picture's height
    #[arg(long, value_name = "DEGREES")]
    fov: Option<f64>,
    /// The stand-in light of a bare .obj, .ply, .gltf or .glb model [default: auto]
    #[arg(long, value_enum)]
    pub lighting: Option<LightingName>,
}

impl View {
    /// One that stages a bare model.
    pub fn loader(&self, job: &Job) -> Loader {
        let mut loader = job.convention.loader();
        loader.lighting = match self.lighting {
            None | Some(LightingName::Auto) => Lighting::Auto,
            Some(LightingName::Uniform) => Lighting::Uniform,
            Some(LightingName::None) => Lighting::None,
        };
        (loader.from, loader.look_at, loader.field_of_view) = (self.from, self.look_at, self.fov);
        loader.camera.clone_from(&self.camera);
        loader
    }
}

#[derive(Clone, Copy, ValueEnum)]
pub enum LightingName {
    /// Sun, sky, ground and soft lamps, unless its own lights suffice
    Auto,
    /// No staging at all: a white sky if it has no light, and a plain camera
    Uniform,
    /// Its own lights alone
    None,
}

/// What every command that takes a scene can be told of its file.
#[derive(Args)]
pub struct Convention {
    /// What the file's lengths are in, if it does not say [default: m, or a guess for a model that is staged]
    #[arg(long, value_enum)]
    unit: Option<UnitName>,
    /// The axis that points up, if the file does not say [default: y, or a guess likewise]
    #[arg(long, value_enum, value_name = "AXIS", ignore_case = true)]
    up: Option<UpName>,
}

#[derive(Clone, Copy, ValueEnum)]
enum UnitName {
    M,
    Cm,
    Mm,
    In,
    Ft,
}

#[derive(Clone, Copy, ValueEnum)]
enum UpName {
    Y,
    Z,
}

impl Convention {
    /// One that stages nothing.
    pub fn loader(&self) -> Loader {
        let mut loader = Loader::default();
        loader.unit = self.unit.map(|name| match name {
            UnitName::M => Unit::M,
            UnitName::Cm => Unit::Cm,
            UnitName::Mm => Unit::Mm,
            UnitName::In => Unit::In,
            UnitName::Ft => Unit::Ft,
        });
        loader.up = self.up.map(|name| match name {
            UpName::Y => Up::Y,
            UpName::Z => Up::Z,
        });
        loader
    }
}

/// What all work on a scene shares.
#[derive(Args)]
pub struct Job {
    /// A .toml, .obj, .ply, .gltf, .glb, .xml (Mitsuba), .pbrt, .rad (Radiance) or .hbjson (Honeybee) file
    pub scene: PathBuf,
    #[command(flatten)]
    pub convention: Convention,
    /// Chooses the random numbers
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
    #[command(flatten)]
    pub threads: Threads,
    /// Show warnings and errors only
    #[arg(long)]
    pub quiet: bool,
}

#[derive(Args)]
pub struct Threads {
    /// The number of threads [default: one for each core]
    #[arg(id = "threads", long, value_name = "N", value_parser = value_parser!(u16).range(1..=4096).try_map(NonZero::try_from))]
    pub count: Option<NonZero<u16>>,
}

/// When a picture or a lightmap is done.
#[derive(Args)]
#[group(multiple = false)]
pub struct Stop {
    /// Stop when the result is this clean [default: good]
    #[arg(long, value_enum)]
    quality: Option<QualityName>,
    /// Stop after this long, loading and solving included: 250ms, 2.5s, 10m
    #[arg(long, value_parser = parse_time)]
    time: Option<Duration>,
    /// Stop after this many samples a pixel
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..=1 << 30))]
    spp: Option<u32>,
}

impl Stop {
    pub fn budget(&self) -> Budget {
        match (self.time, self.spp, self.quality) {
            (Some(time), ..) => Budget::Time(time),
            (_, Some(count), _) => Budget::Samples(count),
            (.., Some(QualityName::Draft)) => Budget::Quality(Quality::Draft),
            (.., Some(QualityName::Good) | None) => Budget::Quality(Quality::Good),
            (.., Some(QualityName::Best)) => Budget::Quality(Quality::Best),
        }
    }
}

impl Job {
    /// In the current folder.
    pub fn named_after_scene(&self, extension: &str) -> PathBuf {
        Path::new(self.scene.file_name().unwrap_or("picture".as_ref())).with_extension(extension)
    }
}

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
enum QualityName {
    /// Noise at 32 dB
    Draft,
    /// Noise at 40 dB
    Good,
    /// Noise at 46 dB
    Best,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum ToneCurveName {
    /// As it is, clipped at white
    Linear,
    /// Highlights roll off, as on film
    Filmic,
    /// AgX: bright colours fade to white
    Agx,
    /// Khronos PBR Neutral: colours stay true, and highlights roll off
    #[value(alias = "neutral")]
    PbrNeutral,
}

impl From<ToneCurveName> for ToneCurve {
    fn from(name: ToneCurveName) -> Self {
        match name {
            ToneCurveName::Linear => Self::Linear,
            ToneCurveName::Filmic => Self::Filmic,
            ToneCurveName::Agx => Self::Agx,
            ToneCurveName::PbrNeutral => Self::PbrNeutral,
        }
    }
}

/// NaN would pass every picture.
pub fn parse_threshold(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|threshold: &f64| threshold.is_finite()).ok_or("it must be a number")
}

pub fn parse_share(text: &str) -> Result<f64, &'static str> {
    let (number, whole) = text.strip_suffix('%').map_or((text, 1.0), |number| (number, 100.0));
    let share = number.trim().parse::<f64>().map(|number| number / whole);
    // A bare 1 is far likelier to mean 1% than 100%.
    share
        .ok()
        .filter(|share| (1e-5..1.0).contains(share))
        .ok_or("write it like 0.01 or 1%, from 0.001% to under 100%")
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

pub fn parse_gamma(text: &str) -> Result<Gamma, &'static str> {
    if text.eq_ignore_ascii_case("srgb") {
        return Ok(Gamma::Srgb);
    }
    text.parse().map(Gamma::Power).map_err(|_| "write it like 2.2, or srgb")
}

pub fn parse_white_balance(text: &str) -> Result<WhiteBalance, &'static str> {
    if text.eq_ignore_ascii_case("off") {
        return Ok(WhiteBalance::Off);
    }
    let kelvin = text.trim_end_matches(['K', 'k']).trim().parse();
    kelvin.map(WhiteBalance::Kelvin).map_err(|_| "write it in kelvin, like 4000, or off")
}

pub fn parse_place(text: &str) -> Result<[f64; 3], &'static str> {
    // As `check` prints them, too.
    let numbers = text.trim().trim_start_matches('[').trim_end_matches(']').split(',');
    let numbers: Option<Vec<f64>> = numbers.map(|number| parse_threshold(number.trim()).ok()).collect();
    numbers.and_then(|numbers| numbers.try_into().ok()).ok_or("write three numbers, like 1.5,1.6,-4")
}

fn parse_size(text: &str) -> Result<[u32; 2], &'static str> {
    let sides = text
        .split_once(['x', 'X'])
        .and_then(|(width, height)| Some([width.parse().ok()?, height.parse().ok()?]));
    sides.ok_or("write it like 640x480")
}
