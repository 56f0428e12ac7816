//! IES LM-63, of 1986 to 2019.

use std::path::Path;
use std::sync::Arc;

use glam::Vec3;

use super::numbers::{Numbers, SURPLUS, number, read_text};
use super::symmetry;
use super::table::Photometry;
use crate::error::{Error, Result, require};
use crate::import::context::Import;
use crate::light::{Aperture, Datasheet, Fan, Goniometer, Product, Web};

/// The editions that differ in what their numbers mean. That of 1991 is as that of 1986, and 2019 as 2002.
#[derive(Clone, Copy, PartialEq)]
enum Edition {
    Of1986,
    Of1995,
    Of2002,
}

impl Edition {
    /// The first line names it, but in 1986, when that could say anything.
    fn of(text: &str) -> Self {
        let line = text.trim_start().lines().next().unwrap_or_default().to_uppercase();
        let year = line.split_once("LM-63").or(line.split_once("IESNA")).map_or("", |(_, rest)| rest);
        match year.trim_start_matches(['-', ':', ' ']).split(|mark: char| !mark.is_ascii_digit()).next() {
            Some("95" | "1995") => Self::Of1995,
            Some(year) if ["02", "19"].contains(&year) || year.len() == 4 && year.starts_with("20") => {
                Self::Of2002
            }
            _ => Self::Of1986,
        }
    }
}

/// `text` came from `path`.
pub(super) fn parse(text: &str, path: &Path, import: &mut Import) -> Result<Photometry> {
    let tilt_in = |(line, text): (usize, &str)| {
        let (key, value) = text.split_once('=')?;
        key.trim().eq_ignore_ascii_case("tilt").then(|| (line, value.trim().to_owned()))
    };
    // The last, since the free text of an old file may speak of a tilt too.
    let (line, tilt) = (1..)
        .zip(text.lines())
        .filter_map(tilt_in)
        .last()
        .ok_or_else(|| Error::Invalid("this is no IES file: it has no TILT= line".into()))?;
    let given_tilt = match &*tilt.to_uppercase() {
        "NONE" => Some(Vec::new()),
        "INCLUDE" => None,
        _ => {
            let file = import.finder.find(path, &tilt).map_err(|error| error.at(path, Some(line)))?;
            let tilt = read_numbers(&file, &read_text(&file)?, 0, import, read_tilt)?;
            import.builder.files.push(file);
            Some(tilt)
        }
    };
    read_numbers(path, text, line, import, |numbers| {
        let tilt = given_tilt.clone().map_or_else(|| read_tilt(numbers), Ok)?;
        read_luminaire(numbers, Edition::of(text), name_in(text), tilt)
    })
}

/// The description of the luminaire, or else its catalogue number.
fn name_in(text: &str) -> &str {
    let value_of = |keyword: &str| {
        let entries = text.lines().filter_map(|line| line.trim().split_once(']'));
        entries
            .filter(|(key, _)| key.eq_ignore_ascii_case(keyword))
            .map(|(_, value)| value.trim())
            .find(|value| !value.is_empty())
    };
    value_of("[LUMINAIRE").or_else(|| value_of("[LUMCAT")).unwrap_or_default()
}

