//! `relume render`.

use std::path::Path;
use std::process::ExitCode;
use std::time::Instant;

use relume::{Error, Picture, Result, Scene, Solution, Statistics};

use super::arguments::Render;
use super::display::Display;
use super::outputs::{refuse_inputs, save_all};
use super::{FAILED, start_job, warn};

pub fn run(arguments: &Render, start: Instant, display: &Display) -> Result<ExitCode> {
    arguments.conflict().map_or(Ok(()), |cause| Err(Error::Invalid(cause.into())))?;
    let mut outputs = arguments.output.clone();
    if outputs.is_empty() {
        outputs.push(
            Path::new(arguments.job.scene.file_name().unwrap_or("picture".as_ref())).with_extension("png"),
        );
    }
    outputs.iter().try_for_each(Picture::check_path)?;
    arguments.stats.iter().try_for_each(Statistics::check_path)?;
    let Some(scene) = start_job(&arguments.job, Scene::load, display)? else { return Ok(FAILED.into()) };
    let pictures = outputs.len();
    outputs.extend(arguments.stats.clone());
    if refuse_inputs(&outputs, scene.files().iter()) {
        return Ok(FAILED.into());
    }
    let solution = Solution::for_camera(&scene, &arguments.settings(start.elapsed()), display)?;
    display.end_stage(true);
    warn(solution.warnings());
    let picture = solution.render(display)?;
    display.end_stage(!picture.is_interrupted());
    warn(picture.warnings());
    display.note(summary(picture.statistics()));
    let save = |index, path: &Path| {
        if index < pictures { picture.save(path) } else { picture.statistics().save(path) }
    };
    Ok(save_all(&outputs, picture.is_interrupted(), display, save).into())
}

fn summary(statistics: &Statistics) -> String {
    let [width, height] = statistics.size;
    let mut line = format!("{width}x{height}, {:.0} samples a pixel", statistics.samples_per_pixel);
    if let Some(psnr) = statistics.estimated_psnr {
        line += &format!(", noise at {psnr:.1} dB");
    }
    line += &format!(", exposure {:+.1}", statistics.exposure);
    if let Some(system) = &statistics.radiosity {
        line +=
            &format!("; {} patches by {}, residual {:.1e}", system.patches, system.solver, system.residual);
    }
    line
}
