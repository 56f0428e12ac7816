//! Lenses, filters, the depth of Whitted's rays, and how a picture is shown.

use std::f64::consts::PI;

use relume::{Gamma, Method, ToneCurve};

use crate::support::*;

/// A bright half-plane x < `edge` at z = 0, seen from z = 4. At that depth the picture is 2 across.
fn edge(edge: f64, camera: &str) -> relume::Scene {
    scene(&format!(
        "materials.bright.emission = 1\nquad = [{{ material = 'bright', corners = [[-9,-9,0], [{edge},-9,0], [{edge},9,0], [-9,9,0]] }}]
        [camera]\nposition = [0, 0, 4]\nlook_at = [0, 0, 0]\nfov = {}\n{camera}",
        2.0 * 0.25f64.atan().to_degrees()
    ))
}

#[test]
fn a_lens_blurs_an_edge_by_its_circle_of_confusion() {
    for (focus, radius) in [("", 1e-9), ("focus_distance = 2", 0.5), ("focus_distance = 8", 0.25)] {
        let blurred = edge(0.0, &format!("aperture = 1\nfilter = 'grid'\ngrid_side = 1\n{focus}"));
        for method in EVERY_METHOD {
            let picture = render(&blurred, method, 32, 256);
            for column in 0..32 {
                let chord = (((f64::from(column) + 0.5) / 16.0 - 1.0) / radius).clamp(-1.0, 1.0);
                let exact = (chord.acos() - chord * (1.0 - chord * chord).sqrt()) / PI;
                let found = mean(&region(&picture, column..column + 1, 0..32));
                assert!((found - exact).abs() < 0.01, "{method:?}, {focus}: {found} is not {exact}");
            }
        }
    }
}

#[test]
fn each_filter_weighs_an_edge_as_it_should() {
    // The edge lies 0.3 of the way across the fifth pixel, so 0.2 left of its middle.
    for (filter, samples, exact, allowed) in [
        ("filter = 'grid'", 4, 0.5, 0.0),
        ("filter = 'grid'\ngrid_side = 1", 1, 0.0, 0.0),
        ("filter = 'grid'\ngrid_side = 4", 16, 0.25, 0.0),
        ("filter = 'box'", 1024, 0.3, 1e-3),
        ("filter = 'tent'", 1024, 0.32, 1e-3),
        ("filter = 'gaussian'", 1024, 0.3446, 1e-3),
    ] {
        for method in EVERY_METHOD {
            let pixels = region(&render(&edge(0.075, filter), method, 8, samples), 4..5, 0..8);
            assert!(
                pixels.iter().all(|pixel| (pixel - exact).abs() <= allowed),
                "{method:?}, {filter}: {pixels:?}"
            );
        }
    }
}

#[test]
fn whitted_stops_at_its_depth() {
    let facing = scene(&format!(
        "{}picture.depth = 2\nmaterials.glow = {{ type = 'mirror', color = 0.5, emission = 1, emits_both_sides = true }}\n{}{}",
        plan_view(0.5, 1.0),
        level_square("glow", 0.0, 1.0),
        level_square("glow", 1.0, 1.0)
    ));
    for (method, depth, exact) in [
        (Method::Whitted, None, 1.75),
        (Method::Whitted, Some(0), 1.0),
        (Method::Whitted, Some(4), 1.9375),
        (Method::Path, Some(0), 2.0),
    ] {
        let mut settings = settings(method, 8, 256);
        settings.depth = depth;
        assert_within(1e-3, brightness(&render_with(&facing, &settings)), exact, (method, depth));
    }
}

#[test]
fn a_gamma_and_a_tone_curve_change_what_is_shown_and_not_the_radiance() {
    let path = tempfile::tempdir().unwrap();
    let path = path.path().join("shown.png");
    let filmic = "exposure = 3, tone_curve = 'filmic'";
    for (keys, gamma, tone_curve, level) in [
        ("exposure = 0", None, None, 137),
        ("exposure = 0, gamma = 1", None, None, 64),
        ("exposure = 0, gamma = 1", Some(Gamma::Srgb), None, 137),
        ("exposure = 0", Some(Gamma::Power(1.8)), None, 118),
        (filmic, None, None, 240),
        (filmic, None, Some(ToneCurve::Linear), 255),
    ] {
        let mut settings = settings(Method::Whitted, 2, 1);
        (settings.gamma, settings.tone_curve) = (gamma, tone_curve);
        let picture = render_with(&scene(&format!("sky.radiance = 0.25\npicture = {{ {keys} }}")), &settings);
        picture.save(&path).unwrap();
        assert_eq!(
            (image::open(&path).unwrap().as_bytes()[0], picture.pixels()[0][0]),
            (level, 0.25),
            "{keys}"
        );
    }
}
