//! Radiance's materials and colours, from their numbers.

use glam::DVec3;

use super::syntax::exactly;
use crate::error::{Result, require};
use crate::material::{Distribution, Material, Model, Roughness, head_on};
use crate::math::{Rgb, require_light};

/// In lumens for each of Radiance's watts.
pub(super) const EFFICACY: f64 = 179.0;

/// From this specularity up, a smooth surface reflects more at grazing angles.
const MIN_POLISHED: f64 = 0.018;

const USUAL_IOR: f64 = 1.52;

/// A colour with the luminance that Radiance gives it: 0.265 R + 0.670 G + 0.065 B. Each channel is a weighted mean, so
/// greys stay as they are and reflectances stay in range.
pub(super) fn color(DVec3 { x: red, y: green, z: blue }: DVec3) -> DVec3 {
    let (of_red, of_green) = ((0.265 - 0.2126) / 0.7152, (0.0722 - 0.065) / 0.0722);
    DVec3::new(red, green + of_red * (red - green), blue + of_green * (green - blue))
}

/// In cd/m², from the first three of an emitter's numbers.
pub(super) fn radiance(kind: &str, reals: &[f64]) -> Result<Rgb> {
    match kind {
        "glow" => drop(exactly::<4>(reals, kind)?),
        "spotlight" => drop(exactly::<7>(reals, kind)?),
        _ => drop(exactly::<3>(reals, kind)?),
    }
    let written = DVec3::from_slice(reals);
    require_light(written.as_vec3a(), "a radiance")?;
    Ok((color(written) * EFFICACY).as_vec3a())
}

/// The material of this `kind`, if it is one that its numbers alone describe. What is approximated goes to `warn`.
pub(in crate::import) fn convert(
    kind: &str,
    reals: &[f64],
    warn: &mut dyn FnMut(&str),
) -> Result<Option<Material>> {
    let mut shares = |values: &[f64]| -> Vec<f64> {
        if values.iter().any(|value| !(0.0..=1.0).contains(value)) {
            warn("has a value outside 0 to 1, which is clamped");
        }
        values.iter().map(|value| value.clamp(0.0, 1.0)).collect()
    };
    let material = match kind {
        "plastic" | "metal" => {
            sheet(&[&shares(&exactly::<5>(reals, kind)?)[..], &[0.0; 2]].concat(), kind == "metal")
        }
        "trans" => sheet(&shares(&exactly::<7>(reals, kind)?), false),
        "plastic2" | "metal2" | "trans2" => {
            let mut values = match kind {
                "trans2" => shares(&exactly::<8>(reals, kind)?),
                _ => [&shares(&exactly::<6>(reals, kind)?)[..], &[0.0; 2]].concat(),
            };
            values[4] = (values[4] * values.remove(5)).sqrt();
            warn("is given the same roughness in every direction");
            sheet(&values, kind == "metal2")
        }
        "mirror" => {
            let front = Material::mirror(
                color(DVec3::from_slice(&shares(&exactly::<3>(reals, kind)?))).as_vec3().into(),
            );
            Model::Sided(Box::new([front, Material::diffuse([0.0; 3])])).into()
        }
        "glass" => {
            let [red, green, blue, ior] = match *reals {
                [red, green, blue] => [red, green, blue, USUAL_IOR],
                _ => exactly(reals, kind)?,
            };
            require(red.min(green).min(blue) >= 0.0, "a transmissivity must not be negative")?;
            pane(color(DVec3::new(red, green, blue)).as_vec3a(), ior as f32)
        }
        "dielectric" => {
            let [red, green, blue, ior, _] = exactly(reals, kind)?;
            let kept = color(DVec3::from_slice(&shares(&[red, green, blue])));
            if kept != DVec3::ONE {
                warn("absorbs as if its colour were that of one metre");
            }
            Material {
                absorption: kept.map(|kept| kept.max(1e-30).ln().abs()).as_vec3a(),
                ..Material::glass(ior as f32)
            }
        }
        "glow" if reals.get(3).is_some_and(|&reach| reach < 0.0) => {
            warn("glows with a negative radius, and so lights nothing; it is black");
            Material::diffuse([0.0; 3])
        }
        "light" | "glow" | "illum" => Material::diffuse([0.0; 3]).emitting(radiance(kind, reals)?.into()),
        _ => return Ok(None),
    };
    material.validate().map(|()| Some(material))
}

