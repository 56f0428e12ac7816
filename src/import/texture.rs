//! Textures for scenes that are built in code, and the materials that take them.

use std::path::Path;
use std::sync::Arc;

use glam::{Affine2, Vec2};

use super::images::Images;
use crate::error::{Error, Result, require};
use crate::material::{Material, Model, Pbr, Relief, Roughness};
use crate::math::Rgb;
use crate::texture::{self, Channel, Encoding, Image, ImageMap};

/// A colour or an amount that varies over a surface. A number or a colour converts into one that does not.
///
/// An image repeats, with its bottom left at the texture coordinates (0, 0). Clones share it. Where an amount is
/// wanted, it gives its luminance.
#[derive(Clone, Debug)]
pub struct Texture {
    pub(crate) map: Option<ImageMap>,
    pub(crate) factor: Rgb,
}

impl From<f32> for Texture {
    fn from(amount: f32) -> Self {
        [amount; 3].into()
    }
}

impl From<[f32; 3]> for Texture {
    fn from(color: [f32; 3]) -> Self {
        Self { map: None, factor: color.into() }
    }
}

impl Texture {
    /// Reads colours from a PNG, JPEG, WebP, TGA, BMP, EXR, HDR or PFM file. Whole numbers are taken as sRGB. NaN is
    /// read as 0, and infinity as 65504.
    ///
    /// # Errors
    /// [`Error::Input`].
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Self::read(path.as_ref(), Encoding::Srgb)
    }

    /// As [`Texture::load`], for amounts and normal maps, whose values are taken as they are.
    ///
    /// # Errors
    /// [`Error::Input`].
    pub fn load_linear(path: impl AsRef<Path>) -> Result<Self> {
        Self::read(path.as_ref(), Encoding::Linear)
    }

    /// An image of this width and height, from linear colours, row by row from the top left.
    ///
    /// # Errors
    /// [`Error::Invalid`] unless there is one finite colour for each pixel.
    pub fn from_pixels(size: [u32; 2], pixels: &[[f32; 3]]) -> Result<Self> {
        Self::of_image(Image::of_floats(
            size,
            pixels.iter().map(|&pixel| Rgb::from(pixel).extend(1.0)).collect(),
        ))
    }

    /// The same image, so many times along each unit of u and of v.
    #[must_use]
    pub fn tiled(mut self, counts: [f32; 2]) -> Self {
        self.map.iter_mut().for_each(|map| map.image_from_uv *= Affine2::from_scale(counts.into()));
        self
    }

    pub(crate) fn read(path: &Path, encoding: Encoding) -> Result<Self> {
        let image = Images::default().load(path.into(), encoding).map_err(|error| error.at(path, None))?;
        Ok(Self { map: Some(ImageMap::new(image)), factor: Rgb::ONE })
    }

    pub(crate) fn of_image(image: Option<Image>) -> Result<Self> {
        let image =
            image.ok_or_else(|| Error::Invalid("an image needs one value for each of its pixels".into()))?;
        require(image.first_mended.is_none(), "an image's values must be finite")?;
        Ok(Self { map: Some(ImageMap::new(Arc::new(image))), factor: Rgb::ONE })
    }

    pub(crate) fn color(self) -> texture::Texture {
        self.map.map_or(self.factor.into(), |map| texture::Texture::from(map).times(self.factor))
    }

    pub(crate) fn amount(self) -> texture::Texture {
        self.grey(Channel::Luminance)
    }

    pub(crate) fn opacity(self) -> texture::Texture {
        let has_alpha = self.map.as_ref().is_some_and(|map| map.image.has_alpha());
        self.grey(if has_alpha { Channel::Alpha } else { Channel::Luminance })
    }

    /// As the GGX width of a roughness. One below 0 stays so, and is refused.
    pub(crate) fn width(self) -> texture::Texture {
        self.amount().curved(|roughness| roughness * roughness.abs())
    }

    /// `channel` counts unless it has chosen one.
    fn grey(mut self, channel: Channel) -> texture::Texture {
        self.map.iter_mut().filter(|map| map.channel == Channel::Color).for_each(|map| map.channel = channel);
        if self.factor.min_element() != self.factor.max_element() {
            self.factor = Channel::Luminance.of(self.factor.extend(1.0));
        }
        self.color()
    }
}

impl Material {
    /// A matt surface whose reflectance is `color`.
    pub fn textured(color: Texture) -> Self {
        Model::Diffuse { color: color.color() }.into()
    }

    /// The metallic-roughness model of glTF: paint, plastic or metal. Each value runs from 0 to 1.
    pub fn pbr(
        color: impl Into<Texture>,
        metallic: impl Into<Texture>,
        roughness: impl Into<Texture>,
    ) -> Self {
        let (color, metallic) = (color.into().color(), metallic.into().amount());
        let roughness = Roughness::ggx(roughness.into().width());
        Model::Pbr(Box::new(Pbr { color, metallic, roughness, ..Pbr::default() })).into()
    }

    /// The same material, which only this share of rays hit. An image that has alpha gives that.
    #[must_use]
    pub fn with_opacity(self, opacity: impl Into<Texture>) -> Self {
        Self { opacity: opacity.into().opacity(), ..self }
    }

    /// The same material, with a tangent-space normal map whose green points along v.
    #[must_use]
    pub fn with_normal_map(self, map: Texture) -> Self {
        Self { relief: Some(Relief::Normals { map: map.color(), scale: Vec2::ONE, follows_v: true }), ..self }
    }

    /// The same material, emitting `radiance` in cd/m² times `color` from its front.
    #[must_use]
    pub fn with_emission(self, color: Texture, radiance: f32) -> Self {
        Self { emission: color.color().times(radiance), ..self }
    }
}
