//! A weather file as it is written, in either format.

use crate::error::{Error, Result, require};
use crate::import::sun::SunPosition;
use crate::light::perez::{PerezSky, USUAL_DEW_POINT};

/// A minute's.
pub(super) const MAX_STEPS_PER_HOUR: usize = 60;

/// In W/m². The sun gives 1414 above the air, and the edge of a cloud may add to it.
const MAX_IRRADIANCE: f64 = 2000.0;

pub(super) struct Table {
    pub site: Site,
    pub steps_per_hour: usize,
    pub records: Vec<Record>,
    pub remarks: Vec<String>,
}

#[derive(Clone, Debug)]
pub(crate) struct Site {
    pub name: String,
    /// Degrees north and east.
    pub latitude: f64,
    pub longitude: f64,
    /// The hours by which its standard time is ahead of Greenwich.
    pub zone: f64,
}

pub(super) struct Record {
    pub line: usize,
    pub month: u8,
    pub day: u8,
    /// In its middle, from 0 to 24.
    pub hour: f64,
    pub light: Light,
}

/// Direct light is across the beam, and the rest is on level ground.
#[derive(Clone, Copy)]
pub(super) enum Light {
    Missing,
    /// In W/m², and °C.
    Watts {
        direct: f64,
        diffuse: f64,
        dew_point: f64,
    },
    WattsWithoutDirect {
        global: f64,
        diffuse: f64,
        dew_point: f64,
    },
    WattsWithoutDiffuse {
        global: f64,
        direct: f64,
        dew_point: f64,
    },
    /// With the direct light on level ground too.
    LevelWatts {
        direct: f64,
        diffuse: f64,
    },
    Lux {
        direct: f64,
        diffuse: f64,
    },
}

impl Site {
    pub(super) fn validate(&self) -> Result<()> {
        require((-90.0..=90.0).contains(&self.latitude), "the latitude must be from -90 to 90")?;
        require((-360.0..=360.0).contains(&self.longitude), "the longitude must be from -180 to 180")?;
        require((-14.0..=14.0).contains(&self.zone), "the time zone must be within 14 hours of Greenwich")
    }

    /// At an `hour` of standard time, so many `days` after 1 January 2000.
    pub(super) fn sun_at(&self, days: i64, hour: f64) -> SunPosition {
        SunPosition::at(days as f64 + (hour - self.zone) / 24.0 - 0.5, self.latitude, self.longitude)
    }
}

impl Light {
    pub const DARK: Self = Self::Lux { direct: 0.0, diffuse: 0.0 };

    pub fn is_derived(self) -> bool {
        matches!(self, Self::WattsWithoutDirect { .. } | Self::WattsWithoutDiffuse { .. })
    }

    pub fn sky(self, sun: SunPosition) -> Option<PerezSky> {
        let height = sun.altitude.to_radians().sin();
        // Near the horizon, a small error in the level value would be a vast beam.
        let across = |level: f64| (level.max(0.0) / height.max(0.05)).min(1100.0);
        let of =
            |direct, diffuse, dew_point| PerezSky::from_irradiance(sun.through(dew_point), direct, diffuse);
        let mut sky = match self {
            Self::Missing => return None,
            Self::Lux { direct: 0.0, diffuse: 0.0 } | Self::Watts { direct: 0.0, diffuse: 0.0, .. } => {
                PerezSky { distribution: [0.0, -1.0, 0.0, -1.0, 0.0], sky_lux: 0.0, sun_lux: 0.0 }
            }
            Self::Watts { direct, diffuse, dew_point } => of(direct, diffuse, dew_point),
            Self::WattsWithoutDirect { global, diffuse, dew_point } => {
                of(across(global - diffuse), diffuse, dew_point)
            }
            Self::WattsWithoutDiffuse { global, direct, dew_point } => {
                of(direct, (global - direct * height.max(0.0)).max(0.0), dew_point)
            }
            Self::LevelWatts { direct, diffuse } => of(across(direct), diffuse, USUAL_DEW_POINT),
            Self::Lux { direct, diffuse } => {
                PerezSky::from_illuminance(sun.through(USUAL_DEW_POINT), direct, diffuse)
            }
        };
        sky.sun_lux *= f32::from(height > 0.0);
        Some(sky)
    }
}

/// `what` names it in the error.
pub(super) fn number(text: &str, what: &str) -> Result<f64> {
    let value = text.parse().or_else(|_| text.replace(',', ".").parse::<f64>()).ok();
    value.filter(|value| value.is_finite()).ok_or_else(|| {
        Error::Invalid(format!(
            "the {what} must be a number, and is `{:.40}`",
            text.escape_debug().to_string()
        ))
    })
}

/// A month, a day or an hour.
pub(super) fn whole(text: &str, what: &str, most: u8) -> Result<u8> {
    let value = number(text, what)?;
    match value.fract() == 0.0 && (1.0..=most.into()).contains(&value) {
        true => Ok(value as u8),
        false => Err(Error::Invalid(format!("the {what} must be from 1 to {most}, and is {value}"))),
    }
}

/// In W/m², or in lux where `per_watt` is 100. `None` for the marks of a missing value: all nines, far below zero, or
/// nothing.
pub(super) fn amount(text: &str, what: &str, per_watt: f64) -> Result<Option<f64>> {
    if text.is_empty() || text.eq_ignore_ascii_case("nan") {
        return Ok(None);
    }
    let watts = number(text, what)? / per_watt;
    // An instrument reads a little below zero at night.
    if !(-50.0..9999.0).contains(&watts) {
        return Ok(None);
    }
    match watts <= MAX_IRRADIANCE {
        true => Ok(Some(watts.max(0.0) * per_watt)),
        false => {
            Err(Error::Invalid(format!("the {what} is {text}, more than the sun gives; is its unit wrong?")))
        }
    }
}