/// What a picture shows for a `kind` that is not supported, and a word for it.
pub(in crate::import) fn stand_in(kind: &str) -> (Material, &'static str) {
    match kind {
        "BSDF" | "aBSDF" | "BRTDfunc" | "interface" | "prism1" | "prism2" => {
            (Material::pane(Rgb::splat(0.7), USUAL_IOR as f32), "glazing")
        }
        _ => (Material::diffuse([0.5; 3]), "grey"),
    }
}

/// Glass that is to pass more than its faces leave is written with a transmissivity above 1. It gets faces that reflect
/// less instead, and passes as much head on.
fn pane(transmissivity: Rgb, ior: f32) -> Material {
    let most = transmissivity.max_element();
    if most <= 1.0 {
        return Material::pane(transmissivity, ior);
    }
    let (once, held) = (head_on(ior), most.min(2.0));
    let passed = ((1.0 - once).powi(2) * held / (1.0 - (once * held).powi(2))).clamp(0.1, 1.0);
    // A clear pane of index n passes 2n / (n² + 1).
    Material::pane(transmissivity / most, (1.0 + (1.0 - passed * passed).sqrt()) / passed)
}

/// From the seven numbers of `trans`, of which plastic and metal have the first five.
fn sheet(values: &[f64], is_metal: bool) -> Material {
    let (tint, [specularity, roughness, transmitted, straight]) =
        (color(DVec3::from_slice(values)), [3, 4, 5, 6].map(|index| values[index]));
    if specularity == 0.0 && transmitted == 0.0 {
        return Material::diffuse(tint.as_vec3().into());
    }
    let (is_smooth, entering) = (roughness <= 1e-3, tint * (1.0 - specularity));
    let clear = entering * transmitted * straight;
    if is_smooth && clear.min_element() > 1.0 - 1e-6 {
        return Material { opacity: 0.0.into(), ..Material::plain() };
    }
    // The lobes share the rays that do not go straight on.
    let lobes = [
        entering * (1.0 - transmitted),
        entering * transmitted * (1.0 - straight),
        if is_metal { tint } else { DVec3::ONE } * specularity,
    ];
    let solid = (1.0 - clear.max_element()).max(lobes.iter().sum::<DVec3>().max_element()).max(1e-9);
    let [color, transmittance, specular] = lobes.map(|lobe| (lobe / solid).as_vec3a().into());
    // Ward's Gaussian lobe is nearly that of Beckmann's facets.
    let facets =
        |alpha: f64| Roughness { distribution: Distribution::Beckmann, ..Roughness::ggx(alpha as f32) };
    let polished = is_smooth && specularity >= MIN_POLISHED;
    let reflecting = facets(if is_smooth { 0.0 } else { roughness });
    let sheet =
        Material::from(Model::Sheet { color, transmittance, specular, roughness: reflecting, polished });
    if clear == DVec3::ZERO {
        return sheet;
    }
    if is_smooth {
        return sheet.see_through(clear.as_vec3a().into());
    }
    // A facet of a thin sheet turns light by twice its slope.
    let frosted = Model::Glass {
        reflectance: 0.0.into(),
        transmittance: (clear / clear.max_element()).as_vec3a().into(),
        ior: 1.0,
        roughness: facets(roughness / 2.0),
        thin: true,
        absorbs: false,
    };
    Material::blend(sheet, frosted.into(), (clear.max_element() as f32).into())
}
