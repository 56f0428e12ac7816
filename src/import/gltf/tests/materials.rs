//! Factors, alpha and glass.

use glam::{Vec2, Vec4};
use serde_json::{Value, json};

use super::writer::{File, PRIMITIVE, U8, U16};
use super::{at, mesh, pbr};
use crate::material::Relief;
use crate::math::{Rgb, srgb_decode};

#[test]
fn a_primitive_without_a_material_is_rough_white_metal() {
    let scene = File::triangle().set(&format!("{PRIMITIVE}/material"), Value::Null).scene();
    let (material, pbr) = (&scene.world.objects[0].material, pbr(&scene.world.objects[0].material));
    for texture in [&pbr.color, &pbr.metallic, &pbr.roughness.alpha, &pbr.specular, &material.opacity] {
        assert_eq!(texture.constant(), Some(Rgb::ONE));
    }
    assert!(material.culls_back && !material.emits() && pbr.ior == 1.5 && pbr.transmission.is_black());
}

#[test]
fn each_texture_has_its_channel_its_encoding_and_its_factor() {
    let map = json!({ "index": 0 });
    let material = File::triangle().texture(&[&[[51, 102, 153, 204]]], json!({})).material(json!({
        "pbrMetallicRoughness": {
            "baseColorFactor": [0.5, 1, 1, 0.25], "baseColorTexture": map,
            "metallicFactor": 0.5, "roughnessFactor": 0.25, "metallicRoughnessTexture": map,
        },
        "normalTexture": { "index": 0, "scale": 3 },
        "emissiveFactor": [1, 0.5, 0], "emissiveTexture": map,
        "alphaMode": "BLEND",
        "doubleSided": true,
        "extensions": {
            "KHR_materials_emissive_strength": { "emissiveStrength": 8 },
            "KHR_materials_transmission": { "transmissionFactor": 0.5, "transmissionTexture": map },
            "KHR_materials_specular": {
                "specularFactor": 0.5, "specularTexture": map,
                "specularColorFactor": [2, 1, 1], "specularColorTexture": map,
            },
        },
    }));
    let Some(Relief::Normals { map: normals, scale, .. }) = &material.relief else { panic!("{material:?}") };
    let (pbr, stored) = (pbr(&material), Rgb::new(0.2, 0.4, 0.6));
    let color = stored.map(srgb_decode);
    for (texture, expected) in [
        (&pbr.color, color * Rgb::new(0.5, 1.0, 1.0)),
        (&pbr.metallic, Rgb::splat(0.3)),
        (&pbr.roughness.alpha, Rgb::splat(0.1 * 0.1)),
        (&pbr.transmission, Rgb::splat(0.1)),
        (&pbr.specular, Rgb::splat(0.4)),
        (&pbr.specular_color, color * Rgb::new(2.0, 1.0, 1.0)),
        (&material.emission, color * Rgb::new(8.0, 4.0, 0.0)),
        (&material.opacity, Rgb::splat(0.2)),
        (normals, stored),
    ] {
        assert_eq!(at(texture, 0.5, 0.5), expected);
    }
    assert!(*scale == Vec2::splat(3.0) && material.emits_both_sides && !material.culls_back);
}

#[test]
fn vertex_colours_multiply_the_base_colour_and_alpha() {
    let written =
        json!({ "pbrMetallicRoughness": { "baseColorFactor": [0.5, 1, 1, 0.5] }, "alphaMode": "BLEND" });
    let seen = |file: &mut File| {
        let scene = file.set("/materials/0", written.clone()).scene();
        let (material, point) =
            (&scene.world.objects[0].material, mesh(&scene, 0).mesh.texture_point(0, Vec2::X));
        (pbr(material).color.at(&point).extend(material.opacity.at(&point).x), material.is_textured())
    };
    let mut file = File::triangle();
    assert_eq!(
        seen(file.attribute("COLOR_0", &[[0.5, 0.25, 1.0]; 3])),
        (Vec4::new(0.25, 0.25, 1.0, 0.5), true)
    );
    file.normalized("COLOR_0", U8, &[[255.0; 4], [255.0, 51.0, 0.0, 102.0], [255.0; 4]]);
    assert_eq!(seen(&mut file), (Vec4::new(0.5, 0.2, 0.0, 0.2), true));
    assert_eq!(
        seen(file.normalized("COLOR_0", U16, &[[65535.0; 4]; 3])),
        (Vec4::new(0.5, 1.0, 1.0, 0.5), false)
    );
}

