//! Flat, Gouraud and Phong shading, Phong's material, plain transparency and gloss.

use std::f64::consts::PI;

use relume::{Method, Sensor, Solution};

use crate::estimates::*;
use crate::support::*;

/// A level strip from x = −1 to 1 whose normals lean outwards, lit from above. It is 1 where its normal is up.
fn strip(shading: &str) -> relume::Scene {
    scene(&format!(
        "{}materials.white.color = 1\ndirectional_light = [{{ direction = [0, -1, 0], irradiance = {PI} }}]
        [[mesh]]\nmaterial = 'white'\nshading = '{shading}'\nfaces = [[0, 1, 2, 3]]
        positions = [[-1, 0, 1], [1, 0, 1], [1, 0, -1], [-1, 0, -1]]
        normals = [[-0.6, 0.8, 0], [0.8, 0.6, 0], [0.8, 0.6, 0], [-0.6, 0.8, 0]]",
        plan_view(1.0, 2.0)
    ))
}

#[test]
fn shading_takes_the_faces_normal_the_corners_light_or_their_normals() {
    let by_normals = |t: f64| (0.8 - 0.2 * t) / (1.4 * t - 0.6).hypot(0.8 - 0.2 * t);
    for (shading, method) in
        ["flat", "gouraud", "phong"].into_iter().flat_map(|s| EVERY_METHOD.map(|m| (s, m)))
    {
        let picture = render(&strip(shading), method, 32, 64);
        for column in 1..31 {
            let t = (f64::from(column) + 0.5) / 32.0;
            let exact = match (shading, method) {
                ("flat", _) => 1.0,
                ("gouraud", Method::Whitted) => 0.8 - 0.2 * t,
                _ => by_normals(t),
            };
            assert_within(
                0.01,
                mean(&region(&picture, column..column + 1, 0..32)),
                exact,
                (shading, method, column),
            );
        }
    }
}

/// The sun skims a floor whose normals lean towards `side` of x, as a lamp that washes a rough wall does. Returns the
/// scene's text, and the floor's radiance where it is lit from that side.
fn skimmed_floor(side: f64) -> (String, f64) {
    let normals = format!("[{}, 0.8, 0],", 0.6 * side).repeat(4);
    let text = format!(
        "materials = {{ white.color = 1, mirror = {{ type = 'mirror', color = 1 }} }}
        directional_light = [{{ direction = [-1, -0.03, 0], irradiance = {PI} }}]
        [[mesh]]\nmaterial = 'white'\nfaces = [[0, 1, 2, 3]]\nnormals = [{normals}]
        positions = [[-1, 0, 1], [1, 0, 1], [1, 0, -1], [-1, 0, -1]]\n"
    );
    (text, (0.6 + 0.8 * 0.03) / 1f64.hypot(0.03))
}

#[test]
fn a_surface_whose_normals_lean_away_from_the_camera_is_not_black() {
    let (floor, radiance) = skimmed_floor(1.0);
    let straight = "camera = { position = [-3, 1, 0], look_at = [0, 0, 0], orthographic_height = 0.1 }";
    // The same view, by way of a mirror that is clear of the sun's path to the floor.
    let mirrored = "camera = { position = [0, 2, 0], look_at = [-3, 1, 0], orthographic_height = 0.1 }
        quad = [{ material = 'mirror', corners = [[-3, 0.8, -1], [-3, 1.2, -1], [-3, 1.2, 1], [-3, 0.8, 1]] }]";
    let methods = COMPLETE.into_iter().chain([Method::Whitted]);
    for (method, camera) in methods.flat_map(|method| [(method, straight), (method, mirrored)]) {
        assert_within(
            0.01,
            brightness(&render(&scene(&format!("{camera}\n{floor}")), method, 8, 16)),
            radiance,
            method,
        );
    }
}

#[test]
fn light_that_skims_leaning_normals_is_all_reflected() {
    // From 1 above the middle of a square whose side is 2.
    let view_factor = 4.0 / PI * 0.5f64.sqrt() * 0.5f64.sqrt().atan();
    let (floor, radiance) = skimmed_floor(1.0);
    let camera = "camera = { position = [0, 0.5, 0], look_at = [0, 1, 0], orthographic_height = 0.02 }";
    let ceiling = scene(&format!("{camera}\n{floor}{}", level_square("white", 1.0, 0.02)));
    // In `radiosity` a patch sends its light evenly to all sides, even below the horizon of its shading normal.
    for method in COMPLETE {
        assert_within(0.01, brightness(&render(&ceiling, method, 32, 256)), view_factor * radiance, method);
    }
}

#[test]
#[ignore = "slow"]
fn a_caustic_that_skims_leaning_normals_is_all_reflected() {
    let (floor, radiance) = skimmed_floor(-1.0);
    // Off the floor's edge and above its plane, so that it sends back little of the floor's own light.
    let mirror = "[[quad]]\nmaterial = 'mirror'\ncorners = [[-3, 0.05, -1], [-3, 0.13, -1], [-3, 0.13, 1], [-3, 0.05, 1]]";
    let caustic = scene(&format!("{}{floor}{mirror}", plan_view(1.0, 1.0)));
    // The deviation of `hybrid` over seeds is 0.04%, and 0.6% with an eighth of the samples.
    for method in WITH_PHOTONS {
        assert_within(0.01, brightness(&render(&caustic, method, 32, 2048)), radiance, method);
    }
}

