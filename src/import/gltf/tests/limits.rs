//! Short files that ask for a vast amount.

use serde_json::json;

use super::writer::{F32, File, PRIMITIVE, U8};
use super::{QUARTERS, assert_warns_once, mesh};
use crate::import::tests::assert_refused;

const TOO_MUCH: &str = "far more than the file holds";

fn with_instances(count: u32) -> File {
    let mut file = File::triangle();
    let list = file.push("accessors", json!({ "componentType": F32, "count": count, "type": "VEC3" }));
    file.set("/nodes/0/extensions/EXT_mesh_gpu_instancing/attributes/TRANSLATION", list.into());
    file
}

#[test]
fn copies_are_counted_before_they_are_made() {
    assert_refused(with_instances(1_000_000).load(), None, TOO_MUCH);
    assert_refused(with_instances(4_000_000_000).load(), None, "4000000000 objects");
    let mut file = with_instances(2001);
    let primitives = vec![file.json["meshes"][0]["primitives"][0].clone(); 1000];
    assert_refused(file.set("/meshes/0/primitives", primitives.into()).load(), None, "2001000 objects");
}

#[test]
fn cameras_are_limited() {
    let mut file = File::triangle();
    file.set("/cameras", json!([{ "type": "perspective", "perspective": { "yfov": 1, "znear": 0.1 } }]));
    for name in 0..1001 {
        file.root(json!({ "camera": 0, "name": name.to_string() }));
    }
    assert_refused(file.load(), None, "1001 cameras");
}

#[test]
fn a_list_that_many_primitives_use_counts_each_time() {
    let mut file = File::triangle();
    file.indices(U8, &[0; 300_000]);
    let indices = file.json["meshes"][0]["primitives"][0]["indices"].clone();
    // Each differs from the others, so they cannot share a shape.
    let strip = |own| json!({ "attributes": { "POSITION": 0, "_OWN": own }, "indices": indices, "mode": 5 });
    assert_refused(file.set("/meshes/0/primitives", (0..1000).map(strip).collect()).load(), None, TOO_MUCH);
}

#[test]
fn what_each_copy_keeps_is_small() {
    let mut file = File::triangle();
    let mut positions = vec![[0.0; 3]; 200];
    positions[1..3].copy_from_slice(&[[1.0, 0.0, 0.0], [0.0, 1.0, 0.0]]);
    let strip = [&[0, 1][..], &[2; 200]].concat();
    file.positions(&positions).indices(U8, &strip).set(&format!("{PRIMITIVE}/mode"), json!(5));
    let scene = file.set("/nodes/0/name", "é".repeat(1000).into()).scene();
    assert_eq!((mesh(&scene, 0).mesh.positions.len(), &scene.world.objects[0].name), (3, &"é".repeat(127)));
}

#[test]
fn images_of_the_same_bytes_are_decoded_once() {
    let mut file = File::triangle();
    file.texture(&QUARTERS, json!({})).set("/bufferViews/2/byteLength", json!(9));
    let view = file.json["bufferViews"][2].clone();
    let same = file.push("bufferViews", view);
    file.push("images", json!({ "bufferView": same }));
    file.push("textures", json!({ "source": 1 }));
    let written = json!({
        "pbrMetallicRoughness": { "baseColorTexture": { "index": 0 } },
        "emissiveFactor": [1, 1, 1], "emissiveTexture": { "index": 1 },
    });
    // They are cut short, so each decoding would give a warning.
    assert_warns_once(&file.set("/materials/0", written).scene(), "image 0");
}
