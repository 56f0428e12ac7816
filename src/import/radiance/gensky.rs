//! What `gensky` would print: a sun, and the pattern `skyfunc` of one of four standard skies.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, PI};

use super::generators::Made;
use super::shell::{Arguments, unknown_option};
use super::sky_function::{CLEAR, INTERMEDIATE, OVERCAST, UNIFORM};
use super::sun::{self, Moment};
use super::syntax::Primitive;
use crate::error::Result;

/// The luminous efficacies that it assumes, in lm/W.
const OF_SKY: f64 = 203.0;
const OF_SUN: f64 = 208.0;

/// The sun's solid angle, as it rounds that for the beam, and for the light on the ground.
const SUN_STERADIANS: f64 = 5.98e-5;
const ROUNDER: f64 = 6e-5;

/// A brightness that is given in place of the usual one.
#[derive(Clone, Copy)]
enum Given {
    Radiance(f64),
    /// On level ground.
    Irradiance(f64),
}

/// The pattern of a clear or an intermediate sky at the zenith, and its mean radiance over that at the zenith.
pub(super) fn normalisation(kind: f64, altitude: f64) -> [f64; 2] {
    let from_zenith = FRAC_PI_2 - altitude;
    let (at_zenith, fit) = match kind {
        CLEAR => (
            0.274 * (0.91 + 10.0 * (-3.0 * from_zenith).exp() + 0.45 * altitude.sin().powi(2)),
            [0.059_229, 0.009_237, -0.369_832, 0.547_665, 2.766_521],
        ),
        INTERMEDIATE => (
            (2.739 + 0.9891 * (0.3119 + 2.6 * altitude).sin())
                * (-from_zenith * (0.4441 + 1.48 * altitude)).exp(),
            [0.602_27, 1.066, -1.3081, -2.7152, 3.5556],
        ),
        OVERCAST => return [1.0, 7.0 / 9.0],
        _ => return [1.0; 2],
    };
    let irradiance = fit.into_iter().fold(0.0, |sum, term| sum * (altitude / FRAC_PI_4 - 1.0) + term);
    [at_zenith, irradiance / at_zenith / PI]
}

pub(super) fn run(mut arguments: Arguments<'_>) -> Result<Made<'static>> {
    let mut moment = Moment::parse(&mut arguments)?;
    let (mut kind, mut has_sun, mut turbidity, mut reflectance) = (CLEAR, true, 2.45, 0.2);
    let (mut of_sky, mut of_sun) = (None, None);
    while let Some(option) = arguments.next() {
        match option {
            "+s" | "-s" => (kind, has_sun) = (CLEAR, option == "+s"),
            "+i" | "-i" => (kind, has_sun) = (INTERMEDIATE, option == "+i"),
            "-c" | "+c" => kind = OVERCAST,
            "-u" | "+u" => kind = UNIFORM,
            "-b" => of_sky = Some(Given::Radiance(arguments.number()?)),
            "-B" => of_sky = Some(Given::Irradiance(arguments.number()?)),
            "-r" => of_sun = Some(Given::Radiance(arguments.number()?)),
            "-R" => of_sun = Some(Given::Irradiance(arguments.number()?)),
            "-t" => turbidity = arguments.number()?,
            "-g" => reflectance = arguments.number()?,
            _ if moment.takes(option, &mut arguments)? => {}
            _ => return Err(unknown_option("gensky", option)),
        }
    }
    let (is_cloudy, [altitude, azimuth]) = (kind == OVERCAST || kind == UNIFORM, moment.angles());
    let altitude = if is_cloudy { altitude } else { altitude.min(sun::HIGHEST) };
    let (towards, [at_zenith, mean]) = (sun::direction(altitude, azimuth), normalisation(kind, altitude));

    // In kcd/m², by Krochmann for clouds and Karayel for clear air.
    let (cloudy, clear) = (8.6 * towards.z + 0.123, (1.376 * turbidity - 1.81) * altitude.tan() + 0.38);
    let usual = if is_cloudy {
        cloudy
    } else if kind == CLEAR {
        clear
    } else {
        clear.midpoint(cloudy)
    };
    let zenith = match of_sky {
        Some(Given::Radiance(radiance)) => radiance,
        Some(Given::Irradiance(irradiance)) => irradiance / (PI * mean),
        None => usual.max(0.0) * 1000.0 / OF_SKY,
    };
    let solar = match of_sun {
        _ if is_cloudy || towards.z <= 0.0 => 0.0,
        Some(Given::Radiance(radiance)) => radiance,
        Some(Given::Irradiance(irradiance)) => irradiance / (SUN_STERADIANS * towards.z),
        None => {
            1.5e9 / OF_SUN * (1.147 - 0.147 / towards.z.max(0.16)) * if kind == CLEAR { 1.0 } else { 0.15 }
        }
    };
    // The ground is sunlit even where the sun itself is left out.
    let ground = reflectance * (zenith * mean + ROUNDER / PI * solar.max(0.0) * towards.z);

    let mut primitives =
        if has_sun && solar > 0.0 { sun::primitives(solar, towards, 0.5).into() } else { Vec::new() };
    let (strings, reals) = (
        vec!["skybr", "skybright.cal"],
        vec![kind, zenith, ground, at_zenith, towards.x, towards.y, towards.z],
    );
    primitives.push(Primitive { modifier: "void", kind: "brightfunc", name: "skyfunc", strings, reals });
    Ok(Made { primitives, warning: moment.doubt(), loss: None })
}
