//! Draco and meshopt.

use draco_core::{
    DataType, EncoderBuffer, EncoderOptions, FaceIndex, GeometryAttributeType, Mesh, MeshEncoder,
    PointAttribute, PointIndex,
};
use meshoptimizer_rs::{Workspace, codec};
use serde_json::json;

use super::writer::{F32, File, PRIMITIVE, U32};
use crate::geometry::Triangle;
use crate::import::tests::{assert_refused, triangles};
use crate::{Error, Scene};

const SIDE: u32 = 6;

/// A sheet of 5 by 5 that rises by 3 in 4, so its area is 31.25.
fn positions() -> Vec<u8> {
    let corner = |index: u32| [(index % SIDE) as f32, (index / SIDE) as f32, 0.75 * (index % SIDE) as f32];
    (0..SIDE * SIDE).flat_map(corner).flat_map(f32::to_le_bytes).collect()
}

fn corners() -> Vec<u32> {
    let cells = (0..SIDE * (SIDE - 1)).filter(|index| index % SIDE < SIDE - 1);
    cells.flat_map(|at| [at, at + 1, at + SIDE, at + 1, at + SIDE + 1, at + SIDE]).collect()
}

#[track_caller]
pub fn assert_is_the_sheet(scene: &Scene) {
    let faces: Vec<Triangle> = triangles(scene).into_iter().map(Triangle).collect();
    assert!(faces.len() == 50 && faces.iter().all(|face| face.scaled_normal().z > 0.0));
    assert!((faces.iter().map(|face| face.area()).sum::<f32>() - 31.25).abs() < 0.01);
}

/// Its accessors have no views.
fn sheet(extension: &str) -> File {
    let mut file = File::triangle();
    file.buffer.clear();
    let accessors = json!([
        { "componentType": F32, "count": SIDE * SIDE, "type": "VEC3" },
        { "componentType": U32, "count": corners().len(), "type": "SCALAR" },
    ]);
    file.set("/accessors", accessors)
        .set("/bufferViews", json!([]))
        .set("/extensionsRequired", json!([extension]));
    file.set(PRIMITIVE, json!({ "attributes": { "POSITION": 0 }, "indices": 1 }));
    file
}

pub fn draco(level: i32) -> File {
    let (mut mesh, mut attribute) = (Mesh::new(), PointAttribute::new());
    attribute.init(GeometryAttributeType::Position, 3, DataType::Float32, false, (SIDE * SIDE) as usize);
    attribute.buffer_mut().write(0, &positions());
    mesh.add_attribute(attribute);
    mesh.set_num_faces(50);
    for (index, face) in (0..).zip(corners().as_chunks::<3>().0) {
        mesh.set_face(FaceIndex(index), face.map(PointIndex));
    }
    let (mut encoder, mut options, mut stream) =
        (MeshEncoder::new(), EncoderOptions::new(), EncoderBuffer::new());
    options.set_compression_level(level);
    encoder.set_mesh(mesh);
    encoder.encode(&options, &mut stream).unwrap();

    let mut file = sheet("KHR_draco_mesh_compression");
    let written = json!({ "bufferView": file.view(stream.data()), "attributes": { "POSITION": 0 } });
    file.set(&format!("{PRIMITIVE}/extensions/KHR_draco_mesh_compression"), written);
    file
}

pub fn meshopt(extension: &str) -> File {
    let (mut file, workspace, count) = (sheet(extension), &mut Workspace::default(), (SIDE * SIDE) as usize);
    let vertices =
        codec::encode_vertex_buffer(&positions(), count, 12, Default::default(), workspace).unwrap();
    let indices = codec::encode_index_buffer_generic(&corners(), Default::default(), workspace).unwrap();
    for (view, (stream, mode, count, stride)) in
        [(vertices, "ATTRIBUTES", count, 12), (indices, "TRIANGLES", 150, 4)].into_iter().enumerate()
    {
        file.view(&stream);
        let mut own = file.json["bufferViews"][view].clone();
        (own["mode"], own["count"], own["byteStride"]) = (mode.into(), count.into(), stride.into());
        let written = json!({ "buffer": 1, "byteLength": count * stride, "extensions": { extension: own } });
        file.set(&format!("/bufferViews/{view}"), written)
            .set(&format!("/accessors/{view}/bufferView"), view.into());
    }
    let fallback = json!({ "byteLength": 1032, "extensions": { extension: { "fallback": true } } });
    let buffers = json!([{ "byteLength": file.buffer.len() }, fallback]);
    file.set("/buffers", buffers);
    file
}

#[test]
fn compressed_meshes_are_read() {
    for file in [
        draco(0),
        draco(7),
        draco(10),
        meshopt("EXT_meshopt_compression"),
        meshopt("KHR_meshopt_compression"),
    ] {
        assert_is_the_sheet(&file.scene());
    }
}

#[test]
fn a_damaged_stream_loads_or_is_an_error_of_the_input() {
    for whole in [draco(0), draco(10), meshopt("EXT_meshopt_compression")] {
        let mut refusals = 0;
        for (at, byte) in (0..whole.buffer.len().min(160)).flat_map(|at| [(at, 0), (at, 0xff)]) {
            let mut file = whole.clone();
            file.buffer[at] = byte;
            if let Err(error) = file.load() {
                assert!(matches!(error, Error::Input { .. }), "{error}");
                refusals += 1;
            }
        }
        assert!(refusals > 0);
    }
    assert_refused(
        draco(7).set("/bufferViews/0/byteLength", json!(30)).load(),
        None,
        "Draco stream is damaged",
    );
    let length = "/bufferViews/0/extensions/EXT_meshopt_compression/byteLength";
    assert_refused(
        meshopt("EXT_meshopt_compression").set(length, json!(30)).load(),
        None,
        "meshopt stream is damaged",
    );
}

#[test]
fn a_stream_may_not_ask_for_more_than_its_accessors_say_or_the_limit() {
    assert_refused(
        draco(7).set("/accessors/1/count", json!(3)).load(),
        None,
        "larger than its accessors say",
    );
    assert_refused(draco(7).set("/accessors/0/count", json!(900_000_000)).load(), None, "the limit");
    let mut file = meshopt("EXT_meshopt_compression");
    for (count, saying) in [(9_000_000u64, "too short"), (300_000_000, "the limit")] {
        file.set("/bufferViews/0/extensions/EXT_meshopt_compression/count", count.into());
        file.set("/bufferViews/0/byteLength", (12 * count).into())
            .set("/buffers/1/byteLength", (12 * count).into());
        assert_refused(file.load(), None, saying);
    }
}
