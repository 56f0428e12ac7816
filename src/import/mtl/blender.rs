//! Undoes what Blender's exporters do to a material. From 2.80 on that is a Principled BSDF, which becomes what the
//! same scene's glTF file gives.

use super::entry::{Entry, width_of};
use crate::material::{Material, Model, Pbr, Roughness};
use crate::math::{Rgb, luminance};
use crate::texture::Texture;

const FIRST_PRINCIPLED: u32 = 280;

pub(super) fn material(entry: &Entry, release: Option<u32>, warnings: &mut Vec<String>) -> Material {
    // The last release whose library names none is 3.1. Those before 2.80 wrote an index of 1 for all but glass.
    let release = release.unwrap_or(if entry.ior.is_none_or(|ior| ior == 1.0) { 279 } else { 293 });
    let pbr = if release < FIRST_PRINCIPLED { internal(entry) } else { principled(entry, release, warnings) };
    let opacity = if pbr.transmission.is_black() || release >= FIRST_PRINCIPLED {
        entry.exported_opacity()
    } else {
        1.0.into()
    };
    Material { opacity, emits_both_sides: true, ..Model::Pbr(Box::new(pbr)).into() }
}

/// `Ks` is the level of the highlight, and 0.5 is that of paint: 4% head on.
fn with_highlight(entry: &Entry) -> Pbr {
    let level = entry.specular_map.clone().map(Texture::peak);
    let level = level.unwrap_or(entry.specular.map_or(0.5, Rgb::max_element).min(1.0).into());
    Pbr {
        color: entry.exported_color(0.8),
        specular: level.clone().curved(|level| (2.0 * level).min(1.0)),
        specular_color: level.curved(|level| (2.0 * level).max(1.0)),
        ..Pbr::default()
    }
}

fn principled(entry: &Entry, release: u32, warnings: &mut Vec<String>) -> Pbr {
    // `Ns` is 1000 (1 − roughness)², and before 3.0 it was 900 times that square.
    let smoothest = if release < 300 { 900.0 } else { 1000.0 };
    let of_exponent =
        entry.exponent.map_or(0.5, |exponent| 1.0 - (exponent / smoothest).clamp(0.0, 1.0).sqrt());
    let roughness = entry.roughness.clone().or(entry.exponent_map.clone()).unwrap_or(of_exponent.into());
    // `Ka` is 1 unless the material is partly metal.
    let is_metal = matches!(entry.illumination_model, Some(3 | 6));
    let of_ambient = if is_metal { entry.ambient.map_or(1.0, |share| share.x.min(1.0)) } else { 0.0 };
    let metallic = entry.metallic.clone().or(entry.reflection_map.clone()).unwrap_or(of_ambient.into());

    let mut transmission = entry.filter.map_or(0.0, |share| share.x.min(1.0));
    if is_lost_glass(entry, of_exponent) {
        warnings.push(format!(
            "`{}` is taken for glass by its name: Blender writes transmission only with PBR Extensions ticked",
            entry.name
        ));
        transmission = 1.0;
    }
    // Before 4.0 the index had no say in an opaque highlight. A material without nodes is written with 1.
    let ior = entry.ior.filter(|&ior| ior > 1.0 && (release >= 400 || transmission > 0.0));
    let squared = |roughness: Texture| roughness.curved(|roughness| roughness * roughness);
    Pbr {
        metallic,
        roughness: Roughness::ggx(squared(roughness)),
        ior: ior.map_or(1.5, |ior| ior.min(10.0)),
        transmission: transmission.into(),
        // A coat was a quarter as strong before 4.0, and files keep that scale.
        clearcoat: (entry.clearcoat / 4.0).clamp(0.0, 1.0).into(),
        clearcoat_alpha: squared(entry.clearcoat_roughness.clamp(0.0, 1.0).into()),
        sheen: entry.sheen.clone().unwrap_or(0.0.into()),
        ..with_highlight(entry)
    }
}

/// The default export leaves a window as polished white paint.
fn is_lost_glass(entry: &Entry, roughness: f32) -> bool {
    let is_named_so = entry
        .name
        .split(|letter: char| !letter.is_alphabetic())
        .any(|word| word.eq_ignore_ascii_case("glass"));
    is_named_so
        && !entry.has_pbr_extension()
        && entry.filter.is_none()
        && entry.illumination_model == Some(2)
        && entry.color_map.is_none()
        && entry.diffuse.is_some_and(|color| luminance(color) > 0.3)
        && roughness < 0.15
}

/// A material of the renderer that Blender had up to 2.79.
fn internal(entry: &Entry) -> Pbr {
    // `Ns` runs to 1000 where the hardness of its highlight ran from 1 to 511.
    let hardness = 1.0 + 0.51 * entry.exponent.unwrap_or(96.0);
    let paint = Pbr { roughness: Roughness::ggx(width_of(hardness)), ..with_highlight(entry) };
    match entry.illumination_model {
        // Shadeless, and without a highlight.
        Some(0 | 1) => Pbr { specular: 0.0.into(), ..paint },
        // `Ka` is what a mirror reflects.
        Some(3 | 5) => {
            let mirrored = entry.ambient.map_or(0.0, Rgb::max_element).min(1.0);
            let color = Texture::mix(
                paint.color.clone(),
                entry.ambient.unwrap_or_default().min(Rgb::ONE) / mirrored.max(1e-6),
                mirrored,
            );
            Pbr { color, metallic: mirrored.into(), roughness: Roughness::smooth(), ..paint }
        }
        // Ray-traced transparency, whose colour did not dim what lay behind it.
        Some(6 | 7 | 9) if entry.opacity() < 1.0 && entry.opacity_map.is_none() => {
            let hue = entry.diffuse.filter(|color| color.max_element() > 0.0).unwrap_or(Rgb::ONE);
            let color = Rgb::ONE.lerp(hue / hue.max_element(), entry.opacity()).into();
            Pbr {
                color,
                transmission: (1.0 - entry.opacity()).into(),
                roughness: Roughness::smooth(),
                ..Pbr::default()
            }
        }
        _ => paint,
    }
}
