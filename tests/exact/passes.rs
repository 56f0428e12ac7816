//! Alpha and the passes, against the geometry that they show.

use relume::{Budget, Method, Picture, Quality, Scene};

use crate::offices::with_luminaires;
use crate::support::*;

const SIDE: u32 = 16;

fn with_passes(scene: &Scene, method: Method, budget: Budget, transparent: bool) -> Picture {
    let mut settings = settings(method, SIDE, 1);
    (settings.budget, settings.passes, settings.transparent) = (budget, true, transparent);
    (settings.patches, settings.photons) = (Some(100), Some(2000));
    render_with(scene, &settings)
}

fn at(x: u32, y: u32) -> usize {
    (y * SIDE + x) as usize
}

#[track_caller]
fn assert_near<const N: usize>(found: [f32; N], exact: [f32; N], tolerance: f32) {
    assert!(
        found.iter().zip(exact).all(|(found, exact)| (found - exact).abs() <= tolerance),
        "{found:?}, not {exact:?}"
    );
}

/// A pixel is a metre wide. The slab covers columns 0 to 7, and a quarter of column 8.
fn half_covered(material: &str, sky: f32) -> Scene {
    scene(&format!(
        "{}sky.radiance = {sky}\nmaterials.slab = {material}
        quad = [{{ name = 'slab', material = 'slab', corners = [[-9, 0, 9], [0.25, 0, 9], [0.25, 0, -9], [-9, 0, -9]] }}]",
        plan_view(3.0, SIDE.into())
    ))
}

#[test]
fn an_edge_has_its_coverage_and_no_trace_of_a_blinding_sky() {
    let scene = half_covered("{ color = 0, emission = [0.5, 0.25, 1] }", 1e6);
    for method in EVERY_METHOD {
        let picture = with_passes(&scene, method, Budget::Samples(64), true);
        let alpha = picture.passes().unwrap().alpha();
        assert_near([7, 8, 9].map(|x| alpha[at(x, 5)]), [1.0, 0.25, 0.0], 1.0 / 64.0);
        for (&pixel, alpha) in picture.pixels().iter().zip(alpha) {
            assert_near(pixel, [0.5, 0.25, 1.0].map(|channel| channel * alpha), 1e-6);
        }
    }
}

#[test]
fn a_quality_finds_the_edges_that_the_light_does_not_show() {
    let scene = half_covered("{ color = 0 }", 1.0);
    for method in [Method::Hybrid, Method::Path] {
        let picture = with_passes(&scene, method, Budget::Quality(Quality::Good), true);
        // An edge of this contrast gets about 37 stratified samples, and is off by one of them at most.
        for y in 0..SIDE {
            assert_near([picture.passes().unwrap().alpha()[at(8, y)]], [0.25], 1.0 / 29.0);
        }
    }
}

#[test]
fn a_hidden_sky_still_lights_the_scene_and_shows_in_mirrors() {
    for material in ["{ color = 0.5 }", "{ type = 'mirror', color = 0.5 }"] {
        let picture = with_passes(&half_covered(material, 4.0), Method::Hybrid, Budget::Samples(64), true);
        assert_within(0.01, mean(&region(&picture, 0..8, 0..SIDE)), 2.0, material);
        assert_eq!(mean(&region(&picture, 9..SIDE, 0..SIDE)), 0.0);
        assert_near(picture.passes().unwrap().albedo()[at(3, 3)], [0.5; 3], 1e-5);
    }
}

#[test]
fn passes_leave_the_light_as_it_is_and_holes_cover_nothing() {
    let scene = half_covered("{ color = [0.8, 0.4, 0.2], opacity = 0.25 }", 1.0);
    let (picture, plain) = (
        with_passes(&scene, Method::Path, Budget::Samples(256), false),
        render(&scene, Method::Path, SIDE, 256),
    );
    assert!(picture.pixels() == plain.pixels() && plain.passes().is_none());
    let passes = picture.passes().unwrap();
    let alpha: Vec<f64> =
        (0..8 * SIDE).map(|index| passes.alpha()[at(index % 8, index / 8)].into()).collect();
    assert_within(0.01, mean(&alpha), 0.25, "alpha");
    assert_near(passes.albedo()[0], [0.8, 0.4, 0.2].map(|channel| channel * passes.alpha()[0]), 1e-5);
    assert!(passes.object().iter().all(|&object| object == 0));
}

