//! The command line's grammar.

use std::num::NonZero;
use std::path::PathBuf;
use std::time::Duration;

use clap::builder::TypedValueParser;
use clap::{Args, Parser, ValueEnum, value_parser};
use relume::{Budget, Gamma, Method, Quality, Settings, ToneCurve};

/// Global illumination on the CPU: radiosity, photon maps and final gather, with nothing to tune.
#[derive(Parser)]
#[command(name = "relume", version)]
pub enum Command {
    /// Render a picture of a scene
    Render(Box<Render>),
    /// List what a scene holds, and what is wrong with it
    Check {
        /// A .toml, .obj, .ply, .gltf, .glb, .xml (Mitsuba) or .pbrt file
        scene: PathBuf,
    },
    /// Print the JSON Schema of TOML scenes, for completion in editors
    Schema,
}

#[derive(Args)]
pub struct Render {
    /// A .toml, .obj, .ply, .gltf, .glb, .xml (Mitsuba) or .pbrt file
    pub scene: PathBuf,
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
    /// The picture's size in pixels [default: the camera's]
    #[arg(long, value_name = "WxH", value_parser = parse_size)]
    size: Option<[u32; 2]>,
    /// The camera to look through [default: the scene's first]
    #[arg(long, value_name = "NAME")]
    camera: Option<String>,
    /// Multiply radiance by 2^STOPS for PNG and JPEG [default: automatic]
    #[arg(long, value_name = "STOPS", allow_negative_numbers = true)]
    exposure: Option<f32>,
    /// The screen's gamma for PNG and JPEG: a power such as 2.2, or srgb [default: srgb]
    #[arg(long, value_parser = parse_gamma)]
    gamma: Option<Gamma>,
    /// How bright light is shown in PNG and JPEG [default: linear]
    #[arg(long, value_enum, value_name = "CURVE")]
    tone_curve: Option<ToneCurveName>,
    /// For whitted: the most reflections and refractions of a ray [default: no limit]
    #[arg(long, value_name = "N")]
    depth: Option<u32>,
    /// Chooses the random numbers
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// The number of threads [default: one for each core]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=4096).try_map(NonZero::try_from))]
    pub threads: Option<NonZero<u16>>,
    /// Show warnings and errors only
    #[arg(long)]
    pub quiet: bool,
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
enum MethodName {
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
        (self.depth.is_some() && !matches!(self.method, MethodName::Whitted))
            .then_some("--depth needs --method whitted: the other methods solve all bounces")
    }

    /// `spent` is the part of `--time` that is not left for the engine.
    pub fn settings(&self, spent: Duration) -> Settings {
        let mut settings = Settings::default();
        settings.method = match self.method {
            MethodName::Hybrid => Method::Hybrid,
            MethodName::Radiosity => Method::Radiosity,
            MethodName::Photon => Method::Photon,
            MethodName::Path => Method::Path,
            MethodName::Whitted => Method::Whitted,
        };
        settings.budget = match (self.time, self.spp, self.quality) {
            (Some(time), ..) => Budget::Time(time.saturating_sub(spent)),
            (_, Some(count), _) => Budget::Samples(count),
            (.., Some(QualityName::Draft)) => Budget::Quality(Quality::Draft),
            (.., Some(QualityName::Good) | None) => Budget::Quality(Quality::Good),
            (.., Some(QualityName::Best)) => Budget::Quality(Quality::Best),
        };
        (settings.size, settings.exposure, settings.seed) = (self.size, self.exposure, self.seed);
        (settings.gamma, settings.depth) = (self.gamma, self.depth);
        settings.tone_curve = self.tone_curve.map(|name| match name {
            ToneCurveName::Linear => ToneCurve::Linear,
            ToneCurveName::Filmic => ToneCurve::Filmic,
        });
        settings.camera.clone_from(&self.camera);
        (settings.patches, settings.photons, settings.caustic_radius) =
            (self.patches, self.photons, self.caustic_radius);
        settings
    }
}

fn parse_time(text: &str) -> Result<Duration, String> {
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
