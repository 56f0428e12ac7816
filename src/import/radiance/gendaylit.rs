//! What `gendaylit` would print: a sun, and the pattern `skyfunc` of Perez's sky.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use super::generators::Made;
use super::gensky::normalisation;
use super::materials::EFFICACY;
use super::shell::{Arguments, unknown_option};
use super::sky_function::{CLEAR, INTERMEDIATE, OVERCAST, Shape};
use super::sun::{self, Moment};
use super::syntax::Primitive;
use crate::error::{Error, Result, require};
use crate::light::perez::{Atmosphere, PerezSky, USUAL_DEW_POINT};

const SUN_DEGREES: f64 = 0.533;

/// In W/m².
const SOLAR_CONSTANT: f64 = 1367.0;

/// Tregenza's patches in each band of 12 degrees, from the horizon up.
const BANDS: [u32; 8] = [30, 30, 24, 24, 18, 12, 6, 1];

/// The direct normal and the diffuse horizontal irradiance that an `option` and its numbers stand for.
fn irradiance(option: &str, [first, second]: [f64; 2], air: Atmosphere) -> [f64; 2] {
    let (sin, above_air) = (air.altitude.to_radians().sin(), SOLAR_CONSTANT * air.nearness);
    match option {
        "-G" => [first / sin, second],
        "-L" => (0..8).fold([first / 100.0, second / 120.0], |[direct, diffuse], _| {
            let sky = PerezSky::from_irradiance(air, direct, diffuse);
            [
                direct * first / f64::from(sky.sun_lux).max(0.2 * first + 1e-9),
                diffuse * second / f64::from(sky.sky_lux).max(1e-9),
            ]
        }),
        "-P" => {
            // Over Kasten's air mass.
            let diffuse = second * above_air * (sin + 0.15 * (3.885 + air.altitude).powf(-1.253));
            [diffuse * (first.max(1.0) - 1.0) * slant(air), diffuse]
        }
        "-E" => {
            // The diffuse share of Erbs, Klein and Duffie (1982).
            let global = first.min(0.999 * above_air * sin);
            let share = match global / (above_air * sin) {
                clear @ ..=0.22 => 1.0 - 0.09 * clear,
                clear @ ..=0.8 => {
                    [12.336, -16.638, 4.388, -0.1604, 0.9511].iter().fold(0.0, |sum, term| sum * clear + term)
                }
                _ => 0.165,
            };
            [global * (1.0 - share) / sin, global * share]
        }
        _ => [first, second],
    }
}

/// The sun's light on a `day` of the year, over that at its mean distance, by Spencer (1971).
fn nearness(day: f64) -> f64 {
    let [(sin, cos), (sin2, cos2)] = [1.0, 2.0].map(|turns| (turns * TAU * (day - 1.0) / 365.0).sin_cos());
    1.000_11 + 0.034_221 * cos + 0.001_28 * sin + 0.000_719 * cos2 + 0.000_077 * sin2
}

/// What the ratio of direct to diffuse light is divided by, in the sky's clearness.
fn slant(air: Atmosphere) -> f64 {
    1.0 + 1.041 * (FRAC_PI_2 - air.altitude.to_radians()).powi(3)
}

/// The irradiance of level ground under a sky of this `shape`, as it sums that over the patches.
fn level_irradiance(shape: Shape, altitude: f64) -> f64 {
    let band = |(row, count): (usize, u32)| {
        let height = (6.0 + 12.0 * row as f64).to_radians();
        let patch = |index| sun::direction(height, TAU * f64::from(index) / f64::from(count));
        (0..count).map(|index| shape.at(patch(index), sun::direction(altitude, 0.0))).sum::<f64>()
            * height.sin()
    };
    BANDS.into_iter().enumerate().map(band).sum::<f64>() * TAU / 145.0
}

