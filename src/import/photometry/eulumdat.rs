//! EULUMDAT, which has one value on each line.

use std::path::Path;
use std::sync::Arc;

use glam::Vec3;

use super::{Numbers, Photometry, symmetry};
use crate::error::{Result, require};
use crate::import::{Import, files};
use crate::light::{Aperture, Fan, Goniometer, Web};

/// Their number, type, flux, colour, rendering index and power.
const LINES_A_LAMP_SET: usize = 6;

pub(super) fn read(path: &Path, import: &mut Import) -> Result<Photometry> {
    let text = files::read_text(path)?;
    let mut numbers = Numbers::new(path, (1..).zip(text.lines().map(str::trim)).collect());
    let skip = |numbers: &mut Numbers, count: usize| {
        (0..count).try_for_each(|_| numbers.word("more of the header").map(drop))
    };
    skip(&mut numbers, 2)?;
    let symmetry = numbers.next("the kind of symmetry")?;
    if ![0.0, 1.0, 2.0, 3.0, 4.0].contains(&symmetry) {
        return Err(numbers.fault(format!("the kind of symmetry must be from 0 to 4, not {symmetry}")));
    }
    let planes = numbers.count("the number of C-planes")?;
    skip(&mut numbers, 1)?;
    let angles = numbers.count("the number of angles in a plane")?;
    numbers.require_table(planes, angles)?;
    skip(&mut numbers, 9)?;
    let sizes = numbers.list(6, "the size of the luminous area")?;
    skip(&mut numbers, 2)?;
    // Some makers write 0 for a factor that they do not use.
    let conversion =
        Some(numbers.next("the conversion factor")?).filter(|&factor| factor != 0.0).unwrap_or(1.0);
    if numbers.next("the tilt during measurement")? != 0.0 {
        import.warn(path, numbers.line, "the luminaire was tilted when it was measured; that tilt is kept");
    }
    let lumens = first_lamp_set(&mut numbers)?;
    require(lumens > 0.0 && conversion > 0.0, "the lamps' flux and the conversion factor must be above 0")?;
    skip(&mut numbers, 10)?;

    let (horizontal, vertical) = (numbers.list(planes, "a C angle")?, numbers.list(angles, "a gamma angle")?);
    require(horizontal.is_sorted(), "the C angles must rise")?;
    let up_to = |end: f32| horizontal.iter().copied().filter(move |&angle| angle <= end);
    let stored: Vec<f32> = match symmetry as u8 {
        0 => horizontal.clone(),
        1 => vec![0.0],
        2 => up_to(180.0).collect(),
        // From C270 by way of C0 to C90.
        3 => {
            let before =
                horizontal.iter().map(|angle| angle - 360.0).filter(|angle| (-90.0..0.0).contains(angle));
            before.chain(up_to(90.0)).collect()
        }
        _ => up_to(90.0).collect(),
    };
    require(!stored.is_empty(), "the C angles do not suit the kind of symmetry")?;
    // The file's intensities are for 1,000 lm.
    let fan = |angle| Ok(Fan { angle, candela: numbers.intensities(angles, conversion * lumens / 1000.0)? });
    let fans = symmetry::all_round(stored.into_iter().map(fan).collect::<Result<_>>()?)?;

    // The length lies along C90. With no width, it is a diameter.
    let (length, width, height) = (sizes[0], sizes[1], sizes[2..].iter().sum::<f32>() / 4.0);
    let size = Vec3::new(if width == 0.0 { length } else { width }, length, height).abs() / 1000.0;
    let aperture = Aperture { size, round_in: (width == 0.0).then_some([0, 1]) };
    Ok(Photometry { web: Arc::new(Web::new(Goniometer::C, fans, vertical)?), aperture, tilt: Vec::new() })
}

/// The flux of the first of the sets of lamps that the luminaire may be fitted with.
fn first_lamp_set(numbers: &mut Numbers) -> Result<f32> {
    let sets = numbers.count("the number of lamp sets")?;
    let lines = (0..sets * LINES_A_LAMP_SET).map(|_| numbers.word("more of the lamp sets"));
    let lines: Vec<&str> = lines.collect::<Result<_>>()?;
    let number = |line: &str| line.replace(',', ".").parse::<f32>().ok().filter(|number| number.is_finite());
    // Some programs write each set whole, and some each field for all the sets.
    let is_by_field = lines[..sets].iter().all(|line| number(line).is_some());
    let flux = lines[if is_by_field { 2 * sets } else { 2 }];
    number(flux)
        .ok_or_else(|| numbers.fault(format!("expected a number for the lamps' flux, and found `{flux}`")))
}
