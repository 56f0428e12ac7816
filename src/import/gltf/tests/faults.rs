//! Warnings, refusals and damaged files.

use serde_json::{Value, json};

use super::writer::{F32, File, U8, U16, data_uri};
use super::{ABOUT_Z, QUARTERS, assert_warns_once, pbr, warnings};
use crate::import::tests::{assert_refused, load, load_text};
use crate::math::Rgb;

#[test]
fn what_is_not_supported_is_named_once() {
    let primitives =
        json!([{ "attributes": { "POSITION": 0 } }, { "attributes": { "POSITION": 0 }, "mode": 1 }]);
    for (path, value, saying) in [
        ("/extensionsUsed", json!(["KHR_texture_transform", "ACME_fog"]), "ACME_fog is not supported"),
        ("/materials/0/extensions/KHR_materials_unlit", json!({}), "lit like any other"),
        ("/materials/0/extensions/KHR_materials_iridescence", json!({}), "KHR_materials_iridescence"),
        ("/materials/0/emissiveFactor", json!([-1, 0, 0]), "`emissiveFactor`"),
        ("/materials/0/occlusionTexture", json!({ "index": 0 }), "occlusion"),
        (
            "/materials/0/pbrMetallicRoughness/roughnessFactor",
            json!(2),
            "`roughnessFactor` is not from 0 to 1",
        ),
        ("/animations", json!([{}, {}]), "animations"),
        ("/nodes/0/skin", json!(0), "skins"),
        ("/meshes/0/primitives/0/targets", json!([{ "POSITION": 0 }]), "morph targets"),
        ("/meshes/0/primitives/0/attributes/COLOR_1", json!(0), "only COLOR_0"),
        ("/meshes/0/primitives", primitives, "points and lines"),
        ("/extensions/KHR_lights_punctual/lights/0/range", json!(3), "range"),
    ] {
        let mut file = File::triangle();
        file.light(json!({ "type": "point" }), json!({}))
            .root(json!({ "mesh": 0, "translation": [0, 0, 1] }));
        let scene = file.set("/extras/extensions/ACME_notes", json!({})).set(path, value).scene();
        assert_warns_once(&scene, saying);
        assert_eq!(scene.world.objects.len(), 2);
    }
    let extensions = json!({
        "KHR_materials_transmission": { "transmissionFactor": 1 },
        "KHR_materials_volume": { "thicknessFactor": 1, "thicknessTexture": { "index": 0 } },
    });
    assert!(
        File::triangle().set("/materials/0/extensions", extensions).scene().warnings()[0]
            .contains("thickness")
    );
}

#[test]
fn a_bad_image_is_a_warning_and_only_if_it_is_used() {
    for (image, saying) in [
        (json!({ "uri": "none.png" }), "image 0: cannot find"),
        (json!({ "uri": data_uri(b"no picture") }), "image 0: it is no PNG"),
        (json!({ "uri": "data:image/png;base64,!" }), "not base64"),
        (json!({ "bufferView": 0 }), "image 0: it is no PNG"),
    ] {
        let mut file = File::triangle();
        file.set("/images", json!([image])).set("/textures", json!([{ "source": 0 }]));
        assert!(warnings(&file.set("/materials/0/emissiveTexture/index", json!(0)).scene()).is_empty());
        let core = json!({ "baseColorFactor": [1, 0, 0, 1], "baseColorTexture": { "index": 0 } });
        let scene = file.set("/materials/0/pbrMetallicRoughness", core).scene();
        assert_warns_once(&scene, saying);
        assert_eq!(pbr(&scene.world.objects[0].material).color.constant(), Some(Rgb::X));
    }
}

