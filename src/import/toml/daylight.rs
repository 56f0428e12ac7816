//! The `[daylight]` table.

use serde::Deserialize;
use toml::value::{Date, Datetime, Offset};

use super::reader::Reader;
use super::values::{Color, Kelvin, Point, Spanned};
use crate::error::{Error, Result, require};
use crate::import::daylight::{Daylight as Conditions, NO_SUN, Outdoors, Sun, general_sky};
use crate::import::sun::days_since_2000;
use crate::import::weather::Weather;
use crate::light::SkyType;
use crate::light::perez::{PerezSky, USUAL_DEW_POINT};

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
            Self::Numbered(number) => general_sky(number),
        }
    }
}

impl Reader<'_> {
    pub fn add_daylight(&mut self, table: &Daylight) -> Result<()> {
        let mut own = match &table.weather {
            Some(file) => self.recorded_conditions(table, file)?,
            None => self.stated_conditions(table)?,
        };
        (own.sky_lux, own.sun_lux) =
            (table.sky_lux.unwrap_or(own.sky_lux), table.sun_lux.unwrap_or(own.sun_lux));
        own.temperatures =
            [table.sky_temperature, table.sun_temperature].map(|given| given.map(|kelvin| kelvin.0));
        own.north = table.north.map(|north| north.vector().into());
        own.ground = table.ground.map_or(own.ground, Color::each);
        (own.natural, own.ground_level) = (table.natural, table.ground_level);
        let Outdoors { lights, ground, warning } = own.outdoors(self.up, &mut self.content.brief)?;
        warning.into_iter().for_each(|warning| self.import.warn(self.source.path, None, warning));
        self.content.ground = ground;
        lights.into_iter().try_for_each(|light| self.content.add_light(light))
    }

    fn stated_conditions(&self, table: &Daylight) -> Result<Conditions> {
        let watts = [table.direct_normal, table.diffuse_horizontal];
        let has_watts = watts != [None; 2] || table.dew_point.is_some();
        let usual = if has_watts { SkyType::Perez([0.0; 5]) } else { SkyType::Overcast };
        let kind = table.sky.as_ref().map_or(Ok(usual), |sky| self.source.with(sky, SkyChoice::kind))?;
        let sun = self.sun_position(table)?;
        if !matches!(kind, SkyType::Perez(_)) {
            require(!has_watts, "only the sky \"perez\" takes irradiance and a dew point")?;
            return Ok(Conditions::usual(kind, sun));
        }
        let sun = sun.ok_or_else(|| Error::Invalid(NO_SUN.into()))?;
        let dew_point = table.dew_point.unwrap_or(USUAL_DEW_POINT);
        require((-70.0..=40.0).contains(&dew_point), "`dew_point` must be from -70 to 40")?;
        match (watts, table.sun_lux, table.sky_lux) {
            ([Some(direct), Some(diffuse)], None, None) => Conditions::of_irradiance(sun, [direct, diffuse], dew_point),
            ([None, None], Some(of_sun), Some(of_sky)) => {
                let sky = PerezSky::from_illuminance(sun.0.through(dew_point), of_sun.into(), of_sky.into());
                Ok(Conditions::of_perez(sun, sky))
            }
            _ => Err(Error::Invalid(
                "a Perez sky needs `direct_normal` and `diffuse_horizontal`, or `sun_lux` and `sky_lux`, or a `weather` file".into(),
            )),
        }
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
        self.source.with(time, |written| {
            let (Date { month, day, .. }, hour, ahead) = moment(written).ok_or_else(|| {
                Error::Invalid("`time` needs a date and a time, such as 2026-06-21T12:30:00".into())
            })?;
            Conditions::of_record(
                &weather,
                month,
                day,
                hour + ahead.map_or(0.0, |ahead| weather.site.zone - ahead),
            )
        })
    }

    fn sun_position(&self, table: &Daylight) -> Result<Option<Sun>> {
        match (table.altitude, table.azimuth, table.latitude, table.longitude, &table.time) {
            (None, None, None, None, None) => Ok(None),
            (Some(altitude), Some(azimuth), None, None, None) => Sun::new(altitude, azimuth).map(Some),
            (None, None, Some(latitude), Some(longitude), Some(time)) => {
                Sun::after(self.source.with(time, days_since_epoch)?, latitude, longitude).map(Some)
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
