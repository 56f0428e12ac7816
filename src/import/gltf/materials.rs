//! Metallic-roughness and specular-glossiness materials, with the extensions for emission, highlights, glass, clear
//! coats and sheen.

use glam::{Vec2, Vec4};

use super::cache::{Coating, UvSets};
use super::reader::{Reader, entry, within};
use super::schema::Whole;
use super::schema::material::{self as written, AlphaMode, SpecularGlossiness, TextureUse, Volume};
use crate::error::{Result, require};
use crate::import::expansion::shortened;
use crate::material::{Material, Model, Pbr, Relief, Roughness, head_on};
use crate::math::Rgb;
use crate::texture::{Channel, Encoding, Texture};

impl Coating {
    /// For a mesh with no vertex colour below `darkest`. Many are all white, and need not be looked up.
    pub fn material(&self, darkest: Vec4) -> Material {
        let of_vertices = if darkest.w < 1.0 { Texture::vertex(Channel::Alpha) } else { 1.0.into() };
        let alpha = self.alpha.clone().times(of_vertices);
        let opacity = match self.alpha_mode {
            AlphaMode::Opaque => 1.0.into(),
            AlphaMode::Mask => alpha.step(self.alpha_cutoff),
            AlphaMode::Blend => alpha,
        };
        let opaque = if darkest.truncate().min_element() < 1.0 { &self.tinted } else { &self.plain };
        Material { opacity, ..opaque.clone() }
    }
}

impl Reader<'_> {
    /// A primitive that names no material has glTF's defaults.
    pub(super) fn coating(&mut self, index: Option<Whole>) -> Result<Coating> {
        if let Some(known) = self.materials.get(&index) {
            return Ok(known.clone());
        }
        let coating = match index {
            Some(index) => {
                let written = entry(&self.document.materials, "material", index)?;
                Conversion::run(self, written).map_err(within("material", index))?
            }
            None => Conversion::run(self, &written::Material::default())?,
        };
        self.materials.insert(index, coating.clone());
        Ok(coating)
    }
}

struct Conversion<'r, 'a> {
    reader: &'r mut Reader<'a>,
    written: &'r written::Material,
    uv_sets: UvSets,
}

impl<'r, 'a> Conversion<'r, 'a> {
    fn run(reader: &'r mut Reader<'a>, written: &'r written::Material) -> Result<Coating> {
        if written.occlusion_texture.is_some() {
            reader.warn("occlusion maps are left out, because the shade that they paint is solved for");
        }
        Self { reader, written, uv_sets: UvSets::default() }.coating()
    }

    fn coating(mut self) -> Result<Coating> {
        let written = self.written;
        // First, because a mesh without tangents takes them from its first texture coordinates.
        let relief = self.relief()?;
        let (name, factor, texture) = match &written.extensions.specular_glossiness {
            Some(own) => ("diffuseFactor", own.diffuse_factor, &own.diffuse_texture),
            None => {
                let core = &written.pbr_metallic_roughness;
                ("baseColorFactor", core.base_color_factor, &core.base_color_texture)
            }
        };
        let [factor @ .., alpha] = factor.unwrap_or([1.0; 4]);
        let color = self.color(name, factor, texture)?;
        let base = match &written.extensions.specular_glossiness {
            Some(own) => self.specular_glossiness(own, color)?,
            None => self.metallic_roughness(color)?,
        };
        let pbr = self.covered(base)?;
        let strength = written.extensions.emission.emissive_strength.unwrap_or(1.0);
        let radiance = self.reader.not_negative("emissiveFactor", written.emissive_factor)
            * self.reader.not_negative("emissiveStrength", [strength; 3]);
        let emission = self.mapped(radiance, &written.emissive_texture, Channel::Color)?;
        let alpha = match written.alpha_mode {
            AlphaMode::Opaque => 1.0.into(),
            AlphaMode::Mask | AlphaMode::Blend => self.amount(name, alpha, texture, Channel::Alpha)?,
        };
        let absorption = if pbr.thin { Rgb::ZERO } else { self.absorption(&written.extensions.volume) };

        // `doubleSided` means nothing for a volume, whose back is where light leaves it.
        let (culls_back, emits_both_sides) =
            (!written.double_sided && pbr.thin, written.double_sided && pbr.thin);
        let finished = |pbr: Pbr| Material {
            relief: relief.clone(),
            emission: emission.clone(),
            emits_both_sides,
            absorption,
            culls_back,
            ..Model::Pbr(Box::new(pbr)).into()
        };
        let color = pbr.color.clone().times(Texture::vertex(Channel::Color));
        let (tinted, plain) = (finished(Pbr { color, ..pbr.clone() }), finished(pbr));
        plain.validate()?;
        Ok(Coating {
            name: written.name.as_deref().map(|name| shortened(name).into()),
            uv_sets: self.uv_sets,
            plain,
            tinted,
            alpha,
            alpha_mode: written.alpha_mode,
            alpha_cutoff: written.alpha_cutoff.unwrap_or(0.5),
        })
    }

