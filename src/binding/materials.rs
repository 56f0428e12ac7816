//! Textures and materials.

use std::path::PathBuf;

use glam::{Affine2, Vec2, Vec4};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use super::arrays::{flat, rows};
use super::errors::invalid;
use super::options::{Options, Value};
use super::work;
use crate::error::require;
use crate::limits;
use crate::material::{Model, Pbr, Relief, Roughness};
use crate::math::Rgb;
use crate::texture::{self, Channel, Encoding, Image, Wrap};

#[pyclass(frozen, module = "relume._core")]
pub(super) struct Texture(pub crate::Texture);

fn encoding(is_srgb: bool) -> Encoding {
    if is_srgb { Encoding::Srgb } else { Encoding::Linear }
}

#[pymethods]
impl Texture {
    #[staticmethod]
    fn load(py: Python, path: PathBuf, is_srgb: bool) -> PyResult<Self> {
        work::run(py, move || crate::Texture::read(&path, encoding(is_srgb))).map(Self)
    }

    /// From rows of RGBA bytes.
    #[staticmethod]
    fn of_bytes(size: [u32; 2], array: &Bound<PyAny>, is_srgb: bool) -> PyResult<Self> {
        let [width, height] = size;
        limits::TEXELS.require(f64::from(width) * f64::from(height))?;
        let stored = image::RgbaImage::from_raw(width, height, flat(array)?);
        let decode = move |stored: image::RgbaImage| Image::new(stored.into(), encoding(is_srgb));
        work::run(array.py(), move || crate::Texture::of_image(stored.and_then(decode))).map(Self)
    }

    /// From rows of linear RGBA.
    #[staticmethod]
    fn of_floats(size: [u32; 2], array: &Bound<PyAny>) -> PyResult<Self> {
        limits::TEXELS.require(f64::from(size[0]) * f64::from(size[1]))?;
        let texels: Vec<Vec4> = rows::<f32, 4, _>(array)?;
        work::run(array.py(), move || crate::Texture::of_image(Image::of_floats(size, texels))).map(Self)
    }

    /// The same image, laid on in another way.
    fn mapped(&self, options: Bound<PyDict>) -> PyResult<Self> {
        let (options, mut texture) = (Options::new(options), self.0.clone());
        let wraps = [
            ("repeat", Wrap::Repeat),
            ("mirror", Wrap::Mirror),
            ("clamp", Wrap::Clamp),
            ("black", Wrap::Black),
        ];
        let channels = [
            ("luminance", Channel::Luminance),
            ("red", Channel::Red),
            ("green", Channel::Green),
            ("blue", Channel::Blue),
            ("alpha", Channel::Alpha),
        ];
        if let Some(map) = &mut texture.map {
            let [u, v]: [[f32; 3]; 2] = options.need("transform")?;
            map.image_from_uv = Affine2::from_cols_array(&[u[0], v[0], u[1], v[1], u[2], v[2]]);
            require(map.image_from_uv.is_finite(), "a texture's transform must be finite")?;
            map.wrap = [options.choice("wrap", &wraps)?.unwrap_or(Wrap::Repeat); 2];
            map.channel = options.choice("channel", &channels)?.unwrap_or(Channel::Color);
            (map.nearest, map.second_uv) = (options.need("nearest")?, options.need("second_uvs")?);
        }
        texture.factor = options.need("times")?;
        require(texture.factor.is_finite(), "`times` must be finite")?;
        Ok(Self(texture))
    }

    /// Whether its file held values that are not finite.
    fn is_mended(&self) -> bool {
        self.0.map.as_ref().is_some_and(|map| map.image.first_mended.is_some())
    }
}

impl Value for crate::Texture {
    const EXPECTED: &str = "a number, three numbers or a Texture";

    fn read(given: &Bound<PyAny>) -> PyResult<Self> {
        match given.cast::<Texture>() {
            Ok(texture) => Ok(texture.get().0.clone()),
            Err(_) => Rgb::read(given).map(|color| color.to_array().into()),
        }
    }
}

#[pyclass(frozen, module = "relume._core")]
pub(super) struct Material(pub crate::Material);

impl Value for crate::Material {
    const EXPECTED: &str = "a Material";

    fn read(given: &Bound<PyAny>) -> PyResult<Self> {
        Ok(given.cast::<Material>()?.get().0.clone())
    }
}

