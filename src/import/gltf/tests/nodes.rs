//! Node trees, transforms and copies.

use std::sync::Arc;

use glam::Vec3;
use serde_json::json;

use super::writer::{F32, File, I8, PRIMITIVE, TRIANGLE, U8};
use super::{ABOUT_Z, assert_triangles, assert_warns_once, down_onto, lux, mesh, settings};
use crate::import::tests::{assert_refused, load_with_triangles_left, triangles};
use crate::sampling::Seed;
use crate::{Method, Solution};

#[test]
fn a_node_scales_then_turns_then_moves_inside_its_parent() {
    let scene = File::triangle()
        .set("/nodes/0", json!({ "matrix": [2,0,0,0, 0,2,0,0, 0,0,2,0, 0,0,5,1], "children": [1] }))
        .root(json!({ "name": "leaf", "mesh": 0, "scale": [3, 1, 1], "rotation": ABOUT_Z, "translation": [1, 0, 0] }))
        .set("/scenes/0/nodes", json!([0]))
        .scene();
    assert_triangles(&scene, &[[[2.0, 0.0, 5.0], [2.0, 6.0, 5.0], [0.0, 0.0, 5.0]]]);
    assert_eq!(scene.world.objects[0].name, "leaf");
}

#[test]
fn only_the_default_scene_is_shown() {
    let mut file = File::triangle();
    file.root(json!({ "mesh": 0, "translation": [0, 0, 1] }));
    let scene =
        file.set("/scenes", json!([{ "nodes": [0] }, { "nodes": [1] }])).set("/scene", json!(1)).scene();
    assert_eq!(triangles(&scene), [TRIANGLE.map(|corner| corner + Vec3::Z)]);
    assert_warns_once(&scene, "only scene 1");
    assert_refused(file.set("/scenes", json!([])).load(), None, "scene 1 is out of range");
    let scene = file.set("/scene", json!(null)).scene();
    assert_eq!(scene.world.objects.len(), 2);
    assert_warns_once(&scene, "no scene");
    assert_refused(file.set("/nodes/1/children", json!([1])).load(), None, "no cycle");
}

#[test]
fn a_long_chain_of_nodes_needs_no_deep_stack() {
    let link = |index: usize| json!({ "children": [index + 1], "translation": [0, 0, 1] });
    let nodes = (0..20_000).map(link).chain([json!({ "mesh": 0 })]).collect();
    assert_eq!(triangles(&File::triangle().set("/nodes", nodes).scene())[0][0], Vec3::Z * 20_000.0);
}

#[test]
fn copies_share_their_triangles_and_mirrored_ones_keep_their_front() {
    let row = (0..64).flat_map(|x| TRIANGLE.map(|corner| (corner + Vec3::X * x as f32).to_array()));
    let mut file = File::triangle();
    file.positions(&row.collect::<Vec<_>>());
    let repainted = json!({ "attributes": file.json["meshes"][0]["primitives"][0]["attributes"] });
    file.push("meshes", json!({ "primitives": [repainted] }));
    file.root(json!({ "mesh": 0, "scale": [-1, 1, 1] })).root(json!({ "mesh": 1, "scale": [1, -1, 1] }));
    let scene = file.scene();
    assert!([1, 2].iter().all(|&copy| Arc::ptr_eq(&mesh(&scene, 0).mesh, &mesh(&scene, copy).mesh)));
    for (x, y) in [(5.2, 0.2), (-5.2, 0.2), (5.2, -0.2)] {
        assert!(scene.world.trace_camera_ray(&down_onto(&scene, x, y), Seed::new(0), 0).unwrap().point.front);
    }
    for (scale, front) in [([-1, -1, 1], true), ([-1, -1, -1], false)] {
        let scene = File::triangle().set("/nodes/0/scale", json!(scale)).scene();
        let ray = down_onto(&scene, -0.2, -0.2);
        assert_eq!(
            (
                scene.world.trace(&ray).unwrap().point.front,
                scene.world.trace_camera_ray(&ray, Seed::new(0), 0).is_some()
            ),
            (front, front)
        );
    }
}

#[test]
fn a_node_with_no_scale_is_invisible_with_its_children() {
    let mut file = File::triangle();
    file.root(json!({ "mesh": 0, "scale": [0, 0, 0], "children": [2] }));
    file.push("nodes", json!({ "mesh": 0, "translation": [0, 0, 1] }));
    let scene = file.root(json!({ "mesh": 0, "scale": [0, 0, 1], "rotation": ABOUT_Z })).scene();
    assert_eq!(triangles(&scene), [TRIANGLE]);
    assert_warns_once(&scene, "invisible");
}

