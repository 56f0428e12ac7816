//! `relume render`.

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Instant;

use relume::{Error, Picture, Result, Solution, Statistics};

use super::arguments::Render;
use super::display::{Display, say};
use super::{FAILED, INTERRUPTED, is_among, start_job, warn};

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
    let Some(scene) = start_job(&arguments.job, display)? else { return Ok(FAILED.into()) };
    // `wood.obj` may well have a texture called `wood.png`.
    if let Some(path) = outputs.iter().chain(&arguments.stats).find(|path| is_among(path, scene.files())) {
        say(format_args!(
            "error: cannot write {}: the scene reads that file; choose another name with -o",
            path.display()
        ));
        return Ok(FAILED.into());
    }
    let solution = Solution::for_camera(&scene, &arguments.settings(start.elapsed()), display)?;
    display.end_stage(true);
    warn(solution.warnings());
    let picture = solution.render(display)?;
    display.end_stage(!picture.is_interrupted());
    warn(picture.warnings());
    display.note(summary(picture.statistics()));
    Ok(save(&picture, &outputs, arguments.stats.as_deref(), display))
}

/// Tries every file, so that one failure does not lose the render.
fn save(picture: &Picture, outputs: &[PathBuf], stats: Option<&Path>, display: &Display) -> ExitCode {
    let mut status = if picture.is_interrupted() { INTERRUPTED } else { 0 };
    let mut write = |path: &Path, save: &dyn Fn(&Path) -> Result<()>| {
        let path = if picture.is_interrupted() { partial_name(path) } else { path.to_owned() };
        match save(&path) {
            Ok(()) if picture.is_interrupted() => say(format_args!("interrupted: wrote {}", path.display())),
            Ok(()) => display.note(format_args!("wrote {}", path.display())),
            Err(error) => {
                say(format_args!("error: {error}"));
                status = FAILED;
            }
        }
    };
    outputs.iter().for_each(|path| write(path, &|path| picture.save(path)));
    stats.into_iter().for_each(|path| write(path, &|path| picture.statistics().save(path)));
    status.into()
}

/// `NAME.partial.EXT`
fn partial_name(path: &Path) -> PathBuf {
    path.with_extension("partial").with_added_extension(path.extension().unwrap_or_default())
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
