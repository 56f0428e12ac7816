//! Coats, panes, media, textures and many lamps.

use std::f64::consts::PI;

use relume::{Method, Sensor};

use crate::estimates::*;
use crate::support::*;

#[test]
#[ignore = "slow"]
fn lossless_materials_vanish_in_a_furnace() {
    let ball = |name: &str, x: f64, y: f64| {
        format!("[[sphere]]\nmaterial = '{name}'\ncenter = [{x}, {y}, -0.4]\nradius = 0.3\n")
    };
    let furnace = scene(&format!(
        "camera = {{ position = [0, 0, 0.9], look_at = [0, 0, -1], fov = 70 }}
        [materials]
        wall = {{ color = 0.5, emission = 1 }}
        lacquer = {{ type = 'plastic', color = 1, nonlinear = true }}
        satin = {{ type = 'pbr', color = 1, roughness = 0.5 }}
        bubble = {{ type = 'glass', thin = true }}
        lace = {{ type = 'blend', parts = ['lacquer', 'satin'], opacity = {{ checks = [0, 1], scale = [8, 4] }} }}
        {}{}",
        room("wall"),
        [ball("lacquer", -0.4, -0.4), ball("satin", 0.4, -0.4), ball("bubble", -0.4, 0.4), ball("lace", 0.4, 0.4)].concat()
    ));
    for method in COMPLETE {
        assert_uniform(&estimate(&furnace, method, 16, 2048), 2.0);
    }
}

#[test]
fn every_method_sees_the_sun_through_a_coloured_pane() {
    let glazed = scene(&format!(
        "directional_light = [{{ direction = [0, -1, 0], irradiance = 100 }}]
        materials.pane = {{ type = 'glass', thin = true, color = [1, 0.5, 0.1] }}
        {}",
        level_square("pane", 1.0, 1.0)
    ));
    for method in [Method::Whitted, Method::Path, Method::Hybrid] {
        let rgb = measure(&glazed, method, Sensor::new([0.0; 3], UP), 256).rgb;
        for (value, tint) in rgb.into_iter().zip([1.0, 0.5, 0.1]) {
            assert_within(1e-4, value, 100.0 * tint * 0.96 * 0.96 / (1.0 - (0.04f64 * tint).powi(2)), method);
        }
    }
}

#[test]
#[ignore = "slow"]
fn glass_absorbs_by_the_length_of_the_path_in_it() {
    let materials = "[materials]\nsmoke = { type = 'glass', absorption = 25 }\nink = { type = 'glass', ior = 1, absorption = 0.5 }
drop = { type = 'glass', ior = 1, absorption = 9 }\n";
    let slab = scene(&format!(
        "directional_light = [{{ direction = [0, -1, 0], irradiance = 100 }}]
        box = [{{ material = 'smoke', min = [-0.032, 0.5, -0.032], max = [0.032, 0.52, 0.032] }}]\n{materials}"
    ));
    let (kept, sensor) = ((-0.5f64).exp(), Sensor::new([0.0; 3], UP));
    let lux = measure(&slab, Method::Hybrid, sensor, 1 << 21).lux;
    assert_within(0.01, lux, 100.0 * 0.96 * 0.96 * kept / (1.0 - (0.04 * kept).powi(2)), "a slab");

    let sunk = scene(&format!(
        "point_light = [{{ position = [0, 2, 0], intensity = 100 }}]
        sphere = [{{ material = 'ink', center = [0, 0, 0], radius = 5 }}, {{ material = 'drop', center = [0, 3, 0], radius = 0.5 }}]\n{materials}"
    ));
    assert_within(
        1e-4,
        measure(&sunk, Method::Path, sensor, 256).lux,
        25.0 * (-1f64).exp(),
        "a lamp in ink, under a darker drop",
    );
}

#[test]
fn a_textured_lamp_shines_from_both_sides_if_asked() {
    let lamp = scene(&format!(
        "materials.lamp = {{ emission = {{ checks = [0, 2], scale = [2, 2] }}, emits_both_sides = true }}\n{}",
        level_square("lamp", 1.0, 1.0)
    ));
    // Each quarter has a form factor of atan(1/√2) / (π√2), and two of them are lit.
    let lux = 2.0 * 2.0 * 0.5f64.sqrt().atan() / 2f64.sqrt();
    for sensor in [Sensor::new([0.0; 3], UP), Sensor::new([0.0, 2.0, 0.0], [0.0, -1.0, 0.0])] {
        assert_within(0.005, measure(&lamp, Method::Path, sensor, 1 << 16).lux, lux, sensor);
    }
}