    fn metallic_roughness(&mut self, color: Texture) -> Result<Pbr> {
        let core = &self.written.pbr_metallic_roughness;
        let written::Extensions { refraction, specular, transmission, volume, .. } = &self.written.extensions;
        let mut packed = |name, factor: Option<f32>, channel| {
            self.amount(name, factor.unwrap_or(1.0), &core.metallic_roughness_texture, channel)
        };
        let metallic = packed("metallicFactor", core.metallic_factor, Channel::Blue)?;
        let roughness = packed("roughnessFactor", core.roughness_factor, Channel::Green)?;

        let tint = self
            .reader
            .not_negative("specularColorFactor", specular.specular_color_factor.unwrap_or([1.0; 3]));
        // An index of 0 stands for an infinite one. That and other large ones are ways to reflect more head on, which
        // the tint can do in their place.
        let (ior, tint) = match refraction.ior.unwrap_or(1.5) {
            0.0 => (1.5, tint / head_on(1.5)),
            ior @ 10.0.. => (10.0, tint * (head_on(ior.min(1e9)) / head_on(10.0))),
            ior => (self.reader.held("ior", ior, [0.1, 10.0]), tint),
        };
        let specular_color = self.mapped(tint, &specular.specular_color_texture, Channel::Color)?;
        let factor = specular.specular_factor.unwrap_or(1.0);
        let specular = self.amount("specularFactor", factor, &specular.specular_texture, Channel::Alpha)?;

        let (factor, texture) = (transmission.transmission_factor, &transmission.transmission_texture);
        let transmission = self.amount("transmissionFactor", factor, texture, Channel::Red)?;
        let thin = volume.thickness_factor <= 0.0 || transmission.is_black();
        let roughness = Roughness::ggx(squared(roughness));

        let sheet = &self.written.extensions.diffuse_transmission;
        let (factor, texture) = (sheet.diffuse_transmission_factor, &sheet.diffuse_transmission_texture);
        let translucency = self.amount("diffuseTransmissionFactor", factor, texture, Channel::Alpha)?;
        let translucent_color = self.color(
            "diffuseTransmissionColorFactor",
            sheet.diffuse_transmission_color_factor.unwrap_or([1.0; 3]),
            &sheet.diffuse_transmission_color_texture,
        )?;
        if thin && volume.thickness_factor > 0.0 && !translucency.is_black() {
            self.reader.warn("the volume behind diffuse transmission is left out, so it absorbs nothing");
        }
        Ok(Pbr {
            color,
            metallic,
            roughness,
            ior,
            specular,
            specular_color,
            transmission,
            thin,
            translucency,
            translucent_color,
            ..Pbr::default()
        })
    }

    /// The specular colour is the reflectance head on, and the diffuse `color` gets what that leaves.
    fn specular_glossiness(&mut self, written: &SpecularGlossiness, color: Texture) -> Result<Pbr> {
        let texture = &written.specular_glossiness_texture;
        let reflectance =
            self.color("specularFactor", written.specular_factor.unwrap_or([1.0; 3]), texture)?;
        let glossiness = self.amount(
            "glossinessFactor",
            written.glossiness_factor.unwrap_or(1.0),
            texture,
            Channel::Alpha,
        )?;
        let dielectric = Pbr::default();
        Ok(Pbr {
            color,
            roughness: Roughness::ggx(glossiness.curved(|glossiness| (1.0 - glossiness).powi(2))),
            // No real surface reflects under 2%, so viewers take less to mean that the highlight fades at every angle.
            specular: reflectance.clone().peak().curved(|most| (50.0 * most).min(1.0)),
            specular_color: (reflectance
                .clone()
                .peak()
                .curved(|most| (50.0 * most).clamp(1e-3, 1.0).recip()))
            .times(reflectance.times(head_on(dielectric.ior).recip())),
            ..dielectric
        })
    }

