//! Files that a bake gives back.

use glam::{Vec2, Vec3};
use serde_json::{Value, json};

use super::compression::{assert_is_the_sheet, draco, meshopt};
use super::writer::{F32, File, PRIMITIVE, U8, png};
use super::{QUARTERS, at, pbr};
use crate::BakedLight;
use crate::bake::kept::tests::{Game, assert_lux};

fn baked(file: &File) -> Game {
    Game::bake(&[("a.glb", &file.glb())], BakedLight::All)
}

/// `TRIANGLE` faces it, and gets 10 lx.
fn sunlit() -> File {
    let mut file = File::triangle();
    file.light(json!({ "type": "directional", "intensity": 10 }), json!({ "name": "sun" }));
    file
}

/// A turn about y, after which a face gets 0.28 of the sun.
const TURNED: [f64; 4] = [0.0, 0.6, 0.0, 0.8];

#[test]
fn all_but_the_meshes_stays_as_it_was_and_each_copy_has_its_own_light() {
    let mut file = sunlit();
    let material = json!({ "name": "paint", "extras": { "id": 7 }, "extensions": { "ACME_glitter": { "size": 2 } },
        "pbrMetallicRoughness": { "baseColorTexture": { "index": 0 }, "metallicFactor": 0 } });
    file.set("/materials/0", material)
        .set("/meshes/0/name", json!("tile"))
        .set("/nodes/0/name", json!("first"));
    file.set("/textures", json!([{ "source": 0 }]))
        .set("/images", json!([{ "uri": "paint.png", "name": "image" }]));
    let turned = file.push("nodes", json!({ "name": "turned", "mesh": 0, "rotation": TURNED }));
    let mirrored = file.push("nodes", json!({ "name": "mirrored", "mesh": 0, "scale": [-1, 1, 1] }));
    file.root(json!({ "name": "group", "translation": [0, 5, 0], "children": [turned, mirrored] }));
    let files = [("a.glb", &file.glb()[..]), ("paint.png", &png(&QUARTERS))];
    let game = Game::bake(&files, BakedLight::All);

    for kept in ["materials", "textures", "extensions"] {
        assert_eq!(game.json[kept], file.json[kept]);
    }
    let without_meshes = |json: &Value| {
        let mut nodes = json["nodes"].clone();
        nodes.as_array_mut().unwrap().iter_mut().for_each(|node| node["mesh"] = Value::Null);
        nodes
    };
    assert_eq!(without_meshes(&game.json), without_meshes(&file.json));
    assert_eq!((game.names("meshes"), game.names("images")), (vec!["tile"; 3], vec!["image"]));
    // Those of the first mesh have given their places to others.
    assert_eq!(game.json["accessors"].as_array().unwrap().len(), 3 * 4);
    for (x, y, name, lux) in
        [(0.25, 0.25, "first", 10.0), (0.07, 5.25, "turned", 2.8), (-0.25, 5.25, "mirrored", 10.0)]
    {
        let (hit, place) = game.seen([x, y, 9.0], Vec3::NEG_Z);
        assert!(
            hit.object.name == name && place.uv[0].abs_diff_eq(Vec2::splat(0.25), 1e-4),
            "{name}: {place:?}"
        );
        assert_eq!(at(&pbr(&hit.object.material).color, 0.25, 0.75), [0.0, 0.0, 1.0].into());
        assert_lux(game.lux([x, y, 9.0], Vec3::NEG_Z), lux);
    }
}

#[test]
fn instances_become_children_and_a_second_set_of_coordinates_moves_up() {
    let mut file = sunlit();
    let attributes = json!({
        "TRANSLATION": file.accessor(F32, &[[0.0; 3], [0.0, 5.0, 0.0]]),
        "ROTATION": file.accessor(F32, &[[0.0, 0.0, 0.0, 1.0], TURNED.map(|part| part as f32)]),
    });
    file.set("/nodes/0/extensions/EXT_mesh_gpu_instancing/attributes", attributes);
    file.set("/extensionsUsed", json!(["EXT_mesh_gpu_instancing", "KHR_lights_punctual"]));
    let game = baked(&file);
    assert_eq!(game.json["nodes"][0], json!({ "children": [2, 3] }));
    assert_eq!(game.json["extensionsUsed"], json!(["KHR_lights_punctual"]));
    assert_lux(game.lux([0.25, 0.25, 9.0], Vec3::NEG_Z), 10.0);
    assert_lux(game.lux([0.07, 5.25, 9.0], Vec3::NEG_Z), 2.8);

    let mut file = sunlit();
    file.texture(&QUARTERS, json!({})).attribute("TEXCOORD_1", &[[0.75, 0.25]; 3]);
    file.set("/materials/0/pbrMetallicRoughness/baseColorTexture", json!({ "index": 0, "texCoord": 1 }));
    let game = baked(&file);
    assert_eq!(game.json["materials"][0]["pbrMetallicRoughness"]["baseColorTexture"]["texCoord"], 2);
    let (hit, place) = game.seen([0.25, 0.25, 9.0], Vec3::NEG_Z);
    assert!(pbr(&hit.object.material).color.at(&place).abs_diff_eq([0.0, 1.0, 0.0].into(), 1e-4));
}

