//! A material as it is written, before it is known what its exporter meant.

use std::path::Path;

use glam::DVec3;

use super::maps;
use crate::error::{Error, Result, require};
use crate::import::context::Import;
use crate::import::statements::{Statement, split_word};
use crate::math::Rgb;
use crate::texture::{Channel, Encoding, ImageMap, Texture};

#[derive(Default)]
pub(super) struct Entry {
    pub name: String,
    pub line: usize,
    pub ambient: Option<Rgb>,
    pub diffuse: Option<Rgb>,
    pub specular: Option<Rgb>,
    pub emission: Rgb,
    pub filter: Option<Rgb>,
    pub exponent: Option<f32>,
    pub ior: Option<f32>,
    pub dissolve: Option<f32>,
    pub transparency: Option<f32>,
    pub illumination_model: Option<u8>,
    pub color_map: Option<ImageMap>,
    pub specular_map: Option<Texture>,
    pub emission_map: Option<Texture>,
    pub opacity_map: Option<ImageMap>,
    /// What follows `map_Kd` and `map_d`.
    image_names: [String; 2],
    /// With its strength.
    pub normal_map: Option<(Texture, f32)>,
    /// `map_Ns` and `map_refl`, in which Blender keeps roughness and metalness.
    pub exponent_map: Option<Texture>,
    pub reflection_map: Option<Texture>,
    /// The PBR extension: `Pr`, `Pm`, `Ps`, `Pc` and `Pcr`. A map takes the place of a number.
    pub roughness: Option<Texture>,
    pub metallic: Option<Texture>,
    pub sheen: Option<Texture>,
    pub clearcoat: f32,
    pub clearcoat_roughness: f32,
}

impl Entry {
    pub fn new(name: &str, line: usize) -> Self {
        Self { name: name.into(), line, ..Self::default() }
    }

    pub fn add(&mut self, statement: &Statement, path: &Path, import: &mut Import) -> Result<()> {
        let keyword = statement.keyword.to_ascii_lowercase();
        if keyword.starts_with("map_") || matches!(&*keyword, "norm" | "bump" | "refl") {
            self.add_map(&keyword, statement, path, import);
            return Ok(());
        }
        let mut warn = |warning: &str| import.builder.warn(format!("{}: {warning}", path.display()));
        let number = || statement.finite_numbers::<1>(1).map(|([number], _)| number as f32);
        let share = |earlier: Option<Texture>| match earlier.filter(|map| map.constant().is_none()) {
            None => number().map(|share| Some(share.clamp(0.0, 1.0).into())),
            map => Ok(map),
        };
        match &*keyword {
            "kd" | "ks" | "ke" | "tf" if matches!(split_word(statement.rest).0, "spectral" | "xyz") => {
                warn("`spectral` and `xyz` colours are ignored")
            }
            // Ambient light stands in for the interreflection that is solved for here. Only Blender means more by it.
            "ka" => self.ambient = color(statement, &mut |_| {}).ok(),
            "kd" => self.diffuse = Some(color(statement, &mut warn)?),
            "ks" => self.specular = Some(color(statement, &mut warn)?),
            "ke" => self.emission = color(statement, &mut warn)?,
            "tf" => self.filter = Some(color(statement, &mut warn)?),
            "ns" => self.exponent = Some(number()?),
            "ni" => self.ior = Some(number()?),
            "d" if statement.rest.starts_with("-halo") => warn("`d -halo` is ignored"),
            "d" => self.dissolve = Some(number()?),
            "tr" => self.transparency = Some(number()?),
            "illum" => self.illumination_model = Some(number()? as u8),
            "pr" => self.roughness = share(self.roughness.take())?,
            "pm" => self.metallic = share(self.metallic.take())?,
            "ps" => self.sheen = share(self.sheen.take())?,
            "pc" => self.clearcoat = number()?,
            "pcr" => self.clearcoat_roughness = number()?,
            "aniso" | "anisor" if number().is_ok_and(|amount| amount == 0.0) => {}
            _ => warn(&format!("`{}` statements are ignored", statement.keyword)),
        }
        Ok(())
    }

