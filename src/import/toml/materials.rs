//! The `[materials.NAME]` tables.

use glam::Vec2;
use toml::Spanned;

use super::schema::{self, MaterialType, Triple};
use super::source::Source;
use crate::error::{Result, require};
use crate::import::Images;
use crate::material::{Material, Model};
use crate::texture::{Encoding, ImageMap};

pub(super) fn convert(source: &Source, table: &schema::Material, images: &mut Images) -> Result<Material> {
    use MaterialType::{Diffuse, Glass, Glossy, Mirror};
    let kind = table.kind;
    let texture = only_if(
        source,
        &table.texture,
        matches!(kind, Diffuse | Glossy),
        "`texture` needs type diffuse or glossy",
    )?;
    let scale =
        only_if(source, &table.texture_scale, texture.is_some(), "`texture_scale` needs a `texture`")?;
    let specular = only_if(source, &table.specular, kind == Glossy, "`specular` needs type = \"glossy\"")?;
    let roughness = only_if(source, &table.roughness, kind == Glossy, "`roughness` needs type = \"glossy\"")?;
    let ior = only_if(source, &table.ior, kind == Glass, "`ior` needs type = \"glass\"")?;

    let color = |default: f32| table.color.unwrap_or(Triple::Same(default)).each();
    let mut material = match kind {
        Diffuse if texture.is_some() => Material::diffuse(color(1.0)),
        Diffuse if table.emission.is_some() => Material::diffuse(color(0.0)),
        Diffuse => Material::diffuse(color(Material::PLAIN)),
        Mirror => Material::mirror(color(1.0)),
        Glass => Material::tinted_glass(ior.copied().unwrap_or(1.5), color(1.0).into()),
        Glossy => {
            let specular = specular.map_or([0.1; 3], |specular| specular.each());
            let rest = 1.0 - specular.into_iter().fold(0.0, f32::max);
            let base = if texture.is_some() { rest } else { rest * Material::PLAIN };
            Material::glossy(color(base), specular, roughness.copied().unwrap_or(0.3))
        }
    };
    if let Some(file) = &table.texture {
        let scale = scale.map_or(Vec2::ONE, |scale| scale.0.into());
        require(scale.is_finite(), "`texture_scale` must be finite")?;
        let image = source.with(file, |file| images.load(source.path, file, Encoding::Srgb))?;
        let mut model = material.model().clone();
        if let Model::Diffuse { color } | Model::Glossy { color, .. } = &mut model {
            *color = color
                .clone()
                .times(ImageMap { image_from_uv: glam::Affine2::from_scale(scale), ..ImageMap::new(image) });
        }
        material = model.into();
    }
    material.emission = table.emission.map_or([0.0; 3], Triple::each).into();
    material.opacity = table.opacity.unwrap_or(1.0).into();
    material.validate()?;
    Ok(material)
}

/// The value of a key, which is an error where it would have no effect.
fn only_if<'a, T>(
    source: &Source,
    key: &'a Option<Spanned<T>>,
    applies: bool,
    cause: &str,
) -> Result<Option<&'a T>> {
    key.as_ref().map(|key| source.with(key, |value| require(applies, cause).map(|()| value))).transpose()
}
