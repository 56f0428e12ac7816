//! Turns the `[materials.NAME]` tables into materials.

use std::collections::BTreeMap;

use glam::Vec2;

use super::material_keys::{Key, Kind, Table};
use super::source::Source;
use super::textures::{Paint, Painter, Use};
use super::values::{Color, Exactly, Kelvin, Spanned};
use crate::error::{Error, Result, require, unknown};
use crate::import::context::Import;
use crate::import::optics;
use crate::limits;
use crate::material::{Distribution, Masking, Material, Model, Pbr, Principled, Relief, Roughness};
use crate::math::{Rgb, require_light};
use crate::texture::Texture;

pub(super) type Tables = BTreeMap<String, Spanned<Table>>;

/// `metres` is the length of the file's unit.
pub(super) fn convert<'a>(
    source: &'a Source,
    tables: &'a Tables,
    metres: f64,
    import: &mut Import,
) -> Result<BTreeMap<&'a str, Material>> {
    let painter = Painter { path: source.path, metres, import };
    let mut converter = Converter { source, tables, painter, done: BTreeMap::new(), open: Vec::new() };
    tables.keys().try_for_each(|name| converter.named(name).map(drop))?;
    Ok(converter.done)
}

fn ingredients(material: &Material) -> u32 {
    match material.model() {
        Model::Blend { parts, .. } | Model::Sided(parts) => parts.iter().map(ingredients).sum(),
        _ => 1,
    }
}

struct Converter<'a, 'b> {
    source: &'a Source<'a>,
    tables: &'a Tables,
    painter: Painter<'b>,
    done: BTreeMap<&'a str, Material>,
    /// Those that are being converted, each a part of the one before.
    open: Vec<&'a str>,
}

impl Converter<'_, '_> {
    fn named(&mut self, name: &str) -> Result<Material> {
        if let Some(material) = self.done.get(name) {
            return Ok(material.clone());
        }
        let missing = || Error::Invalid(unknown("material", name, self.tables.keys().map(|name| &**name)));
        let (name, table) = self.tables.get_key_value(name).ok_or_else(missing)?;
        require(!self.open.contains(&&**name), &format!("`{name}` is a part of itself"))?;
        self.open.push(name);
        limits::DEPTH.require(self.open.len() as f64)?;
        let material = self.source.with(table, |table| self.material(table))?;
        self.open.pop();
        self.done.insert(name, material.clone());
        Ok(material)
    }

    fn texture(&mut self, key: &Key<Paint>, usage: Use) -> Result<Option<Texture>> {
        key.read()
            .map(|paint| self.source.with(paint, |paint| self.painter.texture(paint, usage)))
            .transpose()
    }

    fn color(&mut self, key: &Key<Paint>, default: f32) -> Result<Texture> {
        Ok(self.texture(key, Use::Color)?.unwrap_or(default.into()))
    }

    fn number(&mut self, key: &Key<Paint>, default: f32) -> Result<Texture> {
        Ok(self.texture(key, Use::Number)?.unwrap_or(default.into()))
    }

