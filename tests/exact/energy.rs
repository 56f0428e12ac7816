//! The quick guard against lost or gained light: each estimator alone, to 1% of a whole picture's mean.
//!
//! In each scene one estimator supplies most of the light, so a loss of 3% in it fails. The slow tests check the
//! same scenes region by region.

use std::f64::consts::PI;

use relume::{Method, Scene, Sensor};

use crate::support::*;

#[track_caller]
fn assert_brightness(scene: &Scene, methods: &[Method], samples: u32, truth: f64) {
    for &method in methods {
        assert_within(0.01, brightness(&render(scene, method, 32, samples)), truth, method);
    }
}

#[test]
fn direct_light_is_whole_in_every_method() {
    let floor = format!("{}materials.grey.color = 0.5\n", plan_view(1.0, 1.0));
    for (lamp, lux) in [
        ("directional_light = [{ direction = [3, -4, 0], irradiance = 100 }]", 80.0),
        ("sky.radiance = 2", 2.0 * PI),
    ] {
        let lit = scene(&format!("{floor}{lamp}\n{}", level_square("grey", 0.0, 1.0)));
        assert_brightness(&lit, &EVERY_METHOD, 32, 0.5 * lux / PI);
    }
}

/// At a reflectance of 0.9, patches supply 81% of the light, and the global map 66%.
#[test]
fn bounced_light_is_whole_in_a_furnace() {
    let furnace = furnace(0.9, "");
    assert_brightness(&furnace, &COMPLETE_IF_DIFFUSE, 128, 10.0);
    for method in COMPLETE_IF_DIFFUSE {
        assert_within(
            0.01,
            measure(&furnace, method, Sensor::new([0.0; 3], UP), 1 << 16).lux,
            10.0 * PI,
            method,
        );
    }
}

/// The floor sees only its own image, so no form factor links its patches, and photons light them.
#[test]
fn light_by_way_of_mirrors_is_whole_in_a_furnace() {
    let furnace = scene(&format!(
        "{}materials = {{ floor = {{ color = 0.9, emission = 1 }}, mirror = {{ type = 'mirror' }} }}\n{}{}",
        plan_view(0.5, 1.5),
        room("mirror").replace(", [4,5,1,0]", ""),
        level_square("floor", -1.0, 1.0)
    ));
    assert_brightness(&furnace, &COMPLETE, 64, 10.0);
}

#[test]
fn a_caustic_is_whole_under_a_slab_of_glass() {
    let under_glass = |floor: f64| {
        scene(&format!(
            "camera = {{ position = [0, 0.1, 0], look_at = [0, 0, 0], up = [0, 0, 1], fov = 30 }}
            materials = {{ floor = {{ color = {floor} }}, glass = {{ type = 'glass', ior = 1.5 }} }}
            directional_light = [{{ direction = [0, -1, 0], irradiance = 100 }}]
            box = [{{ material = 'glass', min = [-0.032, 0.5, -0.032], max = [0.032, 0.52, 0.032] }}]\n{}",
            level_square("floor", 0.0, 3.0)
        ))
    };
    let lux = 100.0 * 0.96 / 1.04;
    assert_brightness(&under_glass(0.001), &WITH_PHOTONS, 128, 0.001 * lux / PI);
    let on_a_sensor = measure(&under_glass(0.0), Method::Hybrid, Sensor::new([0.0; 3], UP), 1 << 17).lux;
    assert_within(0.01, on_a_sensor, lux, "the sensor");
}

/// Nothing absorbs, so the inside is as bright as the sky. All of its light comes through the open side.
#[test]
fn daylight_is_whole_through_a_portal() {
    let white_room = scene(&format!(
        "{INSIDE}sky.radiance = 1\nmaterials.white.color = 1\n{}{}",
        room("white").replace("[7,3,1,5], ", ""),
        level_square("white", -1.01, 5.0)
    ));
    assert_brightness(&white_room, &COMPLETE_IF_DIFFUSE, 128, 1.0);
}
