//! The sun's place, from the arguments that `gensky` and `gendaylit` share. North is +y.
//!
//! It follows Radiance's own approximation, so that a scene keeps its shadows.

use std::f64::consts::{PI, TAU};

use glam::DVec3;

use super::shell::Arguments;
use super::syntax::{Primitive, finite};
use crate::error::{Error, Result, require};
use crate::import::sun::{SunPosition, days_since_2000};

/// Each with its meridian, in degrees west.
#[rustfmt::skip]
const ZONES: [(&str, f64); 27] = [
    ("YST", 135.0), ("YDT", 120.0), ("PST", 120.0), ("PDT", 105.0), ("MST", 105.0), ("MDT", 90.0), ("CST", 90.0),
    ("CDT", 75.0), ("EST", 75.0), ("EDT", 60.0), ("AST", 60.0), ("ADT", 45.0), ("NST", 52.5), ("NDT", 37.5),
    ("GMT", 0.0), ("BST", -15.0), ("CET", -15.0), ("CEST", -30.0), ("EET", -30.0), ("EEST", -45.0), ("GST", -60.0),
    ("GDT", -75.0), ("IST", -82.5), ("IDT", -97.5), ("JST", -135.0), ("NZST", -180.0), ("NZDT", -195.0),
];

/// Angles are in degrees, and longitudes run west.
pub(super) struct Moment {
    /// The altitude, and the azimuth west of south, if they are given.
    angles: Option<[f64; 2]>,
    date: [u8; 2],
    year: Option<u16>,
    hour: f64,
    is_solar: bool,
    /// The meridian of a zone that is named after the hour.
    zone: Option<f64>,
    latitude: f64,
    longitude: f64,
    meridian: f64,
}

impl Moment {
    /// From the first three arguments. The site is near San Francisco until options say otherwise.
    pub fn parse(arguments: &mut Arguments) -> Result<Self> {
        let [latitude, longitude, meridian] = [0.66, 2.13, 2.0944].map(f64::to_degrees);
        let noon = Self {
            angles: None,
            date: [1, 1],
            year: None,
            hour: 12.0,
            is_solar: false,
            zone: None,
            latitude,
            longitude,
            meridian,
        };
        if arguments.0.first().is_some_and(|word| word == "-ang") {
            arguments.next();
            return Ok(Self { angles: Some(arguments.numbers()?), ..noon });
        }
        let (month, day, time) = (arguments.count()?, arguments.count()?, arguments.word()?);
        require(
            (1..=12).contains(&month) && (1..=31).contains(&day),
            "a sky's date is a month, and then a day",
        )?;
        let (clock, zone) = time.split_at(time.find(char::is_alphabetic).unwrap_or(time.len()));
        let (hours, minutes) = clock.split_once(':').unwrap_or((clock, "0"));
        let hour = finite(hours)? + finite(minutes)? / 60.0;
        require((0.0..=24.0).contains(&hour), "a sky's hour must be from 0 to 24")?;
        let known = ZONES.iter().find(|(name, _)| name.eq_ignore_ascii_case(zone)).map(|zone| zone.1);
        if known.is_none() && !zone.is_empty() {
            return Err(Error::Invalid(format!(
                "the time zone `{zone}` is not known; give its meridian with -m"
            )));
        }
        Ok(Self {
            date: [month as u8, day as u8],
            hour,
            is_solar: clock.starts_with('+'),
            zone: known,
            ..noon
        })
    }

    /// Takes an `option` of the site, and says whether it was one.
    pub fn takes(&mut self, option: &str, arguments: &mut Arguments) -> Result<bool> {
        match option {
            "-a" => self.latitude = arguments.number()?,
            "-o" => self.longitude = arguments.number()?,
            "-m" => self.meridian = arguments.number()?,
            "-y" => self.year = Some(arguments.count()?.clamp(1, 9999) as u16),
            _ => return Ok(false),
        }
        let is_on_earth =
            self.latitude.abs() <= 90.0 && self.longitude.abs().max(self.meridian.abs()) <= 360.0;
        require(is_on_earth, "a latitude must be from -90 to 90, and a longitude from -360 to 360")
            .map(|()| true)
    }

    /// Of the year, from 1. `None` if the angles are given.
    pub fn day(&self) -> Option<f64> {
        let [month, day] = self.date;
        self.angles
            .is_none()
            .then(|| (days_since_2000(2001, month, day) - days_since_2000(2000, 12, 31)) as f64)
    }

    /// A site that is far from its meridian has mostly lost a sign.
    pub fn doubt(&self) -> Option<String> {
        let hours = (self.zone.unwrap_or(self.meridian) - self.longitude).abs() / 15.0;
        (self.angles.is_none() && !self.is_solar && hours > 3.0).then(|| {
            format!(
                "the sky's clock is {hours:.1} hours from its longitude; -o and -m are both in degrees west"
            )
        })
    }

    /// The altitude and the azimuth, in radians.
    pub fn angles(&self) -> [f64; 2] {
        let (Some(day), meridian) = (self.day(), self.zone.unwrap_or(self.meridian)) else {
            return self.angles.unwrap_or_default().map(f64::to_radians);
        };
        if let Some(year) = self.year.filter(|_| !self.is_solar) {
            let days = days_since_2000(year, self.date[0], self.date[1]) as f64
                + (self.hour + meridian / 15.0) / 24.0
                - 0.5;
            let sun = SunPosition::at(days, self.latitude, -self.longitude);
            return [sun.altitude, sun.azimuth - 180.0].map(f64::to_radians);
        }
        let ahead = 0.170 * (2.0 * TAU / 373.0 * (day - 80.0)).sin()
            - 0.129 * (TAU / 355.0 * (day - 8.0)).sin()
            + (meridian - self.longitude) / 15.0;
        let hour_angle = (self.hour + if self.is_solar { 0.0 } else { ahead } - 12.0) * PI / 12.0;
        let (sin_d, cos_d) = (0.4093 * (TAU / 365.0 * (day - 81.0)).sin()).sin_cos();
        let (sin_l, cos_l) = self.latitude.to_radians().sin_cos();
        let (up, south) = (
            sin_l * sin_d + cos_l * cos_d * hour_angle.cos(),
            sin_l * cos_d * hour_angle.cos() - cos_l * sin_d,
        );
        [up.clamp(-1.0, 1.0).asin(), (cos_d * hour_angle.sin()).atan2(south)]
    }
}

/// The models of skies with a sun fail nearer the zenith.
pub(super) const HIGHEST: f64 = 87f64.to_radians();

pub(super) fn direction(altitude: f64, azimuth: f64) -> DVec3 {
    DVec3::new(-azimuth.sin() * altitude.cos(), -azimuth.cos() * altitude.cos(), altitude.sin())
}

/// The light and the source of a sun that is so many `degrees` across.
pub(super) fn primitives(radiance: f64, towards: DVec3, degrees: f64) -> [Primitive<'static>; 2] {
    let strings = Vec::new;
    [
        Primitive {
            modifier: "void",
            kind: "light",
            name: "solar",
            strings: strings(),
            reals: vec![radiance; 3],
        },
        Primitive {
            modifier: "solar",
            kind: "source",
            name: "sun",
            strings: strings(),
            reals: towards.extend(degrees).to_array().into(),
        },
    ]
}