#[test]
fn gouraud_misses_a_highlight_between_corners_and_other_methods_say_that_they_ignore_it() {
    let lit = |shading: &str| {
        scene(&format!(
            "{}materials.shiny = {{ type = 'phong', color = 0, specular = 0.5, exponent = 50 }}
            point_light = [{{ position = [0, 1, 0], intensity = 1 }}]\n{}shading = '{shading}'",
            plan_view(0.5, 0.001),
            level_square("shiny", 0.0, 1.0)
        ))
    };
    assert!(brightness(&render(&lit("gouraud"), Method::Whitted, 8, 4)) < 1e-6);
    for method in EVERY_METHOD {
        assert_uniform(&estimate(&lit("phong"), method, 8, 4), 0.5 * 52.0 / (2.0 * PI));
        let warnings =
            Solution::for_camera(&lit("gouraud"), &settings(method, 8, 1), &()).unwrap().warnings().concat();
        assert_eq!(warnings.contains("Gouraud"), method != Method::Whitted);
    }
}

#[test]
fn gouraud_shading_of_a_fine_mesh_is_phong_shading() {
    let [gouraud, phong] = ["gouraud", "phong"].map(|shading| {
        let ball = scene(&format!(
            "camera = {{ position = [0, 0, 4], look_at = [0, 0, 0], fov = 30 }}\nsky.radiance = 0.2
            materials.ball = {{ type = 'phong', color = {{ checks = [0.2, 0.6], scale = [8, 4] }}, specular = 0.3, exponent = 8 }}
            point_light = [{{ position = [3, 3, 3], intensity = 50 }}]
            sphere = [{{ center = [0, 0, 0], radius = 1, triangles = 20000, material = 'ball', shading = '{shading}' }}]"
        ));
        estimate(&ball, Method::Whitted, 48, 64) });
    assert_alike(&gouraud, &phong, 6, 0.01);
}

#[test]
#[ignore = "slow"]
fn phong_surfaces_agree_with_path_tracing() {
    let shiny =
        |exponent| format!("{{ type = 'phong', color = 0.4, specular = 0.4, exponent = {exponent} }}");
    let room = scene(&format!(
        "camera = {{ position = [0, 0, 0.99], look_at = [0, -0.5, 0], fov = 70 }}
        materials = {{ walls = {}, ball = {}, lamp.emission = 5 }}
        sphere = [{{ center = [0, -0.6, -0.2], radius = 0.4, material = 'ball' }}]\n{}{}flip = true",
        shiny(10),
        shiny(800),
        room("walls"),
        level_square("lamp", 1.0, 0.5)
    ));
    let reference = estimate(&room, Method::Path, 32, 1024);
    for method in WITH_PHOTONS {
        assert_alike(&estimate(&room, method, 32, 512), &reference, 4, 0.02);
    }
}

#[test]
fn every_method_shows_a_blurred_image_in_gloss() {
    // Head on, Phong's lobe sends back all of its share, and here it sees only the ceiling.
    let reflected = scene(&format!(
        "{}materials = {{ gloss = {{ type = 'phong', color = 0, specular = 0.5, exponent = 20 }}, white.color = 1 }}
        directional_light = [{{ direction = [0, 1, 0], irradiance = {PI} }}]\n{}{}",
        plan_view(0.5, 0.01),
        level_square("gloss", 0.0, 0.01),
        level_square("white", 1.0, 10.0)
    ));
    for method in EVERY_METHOD {
        assert_uniform(&estimate(&reflected, method, 32, 64), 0.5);
    }
}

#[test]
fn transparency_tints_and_lightens_a_shadow_and_what_is_seen_through_it() {
    let filter = [0.9, 0.5, 0.1];
    for (camera_height, crossings) in [(0.5, 1), (2.0, 2)] {
        let tinted = scene(&format!(
            "{}materials = {{ gel = {{ color = 0, transparency = {filter:?} }}, white.color = 1 }}
            directional_light = [{{ direction = [1, -1, 0], irradiance = {} }}]\n{}{}",
            plan_view(camera_height, 1.0),
            PI * 2f64.sqrt(),
            level_square("white", 0.0, 1.0),
            level_square("gel", 1.0, 4.0)
        ));
        for method in EVERY_METHOD {
            let picture = render(&tinted, method, 32, 128);
            for (channel, share) in filter.into_iter().enumerate() {
                let values: Vec<f64> = picture.pixels().iter().map(|pixel| pixel[channel].into()).collect();
                assert_within(0.01, mean(&values), f64::powi(share, crossings), (method, channel));
            }
        }
    }
}

#[test]
fn a_filter_that_passes_all_of_one_colour_still_stops_the_others() {
    let gel = scene(&format!(
        "sky.radiance = 1\nmaterials.gel.transparency = [0, 1, 0]\n{}",
        level_square("gel", 1.0, 1000.0)
    ));
    assert_within(
        0.002,
        measure(&gel, Method::Path, Sensor::new([0.0; 3], UP), 4096).lux,
        0.7152 * PI,
        "green",
    );
}

#[test]
fn a_named_index_reflects_by_fresnels_formula() {
    for (name, ior) in [("water", 1.33), ("crown glass", 1.52), ("quartz", 1.54), ("flint_glass", 1.61f64)] {
        let pool = scene(&format!(
            "{}sky.radiance = 1\nmaterials.clear = {{ type = 'glass', color = 0, ior = '{name}' }}\n{}",
            plan_view(1.0, 1.0),
            level_square("clear", 0.0, 1.0)
        ));
        let exact = ((ior - 1.0) / (ior + 1.0)).powi(2);
        assert_within(1e-4, brightness(&render(&pool, Method::Whitted, 8, 1)), exact, name);
    }
}
