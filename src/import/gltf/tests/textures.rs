//! Samplers, coordinates and normal maps.

use std::f64::consts::FRAC_PI_2;

use glam::Vec3;
use serde_json::json;

use super::writer::{File, U8};
use super::{QUARTERS, assert_warns_once, at, down_onto, pbr, warnings};
use crate::Scene;
use crate::geometry::TexturePoint;
use crate::import::tests::assert_refused;
use crate::material::Relief;
use crate::math::Rgb;

fn texture_point(scene: &Scene, x: f64, y: f64) -> TexturePoint {
    let hit = scene.world.trace(&down_onto(scene, x, y)).unwrap();
    hit.object.geometry.texture_point(&hit.point)
}

#[test]
fn samplers_wrap_each_axis_and_may_not_interpolate() {
    let color = |sampler, u, v| {
        let written = json!({ "emissiveFactor": [1, 1, 1], "emissiveTexture": { "index": 0 } });
        at(&File::triangle().texture(&QUARTERS, sampler).material(written).emission, u, v)
    };
    for (mode, first, second) in [(10497, Rgb::X, Rgb::Y), (33648, Rgb::Y, Rgb::X), (33071, Rgb::Y, Rgb::Y)] {
        assert_eq!([1.25, 1.75].map(|u| color(json!({ "wrapS": mode }), u, 1.25)), [first, second]);
    }
    assert_eq!(color(json!({ "wrapT": 33071 }), 1.25, 1.25), Rgb::Z);
    assert_eq!(color(json!({ "magFilter": 9729 }), 0.375, 0.25), Rgb::new(0.75, 0.25, 0.0));
    assert_eq!(color(json!({ "magFilter": 9728 }), 0.375, 0.25), Rgb::X);
}

#[test]
fn textures_stand_upright_on_the_set_of_coordinates_that_they_name() {
    let mut file = File::triangle();
    file.texture(&QUARTERS, json!({ "magFilter": 9728 }))
        .set("/materials/0/emissiveFactor", json!([1, 1, 1]));
    file.attribute("TEXCOORD_1", &[[0.75, 0.25]; 3]).normalized("TEXCOORD_2", U8, &[[200.0, 200.0]; 3]);
    for (sets, expected) in
        [([0, 1], [Rgb::X, Rgb::Y]), ([1, 0], [Rgb::Y, Rgb::X]), ([2, 1], [Rgb::ONE, Rgb::Y])]
    {
        file.set(
            "/materials/0/pbrMetallicRoughness/baseColorTexture",
            json!({ "index": 0, "texCoord": sets[0] }),
        );
        let scene =
            file.set("/materials/0/emissiveTexture", json!({ "index": 0, "texCoord": sets[1] })).scene();
        let (material, top) = (&scene.world.objects[0].material, texture_point(&scene, 0.1, 0.8));
        assert_eq!([pbr(material).color.at(&top), material.emission.at(&top)], expected);
    }
    assert_warns_once(
        &file.set("/materials/0/emissiveTexture/texCoord", json!(3)).scene(),
        "lacks the TEXCOORD_3",
    );
    file.set("/materials/0/normalTexture", json!({ "index": 0 }));
    assert_warns_once(&file.scene(), "over two sets");
}

#[test]
fn a_required_texture_transform_loads_and_an_unknown_extension_names_a_remedy() {
    let row = |y: u8| [0, 1, 2, 3].map(|x| [x * 85, y * 85, 0, 255]);
    let transform =
        json!({ "offset": [0.25, 1], "rotation": FRAC_PI_2, "scale": [0.5, 0.25], "texCoord": 1 });
    let mut file = File::triangle();
    file.texture(&[&row(0), &row(1), &row(2), &row(3)], json!({ "magFilter": 9728 }))
        .attribute("TEXCOORD_1", &[[0.75, 1.5]; 3])
        .set(
            "/materials/0/normalTexture",
            json!({ "index": 0, "extensions": { "KHR_texture_transform": transform } }),
        )
        .set("/extensionsRequired", json!(["KHR_texture_transform"]));
    let scene = file.scene();
    let Some(Relief::Normals { map, .. }) = &scene.world.objects[0].material.relief else { panic!("no map") };
    // Scaled to (3/8, 3/8), turned to (3/8, −3/8) and moved to (5/8, 5/8): the third texel each way.
    assert_eq!(map.at(&texture_point(&scene, 0.2, 0.2)), Rgb::new(170.0, 170.0, 0.0) / 255.0);
    assert!(warnings(&scene).is_empty());

    let saying = "requires ACME_holograms, which is not supported: export the file again without it";
    assert_refused(file.set("/extensionsRequired", json!(["ACME_holograms"])).load(), None, saying);
}

#[test]
fn a_normal_map_leans_right_and_up_with_or_without_tangents() {
    // The light that a matt surface reflects is in proportion to the cosine at its tilted normal.
    let lean = |file: &File| {
        let scene = file.scene();
        let hit = scene.world.trace(&down_onto(&scene, 0.2, 0.2)).unwrap();
        let bsdf = hit.bsdf(Vec3::NEG_Z);
        let reflected = |side: Vec3| bsdf.intake((side + Vec3::Z).normalize());
        [Vec3::X, Vec3::Y].map(|side| reflected(side) > 1.1 * reflected(-side))
    };
    let mut file = File::triangle();
    file.texture(&[&[[170, 170, 240, 255]]], json!({})).set("/materials/0/normalTexture/index", json!(0));
    file.set("/materials/0/pbrMetallicRoughness/metallicFactor", json!(0));
    assert_eq!(lean(&file), [true, true]);
    assert_eq!(
        lean(file.attribute("TANGENT", &[[-1.0, 0.0, 0.0, 1.0]; 3])),
        [true, true],
        "it has no normals"
    );
    assert_eq!(lean(file.attribute("NORMAL", &[[0.0, 0.0, 1.0]; 3])), [false, false]);
    assert_eq!(lean(file.attribute("TANGENT", &[[1.0, 0.0, 0.0, 1.0]; 3])), [true, true]);
    assert_eq!(lean(file.attribute("TANGENT", &[[1.0, 0.0, 0.0, -1.0]; 3])), [true, false]);
}
