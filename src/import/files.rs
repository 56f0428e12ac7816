//! Finds files and decodes their text, in one place for every format.

use std::collections::BTreeSet;
use std::io::Read;
use std::path::{Component, Path, PathBuf};

use rayon::prelude::*;
use twox_hash::XxHash3_128;

use crate::error::{Error, Result};

/// In lower case.
pub(super) fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

pub(super) fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

/// A `.gz` file is unpacked.
pub(super) fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    let unreadable = |cause| Error::unreadable(path, cause);
    let bytes = std::fs::read(path).map_err(unreadable)?;
    if extension(path) != "gz" {
        return Ok(bytes);
    }
    let mut unpacked = Vec::new();
    flate2::read::MultiGzDecoder::new(&bytes[..]).read_to_end(&mut unpacked).map_err(unreadable)?;
    Ok(unpacked)
}

/// The same for files of the same content, wherever they lie and in whatever order they were read. Shards and
/// checkpoints hold it, so it must never change.
pub(super) fn fingerprint(paths: &[PathBuf]) -> u128 {
    let of_file = |path: &PathBuf| {
        let (mut file, mut hasher, mut chunk) =
            (std::fs::File::open(path)?, XxHash3_128::new(), vec![0; 1 << 16]);
        while let length @ 1.. = file.read(&mut chunk)? {
            hasher.write(&chunk[..length]);
        }
        std::io::Result::Ok(hasher.finish_128().to_be_bytes())
    };
    // A pipe cannot be read twice.
    let files = paths.par_iter().filter(|path| path.is_file());
    let each: BTreeSet<_> = files.filter_map(|path| of_file(path).ok()).collect();
    XxHash3_128::oneshot(&each.into_iter().flatten().collect::<Vec<u8>>())
}

/// The text of a file, with `\n` ending each line. A byte-order mark names the encoding; without one it is
/// UTF-8 if it can be, and Windows-1252 otherwise.
pub(super) fn read_text(path: &Path) -> Result<String> {
    decode(&read_bytes(path)?, path)
}

/// As `read_text`, for `bytes` that came from `path`.
pub(super) fn decode(bytes: &[u8], path: &Path) -> Result<String> {
    let guess = if str::from_utf8(bytes).is_ok() { encoding_rs::UTF_8 } else { encoding_rs::WINDOWS_1252 };
    let (text, ..) = guess.decode(bytes);
    if text.contains('\0') {
        return Err(Error::input(path, None, "this is no text file, or UTF-16 without a byte-order mark"));
    }
    Ok(if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text.into_owned() })
}

/// The file that `written` names from inside `referrer`. Files from Windows may use backslashes and the
/// wrong letter case, or a folder of their author's machine with the file itself sent alongside.
pub(super) fn find(referrer: &Path, written: &str) -> Result<PathBuf> {
    let folder = referrer.parent().unwrap_or(Path::new(""));
    let relative = PathBuf::from(written.replace('\\', "/"));
    let beside = || ignoring_case(folder, Path::new(relative.file_name()?));
    ignoring_case(folder, &relative)
        .or_else(beside)
        .ok_or_else(|| Error::Invalid(format!("cannot find {}", folder.join(&relative).display())))
}

fn ignoring_case(folder: &Path, relative: &Path) -> Option<PathBuf> {
    let step = |path: PathBuf, component: Component| {
        let exact = path.join(component);
        if exact.exists() {
            return Some(exact);
        }
        let wanted = component.as_os_str().to_string_lossy().to_lowercase();
        let names = Path::new(".").join(&path).read_dir().ok()?.flatten().map(|entry| entry.file_name());
        names.filter(|name| name.to_string_lossy().to_lowercase() == wanted).min().map(|name| path.join(name))
    };
    relative.components().try_fold(folder.to_owned(), step).filter(|path| path.is_file())
}
