//! The `[daylight]` table.

use glam::{DMat3, DVec3};
use serde::Deserialize;
use toml::value::{Datetime, Offset};

use super::reader::Reader;
use super::values::{Color, Kelvin, Point, Spanned};
use crate::error::{Error, Result, require};
use crate::import::sun::{SunPosition, days_since_2000};
use crate::light::{SkyType, StandardSky};
use crate::math::{Rgb, require_light};
use crate::scene::{Ground, Light};

/// The sky's, where no sun says what to expect.
const USUAL_LUX: f64 = 10_000.0;

#[derive(Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(super) struct Daylight {
    /// A name, or the number of one of the CIE's 15 general skies. Default: "overcast".
    sky: Option<Spanned<SkyChoice>>,
    /// From the sky alone on level ground. Default: what is usual for that sky and sun.
    sky_lux: Option<f32>,
    /// From the sun, across its beam. Default: what is usual for that sky and sun.
    sun_lux: Option<f32>,
    /// The sky's colour, in kelvin. Default: white.
    sky_temperature: Option<Kelvin>,
    /// The sun's colour, in kelvin. Default: white.
    sun_temperature: Option<Kelvin>,
    /// The sun's height above the horizon, in degrees.
    altitude: Option<f64>,
    /// The sun's bearing from north towards east, in degrees.
    azimuth: Option<f64>,
    /// In place of the two angles: degrees north.
    latitude: Option<f64>,
    /// In place of the two angles: degrees east.
    longitude: Option<f64>,
    /// In place of the two angles: the date and the time with its offset, such as 2026-06-21T14:00:00+02:00.
    #[cfg_attr(test, schemars(with = "Option<String>"))]
    time: Option<Spanned<toml::Value>>,
    /// The direction of north. Default: [0, 0, -1], or [0, 1, 0] where z is up.
    north: Option<Point>,
    /// The reflectance of the ground below the horizon. Default: 0.2.
    ground: Option<Color>,
    /// A blue sky, a warm sun, and a ground under the scene that takes shadows, all at the same lux. Default: false.
    #[serde(default)]
    natural: bool,
    /// The height of that ground. Default: the scene's lowest point.
    ground_level: Option<f64>,
}

#[derive(Deserialize, Clone, Copy)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(untagged, expecting = "a sky is \"overcast\", \"uniform\", \"clear\" or a number from 1 to 15")]
enum SkyChoice {
    Named(SkyName),
    Numbered(u8),
}

#[derive(Deserialize, Clone, Copy)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
enum SkyName {
    /// The traditional CIE overcast sky.
    Overcast,
    /// Type 5.
    Uniform,
    /// Type 12.
    Clear,
}

impl SkyChoice {
    fn kind(&self) -> Result<SkyType> {
        match *self {
            Self::Named(SkyName::Overcast) => Ok(SkyType::Overcast),
            Self::Named(SkyName::Uniform) => Ok(SkyType::General(5)),
            Self::Named(SkyName::Clear) => Ok(SkyType::General(12)),
            Self::Numbered(number @ 1..=15) => Ok(SkyType::General(number)),
            Self::Numbered(number) => {
                Err(Error::Invalid(format!("there is no sky {number}; give 1 to 15, or \"overcast\"")))
            }
        }
    }
}

