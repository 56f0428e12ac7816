//! Colours, spectra and textures. Meshes keep Mitsuba's texture coordinates, whose v runs down an image.

use glam::{Affine2, Mat2, Vec2};

use super::document::{Node, Value};
use super::reader::{Reader, Use};
use crate::error::{Error, Result, require};
use crate::import::tabulated::Tabulated;
use crate::math::{Rgb, luminance, spectrum};
use crate::texture::{Channel, Encoding, ImageMap, Texture, Wrap};

impl Use {
    fn of_color(self, color: Rgb) -> Texture {
        if self == Self::Number && color != Rgb::splat(color.x) {
            luminance(color).into()
        } else {
            color.into()
        }
    }

    fn of_table(self, table: &Tabulated) -> Texture {
        self.of_color(match self {
            Self::Light => spectrum::light(|wavelength| table.at(wavelength)),
            Self::Coefficient => spectrum::ratio(|wavelength| table.extended_at(wavelength)),
            Self::Reflectance | Self::Number => {
                spectrum::ratio(|wavelength| table.at(wavelength)).min(Rgb::ONE)
            }
        })
    }
}

impl Reader<'_> {
    pub fn texture(&mut self, node: Node, name: &str, usage: Use) -> Result<Option<Texture>> {
        if let Some(child) = node.child(name) {
            return self
                .texture_plugin(child, usage)
                .map(|texture| Some(self.not_negative(node, name, usage, texture)));
        }
        let given = node.get(name, "a number, a colour or a texture", |value| match *value {
            // Version 3 takes the same power at every wavelength for what it is, and 0.6 for white.
            Value::Even(power) if usage == Use::Light && !node.is_old => {
                Some(spectrum::light(|_| power).into())
            }
            Value::Number(grey) | Value::Even(grey) => Some((grey as f32).into()),
            Value::Color(color) => Some(usage.of_color(color)),
            Value::Spectrum(ref table) => Some(usage.of_table(table)),
            _ => None,
        })?;
        Ok(given.map(|texture| self.not_negative(node, name, usage, texture)))
    }

    /// A colour from a spectrum may lie just outside sRGB, and Mitsuba takes it as it is.
    fn not_negative(&mut self, node: Node, name: &str, usage: Use, texture: Texture) -> Texture {
        match texture.constant().filter(|_| matches!(usage, Use::Light | Use::Coefficient)) {
            Some(color) => {
                Rgb::from(color.to_array().map(|channel| self.held(node, name, channel, [0.0, f32::MAX])))
                    .into()
            }
            None => texture,
        }
    }

    /// A `value` that Mitsuba takes, within the range that has a meaning here.
    pub fn held(&mut self, node: Node, name: &str, value: f32, [least, most]: [f32; 2]) -> f32 {
        let held = value.clamp(least, most);
        if held != value {
            node.warn(
                self.import,
                format!("`{name}` of {} goes beyond {held}, so it is cut off there", node.title()),
            );
        }
        held
    }

    /// A colour from 0 to 1.
    pub fn reflectance(&mut self, node: Node, name: &str, default: f32) -> Result<Texture> {
        if node.is_old && node.flag("ensure_energy_conservation", true)? {
            return self.reflectances(node, [(name, default)]).map(|[color]| color);
        }
        self.share(node, name, default, Use::Reflectance)
    }

    /// Colours that sum to at most 1. Version 0.6 scales down those that exceed it, and a little further.
    pub fn reflectances<const N: usize>(
        &mut self,
        node: Node,
        defaults: [(&str, f32); N],
    ) -> Result<[Texture; N]> {
        let mut colors = defaults.map(|(_, default)| Texture::from(default));
        for (color, (name, _)) in colors.iter_mut().zip(defaults) {
            if let Some(given) = self.texture(node, name, Use::Reflectance)? {
                *color = given.constant().map_or(given, |value| value.max(Rgb::ZERO).into());
            }
        }
        let peak = colors.iter().map(Texture::greatest).sum::<Rgb>().max_element();
        if peak <= 1.0 + 1e-6 {
            return Ok(colors);
        }
        node.warn(
            self.import,
            format!("{} reflects more than it receives, so it is scaled down", node.title()),
        );
        Ok(colors.map(|color| color.times(0.99 / peak)))
    }

    /// A number from 0 to 1.
    pub fn amount(&mut self, node: Node, name: &str, default: f32) -> Result<Texture> {
        self.share(node, name, default, Use::Number)
    }

    fn share(&mut self, node: Node, name: &str, default: f32, usage: Use) -> Result<Texture> {
        let texture = self.texture(node, name, usage)?.unwrap_or(default.into());
        if texture.least().min_element() < -1e-3 || texture.greatest().max_element() > 1.001 {
            node.warn(
                self.import,
                format!("`{name}` of {} goes beyond 0 to 1, so it is cut off there", node.title()),
            );
        }
        Ok(texture.constant().map_or(texture, |value| value.clamp(Rgb::ZERO, Rgb::ONE).into()))
    }

    /// A value that cannot vary here.
    pub fn color(&mut self, node: Node, name: &str, usage: Use) -> Result<Option<Rgb>> {
        let texture = self.texture(node, name, usage)?;
        if texture.as_ref().is_some_and(|texture| texture.constant().is_none()) {
            node.warn(
                self.import,
                format!("a texture is not supported for `{name}` of {}, so its mean is used", node.title()),
            );
        }
        Ok(texture.map(|texture| texture.mean()))
    }

    pub fn texture_plugin(&mut self, node: Node, usage: Use) -> Result<Texture> {
        if let Some(known) = self.textures.get(&(node.index, usage)) {
            return Ok(known.clone());
        }
        let texture = node.read(|| self.pattern(node, usage))?;
        self.textures.insert((node.index, usage), texture.clone());
        Ok(texture)
    }

    fn pattern(&mut self, node: Node, usage: Use) -> Result<Texture> {
        let mut part =
            |name, default: f32| Ok::<_, Error>(self.texture(node, name, usage)?.unwrap_or(default.into()));
        Ok(match node.kind() {
            _ if !matches!(&*node.tag, "texture" | "spectrum" | "volume") => {
                return Err(Error::Invalid(format!("{} is used where a texture is needed", node.title())));
            }
            "checkerboard" => {
                let (even, odd) = (part("color0", 0.4)?, part("color1", 0.2)?);
                Texture::checks(Affine2::from_scale(Vec2::splat(2.0)) * uv_transform(node)?, even, odd)
            }
            "uniform" | "constvolume" => part("value", 1.0)?,
            "srgb" | "rgb" => part("color", 1.0)?.times(part("value", 1.0)?),
            "d65" => part("color", 1.0)?.times(node.float("scale", 1.0)?),
            "scale" => {
                let scale = part("scale", 1.0)?;
                let inner = node.children("texture").next().map(|inner| self.texture_plugin(inner, usage));
                inner
                    .unwrap_or_else(|| Ok(self.texture(node, "value", usage)?.unwrap_or(1.0.into())))?
                    .times(scale)
            }
            "blackbody" => {
                let kelvin = node.number("temperature")?.unwrap_or_default();
                require(kelvin > 0.0, "a black body needs a `temperature` above 0")?;
                usage.of_color(spectrum::light(|wavelength| spectrum::blackbody(kelvin, wavelength)))
            }
            "regular" | "irregular" => usage.of_table(&table(node)?),
            "vertexcolors" => Texture::vertex(channel_for(usage)),
            "mesh_attribute" if node.text("name")? == Some("vertex_color") => {
                Texture::vertex(channel_for(usage)).times(node.float("scale", 1.0)?)
            }
            "bitmap" => self.bitmap(node, usage)?,
            _ => {
                node.unsupported(self.import, "0.5 is used");
                0.5.into()
            }
        })
    }

    fn bitmap(&mut self, node: Node, usage: Use) -> Result<Texture> {
        node.ignore(&["accel", "format", "max_anisotropy", "cache"]);
        let encoding = encoding(node)?;
        let modes = [
            ("repeat", Wrap::Repeat),
            ("mirror", Wrap::Mirror),
            ("clamp", Wrap::Clamp),
            ("zero", Wrap::Black),
            ("black", Wrap::Black),
            ("one", Wrap::Clamp),
            ("white", Wrap::Clamp),
        ];
        let is_white = |name: &&str| matches!(node.text(name), Ok(Some("one" | "white")));
        if ["wrap_mode", "wrap_mode_u", "wrap_mode_v"].iter().any(is_white) {
            node.warn(self.import, "the wrap mode `one` is not supported, so `clamp` is used");
        }
        let both = node.choice("wrap_mode", &modes)?.unwrap_or(Wrap::Repeat);
        let wrap = [node.choice("wrap_mode_u", &modes)?, node.choice("wrap_mode_v", &modes)?]
            .map(|mode| mode.unwrap_or(both));
        let filters = [("nearest", true), ("bilinear", false), ("trilinear", false), ("ewa", false)];
        let nearest = node.choice("filter_type", &filters)?.unwrap_or(false);
        let channels = [
            ("r", Channel::Red),
            ("g", Channel::Green),
            ("b", Channel::Blue),
            ("a", Channel::Alpha),
            ("y", Channel::Luminance),
        ];
        let channel = node.choice("channel", &channels)?.unwrap_or(channel_for(usage));
        let image_from_uv =
            Affine2::from_scale_angle_translation(Vec2::new(1.0, -1.0), 0.0, Vec2::Y) * uv_transform(node)?;
        match node.file().and_then(|path| self.import.images.load(path, encoding)) {
            Ok(image) => {
                Ok(ImageMap { image_from_uv, wrap, nearest, channel, ..ImageMap::new(image) }.into())
            }
            Err(cause) => {
                node.warn(self.import, format!("{cause}; 0.5 is used for the texture"));
                Ok(0.5.into())
            }
        }
    }
}