#[test]
fn alpha_is_ignored_cut_or_blended() {
    for (mut written, expected) in [
        (json!({}), [1.0, 1.0, 1.0]),
        (json!({ "alphaMode": "MASK" }), [0.0, 0.0, 1.0]),
        (json!({ "alphaMode": "MASK", "alphaCutoff": 0.4 }), [0.0, 1.0, 1.0]),
        (json!({ "alphaMode": "BLEND" }), [0.2, 0.4, 0.6]),
    ] {
        written["pbrMetallicRoughness"] = json!({ "baseColorTexture": { "index": 0 } });
        let row = [51, 102, 153].map(|alpha| [9, 9, 9, alpha]);
        let material = File::triangle().texture(&[&row], json!({ "magFilter": 9728 })).material(written);
        assert_eq!([0.2, 0.5, 0.8].map(|u| at(&material.opacity, u, 0.5).x), expected);
    }
}

#[test]
fn glass_is_a_pane_until_it_has_a_thickness() {
    let glass = |transmission: f32, thickness: f32| {
        File::triangle().material(json!({
            "pbrMetallicRoughness": { "metallicFactor": 0, "roughnessFactor": 0 },
            "extensions": {
                "KHR_materials_ior": { "ior": 1.33 },
                "KHR_materials_transmission": { "transmissionFactor": transmission },
                "KHR_materials_volume": {
                    "thicknessFactor": thickness, "attenuationDistance": 0.5, "attenuationColor": [1, 0.5, 0],
                },
            },
        }))
    };
    let (pane, solid, opaque) = (glass(1.0, 0.0), glass(1.0, 0.01), glass(0.0, 0.01));
    assert!(pane.is_pane() && pane.culls_back && pane.absorption == Rgb::ZERO);
    assert!(solid.refracts() && !solid.culls_back && pbr(&solid).ior == 1.33);
    assert!((solid.absorption * -1.0).exp().abs_diff_eq(Rgb::new(1.0, 0.25, 0.0), 1e-7));
    assert!(opaque.culls_back && opaque.absorption == Rgb::ZERO);
}

#[test]
fn an_index_of_refraction_of_0_reflects_all_of_the_specular_colour() {
    let material = File::triangle().material(json!({ "extensions": { "KHR_materials_ior": { "ior": 0 } } }));
    assert!(
        pbr(&material).ior == 1.5 && pbr(&material).specular_color.mean().abs_diff_eq(Rgb::splat(25.0), 1e-5)
    );
}

#[test]
fn a_volume_emits_from_its_front_even_if_it_is_double_sided() {
    let emits_both_sides = |thickness: f32| {
        let extensions = json!({
            "KHR_materials_transmission": { "transmissionFactor": 1 },
            "KHR_materials_volume": { "thicknessFactor": thickness },
        });
        let written = json!({ "emissiveFactor": [1, 1, 1], "doubleSided": true, "extensions": extensions });
        File::triangle().material(written).emits_both_sides
    };
    assert_eq!([0.0, 1.0].map(emits_both_sides), [true, false]);
}

#[test]
fn diffuse_transmission_has_its_share_and_its_colour() {
    let sheet = json!({ "diffuseTransmissionFactor": 0.25, "diffuseTransmissionColorFactor": [1, 0.5, 0] });
    let written = json!({
        "pbrMetallicRoughness": { "metallicFactor": 0 },
        "extensions": { "KHR_materials_diffuse_transmission": sheet },
    });
    let scene = File::triangle().set("/materials/0", written).scene();
    let (material, pbr) = (&scene.world.objects[0].material, pbr(&scene.world.objects[0].material));
    assert_eq!((pbr.translucency.mean().x, pbr.translucent_color.mean()), (0.25, Rgb::new(1.0, 0.5, 0.0)));
    assert!(material.traits().translucent && !material.refracts());
}