pub(super) fn run(mut arguments: Arguments<'_>) -> Result<Made<'static>> {
    let mut moment = Moment::parse(&mut arguments)?;
    let (mut given, mut has_sun, mut reflectance, mut dew_point) = (None, true, 0.2, USUAL_DEW_POINT);
    let (mut warning, mut interval) = (None, 0.0);
    while let Some(option) = arguments.next() {
        match option {
            "-W" | "-G" | "-L" | "-P" => given = Some((option, arguments.numbers()?)),
            "-E" => given = Some((option, [arguments.number()?, 0.0])),
            "+s" | "-s" => has_sun = option == "+s",
            "-g" => reflectance = arguments.number()?,
            "-d" => dew_point = arguments.number()?.clamp(-40.0, 40.0),
            "-i" => interval = arguments.number()?,
            "-O" if arguments.0.first().is_some_and(|unit| unit == "1") => {
                arguments.next();
                warning = Some(
                    "the sky gives visible light, and not the solar radiation that `-O 1` asks for".into(),
                );
            }
            "-O" => drop(arguments.count()?),
            "-C" => warning = Some("the sky is white: the colours of `-C` are not supported".into()),
            "-w" => {}
            _ if moment.takes(option, &mut arguments)? => {}
            _ => return Err(unknown_option("gendaylit", option)),
        }
    }
    let (option, numbers) =
        given.ok_or_else(|| Error::Invalid("`gendaylit` needs -W, -G, -L, -P or -E".into()))?;
    require(
        numbers.iter().all(|number| (0.0..=1e6).contains(number)),
        "the light of a sky must be from 0 to 1e6",
    )?;
    let [altitude, azimuth] = moment.angles();
    let altitude = altitude.min(sun::HIGHEST);
    let towards = sun::direction(altitude, azimuth);
    let skyfunc = |numbers: [f64; 7]| {
        let (strings, reals) =
            (vec!["skybright", "perezlum.cal"], [&numbers[..], &towards.to_array()].concat());
        Primitive { modifier: "void", kind: "brightfunc", name: "skyfunc", strings, reals }
    };
    if altitude <= 0.0 {
        let warning = Some("the sun is below the horizon, so the sky is black".into());
        return Ok(Made { primitives: vec![skyfunc([0.0; 7])], warning, loss: None });
    }
    // The sun climbs a quarter of a degree a minute at most.
    if altitude.to_degrees() < interval / 8.0 {
        warning = Some("the low sun stays where it is at that time, and `-i` does not move it".into());
    }

    let nearness = nearness(moment.day().unwrap_or(0.0));
    let air = Atmosphere { altitude: altitude.to_degrees(), nearness, dew_point };
    let [direct, diffuse] = irradiance(option, numbers, air);
    let sky = PerezSky::from_irradiance(air, direct, diffuse);
    let terms @ [a, b, c, d, e] = sky.distribution.map(f64::from);
    let scale = f64::from(sky.sky_lux) / EFFICACY / level_irradiance(Shape::Perez(terms), altitude);
    let steradians = TAU * (1.0 - (SUN_DEGREES / 2.0).to_radians().cos());
    let solar = if has_sun { f64::from(sky.sun_lux) / EFFICACY / steradians } else { 0.0 };

    // It lights the ground by the nearest of gensky's skies that has the same zenith.
    let kind = match direct / diffuse.max(1e-9) / slant(air) {
        ..=0.0 => OVERCAST,
        ..5.0 => INTERMEDIATE,
        _ => CLEAR,
    };
    let zenith = scale * Shape::Perez(terms).at(glam::DVec3::Z, towards);
    let ground =
        reflectance * (zenith * normalisation(kind, altitude)[1] + steradians / PI * solar * towards.z);
    let mut primitives =
        if has_sun { sun::primitives(solar, towards, SUN_DEGREES).into() } else { Vec::new() };
    primitives.push(skyfunc([scale, ground, a, b, c, d, e]));
    Ok(Made { primitives, warning: warning.or(moment.doubt()), loss: None })
}
