//! IES LM-63, of 1986 to 2019.

use std::path::Path;
use std::sync::Arc;

use glam::Vec3;

use super::{Numbers, Photometry, symmetry};
use crate::error::{Error, Result, require};
use crate::import::{Import, files};
use crate::light::{Aperture, Fan, Goniometer, Web};

pub(super) fn read(path: &Path, import: &mut Import) -> Result<Photometry> {
    let text = files::read_text(path)?;
    let mut lines = (1..).zip(text.lines());
    let tilt_in = |(line, text): (usize, &str)| {
        let (key, value) = text.split_once('=')?;
        key.trim().eq_ignore_ascii_case("tilt").then(|| (line, value.trim().to_owned()))
    };
    let (line, tilt) = lines
        .find_map(tilt_in)
        .ok_or_else(|| Error::Invalid("this is no IES file: it has no TILT= line".into()))?;
    let mut numbers = Numbers::new(path, words(lines));
    let tilt = match &*tilt.to_uppercase() {
        "NONE" => Vec::new(),
        "INCLUDE" => read_tilt(&mut numbers)?,
        _ => {
            let file = files::find(path, &tilt).map_err(|error| error.at(path, Some(line)))?;
            let text = files::read_text(&file)?;
            import.builder.files.push(file.clone());
            read_tilt(&mut Numbers::new(&file, words((1..).zip(text.lines()))))?
        }
    };

    // The intensities are in candela whatever these two say, in relative photometry as in absolute.
    numbers.list(2, "the number of lamps and their flux")?;
    let multiplier = numbers.next("the candela multiplier")?;
    let vertical = numbers.count("the number of vertical angles")?;
    let horizontal = numbers.count("the number of horizontal angles")?;
    numbers.require_table(horizontal, vertical)?;
    let goniometer = match numbers.count("the photometric type")? {
        1 => Goniometer::C,
        2 => Goniometer::B,
        3 => Goniometer::A,
        other => return Err(numbers.fault(format!("the photometric type must be 1, 2 or 3, not {other}"))),
    };
    let metres = match numbers.count("the unit")? {
        1 => 0.3048,
        2 => 1.0,
        other => return Err(numbers.fault(format!("the unit must be 1 (feet) or 2 (metres), not {other}"))),
    };
    let size = numbers.list(3, "the size of the opening")?;
    let factors = numbers.list(3, "the ballast factors and the power")?;
    // From 1995 the second is no factor any more. Some makers write 0 for one that they do not know.
    let version = text.lines().next().unwrap_or_default();
    let is_early = !version.contains("LM-63") && !version.contains("IESNA95") || version.contains("-1991");
    let ballast: f32 = factors[..1 + usize::from(is_early)].iter().filter(|&&factor| factor != 0.0).product();
    require(
        multiplier > 0.0 && ballast > 0.0,
        "the candela multiplier and the ballast factor must be above 0",
    )?;

    let vertical = numbers.list(vertical, "a vertical angle")?;
    let horizontal = numbers.list(horizontal, "a horizontal angle")?;
    require(horizontal.is_sorted(), "the horizontal angles must rise")?;
    let fan = |angle| Ok(Fan { angle, candela: numbers.intensities(vertical.len(), multiplier * ballast)? });
    let fans: Vec<Fan> = horizontal.into_iter().map(fan).collect::<Result<_>>()?;
    if numbers.next("").is_ok() {
        import.warn(path, numbers.line, "there are more numbers than the header promises; they are ignored");
    }
    let fans = match goniometer {
        Goniometer::C => symmetry::all_round(fans)?,
        _ if fans[0].angle == 0.0 => symmetry::mirrored(fans, 0.0),
        _ => fans,
    };
    let aperture = aperture(Vec3::new(size[1], size[0], size[2]) * metres);
    Ok(Photometry { web: Arc::new(Web::new(goniometer, fans, vertical)?), aperture, tilt })
}

/// Old files end in Ctrl-Z.
fn words<'a>(lines: impl Iterator<Item = (usize, &'a str)>) -> Vec<(usize, &'a str)> {
    let is_gap = |mark: char| mark.is_whitespace() || matches!(mark, ',' | '\x1a');
    let of_line = |(line, text): (usize, &'a str)| text.split(is_gap).map(move |word| (line, word));
    lines.flat_map(of_line).filter(|(_, word)| !word.is_empty()).collect()
}

fn read_tilt(numbers: &mut Numbers) -> Result<Vec<[f64; 2]>> {
    numbers.next("the lamp's orientation")?;
    let count = numbers.count("the number of tilt angles")?;
    let (angles, factors) = (numbers.list(count, "a tilt angle")?, numbers.list(count, "a tilt factor")?);
    if !angles.is_sorted() {
        return Err(numbers.fault("the tilt angles must rise"));
    }
    Ok(angles.into_iter().zip(factors).map(|(angle, factor)| [angle.into(), factor.into()]).collect())
}

/// From its length, width and height. A side is written below zero if it is a diameter, and before 2002 a circle
/// or a sphere had only its width.
fn aperture(written: Vec3) -> Aperture {
    let round_in = match <[bool; 3]>::from(written.cmplt(Vec3::ZERO)) {
        [false, false, _] => None,
        [false, true, true] if written.x > 0.0 => Some([1, 2]),
        [true, false, true] => Some([0, 2]),
        _ => Some([0, 1]),
    };
    let length = if written.x == 0.0 && written.y < 0.0 { written.y } else { written.x };
    Aperture { size: written.with_x(length).abs(), round_in }
}
