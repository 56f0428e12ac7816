//! `relume merge`.

use std::path::PathBuf;

use clap::Args;
use relume::{Gamma, Merge, Picture, WhiteBalance};

use super::arguments::{ToneCurveName, parse_gamma, parse_white_balance};
use super::display::{Display, warn};
use super::failure::Outcome;
use super::outputs::{protect_inputs, save_all, summary};

#[derive(Args)]
pub struct Arguments {
    /// The .exr files of `render --shard`, in any order
    #[arg(required = true, value_name = "SHARD")]
    shards: Vec<PathBuf>,
    /// A .png, .jpg, .exr or .hdr file; may be repeated
    #[arg(short, long, value_name = "FILE", required = true)]
    output: Vec<PathBuf>,
    /// Make a noisier picture of the shards that there are
    #[arg(long)]
    allow_missing: bool,
    /// Multiply radiance by 2^STOPS for PNG and JPEG [default: the shards']
    #[arg(long, value_name = "STOPS", allow_negative_numbers = true)]
    exposure: Option<f32>,
    /// The screen's gamma for PNG and JPEG: a power such as 2.2, or srgb [default: the shards']
    #[arg(long, value_parser = parse_gamma)]
    gamma: Option<Gamma>,
    /// How bright light is shown in PNG and JPEG [default: the shards']
    #[arg(long, value_enum, value_name = "CURVE")]
    tone_curve: Option<ToneCurveName>,
    /// The temperature of the light that PNG and JPEG show as white, or off [default: the shards']
    #[arg(long, value_name = "KELVIN", value_parser = parse_white_balance)]
    white_balance: Option<WhiteBalance>,
    /// Show warnings and errors only
    #[arg(long)]
    pub quiet: bool,
}

pub fn run(arguments: &Arguments, display: &Display) -> Outcome {
    arguments.output.iter().try_for_each(Picture::check_path)?;
    protect_inputs(&arguments.output, arguments.shards.iter())?;
    let mut merge = Merge::default();
    (merge.allow_missing, merge.exposure) = (arguments.allow_missing, arguments.exposure);
    (merge.gamma, merge.tone_curve) = (arguments.gamma, arguments.tone_curve.map(Into::into));
    merge.white_balance = arguments.white_balance;
    let picture = merge.run(&arguments.shards, display)?;
    display.end_stage(true);
    warn(picture.warnings());
    display.note(summary(picture.statistics()));
    Ok(save_all(&arguments.output, false, display, |_, path| picture.save(path)).into())
}
