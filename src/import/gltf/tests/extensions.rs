//! The extensions that people's files need, and the values that other programs take.

use serde_json::{Value, json};

use super::writer::{File, data_uri};
use super::{FACING_DOWN, assert_warns_once, at, lux, pbr, warnings};
use crate::import::tests::triangles;
use crate::math::Rgb;
use crate::{Method, Scene, Solution};

/// Head on, under a white sky. Over 12,288 samples the standard error is under 0.004.
fn reflectance(material: Value) -> Rgb {
    let mut file = File::triangle();
    let camera = json!({ "type": "orthographic", "orthographic": { "xmag": 0.1, "ymag": 0.1, "znear": 0, "zfar": 9 } });
    file.set("/materials/0", material).set("/cameras", json!([camera]));
    let scene = file.root(json!({ "camera": 0, "translation": [0.25, 0.25, 1] })).scene();
    let settings = crate::Settings { budget: crate::Budget::Samples(64), ..super::settings(Method::Path) };
    let picture = Solution::for_camera(&scene, &settings, &()).unwrap().render(&()).unwrap();
    picture.pixels().iter().map(|&pixel| Rgb::from(pixel)).sum::<Rgb>() / picture.pixels().len() as f32
}

#[track_caller]
fn assert_reflects(material: Value, truth: [f32; 3]) {
    let found = reflectance(material);
    assert!(found.abs_diff_eq(truth.into(), 0.012), "{found}");
}

#[test]
fn specular_glossiness_keeps_its_two_colours() {
    let of = |diffuse: [f32; 4], specular: [f32; 3]| {
        let own = json!({ "diffuseFactor": diffuse, "specularFactor": specular, "glossinessFactor": 0.9 });
        json!({ "extensions": { "KHR_materials_pbrSpecularGlossiness": own } })
    };
    assert_reflects(of([0.7, 0.1, 0.0, 1.0], [0.0; 3]), [0.7, 0.1, 0.0]);
    assert_reflects(of([0.0, 0.0, 0.0, 1.0], [0.9, 0.6, 0.2]), [0.9, 0.6, 0.2]);
    let mut file = File::triangle();
    file.set("/extensionsRequired", json!(["KHR_materials_pbrSpecularGlossiness"]));
    assert!(warnings(&file.set("/materials/0", of([1.0; 4], [0.0; 3])).scene()).is_empty());
}

#[test]
fn an_index_of_1000_leaves_the_highlight_to_its_colour() {
    let extensions = json!({ "KHR_materials_ior": { "ior": 1000 }, "KHR_materials_specular": { "specularColorFactor": [0.7, 0.5, 0.3] } });
    let black = json!({ "baseColorFactor": [0, 0, 0, 1], "metallicFactor": 0, "roughnessFactor": 0 });
    assert_reflects(
        json!({ "pbrMetallicRoughness": black, "extensions": extensions }),
        [0.7, 0.5, 0.3].map(|share| share * 0.996),
    );
}

#[test]
fn a_clearcoat_and_a_sheen_lie_over_the_base() {
    let over_black = |name: &str, own: Value| {
        let black = json!({ "baseColorFactor": [0, 0, 0, 1], "metallicFactor": 0 });
        json!({ "pbrMetallicRoughness": black, "extensions": { name: own, "KHR_materials_specular": { "specularFactor": 0 } } })
    };
    assert_reflects(over_black("KHR_materials_clearcoat", json!({ "clearcoatFactor": 1 })), [0.04; 3]);
    let sheen = reflectance(over_black(
        "KHR_materials_sheen",
        json!({ "sheenColorFactor": [0, 0, 1], "sheenRoughnessFactor": 0.8 }),
    ));
    assert!(sheen.x == 0.0 && sheen.z > 0.02, "{sheen}");
}

fn with_image(extension: &str, bytes: &[u8]) -> Scene {
    let mut file = File::triangle();
    file.set("/images", json!([{ "uri": data_uri(bytes) }])).set("/extensionsRequired", json!([extension]));
    file.set("/textures", json!([{ "extensions": { extension: { "source": 0 } } }]));
    file.set("/materials/0/pbrMetallicRoughness/baseColorTexture/index", json!(0)).scene()
}

#[test]
fn a_webp_texture_is_read_and_one_that_cannot_be_is_a_warning() {
    let mut webp = std::io::Cursor::new(Vec::new());
    image::RgbImage::from_pixel(2, 2, image::Rgb([0, 255, 0]))
        .write_to(&mut webp, image::ImageFormat::WebP)
        .unwrap();
    let scene = with_image("EXT_texture_webp", webp.get_ref());
    assert_eq!(at(&pbr(&scene.world.objects[0].material).color, 0.3, 0.3), Rgb::Y);
    assert_warns_once(&with_image("EXT_texture_webp", &webp.get_ref()[..20]), "image 0");
    let scene = with_image("KHR_texture_basisu", b"\xabKTX 20\xbb");
    assert!(triangles(&scene).len() == 1 && warnings(&scene)[0].contains("KHR_texture_basisu"));
}

