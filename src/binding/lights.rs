//! Lamps, luminaires and daylight.

use std::path::PathBuf;
use std::time::{Duration, SystemTime};

use glam::{DMat3, DVec3};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use super::errors::invalid;
use super::options::Options;
use crate::error::require;
use crate::import::daylight::general_sky;
use crate::light::SkyType;
use crate::math::Rgb;
use crate::math::spectrum::color_of_lamp;
use crate::{Daylight, Luminaire, Result, SceneBuilder, Sun, Weather};

/// The last two depend on which way is up, which only the scene knows.
enum Kind {
    Lamp(crate::Light),
    Luminaires(Box<Luminaire>, Vec<[f64; 3]>),
    Daylight(Box<Daylight>),
}

#[pyclass(frozen, module = "relume._core")]
pub(super) struct Light(Kind);

impl Light {
    pub fn add_to(&self, builder: &mut SceneBuilder) -> Result<()> {
        match &self.0 {
            Kind::Lamp(light) => builder.add_light(light.clone()).map(drop),
            Kind::Luminaires(luminaire, positions) => positions
                .iter()
                .try_for_each(|&position| builder.add_luminaire(luminaire, position).map(drop)),
            Kind::Daylight(daylight) => builder.add_daylight(daylight).map(drop),
        }
    }

    pub fn count(&self) -> usize {
        if let Kind::Luminaires(_, positions) = &self.0 { positions.len() } else { 1 }
    }
}

#[pymethods]
impl Light {
    #[new]
    fn new(kind: &str, options: Bound<PyDict>) -> PyResult<Self> {
        let options = Options::new(options);
        let light = match kind {
            "luminaire" => luminaires(&options)?,
            "daylight" => Kind::Daylight(daylight(&options)?.into()),
            _ => Kind::Lamp(lamp(kind, &options)?),
        };
        options.finish().map(|()| Self(light))
    }
}

fn lamp(kind: &str, options: &Options) -> PyResult<crate::Light> {
    let color = color_of_lamp(options.get("temperature")?)?;
    // `lumens` may stand in for it.
    let strength = |name| -> PyResult<(Rgb, Option<f32>)> {
        match (options.get::<Rgb>(name)?, options.get("lumens")?) {
            (Some(amount), None) => Ok((color * amount, None)),
            (None, Some(lumens)) => Ok((color, Some(lumens))),
            _ => Err(invalid(format!("give a lamp either `{name}` or `lumens`"))),
        }
    };
    let place = |name| options.need::<[f64; 3]>(name);
    let (light, lumens) = match kind {
        "point" => {
            let (intensity, lumens) = strength("intensity")?;
            (
                crate::Light::point(place("position")?, intensity.into())
                    .with_radius(options.need("radius")?),
                lumens,
            )
        }
        "spot" => {
            let ((intensity, lumens), outer) = (strength("intensity")?, options.need("angle")?);
            let inner = options.or("inner_angle", outer)?;
            let spot =
                crate::Light::spot(place("position")?, place("direction")?, intensity.into(), inner, outer);
            (spot.with_radius(options.need("radius")?), lumens)
        }
        "area" => {
            let (radiance, lumens) = strength("radiance")?;
            let half_axes = [place("across")?, place("along")?].map(|edge| DVec3::from(edge) / 2.0);
            let (is_round, spread) = (options.need("round")?, options.need("spread")?);
            (crate::Light::panel(place("position")?.into(), half_axes, is_round, spread, radiance), lumens)
        }
        "directional" => {
            let irradiance = color * options.need::<Rgb>("irradiance")?;
            let light = crate::Light::directional(place("direction")?, irradiance.into());
            (light.with_width(options.need("angle")?)?, None)
        }
        _ => {
            let crate::Texture { map, factor } = options.need("radiance")?;
            let turn = DMat3::from_cols_array_2d(&options.need("rotation")?).transpose();
            let of_map =
                |map: crate::texture::ImageMap| crate::Light::environment(map.image, color * factor, turn);
            (map.map_or(crate::Light::sky((color * factor).into()), of_map), None)
        }
    };
    let light = lumens.into_iter().try_fold(light, crate::Light::with_flux)?;
    let is_softened = matches!(kind, "point" | "spot") && options.need("soft_falloff")?;
    let light = if is_softened { light.softened() } else { light };
    light.validate_beside(&[])?;
    Ok(light.in_group(options.get::<String>("group")?.as_deref()))
}