/// What `read` makes of all but the first `skipped` lines. In the standard a comma parts two numbers. It is taken for
/// a decimal mark only where the counts come out right that way, and not the other.
fn read_numbers<T>(
    path: &Path,
    text: &str,
    skipped: usize,
    import: &mut Import,
    read: impl Fn(&mut Numbers) -> Result<T>,
) -> Result<T> {
    let words = |comma_parts: bool| -> Vec<(usize, &str)> {
        let is_gap = move |mark: char| mark.is_whitespace() || comma_parts && mark == ',';
        let lines = (1..).zip(text.lines()).skip(skipped);
        let words = lines.flat_map(|(line, text)| text.split(is_gap).map(move |word| (line, word)));
        words.filter(|(_, word)| !word.is_empty()).collect()
    };
    let attempt = |words| {
        let mut numbers = Numbers::new(path, words);
        read(&mut numbers).map(|value| (value, numbers.surplus()))
    };
    let mut outcome = attempt(words(true));
    if !matches!(outcome, Ok((_, None))) {
        let whole = words(false);
        let mut with_commas = whole.iter().filter(|(_, word)| word.contains(',')).peekable();
        if with_commas.peek().is_some()
            && with_commas.all(|(_, word)| number(word).is_some() && !word.ends_with(','))
        {
            let Ok(exact @ (_, None)) = attempt(whole) else {
                let cause = "its counts are wrong, whether its commas part numbers or are decimal marks";
                return Err(Error::input(path, None, cause));
            };
            outcome = Ok(exact);
        }
    }
    let (value, surplus) = outcome?;
    if surplus.is_some() {
        import.warn(path, surplus, SURPLUS);
    }
    Ok(value)
}

fn read_luminaire(
    numbers: &mut Numbers,
    edition: Edition,
    name: &str,
    tilt: Vec<[f64; 2]>,
) -> Result<Photometry> {
    // The intensities are in candela whatever these two say, in relative photometry as in absolute.
    numbers.list(2, "the number of lamps and their flux")?;
    let multiplier = numbers.next("the candela multiplier")?;
    let vertical = numbers.count("the number of vertical angles")?;
    let horizontal = numbers.count("the number of horizontal angles")?;
    numbers.require_table(horizontal, vertical)?;
    let what = format!("{vertical} vertical and {horizontal} horizontal angles");
    numbers.require_left(8 + vertical + horizontal + vertical * horizontal, &what)?;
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
    let is_early = edition == Edition::Of1986;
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
    let fans = match goniometer {
        Goniometer::C => symmetry::all_round(fans)?,
        _ if fans[0].angle == 0.0 => symmetry::mirrored(fans, 0.0),
        _ => fans,
    };
    let aperture = aperture(Vec3::new(size[1], size[0], size[2]) * metres, edition);
    let watts = Some(factors[2]).filter(|&watts| watts > 0.0);
    let datasheet = Datasheet { name: name.into(), watts, ..Datasheet::default() };
    let web = Arc::new(Web::new(goniometer, fans, vertical)?);
    Ok(Photometry { product: Product { web, aperture, datasheet, is_visible: true }, tilt })
}

fn read_tilt(numbers: &mut Numbers) -> Result<Vec<[f64; 2]>> {
    numbers.next("the lamp's orientation")?;
    let count = numbers.count("the number of tilt angles")?;
    numbers.require_left(2 * count, &format!("{count} tilt angles"))?;
    let (angles, factors) = (numbers.list(count, "a tilt angle")?, numbers.list(count, "a tilt factor")?);
    if !angles.is_sorted() {
        return Err(numbers.fault("the tilt angles must rise"));
    }
    Ok(angles.into_iter().zip(factors).map(|(angle, factor)| [angle.into(), factor.into()]).collect())
}

/// From its length, width and height. A side is written below zero if it is a diameter. Before 2002 a diameter was
/// written once, and the other side that it spans was 0.
fn aperture(written: Vec3, edition: Edition) -> Aperture {
    let [length, width, height] = written.abs().to_array();
    let (size, round_in) = match <[bool; 3]>::from(written.cmplt(Vec3::ZERO)) {
        // A lying cylinder of 1995.
        [false, false, true] if width == 0.0 => ([length, height, height], Some([1, 2])),
        [false, false, true] if length == 0.0 => ([height, width, height], Some([0, 2])),
        [false, false, _] => ([length, width, height], None),
        // With no length, it is an upright disc from 2002, and a sphere before.
        [false, true, true] if length > 0.0 || edition == Edition::Of2002 => {
            ([length, width, height], Some([1, 2]))
        }
        [true, false, true] => ([length, width, height], Some([0, 2])),
        [false, true, _] if length == 0.0 => ([width, width, height], Some([0, 1])),
        _ => ([length, width, height], Some([0, 1])),
    };
    Aperture { size: size.into(), round_in }
}
