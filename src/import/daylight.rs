//! The sun and the sky of one moment: for TOML scenes and for those that are built in code.

use std::time::{Duration, SystemTime};

use glam::{DMat3, DVec3};

use super::sun::{SunPosition, days_since_2000};
use super::weather::{Step, Weather};
use crate::error::{Error, Result, require};
use crate::light::perez::{PerezSky, USUAL_DEW_POINT};
use crate::light::{SkyType, StandardSky};
use crate::math::spectrum::color_of_lamp;
use crate::math::{Rgb, luminance, require_light};
use crate::scene::brief::Brief;
use crate::scene::{Ground, Light, SceneBuilder};

/// The sky's, where no sun says what to expect.
const USUAL_LUX: f64 = 10_000.0;

/// Where the sun stands.
#[derive(Clone, Copy, Debug)]
pub struct Sun(pub(super) SunPosition);

impl Sun {
    /// In degrees: its height above the horizon, and its bearing from north towards east.
    ///
    /// # Errors
    /// [`Error::Invalid`] for angles that make no sense.
    pub fn new(altitude: f64, azimuth: f64) -> Result<Self> {
        require((-90.0..=90.0).contains(&altitude), "`altitude` must be from -90 to 90")?;
        require(azimuth.is_finite(), "`azimuth` must be a number")?;
        Ok(Self(SunPosition { altitude, azimuth, nearness: 1.0 }))
    }

    /// As it is seen at `time`, from a site so many degrees north and east.
    ///
    /// # Errors
    /// [`Error::Invalid`] for angles that make no sense.
    pub fn at(latitude: f64, longitude: f64, time: SystemTime) -> Result<Self> {
        let days = |span: Duration| span.as_secs_f64() / 86_400.0;
        let since_1970 =
            time.duration_since(SystemTime::UNIX_EPOCH).map_or_else(|before| -days(before.duration()), days);
        Self::after(since_1970 + days_since_2000(1970, 1, 1) as f64 - 0.5, latitude, longitude)
    }

    /// So many `days` after noon of 1 January 2000 in Greenwich.
    pub(super) fn after(days: f64, latitude: f64, longitude: f64) -> Result<Self> {
        require((-90.0..=90.0).contains(&latitude), "`latitude` must be from -90 to 90")?;
        require((-180.0..=180.0).contains(&longitude), "`longitude` must be from -180 to 180")?;
        Ok(Self(SunPosition::at(days, latitude, longitude)))
    }
}

/// A sky, the sun and the ground below the horizon, for [`SceneBuilder::add_daylight`]. Make one and change fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Daylight {
    /// From the sky alone on level ground. It starts at what is usual for that sky and sun.
    pub sky_lux: f32,
    /// From the sun, across its beam. It starts likewise.
    pub sun_lux: f32,
    /// Its direction. `None` is −z, or +y where z is up.
    pub north: Option<[f64; 3]>,
    /// The reflectance of the ground. It starts at 0.2.
    pub ground: [f32; 3],
    /// A blue sky, a warm sun, and a ground under the scene that takes shadows, all at the same lux.
    pub natural: bool,
    /// In kelvin: the sky's and the sun's.
    pub(super) temperatures: [Option<f64>; 2],
    /// The height of a natural ground.
    pub(super) ground_level: Option<f64>,
    kind: SkyType,
    sun: Option<SunPosition>,
    warnings: Vec<String>,
}

/// What a daylight adds to a scene.
pub(super) struct Outdoors {
    pub lights: Vec<Light>,
    pub ground: Option<Ground>,
    pub warning: Option<String>,
}

impl Daylight {
    /// The traditional CIE overcast sky, of 10,000 lx.
    pub fn overcast() -> Self {
        Self::usual(SkyType::Overcast, None)
    }

    /// One of the CIE's 15 general skies: 5 is uniform, and 12 is clear.
    ///
    /// # Errors
    /// [`Error::Invalid`] if there is no such `number`.
    pub fn cie(number: u8, sun: Sun) -> Result<Self> {
        Ok(Self::usual(general_sky(number)?, Some(sun)))
    }

    /// The Perez sky of this irradiance in W/m²: from the sun across its beam, and from the sky on level ground.
    ///
    /// # Errors
    /// [`Error::Invalid`] unless each is from 0 to 2000.
    pub fn perez(sun: Sun, direct_normal: f64, diffuse_horizontal: f64) -> Result<Self> {
        Self::of_irradiance(sun, [direct_normal, diffuse_horizontal], USUAL_DEW_POINT)
    }

    /// The Perez sky of the record that holds this `hour` of the file's standard time. Months and days count from 1.
    ///
    /// # Errors
    /// [`Error::Invalid`] if there is no such record.
    pub fn recorded(weather: &Weather, month: u8, day: u8, hour: f64) -> Result<Self> {
        require((0.0..24.0).contains(&hour), "the hour must be from 0 to under 24")?;
        Ok(Self { warnings: weather.warnings().into(), ..Self::of_record(weather, month, day, hour)? })
    }

    /// `hour` may lie before or after that day.
    pub(super) fn of_record(weather: &Weather, month: u8, day: u8, hour: f64) -> Result<Self> {
        let calendar = weather.calendar;
        let within = (hour * calendar.steps_per_hour as f64 + 1e-6).floor() as isize;
        let step = calendar
            .step_at(month, day, 0.0)
            .map(|midnight| (midnight as isize + within).rem_euclid(calendar.steps() as isize));
        let Step { sun, sky } = step.and_then(|step| weather.steps[step as usize]).ok_or_else(|| {
            Error::Invalid(format!("{} has no record for this time", weather.path.display()))
        })?;
        Ok(Self::of_perez(Sun(sun), sky))
    }

