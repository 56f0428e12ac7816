//! Values that may vary over a surface: a number, a colour, an image's name or a table.

use glam::{Affine2, DVec3, Vec2};
use serde::Deserialize;
use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer};
use serde::de::{self, Deserializer, Visitor};

use super::values::{Exactly, Triple};
use crate::error::{Error, Result, require};
use crate::import::context::Import;
use crate::math::Rgb;
use crate::texture::{Channel, Encoding, ImageMap, Texture, Wrap};

pub(super) enum Paint {
    Constant(Rgb),
    Table(Box<Table>),
}

#[derive(Deserialize, Default)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(rename = "Texture"))]
#[serde(default, deny_unknown_fields)]
pub(super) struct Table {
    /// A PNG, JPEG, TGA, BMP, EXR, HDR or PFM file.
    image: Option<String>,
    /// Two values, in unit squares of u and v.
    checks: Option<Exactly<Paint, 2>>,
    /// Two values, which share each unit of u.
    stripes: Option<Exactly<Paint, 2>>,
    /// Two values, mixed by noise that fills space.
    noise: Option<Exactly<Paint, 2>>,
    /// Two values, mixed by `amount`.
    mix: Option<Exactly<Paint, 2>>,
    /// The mesh's `colors`.
    vertex_colors: bool,
    /// For `mix`: the share of the second value.
    amount: Option<Paint>,
    /// For `stripes`: the share of the second value. Default: 0.5.
    width: Option<f32>,
    /// For `noise`: the distance between its coarsest features, or one for each axis. Default: 1.
    size: Option<Triple<f64>>,
    /// For `noise`: layers of detail, each half as large. Default: 4.
    octaves: Option<u32>,
    /// The part of an image or of vertex colours that is used.
    channel: Option<Channel>,
    /// Whether integer texels are sRGB. Default: only for a colour.
    srgb: Option<bool>,
    /// In place of `srgb`: the power that decodes them.
    gamma: Option<f32>,
    /// What lies beyond an image. Default: "repeat".
    wrap: Option<Wrap>,
    /// The same along v. Default: `wrap`.
    wrap_v: Option<Wrap>,
    /// No interpolation between texels.
    nearest: bool,
    /// Use the mesh's second set of coordinates.
    second_uvs: bool,
    /// Multiplies u and v. Default: [1, 1].
    scale: Option<Exactly<f32, 2>>,
    /// Then turns them, in degrees. Default: 0.
    rotate: Option<f32>,
    /// Then is added to them. Default: [0, 0].
    offset: Option<Exactly<f32, 2>>,
    /// Multiplies the texture. Default: 1.
    times: Option<Paint>,
    /// Makes it 1 from this value up, and 0 below. Default: none.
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

impl Use {
    /// What stands in for an image that is missing.
    fn plain(self) -> Rgb {
        match self {
            Self::Color | Self::Number => Rgb::splat(0.5),
            Self::Opacity => Rgb::ONE,
            Self::Normals => Rgb::new(0.5, 0.5, 1.0),
        }
    }
}

pub(super) struct Painter<'a> {
    pub path: &'a std::path::Path,
    /// The length of the file's unit.
    pub metres: f64,
    pub import: &'a mut Import,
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
        let pair = [&table.checks, &table.stripes, &table.noise, &table.mix].into_iter().flatten().next();
        let mut texture = match (&table.image, pair) {
            (Some(name), _) => self.image(name, table, channel, usage)?,
            (_, Some(Exactly([first, second]))) => {
                let (first, second) = (self.texture(first, usage)?, self.texture(second, usage)?);
                match table.checks {
                    Some(_) => Texture::checks(table.transform()?, first, second),
                    None => Texture::mix(first, second, self.share_of_second(table)?),
                }
            }
            _ => Texture::vertex(channel),
        };
        if let Some(factor) = &table.times {
            texture = texture.times(self.texture(factor, usage)?);
        }
        Ok(table.threshold.into_iter().fold(texture, Texture::step))
    }

    /// For `mix`, `stripes` or `noise`.
    fn share_of_second(&mut self, table: &Table) -> Result<Texture> {
        if let Some(amount) = &table.amount {
            return self.texture(amount, Use::Number);
        }
        if table.stripes.is_some() {
            let width = table.width.unwrap_or(0.5);
            require((0.0..=1.0).contains(&width), "the `width` of stripes must be from 0 to 1")?;
            return Ok(Texture::stripes(table.transform()?, width));
        }
        let (size, octaves) = (table.size.map_or([1.0; 3], Triple::each), table.octaves.unwrap_or(4));
        require(
            size.iter().all(|side| (1e-9..=1e12).contains(side)),
            "the `size` of noise must be from 1e-9 to 1e12",
        )?;
        require((1..=12).contains(&octaves), "noise takes from 1 to 12 `octaves`")?;
        Ok(Texture::noise(DVec3::from(size) * self.metres, octaves))
    }

    fn image(&mut self, name: &str, table: &Table, channel: Channel, usage: Use) -> Result<Texture> {
        let path = match self.import.finder.find(self.path, name) {
            Ok(path) => path,
            Err(missing) => {
                self.import.warn(
                    self.path,
                    None,
                    format!("{missing}; a plain value stands in for the texture"),
                );
                return Ok(usage.plain().into());
            }
        };
        let by_name =
            if table.srgb.unwrap_or(usage == Use::Color) { Encoding::Srgb } else { Encoding::Linear };
        let image = self.import.images.load(path, table.gamma.map_or(by_name, Encoding::Gamma))?;
        let takes_alpha = usage == Use::Opacity && table.channel.is_none() && image.has_alpha();
        let wrap = table.wrap.unwrap_or(Wrap::Repeat);
        Ok(ImageMap {
            image,
            image_from_uv: table.transform()?,
            second_uv: table.second_uvs,
            wrap: [wrap, table.wrap_v.unwrap_or(wrap)],
            nearest: table.nearest,
            channel: if takes_alpha { Channel::Alpha } else { channel },
        }
        .into())
    }
}

impl Table {
    fn validate(&self) -> Result<()> {
        let (is_image, is_stripes, is_noise) =
            (self.image.is_some(), self.stripes.is_some(), self.noise.is_some());
        let uses_uv = is_image || is_stripes || self.checks.is_some();
        let kinds =
            [is_image, self.checks.is_some(), is_stripes, is_noise, self.mix.is_some(), self.vertex_colors];
        require(
            kinds.iter().filter(|&&is| is).count() == 1,
            "a texture needs exactly one of `image`, `checks`, `stripes`, `noise`, `mix` and `vertex_colors`",
        )?;
        require(self.mix.is_some() == self.amount.is_some(), "`mix` and `amount` need each other")?;
        require(
            self.gamma.is_none_or(|gamma| (0.1..=10.0).contains(&gamma) && self.srgb.is_none()),
            "`gamma` must be from 0.1 to 10, and excludes `srgb`",
        )?;
        let keys = [
            ("width", self.width.is_some(), is_stripes),
            ("size", self.size.is_some(), is_noise),
            ("octaves", self.octaves.is_some(), is_noise),
            ("channel", self.channel.is_some(), is_image || self.vertex_colors),
            ("srgb", self.srgb.is_some(), is_image),
            ("gamma", self.gamma.is_some(), is_image),
            ("wrap", self.wrap.or(self.wrap_v).is_some(), is_image),
            ("nearest", self.nearest, is_image),
            ("second_uvs", self.second_uvs, is_image),
            ("scale", self.scale.is_some(), uses_uv),
            ("rotate", self.rotate.is_some(), uses_uv),
            ("offset", self.offset.is_some(), uses_uv),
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
