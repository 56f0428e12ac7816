//! The tables of lights.

use std::sync::Arc;

use glam::{DAffine3, DMat3, DVec2, DVec3};
use serde::Deserialize;

use super::reader::Reader;
use super::values::{Color, Exactly, Kelvin, Point, Spanned, Transform, Triple};
use crate::error::{Error, Result, require};
use crate::import::{images, mirror_ball};
use crate::light::Fade;
use crate::math::Rgb;
use crate::scene::Light;
use crate::texture::{Encoding, Image};

const MAX_POINTS: u64 = 10_000;

#[derive(Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(super) struct PointLight {
    /// Where it is.
    position: Point,
    /// Of the ball that its light comes from, which softens shadows. Default: 0.
    radius: Option<f64>,
    /// In candela.
    intensity: Option<Color>,
    /// In place of `intensity`: all its flux.
    lumens: Option<f32>,
    /// Its colour, in kelvin. Default: white.
    temperature: Option<Kelvin>,
    /// The name of its light group. Default: "lamps".
    group: Option<String>,
}

#[derive(Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(super) struct SpotLight {
    /// Where it is.
    position: Point,
    /// A point on its axis.
    look_at: Point,
    /// Of the ball that its light comes from, which softens shadows. Default: 0.
    radius: Option<f64>,
    /// On its axis, in candela.
    intensity: Option<Color>,
    /// In place of `intensity`: all its flux.
    lumens: Option<f32>,
    /// Its colour, in kelvin. Default: white.
    temperature: Option<Kelvin>,
    /// The beam is dimmed by this power of the cosine to its axis. Default: none.
    exponent: Option<f32>,
    /// From the axis to the edge of the beam, in degrees. Default, with an `exponent`: 90.
    angle: Option<f32>,
    /// Where it starts to fade, in degrees. Default: `angle`, a hard edge.
    inner_angle: Option<f32>,
    /// How it fades between the two angles. Default: "smooth".
    #[serde(default)]
    fade: Fade,
    /// The name of its light group. Default: "lamps".
    group: Option<String>,
}

#[derive(Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(super) struct WarnLight {
    /// The middle of the array.
    position: Point,
    /// All its points shine parallel to the line from `position` to here.
    look_at: Point,
    /// Of all its points together along the axis, in candela.
    intensity: Option<Color>,
    /// In place of `intensity`: all its flux.
    lumens: Option<f32>,
    /// Its colour, in kelvin. Default: white.
    temperature: Option<Kelvin>,
    /// Each is dimmed by this power of the cosine to its axis. Default: 1.
    exponent: Option<f32>,
    /// The cone: from the axis to the edge of each beam, in degrees. Default: 90.
    angle: Option<f32>,
    /// The points across and up. Default: [1, 1].
    count: Option<Exactly<u32, 2>>,
    /// The width and height of the array, whose points lie in the middles of equal cells.
    size: Option<Exactly<f64, 2>>,
    /// The direction of the array's height. Default: the scene's.
    up: Option<Point>,
    /// It lights only surfaces within these ranges. Default: no limit.
    flaps: Option<Flaps>,
    /// The name of its light group. Default: "lamps".
    group: Option<String>,
}

#[derive(Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
struct Flaps {
    /// The least and the greatest x. Either may be inf.
    x: Option<Exactly<f64, 2>>,
    /// The least and the greatest y. Either may be inf.
    y: Option<Exactly<f64, 2>>,
    /// The least and the greatest z. Either may be inf.
    z: Option<Exactly<f64, 2>>,
}

#[derive(Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(super) struct DirectionalLight {
    /// The way that the light travels.
    direction: Point,
    /// Across the beam, in lux.
    irradiance: Color,
    /// Its colour, in kelvin. Default: white.
    temperature: Option<Kelvin>,
    /// The name of its light group. Default: "sun".
    group: Option<String>,
}

