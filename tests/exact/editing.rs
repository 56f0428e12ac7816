//! The keys with which people change a staged model.

use std::f64::consts::PI;

use relume::{Method, Scene, Sensor};
use serde_json::{Value, json};

use crate::support::{
    COMPLETE, UP, assert_within, brightness, folder_of, level_square, measure, obj_box, plan_view, render,
    scene, scene_in,
};

#[test]
fn natural_daylight_has_a_blue_sky_a_warm_sun_and_the_same_lux() {
    let day =
        |keys: &str| scene(&format!("daylight = {{ sky = 'clear', altitude = 25, azimuth = 200, {keys} }}"));
    for (keys, is_blue) in [("sun_lux = 0", true), ("sky_lux = 0", false)] {
        let [plain, natural] = [false, true].map(|natural| {
            measure(
                &day(&format!("{keys}, natural = {natural}")),
                Method::Path,
                Sensor::new([0.0; 3], UP),
                1 << 14,
            )
        });
        let allowed = 5.0 * plain.lux_error.hypot(natural.lux_error) + 1e-3 * plain.lux;
        assert!((natural.lux - plain.lux).abs() < allowed, "{natural:?}, {plain:?}");
        let blueness = natural.rgb[2] / natural.rgb[0];
        assert!(if is_blue { blueness > 1.5 } else { blueness < 0.85 }, "{natural:?}");
    }
}

#[test]
fn the_ground_of_natural_daylight_takes_shadows_at_its_level() {
    // The sun is in the east, so the slab's shadow lies as far to the west as the slab is above the ground.
    let ground_at = |level: &str, x: f64| {
        let scene = scene(&format!(
            "daylight = {{ sky = 'clear', altitude = 45, azimuth = 90, sky_lux = 0, sun_lux = 1000, \
             ground = 0.5, natural = true {level} }}
            materials.black = {{ type = 'diffuse', color = 0 }}
            box = [{{ min = [-0.5, 0, -1], max = [0.5, 2, 1], material = 'black' }}]
            camera = {{ position = [{x}, 9, 0], look_at = [{x}, 0, 0], orthographic_height = 0.1 }}"
        ));
        let luminance =
            |&[red, green, blue]: &[f32; 3]| f64::from(0.2126 * red + 0.7152 * green + 0.0722 * blue);
        render(&scene, Method::Path, 4, 16).pixels().iter().map(luminance).sum::<f64>() / 16.0
    };
    assert_eq!([ground_at("", -1.0), ground_at(", ground_level = -2", -4.0)], [0.0; 2]);
    for sunlit in [ground_at("", -4.0), ground_at(", ground_level = -2", -1.0)] {
        assert_within(0.02, sunlit, 0.5 * 1000.0 * 0.5f64.sqrt() / PI, "ground");
    }
}

#[test]
fn a_lamp_with_a_radius_gives_the_same_lux_and_a_penumbra() {
    for lamp in ["point_light = [{", "spot_light = [{ look_at = [0, 0, 0], inner_angle = 50, angle = 60,"] {
        let lux = |more: &str| {
            let scene =
                scene(&format!("{lamp} position = [0, 4, 0], intensity = 160, radius = 0.5 }}]\n{more}"));
            measure(&scene, Method::Path, Sensor::new([0.0; 3], UP), 1 << 14).lux
        };
        assert_within(0.005, lux(""), 10.0, lamp);
        // Its edge halves the lamp.
        let screen = "materials.black = { type = 'diffuse', color = 0 }
            quad = [{ corners = [[0,2,-9], [9,2,-9], [9,2,9], [0,2,9]], material = 'black' }]";
        assert_within(0.02, lux(screen), 5.0, lamp);
    }
}

#[test]
fn an_unseen_lamp_lights_what_the_camera_sees_through_it() {
    let lit = |is_visible: bool, height: f64| {
        scene(&format!(
            "{}materials.grey = {{ type = 'diffuse', color = 0.5 }}
            materials.lamp = {{ type = 'diffuse', color = 0, emission = 10, visible_to_camera = {is_visible} }}
            [[quad]]\nmaterial = 'lamp'\ncorners = [[-99,1,-99], [99,1,-99], [99,1,99], [-99,1,99]]\n{}",
            plan_view(height, 0.5),
            level_square("grey", 0.0, 1.0)
        ))
    };
    assert_eq!(brightness(&render(&lit(true, 2.0), Method::Path, 4, 4)), 0.0);
    for method in COMPLETE {
        assert_within(0.02, brightness(&render(&lit(false, 2.0), method, 8, 256)), 5.0, method);
    }
}

fn study(keys: &str) -> relume::Result<Value> {
    let parts = [("Chair.001", "oak", 0.0), ("Chair.002", "oak", 2.0), ("Roof", "slate", 4.0)];
    let obj = parts.map(|(name, material, x)| {
        format!("usemtl {material}\n{}", obj_box(name, [x, 0.0, 1.0], [x + 1.0, 3.0, 2.0]))
    });
    let toml = format!(
        "materials.red = {{ type = 'diffuse', color = [1, 0, 0] }}\n[[include]]\nfile = 'a.obj'\n{keys}"
    );
    let folder = folder_of(&[
        ("a.obj", &format!("mtllib a.mtl\n{}", obj.concat())),
        ("a.mtl", "newmtl oak\nKd .4 .3 .2\nnewmtl slate\nKd .1 .1 .1"),
        ("a.toml", &toml),
    ]);
    Scene::load(folder.path().join("a.toml")).map(|scene| serde_json::from_str(&scene.json()).unwrap())
}

#[test]
fn every_object_is_listed_with_its_corners_position_and_material() {
    let roof = &study("").unwrap()["objects"][2];
    let listed = ["name", "material", "min", "max", "position"].map(|key| roof[key].clone());
    assert_eq!(json!(listed), json!(["Roof", "slate", [4.0, 0.0, 1.0], [5.0, 3.0, 2.0], [4.5, 1.5, 1.5]]));
}

#[test]
fn names_in_an_include_take_wildcards() {
    let materials = |keys| {
        let objects = study(keys).unwrap()["objects"].as_array().unwrap().clone();
        objects.iter().map(|object| object["material"].as_str().unwrap().to_owned()).collect::<Vec<_>>()
    };
    assert_eq!(materials("materials = { 'Chair*' = 'red' }"), ["red", "red", "slate"]);
    assert_eq!(materials("hide = ['Chair.??2']"), ["oak", "slate"]);
    assert_eq!(materials("hide = ['sl*']\nmaterials = { '*' = 'red' }"), ["red", "red"]);
    let refusal = study("hide = ['Table*']").unwrap_err().to_string();
    assert!(refusal.contains("Table*") && refusal.contains(":4"), "{refusal}");
}

#[test]
fn an_include_holds_its_whites_and_leaves_darker_colours() {
    for (written, held) in [(1.0, 0.75), (0.4, 0.4)] {
        let obj = format!("mtllib a.mtl\nusemtl m\n{}", obj_box("slab", [-1.0; 3], [1.0, 0.0, 1.0]));
        let folder =
            folder_of(&[("a.obj", &obj), ("a.mtl", &format!("newmtl m\nKd {written} {written} {written}"))]);
        let toml = format!(
            "{}sky.radiance = 1\ninclude = [{{ file = 'a.obj', max_reflectance = 0.75 }}]",
            plan_view(1.0, 1.0)
        );
        assert_within(
            0.01,
            brightness(&render(&scene_in(folder.path(), &toml), Method::Path, 8, 256)),
            held,
            written,
        );
    }
}
