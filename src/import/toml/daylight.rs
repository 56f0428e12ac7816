//! The `[daylight]` table.

use glam::{DMat3, DVec3};
use serde::Deserialize;
use toml::value::{Date, Datetime, Offset};

use super::reader::Reader;
use super::values::{Color, Kelvin, Point, Spanned};
use crate::error::{Error, Result, require};
use crate::import::sun::{SunPosition, days_since_2000};
use crate::import::weather::{Step, Weather};
use crate::light::perez::{PerezSky, USUAL_DEW_POINT};
use crate::light::{SkyType, StandardSky};
use crate::math::{Rgb, luminance, require_light};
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
    /// For a Perez sky, in place of `sun_lux`: the direct normal irradiance, in W/m².
    direct_normal: Option<f64>,
    /// For a Perez sky, in place of `sky_lux`: the diffuse horizontal irradiance, in W/m².
    diffuse_horizontal: Option<f64>,
    /// With those two, in °C. Default: 11.
    dew_point: Option<f64>,
    /// An .epw or .wea file, which gives the site, the sun and a Perez sky for the record that holds `time`.
    weather: Option<Spanned<String>>,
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
    /// In place of the two angles: the date and the time with its offset, such as 2026-06-21T14:00:00+02:00. With
    /// `weather` it needs no offset, and its year does not count.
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
#[serde(
    untagged,
    expecting = "a sky is \"overcast\", \"uniform\", \"clear\", \"perez\" or a number from 1 to 15"
)]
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
    /// Its shape follows from the light of the sun and of the sky.
    Perez,
}

impl SkyChoice {
    fn kind(&self) -> Result<SkyType> {
        match *self {
            Self::Named(SkyName::Overcast) => Ok(SkyType::Overcast),
            Self::Named(SkyName::Uniform) => Ok(SkyType::General(5)),
            Self::Named(SkyName::Clear) => Ok(SkyType::General(12)),
            Self::Named(SkyName::Perez) => Ok(SkyType::Perez([0.0; 5])),
            Self::Numbered(number @ 1..=15) => Ok(SkyType::General(number)),
            Self::Numbered(number) => {
                Err(Error::Invalid(format!("there is no sky {number}; give 1 to 15, or \"overcast\"")))
            }
        }
    }
}

/// The state of the sky.
struct Conditions {
    kind: SkyType,
    sun: SunPosition,
    /// The sky's and the sun's, unless the table gives them.
    lux: [f64; 2],
}

impl Conditions {
    fn perez(sun: SunPosition, sky: PerezSky) -> Self {
        Self { kind: SkyType::Perez(sky.distribution), sun, lux: [sky.sky_lux.into(), sky.sun_lux.into()] }
    }
}

