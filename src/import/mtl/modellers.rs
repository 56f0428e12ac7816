//! Materials from SketchUp, Rhino, Sweet Home 3D, 3ds Max and Maya, and any with the PBR extension.
//!
//! Their `Ks` is how bright a highlight is drawn at its peak, and takes nothing from `Kd`. It becomes the highlight of
//! paint, which is 4% at most.

use super::Exporter;
use super::entry::{Entry, width_of};
use crate::material::{Material, Model, Pbr, Roughness};
use crate::math::Rgb;
use crate::texture::{Channel, ImageMap, Texture};

pub(super) fn material(entry: &Entry, exporter: Option<Exporter>) -> Material {
    let material = Material::from(model(entry));
    match (exporter, entry.filter, &entry.color_map) {
        // Maya writes no `d`, and its `Tf` is the opacity of each channel.
        (Some(Exporter::Maya), Some(opacity), _)
            if entry.dissolve.is_none() && entry.opacity_map.is_none() =>
        {
            let transparency = (1.0 - opacity).max(Rgb::ZERO);
            if transparency == Rgb::ZERO { material } else { material.see_through(transparency.into()) }
        }
        // These three cut out by the alpha of the colour's image, unasked.
        (Some(Exporter::SketchUp | Exporter::Rhino | Exporter::SweetHome), _, Some(map))
            if map.image.has_alpha() && entry.opacity_map.is_none() =>
        {
            let alpha = Texture::from(ImageMap { channel: Channel::Alpha, ..map.clone() });
            Material { opacity: alpha.times(entry.opacity()), ..material }
        }
        _ => Material { opacity: entry.exported_opacity(), ..material },
    }
}

fn model(entry: &Entry) -> Model {
    let (color, exponent) = (entry.exported_color(Material::PLAIN), entry.exponent.unwrap_or(0.0));
    let squared = |roughness: Texture| roughness.curved(|roughness| roughness * roughness);
    let alpha = entry.roughness.clone().map_or(width_of(exponent).into(), squared);
    let paint = Pbr { color: color.clone(), roughness: Roughness::ggx(alpha), ..Pbr::default() };
    if entry.has_pbr_extension() {
        return Model::Pbr(Box::new(Pbr {
            metallic: entry.metallic.clone().unwrap_or(0.0.into()),
            clearcoat: entry.clearcoat.clamp(0.0, 1.0).into(),
            clearcoat_alpha: squared(entry.clearcoat_roughness.clamp(0.0, 1.0).into()),
            sheen: entry.sheen.clone().unwrap_or(0.0.into()),
            ..paint
        }));
    }
    let level = entry.specular_map.clone().map(Texture::peak);
    let level = level.unwrap_or(entry.specular.map_or(0.0, Rgb::max_element).into());
    if level.is_black() || exponent <= 0.0 || matches!(entry.illumination_model, Some(0 | 1)) {
        return Model::Diffuse { color };
    }
    Model::Pbr(Box::new(Pbr { specular: level.curved(|level| (2.0 * level).min(1.0)), ..paint }))
}