#[test]
fn a_lamp_with_holes_shows_its_far_side() {
    let lantern = scene(
        "materials.paper = { emission = 1, opacity = 0.5, emits_both_sides = true }
        sphere = [{ material = 'paper', center = [0, 2, 0], radius = 1 }]",
    );
    // Half of the near side and a quarter of the far one, over a form factor of a quarter.
    assert_within(
        0.01,
        measure(&lantern, Method::Path, Sensor::new([0.0; 3], UP), 1 << 18).lux,
        0.75 * PI / 4.0,
        "lantern",
    );
}

#[test]
fn a_thousand_lamps_add_up() {
    let lamps = (0..1000).map(|k| {
        (f64::from(k % 40) - 13.3, 2.0 + f64::from(k % 3), f64::from(k / 40) - 7.7, f64::from(1 + k % 7))
    });
    let table =
        |(x, y, z, candela)| format!("[[point_light]]\nposition = [{x}, {y}, {z}]\nintensity = {candela}\n");
    let lux: f64 =
        lamps.clone().map(|(x, y, z, candela)| candela * y / (x * x + y * y + z * z).powf(1.5)).sum();
    let hall = scene(&lamps.map(table).collect::<String>());
    assert_within(0.005, measure(&hall, Method::Path, Sensor::new([0.0; 3], UP), 1 << 16).lux, lux, "lamps");
}

#[test]
fn a_rug_shows_on_the_floor_that_it_lies_in() {
    let (rug, floor) = (level_square("rug", 0.3, 0.9), level_square("floor", 0.3, 7.0));
    for shapes in [format!("{rug}{floor}"), format!("{floor}{rug}")] {
        let room = scene(&format!(
            "camera = {{ position = [0.2, 1.3, 0.4], look_at = [0, 0.3, 0], fov = 30 }}
            directional_light = [{{ direction = [0, -1, 0], irradiance = {PI} }}]
            materials = {{ rug = {{ color = 0.8 }}, floor = {{ color = 0.1 }} }}\n{shapes}"
        ));
        assert_uniform(&estimate(&room, Method::Hybrid, 16, 16), 0.8);
    }
}

#[test]
#[ignore = "slow"]
fn a_room_of_every_material_agrees_with_path() {
    let furnished = scene(&format!(
        "camera = {{ position = [0, 0, 0.95], look_at = [0, -0.2, -1], fov = 80 }}
        sphere = [
            {{ material = 'lamp', center = [0, 0.65, -0.3], radius = 0.25 }},
            {{ material = 'gold', center = [-0.55, -0.7, -0.5], radius = 0.3 }},
            {{ material = 'frost', center = [0.55, -0.69, -0.4], radius = 0.3 }},
            {{ material = 'paint', center = [0, -0.75, -0.1], radius = 0.25 }},
        ]
        [materials]
        wall = {{ type = 'plastic', color = {{ checks = [[0.8, 0.7, 0.4], 0.6], scale = [3, 3] }}, roughness = 0.4 }}
        lamp = {{ emission = 8 }}
        gold = {{ type = 'metal', metal = 'Au', roughness = 0.4, distribution = 'beckmann' }}
        frost = {{ type = 'glass', roughness = 0.5, absorption = [0, 1, 2] }}
        paint = {{ type = 'principled', clearcoat = 1, clearcoat_gloss = 0.8, sheen = 1 }}
        pane = {{ type = 'glass', thin = true, color = [0.6, 0.9, 0.7] }}
        lattice = {{ opacity = {{ checks = [0, 1], scale = [9, 9] }} }}
        {}uvs = [[0,0], [1,0], [0,1], [1,1], [1,0], [0,1], [1,1], [0,0]]\n{}{}",
        room("wall"),
        level_square("pane", 0.2, 0.7),
        level_square("lattice", -0.2, 0.5)
    ));
    let reference = estimate(&furnished, Method::Path, 32, 1024);
    for method in WITH_PHOTONS {
        assert_alike(&estimate(&furnished, method, 32, 512), &reference, 4, 0.02);
    }
}