impl Reader<'_> {
    pub fn add_daylight(&mut self, table: &Daylight) -> Result<()> {
        let Conditions { kind, sun, lux: [sky_lux, sun_lux] } = match &table.weather {
            Some(file) => self.recorded_conditions(table, file)?,
            None => self.stated_conditions(table)?,
        };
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
        self.content.brief.ground = Some(luminance(reflectance));
        self.content.brief.north = table.north.map(|_| north);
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

    fn stated_conditions(&self, table: &Daylight) -> Result<Conditions> {
        let watts = [table.direct_normal, table.diffuse_horizontal];
        let has_watts = watts != [None; 2] || table.dew_point.is_some();
        let usual = if has_watts { SkyType::Perez([0.0; 5]) } else { SkyType::Overcast };
        let kind = table.sky.as_ref().map_or(Ok(usual), |sky| self.source.with(sky, SkyChoice::kind))?;
        let sun = self.sun_position(table)?;
        require(
            sun.is_some() || !kind.follows_the_sun() && table.sun_lux.is_none_or(|lux| lux == 0.0),
            "this daylight needs the sun's `altitude` and `azimuth`, or a `latitude`, a `longitude` and a `time`",
        )?;
        let lux = sun.map_or([USUAL_LUX, 0.0], |sun| sun.usual_light(kind));
        let sun = sun.unwrap_or(SunPosition { altitude: 90.0, azimuth: 0.0, nearness: 1.0 });
        if !matches!(kind, SkyType::Perez(_)) {
            require(!has_watts, "only the sky \"perez\" takes irradiance and a dew point")?;
            return Ok(Conditions { kind, sun, lux });
        }
        let air = sun.through(table.dew_point.unwrap_or(USUAL_DEW_POINT));
        require((-70.0..=40.0).contains(&air.dew_point), "`dew_point` must be from -70 to 40")?;
        let sky = match (watts, table.sun_lux, table.sky_lux) {
            ([Some(direct), Some(diffuse)], None, None) => {
                let are_sound = [direct, diffuse].iter().all(|own| (0.0..=2000.0).contains(own));
                require(are_sound, "irradiance must be from 0 to 2000 W/m²")?;
                PerezSky::from_irradiance(air, direct, diffuse)
            }
            ([None, None], Some(sun), Some(sky)) => PerezSky::from_illuminance(air, sun.into(), sky.into()),
            _ => return Err(Error::Invalid(
                "a Perez sky needs `direct_normal` and `diffuse_horizontal`, or `sun_lux` and `sky_lux`, or a `weather` file".into(),
            )),
        };
        Ok(Conditions::perez(sun, sky))
    }

    fn recorded_conditions(&mut self, table: &Daylight, file: &Spanned<String>) -> Result<Conditions> {
        let Daylight {
            altitude,
            azimuth,
            latitude,
            longitude,
            direct_normal,
            diffuse_horizontal,
            dew_point,
            ..
        } = *table;
        let is_perez = |sky: &Spanned<SkyChoice>| matches!(sky.get(), SkyChoice::Named(SkyName::Perez));
        require(
            [altitude, azimuth, latitude, longitude, direct_normal, diffuse_horizontal, dew_point]
                == [None; 7]
                && [table.sky_lux, table.sun_lux] == [None; 2]
                && table.sky.as_ref().is_none_or(is_perez),
            "`weather` gives the site, the sun, the sky and their light; leave the keys for those out",
        )?;
        let time = table
            .time
            .as_ref()
            .ok_or_else(|| Error::Invalid("`weather` needs a `time`, such as 2026-06-21T12:30:00".into()))?;
        let path = self.source.with(file, |name| self.import.finder.find(self.source.path, name))?;
        let weather = Weather::load(&path)?;
        weather.warnings().iter().for_each(|warning| self.import.builder.warn(warning.clone()));
        self.import.builder.files.push(path);
        let Step { sun, sky } = self.source.with(time, |written| {
            let (Date { month, day, .. }, hour, ahead) = moment(written).ok_or_else(|| {
                Error::Invalid("`time` needs a date and a time, such as 2026-06-21T12:30:00".into())
            })?;
            let calendar = weather.calendar;
            let hour = hour + ahead.map_or(0.0, |ahead| weather.site.zone - ahead);
            let within = (hour * calendar.steps_per_hour as f64 + 1e-6).floor() as isize;
            let step = calendar
                .step_at(month, day, 0.0)
                .map(|midnight| (midnight as isize + within).rem_euclid(calendar.steps() as isize));
            step.and_then(|step| weather.steps[step as usize]).ok_or_else(|| {
                Error::Invalid(format!("{} has no record for this time", weather.path.display()))
            })
        })?;
        Ok(Conditions::perez(sun, sky))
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

/// The date, the hour, and the hours by which it is ahead of Greenwich if it says.
fn moment(written: &toml::Value) -> Option<(Date, f64, Option<f64>)> {
    let Datetime { date, time, offset } =
        written.as_datetime().copied().or_else(|| written.as_str()?.parse().ok())?;
    let ahead = offset.map(|offset| match offset {
        Offset::Z => 0.0,
        Offset::Custom { minutes } => f64::from(minutes) / 60.0,
    });
    let time = time?;
    let minutes = f64::from(time.minute) + f64::from(time.second.unwrap_or(0)) / 60.0;
    Some((date?, f64::from(time.hour) + minutes / 60.0, ahead))
}

/// Since noon of 1 January 2000 in Greenwich.
fn days_since_epoch(written: &toml::Value) -> Result<f64> {
    let Some((date, hour, Some(ahead))) = moment(written) else {
        let cause = "`time` needs a date, a time and its offset from UTC, such as 2026-06-21T14:00:00+02:00";
        return Err(Error::Invalid(cause.into()));
    };
    Ok(days_since_2000(date.year, date.month, date.day) as f64 + (hour - ahead) / 24.0 - 0.5)
}
