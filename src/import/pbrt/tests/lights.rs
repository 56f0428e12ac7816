//! Lamps, skies and their spectra.

use std::f32::consts::PI;

use glam::{Vec2, Vec3};

use super::{BALL, TRIANGLE, assert_near, assert_warns, open, open_with, v3, v4};
use crate::Scene;
use crate::geometry::TexturePoint;
use crate::import::tests::first_material;
use crate::import::tests::png;
use crate::light::Source;
use crate::material::Model;
use crate::math::{Rgb, luminance};

/// `texel` is given places from (0, 0) at the top left to (1, 1).
fn pfm([width, height]: [u32; 2], texel: impl Fn(f32, f32) -> [f32; 3]) -> Vec<u8> {
    let middle = |index: u32, size: u32| (index as f32 + 0.5) / size as f32;
    let places =
        (0..height).rev().flat_map(|y| (0..width).map(move |x| (middle(x, width), middle(y, height))));
    let values = places.flat_map(|(x, y)| texel(x, y)).flat_map(f32::to_le_bytes);
    format!("PF\n{width} {height}\n-1\n").bytes().chain(values).collect()
}

fn intensity(scene: &Scene) -> Rgb {
    let Source::Point { intensity, .. } = scene.lights.sources()[0] else { panic!() };
    intensity
}

#[test]
fn spectra_of_lights_have_unit_luminance_in_v4_only() {
    let lamp = |version: fn(&str) -> Scene, color: &str| {
        intensity(&version(&format!("LightSource 'point' {color}")))
    };
    assert_eq!(lamp(v4, "'rgb I' [1 2 3] 'float scale' 2"), Rgb::new(2.0, 4.0, 6.0));
    assert_eq!(lamp(v3, "'color I' [1 2 3] 'color scale' [3 2 1]"), Rgb::new(3.0, 4.0, 3.0));
    assert_near(lamp(v3, "'xyz I' [0.95047 1 1.08883]"), [1.0; 3], 1e-3);
    assert_near(lamp(v4, "'spectrum I' 'stdillum-D65'"), [1.0; 3], 1e-3);
    assert_near(lamp(v4, "'blackbody I' 2856"), lamp(v4, "'spectrum I' 'stdillum-A'").into(), 0.02);
    assert_near(lamp(v4, "'spectrum I' [300 7 900 7]"), [1.205, 0.948, 0.909], 2e-3);
    assert_near(lamp(v3, "'spectrum I' [500 2 600 2]"), [2.410, 1.896, 1.818], 4e-3);
    // At 5,200 K the peak lies where the eye is keenest, so little is missing from the scale.
    assert!((9.8..10.0).contains(&luminance(lamp(v3, "'blackbody I' [5200 10]"))));

    let text = format!("WorldBegin Material 'diffuse' 'spectrum reflectance' 'grey.spd' {BALL}");
    let scene = open_with(&text, &[("grey.spd", b"# level\n300 0.25\n900 0.25\n")]).unwrap();
    let Model::Diffuse { color } = scene.world.objects[0].material.model() else { panic!() };
    assert_near(color.mean(), [0.25; 3], 1e-6);
    assert!(scene.files()[1].ends_with("grey.spd"));
}

#[test]
fn lamps_are_placed_aimed_and_scaled() {
    let point = "Scale 2 2 2 LightSource 'point' 'point from' [1 2 3]";
    for (scene, expected) in [(v4(point), [2.0, 4.0, 6.0]), (v3(point), [1.0, 2.0, 3.0])] {
        let Source::Point { position, .. } = scene.lights.sources()[0] else { panic!() };
        assert_near(position + scene.centre.as_vec3(), expected, 1e-6);
    }
    // Half way through the fade, whose cosine runs from 0.5 to 1.
    let spot = "LightSource 'spot' 'point to' [0 -3 0] 'float coneangle' 60 'float conedeltaangle' 60";
    for (scene, expected) in [(v4(spot), 0.5), (v3(spot), 0.0625)] {
        let Source::Point { spot: Some(spot), .. } = scene.lights.sources()[0] else { panic!() };
        assert!((spot.falloff(Vec3::new(0.4375f32.sqrt(), -0.75, 0.0)) - expected).abs() < 1e-5);
    }
    for kind in ["point", "spot"] {
        let scene = v4(&format!("LightSource '{kind}' 'float power' 100"));
        assert_near(scene.lights.sources()[0].flux(0.0), [100.0; 3], 0.01);
    }
    let sun = v4("Rotate 90 1 0 0 LightSource 'distant' 'float illuminance' 5 'float scale' 2");
    let Source::Directional { direction, irradiance, .. } = sun.lights.sources()[0] else { panic!() };
    assert!(direction.abs_diff_eq(Vec3::NEG_Y, 1e-6) && irradiance == Rgb::splat(10.0));
}

