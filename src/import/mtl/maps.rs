//! The statements that name an image.

use std::path::Path;

use glam::{Affine2, Vec2};

use crate::error::Result;
use crate::import::context::Import;
use crate::import::statements::{self, has_decimal_comma, split_word};
use crate::texture::{Encoding, ImageMap, Texture, Wrap};

/// Options come first; the rest is the file's name, which may hold spaces. Also returns the bump multiplier, `-bm`.
pub(super) fn read(
    path: &Path,
    mut words: &str,
    encoding: Encoding,
    import: &mut Import,
) -> Result<(ImageMap, f32)> {
    let (mut scale, mut offset, mut wrap, mut multiplier) = (Vec2::ONE, Vec2::ZERO, Wrap::Repeat, 1.0);
    while words.starts_with('-') && words.contains(char::is_whitespace) {
        let option;
        (option, words) = split_word(words);
        // The name may start with a number too.
        let most = match option {
            "-bm" | "-boost" | "-texres" => 1,
            "-mm" => 2,
            _ => 3,
        };
        let mut numbers = Vec::new();
        while let (word, rest) = split_word(words)
            && numbers.len() < most
            && (word.parse().is_ok_and(f32::is_finite) || has_decimal_comma(word))
        {
            numbers.push(statements::number(word)? as f32);
            words = rest;
        }
        let pair =
            |default: f32| Vec2::from_array([0, 1].map(|axis| numbers.get(axis).copied().unwrap_or(default)));
        match option {
            "-s" => scale = pair(1.0),
            "-o" => offset = pair(0.0),
            "-bm" => multiplier = pair(1.0).x,
            "-clamp" if numbers.is_empty() => {
                let setting;
                (setting, words) = split_word(words);
                wrap = if setting == "on" { Wrap::Clamp } else { Wrap::Repeat };
            }
            _ => {
                import.builder.warn(format!("{}: the texture option `{option}` is ignored", path.display()));
                if numbers.is_empty() {
                    words = split_word(words).1;
                }
            }
        }
    }
    let map = ImageMap::new(import.image(path, words.trim_matches('"'), encoding)?);
    let image_from_uv = Affine2::from_scale_angle_translation(scale, 0.0, offset);
    Ok((ImageMap { image_from_uv, wrap: [wrap; 2], ..map }, multiplier))
}

/// `bump` names heights in the specification, and most exporters write normal maps there. Those average about
/// (0.5, 0.5, 1), and heights are grey.
pub(super) fn holds_normals(map: &Texture) -> bool {
    let mean = map.mean();
    mean.z > 1.2 * mean.x.max(mean.y)
}
