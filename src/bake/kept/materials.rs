//! Converts any material to the nearest one of glTF.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use glam::{Vec2, Vec4};
use serde_json::{Value, json};

use super::textures::{self, Role, Sampling, UvBounds};
use crate::bake::document::Document;
use crate::error::Result;
use crate::geometry::TexturePoint;
use crate::material::{Material, Model, Pbr, Relief, Roughness, head_on};
use crate::math::Rgb;
use crate::texture::Texture;
use crate::world::Object;

/// The back of solid glass is where light leaves it.
pub(super) fn is_double_sided(material: &Material) -> bool {
    !material.culls_back && !material.refracts()
}

pub(super) fn takes_vertex_colors(material: &Material) -> bool {
    let (color, white) = (as_pbr(material).color, TexturePoint::at(Vec2::splat(0.5)));
    color.at(&white) != color.at(&TexturePoint { color: Vec4::ZERO, ..white })
}

/// Of a blend, the greater part. Of two sides, the front.
fn as_pbr(material: &Material) -> Pbr {
    let plain = Pbr::default();
    // A highlight with no base is a metal's. Otherwise it is a coat that reflects as much head on.
    let coated = |color: &Texture, specular: &Texture, roughness: Roughness| match color.is_black() {
        true if !specular.is_black() => {
            Pbr { color: specular.clone(), metallic: 1.0.into(), roughness, ..Pbr::default() }
        }
        _ => {
            let (amount, specular_color) = (f32::from(!specular.is_black()), specular.mean() / head_on(1.5));
            Pbr {
                color: color.clone(),
                specular: amount.into(),
                specular_color: specular_color.into(),
                roughness,
                ..Pbr::default()
            }
        }
    };
    match material.model() {
        Model::Pbr(pbr) => (**pbr).clone(),
        Model::Diffuse { color } => coated(color, &0.0.into(), Roughness::ggx(1.0)),
        Model::Glossy { color, specular, roughness, ior: None }
        | Model::Substrate { color, specular, roughness } => coated(color, specular, roughness.clone()),
        Model::Glossy { color, specular, roughness, ior: Some(ior) }
        | Model::Plastic { color, specular, ior, roughness, .. } => Pbr {
            color: color.clone(),
            specular: specular.clone(),
            ior: *ior,
            roughness: roughness.clone(),
            ..plain
        },
        // The width of the microfacets whose highlight is as sharp (Walter and others, 2007).
        Model::Phong { color, specular, exponent } => {
            coated(color, specular, Roughness::ggx((2.0 / (4.0 * exponent + 2.0)).sqrt()))
        }
        Model::Metal { tint, eta, k, roughness } => {
            let head_on = ((eta - 1.0) * (eta - 1.0) + k * k) / ((eta + 1.0) * (eta + 1.0) + k * k);
            Pbr {
                color: tint.clone().times(head_on),
                metallic: 1.0.into(),
                roughness: roughness.clone(),
                ..plain
            }
        }
        Model::Glass { transmittance, ior, roughness, thin, .. } => {
            let (color, roughness) = (transmittance.clone(), roughness.clone());
            Pbr { color, transmission: 1.0.into(), ior: *ior, roughness, thin: *thin, ..plain }
        }
        Model::Sheet { color, transmittance, specular, roughness, .. } => {
            let share = transmittance.mean().max_element().min(0.99);
            let translucent_color = (transmittance.mean() / share.max(1e-6)).into();
            let base = coated(&color.clone().times((1.0 - share).recip()), specular, roughness.clone());
            Pbr { translucency: share.into(), translucent_color, ..base }
        }
        Model::Principled(own) => Pbr {
            color: own.color.clone(),
            metallic: own.metallic.clone(),
            roughness: Roughness::ggx(own.roughness.clone().times(own.roughness.clone())),
            ior: own.ior,
            transmission: own.transmission.clone(),
            thin: own.transmission.is_black(),
            ..plain
        },
        Model::Blend { parts, amount } => as_pbr(&parts[usize::from(amount.mean().x > 0.5)]),
        Model::Sided(sides) => as_pbr(&sides[0]),
    }
}

/// The same for objects whose materials are copies of one.
type Identity = (Option<String>, usize, [[u32; 3]; 2], bool);

fn identity(Object { material, material_name, .. }: &Object) -> Identity {
    let means = [&material.emission, &material.opacity].map(|own| own.mean().to_array().map(f32::to_bits));
    (material_name.clone(), Arc::as_ptr(&material.finish).addr(), means, material.culls_back)
}

#[derive(Default)]
pub(super) struct Converter {
    bounds: HashMap<Identity, UvBounds>,
    converted: HashMap<Identity, usize>,
    /// By their JSON, since some files make a material anew for each use.
    written: HashMap<String, usize>,
}

impl Converter {
    /// To be called for all objects first. The textures of its material must reach these coordinates.
    pub fn cover(&mut self, object: &Object, uvs: impl Iterator<Item = Vec2>) {
        let bounds = self.bounds.entry(identity(object)).or_insert([Vec2::INFINITY, Vec2::NEG_INFINITY]);
        uvs.filter(|uv| uv.is_finite()).for_each(|uv| *bounds = [bounds[0].min(uv), bounds[1].max(uv)]);
    }

