//! Opens a file: takes a `.glb` apart, and parses the JSON.

use std::path::Path;

use serde::Deserialize;
use serde_json::Value;

use super::bytes::Bytes;
use super::extensions;
use super::schema::Document;
use crate::error::{Error, Result, require};
use crate::import::context::Import;
use crate::import::files;

/// The JSON, what is used of it, and the binary chunk if there is one. The bytes tell the form, not the file's name.
pub(super) fn open(path: &Path, import: &mut Import) -> Result<(Value, Document, Option<Bytes>)> {
    let file = Bytes::from(files::read_bytes(path)?);
    let is_binary = file.starts_with(b"glTF");
    let (json, binary_chunk) = if is_binary { chunks(&file)? } else { (file, None) };
    // Padding with zeros is against the rules, and is written.
    let padding = json.iter().rev().take_while(|&&byte| is_binary && byte == 0).count();
    let text = files::decode(&json[..json.len() - padding], path)?;
    let located = |error: serde_json::Error| {
        let cause = error.to_string().replace("expected f32", "expected a number");
        let mut cause = cause.replace("expected f64", "expected a number");
        if follows_a_decimal_comma(&text, &error) {
            cause = format!("a number has a decimal comma, and needs a point: {cause}");
        }
        if is_binary {
            return Error::Invalid(format!("the glTF is malformed: {cause} of its JSON"));
        }
        let cause = cause.replace(&format!(" at line {} column", error.line()), " at column");
        Error::input(path, Some(error.line()), format!("the glTF is malformed: {cause}"))
    };

    // Untyped at first: another version or a required extension explains more than the misfit that it causes.
    let untyped: Value = serde_json::from_str(&text).map_err(located)?;
    require_version(&untyped["asset"])?;
    for warning in extensions::check(&untyped)? {
        import.warn(path, None, warning);
    }
    // In the untyped form the last of two equal keys has won, as glTF asks. Only the text knows where a fault is.
    let document = Document::deserialize(&untyped)
        .map_err(|error| located(serde_json::from_str::<Document>(&text).err().unwrap_or(error)))?;
    Ok((untyped, document, binary_chunk))
}

fn follows_a_decimal_comma(text: &str, error: &serde_json::Error) -> bool {
    let line = text.lines().nth(error.line().saturating_sub(1)).unwrap_or_default();
    let read = line.as_bytes().get(..error.column());
    error.is_syntax() && matches!(read, Some([.., b'0'..=b'9', b',', b'0'..=b'9']))
}

fn require_version(asset: &Value) -> Result<()> {
    let version = asset["minVersion"].as_str().filter(|&least| least != "2.0");
    match (version, asset["version"].as_str()) {
        (None, Some(version)) if version.split('.').next() == Some("2") => Ok(()),
        (Some(version), _) | (_, Some(version)) => Err(wrong_version(version)),
        // Early exporters wrote a number.
        (None, None) => Err(match asset["version"].as_f64() {
            Some(version) if version < 2.0 => wrong_version(version),
            _ => Error::Invalid("this is no glTF 2.0 file: it has no `asset.version` in quotes".into()),
        }),
    }
}

fn wrong_version(version: impl std::fmt::Display) -> Error {
    Error::Invalid(format!("the file is glTF {version}, which cannot be read; export it as glTF 2.0"))
}

/// The JSON chunk and the binary one. Any others belong to extensions.
fn chunks(file: &Bytes) -> Result<(Bytes, Option<Bytes>)> {
    const HEADER: usize = 12;
    let ends_early = || Error::Invalid("the file ends early".into());
    let word = |at: usize| {
        let bytes = file.get(at..).and_then(<[u8]>::first_chunk).ok_or_else(ends_early)?;
        Ok(u32::from_le_bytes(*bytes) as usize)
    };
    let (version, length) = (word(4)?, word(8)?);
    if version != 2 {
        return Err(wrong_version(version));
    }
    // Each has its length, then four letters for its kind, then its data.
    let chunk = |at: usize, kind: &[u8]| -> Result<Option<Bytes>> {
        let data = file.part(at + 8, word(at)?).ok_or_else(ends_early)?;
        Ok(file[at + 4..].starts_with(kind).then_some(data))
    };
    let json = chunk(HEADER, b"JSON")?;
    require(json.is_some(), "the first chunk of a .glb file must be JSON")?;
    let json = json.unwrap_or_default();
    let next = HEADER + 8 + json.len();
    Ok((json, if next < length { chunk(next, b"BIN\0")? } else { None }))
}
