mod writer;

use std::f64::consts::{FRAC_1_SQRT_2, FRAC_PI_2};
use std::sync::Arc;

use glam::{DVec3, Vec2, Vec3, Vec4};
use rand::RngExt;
use serde_json::{Value, json};

use self::writer::{F32, File, I8, I16, PRIMITIVE, TRIANGLE, U8, U16, U32, data_uri, png};
use crate::camera::Projection;
use crate::geometry::{Geometry, PlacedMesh, Ray, TexturePoint};
use crate::import::tests::{assert_refused, load, load_text, triangles};
use crate::light::Source;
use crate::material::{Material, Model, Pbr, Relief};
use crate::math::{Rgb, srgb_decode};
use crate::sampling::Seed;
use crate::texture::Texture;
use crate::{Budget, Method, Scene, Sensor, Settings, Solution};

/// Quarter turns.
const ABOUT_Z: [f64; 4] = [0.0, 0.0, FRAC_1_SQRT_2, FRAC_1_SQRT_2];
const FACING_DOWN: [f64; 4] = [-FRAC_1_SQRT_2, 0.0, 0.0, FRAC_1_SQRT_2];

/// Red and green above, blue and white below.
const QUARTERS: [&[[u8; 4]]; 2] = [&[[255, 0, 0, 255], [0, 255, 0, 255]], &[[0, 0, 255, 255], [255; 4]]];

fn pbr(material: &Material) -> &Pbr {
    let Model::Pbr(pbr) = material.model() else { panic!("{material:?}") };
    pbr
}

fn mesh(scene: &Scene, object: usize) -> &PlacedMesh {
    let Geometry::Mesh(mesh) = &scene.objects[object].geometry else { panic!("a sphere") };
    mesh
}

/// At glTF's texture coordinates, whose v runs down.
fn at(texture: &Texture, u: f32, v: f32) -> Rgb {
    texture.at(&TexturePoint::at(Vec2::new(u, 1.0 - v)))
}

fn down_onto(scene: &Scene, x: f64, y: f64) -> Ray {
    Ray::new((DVec3::new(x, y, 10.0) - scene.centre).as_vec3(), Vec3::NEG_Z)
}

fn texture_point(scene: &Scene, x: f64, y: f64) -> TexturePoint {
    let meeting = scene.trace(&down_onto(scene, x, y)).unwrap();
    meeting.object.geometry.texture_point(&meeting.point)
}

/// Without the note on the sky.
fn warnings(scene: &Scene) -> Vec<&String> {
    scene.warnings().iter().filter(|warning| !warning.contains("uniform sky")).collect()
}

#[track_caller]
fn assert_warns_once(scene: &Scene, saying: &str) {
    assert!(
        matches!(warnings(scene)[..], [only] if only.contains(saying)),
        "{saying}: {:?}",
        scene.warnings()
    );
}

#[track_caller]
fn assert_triangles(scene: &Scene, expected: &[[[f32; 3]; 3]]) {
    let found = triangles(scene);
    let mut pairs = found.as_flattened().iter().zip(expected.as_flattened());
    assert!(found.len() == expected.len() && pairs.all(|(a, &b)| a.abs_diff_eq(b.into(), 1e-6)), "{found:?}");
}

fn settings(method: Method) -> Settings {
    Settings { method, budget: Budget::Samples(16), size: Some([16, 12]), ..Settings::default() }
}

fn lux(scene: &Scene, method: Method, position: [f64; 3]) -> f64 {
    let sensor = Sensor::new(position, [0.0, 1.0, 0.0]);
    let solution = Solution::for_sensors(scene, &[sensor], &settings(method), &()).unwrap();
    solution.irradiance(sensor, &()).unwrap().lux
}

#[test]
fn every_container_gives_the_same_scene_and_lists_its_files() {
    let mut file = File::triangle();
    file.set("/textures", json!([{ "source": 0 }]));
    file.set("/materials/0/pbrMetallicRoughness/baseColorTexture/index", json!(0.0));
    let image = png(&QUARTERS);
    let view = file.view(&image);
    let binary = file.set("/images", json!([{ "bufferView": view }])).glb();
    file.set("/images", json!([{ "uri": data_uri(&image) }]));
    let embedded = file.text(Some(&data_uri(&file.buffer)));
    let separate = file.set("/images", json!([{ "uri": "maps/caf%C3%A9.png" }])).text(Some("my%20data.bin"));
    let forms: [&[(&str, &[u8])]; 4] = [
        &[("a.glb", &binary)],
        &[("misnamed.gltf", &binary)],
        &[("a.gltf", &[b"\xef\xbb\xbf", &embedded[..]].concat())],
        &[("a.gltf", &separate), ("my data.bin", &file.buffer), ("maps/café.png", &image)],
    ];
    for files in forms {
        let scene = load(files).unwrap();
        assert_eq!(triangles(&scene), [TRIANGLE]);
        assert_eq!(at(&pbr(&scene.objects[0].material).color, 0.75, 0.25), Rgb::Y);
        assert!(warnings(&scene).is_empty() && scene.lights.sky().is_some());
        assert_eq!(scene.files().len(), files.len());
        assert!(scene.files().iter().zip(files).all(|(path, (name, _))| path.ends_with(name)));
    }
}

