//! A material as the MTL specification reads it, for files that name no exporter.

use super::entry::{Entry, width_of};
use crate::material::{Material, Model, Roughness};
use crate::math::Rgb;
use crate::texture::Texture;

pub(super) fn material(entry: &Entry, warnings: &mut Vec<String>) -> Material {
    if matches!(entry.illumination_model, Some(6 | 7)) {
        return glass(entry, warnings);
    }
    let (name, is_mirror) = (&entry.name, entry.is_mirror());
    let diffuse = match (entry.diffuse, &entry.color_map) {
        (Some(black), Some(_)) if black == Rgb::ZERO => {
            warnings.push(format!("Kd of `{name}` is 0, which would hide its texture, so 1 is used"));
            Rgb::ONE
        }
        (Some(diffuse), _) => diffuse,
        (None, Some(_)) => Rgb::ONE,
        _ if entry.specular.is_none() && entry.emission == Rgb::ZERO && !is_mirror => {
            Rgb::splat(Material::PLAIN)
        }
        _ => Rgb::ZERO,
    };
    let exponent = entry.exponent.unwrap_or(0.0);
    let specular = match entry.illumination_model {
        _ if is_mirror => entry.specular.unwrap_or((1.0 - diffuse).max(Rgb::ZERO)),
        Some(0 | 1) => Rgb::ZERO,
        _ => entry.specular.filter(|_| exponent > 0.0).unwrap_or(Rgb::ZERO),
    };
    let total = (diffuse + specular).max_element();
    if total > 1.0 + 1e-6 {
        warnings.push(format!("Kd + Ks of `{name}` is {total:.3}, so it is scaled down to 1"));
    }
    let mapped = |color: Rgb, map: Option<Texture>| map.unwrap_or(1.0.into()).times(color / total.max(1.0));
    let color = mapped(diffuse, entry.color_map.clone().map(Texture::from));
    let roughness = Roughness::ggx(if is_mirror { 0.0 } else { width_of(exponent) });
    let model = match mapped(specular, entry.specular_map.clone()) {
        specular if specular.is_black() => Model::Diffuse { color },
        specular => Model::Glossy { color, specular, roughness, ior: None },
    };
    let opacity = match (entry.mapped_opacity(), entry.opacity()) {
        // Nobody maps a cut-out in order to hide it.
        (Some(map), 0.0) => map,
        (map, opacity) => map.unwrap_or(1.0.into()).times(opacity),
    };
    Material { opacity, ..model.into() }
}

fn glass(entry: &Entry, warnings: &mut Vec<String>) -> Material {
    let mut ior = entry.ior.unwrap_or(1.5);
    if !(0.1..=10.0).contains(&ior) {
        warnings.push(format!("Ni of `{}` is {ior}, so 1.5 is used", entry.name));
        ior = 1.5;
    }
    // Files disagree on whether Tf is what passes or what is stopped, so only its hue counts.
    let filter = entry.filter.filter(|filter| filter.max_element() > 0.0).unwrap_or(Rgb::ONE);
    Material::tinted_glass(ior, filter / filter.max_element())
}
