//! `relume bake`.

use std::path::{Path, PathBuf};
use std::time::Instant;

use clap::{Args, ValueEnum};
use relume::{Bake, Baked, BakedLight, Picture};

use super::arguments::{Job, Stop, ToneCurveName};
use super::display::{Display, warn};
use super::failure::Outcome;
use super::job::start_job;
use super::outputs::{protect_inputs, save_all, summary};

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    pub job: Job,
    /// The .glb file; its lightmap goes to NAME.lightmap.exr [default: the scene's name with .baked.glb]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    stop: Stop,
    /// The side of the lightmap, in texels [default: 2048, or 4096 for a scene of very many parts]
    #[arg(long, value_name = "N")]
    lightmap_size: Option<u32>,
    /// Keep the model's own materials, names and UVs for a game engine, and put the light in the lightmap alone
    #[arg(long, conflicts_with = "tone_curve")]
    keep_materials: bool,
    /// The light that the lightmap then holds [default: all]
    #[arg(long, value_enum, value_name = "LIGHT", requires = "keep_materials")]
    lightmap: Option<LightName>,
    /// Multiply radiance by 2^STOPS in the model's textures [default: as for the first camera]
    #[arg(long, value_name = "STOPS", allow_negative_numbers = true)]
    exposure: Option<f32>,
    /// How bright light is shown in them [default: linear]
    #[arg(long, value_enum, value_name = "CURVE")]
    tone_curve: Option<ToneCurveName>,
}

#[derive(Clone, Copy, ValueEnum)]
enum LightName {
    /// Direct and indirect
    All,
    /// Only what has bounced
    Indirect,
    /// All but the direct light of the sun and of point, spot and directional lamps
    Mixed,
}

pub fn run(arguments: &Arguments, start: Instant, display: &Display) -> Outcome {
    let model = arguments.output.clone().unwrap_or(arguments.job.named_after_scene("baked.glb"));
    let outputs = [model.clone(), model.with_extension("lightmap.exr")];
    Baked::check_path(&outputs[0])?;
    Picture::check_path(&outputs[1])?;
    let scene = start_job(&arguments.job, |path| arguments.job.convention.loader().load(path), display)?;
    protect_inputs(&outputs, scene.files().iter())?;
    let mut bake = Bake::default();
    (bake.budget, bake.spent, bake.seed) = (arguments.stop.budget(), start.elapsed(), arguments.job.seed);
    (bake.exposure, bake.tone_curve) = (arguments.exposure, arguments.tone_curve.map(Into::into));
    (bake.lightmap_size, bake.keep_materials) = (arguments.lightmap_size, arguments.keep_materials);
    bake.light = match arguments.lightmap {
        None | Some(LightName::All) => BakedLight::All,
        Some(LightName::Indirect) => BakedLight::Indirect,
        Some(LightName::Mixed) => BakedLight::Mixed,
    };
    let baked = bake.run(&scene, display)?;
    let lightmap = baked.lightmap();
    display.end_stage(true);
    warn(baked.warnings());
    display.note(format_args!("{}; texels of {:.2e} m", summary(lightmap.statistics()), baked.texel_size()));
    let save = |index, path: &Path| if index == 0 { baked.save(path) } else { lightmap.save(path) };
    Ok(save_all(&outputs, lightmap.is_interrupted(), display, save).into())
}