#[pymethods]
impl Material {
    #[new]
    fn new(kind: &str, options: Bound<PyDict>) -> PyResult<Self> {
        let options = Options::new(options);
        let material = finished(plain(kind, &options)?, &options)?;
        options.finish()?;
        material.validate()?;
        Ok(Self(material))
    }
}

fn plain(kind: &str, options: &Options) -> PyResult<crate::Material> {
    let value = |name| options.need::<crate::Texture>(name);
    let color = || -> PyResult<texture::Texture> {
        let tint = options.or("vertex_colors", false)?.then(|| texture::Texture::vertex(Channel::Color));
        Ok(value("color")?.color().times(tint.unwrap_or(1.0.into())))
    };
    let roughness = || value("roughness").map(|own| Roughness::ggx(own.width()));
    // Light crosses the surface of solid glass twice.
    let for_one_crossing = |color: texture::Texture| color.curved(|share| share.abs().sqrt().copysign(share));
    Ok(match kind {
        "diffuse" => Model::Diffuse { color: color()? }.into(),
        "mirror" => {
            Model::Glossy { color: 0.0.into(), specular: color()?, roughness: roughness()?, ior: None }.into()
        }
        "glass" => Model::Glass {
            reflectance: value("specular")?.color(),
            transmittance: for_one_crossing(color()?),
            ior: options.need("ior")?,
            roughness: roughness()?,
            thin: false,
            absorbs: false,
        }
        .into(),
        "pane" => {
            let ior = options.need("ior")?;
            crate::Material::pane(crate::Material::color_of_pane(&value("transmittance")?.color(), ior)?, ior)
        }
        "translucent" => crate::Material::translucent(color()?, value("transmittance")?.color()),
        "pbr" => Model::Pbr(Box::new(Pbr {
            color: color()?,
            metallic: value("metallic")?.amount(),
            roughness: roughness()?,
            ior: options.need("ior")?,
            specular: value("specular")?.amount(),
            specular_color: value("specular_color")?.color(),
            clearcoat: value("clearcoat")?.amount(),
            clearcoat_alpha: value("clearcoat_roughness")?.width(),
            sheen: value("sheen")?.color(),
            sheen_alpha: value("sheen_roughness")?.width(),
            multiple_scattering: options.need("multiple_scattering")?,
            like_cycles: options.need::<bool>("like_cycles")? && options.need::<f32>("ior")? > 1.0,
            ..Pbr::default()
        }))
        .into(),
        _ => blend(options.need("first")?, options.need("second")?, value("amount")?.amount())?,
    })
}

/// How many materials it is a mixture of.
fn mixed_count(material: &crate::Material) -> usize {
    match material.model() {
        Model::Blend { parts, .. } => parts.iter().map(mixed_count).sum(),
        _ => 1,
    }
}

fn blend(
    first: crate::Material,
    second: crate::Material,
    amount: texture::Texture,
) -> PyResult<crate::Material> {
    limits::MIXED_MATERIALS.require((mixed_count(&first) + mixed_count(&second)) as f64)?;
    if first.emits() || second.emits() {
        return Err(invalid("the parts of a blend cannot emit; give the blend itself an `emission`"));
    }
    Ok(crate::Material::blend(first, second, amount))
}

/// With what every kind of material takes.
fn finished(mut material: crate::Material, options: &Options) -> PyResult<crate::Material> {
    let value = |name| options.get::<crate::Texture>(name);
    material.emission = value("emission")?.map_or(material.emission, crate::Texture::color);
    material.emits_both_sides = options.or("emits_both_sides", false)?;
    material.is_unseen = !options.or("visible_to_camera", true)?;
    material.absorption = options.or("absorption", Rgb::ZERO)?;
    if let Some(transparency) = value("transparency")? {
        material = material.see_through(transparency.color());
    }
    material.opacity = material.opacity.times(value("opacity")?.map_or(1.0.into(), crate::Texture::opacity));
    let scale = Vec2::splat(options.or("normal_scale", 1.0)?);
    require(scale.is_finite(), "`normal_scale` must be finite")?;
    material.relief = match (value("normal_map")?, value("bump")?) {
        (Some(_), Some(_)) => return Err(invalid("give a `normal_map` or a `bump`, and not both")),
        (Some(map), None) => Some(Relief::Normals { map: map.color(), scale, follows_v: true }),
        (None, height) => height.map(|height| Relief::Bump(height.amount())),
    };
    Ok(material)
}