    fn material(&mut self, table: &Table) -> Result<Material> {
        let mut material = match table.kind {
            Kind::Blend | Kind::Sided => {
                let names =
                    table.parts.read().ok_or_else(|| Error::Invalid("this type needs `parts`".into()))?;
                let [first, second] =
                    self.source.with(names, |Exactly([a, b])| Ok([self.named(a)?, self.named(b)?]))?;
                limits::MIXED_MATERIALS.require((ingredients(&first) + ingredients(&second)).into())?;
                let is_tinted = |part: &Material| part.filter.constant() != Some(Rgb::ONE);
                require(
                    !is_tinted(&first) && !is_tinted(&second),
                    "a part cannot have `transparency`; give it to the whole material",
                )?;
                match table.kind {
                    Kind::Blend => Material::blend(first, second, self.number(&table.amount, 0.5)?),
                    _ => Model::Sided(Box::new([first, second])).into(),
                }
            }
            _ => self.model(table)?.into(),
        };
        material.lumens = table.lumens.copied();
        require_light(Rgb::splat(material.lumens.unwrap_or(0.0)), "`lumens`")?;
        material.emission = self.color(&table.emission, f32::from(material.lumens.is_some()))?;
        if let Some(temperature) = material.emits().then(|| table.temperature.copied()).flatten() {
            material.emission = material.emission.times(Kelvin::color(Some(temperature)));
        }
        material.emits_both_sides = table.emits_both_sides.copied().unwrap_or(false);
        material.opacity =
            self.texture(&table.opacity, Use::Opacity)?.unwrap_or(1.0.into()).times(material.opacity);
        material.culls_back = table.cull_back.copied().unwrap_or(false);
        material.is_unseen = table.visible_to_camera.copied() == Some(false);
        material.relief = match self.texture(&table.normal_map, Use::Normals)? {
            Some(map) => {
                let scale = table.normal_scale.copied().map_or(Vec2::ONE, |scale| scale.0.into());
                require(scale.is_finite(), "`normal_scale` must be finite")?;
                Some(Relief::Normals { map, scale, follows_v: true })
            }
            None => self
                .texture(&table.bump, Use::Number)?
                .map(|height| Relief::Bump(height.times(self.painter.metres as f32))),
        };
        if let Some(transparency) = self.texture(&table.transparency, Use::Color)? {
            require(
                !material.has_holes(),
                "`transparency` excludes `opacity` and thin glass, which let light straight through already",
            )?;
            material = material.see_through(transparency);
        }
        if material.traits().transmits && !material.is_pane() {
            let per_metre = |key: &Key<Color>| key.copied().map(|color| Rgb::from(color.each()));
            material.absorption = per_metre(&table.absorption).unwrap_or_default();
            material.absorption_outside = per_metre(&table.absorption_outside);
        }
        table.require_all_read(self.source)?;
        material.validate().map(|()| material)
    }

    fn roughness(&mut self, table: &Table, default: f32) -> Result<Roughness> {
        // The sign is kept, so that a negative value is refused.
        let width = |roughness: Texture| roughness.curved(|roughness| roughness * roughness.abs());
        Ok(Roughness {
            alpha: width(self.number(&table.roughness, default)?),
            alpha_v: self.texture(&table.roughness_v, Use::Number)?.map(width),
            distribution: table.distribution.copied().unwrap_or(Distribution::Ggx),
            masking: table.masking.copied().unwrap_or(Masking::Correlated),
        })
    }

