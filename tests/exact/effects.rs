//! Every cell of the table in `docs/effects.md`.
//!
//! Each effect has a scene in which it is all that the camera sees, with a known value.

use std::f64::consts::PI;

use relume::{Method, Picture};

use crate::support::*;

struct Effect {
    toml: String,
    /// Of the picture, if the effect is there. Otherwise it is 0.
    value: f64,
    measure: fn(&Picture) -> f64,
}

fn effect(name: &str) -> Effect {
    let (from_above, floor) = (plan_view(0.5, 0.01), level_square("floor", 0.0, 2.0));
    let sun = |direction: [f64; 3]| {
        format!("directional_light = [{{ direction = {direction:?}, irradiance = {PI} }}]\n")
    };
    let disk = |material: &str, center: [f64; 3], up: f64, radius: f64| {
        format!(
            "[[disk]]\nmaterial = '{material}'\ncenter = {center:?}\nnormal = [0, {up}, 0]\nradius = {radius}\n"
        )
    };
    // A lamp shines up at a mirror at a height of 2, which is too small to show the floor much of itself. The
    // view is wide, so that it holds many photons: they leave 0.7% of noise.
    let under_mirror = |lamp: String, x: f64, radius: f64, side: f64| {
        let from_above = plan_view(0.5, side);
        let materials = "materials = { floor.color = 0.1, mirror.type = 'mirror', lamp.emission = 10 }";
        format!("{from_above}{materials}\n{lamp}{floor}{}", disk("mirror", [x, 2.0, 0.0], -1.0, radius))
    };
    let (toml, value) = match name {
        "Highlights" => {
            let shiny = "materials.floor = { type = 'phong', color = 0, specular = 0.5, exponent = 18 }\n";
            (format!("{from_above}{shiny}{}{floor}", sun([0.0, -1.0, 0.0])), 5.0)
        }
        "Mirror images" => {
            let materials = "materials = { floor = { type = 'mirror', color = 0.9 }, lamp.emission = 1 }\n";
            (format!("{from_above}{materials}{floor}{}", disk("lamp", [0.0, 1.0, 0.0], -1.0, 0.1)), 0.9)
        }
        // A small lamp in glass lies where a ray from 45 degrees gets to only if it bends. 5.02% is reflected.
        "Refraction" => (
            format!(
                "camera = {{ position = [-1, 1, 0], look_at = [0, 0, 0], orthographic_height = 0.01 }}
                materials = {{ glass.type = 'glass', lamp.emission = 1 }}
                box = [{{ min = [-2, -2, -2], max = [2, 0, 2], material = 'glass' }}]\n{}",
                disk("lamp", [(2.0f64 / 7.0).sqrt(), -1.0, 0.0], 1.0, 0.05)
            ),
            0.9498 / 2.25,
        ),
        // A blind hides the lamp's middle and leaves its rim, so a lamp without size would cast a full shadow.
        "Soft shadows" => (
            format!(
                "{from_above}materials = {{ floor.color = 1, lamp.emission = 1, blind.color = 0 }}\n{floor}{}{}",
                disk("lamp", [0.0, 2.0, 0.0], -1.0, 2.0),
                disk("blind", [0.0, 1.0, 0.0], -1.0, 0.5)
            ),
            0.5 - 0.2,
        ),
        // The sun lights only a red wall, which fills half of what the dark floor at its foot sees.
        "Colour bleeding" => (
            format!(
                "{from_above}materials = {{ floor.color = 0.01, red.color = [1, 0, 0] }}\n{}{floor}
                [[quad]]\nmaterial = 'red'\ncorners = [[0.01, 0, -2], [0.01, 0, 2], [0.01, 2, 2], [0.01, 2, -2]]",
                sun([1.0, 0.0, 0.0])
            ),
            0.005,
        ),
        "Ambient glow" => (
            "camera = { position = [0, 0, 0], look_at = [0, 1, 0] }\nmaterials.grey.color = 0.5
            sphere = [{ center = [0, 0, 0], radius = 1, material = 'grey' }]
            spot_light = [{ position = [0, 0, 0], look_at = [0, -1, 0], intensity = 4, exponent = 1 }]"
                .into(),
            0.5 / PI,
        ),
        "Caustics of a lamp or the sky" => {
            // Its image is a disk at a height of 3, 1.5 to one side. These are the squares.
            let lamp = disk("lamp", [1.5, 1.0, 0.0], 1.0, 0.5);
            let view_factor = |cell: u32| {
                let [x, z] = [cell % 16, cell / 16].map(|step| (f64::from(step) - 7.5) / 20.0);
                let (height, offset, radius) = (3f64.powi(2), (1.5 - x).powi(2) + z * z, 0.5f64.powi(2));
                let sum = height + offset + radius;
                0.5 - (sum - 2.0 * radius) / (2.0 * (sum * sum - 4.0 * offset * radius).sqrt())
            };
            (under_mirror(lamp, 1.0, 0.6, 0.8), (0..256).map(view_factor).sum::<f64>() / 256.0)
        }
        "Caustics of a point, a spot or the sun" => {
            let spot = "spot_light = [{ position = [0, 1, 0], look_at = [0, 2, 0], intensity = 90, angle = 30 }]\n";
            (under_mirror(spot.into(), 0.0, 0.05, 0.15), 1.0 / PI)
        }
        other => panic!("no scene shows `{other}`"),
    };
    let redness = |picture: &Picture| {
        mean(&picture.pixels().iter().map(|[red, green, _]| f64::from(red - green)).collect::<Vec<_>>())
    };
    Effect { toml, value, measure: if name == "Colour bleeding" { redness } else { brightness } }
}

#[test]
#[ignore = "slow"]
fn each_method_has_the_effects_that_the_manual_says() {
    let lines = include_str!("../../docs/effects.md").lines().filter(|line| line.starts_with("| "));
    let rows: Vec<Vec<&str>> =
        lines.map(|line| line.trim_matches('|').split('|').map(str::trim).collect()).collect();
    assert_eq!(rows.len(), 9);
    for row in &rows[1..] {
        let Effect { toml, value, measure } = effect(row[0]);
        let scene = scene(&toml);
        for method in EVERY_METHOD {
            let column = rows[0].iter().position(|heading| *heading == format!("`{method}`")).unwrap();
            let samples = match method {
                Method::Photon | Method::Hybrid if row[0].starts_with("Caustics") => 512,
                Method::Path => 256,
                _ => 64,
            };
            let found = measure(&render(&scene, method, 32, samples));
            match row[column] {
                "yes" => assert_within(0.03, found, value, (row[0], method)),
                cell => assert_eq!((cell, found), ("no", 0.0), "{}, {method}", row[0]),
            }
        }
    }
}