#[derive(Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(super) struct Sky {
    /// In cd/m². It multiplies an image. Default, with an image: 1.
    radiance: Option<Color>,
    /// An image of longitude by latitude. Its top is +y and its middle −z.
    map: Option<Spanned<String>>,
    /// In place of `map`: a photograph of a mirror ball, taken from +z.
    mirror_ball: Option<Spanned<String>>,
    /// The pixels of the photograph that lie beyond the ball. Default: none.
    crop: Option<Crop>,
    /// What the ball shows, in degrees: 360 less the angle that it covers. Default: 360.
    fov: Option<f32>,
    /// Turns an image.
    transform: Option<Transform>,
}

#[derive(Deserialize, Default, Clone, Copy)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
struct Crop {
    /// In pixels.
    left: u32,
    /// In pixels.
    top: u32,
    /// In pixels.
    right: u32,
    /// In pixels.
    bottom: u32,
}

impl Reader<'_> {
    pub fn add_point(&mut self, table: &PointLight) -> Result<()> {
        let point = Light::point(self.place(table.position).into(), [1.0; 3]);
        let point = with_strength(point, table.intensity, table.lumens, table.temperature)?;
        self.content.add_light(
            point.with_radius(table.radius.unwrap_or(0.0) * self.metres).in_group(table.group.as_deref()),
        )
    }

    pub fn add_directional(&mut self, table: &DirectionalLight) -> Result<()> {
        let beam = Light::directional(table.direction.0, table.irradiance.each());
        self.content.add_light(beam.scaled(Kelvin::color(table.temperature)).in_group(table.group.as_deref()))
    }

    pub fn add_sky(&mut self, table: &Sky) -> Result<()> {
        self.sky(table).and_then(|sky| self.content.add_light(sky))
    }

    pub fn add_spot(&mut self, table: &SpotLight) -> Result<()> {
        let angle = table.angle.or(table.exponent.map(|_| 90.0));
        let angle =
            angle.ok_or_else(|| Error::Invalid("a spot light needs an `angle` or an `exponent`".into()))?;
        let (position, axis) = (self.place(table.position), table.look_at.vector() - table.position.vector());
        let spot =
            Light::spot(position.into(), axis.into(), [1.0; 3], table.inner_angle.unwrap_or(angle), angle);
        let spot = spot.fading(table.fade).with_exponent(table.exponent.unwrap_or(0.0));
        let spot =
            spot.with_radius(table.radius.unwrap_or(0.0) * self.metres).in_group(table.group.as_deref());
        self.content.add_light(with_strength(spot, table.intensity, table.lumens, table.temperature)?)
    }

    pub fn add_array(&mut self, table: &WarnLight) -> Result<()> {
        require(table.count.is_some() == table.size.is_some(), "`count` and `size` need each other")?;
        let mut cells = array_cells(table.count)?;
        let count = table.count.map_or(DVec2::ONE, |count| count.0.map(f64::from).into());
        let size = table.size.map_or(DVec2::ZERO, |size| DVec2::from(size.0) * self.metres);
        require(size.cmpge(DVec2::ZERO).all(), "an array's size must be at least 0")?;
        let axis = (table.look_at.vector() - table.position.vector()).try_normalize();
        let axis = axis.ok_or_else(|| Error::Invalid("a light needs a direction".into()))?;
        let right = match table.up {
            Some(up) => axis.cross(up.vector()).try_normalize(),
            None => Some(axis.cross(self.up).normalize_or(DVec3::X)),
        };
        let right =
            right.ok_or_else(|| Error::Invalid("a light's `up` must not lie along its axis".into()))?;

        let flaps = table.flaps.as_ref().map(|Flaps { x, y, z }| {
            let ranges =
                [x, y, z].map(|range| range.map_or([f64::NEG_INFINITY, f64::INFINITY], |range| range.0));
            [0, 1].map(|end| DVec3::from(ranges.map(|range| range[end])) * self.metres)
        });
        let angle = table.angle.unwrap_or(90.0);
        let whole = Light::spot([0.0; 3], axis.into(), [1.0; 3], angle, angle)
            .with_exponent(table.exponent.unwrap_or(1.0));
        let whole = with_strength(whole, table.intensity, table.lumens, table.temperature)?;
        let each =
            whole.scaled(Rgb::splat(count.element_product().recip() as f32)).in_group(table.group.as_deref());
        cells.try_for_each(|cell| {
            let offset = cell * size / count;
            let position = self.place(table.position) + right * offset.x + right.cross(axis) * offset.y;
            let point = each.clone().transformed(DAffine3::from_translation(position));
            self.content.add_light(flaps.into_iter().fold(point, Light::with_flaps))
        })
    }

    fn sky(&mut self, table: &Sky) -> Result<Light> {
        let radiance = table.radiance.map_or([1.0; 3], Triple::each);
        let describes_a_ball = table.crop.is_some() || table.fov.is_some();
        require(table.mirror_ball.is_some() || !describes_a_ball, "`crop` and `fov` need a `mirror_ball`")?;
        let image = match (&table.map, &table.mirror_ball) {
            (Some(map), None) => {
                self.source.with(map, |name| self.import.image(self.source.path, name, Encoding::Srgb))?
            }
            (None, Some(name)) => self.unwrapped_ball(name, table)?,
            (Some(_), Some(_)) => {
                return Err(Error::Invalid("a sky takes a `map` or a `mirror_ball`, not both".into()));
            }
            (None, None) => {
                require(table.radiance.is_some(), "a sky needs a `radiance`, a `map` or a `mirror_ball`")?;
                require(table.transform.is_none(), "`transform` has no effect on a sky without an image")?;
                return Ok(Light::sky(radiance));
            }
        };
        Ok(Light::environment(
            image,
            radiance.into(),
            table.transform.map_or(DMat3::IDENTITY, |turn| turn.0.matrix3),
        ))
    }

    fn unwrapped_ball(&mut self, name: &Spanned<String>, table: &Sky) -> Result<Arc<Image>> {
        let photograph = self.source.with(name, |name| {
            let path = self.import.finder.find(self.source.path, name)?;
            self.import.builder.files.push(path.clone());
            let photograph = images::photograph(&path)?;
            images::doubt_about(&path, &photograph)
                .into_iter()
                .for_each(|doubt| self.import.builder.warn(doubt));
            Ok(photograph)
        })?;
        let Crop { left, top, right, bottom } = table.crop.unwrap_or_default();
        mirror_ball::unwrap(&photograph, [left, top, right, bottom], table.fov.unwrap_or(360.0)).map(Arc::new)
    }
}

/// The middle of each cell of an array, in cells from the middle of all.
pub(super) fn array_cells(count: Option<Exactly<u32, 2>>) -> Result<impl Iterator<Item = DVec2>> {
    let [columns, rows] = count.map_or([1; 2], |count| count.0);
    let is_sound = (1..=MAX_POINTS).contains(&(u64::from(columns) * u64::from(rows)));
    require(is_sound, &format!("an array must have from 1 to {MAX_POINTS} points"))?;
    let middle = DVec2::new((columns - 1).into(), (rows - 1).into()) / 2.0;
    Ok((0..columns * rows)
        .map(move |index| DVec2::new((index % columns).into(), (index / columns).into()) - middle))
}

/// For a white `light` of one candela.
fn with_strength(
    light: Light,
    intensity: Option<Color>,
    lumens: Option<f32>,
    temperature: Option<Kelvin>,
) -> Result<Light> {
    let light = light.scaled(Kelvin::color(temperature));
    match (intensity, lumens) {
        (Some(intensity), None) => Ok(light.scaled(intensity.each().into())),
        (None, Some(lumens)) => light.with_flux(lumens),
        _ => Err(Error::Invalid("a light takes either `intensity`, in candela, or `lumens`".into())),
    }
}