#[test]
fn a_broken_file_is_refused_with_the_entry_at_fault() {
    let zeros = |count: u32| json!({ "componentType": F32, "count": count, "type": "VEC3" });
    for (path, value, saying) in [
        ("/asset/version", json!("1.0"), "is glTF 1.0"),
        ("/asset/version", json!(1), "is glTF 1,"),
        ("/meshes/0/primitives/0/mode", json!(0), "no faces, only points or lines"),
        ("/asset/minVersion", json!("2.1"), "is glTF 2.1"),
        ("/asset", json!({}), "no `asset.version`"),
        ("/scene", json!(1), "scene 1 is out of range"),
        ("/scenes/0/name", json!(42), "expected a string"),
        ("/nodes/0/children", json!([0]), "node 0: the nodes must form a tree"),
        ("/scenes/0/nodes", json!([0, 0]), "must form a tree"),
        ("/nodes/0/children", json!([7]), "node 7 is out of range"),
        ("/nodes/0/mesh", json!(-1), "expected a whole number"),
        ("/nodes/0/mesh", json!("a"), "expected a number"),
        ("/nodes/0/camera", json!(0), "node 0: camera 0 is out of range"),
        ("/nodes/0/rotation", json!([0, 0, 0, 0]), "quaternion"),
        ("/nodes/0/scale", json!([1e200, 1e200, 1e200]), "must be finite"),
        ("/nodes/0/matrix", json!([1, 0, 0, 4, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1]), "last row"),
        ("/meshes/0/primitives/0/material", json!(1), "mesh 0: material 1 is out of range"),
        ("/meshes/0/primitives/0/mode", json!(7), "no primitive mode"),
        ("/meshes/0/primitives/0/attributes/NORMAL", json!(1), "accessor 1: it is VEC2, but must be VEC3"),
        ("/materials/0/normalTexture/index", json!(0), "material 0: texture 0 is out of range"),
        ("/accessors/0/count", json!(4_000_000_000u32), "run past the end of buffer view 0"),
        ("/accessors/0", zeros(4_000_000_000), "far more than the file holds"),
        ("/accessors/0/componentType", json!(5124), "no component type"),
        ("/accessors/1/count", json!(2), "TEXCOORD_0 has 2 elements"),
        ("/bufferViews/0/byteStride", json!(4), "stride"),
        ("/bufferViews/0/byteOffset", json!(40), "runs past the end of buffer 0"),
        ("/buffers", json!([{ "byteLength": 61 }]), "ends early, after 60 of 61 bytes"),
        ("/buffers", json!([{ "byteLength": 60, "uri": "none.bin" }]), "buffer 0: cannot find"),
    ] {
        assert_refused(File::triangle().set(path, value).load(), None, saying);
    }
    assert_refused(File::triangle().indices(U8, &[0, 1, 3]).load(), None, "vertex 3 is out of range");
    assert_refused(File::triangle().indices(U8, &[0, 1, 2, 0]).load(), None, "4 corners");
    assert_refused(File::triangle().indices(F32, &[0, 1, 2]).load(), None, "unsigned whole numbers");
    assert_refused(
        File::triangle().positions(&[[f32::NAN; 3]; 3]).load(),
        None,
        "mesh 0: a coordinate must be",
    );
    assert_refused(load(&[("a.glb", &File::triangle().glb()[..100])]), None, "ends early");
    assert_refused(load_text("a.gltf", "{\n\"asset\": }"), Some(2), "expected value at column 10");
    assert_refused(load_text("a.gltf", "{\n\"yfov\": 0,5 }"), Some(2), "decimal comma");
}

/// A file with some of everything.
fn rich_file() -> File {
    let mut file = File::triangle();
    let (map, lens) =
        (json!({ "index": 0 }), json!({ "yfov": 1, "aspectRatio": 1.5, "znear": 0.1, "zfar": 9 }));
    let transformed = json!({ "index": 0, "extensions": { "KHR_texture_transform": { "scale": [2, 2] } } });
    let (indices, values) = (file.view(&[1]), file.accessor(F32, &[[2.0, 0.0, 0.0]]));
    let sparse = json!({
        "count": 1, "indices": { "bufferView": indices, "componentType": U8 }, "values": { "bufferView": values + 1 },
    });
    let material = json!({
        "pbrMetallicRoughness": { "baseColorTexture": transformed, "metallicFactor": 0.5 },
        "normalTexture": { "index": 0, "scale": 1 },
        "emissiveFactor": [1, 1, 1], "emissiveTexture": map, "alphaMode": "MASK", "alphaCutoff": 0.5,
        "extensions": {
            "KHR_materials_ior": { "ior": 1.4 },
            "KHR_materials_transmission": { "transmissionFactor": 1 },
            "KHR_materials_volume": { "thicknessFactor": 1, "attenuationDistance": 2, "attenuationColor": [1, 0.5, 1] },
        },
    });
    let copies = json!({ "EXT_mesh_gpu_instancing": { "attributes": { "TRANSLATION": 0 } } });
    file.texture(&QUARTERS, json!({ "wrapS": 33071 }))
        .indices(U16, &[0, 1, 2])
        .attribute("NORMAL", &[[0.0, 0.0, 1.0]; 3])
        .normalized("COLOR_0", U8, &[[200.0; 4]; 3])
        .set("/accessors/0/sparse", sparse)
        .set("/bufferViews/0/byteStride", json!(12))
        .set("/materials/0", material)
        .set("/cameras", json!([{ "type": "perspective", "perspective": lens }]))
        .light(
            json!({ "type": "spot", "intensity": 5, "spot": { "outerConeAngle": 1 } }),
            json!({ "children": [3] }),
        )
        .root(json!({ "mesh": 0, "scale": [1, 2, 3], "rotation": ABOUT_Z, "extensions": copies }))
        .push("nodes", json!({ "camera": 0, "translation": [0, 0, 3] }));
    file
}

#[test]
fn no_number_of_a_file_can_cause_a_panic() {
    fn numbers(value: &Value, path: String) -> Vec<String> {
        match value {
            Value::Number(_) => vec![path],
            Value::Array(items) => {
                (0..items.len()).flat_map(|i| numbers(&items[i], format!("{path}/{i}"))).collect()
            }
            Value::Object(members) => {
                members.iter().flat_map(|(key, member)| numbers(member, format!("{path}/{key}"))).collect()
            }
            _ => Vec::new(),
        }
    }
    let whole = rich_file();
    assert_eq!(whole.scene().world.objects.len(), 4);
    for path in numbers(&whole.json, String::new()) {
        for number in [0.0, 2.0, -1.0, 4_294_967_295.0, 1e-40, 1e300] {
            drop(whole.clone().set(&path, number.into()).load());
        }
    }
}
