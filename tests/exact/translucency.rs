//! Sheets that transmit diffusely, and panes that are given by their transmittance.

use std::f64::consts::PI;

use relume::{Method, Sensor};

use crate::support::*;

const SUN: &str = "directional_light = [{ direction = [0.6, -0.8, 0], irradiance = 100 }]\n";

#[test]
fn a_sheet_glows_with_its_share_of_the_light_behind_it() {
    let camera = "camera = { position = [0, -1, 0], look_at = [0, 0, 0], orthographic_height = 1 }\n";
    let shade = "materials.shade = { type = 'translucent', color = 0.5, transmittance = 0.3 }\n";
    let lit = scene(&format!("{camera}{SUN}sky.radiance = 5\n{shade}{}", level_square("shade", 0.0, 2.0)));
    for method in EVERY_METHOD {
        let exact = 0.3 * (80.0 / PI + 5.0) + 0.5 * 5.0;
        assert_within(0.01, brightness(&render(&lit, method, 16, 64)), exact, method);
    }
}

/// Inside a ball every point lights all others alike, so the light that comes in is spread evenly.
#[test]
fn a_translucent_ball_is_filled_by_the_light_that_it_lets_in() {
    let ball = "materials.shade = { type = 'translucent', color = 0.5, transmittance = 0.3 }
        sphere = [{ material = 'shade', center = [0, 0, 0], radius = 1 }]";
    let lit = scene(&format!("sky.radiance = 10\n{ball}"));
    for method in COMPLETE_IF_DIFFUSE {
        let lux = measure(&lit, method, Sensor::new([0.1, -0.3, 0.2], UP), 1 << 16).lux;
        assert_within(0.01, lux, 0.3 * 10.0 * PI / (1.0 - 0.5), method);
    }
}

#[test]
fn every_complete_method_lights_a_room_through_a_sunlit_shade_alike() {
    let lit = scene(&format!(
        "{INSIDE}{SUN}[materials]\nwall.color = 0.6
        shade = {{ type = 'translucent', color = 0.4, transmittance = 0.4, transparency = 0.05 }}\n{}{}",
        room("wall").replace("[2,3,7,6], ", ""),
        level_square("shade", 1.0, 1.0)
    ));
    let sensor = Sensor::new([0.3, -0.6, 0.1], UP);
    let picture = brightness(&render(&lit, Method::Path, 16, 1024));
    let lux = measure(&lit, Method::Path, sensor, 1 << 18).lux;
    for method in WITH_PHOTONS {
        assert_within(0.01, brightness(&render(&lit, method, 32, 128)), picture, method);
        assert_within(0.01, measure(&lit, method, sensor, 1 << 18).lux, lux, method);
    }
}

#[test]
fn a_pane_passes_its_transmittance_head_on_and_less_at_a_slant() {
    // From Fresnel's equations for each polarisation, with a transmissivity of 0.654 along the refracted ray.
    for (degrees, passed) in [(0.0, 0.6), (45.0, 0.5572), (60.0, 0.4986), (75.0, 0.3388)] {
        let (sin, cos) = f64::to_radians(degrees).sin_cos();
        let glazed = scene(&format!(
            "directional_light = [{{ direction = [{sin}, -{cos}, 0], irradiance = 1000 }}]
            materials.pane = {{ type = 'glass', transmittance = 0.6, ior = 1.52 }}\n{}",
            level_square("pane", 1.0, 50.0)
        ));
        assert!(glazed.warnings().iter().all(|warning| !warning.contains("twice")));
        for method in EVERY_METHOD {
            let lux = measure(&glazed, method, Sensor::new([0.0; 3], UP), 256).lux;
            assert_within(0.001, lux, 1000.0 * cos * passed, (method, degrees));
        }
    }
}

#[test]
fn a_pane_that_is_drawn_twice_is_named() {
    let doubled = |keys: &str, gap: f64| {
        let panes = level_square("pane", 1.0, 1.0) + &level_square("pane", 1.0 + gap, 0.9);
        let glazed = scene(&format!("materials.pane = {{ type = 'glass', {keys} }}\n{panes}"));
        glazed.warnings().iter().any(|warning| warning.contains("one pane twice"))
    };
    assert!(doubled("thin = true", 0.0) && doubled("transmittance = 0.7", 0.006));
    assert!(!doubled("thin = true", 0.006) && !doubled("transmittance = 0.7", 0.2));
}