#[test]
fn the_exposure_of_the_film_scales_every_light() {
    for options in [
        "Film 'image' 'float scale' 3",
        "Film 'rgb' 'float iso' 600 Camera 'perspective' 'float shutterclose' 0.5",
    ] {
        let scene =
            open(&format!("{options} WorldBegin LightSource 'point' AreaLightSource 'diffuse' {BALL}"));
        assert_eq!(
            [intensity(&scene), scene.world.objects[0].material.emission.mean()],
            [Rgb::splat(3.0); 2]
        );
        assert_warns(&scene, &["multiplied by 3"]);
    }
}

#[test]
fn area_lights_have_sides_powers_and_images() {
    let glowing = |light: &str, shape: &str| {
        let text = format!("WorldBegin AreaLightSource 'diffuse' {light} {shape}");
        first_material(
            open_with(&text, &[("a.png", &png(1, &[[255, 0, 0, 255], [0, 0, 255, 255]]))]).unwrap(),
        )
    };
    assert_near(glowing("'float power' 8", BALL).emission.mean(), [2.0 / (PI * PI); 3], 1e-6);
    let both = glowing("'float power' 8 'bool twosided' true", &format!("Scale 2 2 2 {TRIANGLE}"));
    assert_near(both.emission.mean(), [2.0 / PI; 3], 1e-6);
    assert!(both.emits_both_sides && !glowing("", BALL).emits_both_sides);
    let screen = glowing("'string filename' 'a.png' 'float scale' 3", TRIANGLE).emission;
    assert_eq!(screen.at(&TexturePoint::at(Vec2::new(0.5, 0.9))), Rgb::X * 3.0);
}

fn sky_towards(scene: &Scene, direction: [f32; 3]) -> Rgb {
    scene.lights.sky().unwrap().1.radiance(Vec3::from(direction).normalize())
}

#[test]
fn skies_lie_as_in_pbrt() {
    // Each texel holds its own place.
    let (wide, square) = (pfm([64, 32], |x, y| [x, y, 1.0]), pfm([64, 64], |x, y| [x, y, 1.0]));
    let with_maps = |text: &str| open_with(text, &[("wide.pfm", &wide), ("square.pfm", &square)]).unwrap();
    let map = "LightSource 'infinite' 'string mapname' 'wide.pfm' 'color L' [1 1 2]";
    let scene = with_maps(&format!("WorldBegin {map}"));
    assert_near(sky_towards(&scene, [0.0, 1.0, 1.0]), [0.25, 0.25, 2.0], 1e-4);
    assert_near(sky_towards(&scene, [-1.0, 0.0, 0.0]), [0.5, 0.5, 2.0], 1e-4);
    let sum = with_maps(&format!("WorldBegin Rotate -90 1 0 0 {map} LightSource 'infinite'"));
    assert_near(sky_towards(&sum, [0.0, 1.0, -1.0]), [1.25, 1.25, 3.0], 1e-3);

    let scene = with_maps("WorldBegin LightSource 'infinite' 'string filename' 'square.pfm'");
    let across = 0.4375f32.sqrt();
    assert_near(sky_towards(&scene, [across, 0.0, 0.75]), [0.75, 0.5, 1.0], 0.01);
    assert_near(sky_towards(&scene, [0.0, -across, 0.75]), [0.5, 0.25, 1.0], 0.01);
    let diagonal = across * 0.5f32.sqrt();
    assert_near(sky_towards(&scene, [-diagonal, diagonal, -0.75]), [0.125, 0.875, 1.0], 0.01);
    assert_warns(&scene, &[]);
}

#[test]
fn a_sky_keeps_the_power_of_a_small_sun_and_meets_an_illuminance() {
    let sun =
        pfm([64, 64], |x, y| [f32::from((x * 64.0) as u32 == 40 && (y * 64.0) as u32 == 21) * 4096.0; 3]);
    let scene =
        open_with("WorldBegin LightSource 'infinite' 'string filename' 'a.pfm'", &[("a.pfm", &sun)]).unwrap();
    assert_near(scene.lights.sky().unwrap().1.mean_radiance(), [1.0; 3], 0.01);
    for (image, lux) in [("", 10.0), ("'string filename' 'a.pfm'", 20.0)] {
        let text = format!("WorldBegin LightSource 'infinite' 'float illuminance' 10 {image}");
        let scene = open_with(&text, &[("a.pfm", &pfm([2, 2], |_, _| [7.0; 3]))]).unwrap();
        assert_near(sky_towards(&scene, [0.0, 0.0, 1.0]), [lux / PI; 3], 1e-3);
    }
}