#[test]
fn a_node_scales_then_turns_then_moves_inside_its_parent() {
    let scene = File::triangle()
        .set("/nodes/0", json!({ "matrix": [2,0,0,0, 0,2,0,0, 0,0,2,0, 0,0,5,1], "children": [1] }))
        .root(json!({ "name": "leaf", "mesh": 0, "scale": [3, 1, 1], "rotation": ABOUT_Z, "translation": [1, 0, 0] }))
        .set("/scenes/0/nodes", json!([0]))
        .scene();
    assert_triangles(&scene, &[[[2.0, 0.0, 5.0], [2.0, 6.0, 5.0], [0.0, 0.0, 5.0]]]);
    assert_eq!(scene.objects[0].name, "leaf");
}

#[test]
fn only_the_default_scene_is_shown() {
    let mut file = File::triangle();
    file.root(json!({ "mesh": 0, "translation": [0, 0, 1] }));
    let scene =
        file.set("/scenes", json!([{ "nodes": [0] }, { "nodes": [1] }])).set("/scene", json!(1)).scene();
    assert_eq!(triangles(&scene), [TRIANGLE.map(|corner| corner + Vec3::Z)]);
    assert_warns_once(&scene, "only scene 1");
    let scene = file.set("/scenes", json!([])).scene();
    assert_eq!(scene.objects.len(), 2);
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
        assert!(scene.look(&down_onto(&scene, x, y)).unwrap().point.front);
    }
    for (scale, front) in [([-1, -1, 1], true), ([-1, -1, -1], false)] {
        let scene = File::triangle().set("/nodes/0/scale", json!(scale)).scene();
        let ray = down_onto(&scene, -0.2, -0.2);
        assert_eq!((scene.trace(&ray).unwrap().point.front, scene.look(&ray).is_some()), (front, front));
    }
}

