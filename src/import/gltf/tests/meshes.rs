//! Accessors and primitives.

use glam::Vec3;
use serde_json::{Value, json};

use super::writer::{F32, File, I8, I16, PRIMITIVE, TRIANGLE, U8, U16, U32};
use super::{assert_triangles, mesh, warnings};
use crate::import::tests::{assert_refused, triangles};

#[test]
fn interleaved_attributes_are_told_apart() {
    let mut file = File::triangle();
    let vertices = TRIANGLE.map(|Vec3 { x, y, z }| [0.0, 0.6, 0.8, x, y, z, 9.0]);
    let view = file.view(&vertices.as_flattened().iter().flat_map(|x| x.to_le_bytes()).collect::<Vec<_>>());
    let accessor = |offset: u32| json!({ "bufferView": view, "byteOffset": offset, "componentType": F32, "count": 3, "type": "VEC3" });
    file.set("/accessors", json!([accessor(12), accessor(0)]));
    file.set(&format!("{PRIMITIVE}/attributes"), json!({ "POSITION": 0, "NORMAL": 1 }));
    let scene = file.set(&format!("/bufferViews/{view}/byteStride"), json!(28)).scene();
    assert_eq!(triangles(&scene), [TRIANGLE]);
    assert!(mesh(&scene, 0).mesh.attributes.normals[2].abs_diff_eq(Vec3::new(0.0, 0.6, 0.8), 1e-7));
}

#[test]
fn sparse_values_replace_dense_ones_or_zeros() {
    let mut file = File::triangle();
    let (indices, values) =
        (file.accessor(U16, &[[1.0], [2.0]]), file.accessor(F32, &[[4.0, 0.0, 0.0], [0.0, 5.0, 0.0]]));
    let sparse = json!({
        "count": 1, "indices": { "bufferView": indices, "componentType": U16 }, "values": { "bufferView": values },
    });
    assert_eq!(
        triangles(&file.set("/accessors/0/sparse", sparse).scene()),
        [[Vec3::ZERO, Vec3::X * 4.0, Vec3::Y]]
    );
    file.set("/accessors/0/bufferView", Value::Null).set("/accessors/0/sparse/count", json!(2));
    assert_eq!(triangles(&file.scene()), [[Vec3::ZERO, Vec3::X * 4.0, Vec3::Y * 5.0]]);
    assert_refused(file.set("/accessors/0/count", json!(2)).load(), None, "sparse index is out of range");
}

#[test]
fn quantised_values_are_whole_numbers_or_shares_of_their_range() {
    for (component, least, most) in
        [(I8, -128.0, 127.0), (U8, 0.0, 255.0), (I16, -32768.0, 32767.0), (U16, 0.0, 65535.0)]
    {
        let mut file = File::triangle();
        file.set("/extensionsRequired", json!(["KHR_mesh_quantization"]));
        let corners = [[least, 0.0, 0.0], [most, 0.0, 0.0], [0.0, most, 0.0]];
        let scene = file.normalized("POSITION", component, &corners).scene();
        assert_eq!(triangles(&scene), [[Vec3::X * least.max(-1.0), Vec3::X, Vec3::Y]]);
        let scene = file.set("/accessors/2/normalized", json!(false)).scene();
        assert_eq!(triangles(&scene), [corners.map(Vec3::from)]);
    }
}

#[test]
fn lists_strips_and_fans_keep_their_front() {
    let corners = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [1.0, 1.0, 0.0]];
    let cases: [(u32, u32, &[u8], _); 4] = [
        (4, U32, &[0, 1, 2, 1, 3, 2], [[0, 1, 2], [1, 3, 2]]),
        (5, U16, &[0, 1, 2, 3], [[0, 1, 2], [1, 3, 2]]),
        (5, U16, &[0, 1, 2, 2, 1, 1, 1, 3, 2], [[0, 1, 2], [1, 3, 2]]),
        (6, U8, &[0, 1, 3, 2], [[0, 1, 3], [0, 3, 2]]),
    ];
    for (mode, component, indices, expected) in cases {
        let mut file = File::triangle();
        file.positions(&corners).indices(component, indices).set(&format!("{PRIMITIVE}/mode"), mode.into());
        let scene = file.scene();
        assert_triangles(
            &scene,
            &expected.map(|triangle: [usize; 3]| triangle.map(|corner| corners[corner])),
        );
        assert!(warnings(&scene).is_empty());
    }
}

#[test]
fn a_primitive_keeps_only_its_own_part_of_a_shared_list() {
    let corners = [[9.0; 3], [0.0, 1.0, 0.0], [f32::NAN; 3], [0.0; 3], [1.0, 0.0, 0.0]];
    let scene = File::triangle().positions(&corners).indices(U8, &[3, 4, 1]).scene();
    assert_eq!((triangles(&scene), mesh(&scene, 0).mesh.positions.len()), (vec![TRIANGLE], 3));
}