fn luminaires(options: &Options) -> PyResult<Kind> {
    let mut luminaire = Luminaire::load(options.need::<PathBuf>("file")?)?;
    (luminaire.direction, luminaire.rotation) = (options.get("direction")?, options.need("rotation")?);
    (luminaire.lumens, luminaire.factor) = (options.get("lumens")?, options.get("factor")?);
    luminaire.temperature = options.get("temperature")?;
    luminaire.lamp_set = options.get::<u16>("lamp_set")?.map(usize::from);
    luminaire.group = options.or("group", luminaire.group.clone())?;
    let positions = options.need::<Py<PyAny>>("positions")?;
    Ok(Kind::Luminaires(luminaire.into(), super::arrays::rows::<f64, 3, _>(positions.bind(options.py()))?))
}

fn daylight(options: &Options) -> PyResult<Daylight> {
    let watts = (options.get("direct_normal")?, options.get("diffuse_horizontal")?);
    let sky = options.get::<u8>("sky")?;
    let mut daylight = match (options.get::<PathBuf>("weather")?, sun(options)?, watts, sky) {
        (Some(file), None, (None, None), None) => {
            let [month, day] = [options.need("month")?, options.need("day")?];
            Daylight::recorded(&Weather::load(file)?, month, day, options.need("hour")?)?
        }
        (Some(_), ..) => {
            return Err(invalid("`weather` gives the site, the sun and the sky; leave those out"));
        }
        (None, sun, (None, None), None | Some(0)) => Daylight::usual(SkyType::Overcast, sun),
        (None, sun, (None, None), Some(number)) => Daylight::usual(general_sky(number)?, sun),
        (None, Some(sun), (Some(direct), Some(diffuse)), None) => Daylight::perez(sun, direct, diffuse)?,
        _ => {
            return Err(invalid(
                "a Perez sky needs a sun, `direct_normal` and `diffuse_horizontal`, and no `sky`",
            ));
        }
    };
    daylight.sky_lux = options.or("sky_lux", daylight.sky_lux)?;
    daylight.sun_lux = options.or("sun_lux", daylight.sun_lux)?;
    (daylight.north, daylight.natural) = (options.get("north")?, options.need("natural")?);
    daylight.ground = options.need::<Rgb>("ground")?.into();
    Ok(daylight)
}

fn sun(options: &Options) -> PyResult<Option<Sun>> {
    let number = |name| options.get::<f64>(name);
    let angles = (number("altitude")?, number("azimuth")?);
    Ok(match (angles, number("latitude")?, number("longitude")?, number("timestamp")?) {
        ((None, None), None, None, None) => None,
        ((Some(altitude), Some(azimuth)), None, None, None) => Some(Sun::new(altitude, azimuth)?),
        ((None, None), Some(latitude), Some(longitude), Some(seconds)) => {
            require(seconds.abs() < 1e10, "the sun's place is not known for this `time`")?;
            let (epoch, span) = (SystemTime::UNIX_EPOCH, Duration::from_secs_f64(seconds.abs()));
            Some(Sun::at(latitude, longitude, if seconds < 0.0 { epoch - span } else { epoch + span })?)
        }
        _ => {
            return Err(invalid(
                "the sun is placed by `altitude` and `azimuth`, or by `latitude`, `longitude` and `time`",
            ));
        }
    })
}
