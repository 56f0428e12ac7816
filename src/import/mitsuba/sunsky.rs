//! The `sun`, `sky` and `sunsky` emitters, as the CIE's clear sky and a sun in their place and of about their strength.

use glam::{DAffine3, DMat3, DVec3};

use super::document::Node;
use super::reader::{Reader, Use};
use crate::error::{Error, Result};
use crate::import::sun::{SunPosition, days_since_2000};
use crate::light::{SkyType, StandardSky};
use crate::math::Rgb;
use crate::scene::Light;

/// Mitsuba's skies are in W/(m² sr nm). This is 683 lm/W times the integral of the eye's response, in nanometres.
const LUX_PER_UNIT: f64 = 683.0 * 106.857;

/// Mitsuba 3's sky at a turbidity of 3 gives level ground this many times the IES's lux, to within 4% for a sun from
/// 15 to 75 degrees high.
const SKY_OVER_USUAL: f64 = 1.28;

const CLEAR: SkyType = SkyType::General(12);

impl Reader<'_> {
    pub fn daylight(&mut self, node: Node) -> Result<Vec<Light>> {
        node.ignore(&["sampling_weight", "resolution", "complex_sun"]);
        // Version 0.6 has +y up and north along −z. Version 3 has +z up, north along −x and east along −y.
        let own_from_sky =
            if node.is_old { DMat3::IDENTITY } else { DMat3::from_cols(DVec3::NEG_Y, DVec3::Z, DVec3::X) };
        let world_from_sky = node.transform("to_world")?.matrix3 * own_from_sky;
        let sun = sun_position(node, world_from_sky.inverse())?;
        let mut scale = |name: &str, is_off: bool| {
            let factor = node.float(name, node.float("scale", 1.0)?)?;
            Ok::<_, Error>(if is_off { 0.0 } else { self.held(node, name, factor, [0.0, f32::MAX]) })
        };
        let (sky_scale, sun_scale) =
            (scale("sky_scale", node.kind() == "sun")?, scale("sun_scale", node.kind() == "sky")?);
        self.color(node, "albedo", Use::Reflectance)?;
        node.warn(
            self.import,
            format!(
                "{} is approximated by a clear sky of the CIE, which takes no turbidity or albedo",
                node.title()
            ),
        );
        node.ignore(&["turbidity"]);

        let [sky_lux, sun_lux] = sun.usual_light(CLEAR).map(|lux| lux / LUX_PER_UNIT);
        let of_sky = Rgb::splat(sky_scale * (SKY_OVER_USUAL * sky_lux) as f32);
        let sky = StandardSky::new(CLEAR, sun.direction().as_vec3(), of_sky, true);
        let sky = (!sky.is_dark()).then(|| Light::standard_sky(sky, DMat3::IDENTITY));
        let lights =
            sky.into_iter().chain([Light::sun(-sun.direction(), sun.color() * (sun_scale * sun_lux as f32))]);
        Ok(lights.map(|light| light.transformed(DAffine3::from_mat3(world_from_sky))).collect())
    }
}

fn sun_position(node: Node, sky_from_world: DMat3) -> Result<SunPosition> {
    if let Some(written) = node.vector("sun_direction")? {
        let towards = (sky_from_world * written).try_normalize();
        let towards = towards.ok_or_else(|| Error::Invalid("`sun_direction` must not be zero".into()))?;
        let (altitude, azimuth) = (towards.y.clamp(-1.0, 1.0).asin(), towards.x.atan2(-towards.z));
        return Ok(SunPosition {
            altitude: altitude.to_degrees(),
            azimuth: azimuth.to_degrees(),
            nearness: 1.0,
        });
    }
    // Tokyo, on a summer afternoon.
    let number = |name, default: f64| node.number(name).map(|number| number.unwrap_or(default));
    let day = days_since_2000(
        number("year", 2010.0)? as u16,
        number("month", 7.0)? as u8,
        number("day", 10.0)? as u8,
    );
    let hours = number("hour", 15.0)? + number("minute", 0.0)? / 60.0 + number("second", 0.0)? / 3600.0;
    let days = day as f64 + (hours - number("timezone", 9.0)?) / 24.0 - 0.5;
    let sun = SunPosition::at(days, number("latitude", 35.6894)?, number("longitude", 139.6917)?);
    Ok(SunPosition { nearness: 1.0, ..sun })
}
