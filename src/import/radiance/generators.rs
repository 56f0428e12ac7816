//! What `genbox`, `genprism` and `genblinds` would print.

use glam::{DVec2, DVec3};

use super::shell::{Arguments, unknown_option};
use super::syntax::Primitive;
use crate::error::{Result, require};

#[derive(Default)]
pub(super) struct Made<'a> {
    pub primitives: Vec<Primitive<'a>>,
    pub warning: Option<String>,
    /// What is missing from it.
    pub loss: Option<String>,
}

impl<'a> Made<'a> {
    fn of_polygons(modifier: &'a str, name: &'a str, polygons: impl Iterator<Item = Vec<DVec3>>) -> Self {
        let polygon = |corners: Vec<DVec3>| {
            let reals = corners.iter().flat_map(DVec3::to_array).collect();
            Primitive { modifier, kind: "polygon", name, strings: Vec::new(), reals }
        };
        Self { primitives: polygons.map(polygon).collect(), ..Self::default() }
    }

    /// Edges that are rounded by under a twentieth of the `size` change little.
    fn with_sharp_edges(self, program: &str, radius: f64, size: f64) -> Self {
        let cause =
            (radius > 0.0).then(|| format!("the rounded or bevelled edges of `{program}` are made sharp"));
        if radius < 0.05 * size { Self { warning: cause, ..self } } else { Self { loss: cause, ..self } }
    }
}

/// The sides along an `outline`, which is not closed.
fn sides(outline: &[DVec3], along: DVec3) -> impl Iterator<Item = Vec<DVec3>> {
    outline.windows(2).map(move |ends| vec![ends[0], ends[0] + along, ends[1] + along, ends[1]])
}

fn ends(outline: &[DVec3], along: DVec3) -> [Vec<DVec3>; 2] {
    [outline.to_vec(), outline.iter().rev().map(|corner| corner + along).collect()]
}

pub(super) fn genbox(mut arguments: Arguments<'_>) -> Result<Made<'_>> {
    let (modifier, name, size) = (arguments.word()?, arguments.word()?, DVec3::from(arguments.numbers()?));
    let (mut is_inverted, mut radius) = (false, 0.0);
    while let Some(option) = arguments.next() {
        match option {
            "-i" => is_inverted = true,
            "-r" | "-b" => radius = arguments.number()?,
            option => return Err(unknown_option("genbox", option)),
        }
    }
    let mut outline =
        [DVec3::ZERO, DVec3::Y, DVec3::X + DVec3::Y, DVec3::X, DVec3::ZERO].map(|corner| corner * size);
    if is_inverted {
        outline.reverse();
    }
    let along = DVec3::Z * size;
    let polygons = sides(&outline, along).chain(ends(&outline[..4], along));
    Ok(Made::of_polygons(modifier, name, polygons).with_sharp_edges(
        "genbox",
        radius,
        size.abs().max_element(),
    ))
}

pub(super) fn genprism(mut arguments: Arguments<'_>) -> Result<Made<'_>> {
    let (modifier, name) = (arguments.word()?, arguments.word()?);
    let Ok(count) = arguments.count() else {
        let loss = "a `genprism` whose corners are in a file is left out";
        return Ok(Made { loss: Some(loss.into()), ..Made::default() });
    };
    require(count >= 3, "a prism needs at least three corners")?;
    let corner = |_| Ok(DVec2::from(arguments.numbers()?).extend(0.0));
    let mut outline: Vec<DVec3> = (0..count).map(corner).collect::<Result<_>>()?;
    let (mut along, mut radius, mut has_ends, mut is_closed) = (DVec3::Z, 0.0, true, true);
    while let Some(option) = arguments.next() {
        match option {
            "-l" => along = arguments.numbers()?.into(),
            "-r" => radius = arguments.number()?,
            "-e" => has_ends ^= true,
            "-c" => is_closed ^= true,
            option => return Err(unknown_option("genprism", option)),
        }
    }
    let ends = ends(&outline, along).into_iter().filter(|_| has_ends);
    let size = outline.iter().map(|corner| corner.distance(outline[0])).fold(along.length(), f64::max);
    outline.extend(is_closed.then_some(outline[0]));
    let made = Made::of_polygons(modifier, name, sides(&outline, along).chain(ends));
    Ok(made.with_sharp_edges("genprism", radius, size))
}

/// Slats along y, which rise at an angle towards +x.
pub(super) fn genblinds(mut arguments: Arguments<'_>) -> Result<Made<'_>> {
    const STRIP_DEGREES: f64 = 3.0;
    let (modifier, name) = (arguments.word()?, arguments.word()?);
    let ([depth, width, height], count, angle) =
        (arguments.numbers()?, arguments.count()?, arguments.number()?);
    require(count <= 10_000, "a blind may have 10000 slats")?;
    // Above 0 a slat sags.
    let radius = match arguments.next() {
        None => 0.0,
        Some("-r") => arguments.number()?,
        Some("+r") => -arguments.number()?,
        Some(option) => return Err(unknown_option("genblinds", option)),
    };
    require(
        radius == 0.0 || depth.abs() <= 2.0 * radius.abs(),
        "a slat's radius must be at least half its depth",
    )?;
    let arc = if radius == 0.0 { 0.0 } else { 2.0 * (depth / (2.0 * radius)).asin() };
    let strips = (arc.abs().to_degrees() / STRIP_DEGREES).ceil().max(1.0);
    let chord = if radius == 0.0 { depth } else { 2.0 * radius * (arc / strips / 2.0).sin() };
    let mut profile = vec![DVec3::ZERO];
    for strip in 0..strips as usize {
        let slope = angle.to_radians() + arc * ((strip as f64 + 0.5) / strips - 0.5);
        profile.push(profile[strip] + DVec3::new(slope.cos(), 0.0, slope.sin()) * chord);
    }
    let slat = |index: u32| {
        let lift = DVec3::Z * height * (f64::from(index) + 0.5) / f64::from(count);
        sides(&profile.iter().map(|point| point + lift).collect::<Vec<_>>(), DVec3::Y * width)
            .collect::<Vec<_>>()
    };
    Ok(Made::of_polygons(modifier, name, (0..count).flat_map(slat)))
}
