//! EULUMDAT, which has one value on each line.

use std::path::Path;
use std::sync::Arc;

use glam::Vec3;

use super::numbers::{Numbers, SURPLUS, number, read_text};
use super::symmetry;
use super::table::Photometry;
use crate::error::{Error, Result, require};
use crate::import::context::Import;
use crate::light::{Aperture, Datasheet, Fan, Goniometer, LampSet, Product, Web};

/// Their number, type, flux, colour, rendering index and power.
const LINES_PER_LAMP_SET: usize = 6;

/// For the method of utilisation factors, which needs no simulation.
const DIRECT_RATIOS: usize = 10;

pub(super) fn read(path: &Path, import: &mut Import) -> Result<Photometry> {
    let text = read_text(path)?;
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
    skip(&mut numbers, 2)?;
    let name = numbers.word("more of the header")?.into();
    skip(&mut numbers, 6)?;
    let sizes = numbers.list(6, "the size of the luminous area")?;
    skip(&mut numbers, 2)?;
    // Some makers write 0 for a factor that they do not use.
    let conversion =
        Some(numbers.next("the conversion factor")?).filter(|&factor| factor != 0.0).unwrap_or(1.0);
    if numbers.next("the tilt during measurement")? != 0.0 {
        import.warn(path, numbers.line, "the luminaire was tilted when it was measured; that tilt is kept");
    }
    let lamp_sets = lamp_sets(&mut numbers)?;
    let lumens = lamp_sets[0].lumens;
    require(lumens > 0.0 && conversion > 0.0, "the lamps' flux and the conversion factor must be above 0")?;

    let mut numbers = tables(numbers);
    numbers.require_left(planes + angles, &format!("{planes} C-planes and {angles} angles"))?;
    let (horizontal, vertical) = (numbers.list(planes, "a C angle")?, numbers.list(angles, "a gamma angle")?);
    require(horizontal.is_sorted(), "the C angles must rise")?;
    let up_to = |end: f32| horizontal.iter().copied().filter(move |&angle| angle <= end);
    let stored: Vec<f32> = match symmetry as u8 {
        0 => horizontal.clone(),
        // Some programs name a symmetry, and write every plane all the same.
        _ if numbers.words.len() == planes * angles => horizontal.clone(),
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
    numbers.require_left(stored.len() * angles, &format!("{} planes of {angles} angles", stored.len()))?;
    // They are for 1,000 lm, even in absolute photometry, which a count of lamps below zero marks.
    let fan = |angle| Ok(Fan { angle, candela: numbers.intensities(angles, conversion * lumens / 1000.0)? });
    let fans = symmetry::all_round(stored.into_iter().map(fan).collect::<Result<_>>()?)?;
    if let line @ Some(_) = numbers.surplus() {
        import.warn(path, line, SURPLUS);
    }

    // The length lies along C90. With no width, it is a diameter.
    let (length, width, height) = (sizes[0], sizes[1], sizes[2..].iter().sum::<f32>() / 4.0);
    let size = Vec3::new(if width == 0.0 { length } else { width }, length, height).abs() / 1000.0;
    let aperture = Aperture { size, round_in: (width == 0.0).then_some([0, 1]) };
    let datasheet = Datasheet { name, watts: lamp_sets[0].watts, lamp_sets, ..Datasheet::default() };
    let web = Arc::new(Web::new(Goniometer::C, fans, vertical)?);
    Ok(Photometry { product: Product { web, aperture, datasheet, is_visible: true }, tilt: Vec::new() })
}

/// The angles and intensities, which may share lines, from the `lines` that follow the lamps.
fn tables(lines: Numbers) -> Numbers {
    let mut words = Vec::new();
    for (line, text) in lines.words {
        // A ratio that is not known may be left blank.
        if text.is_empty() && words.len() < DIRECT_RATIOS {
            words.push((line, text));
        }
        words.extend(text.split_whitespace().map(|word| (line, word)));
    }
    words.drain(..DIRECT_RATIOS.min(words.len()));
    Numbers { words: words.into_iter(), ..lines }
}

/// Those that the luminaire may be fitted with: at least one.
fn lamp_sets(numbers: &mut Numbers) -> Result<Vec<LampSet>> {
    let sets = numbers.count("the number of lamp sets")?;
    numbers.require_left(sets * LINES_PER_LAMP_SET, &format!("{sets} lamp sets"))?;
    let lines: Vec<(usize, &str)> = numbers.words.by_ref().take(sets * LINES_PER_LAMP_SET).collect();
    // Some programs write each set whole, and some each field for all the sets. A count and a flux are numbers.
    let fits = |a_set: usize, a_field: usize| {
        (0..sets)
            .all(|set| [0, 2].iter().all(|field| number(lines[set * a_set + field * a_field].1).is_some()))
    };
    let (a_set, a_field) = match (fits(LINES_PER_LAMP_SET, 1), sets > 1 && fits(1, sets)) {
        (true, true) => {
            let cause = "the lamp sets could be written set by set or field by field, since a lamp's type is a \
                         bare number; add a letter to it";
            return Err(numbers.fault(cause));
        }
        (false, true) => (1, sets),
        (_, false) => (LINES_PER_LAMP_SET, 1),
    };
    let (line, flux) = lines[2 * a_field];
    let cause = || format!("expected a number for the lamps' flux, and found `{flux}`");
    number(flux).ok_or_else(|| Error::input(numbers.path, Some(line), cause()))?;
    let lamp_set = |set: usize| {
        let field = |field: usize| lines[set * a_set + field * a_field].1;
        LampSet {
            lamps: number(field(0)).map_or(1, |count| count.abs() as u32),
            kind: field(1).into(),
            lumens: number(field(2)).unwrap_or_default(),
            watts: number(field(5).trim_end_matches(['W', 'w', ' '])).filter(|&watts| watts > 0.0),
        }
    };
    Ok((0..sets).map(lamp_set).collect())
}
