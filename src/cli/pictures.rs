//! What `render` and `farm` are asked for: the settings, and each picture with its files.

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use relume::{Camera, Error, Gamma, Loader, Picture, Quantity, Result, Scene, Settings, Shot, WhiteBalance};

use super::arguments::{
    Job, MethodName, Stop, ToneCurveName, View, parse_gamma, parse_level, parse_white_balance,
};
use super::frames::{FrameList, numbered};

#[derive(Args)]
pub struct Pictures {
    #[command(flatten)]
    pub job: Job,
    #[command(flatten)]
    pub view: View,
    /// A .png, .jpg, .exr or .hdr file; may be repeated [default: the scene's name with .png]
    #[arg(short, long, value_name = "FILE")]
    pub output: Vec<PathBuf>,
    /// How light is carried
    #[arg(long, value_enum, default_value_t = MethodName::Hybrid)]
    method: MethodName,
    #[command(flatten)]
    stop: Stop,
    /// The screen's gamma for PNG and JPEG: a power such as 2.2, or srgb [default: srgb]
    #[arg(long, value_parser = parse_gamma)]
    gamma: Option<Gamma>,
    /// How bright light is shown in PNG and JPEG [default: the scene's, or linear]
    #[arg(long, value_enum, value_name = "CURVE")]
    tone_curve: Option<ToneCurveName>,
    /// The temperature of the light that PNG and JPEG show as white, or off [default: the scene's, or off]
    #[arg(long, value_name = "KELVIN", value_parser = parse_white_balance)]
    white_balance: Option<WhiteBalance>,
    /// For whitted: the most reflections and refractions of a ray [default: no limit]
    #[arg(long, value_name = "N")]
    depth: Option<u32>,
    /// Add the parts of the light to EXR files as layers (hybrid and photon)
    #[arg(long)]
    layers: bool,
    /// Add alpha, albedo, normal, depth and object passes to EXR files
    #[arg(long)]
    passes: bool,
    /// Leave out the sky that the camera sees, and give PNG and EXR files an alpha
    #[arg(long, conflicts_with = "false_color")]
    transparent: bool,
    /// Leave out the denoiser, to use another; best with --spp or --time
    #[arg(long)]
    noisy: bool,
    /// Show this in false colour in PNG and JPEG, with lines of equal value and a legend
    #[arg(long, value_enum, value_name = "QUANTITY", conflicts_with_all = ["exposure", "gamma", "tone_curve", "white_balance"])]
    false_color: Option<QuantityName>,
    /// The values of those lines, such as 100,300,500 [default: automatic]
    #[arg(long, value_delimiter = ',', value_parser = parse_level, requires = "false_color")]
    levels: Vec<f64>,
    /// Render the frames of a camera's path, or else every camera, to numbered files: all, or those such as 0-9,20
    #[arg(long, value_name = "LIST", num_args = 0..=1, default_missing_value = "all", value_parser = FrameList::parse)]
    pub frames: Option<FrameList>,
    /// The frames of each second of the path [default: the camera's, or 24]
    #[arg(long, value_name = "N", requires = "frames")]
    fps: Option<f64>,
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
enum QuantityName {
    /// What the camera sees, in cd/m2
    Luminance,
    /// The light on each surface, in lux
    Illuminance,
}

/// One picture.
pub struct Order {
    /// `None` without `--frames`.
    pub frame: Option<usize>,
    pub shot: Shot,
    pub outputs: Vec<PathBuf>,
}

impl Order {
    pub fn is_saved(&self, scene: &Scene, settings: &Settings) -> bool {
        self.outputs.iter().all(|path| self.shot.is_saved(scene, settings, path))
    }
}

pub fn is_exr(path: &Path) -> bool {
    ends_in(path, "exr")
}

fn ends_in(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
}

impl Pictures {
    /// The names that were given, or else `usual`, once it is known that they can be written. Frames add a number.
    pub fn checked_outputs(&self, usual: PathBuf) -> Result<Vec<PathBuf>> {
        let outputs = if self.output.is_empty() { vec![usual] } else { self.output.clone() };
        let refuse = |cause: &str| Err(Error::Invalid(cause.into()));
        if self.layers && !outputs.iter().any(|path| is_exr(path)) {
            return refuse("--layers needs an output that ends in .exr");
        }
        if self.passes && !outputs.iter().any(|path| is_exr(path)) {
            return refuse("--passes needs an output that ends in .exr");
        }
        if self.transparent && !outputs.iter().all(|path| is_exr(path) || ends_in(path, "png")) {
            return refuse("--transparent needs outputs that end in .png or .exr: the others hold no alpha");
        }
        if self.depth.is_some() && !matches!(self.method, MethodName::Whitted) {
            return refuse("--depth needs --method whitted: the other methods solve all bounces");
        }
        let frame = self.frames.as_ref().map(|_| 0);
        outputs.iter().try_for_each(|path| Picture::check_path(numbered(path, frame)))?;
        Ok(outputs)
    }

    pub fn loader(&self) -> Loader {
        self.view.loader(&self.job)
    }

    pub fn settings(&self) -> Settings {
        let mut settings = Settings::default();
        (settings.method, settings.budget) = (self.method.into(), self.stop.budget());
        (settings.size, settings.exposure, settings.seed) =
            (self.view.size, self.view.exposure, self.job.seed);
        settings.false_color = self.false_color.map(|name| match name {
            QuantityName::Luminance => Quantity::Luminance,
            QuantityName::Illuminance => Quantity::Illuminance,
        });
        settings.levels.clone_from(&self.levels);
        (settings.gamma, settings.depth, settings.layers) = (self.gamma, self.depth, self.layers);
        (settings.tone_curve, settings.white_balance) = (self.tone_curve.map(Into::into), self.white_balance);
        (settings.passes, settings.transparent, settings.noisy) = (self.passes, self.transparent, self.noisy);
        settings.camera.clone_from(&self.view.camera);
        (settings.patches, settings.photons, settings.caustic_radius) =
            (self.patches, self.photons, self.caustic_radius);
        settings
    }

    /// With `--frames`, the camera of every frame, asked for or not: all of them are lit by one solution.
    pub fn cameras(&self, scene: &Scene) -> Result<Option<Vec<Camera>>> {
        self.frames.as_ref().map(|_| scene.frames(self.view.camera.as_deref(), self.fps)).transpose()
    }

    /// At least one.
    pub fn orders(&self, cameras: Option<&[Camera]>, outputs: &[PathBuf]) -> Result<Vec<Order>> {
        let order = |frame: Option<usize>| {
            let mut shot = Shot::default();
            shot.camera = cameras.zip(frame).map(|(cameras, frame)| cameras[frame].clone());
            Order { frame, shot, outputs: outputs.iter().map(|path| numbered(path, frame)).collect() }
        };
        Ok(match self.frames.as_ref().zip(cameras) {
            Some((list, cameras)) => list.among(cameras.len())?.into_iter().map(Some).map(order).collect(),
            None => vec![order(None)],
        })
    }
}