#[test]
fn a_node_with_no_scale_is_invisible_with_its_children() {
    let mut file = File::triangle();
    file.root(json!({ "mesh": 0, "scale": [0, 0, 0], "children": [2] }));
    file.push("nodes", json!({ "mesh": 0, "translation": [0, 0, 1] }));
    let scene = file.root(json!({ "mesh": 0, "scale": [1, 0, 1], "rotation": ABOUT_Z })).scene();
    assert_eq!(triangles(&scene), [TRIANGLE]);
    assert_warns_once(&scene, "invisible");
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

#[test]
fn cameras_take_a_name_a_size_and_no_scale() {
    let cameras = json!([
        { "type": "perspective", "name": "lens", "perspective": { "yfov": FRAC_PI_2, "aspectRatio": 2, "znear": 0.5 } },
        { "type": "orthographic", "orthographic": { "xmag": 1, "ymag": 4, "znear": 0, "zfar": 9 } },
        { "type": "perspective", "perspective": { "yfov": 1, "znear": 1, "zfar": 2 } },
    ]);
    let scene = File::triangle()
        .set("/cameras", cameras)
        .root(json!({ "name": "top", "camera": 0, "translation": [1, 2, 3], "rotation": FACING_DOWN, "scale": [2, 3, 4] }))
        .root(json!({ "camera": 0 }))
        .root(json!({ "camera": 1, "scale": [5, 5, 5] }))
        .root(json!({ "camera": 2 }))
        .scene();
    let listed: Vec<_> =
        scene.cameras.iter().map(|camera| (&*camera.name, camera.size, camera.clip)).collect();
    let endless = [0.5, f64::INFINITY];
    assert_eq!(listed[..2], [("top", [640, 320], endless), ("lens", [640, 320], endless)]);
    assert_eq!(listed[2..], [("camera", [160, 640], [0.0, 9.0]), ("camera-2", [640, 480], [1.0, 2.0])]);
    assert_eq!(scene.cameras[2].projection, Projection::Orthographic { height: 8.0 });
    let top_right = scene.cameras[0].view(DVec3::ZERO, [2, 1]).ray(Vec2::new(2.0, 0.0));
    assert!(top_right.origin.abs_diff_eq(Vec3::new(2.0, 1.5, 2.5), 1e-6));
    assert!(top_right.direction.abs_diff_eq(Vec3::new(2.0, -1.0, -1.0).normalize(), 1e-6));
}

#[test]
fn lights_keep_their_units_and_shine_along_minus_z() {
    let node = json!({ "translation": [0, 2, 0], "rotation": FACING_DOWN, "scale": [3, 3, 3] });
    let sun = json!({ "type": "directional", "intensity": 800, "color": [1, 0.5, 0.25] });
    let scene = File::triangle().light(sun, node.clone()).scene();
    let [Source::Directional { direction, irradiance }] = scene.lights.sources() else { panic!("no sun") };
    assert!(direction.abs_diff_eq(Vec3::NEG_Y, 1e-6) && *irradiance == Rgb::new(800.0, 400.0, 200.0));

    let cone = json!({ "innerConeAngle": 0.9f64.acos(), "outerConeAngle": 0.5f64.acos() });
    let scene = File::triangle().light(json!({ "type": "spot", "spot": cone }), node).scene();
    let [Source::Point { position, intensity, spot: Some(spot) }] = scene.lights.sources() else {
        panic!("no spot")
    };
    assert_eq!((position.as_dvec3() + scene.centre, *intensity), (DVec3::Y * 2.0, Rgb::ONE));
    for (cos, share) in [(0.95f32, 1.0), (0.7, 0.25), (0.45, 0.0)] {
        assert!((spot.falloff(Vec3::new((1.0 - cos * cos).sqrt(), -cos, 0.0)) - share).abs() < 1e-5);
    }
}

#[test]
fn i6_a_lamp_of_100_candela_gives_25_lux_at_2_metres_and_a_viewable_picture() {
    let scene = File::triangle()
        .positions(&[[-2.0, 0.0, 2.0], [2.0, 0.0, 2.0], [0.0, 0.0, -2.0]])
        .set("/materials/0/pbrMetallicRoughness/metallicFactor", json!(0))
        .light(json!({ "type": "point", "intensity": 100 }), json!({ "translation": [0, 2, 0] }))
        .set("/cameras", json!([{ "type": "perspective", "perspective": { "yfov": 0.5, "znear": 0.1 } }]))
        .root(json!({ "camera": 0, "translation": [0, 1, 0], "rotation": FACING_DOWN }))
        .scene();
    assert!(scene.warnings().is_empty() && (lux(&scene, Method::Path, [0.0; 3]) - 25.0).abs() < 1e-3);
    let picture = Solution::for_camera(&scene, &settings(Method::Path), &()).unwrap().render(&()).unwrap();
    let gain = picture.statistics().exposure.exp2();
    assert!(picture.pixels().iter().all(|pixel| (0.1..0.3).contains(&(pixel[1] * gain))));
}

#[test]
fn n11_a_room_5000_km_away_gives_the_same_picture_and_lux() {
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
fn a_primitive_without_a_material_is_rough_white_metal() {
    let scene = File::triangle().set(&format!("{PRIMITIVE}/material"), Value::Null).scene();
    let (material, pbr) = (&scene.objects[0].material, pbr(&scene.objects[0].material));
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
        let (material, top) = (&scene.objects[0].material, texture_point(&scene, 0.1, 0.8));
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
fn i5_a_required_texture_transform_loads_and_required_draco_names_a_remedy() {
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
    let Some(Relief::Normals { map, .. }) = &scene.objects[0].material.relief else { panic!("no map") };
    // Scaled to (3/8, 3/8), turned to (3/8, −3/8) and moved to (5/8, 5/8): the third texel each way.
    assert_eq!(map.at(&texture_point(&scene, 0.2, 0.2)), Rgb::new(170.0, 170.0, 0.0) / 255.0);
    assert!(warnings(&scene).is_empty());

    for (name, remedy) in [
        ("KHR_draco_mesh_compression", "with mesh compression turned off"),
        ("EXT_meshopt_compression", "with mesh compression turned off"),
        ("KHR_texture_basisu", "with PNG or JPEG images"),
        ("ACME_holograms", "without it"),
    ] {
        let saying = format!("requires {name}, which is not supported: export the file again {remedy}");
        assert_refused(file.set("/extensionsRequired", json!([name])).load(), None, &saying);
    }
}

#[test]
fn a_normal_map_leans_right_and_up_with_or_without_tangents() {
    // The light that a matt surface reflects is in proportion to the cosine at its tilted normal.
    let lean = |file: &File| {
        let scene = file.scene();
        let meeting = scene.trace(&down_onto(&scene, 0.2, 0.2)).unwrap();
        let bsdf = meeting.bsdf(Vec3::NEG_Z);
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

#[test]
fn vertex_colours_multiply_the_base_colour_and_alpha() {
    let written =
        json!({ "pbrMetallicRoughness": { "baseColorFactor": [0.5, 1, 1, 0.5] }, "alphaMode": "BLEND" });
    let seen = |file: &mut File| {
        let scene = file.set("/materials/0", written.clone()).scene();
        let (material, point) = (&scene.objects[0].material, mesh(&scene, 0).mesh.texture_point(0, Vec2::X));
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
    assert_eq!((pbr(&material).ior, pbr(&material).specular_color.mean()), (1.5, Rgb::splat(25.0)));
}

#[test]
fn what_is_not_supported_is_named_once() {
    let primitives =
        json!([{ "attributes": { "POSITION": 0 } }, { "attributes": { "POSITION": 0 }, "mode": 1 }]);
    for (path, value, saying) in [
        ("/extensionsUsed", json!(["KHR_texture_transform", "ACME_fog"]), "ACME_fog is not supported"),
        ("/materials/0/extensions/KHR_materials_unlit", json!({}), "lit like any other"),
        ("/materials/0/extensions/KHR_materials_sheen", json!({}), "KHR_materials_sheen"),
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
        assert_eq!(scene.objects.len(), 2);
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
        assert_eq!(pbr(&scene.objects[0].material).color.constant(), Some(Rgb::X));
    }
}

#[test]
fn only_local_uris_are_read() {
    use super::uri::Uri;
    for remote in [
        "https://example.invalid/a.bin",
        "//example.invalid/a",
        "file://example.invalid/a",
        "%5C%5Cexample.invalid",
    ] {
        assert!(
            Uri::parse(remote).is_err_and(|error| error.to_string().contains("is not fetched")),
            "{remote}"
        );
    }
    for (local, expected) in
        [("file:///maps/a%20b.png", "/maps/a b.png"), ("C:\\maps\\a.png", "C:/maps/a.png")]
    {
        assert!(matches!(Uri::parse(local), Ok(Uri::File(path)) if path == expected));
    }
    let text = File::triangle().text(Some("unknown:a.bin"));
    assert_refused(load(&[("a.gltf", &text)]), None, "buffer 0: `unknown:a.bin` is not fetched");
}

#[test]
fn a_broken_file_is_refused_with_the_entry_at_fault() {
    let zeros = |count: u32| json!({ "componentType": F32, "count": count, "type": "VEC3" });
    for (path, value, saying) in [
        ("/asset/version", json!("1.0"), "is glTF 1.0"),
        ("/asset/minVersion", json!("2.1"), "is glTF 2.1"),
        ("/asset", json!({}), "no `asset.version`"),
        ("/scene", json!(1), "scene 1 is out of range"),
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
        ("/materials/0/emissiveFactor", json!([-1, 0, 0]), "material 0: emission must be"),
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
    for (count, saying) in [(1_000_000, "far more than the file holds"), (4_000_000_000, "may have at most")]
    {
        let mut file = File::triangle();
        let list = file.push("accessors", zeros(count));
        file.set("/nodes/0/extensions/EXT_mesh_gpu_instancing/attributes/TRANSLATION", list.into());
        assert_refused(file.load(), None, saying);
    }
    assert_refused(File::triangle().indices(U8, &[0, 1, 3]).load(), None, "vertex 3 is out of range");
    assert_refused(File::triangle().indices(F32, &[0, 1, 2]).load(), None, "unsigned whole numbers");
    assert_refused(
        File::triangle().positions(&[[f32::NAN; 3]; 3]).load(),
        None,
        "mesh 0: a coordinate must be",
    );
    assert_refused(load(&[("a.glb", &File::triangle().glb()[..100])]), None, "ends early");
    assert_refused(load_text("a.gltf", "{\n\"asset\": }"), Some(2), "expected value at column 10");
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
fn damaged_files_give_a_scene_or_an_error_and_never_a_panic() {
    let (whole, mut rng) = (rich_file().glb(), Seed::new(0).rng());
    let damage = |_| {
        let mut bytes = whole.clone();
        let (at, common) = (rng.random_range(0..bytes.len()), b"0123456789-.e, \xff");
        match rng.random_range(0..4) {
            0 => bytes.truncate(at),
            1 => bytes[at] = rng.random(),
            _ => bytes[at] = common[rng.random_range(0..common.len())],
        }
        load(&[("a.glb", &bytes)]).is_ok()
    };
    let loaded = (0..400).map(damage).filter(|&loaded| loaded).count();
    assert!(loaded > 0 && loaded < 400);
}

/// Random damage seldom gets past the JSON parser.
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
    assert_eq!(whole.scene().objects.len(), 4);
    for path in numbers(&whole.json, String::new()) {
        for number in [0.0, 2.0, -1.0, 4_294_967_295.0, 1e-40, 1e300] {
            drop(whole.clone().set(&path, number.into()).load());
        }
    }
}