    fn model(&mut self, table: &Table) -> Result<Model> {
        let ior = || table.ior.copied().map_or(1.5, |ior| ior.0);
        Ok(match table.kind {
            Kind::Diffuse | Kind::Blend | Kind::Sided => {
                let emits = table.emission.read().is_some() || table.lumens.read().is_some();
                let default = if emits { 0.0 } else { Material::PLAIN };
                Model::Diffuse { color: self.color(&table.color, default)? }
            }
            Kind::Mirror => Model::Glossy {
                color: 0.0.into(),
                specular: self.color(&table.color, 1.0)?,
                roughness: Roughness::smooth(),
                ior: None,
            },
            Kind::Glossy | Kind::Phong => {
                let specular = self.color(&table.specular, 0.1)?;
                let rest = (1.0 - specular.greatest().max_element()).max(0.0);
                let color = self.color(&table.color, rest * Material::PLAIN)?;
                if table.kind == Kind::Phong {
                    return Ok(Model::Phong {
                        color,
                        specular,
                        exponent: table.exponent.copied().unwrap_or(30.0),
                    });
                }
                let ior = table.ior.copied().map(|ior| ior.0);
                Model::Glossy { color, specular, roughness: self.roughness(table, 0.3)?, ior }
            }
            Kind::Metal => {
                let (eta, k) = self.conductor(table)?;
                Model::Metal {
                    tint: self.color(&table.color, 1.0)?,
                    eta,
                    k,
                    roughness: self.roughness(table, 0.0)?,
                }
            }
            Kind::Translucent => {
                let (specular, transmittance) =
                    (self.color(&table.specular, 0.0)?, self.color(&table.transmittance, 0.3)?);
                let rest = (1.0 - (specular.greatest() + transmittance.greatest()).max_element()).max(0.0);
                let color = self.color(&table.color, rest * Material::PLAIN)?;
                let roughness =
                    if specular.is_black() { Roughness::smooth() } else { self.roughness(table, 0.3)? };
                Model::Sheet { color, transmittance, specular, roughness, polished: false }
            }
            Kind::Glass => {
                let rated = self.texture(&table.transmittance, Use::Color)?;
                let (is_rated, thin) = (rated.is_some(), table.thin.copied().unwrap_or(rated.is_some()));
                require(thin || !is_rated, "`transmittance` is that of a whole pane, which must be `thin`")?;
                let color = match rated {
                    Some(transmittance) => Material::color_of_pane(&transmittance, ior())?.into(),
                    None => self.color(&table.color, 1.0)?,
                };
                let absorbs = is_rated || thin && color.constant() != Some(Rgb::ONE);
                // Light crosses the surface of solid glass twice.
                let transmittance =
                    if thin { color } else { color.curved(|share| share.abs().sqrt().copysign(share)) };
                let (reflectance, roughness) =
                    (self.color(&table.specular, 1.0)?, self.roughness(table, 0.0)?);
                Model::Glass { reflectance, transmittance, ior: ior(), roughness, thin, absorbs }
            }
            Kind::Plastic => Model::Plastic {
                color: self.color(&table.color, Material::PLAIN)?,
                specular: self.color(&table.specular, 1.0)?,
                ior: ior(),
                roughness: self.roughness(table, 0.0)?,
                nonlinear: table.nonlinear.copied().unwrap_or(false),
            },
            Kind::Substrate => Model::Substrate {
                color: self.color(&table.color, Material::PLAIN)?,
                specular: self.color(&table.specular, 0.04)?,
                roughness: self.roughness(table, 0.3)?,
            },
            Kind::Pbr => Model::Pbr(Box::new(Pbr {
                color: self.color(&table.color, Material::PLAIN)?,
                metallic: self.number(&table.metallic, 0.0)?,
                roughness: self.roughness(table, 0.5)?,
                ior: ior(),
                specular: self.number(&table.specular, 1.0)?,
                specular_color: self.color(&table.specular_color, 1.0)?,
                transmission: self.number(&table.transmission, 0.0)?,
                thin: table.thin.copied().unwrap_or(false),
                ..Pbr::default()
            })),
            Kind::Principled => Model::Principled(Box::new(Principled {
                color: self.color(&table.color, Material::PLAIN)?,
                metallic: self.number(&table.metallic, 0.0)?,
                roughness: self.number(&table.roughness, 0.5)?,
                anisotropy: table.anisotropy.copied().unwrap_or(0.0),
                ior: ior(),
                specular_tint: self.number(&table.specular_tint, 0.0)?,
                transmission: self.number(&table.transmission, 0.0)?,
                sheen: self.number(&table.sheen, 0.0)?,
                sheen_tint: self.number(&table.sheen_tint, 0.0)?,
                clearcoat: self.number(&table.clearcoat, 0.0)?,
                clearcoat_gloss: self.number(&table.clearcoat_gloss, 0.0)?,
            })),
        })
    }

    fn conductor(&self, table: &Table) -> Result<(Rgb, Rgb)> {
        let by_symbol = |symbol: &str| {
            optics::conductor(symbol)
                .ok_or_else(|| Error::Invalid(unknown("metal", symbol, optics::conductor_symbols())))
        };
        match (table.metal.read(), table.eta.copied(), table.k.copied()) {
            (Some(symbol), None, None) => self.source.with(symbol, |symbol| by_symbol(symbol)),
            (None, Some(eta), Some(k)) => Ok((eta.each().into(), k.each().into())),
            (None, None, None) => by_symbol("Al"),
            _ => Err(Error::Invalid("a metal takes either `metal`, or both `eta` and `k`".into())),
        }
    }
}