    pub(super) fn of_irradiance(sun: Sun, watts: [f64; 2], dew_point: f64) -> Result<Self> {
        require(
            watts.iter().all(|own| (0.0..=2000.0).contains(own)),
            "irradiance must be from 0 to 2000 W/m²",
        )?;
        Ok(Self::of_perez(sun, PerezSky::from_irradiance(sun.0.through(dew_point), watts[0], watts[1])))
    }

    pub(super) fn of_perez(sun: Sun, sky: PerezSky) -> Self {
        Self {
            sky_lux: sky.sky_lux,
            sun_lux: sky.sun_lux,
            ..Self::usual(SkyType::Perez(sky.distribution), Some(sun))
        }
    }

    pub(crate) fn usual(kind: SkyType, sun: Option<Sun>) -> Self {
        let [sky_lux, sun_lux] =
            sun.map_or([USUAL_LUX, 0.0], |sun| sun.0.usual_light(kind)).map(|lux| lux as f32);
        Self {
            sky_lux,
            sun_lux,
            north: None,
            ground: [0.2; 3],
            natural: false,
            temperatures: [None; 2],
            ground_level: None,
            kind,
            sun: sun.map(|sun| sun.0),
            warnings: Vec::new(),
        }
    }

    /// For a scene in which the unit vector `up` points up. It notes the ground and north in the scene's `brief`.
    pub(super) fn outdoors(&self, up: DVec3, brief: &mut Brief) -> Result<Outdoors> {
        let needs_sun = self.kind.follows_the_sun() || self.sun_lux != 0.0;
        require(self.sun.is_some() || !needs_sun, NO_SUN)?;
        let sun = self.sun.unwrap_or(SunPosition { altitude: 90.0, azimuth: 0.0, nearness: 1.0 });
        let [sky_temperature, sun_temperature] = self.temperatures;
        let of_sky = color_of_lamp(sky_temperature)? * self.sky_lux;
        let is_reddened = self.natural && sun_temperature.is_none();
        let mut of_sun =
            if is_reddened { sun.color() } else { color_of_lamp(sun_temperature)? } * self.sun_lux;
        require_light(of_sky, "`sky_lux`").and(require_light(of_sun, "`sun_lux`"))?;
        let mut warning = None;
        if sun.altitude <= 0.0 {
            warning = Some(format!(
                "the sun is {:.1} degrees below the horizon, and gives no light",
                -sun.altitude
            ));
            of_sun = Rgb::ZERO;
        }
        let reflectance = Rgb::from(self.ground);
        require(reflectance.clamp(Rgb::ZERO, Rgb::ONE) == reflectance, "`ground` must be from 0 to 1")?;
        require(self.natural || self.ground_level.is_none(), "`ground_level` needs `natural = true`")?;
        require(
            self.ground_level.is_none_or(|level| level.abs() < 1e12),
            "`ground_level` must be a finite height",
        )?;

        // In the sky's own space +y is up, north is −z and east is +x.
        let north =
            self.north.map_or(up.cross(DVec3::X), DVec3::from).reject_from_normalized(up).try_normalize();
        let north =
            north.ok_or_else(|| Error::Invalid("`north` must not point straight up or down".into()))?;
        let turn = DMat3::from_cols(north.cross(up), up, -north);
        (brief.ground, brief.north) = (Some(luminance(reflectance)), self.north.map(|_| north));
        let towards_sun = sun.direction();
        let sky = StandardSky::new(
            self.kind,
            towards_sun.as_vec3(),
            of_sky,
            self.natural && sky_temperature.is_none(),
        )
        .over_ground(reflectance, of_sun * towards_sun.y as f32);
        let sky = (!sky.is_dark()).then(|| Light::standard_sky(sky, turn));
        let lights = sky.into_iter().chain([Light::sun(-(turn * towards_sun), of_sun)]).collect();
        let through = self.ground_level.map(|level| up * level);
        Ok(Outdoors { lights, ground: self.natural.then_some(Ground { reflectance, through }), warning })
    }
}

pub(super) const NO_SUN: &str =
    "this daylight needs the sun's `altitude` and `azimuth`, or a `latitude`, a `longitude` and a `time`";

pub(crate) fn general_sky(number: u8) -> Result<SkyType> {
    let cause = format!("there is no sky {number}; give 1 to 15, or \"overcast\"");
    require((1..=15).contains(&number), &cause).map(|()| SkyType::General(number))
}

impl SceneBuilder {
    /// Adds a sky, with its sun and its ground.
    ///
    /// # Errors
    /// [`Error::Invalid`] if its fields make no sense, or the scene has a sky.
    pub fn add_daylight(&mut self, daylight: &Daylight) -> Result<&mut Self> {
        let mut brief = self.brief.clone();
        let Outdoors { lights, ground, warning } = daylight.outdoors(self.up(), &mut brief)?;
        lights.into_iter().try_for_each(|light| self.add_light(light).map(drop))?;
        (self.brief, self.ground) = (brief, ground);
        daylight.warnings.iter().cloned().chain(warning).for_each(|warning| self.warn(warning));
        Ok(self)
    }
}
