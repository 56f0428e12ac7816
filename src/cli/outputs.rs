//! The files that a job writes.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use relume::{Result, Statistics};

use super::display::{Display, say};
use super::failure::{FAILED, Failure, INTERRUPTED, Outcome};

pub fn print(text: &str) -> ExitCode {
    let mut stdout = std::io::stdout().lock();
    let Err(cause) = stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush()) else {
        return ExitCode::SUCCESS;
    };
    let cause = match cause.kind() {
        std::io::ErrorKind::BrokenPipe => "its reader closed the pipe before the end".into(),
        _ => cause.to_string(),
    };
    say(format_args!("error: cannot write to standard output: {cause}"));
    FAILED.into()
}

/// Fails if any of `outputs` is one of the `inputs`, by any name or link. `wood.obj` may well have a texture called
/// `wood.png`.
pub fn protect_inputs<'a>(
    outputs: &[PathBuf],
    inputs: impl Iterator<Item = &'a PathBuf> + Clone,
) -> Outcome<()> {
    let is_input =
        |path: PathBuf| inputs.clone().any(|file| file.canonicalize().is_ok_and(|file| file == path));
    match outputs.iter().find(|path| path.canonicalize().is_ok_and(is_input)) {
        Some(path) => Err(Failure::unwritable(path, "the job reads that file; choose another name")),
        None => Ok(()),
    }
}

/// Tries every file, so that one failure does not lose the job. `save` is given each one's index and path. Returns
/// the exit status.
pub fn save_all(
    paths: &[PathBuf],
    is_interrupted: bool,
    display: &Display,
    save: impl Fn(usize, &Path) -> Result<()>,
) -> u8 {
    let mut status = if is_interrupted { INTERRUPTED } else { 0 };
    for (index, path) in paths.iter().enumerate() {
        let path = if is_interrupted { partial_name(path) } else { path.clone() };
        match save(index, &path) {
            Ok(()) if is_interrupted => say(format_args!("interrupted: wrote {}", path.display())),
            Ok(()) => display.note(format_args!("wrote {}", path.display())),
            Err(error) => {
                say(format_args!("error: {error}"));
                status = FAILED;
            }
        }
    }
    status
}

/// `NAME.partial.EXT`
pub fn partial_name(path: &Path) -> PathBuf {
    path.with_extension("partial").with_added_extension(path.extension().unwrap_or_default())
}

/// A picture's figures in one line.
pub fn summary(statistics: &Statistics) -> String {
    let [width, height] = statistics.size;
    let mut line = format!("{width}x{height}, {:.0} samples a pixel", statistics.samples_per_pixel);
    if let Some(psnr) = statistics.estimated_psnr {
        line += &format!(", noise at {psnr:.1} dB");
        line += &match statistics.brightness_error {
            Some(error) => format!(", brightness ±{:.1}%", 100.0 * error),
            None if statistics.method == relume::Method::Path => String::new(),
            None => ", bias unknown".into(),
        };
        if statistics.shares.caustic_map > 0.05 {
            line += ", blur of caustics unknown";
        }
    }
    line += &format!(", exposure {:+.1}", statistics.exposure);
    if let Some(system) = &statistics.radiosity {
        line +=
            &format!("; {} patches by {}, residual {:.1e}", system.patches, system.solver, system.residual);
    }
    line
}
