//! `relume develop`.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Args;
use relume::{Development, Gamma, WhiteBalance};

use super::arguments::{ToneCurveName, parse_gamma, parse_white_balance};
use super::display::Display;
use super::failure::Outcome;
use super::outputs::protect_inputs;
use super::signals::abandon_on_one;

#[derive(Args)]
pub struct Arguments {
    /// An .exr, .hdr or .pfm file of linear radiance
    picture: PathBuf,
    /// A .png or .jpg file; may be repeated
    #[arg(short, long, value_name = "FILE", required = true)]
    output: Vec<PathBuf>,
    /// Multiply radiance by 2^STOPS [default: as it was rendered, or automatic]
    #[arg(long, value_name = "STOPS", allow_negative_numbers = true)]
    exposure: Option<f32>,
    /// How bright light is shown [default: as it was rendered, or linear]
    #[arg(long, value_enum, value_name = "CURVE")]
    tone_curve: Option<ToneCurveName>,
    /// The temperature of the light that is shown as white, or off [default: as it was rendered, or off]
    #[arg(long, value_name = "KELVIN", value_parser = parse_white_balance)]
    white_balance: Option<WhiteBalance>,
    /// The screen's gamma: a power such as 2.2, or srgb [default: as it was rendered, or srgb]
    #[arg(long, value_parser = parse_gamma)]
    gamma: Option<Gamma>,
    /// Multiply a light group of `render --layers` by a number or by R,G,B; may be repeated
    #[arg(long, value_name = "GROUP=FACTOR", value_parser = parse_mix)]
    mix: Vec<(String, [f32; 3])>,
    /// Show warnings and errors only
    #[arg(long)]
    pub quiet: bool,
}

fn parse_mix(text: &str) -> Result<(String, [f32; 3]), &'static str> {
    const HINT: &str = "write it like sun=0.5 or lamps=1,0.8,0.5";
    let (name, factors) = text.rsplit_once('=').ok_or(HINT)?;
    match factors.split(',').map(|factor| factor.trim().parse()).collect::<Result<Vec<f32>, _>>().as_deref() {
        Ok(&[grey]) => Ok((name.into(), [grey; 3])),
        Ok(&[red, green, blue]) => Ok((name.into(), [red, green, blue])),
        _ => Err(HINT),
    }
}

pub fn run(arguments: &Arguments, display: &Display) -> Outcome {
    protect_inputs(&arguments.output, std::iter::once(&arguments.picture))?;
    let mut development = Development::default();
    (development.exposure, development.tone_curve) =
        (arguments.exposure, arguments.tone_curve.map(Into::into));
    (development.white_balance, development.gamma) = (arguments.white_balance, arguments.gamma);
    development.mix.clone_from(&arguments.mix);
    for output in &arguments.output {
        let stops = abandon_on_one(|| development.run(&arguments.picture, output))?;
        display.note(format_args!("wrote {}, exposure {stops:+.1}", output.display()));
    }
    Ok(ExitCode::SUCCESS)
}