impl Reader<'_> {
    pub fn add_daylight(&mut self, table: &Daylight) -> Result<()> {
        let kind =
            table.sky.as_ref().map_or(Ok(SkyType::Overcast), |sky| self.source.with(sky, SkyChoice::kind))?;
        let sun = self.sun_position(table)?;
        require(
            sun.is_some() || !kind.follows_the_sun() && table.sun_lux.is_none_or(|lux| lux == 0.0),
            "this daylight needs the sun's `altitude` and `azimuth`, or a `latitude`, a `longitude` and a `time`",
        )?;
        let [sky_lux, sun_lux] = sun.map_or([USUAL_LUX, 0.0], |sun| sun.usual_light(kind));
        let sun = sun.unwrap_or(SunPosition { altitude: 90.0, azimuth: 0.0, nearness: 1.0 });
        let altitude = sun.altitude;
        let of_sky = Kelvin::color(table.sky_temperature) * table.sky_lux.unwrap_or(sky_lux as f32);
        let sun_color = if table.natural && table.sun_temperature.is_none() {
            sun.color()
        } else {
            Kelvin::color(table.sun_temperature)
        };
        let mut of_sun = sun_color * table.sun_lux.unwrap_or(sun_lux as f32);
        require_light(of_sky, "`sky_lux`").and(require_light(of_sun, "`sun_lux`"))?;
        if altitude <= 0.0 {
            let warning =
                format!("the sun is {:.1} degrees below the horizon, and gives no light", -altitude);
            self.import.warn(self.source.path, None, warning);
            of_sun = Rgb::ZERO;
        }
        let reflectance = table.ground.map_or(Rgb::splat(0.2), |ground| ground.each().into());
        require(reflectance.clamp(Rgb::ZERO, Rgb::ONE) == reflectance, "`ground` must be from 0 to 1")?;

        // In the sky's own space +y is up, north is −z and east is +x.
        let north = table.north.map_or(self.up.cross(DVec3::X), Point::vector);
        let north = north.reject_from_normalized(self.up).try_normalize();
        let north =
            north.ok_or_else(|| Error::Invalid("`north` must not point straight up or down".into()))?;
        let turn = DMat3::from_cols(north.cross(self.up), self.up, -north);
        let towards_sun = sun.direction();
        let sky = StandardSky::new(
            kind,
            towards_sun.as_vec3(),
            of_sky,
            table.natural && table.sky_temperature.is_none(),
        )
        .over_ground(reflectance, of_sun * towards_sun.y as f32);
        if !sky.is_dark() {
            self.content.add_light(Light::standard_sky(sky, turn))?;
        }
        require(table.natural || table.ground_level.is_none(), "`ground_level` needs `natural = true`")?;
        require(
            table.ground_level.is_none_or(|level| level.abs() < 1e12),
            "`ground_level` must be a finite height",
        )?;
        let through = table.ground_level.map(|level| self.up * level);
        self.content.ground = table.natural.then_some(Ground { reflectance, through });
        self.content.add_light(Light::sun(-(turn * towards_sun), of_sun))
    }

    fn sun_position(&self, table: &Daylight) -> Result<Option<SunPosition>> {
        match (table.altitude, table.azimuth, table.latitude, table.longitude, &table.time) {
            (None, None, None, None, None) => Ok(None),
            (Some(altitude), Some(azimuth), None, None, None) => {
                require((-90.0..=90.0).contains(&altitude), "`altitude` must be from -90 to 90")?;
                require(azimuth.is_finite(), "`azimuth` must be a number")?;
                Ok(Some(SunPosition { altitude, azimuth, nearness: 1.0 }))
            }
            (None, None, Some(latitude), Some(longitude), Some(time)) => {
                require((-90.0..=90.0).contains(&latitude), "`latitude` must be from -90 to 90")?;
                require((-180.0..=180.0).contains(&longitude), "`longitude` must be from -180 to 180")?;
                Ok(Some(SunPosition::at(self.source.with(time, days_since_epoch)?, latitude, longitude)))
            }
            _ => Err(Error::Invalid(
                "the sun is placed by `altitude` and `azimuth`, or by `latitude`, `longitude` and `time`"
                    .into(),
            )),
        }
    }
}

/// Since noon of 1 January 2000 in Greenwich.
fn days_since_epoch(written: &toml::Value) -> Result<f64> {
    let moment = written.as_datetime().copied().or_else(|| written.as_str()?.parse().ok());
    let Some(Datetime { date: Some(date), time: Some(time), offset: Some(offset) }) = moment else {
        let cause = "`time` needs a date, a time and its offset from UTC, such as 2026-06-21T14:00:00+02:00";
        return Err(Error::Invalid(cause.into()));
    };
    let ahead = match offset {
        Offset::Z => 0.0,
        Offset::Custom { minutes } => f64::from(minutes),
    };
    let minutes =
        60.0 * f64::from(time.hour) + f64::from(time.minute) + f64::from(time.second.unwrap_or(0)) / 60.0;
    Ok(days_since_2000(date.year, date.month, date.day) as f64 + (minutes - ahead) / 1440.0 - 0.5)
}
