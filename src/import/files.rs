//! Reads files and decodes their text, in one place for every format.

use std::collections::BTreeSet;
use std::io::Read;
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use twox_hash::XxHash3_128;

use crate::error::{Error, Result};
pub(super) use crate::file_name::{extension, stem};
use crate::limits;

/// A `.gz` file is unpacked.
pub(super) fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    let unreadable = |cause| Error::unreadable(path, cause);
    let bytes = std::fs::read(path).map_err(unreadable)?;
    if extension(path) != "gz" {
        return Ok(bytes);
    }
    let mut unpacked = Vec::new();
    let unpacker = flate2::read::MultiGzDecoder::new(&bytes[..]);
    unpacker.take(limits::UNPACKED_BYTES.most + 1).read_to_end(&mut unpacked).map_err(unreadable)?;
    limits::UNPACKED_BYTES.require(unpacked.len() as f64).map_err(|error| error.at(path, None))?;
    Ok(unpacked)
}

/// The ordinary files of a `folder` whose names fit, in order. None if it cannot be read.
pub(super) fn listed(folder: &Path, fits: impl Fn(&str) -> bool) -> Vec<PathBuf> {
    let names =
        Path::new(".").join(folder).read_dir().into_iter().flatten().flatten().map(|entry| entry.file_name());
    let paths = names.filter(|name| fits(&name.to_string_lossy())).map(|name| folder.join(name));
    paths.filter(|path| path.is_file()).collect::<BTreeSet<_>>().into_iter().collect()
}

/// Whether it is a file of Radiance or Honeybee, in which z is up and the sky is often left to the study.
pub(super) fn is_for_daylight(path: &Path) -> bool {
    matches!(&*extension(path), "rad" | "hbjson")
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

/// The text of a file, with `\n` ending each line. A byte-order mark names the encoding; without one it is UTF-16 if it
/// starts like it, UTF-8 if it can be, and Windows-1252 otherwise.
pub(super) fn read_text(path: &Path) -> Result<String> {
    decode(&read_bytes(path)?, path)
}

/// As `read_text`, for `bytes` that came from `path`.
pub(super) fn decode(bytes: &[u8], path: &Path) -> Result<String> {
    limits::require_memory(2.0 * bytes.len() as f64, "reading it").map_err(|error| error.at(path, None))?;
    let guess = match bytes {
        [1..=255, 0, 1..=255, 0, ..] => encoding_rs::UTF_16LE,
        [0, 1..=255, 0, 1..=255, ..] => encoding_rs::UTF_16BE,
        _ if str::from_utf8(bytes).is_ok() => encoding_rs::UTF_8,
        _ => encoding_rs::WINDOWS_1252,
    };
    let mut text = guess.decode(bytes).0.into_owned();
    // DOS ends a file with Ctrl-Z, and some programs pad one with zeros.
    text.truncate(text.trim_end_matches(['\x1a', '\0']).len());
    if text.contains('\0') {
        return Err(Error::input(path, None, "this is no text in UTF-8, UTF-16 or Windows-1252"));
    }
    // Files that were joined have a byte-order mark each.
    let mends = [("\r\n", "\n"), ("\r", "\n"), ("\u{feff}", "")];
    let mend = |text: String, (old, new)| if text.contains(old) { text.replace(old, new) } else { text };
    Ok(mends.into_iter().fold(text, mend))
}