    /// The index of the material of `object`.
    pub fn material(
        &mut self,
        document: &mut Document,
        object: &Object,
        warnings: &mut BTreeSet<String>,
    ) -> Result<usize> {
        let identity = identity(object);
        if let Some(&known) = self.converted.get(&identity) {
            return Ok(known);
        }
        let bounds = self.bounds.get(&identity).copied().filter(|[low, high]| low.cmple(*high).all());
        let sampling = Sampling { bounds: bounds.unwrap_or([Vec2::ZERO, Vec2::ONE]) };
        let mut material = converted(document, &object.material, sampling)?;
        object.material_name.iter().for_each(|name| material["name"] = json!(name));
        warnings.extend(losses(&object.material).map(|loss| format!("glTF has no {loss}")));
        let index =
            *self.written.entry(material.to_string()).or_insert_with(|| document.push("materials", material));
        self.converted.insert(identity, index);
        Ok(index)
    }
}

fn losses(material: &Material) -> impl Iterator<Item = &'static str> {
    let losses = [
        (material.frequency().y > 0.0, "textures that fill space, so each is drawn as its mean"),
        (matches!(material.relief, Some(Relief::Bump(_))), "bump maps, so they are left out"),
        (
            matches!(material.model(), Model::Blend { .. } | Model::Sided(_)),
            "blends or materials with two different sides, so the greater part or the front is used",
        ),
    ];
    losses.into_iter().filter_map(|(is_lost, loss)| is_lost.then_some(loss))
}

fn converted(document: &mut Document, material: &Material, sampling: Sampling) -> Result<Value> {
    let (pbr, opacity) = (as_pbr(material), &material.opacity);
    let mut written = json!({ "pbrMetallicRoughness": {} });
    let (factor, texture) =
        sampling.add(document, Role::Color, &[&pbr.color, opacity], |own| own[0].extend(own[1].x))?;
    let core = &mut written["pbrMetallicRoughness"];
    core["baseColorFactor"] = json!(factor.to_array());
    texture.into_iter().for_each(|texture| core["baseColorTexture"] = texture);
    let (factor, texture) =
        sampling.add(document, Role::Numbers, &[&pbr.roughness.alpha, &pbr.metallic], |own| {
            Vec4::new(1.0, own[0].x.max(0.0).sqrt(), own[1].x, 1.0)
        })?;
    (core["roughnessFactor"], core["metallicFactor"]) = (factor.y.into(), factor.z.into());
    texture.into_iter().for_each(|texture| core["metallicRoughnessTexture"] = texture);

    if let Some(Relief::Normals { map, scale, .. }) = &material.relief
        && let (_, Some(mut texture)) =
            sampling.add(document, Role::Numbers, &[map], |own| own[0].extend(1.0))?
    {
        texture["scale"] = scale.x.into();
        written["normalTexture"] = texture;
    }
    let strength = material.emission.greatest().max_element().max(1.0);
    if material.emits() {
        let (factor, texture) = sampling
            .add(document, Role::Color, &[&material.emission], |own| (own[0] / strength).extend(1.0))?;
        written["emissiveFactor"] = json!(factor.truncate().to_array());
        texture.into_iter().for_each(|texture| written["emissiveTexture"] = texture);
    }
    if opacity.least().x < 1.0 {
        let is_cut_out = opacity.uses_uv() && opacity.least().x < 0.5 && material.filter.constant().is_some();
        written["alphaMode"] = if is_cut_out { "MASK" } else { "BLEND" }.into();
    }
    if is_double_sided(material) {
        written["doubleSided"] = true.into();
    }
    for (name, extension) in extensions(material, &pbr, strength) {
        let name = format!("KHR_materials_{name}");
        document.declare(&name);
        written["extensions"][name] = extension;
    }
    Ok(written)
}

/// Those that differ from their defaults, each with the means of its textures.
fn extensions(material: &Material, pbr: &Pbr, strength: f32) -> impl Iterator<Item = (&'static str, Value)> {
    let color = |texture: &Texture| textures::typical(texture).clamp(Rgb::ZERO, Rgb::ONE).to_array();
    let (amount, roughness) =
        (|texture: &Texture| color(texture)[0], |alpha: &Texture| color(alpha)[0].sqrt());
    let tint = textures::typical(&pbr.specular_color).max(Rgb::ZERO);
    let mut volume = json!({ "thicknessFactor": 1 });
    if material.absorption != Rgb::ZERO {
        let distance = material.absorption.max_element().recip();
        (volume["attenuationDistance"], volume["attenuationColor"]) =
            (distance.into(), json!((-material.absorption * distance).exp().to_array()));
    }
    let all = [
        ("emissive_strength", strength > 1.0, json!({ "emissiveStrength": strength })),
        ("ior", pbr.ior != 1.5, json!({ "ior": pbr.ior.max(1.0) })),
        (
            "specular",
            amount(&pbr.specular) < 1.0 || tint != Rgb::ONE,
            json!({ "specularFactor": amount(&pbr.specular), "specularColorFactor": tint.to_array() }),
        ),
        (
            "transmission",
            !pbr.transmission.is_black(),
            json!({ "transmissionFactor": amount(&pbr.transmission) }),
        ),
        ("volume", !pbr.transmission.is_black() && !pbr.thin, volume),
        (
            "diffuse_transmission",
            !pbr.translucency.is_black(),
            json!({
                "diffuseTransmissionFactor": amount(&pbr.translucency),
                "diffuseTransmissionColorFactor": color(&pbr.translucent_color),
            }),
        ),
        (
            "clearcoat",
            !pbr.clearcoat.is_black(),
            json!({ "clearcoatFactor": amount(&pbr.clearcoat), "clearcoatRoughnessFactor": roughness(&pbr.clearcoat_alpha) }),
        ),
        (
            "sheen",
            !pbr.sheen.is_black(),
            json!({ "sheenColorFactor": color(&pbr.sheen), "sheenRoughnessFactor": roughness(&pbr.sheen_alpha) }),
        ),
    ];
    all.into_iter().filter_map(|(name, is_used, extension)| is_used.then_some((name, extension)))
}