#[test]
fn a_scale_of_0_along_one_axis_flattens_a_mesh() {
    let mut file = File::triangle();
    file.positions(&[[0.0, 0.0, 5.0], [1.0, 0.0, 6.0], [0.0, 1.0, 7.0]]);
    let scene = file.set("/nodes/0/scale", json!([2, 1, 0])).scene();
    assert_triangles(&scene, &[[[0.0; 3], [2.0, 0.0, 0.0], [0.0, 1.0, 0.0]]]);

    // Between two turns, each of which takes x to (0.6, 0.8) in its own plane, rounding hides the 0.
    let (sin, cos) = (0.2f64.sqrt(), 0.8f64.sqrt());
    let outer = json!({ "children": [1], "scale": [1, 1, 0], "rotation": [0, -sin, 0, cos] });
    let nodes = json!([outer, { "mesh": 0, "rotation": [0, 0, sin, cos] }]);
    let scene = file.set("/nodes", nodes).scene();
    assert_triangles(&scene, &[[[0.0; 3], [0.36, 0.8, 0.48], [-0.48, 0.6, -0.64]]]);
}

#[test]
fn a_skin_takes_only_primitives_with_joints_from_their_node() {
    let mut file = File::triangle();
    file.set("/nodes/0", json!({ "mesh": 0, "skin": 0, "translation": [0, 0, 1] }));
    assert_eq!(triangles(&file.scene()), [TRIANGLE.map(|corner| corner + Vec3::Z)]);
    assert_eq!(triangles(&file.attribute("JOINTS_0", &[[0.0; 4]; 3]).scene()), [TRIANGLE]);
}

#[test]
fn gpu_instances_lie_inside_their_node() {
    let mut file = File::triangle();
    let translation = file.accessor(F32, &[[0.0; 3], [0.0, 0.0, 1.0], [0.0; 3]]);
    let rotation =
        file.accessor(I8, &[[0.0, 0.0, 0.0, 127.0], [0.0, 0.0, 90.0, 90.0], [0.0, 0.0, 0.0, 127.0]]);
    let scale = file.accessor(F32, &[[1.0; 3], [2.0, 1.0, 1.0], [0.0; 3]]);
    let attributes = json!({ "TRANSLATION": translation, "ROTATION": rotation, "SCALE": scale });
    file.set(&format!("/accessors/{rotation}/normalized"), json!(true))
        .set("/nodes/0/scale", json!([1, 1, 3]));
    file.set("/nodes/0/extensions/EXT_mesh_gpu_instancing/attributes", attributes);
    let turned = [[0.0, 0.0, 3.0], [0.0, 2.0, 3.0], [-1.0, 0.0, 3.0]];
    assert_triangles(&file.scene(), &[TRIANGLE.map(Into::into), turned]);
    assert_refused(file.set(&format!("/accessors/{scale}/count"), json!(2)).load(), None, "the same count");
}

#[test]
fn a_room_5000_km_away_gives_the_same_picture_and_lux() {
    let seen_at = |[x, y, z]: [f64; 3]| {
        let corners =
            [0, 1, 2, 3, 4, 5, 6, 7].map(|bits| [1, 2, 4].map(|bit| if bits & bit > 0 { 1.0 } else { -1.0 }));
        let scene = File::triangle()
            .positions(&corners)
            .indices(U8, &[6, 7, 4, 5, 1, 7, 3, 6, 2, 4, 0, 1, 2, 3])
            .set(&format!("{PRIMITIVE}/mode"), json!(5))
            .set(
                "/materials/0/pbrMetallicRoughness",
                json!({ "baseColorFactor": [0.5, 0.5, 0.5, 1], "metallicFactor": 0 }),
            )
            .set("/materials/0/doubleSided", json!(true))
            .set("/nodes/0/translation", json!([x, y, z]))
            .light(
                json!({ "type": "point", "intensity": 100 }),
                json!({ "translation": [x + 0.11, y + 0.62, z] }),
            )
            .set(
                "/cameras",
                json!([{ "type": "perspective", "perspective": { "yfov": 1.5, "znear": 0.01 } }]),
            )
            .root(json!({ "camera": 0, "matrix": [1,0,0,0, 0,1,0,0, 0,0,1,0, x + 0.13, y, z + 0.87, 1] }))
            .scene();
        let picture =
            Solution::for_camera(&scene, &settings(Method::Path), &()).unwrap().render(&()).unwrap();
        (picture.pixels().concat(), lux(&scene, Method::Path, [x + 0.37, y - 0.9, z]))
    };
    let (near, far) = (seen_at([0.0; 3]), seen_at([4_000_000.123, 250.456, -3_000_000.789]));
    assert!((far.1 / near.1 - 1.0).abs() < 1e-5, "{} and {} lx", near.1, far.1);
    assert!(near.0.iter().zip(&far.0).all(|(near, far)| (far / near - 1.0).abs() < 1e-4));
}

#[test]
fn flattened_copies_count_as_made_triangles() {
    let (mut file, flat) = (File::triangle(), json!({ "mesh": 0, "scale": [1, 1, 0] }));
    let bytes = file.root(flat.clone()).root(flat).glb();
    assert!(load_with_triangles_left(2, &[("a.glb", &bytes)]).is_ok());
    assert_refused(load_with_triangles_left(1, &[("a.glb", &bytes)]), None, "triangles made");
}
