//! Named textures, and the parameters that may be either a texture or a constant.

use std::sync::Arc;

use glam::{Affine2, Vec2};

use super::colors::{COLOR_KINDS, Role};
use super::dialect::Version;
use super::parameters::{Kind, Parameters};
use super::reader::Reader;
use super::state::{Holds, Named};
use crate::error::{Error, Result, require};
use crate::import::files;
use crate::texture::{Channel, Encoding, Image, ImageMap, Texture, Wrap};

/// A texture that uses the one before it twice doubles the work of each look-up.
const MAX_NODES: usize = 256;

impl Reader<'_> {
    /// `names` are its own name, what it holds, and its type.
    pub(super) fn define_texture(&mut self, names: &[String], parameters: &Parameters) -> Result<()> {
        let holds = match &*names[1] {
            "float" => Holds::Numbers,
            "spectrum" | "color" | "rgb" => Holds::Colors,
            other => {
                return Err(Error::Invalid(format!("a texture holds `float` or `spectrum`, not `{other}`")));
            }
        };
        let inputs = ["tex", "tex1", "tex2", "scale", "amount", "value"]
            .iter()
            .filter_map(|name| parameters.find(name, &[Kind::Texture])?.words.first())
            .flat_map(|name| [Holds::Numbers, Holds::Colors].map(|holds| (name.clone(), holds)));
        let nodes = 1 + inputs.filter_map(|key| Some(self.textures.get(&key)?.nodes)).sum::<usize>();
        require(
            nodes <= MAX_NODES,
            &format!("this texture is made of too many others: the limit is {MAX_NODES}"),
        )?;
        let texture = self.pattern(&names[2], holds, parameters)?;
        self.state.textures = self.textures.define((names[0].clone(), holds), Named { texture, nodes });
        Ok(())
    }

    /// The parameter `name`, be it a texture or a constant.
    pub(super) fn texture(
        &mut self,
        parameters: &Parameters,
        name: &str,
        holds: Holds,
    ) -> Result<Option<Texture>> {
        self.texture_as(parameters, name, holds, Role::Ratio)
    }

    pub(super) fn texture_as(
        &mut self,
        parameters: &Parameters,
        name: &str,
        holds: Holds,
        role: Role,
    ) -> Result<Option<Texture>> {
        let [rgb, xyz, blackbody, spectrum, number] = COLOR_KINDS;
        let Some(parameter) = parameters.find(name, &[Kind::Texture, rgb, xyz, blackbody, spectrum, number])
        else {
            return Ok(None);
        };
        if parameter.kind != Kind::Texture {
            return Ok(Some(self.color_of(parameter, role)?.into()));
        }
        let name = parameter.word()?;
        let kinds = [holds, Holds::Numbers, Holds::Colors];
        let found = kinds.into_iter().find_map(|holds| self.textures.get(&(name.into(), holds)).cloned());
        if found.is_none() {
            self.warn(format!("there is no texture `{name}`, so the default is used"));
        }
        Ok(found.and_then(|named| named.texture))
    }

    fn pattern(&mut self, kind: &str, holds: Holds, parameters: &Parameters) -> Result<Option<Texture>> {
        let version = self.version;
        let mut input = |name, holds, default: f32| -> Result<Texture> {
            Ok(self.texture(parameters, name, holds)?.unwrap_or(default.into()))
        };
        Ok(Some(match kind {
            "imagemap" => return self.image_texture(holds, parameters),
            "constant" => input("value", holds, 1.0)?,
            "scale" if version == Version::V3 => input("tex1", holds, 1.0)?.times(input("tex2", holds, 1.0)?),
            "scale" => input("tex", holds, 1.0)?.times(input("scale", Holds::Numbers, 1.0)?),
            "mix" | "directionmix" => {
                let (from, to) = (input("tex1", holds, 0.0)?, input("tex2", holds, 1.0)?);
                let mixed = Texture::mix(from, to, input("amount", Holds::Numbers, 0.5)?);
                if kind == "directionmix" {
                    self.substitute(parameters, "the texture `directionmix`", "an even mix is used");
                }
                mixed
            }
            "checkerboard" => {
                let (even, odd) = (input("tex1", holds, 1.0)?, input("tex2", holds, 0.0)?);
                parameters.ignore(&["aamode"]);
                if parameters.number("dimension", 2.0)? == 2.0 {
                    Texture::checks(self.mapping(parameters)?, even, odd)
                } else {
                    self.substitute(parameters, "a solid checkerboard", "its mean is used");
                    Texture::mix(even, odd, 0.5)
                }
            }
            _ => {
                self.substitute(
                    parameters,
                    format!("the texture `{kind}`"),
                    "what uses it keeps its default",
                );
                return Ok(None);
            }
        }))
    }

    fn mapping(&mut self, parameters: &Parameters) -> Result<Affine2> {
        if let Some(mapping) = parameters.text("mapping")?.filter(|&mapping| mapping != "uv") {
            parameters.ignore(&["v1", "v2"]);
            self.warn(format!("the mapping `{mapping}` is not supported, so the shape's uv is used"));
        }
        let scale = Vec2::new(parameters.float("uscale", 1.0)?, parameters.float("vscale", 1.0)?);
        let offset = Vec2::new(parameters.float("udelta", 0.0)?, parameters.float("vdelta", 0.0)?);
        Ok(Affine2::from_scale_angle_translation(scale, 0.0, offset))
    }

    fn image_texture(&mut self, holds: Holds, parameters: &Parameters) -> Result<Option<Texture>> {
        let written = parameters.required_text("filename")?;
        let encoding = self.encoding(written, parameters)?;
        let Some(image) = self.image(written, encoding, "what uses the texture keeps its default") else {
            parameters.ignore_rest();
            return Ok(None);
        };
        let wrap = match parameters.text("wrap")?.unwrap_or("repeat") {
            "repeat" => Wrap::Repeat,
            "black" => Wrap::Black,
            "clamp" => Wrap::Clamp,
            other => {
                self.warn(format!("the wrap mode `{other}` is not supported, so `clamp` is used"));
                Wrap::Clamp
            }
        };
        // The other filters only speed up convergence.
        parameters.ignore(&["trilinear", "maxanisotropy"]);
        let nearest = parameters.text("filter")? == Some("point");
        let map = ImageMap {
            image_from_uv: self.mapping(parameters)?,
            wrap: [wrap; 2],
            nearest,
            ..ImageMap::new(image)
        };
        let channel = |channel| Texture::from(ImageMap { channel, ..map.clone() });
        let texture = match (holds, self.version) {
            (Holds::Colors, _) => channel(Channel::Color),
            (_, Version::V3) => channel(Channel::Luminance),
            _ if map.image.has_alpha() => channel(Channel::Alpha),
            _ if self.is_grey(&map.image) => channel(Channel::Red),
            _ => {
                let red_and_green = Texture::mix(channel(Channel::Red), channel(Channel::Green), 0.5);
                Texture::mix(red_and_green, channel(Channel::Blue), 1.0 / 3.0)
            }
        };
        let scaled = texture.times(parameters.float("scale", 1.0)?);
        let inverted = |value: f32| (1.0 - value).max(0.0);
        Ok(Some(if parameters.flag("invert", false)? { scaled.curved(inverted) } else { scaled }))
    }

    fn encoding(&self, written: &str, parameters: &Parameters) -> Result<Encoding> {
        if self.version == Version::V3 {
            let is_bytes = !matches!(&*files::extension(written.as_ref()), "exr" | "pfm" | "hdr");
            return Ok(if parameters.flag("gamma", is_bytes)? { Encoding::Srgb } else { Encoding::Linear });
        }
        let name = parameters.text("encoding")?.unwrap_or("sRGB");
        let power = name.strip_prefix("gamma").and_then(|power| power.trim().parse::<f32>().ok());
        match (&*name.to_lowercase(), power) {
            ("srgb", _) => Ok(Encoding::Srgb),
            ("linear", _) => Ok(Encoding::Linear),
            (_, Some(power)) if power > 0.0 => Ok(Encoding::Gamma(power)),
            _ => Err(Error::Invalid(format!(
                "an encoding is `sRGB`, `linear` or `gamma` and a power, not `{name}`"
            ))),
        }
    }

    /// An image that cannot be read is a warning, which ends in what happens `instead`.
    pub(super) fn image(&mut self, written: &str, encoding: Encoding, instead: &str) -> Option<Arc<Image>> {
        let loaded = self.find(written).and_then(|path| self.import.images.load(path, encoding));
        loaded.map_err(|cause| self.warn(format!("{cause}; {instead}"))).ok()
    }

    fn is_grey(&mut self, image: &Arc<Image>) -> bool {
        *self.grey_images.entry(Arc::as_ptr(image)).or_insert_with(|| {
            let mut texels =
                (0..image.size[1]).flat_map(|y| (0..image.size[0]).map(move |x| image.texel(x, y)));
            texels.all(|texel| texel.x == texel.y && texel.x == texel.z)
        })
    }
}
