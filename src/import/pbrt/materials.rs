//! What the materials of both versions share: names, mixes, relief, roughness and ranges.

use std::rc::Rc;

use glam::Vec2;

use super::colors::Role;
use super::dialect::Version;
use super::parameters::{Kind, Parameters};
use super::reader::Reader;
use super::state::{Holds, Surface};
use crate::error::{Error, Result};
use crate::import::expansion::shortened;
use crate::limits;
use crate::material::{Material, Relief, Roughness};
use crate::math::{Rgb, luminance};
use crate::texture::{Encoding, ImageMap, Texture};

impl Default for Surface {
    fn default() -> Self {
        let (material, parameters) = (Material::diffuse([0.5; 3]), Parameters::default());
        Self { material, name: None, kind: "matte".into(), parameters, mixed: 1 }
    }
}

impl Surface {
    /// Whether it does nothing but part two media.
    pub fn is_interface(&self) -> bool {
        matches!(&*self.kind, "interface" | "none" | "")
    }
}

impl Reader<'_> {
    pub(super) fn define_material(&mut self, name: &str, parameters: &Parameters) -> Result<()> {
        let surface = self.surface(parameters.required_text("type")?, parameters)?;
        let surface = Rc::new(Surface { name: Some(shortened(name).into()), ..surface });
        self.state.materials = self.materials.define(name.into(), surface);
        Ok(())
    }

    pub(super) fn named_surface(&mut self, name: &str) -> Result<Rc<Surface>> {
        match self.materials.get(&name.into()) {
            Some(surface) => Ok(Rc::clone(surface)),
            // v3 complains and goes on, so scenes with this fault are about.
            None if self.version == Version::V3 => {
                self.warn(format!("there is no material `{name}`, so the current one is used"));
                Ok(Rc::clone(&self.state.surface))
            }
            None => Err(Error::Invalid(format!("there is no material `{name}`"))),
        }
    }

    pub(super) fn surface(&mut self, kind: &str, parameters: &Parameters) -> Result<Surface> {
        let mut surface = Surface { kind: kind.into(), parameters: parameters.clone(), ..Surface::default() };
        surface.material = if surface.is_interface() {
            Material::glass(1.0)
        } else if kind == "mix" {
            let material;
            (material, surface.mixed) = self.mix(parameters)?;
            material
        } else {
            let relief = self.relief(parameters)?;
            let material = match self.material_v4(kind, parameters)? {
                Some(material) => material,
                None => self.material_v3(kind, parameters)?,
            };
            Material { relief, ..material }
        };
        surface.material.validate()?;
        Ok(surface)
    }

    fn mix(&mut self, parameters: &Parameters) -> Result<(Material, usize)> {
        let names = match parameters.find("materials", &[Kind::Text]) {
            Some(list) => match &list.words[..] {
                [first, second] => [&**first, second],
                _ => return Err(list.needs("two names")),
            },
            None if self.version == Version::V4 => {
                return Err(Error::Invalid("`string materials` is missing".into()));
            }
            // In v3 the amount is that of the first.
            None => {
                [parameters.required_text("namedmaterial2")?, parameters.required_text("namedmaterial1")?]
            }
        };
        let (first, second) = (self.named_surface(names[0])?, self.named_surface(names[1])?);
        let mixed = first.mixed + second.mixed;
        limits::MIXED_MATERIALS.require(mixed as f64)?;
        let amount = self.grey(parameters, "amount", 0.5)?;
        Ok((Material::blend(first.material.clone(), second.material.clone(), amount), mixed))
    }

    fn relief(&mut self, parameters: &Parameters) -> Result<Option<Relief>> {
        if let Some(written) = parameters.text("normalmap")?
            && let Some(image) = self.image(written, Encoding::Linear, "the normal map is left out")
        {
            return Ok(Some(Relief::Normals {
                map: ImageMap::new(image).into(),
                scale: Vec2::ONE,
                follows_v: false,
            }));
        }
        let heights =
            self.texture(parameters, self.version.choose("bumpmap", "displacement"), Holds::Numbers)?;
        Ok(heights.filter(|heights| heights.constant().is_none()).map(Relief::Bump))
    }

    /// A colour from 0 to 1.
    pub(super) fn reflectance(
        &mut self,
        parameters: &Parameters,
        name: &str,
        default: f32,
    ) -> Result<Texture> {
        let texture = self.texture(parameters, name, Holds::Colors)?.unwrap_or(default.into());
        Ok(self.clamped(texture, name))
    }

    /// A number from 0 to 1.
    pub(super) fn share(&mut self, parameters: &Parameters, name: &str, default: f32) -> Result<Texture> {
        let texture = self.texture(parameters, name, Holds::Numbers)?.unwrap_or(default.into());
        Ok(self.clamped(texture, name))
    }

    /// A number from 0 to 1 that v3 takes as a colour.
    pub(super) fn grey(&mut self, parameters: &Parameters, name: &str, default: f32) -> Result<Texture> {
        let texture = self.share(parameters, name, default)?;
        let mean = texture.mean();
        if mean.max_element() - mean.min_element() < 1e-3 {
            return Ok(texture);
        }
        self.warn(format!("a coloured `{name}` is not supported, so a grey is used"));
        Ok(texture.constant().map_or(texture, |color| luminance(color).into()))
    }

    /// Textures are held in range where they are read.
    pub(super) fn clamped(&mut self, texture: Texture, name: &str) -> Texture {
        let Some(value) = texture.constant() else { return texture };
        let held = value.clamp(Rgb::ZERO, Rgb::ONE);
        if !held.abs_diff_eq(value, 1e-4) {
            self.warn(format!("`{name}` is clamped to between 0 and 1"));
        }
        held.into()
    }

    /// A parameter that cannot vary over a surface here.
    pub(super) fn uniform(&mut self, parameters: &Parameters, name: &str) -> Result<Option<Rgb>> {
        let texture = self.texture_as(parameters, name, Holds::Colors, Role::Index)?;
        if texture.as_ref().is_some_and(|texture| texture.constant().is_none()) {
            self.warn(format!("a texture for `{name}` is not supported, so its mean is used"));
        }
        Ok(texture.as_ref().map(Texture::mean))
    }

    pub(super) fn ior(&mut self, parameters: &Parameters, name: &str, default: f32) -> Result<f32> {
        let value = self.uniform(parameters, name)?.unwrap_or(Rgb::splat(default));
        let is_level = value.max_element() - value.min_element() < 1e-5;
        let is_named_glass =
            parameters.find(name, &[Kind::Spectrum]).is_some_and(|own| !own.words.is_empty());
        if !is_level || is_named_glass {
            self.warn("dispersion is not supported, so one index of refraction is used for all colours");
        }
        let ior = if is_level { value.y } else { luminance(value) };
        if !(0.1..=10.0).contains(&ior) {
            self.warn(format!("`{name}` is clamped to between 0.1 and 10"));
        }
        Ok(ior.clamp(0.1, 10.0))
    }

    /// The eta or k of a metal.
    pub(super) fn metal_index(&mut self, parameters: &Parameters, name: &str, default: Rgb) -> Result<Rgb> {
        let value = self.uniform(parameters, name)?.unwrap_or(default);
        let held = value.clamp(Rgb::ZERO, Rgb::splat(1e3));
        if held != value {
            self.warn(format!("`{name}` is clamped to between 0 and 1000"));
        }
        Ok(held)
    }

    /// From `roughness`, `uroughness` and `vroughness`, each after `prefix`. `remap` turns one into a width.
    pub(super) fn roughness(
        &mut self,
        parameters: &Parameters,
        prefix: &str,
        default: f32,
        remap: fn(f32) -> f32,
    ) -> Result<Roughness> {
        self.roughness_without(&[], parameters, prefix, default, remap)
    }

    /// The same, for a material that does not know the `unknown` ones among those three.
    pub(super) fn roughness_without(
        &mut self,
        unknown: &[&str],
        parameters: &Parameters,
        prefix: &str,
        default: f32,
        remap: fn(f32) -> f32,
    ) -> Result<Roughness> {
        let mut given = |name| match unknown.contains(&name) {
            true => Ok(None),
            false => self.texture(parameters, &format!("{prefix}{name}"), Holds::Numbers),
        };
        let both = given("roughness")?.unwrap_or(default.into());
        let (along_u, along_v) =
            (given("uroughness")?.unwrap_or(both.clone()), given("vroughness")?.unwrap_or(both));
        let is_round = match (&along_u, &along_v) {
            (Texture::Varying(u), Texture::Varying(v)) => std::sync::Arc::ptr_eq(u, v),
            (u, v) => u.constant() == v.constant(),
        };
        let remaps = parameters.flag("remaproughness", true)?;
        let mut width = |given: Texture| {
            let alpha = if remaps { given.curved(remap) } else { given };
            if alpha.constant().is_some_and(|alpha| !(0.0..=1.0).contains(&alpha.x)) {
                self.warn("the microfacet width that a roughness stands for is clamped to between 0 and 1");
            }
            alpha.constant().map_or(alpha, |alpha| alpha.x.clamp(0.0, 1.0).into())
        };
        Ok(Roughness { alpha_v: (!is_round).then(|| width(along_v)), ..Roughness::ggx(width(along_u)) })
    }

    /// A sheet that diffuses light to both of its sides. It is dimmed where pbrt's would gain light.
    pub(super) fn translucent_sheet(&mut self, reflectance: Texture, transmittance: Texture) -> Material {
        let total =
            reflectance.constant().zip(transmittance.constant()).map_or(1.0, |(a, b)| (a + b).max_element());
        if total > 1.0 {
            self.warn("a sheet's reflectance and transmittance are scaled down until they sum to 1");
        }
        let scale = total.max(1.0).recip();
        Material::translucent(reflectance.times(scale), transmittance.times(scale))
    }
}

/// The sum of two materials that each grow with a colour, as a blend of stronger ones. It is exact while the
/// two colours sum to at most 1.
pub(super) fn sum(
    (first_color, first): (Texture, impl FnOnce(Texture) -> Material),
    (second_color, second): (Texture, impl FnOnce(Texture) -> Material),
) -> Material {
    let [one, other] = [&first_color, &second_color].map(|color| color.greatest().max_element().min(1.0));
    if other <= 1e-6 {
        return first(first_color);
    }
    if one <= 1e-6 {
        return second(second_color);
    }
    let total = (one + other).min(1.0);
    let (first, second) = (first(first_color.times(total / one)), second(second_color.times(total / other)));
    Material::blend(first, second, (other / (one + other)).into())
}