#[test]
fn depth_normal_and_object_are_those_of_the_geometry() {
    let things = "sky.radiance = 1
        materials = { red.color = [0.8, 0.1, 0.1], mirror = { type = 'mirror', color = 0.5 } }
        sphere = [{ name = 'ball', center = [1000, 0, -5], radius = 1, material = 'red' }]
        quad = [
          { name = 'wall', corners = [[990, 0, -8], [990, 9, -8], [1000, 9, -8], [1000, 0, -8]] },
          { name = 'wall', corners = [[1000, 0, -8], [1010, 0, -8], [1010, 9, -8], [1000, 9, -8]], material = 'mirror' },
          { name = 'behind', corners = [[900, 0, 1], [1100, 0, 1], [1100, 99, 1], [900, 99, 1]], material = 'red' },
        ]";
    let offset = |x: u32, y: u32| [x as f32 + 0.5 - 8.0, 8.0 - y as f32 - 0.5];
    // Of the wall at pixel (2, 3). A pixel of the fisheye spans 90/16 degrees.
    let slant = (offset(2, 3)[0].hypot(offset(2, 3)[1]) * 90.0 / 16.0).to_radians();
    for (lens, depth) in
        [("fov = 90", 8.0), ("orthographic_height = 4", 8.0), ("fov = 90, fisheye = true", 8.0 / slant.cos())]
    {
        let scene = scene(&format!(
            "camera = {{ position = [1000, 0, 0], look_at = [1000, 0, -1], {lens} }}\n{things}"
        ));
        let picture = with_passes(&scene, Method::Whitted, Budget::Samples(64), false);
        let passes = picture.passes().unwrap();
        let name = |x, y| {
            passes.object()[at(x, y)].checked_sub(1).map(|index| &*passes.object_names()[index as usize])
        };
        assert_eq!(
            [name(2, 3), name(13, 3), name(8, 8), name(2, 12)],
            [Some("wall"), Some("wall"), Some("ball"), None]
        );
        assert_eq!(passes.object_names().len(), 3);
        assert_near([passes.depth()[at(2, 3)]], [depth], 1e-4);
        // That wall has its back to the camera.
        assert_near(passes.normal()[at(2, 3)], [0.0, 0.0, 1.0], 1e-5);
        assert_near(passes.albedo()[at(13, 3)], [0.4, 0.05, 0.05], 1e-5);
        let sky = at(2, 12);
        assert_eq!(
            (passes.depth()[sky], passes.normal()[sky], passes.alpha()[sky]),
            (f32::INFINITY, [0.0; 3], 0.0)
        );
        if lens.starts_with("ortho") {
            let [x, y] = offset(9, 6).map(|pixels| pixels / 4.0);
            let z = (1.0 - x * x - y * y).sqrt();
            assert_near([passes.depth()[at(9, 6)]], [5.0 - z], 1e-4);
            // The ball curves within the pixel.
            assert_near(passes.normal()[at(9, 6)], [x, y, z], 0.01);
        }
    }
}

#[test]
fn a_luminaire_before_the_sky_covers_it() {
    for (more, alpha, depth) in [("", 1.0, 2.0), (", visible_to_camera = false", 0.0, f32::INFINITY)] {
        let scene = with_luminaires(&format!(
            "camera = {{ position = [0, 0, 0], look_at = [0, 0.001, 2], fov = 0.5 }}\nsky.radiance = 1
            luminaire = [{{ file = 'flat.ldt', position = [0, 0, 2]{more} }}]"
        ));
        let picture = with_passes(&scene, Method::Whitted, Budget::Samples(2), true);
        let passes = picture.passes().unwrap();
        assert_eq!((passes.alpha()[0], passes.object()[0]), (alpha, alpha as u32));
        assert_near([passes.depth()[0].recip()], [depth.recip()], 1e-4);
    }
}

#[test]
fn a_noisy_picture_has_the_same_light_unfiltered() {
    let (scene, mut settings) =
        (furnace(0.5, &level_square("mirror", -0.99, 0.01)), settings(Method::Hybrid, 32, 4));
    let clean = region(&render_with(&scene, &settings), 0..32, 0..32);
    settings.noisy = true;
    let noisy = region(&render_with(&scene, &settings), 0..32, 0..32);
    assert_within(0.01, mean(&noisy), 2.0, "noisy");
    assert!(deviation(&noisy) > 2.0 * deviation(&clean), "{} and {}", deviation(&noisy), deviation(&clean));
}
