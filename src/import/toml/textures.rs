//! Values that may vary over a surface: a number, a colour, an image's name or a table.

use glam::{Affine2, Vec2};
use serde::Deserialize;
use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer};
use serde::de::{self, Deserializer, Visitor};

use super::schema::Exactly;
use crate::error::{Error, Result, require};
use crate::import::Images;
use crate::math::Rgb;
use crate::texture::{Channel, Encoding, ImageMap, Texture, Wrap};

pub(super) enum Paint {
    Constant(Rgb),
    Table(Box<Table>),
}

#[derive(Deserialize, Default)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Table {
    image: Option<String>,
    checks: Option<Exactly<Paint, 2>>,
    mix: Option<Exactly<Paint, 2>>,
    vertex_colors: bool,
    amount: Option<Paint>,
    channel: Option<Channel>,
    srgb: Option<bool>,
    gamma: Option<f32>,
    wrap: Option<Wrap>,
    wrap_v: Option<Wrap>,
    nearest: bool,
    second_uvs: bool,
    scale: Option<Exactly<f32, 2>>,
    rotate: Option<f32>,
    offset: Option<Exactly<f32, 2>>,
    times: Option<Paint>,
    threshold: Option<f32>,
}

/// An untagged enum would hide which key of a table is wrong.
impl<'de> Deserialize<'de> for Paint {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(PaintVisitor)
    }
}

struct PaintVisitor;

impl<'de> Visitor<'de> for PaintVisitor {
    type Value = Paint;

    fn expecting(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str("a number, three numbers, an image's name or a texture's table")
    }

    fn visit_f64<E: de::Error>(self, value: f64) -> Result<Paint, E> {
        Ok(Paint::Constant(Rgb::splat(value as f32)))
    }

    fn visit_i64<E: de::Error>(self, value: i64) -> Result<Paint, E> {
        self.visit_f64(value as f64)
    }

    fn visit_str<E: de::Error>(self, name: &str) -> Result<Paint, E> {
        Ok(Paint::Table(Box::new(Table { image: Some(name.into()), ..Table::default() })))
    }

    fn visit_seq<A: de::SeqAccess<'de>>(self, values: A) -> Result<Paint, A::Error> {
        let values = <[f32; 3]>::try_from(Vec::deserialize(SeqAccessDeserializer::new(values))?);
        values
            .map(|color| Paint::Constant(color.into()))
            .map_err(|_| de::Error::custom("a colour needs three numbers"))
    }

    fn visit_map<A: de::MapAccess<'de>>(self, keys: A) -> Result<Paint, A::Error> {
        Table::deserialize(MapAccessDeserializer::new(keys)).map(|table| Paint::Table(Box::new(table)))
    }
}

/// What a value stands for, which decides how an image is read unless its table says.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Use {
    Color,
    Number,
    /// A number that is an image's alpha, if it has any.
    Opacity,
    Normals,
}

pub(super) struct Painter<'a> {
    pub path: &'a std::path::Path,
    pub images: &'a mut Images,
}

impl Painter<'_> {
    pub fn texture(&mut self, paint: &Paint, usage: Use) -> Result<Texture> {
        let table = match paint {
            Paint::Table(table) => table,
            Paint::Constant(value) => {
                let is_grey = value.min_element() >= value.max_element();
                require(value.is_finite(), "a value must be finite")?;
                require(
                    is_grey || matches!(usage, Use::Color | Use::Normals),
                    "this takes one number, not a colour",
                )?;
                return Ok((*value).into());
            }
        };
        table.validate()?;
        let channel = table.channel.unwrap_or(if matches!(usage, Use::Color | Use::Normals) {
            Channel::Color
        } else {
            Channel::Luminance
        });
        let mut texture = match (&table.image, &table.checks, &table.mix, &table.amount) {
            (Some(name), ..) => self.image(name, table, channel, usage)?.into(),
            (_, Some(Exactly([even, odd])), ..) => {
                Texture::checks(table.transform()?, self.texture(even, usage)?, self.texture(odd, usage)?)
            }
            (.., Some(Exactly([from, to])), Some(amount)) => Texture::mix(
                self.texture(from, usage)?,
                self.texture(to, usage)?,
                self.texture(amount, Use::Number)?,
            ),
            _ => Texture::vertex(channel),
        };
        if let Some(factor) = &table.times {
            texture = texture.times(self.texture(factor, usage)?);
        }
        Ok(table.threshold.into_iter().fold(texture, Texture::step))
    }

    fn image(&mut self, name: &str, table: &Table, channel: Channel, usage: Use) -> Result<ImageMap> {
        let by_name =
            if table.srgb.unwrap_or(usage == Use::Color) { Encoding::Srgb } else { Encoding::Linear };
        let image = self.images.load(self.path, name, table.gamma.map_or(by_name, Encoding::Gamma))?;
        let takes_alpha = usage == Use::Opacity && table.channel.is_none() && image.has_alpha();
        let wrap = table.wrap.unwrap_or(Wrap::Repeat);
        Ok(ImageMap {
            image,
            image_from_uv: table.transform()?,
            second_uv: table.second_uvs,
            wrap: [wrap, table.wrap_v.unwrap_or(wrap)],
            nearest: table.nearest,
            channel: if takes_alpha { Channel::Alpha } else { channel },
        })
    }
}

impl Table {
    fn validate(&self) -> Result<()> {
        let (is_image, is_checks) = (self.image.is_some(), self.checks.is_some());
        let kinds = [is_image, is_checks, self.mix.is_some(), self.vertex_colors];
        require(
            kinds.iter().filter(|&&is| is).count() == 1,
            "a texture needs exactly one of `image`, `checks`, `mix` and `vertex_colors`",
        )?;
        require(self.mix.is_some() == self.amount.is_some(), "`mix` and `amount` need each other")?;
        require(
            self.gamma.is_none_or(|gamma| (0.1..=10.0).contains(&gamma) && self.srgb.is_none()),
            "`gamma` must be from 0.1 to 10, and excludes `srgb`",
        )?;
        let keys = [
            ("channel", self.channel.is_some(), is_image || self.vertex_colors),
            ("srgb", self.srgb.is_some(), is_image),
            ("gamma", self.gamma.is_some(), is_image),
            ("wrap", self.wrap.or(self.wrap_v).is_some(), is_image),
            ("nearest", self.nearest, is_image),
            ("second_uvs", self.second_uvs, is_image),
            ("scale", self.scale.is_some(), is_image || is_checks),
            ("rotate", self.rotate.is_some(), is_image || is_checks),
            ("offset", self.offset.is_some(), is_image || is_checks),
        ];
        let idle = keys.into_iter().find(|&(_, is_given, applies)| is_given && !applies);
        idle.map_or(Ok(()), |(key, ..)| {
            Err(Error::Invalid(format!("`{key}` has no effect on this kind of texture")))
        })
    }

    fn transform(&self) -> Result<Affine2> {
        let (scale, offset) =
            (self.scale.map_or(Vec2::ONE, |s| s.0.into()), self.offset.map_or(Vec2::ZERO, |o| o.0.into()));
        let transform =
            Affine2::from_scale_angle_translation(scale, self.rotate.unwrap_or(0.0).to_radians(), offset);
        require(transform.is_finite(), "`scale`, `rotate` and `offset` must be finite").map(|()| transform)
    }
}