#[test]
fn a_hidden_node_hides_its_children_and_their_lamps() {
    let mut file = File::triangle();
    file.set("/nodes/0/translation", json!([0, -9, 0]));
    file.light(json!({ "type": "point", "intensity": 120 }), json!({ "translation": [0, 2, 0] }));
    let lamp = json!({ "KHR_lights_punctual": { "light": 0 }, "KHR_node_visibility": { "visible": true } });
    let child = file.push("nodes", json!({ "mesh": 0, "translation": [0, 1, 0], "extensions": lamp }));
    let scene = file
        .root(json!({ "children": [child], "extensions": { "KHR_node_visibility": { "visible": false } } }))
        .scene();
    assert!((lux(&scene, Method::Path, [0.0; 3]) - 30.0).abs() < 1e-3 && triangles(&scene).len() == 1);
}

#[test]
fn an_ies_light_shines_along_minus_z() {
    let ies = "IESNA:LM-63-2002\nTILT=NONE\n1 -1 1 3 1 1 2 0 0 0\n1 1 10\n0 45 90\n0\n400 200 0\n";
    let mut file = File::triangle();
    file.set("/nodes/0/translation", json!([0, -9, 0]));
    file.set("/extensions/EXT_lights_ies/lights", json!([{ "uri": data_uri(ies.as_bytes()) }]));
    let own = json!({ "EXT_lights_ies": { "light": 0, "multiplier": 0.5 } });
    let scene =
        file.root(json!({ "translation": [0, 2, 0], "rotation": FACING_DOWN, "extensions": own })).scene();
    assert!((lux(&scene, Method::Path, [0.0; 3]) - 50.0).abs() < 0.1);
    assert!((lux(&scene, Method::Path, [2.0, 0.0, 0.0]) - 100.0 / 8.0 * 0.5f64.sqrt()).abs() < 0.05);
}

#[test]
fn blenders_unscaled_emission_is_read_as_written_and_explained() {
    let mut file = File::triangle();
    file.set("/materials/0/emissiveFactor", json!([1, 1, 1]))
        .light(json!({ "type": "directional", "intensity": 2049 }), json!({}));
    assert!(warnings(&file.scene()).is_empty());
    let scene = file.set("/asset/generator", json!("Khronos glTF Blender I/O v4.2.57")).scene();
    assert_warns_once(&scene, "Lighting Mode set to Unitless");
    assert_eq!(scene.world.objects[0].material.emission.greatest(), Rgb::ONE);
}

#[test]
fn a_spot_whose_cones_are_crossed_is_mended() {
    let spot =
        json!({ "type": "spot", "intensity": 40, "spot": { "innerConeAngle": 0.9, "outerConeAngle": 0.5 } });
    let mut file = File::triangle();
    let scene = file
        .set("/nodes/0/translation", json!([0, -9, 0]))
        .light(spot, json!({ "translation": [0, 2, 0], "rotation": FACING_DOWN }))
        .scene();
    assert_warns_once(&scene, "cones");
    assert!((lux(&scene, Method::Path, [0.0; 3]) - 10.0).abs() < 1e-3);
}

#[test]
fn holding_whites_darkens_a_rough_highlight_and_leaves_a_mirror() {
    let held = |specular: f32, glossiness: f32| {
        let own = json!({ "specularFactor": [specular, specular, specular], "glossinessFactor": glossiness });
        let mut material = File::triangle()
            .material(json!({ "extensions": { "KHR_materials_pbrSpecularGlossiness": own } }));
        crate::material::Retouch::new(Rgb::ONE, Some(0.8)).apply(&mut material);
        let crate::material::Model::Pbr(pbr) = material.model() else { panic!() };
        let highlight = 0.04 * pbr.specular.mean().x * pbr.specular_color.mean().x;
        Rgb::new(highlight, (1.0 - highlight) * pbr.color.mean().x, 0.0)
    };
    for (specular, glossiness, highlight, base) in
        [(1.0, 0.4, 0.8, 0.0), (0.9, 0.4, 0.72, 0.08), (1.0, 1.0, 1.0, 0.0), (0.04, 0.4, 0.04, 0.768)]
    {
        let found = held(specular, glossiness);
        assert!(found.abs_diff_eq(Rgb::new(highlight, base, 0.0), 1e-4), "{specular}, {glossiness}: {found}");
    }
}
