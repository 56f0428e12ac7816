//! One scene gives one picture and one illuminance, whatever its format.

use relume::{Method, Scene, Sensor};

use crate::estimates::*;
use crate::support::*;

/// A grey floor and a red wall right of the middle, under a point light. `east` moves it all along x.
fn in_every_format(east: f64) -> Vec<Scene> {
    let corners = [[-2.0, 0.0, 2.0], [2.0, 0.0, 2.0], [2.0, 0.0, -2.0], [-2.0, 0.0, -2.0f32]];
    let wall = [[0.8, 0.0, -1.0], [0.8, 0.0, 1.0], [0.8, 1.5, 1.0], [0.8, 1.5, -1.0f32]];
    let moved = format!("transform = [{{ translate = [{east}, 0, 0] }}]");
    let toml = format!(
        "camera = {{ position = [{east}, 1, 4], look_at = [{east}, 1, 0], fov = 50 }}
        point_light = [{{ position = [{east}, 2, 0], intensity = 100 }}]
        materials = {{ grey = {{ color = 0.5 }}, red = {{ color = [0.8, 0.1, 0.1] }} }}
        quad = [{{ material = 'grey', corners = {corners:?}, {moved} }}, {{ material = 'red', corners = {wall:?}, {moved} }}]"
    );
    let rectangle = |steps: &str, color: &str| {
        format!(
            "<shape type='rectangle'><transform name='to_world'>{steps}<translate x='{east}'/></transform>
            <bsdf type='diffuse'><rgb name='reflectance' value='{color}'/></bsdf></shape>"
        )
    };
    let mitsuba = format!(
        "<scene version='3.0.0'><sensor type='perspective'><float name='fov' value='50'/><string name='fov_axis' value='y'/>
        <transform name='to_world'><lookat origin='{east} 1 4' target='{east} 1 0' up='0 1 0'/></transform>
        <film type='hdrfilm'><rfilter type='box'/></film></sensor>
        <emitter type='point'><point name='position' value='{east} 2 0'/><rgb name='intensity' value='100'/></emitter>{}{}</scene>",
        rectangle("<scale value='2'/><rotate x='1' angle='-90'/>", "0.5"),
        rectangle("<scale y='0.75'/><rotate y='1' angle='-90'/><translate x='0.8' y='0.75'/>", "0.8 0.1 0.1"),
    );
    let mesh = |corners: [[f32; 3]; 4], color: &str| {
        let points = corners.as_flattened().iter().map(|x| format!("{x} ")).collect::<String>();
        format!(
            "Material \"diffuse\" \"rgb reflectance\" [{color}] Shape \"trianglemesh\" \"point3 P\" [{points}] \"integer indices\" [0 1 2 0 2 3]\n"
        )
    };
    let pbrt = format!(
        "Scale -1 1 1 LookAt {east} 1 4 {east} 1 0 0 1 0 Camera \"perspective\" \"float fov\" 50 PixelFilter \"box\" Film \"rgb\"
        WorldBegin Translate {east} 0 0 LightSource \"point\" \"point3 from\" [0 2 0] \"rgb I\" [100 100 100]\n{}{}",
        mesh(corners, "0.5 0.5 0.5"),
        mesh(wall, "0.8 0.1 0.1")
    );
    let matt = |color| {
        serde_json::json!({ "doubleSided": true, "pbrMetallicRoughness": { "baseColorFactor": color, "metallicFactor": 0 },
            "extensions": { "KHR_materials_specular": { "specularFactor": 0 } } })
    };
    let gltf = serde_json::json!({
        "asset": { "version": "2.0" },
        "scenes": [{ "nodes": [0] }],
        "nodes": [
            { "translation": [east, 0, 0], "mesh": 0, "children": [1, 2] },
            { "translation": [0, 1, 4], "camera": 0 },
            { "translation": [0, 2, 0], "extensions": { "KHR_lights_punctual": { "light": 0 } } },
        ],
        "cameras": [{ "type": "perspective", "perspective": { "yfov": 50f64.to_radians(), "znear": 0.1 } }],
        "extensions": { "KHR_lights_punctual": { "lights": [{ "type": "point", "intensity": 100 }] } },
        "materials": [matt([0.5, 0.5, 0.5, 1.0]), matt([0.8, 0.1, 0.1, 1.0])],
        "meshes": [{ "primitives": ([0, 1].map(|k| serde_json::json!({ "mode": 6, "material": k, "attributes": { "POSITION": k } }))) }],
        "accessors": ([0, 48].map(|start| serde_json::json!({ "bufferView": 0, "byteOffset": start, "componentType": 5126, "count": 4, "type": "VEC3" }))),
        "bufferViews": [{ "buffer": 0, "byteLength": 96 }],
        "buffers": [{ "uri": "a.bin", "byteLength": 96 }],
    });

    let folder = tempfile::tempdir().unwrap();
    let buffer: Vec<u8> =
        [corners, wall].as_flattened().as_flattened().iter().flat_map(|x| x.to_le_bytes()).collect();
    std::fs::write(folder.path().join("a.bin"), buffer).unwrap();
    let load = |(name, text): (&str, String)| {
        std::fs::write(folder.path().join(name), text).unwrap();
        let scene = Scene::load(folder.path().join(name)).unwrap();
        assert_eq!(scene.warnings(), [""; 0]);
        scene
    };
    [("a.toml", toml), ("a.xml", mitsuba), ("a.pbrt", pbrt), ("a.gltf", gltf.to_string())].map(load).into()
}

fn assert_like_the_toml_at_the_origin(east: f64) {
    let reference = in_every_format(0.0).remove(0);
    let lux =
        |scene: &Scene, x: f64| measure(scene, Method::Hybrid, Sensor::new([x, 0.0, 0.0], UP), 1 << 16).lux;
    let (picture, illuminance) = (estimate(&reference, Method::Hybrid, 32, 64), lux(&reference, 0.0));
    for (format, scene) in in_every_format(east).iter().enumerate() {
        assert_alike(&estimate(scene, Method::Hybrid, 32, 64), &picture, 4, 0.005);
        assert_within(0.005, lux(scene, east), illuminance, format);
    }
}

#[test]
fn every_format_gives_the_same_picture_and_lux() {
    assert_like_the_toml_at_the_origin(0.0);
}

#[test]
fn map_coordinates_change_nothing() {
    assert_like_the_toml_at_the_origin(5_000_000.123);
}