#[test]
fn joints_morph_targets_and_lines_are_kept_and_a_lit_back_gets_a_face_of_its_own() {
    let mut file = sunlit();
    let (joints, shift) = (file.accessor(U8, &[[0.0; 4]; 3]), file.accessor(F32, &[[0.0, 0.0, 2.0]; 3]));
    file.attribute("NORMAL", &[[0.0, 0.0, 1.0]; 3]).attribute("WEIGHTS_0", &[[1.0, 0.0, 0.0, 0.0]; 3]);
    file.set(&format!("{PRIMITIVE}/attributes/JOINTS_0"), joints.into());
    file.set(&format!("{PRIMITIVE}/targets"), json!([{ "POSITION": shift }]));
    let line = json!({ "attributes": { "POSITION": 0 }, "mode": 3 });
    file.json["meshes"][0]["primitives"].as_array_mut().unwrap().push(line.clone());
    file.set("/materials/0", json!({ "name": "leaf", "doubleSided": true }));
    file.root(json!({ "rotation": [0, 1, 0, 0], "extensions": { "KHR_lights_punctual": { "light": 1 } } }));
    let lamps = [10, 3].map(|lux| json!({ "type": "directional", "intensity": lux }));
    let game = baked(file.set("/extensions/KHR_lights_punctual/lights", json!(lamps)));

    assert_eq!(game.json["materials"], json!([{ "name": "leaf", "doubleSided": true }, { "name": "leaf" }]));
    let [faces, kept] = [0, 1].map(|index| &game.json["meshes"][0]["primitives"][index]);
    let accessor = |index: &Value| &game.json["accessors"][index.as_u64().unwrap() as usize];
    assert!(
        *kept == line && faces["material"] == 1 && accessor(&faces["attributes"]["JOINTS_0"])["count"] == 6
    );
    assert_eq!(accessor(&faces["targets"][0]["POSITION"])["max"], json!([0.0, 0.0, 2.0]));
    assert_lux(game.lux([0.25, 0.25, 9.0], Vec3::NEG_Z), 10.0);
    assert_lux(game.lux([0.25, 0.25, -9.0], Vec3::Z), 3.0);
}

#[test]
fn compressed_meshes_come_back_plain() {
    for file in [draco(7), meshopt("EXT_meshopt_compression")] {
        let game = baked(&file);
        assert_is_the_sheet(&game.scene);
        assert!(!game.json.to_string().contains("compression"), "{}", game.json);
        // Under the stand-in sky.
        assert_lux(game.lux([2.5, 2.5, 9.0], Vec3::NEG_Z), std::f32::consts::PI);
    }
}

#[test]
fn a_scene_that_includes_a_file_adds_its_own_things_in_the_space_of_that_file() {
    let scene = "camera = { position = [20.5, 0.5, 3], look_at = [20.5, 0.5, 0], fov = 30 }
        include = [
          { file = 'a.glb', transform = [{ scale = 2 }, { translate = [20, 0, 0] }] },
          { file = 'a.glb', transform = [{ scale = 2 }, { translate = [20, 4, 0] }] },
        ]
        quad = [{ name = 'vast', corners = [[-900, -900, -2], [900, -900, -2], [900, 900, -2], [-900, 900, -2]] }]";
    let mut file = sunlit();
    file.set("/nodes/0/name", json!("tile")).set("/materials/0/name", json!("paint"));
    let game = Game::bake(&[("a.toml", scene.as_bytes()), ("a.glb", &file.glb())], BakedLight::All);
    assert_eq!(
        (&game.json["nodes"][0], &game.json["materials"][0]),
        (&file.json["nodes"][0], &file.json["materials"][0])
    );
    assert!(game.warnings.iter().any(|warning| warning.contains("only once")), "{:?}", game.warnings);
    for (y, name, distance) in [(0.25, "tile", 9.0), (2.25, "tile", 9.0), (-0.75, "vast", 10.0)] {
        let hit = game.seen([0.25, y, 9.0], Vec3::NEG_Z).0;
        assert!(
            hit.object.name == name && (hit.distance - distance).abs() < 1e-3,
            "{name}: {}",
            hit.distance
        );
    }
    // Each copy brought a sun.
    assert_lux(game.lux([0.25, 0.25, 9.0], Vec3::NEG_Z), 20.0);
}

#[test]
fn a_vast_triangle_is_cut_up_and_keeps_its_coordinates() {
    let mut file = sunlit();
    file.set("/materials/0/pbrMetallicRoughness/metallicFactor", json!(0));
    file.set("/nodes/0/scale", json!([0.1, 0.1, 0.1]))
        .root(json!({ "mesh": 0, "scale": [0.1, 0.1, 0.1], "translation": [0.1, 0, 0] }));
    file.root(json!({ "mesh": 0, "scale": [0.1, 0.1, 0.1], "translation": [0.2, 0, 0] }));
    file.root(
        json!({ "name": "vast", "mesh": 0, "scale": [100, 100, 100], "translation": [-25, -25, -0.1] }),
    );
    file.set("/cameras", json!([{ "type": "perspective", "perspective": { "yfov": 0.5, "znear": 0.01 } }]));
    let game = baked(file.root(json!({ "camera": 0, "translation": [0, 0, 0.5] })));
    let (hit, place) = game.seen([15.0, -5.0, 9.0], Vec3::NEG_Z);
    assert!(hit.object.geometry.primitive_bounds().count() > 8, "{}", hit.object.name);
    assert!(place.uv[0].abs_diff_eq(Vec2::new(0.4, 0.2), 1e-4), "{place:?}");
}
