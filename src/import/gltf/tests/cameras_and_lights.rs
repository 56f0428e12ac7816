//! Cameras and punctual lights, with their units.

use std::f64::consts::FRAC_PI_2;

use glam::{DVec3, Vec2, Vec3};
use serde_json::json;

use super::writer::File;
use super::{FACING_DOWN, assert_warns_once, lux, settings};
use crate::camera::Projection;
use crate::light::Source;
use crate::math::Rgb;
use crate::{Method, Solution};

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
    let top_right = scene.cameras[0].view(DVec3::ZERO, [2, 1]).ray(Vec2::new(2.0, 0.0), Vec2::ZERO);
    assert!(top_right.origin.abs_diff_eq(Vec3::new(2.0, 1.5, 2.5), 1e-6));
    assert!(top_right.direction.abs_diff_eq(Vec3::new(2.0, -1.0, -1.0).normalize(), 1e-6));
}

#[test]
fn lights_keep_their_units_and_shine_along_minus_z() {
    let node = json!({ "translation": [0, 2, 0], "rotation": FACING_DOWN, "scale": [3, 3, 3] });
    let sun = json!({ "type": "directional", "intensity": 800, "color": [1, 0.5, 0.25] });
    let scene = File::triangle().light(sun, node.clone()).scene();
    let [Source::Directional { direction, irradiance, .. }] = scene.lights.sources() else {
        panic!("no sun")
    };
    assert!(direction.abs_diff_eq(Vec3::NEG_Y, 1e-6) && *irradiance == Rgb::new(800.0, 400.0, 200.0));

    let cone = json!({ "innerConeAngle": 0.9f64.acos(), "outerConeAngle": 0.5f64.acos() });
    let scene = File::triangle().light(json!({ "type": "spot", "spot": cone }), node).scene();
    let [Source::Point { position, intensity, spot: Some(spot), .. }] = scene.lights.sources() else {
        panic!("no spot")
    };
    assert_eq!((position.as_dvec3() + scene.centre, *intensity), (DVec3::Y * 2.0, Rgb::ONE));
    for (cos, share) in [(0.95f32, 1.0), (0.7, 0.25), (0.45, 0.0)] {
        assert!((spot.falloff(Vec3::new((1.0 - cos * cos).sqrt(), -cos, 0.0)) - share).abs() < 1e-5);
    }
}

#[test]
fn a_lamp_of_100_candela_gives_25_lux_at_2_metres_and_a_viewable_picture() {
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
fn a_scale_of_0_takes_only_a_direction_from_a_light_and_its_view_from_a_camera() {
    let node = json!({ "translation": [0, 2, 0], "scale": [0, 0, 0] });
    let scene = File::triangle().light(json!({ "type": "point", "intensity": 7 }), node.clone()).scene();
    let [Source::Point { position, intensity, .. }] = scene.lights.sources() else { panic!("no lamp") };
    assert_eq!((position.as_dvec3() + scene.centre, *intensity), (DVec3::Y * 2.0, Rgb::splat(7.0)));
    assert_warns_once(&File::triangle().light(json!({ "type": "spot" }), node).scene(), "no direction");

    let scene = File::triangle()
        .set("/cameras", json!([{ "type": "perspective", "perspective": { "yfov": 1, "znear": 0.1 } }]))
        .root(json!({ "name": "blind", "camera": 0, "scale": [1, 0, 1] }))
        .root(json!({ "name": "eye", "camera": 0 }))
        .scene();
    assert!(matches!(&scene.cameras[..], [only] if only.name == "eye"));
    assert_warns_once(&scene, "no view");
}