    /// `base` under the material's clear coat and sheen.
    fn covered(&mut self, base: Pbr) -> Result<Pbr> {
        let written::Extensions { clearcoat: coat, sheen, .. } = &self.written.extensions;
        if coat.clearcoat_normal_texture.is_some() {
            self.reader.warn("a clear coat's own normal map is not supported, so it has that of its base");
        }
        let (coat_factor, coat_texture) =
            (coat.clearcoat_roughness_factor, &coat.clearcoat_roughness_texture);
        let (sheen_factor, sheen_texture) = (sheen.sheen_roughness_factor, &sheen.sheen_roughness_texture);
        Ok(Pbr {
            clearcoat: self.amount(
                "clearcoatFactor",
                coat.clearcoat_factor,
                &coat.clearcoat_texture,
                Channel::Red,
            )?,
            clearcoat_alpha: squared(self.amount(
                "clearcoatRoughnessFactor",
                coat_factor,
                coat_texture,
                Channel::Green,
            )?),
            sheen: self.color("sheenColorFactor", sheen.sheen_color_factor, &sheen.sheen_color_texture)?,
            sheen_alpha: squared(self.amount(
                "sheenRoughnessFactor",
                sheen_factor,
                sheen_texture,
                Channel::Alpha,
            )?),
            ..base
        })
    }

    fn relief(&mut self) -> Result<Option<Relief>> {
        let Some(usage) = &self.written.normal_texture else { return Ok(None) };
        let scale = Vec2::splat(usage.scale.unwrap_or(1.0));
        require(scale.is_finite(), "the scale of a normal map must be finite")?;
        let map = self.reader.image_map(usage, Channel::Color, Encoding::Linear, &mut self.uv_sets)?;
        Ok(map.map(|map| Relief::Normals { map: map.into(), scale, follows_v: true }))
    }

    /// Per metre.
    fn absorption(&mut self, volume: &Volume) -> Rgb {
        if volume.thickness_texture.is_some() {
            self.reader.warn("thickness textures are left out, because the mesh gives the true thickness");
        }
        let Some(distance) = volume.attenuation_distance else { return Rgb::ZERO };
        if distance <= 0.0 {
            self.reader.warn("an `attenuationDistance` is not above 0, so its volume is clear");
            return Rgb::ZERO;
        }
        let kept = volume.attenuation_color.unwrap_or([1.0; 3]);
        let kept = kept.map(|channel| self.reader.held("attenuationColor", channel, [0.0, 1.0]));
        // Black would make it infinite.
        kept.map(|channel| (channel.max(1e-30).ln().abs() / distance).min(1e15)).into()
    }

    /// A colour from 0 to 1, times a texture.
    fn color(&mut self, name: &str, factor: [f32; 3], usage: &Option<TextureUse>) -> Result<Texture> {
        let factor = factor.map(|channel| self.reader.held(name, channel, [0.0, 1.0]));
        self.mapped(factor.into(), usage, Channel::Color)
    }

    /// A number from 0 to 1, times one channel of a texture.
    fn amount(
        &mut self,
        name: &str,
        factor: f32,
        usage: &Option<TextureUse>,
        channel: Channel,
    ) -> Result<Texture> {
        let factor = self.reader.held(name, factor, [0.0, 1.0]);
        self.mapped(Rgb::splat(factor), usage, channel)
    }

    fn mapped(&mut self, factor: Rgb, usage: &Option<TextureUse>, channel: Channel) -> Result<Texture> {
        let Some(usage) = usage.as_ref().filter(|_| factor != Rgb::ZERO) else { return Ok(factor.into()) };
        // Alpha is linear in any image, so it can share the one that the colour was decoded to.
        let is_color = matches!(channel, Channel::Color | Channel::Alpha);
        let encoding = if is_color { Encoding::Srgb } else { Encoding::Linear };
        let map = self.reader.image_map(usage, channel, encoding, &mut self.uv_sets)?;
        Ok(map.map_or(factor.into(), |map| Texture::from(map).times(factor)))
    }
}

/// The GGX width of a roughness.
fn squared(roughness: Texture) -> Texture {
    roughness.curved(|roughness| roughness * roughness)
}