    fn add_map(&mut self, keyword: &str, statement: &Statement, path: &Path, import: &mut Import) {
        let mut read = |encoding| {
            let left_out =
                |cause: Error| format!("{}; the texture is left out", cause.at(path, Some(statement.line)));
            maps::read(path, statement.rest, encoding, import)
                .map_err(|cause| import.builder.warn(left_out(cause)))
                .ok()
        };
        let color = |(map, _)| Texture::from(map);
        let grey = |(map, _)| Texture::from(ImageMap { channel: Channel::Luminance, ..map });
        let normals = |(map, strength)| (Texture::from(map), strength);
        if let Some(slot) = ["map_kd", "map_d"].iter().position(|&name| name == keyword) {
            self.image_names[slot] = statement.rest.into();
        }
        match keyword {
            "map_kd" => self.color_map = read(Encoding::Srgb).map(|(map, _)| map),
            "map_ks" => self.specular_map = read(Encoding::Srgb).map(color),
            "map_ke" => self.emission_map = read(Encoding::Srgb).map(color),
            "map_d" => self.opacity_map = read(Encoding::Linear).map(|(map, _)| map),
            "map_ns" => self.exponent_map = read(Encoding::Linear).map(grey),
            "map_refl" | "refl" => self.reflection_map = read(Encoding::Linear).map(grey),
            "map_pr" => self.roughness = read(Encoding::Linear).map(grey).or(self.roughness.take()),
            "map_pm" => self.metallic = read(Encoding::Linear).map(grey).or(self.metallic.take()),
            "map_ps" => self.sheen = read(Encoding::Linear).map(grey).or(self.sheen.take()),
            "norm" | "map_kn" => self.normal_map = read(Encoding::Linear).map(normals),
            "map_bump" | "bump" => match read(Encoding::Linear).map(normals) {
                Some((map, _)) if !maps::holds_normals(&map) => import.builder.warn(format!(
                    "{}: grey bump maps are left out, since MTL gives their heights no unit; normal maps are read",
                    path.display()
                )),
                map => self.normal_map = map.or(self.normal_map.take()),
            },
            "map_ka" => {}
            _ => import.builder.warn(format!("{}: `{}` statements are ignored", path.display(), statement.keyword)),
        }
    }

    pub fn is_mirror(&self) -> bool {
        matches!(self.illumination_model, Some(3 | 5))
    }

    pub fn has_pbr_extension(&self) -> bool {
        self.roughness.is_some() || self.metallic.is_some()
    }

    /// From `d`, or else `Tr`.
    pub fn opacity(&self) -> f32 {
        // Some exporters write Tr with the meaning of d, so a Tr of 1 on its own is not taken as invisible.
        let of_transparency = self.transparency.filter(|&share| share < 1.0).map(|share| 1.0 - share);
        self.dissolve.or(of_transparency).unwrap_or(1.0).clamp(0.0, 1.0)
    }

    /// `map_d`: the image's alpha, or else its luminance.
    pub fn mapped_opacity(&self) -> Option<Texture> {
        let map = self.opacity_map.clone()?;
        let channel = if map.image.has_alpha() { Channel::Alpha } else { Channel::Luminance };
        Some(ImageMap { channel, ..map }.into())
    }

    /// As a modelling program means it: a map takes the place of `d`, and the colour's own image gives its alpha.
    pub fn exported_opacity(&self) -> Texture {
        let is_opaque_color = self.image_names[0] == self.image_names[1]
            && self.opacity_map.as_ref().is_some_and(|map| !map.image.has_alpha());
        self.mapped_opacity().filter(|_| !is_opaque_color).unwrap_or(self.opacity().into())
    }

    /// As a modelling program means it: a map takes the place of `Kd`, which holds its mean or a stale value.
    pub fn exported_color(&self, default: f32) -> Texture {
        let plain = self.diffuse.unwrap_or(Rgb::splat(default)).min(Rgb::ONE);
        self.color_map.clone().map_or(plain.into(), Texture::from)
    }
}

/// One number stands for a grey.
fn color(statement: &Statement, warn: &mut dyn FnMut(&str)) -> Result<Rgb> {
    let (numbers, count) = statement.finite_numbers::<3>(1)?;
    require(count != 2, "a colour needs one number or three")?;
    let color = if count == 1 { Rgb::splat(numbers[0] as f32) } else { DVec3::from(numbers).as_vec3a() };
    if color.min_element() < 0.0 {
        warn(&format!("a `{}` is negative, so 0 is used", statement.keyword));
    }
    Ok(color.max(Rgb::ZERO))
}

/// The GGX width whose highlight matches a Blinn-Phong one with this exponent.
pub(super) fn width_of(exponent: f32) -> f32 {
    (2.0 / (exponent.max(0.0) + 2.0)).sqrt()
}