pub(super) fn encoding(node: Node) -> Result<Encoding> {
    Ok(match node.float("gamma", -1.0)? {
        _ if node.flag("raw", false)? => Encoding::Linear,
        power if power > 0.0 => Encoding::Gamma(power),
        _ => Encoding::Srgb,
    })
}

fn channel_for(usage: Use) -> Channel {
    if usage == Use::Number { Channel::Luminance } else { Channel::Color }
}

/// `to_uv`, or the scales and offsets of version 0.6.
fn uv_transform(node: Node) -> Result<Affine2> {
    let to_uv = node.transform("to_uv")?;
    let [x, y, offset] =
        [to_uv.x_axis, to_uv.y_axis, to_uv.translation].map(|column| column.truncate().as_vec2());
    let both = node.float("uvscale", 1.0)?;
    let scale = Vec2::new(node.float("uscale", both)?, node.float("vscale", both)?);
    let old = Affine2::from_scale_angle_translation(
        scale,
        0.0,
        Vec2::new(node.float("uoffset", 0.0)?, node.float("voffset", 0.0)?),
    );
    let transform = Affine2::from_mat2_translation(Mat2::from_cols(x, y), offset) * old;
    require(transform.is_finite(), "a texture's transform must be finite").map(|()| transform)
}

fn table(node: Node) -> Result<Tabulated> {
    let list = |name| super::values::numbers(node.text(name)?.unwrap_or_default());
    let (values, mut wavelengths) = (list("values")?, list("wavelengths")?);
    if let (Some(first), Some(last)) = (node.number("wavelength_min")?, node.number("wavelength_max")?) {
        wavelengths = (0..values.len())
            .map(|k| first + (last - first) * k as f64 / (values.len() - 1) as f64)
            .collect();
    }
    require(wavelengths.len() == values.len(), "a spectrum needs one wavelength for each value")?;
    Tabulated::new(&wavelengths.into_iter().zip(values).flat_map(<[f64; 2]>::from).collect::<Vec<_>>())
}
