//! Cosine-power spots, Warn's lamps, soft shadows and skies from photographs.

use std::f64::consts::{PI, TAU};

use relume::{Method, Sensor};

use crate::estimates::*;
use crate::support::*;

#[test]
#[ignore = "slow"]
fn a_cosine_power_spot_lights_a_floor_by_its_formula() {
    let lit = scene(&format!(
        "{}spot_light = [{{ position = [0, 2, 0], look_at = [0, 0, 0], intensity = 100, exponent = 12 }}]
        materials.grey.color = 0.5\n{}",
        plan_view(1.0, 2.0),
        level_square("grey", 0.0, 1.5)
    ));
    for method in EVERY_METHOD {
        // Patches blur the light, so they must be small beside the beam.
        let mut fine = settings(method, 32, 64);
        fine.patches = Some(20_000);
        for (index, pixel) in regions(&render_with(&lit, &fine), 1)[0].iter().enumerate() {
            let [x, z] = [index % 32, index / 32].map(|step| (step as f64 + 0.5) / 16.0 - 1.0);
            let cos = 2.0 / (4.0 + x * x + z * z).sqrt();
            let (found, exact) = (pixel * PI / 0.5, 25.0 * cos.powi(15));
            assert!((found - exact).abs() < 0.01 * 25.0, "{method:?}: {found} lx is not {exact}");
        }
    }
}

#[test]
fn an_array_is_the_sum_of_its_points_within_their_cones_and_flaps() {
    let lamp = "unit = 'cm'\n[[warn_light]]\nposition = [0, 200, 0]\nlook_at = [0, 0, 0]\nintensity = 600\nexponent = 3
        count = [3, 2]\nsize = [300, 100]\nangle = 40\nflaps = { x = [-inf, 120], y = [0, inf] }";
    let lit = scene(lamp);
    for [x, y, z] in [[0.0, 0.0, 0.0], [1.1, 0.0, 0.3], [1.3, 0.0, 0.3], [-2.5, 0.0, 0.0], [0.0, -0.1, 0.0]] {
        let of_point = |k: i32| {
            let squared =
                (x - f64::from(k % 3 - 1)).powi(2) + (z - f64::from(k / 3) / 2.0 + 0.25).powi(2) + 4.0;
            let cos = 2.0 / squared.sqrt();
            f64::from(cos > 40f64.to_radians().cos() && x < 1.2 && y >= 0.0) * 100.0 * cos.powi(4) / squared
        };
        for method in EVERY_METHOD {
            let lux = measure(&lit, method, Sensor::new([x, y, z], UP), 1 << 15).lux;
            assert_within(0.002, lux, (0..6).map(of_point).sum(), (method, x, y, z));
        }
    }
}

/// Inside a ball of radius 1 that reflects a half, a flux P gives an indirect irradiance of P/4π everywhere.
#[test]
#[ignore = "slow"]
fn photons_and_patches_get_the_flux_of_each_beam() {
    let beam = "position = [0, 0, 0]\nlook_at = [0, -1, 0]\nintensity = 100";
    let cone = TAU / 4.0 * (1.0 - 30f64.to_radians().cos().powi(4));
    for (lamp, solid_angle) in [
        (format!("[[spot_light]]\n{beam}\nexponent = 6"), TAU / 7.0),
        (
            format!("[[warn_light]]\n{beam}\nexponent = 3\nangle = 30\ncount = [2, 3]\nsize = [0.4, 0.4]"),
            cone,
        ),
        (format!("[[warn_light]]\n{beam}\nflaps = {{ x = [0, inf], y = [-2, -0.5] }}"), 0.75 * PI / 2.0),
    ] {
        let ball = scene(&format!(
            "camera = {{ position = [0, 0, 0], look_at = [0, 1, 0], fov = 120 }}\nmaterials.grey.color = 0.5
            sphere = [{{ center = [0, 0, 0], radius = 1, material = 'grey' }}]\n{lamp}"
        ));
        for method in COMPLETE_IF_DIFFUSE {
            println!("{lamp}");
            assert_uniform(
                &estimate(&ball, method, 32, if method == Method::Path { 2048 } else { 256 }),
                100.0 * solid_angle / (4.0 * PI) * 0.5 / PI,
            );
        }
    }
}

#[test]
#[ignore = "slow"]
fn a_straight_edge_under_a_lamp_casts_the_known_penumbra() {
    let shaded = scene(&format!(
        "{}materials = {{ lamp.emission = 1, white.color = 1, black.color = 0 }}\n{}
        [[quad]]\nmaterial = 'lamp'\ncorners = [[-1, 2, -1], [1, 2, -1], [1, 2, 1], [-1, 2, 1]]
        [[quad]]\nmaterial = 'black'\ncorners = [[0, 1, -9], [9, 1, -9], [9, 1, 9], [0, 1, 9]]",
        plan_view(0.5, 3.0),
        level_square("white", 0.0, 2.0)
    ));
    // The view factor to a level rectangle with one corner straight overhead. Its sides are over its height.
    let corner = |a: f64, b: f64| {
        let term = |a: f64, b: f64| a / a.hypot(1.0) * (b / a.hypot(1.0)).atan();
        (term(a, b) + term(b, a)) / TAU
    };
    let exact = |x: f64, z: f64| {
        let (left, right) = ((-1.0 - x) / 2.0, (-x).min((1.0 - x) / 2.0));
        let strip = |b: f64| corner(right.max(left), b) - corner(left, b);
        strip((1.0 - z) / 2.0) - strip((-1.0 - z) / 2.0)
    };
    let place = |step: u32| (f64::from(step) + 0.5) * 3.0 / 32.0 - 1.5;
    for method in EVERY_METHOD {
        let mut fine = settings(method, 32, 512);
        fine.patches = Some(20_000);
        let picture = render_with(&shaded, &fine);
        for column in 0..32 {
            let pixels = (0..).zip(region(&picture, column..column + 1, 0..32));
            let errors: Vec<f64> =
                pixels.map(|(row, pixel)| pixel - exact(place(column), place(row))).collect();
            // A hundredth of the brightest part's 0.2.
            assert!(mean(&errors).abs() < 0.002, "{method:?}, column {column}: {}", mean(&errors));
        }
    }
}

/// The photographs are renders of a mirror ball, under a sky whose colour tells its direction.
#[test]
fn a_mirror_ball_gives_back_the_sky_that_it_stood_under() {
    let folder = tempfile::tempdir().unwrap();
    let towards = |x: u32, y: u32, [width, height]: [f64; 2]| {
        let (around, down) = (TAU * ((f64::from(x) + 0.5) / width - 0.5), PI * (f64::from(y) + 0.5) / height);
        [down.sin() * around.sin(), down.cos(), -down.sin() * around.cos()]
    };
    let texel = |x, y| image::Rgb(towards(x, y, [256.0, 128.0]).map(|along| 2.0 + along as f32));
    image::Rgb32FImage::from_fn(256, 128, texel).save(folder.path().join("sky.hdr")).unwrap();
    // From 4 radii away the ball covers 28.955 degrees, and this camera leaves 32 pixels around it.
    let close = format!("fov = {}", 2.0 * (1.25 / 15f64.sqrt()).atan().to_degrees());
    for (lens, keys) in [
        ("orthographic_height = 2", ""),
        (&close, ", fov = 331.045, crop = { left = 32, top = 32, right = 32, bottom = 32 }"),
    ] {
        let studio = format!(
            "camera = {{ position = [0, 0, 4], look_at = [0, 0, 0], {lens} }}\nsky.map = 'sky.hdr'
            materials.ball.type = 'mirror'\nsphere = [{{ center = [0, 0, 0], radius = 1, material = 'ball' }}]"
        );
        let photograph = render(&scene_in(folder.path(), &studio), Method::Whitted, 320, 4);
        photograph.save(folder.path().join("ball.exr")).unwrap();
        let sky = format!("sky = {{ mirror_ball = 'ball.exr'{keys} }}\n");
        let all_round = "camera = { position = [0,0,0], look_at = [0,0,-1], panorama = true, filter = 'grid', grid_side = 1 }";
        let seen = render(&scene_in(folder.path(), &format!("{sky}{all_round}")), Method::Whitted, 32, 1);
        for (index, pixel) in (0..).zip(seen.pixels()) {
            let direction = towards(index % 32, index / 32, [32.0; 2]);
            // The sky's file keeps 7 bits. The rim squeezes what lies behind the ball into a few pixels.
            let is_right = (0..3).all(|axis| (f64::from(pixel[axis]) - 2.0 - direction[axis]).abs() < 0.025);
            assert!(is_right || direction[2] < -0.8, "{lens}: {pixel:?} towards {direction:?}");
        }
        // A wall that faces +z gets π (2 + z · 2/3) from it.
        let wall = format!(
            "{sky}camera = {{ position = [0, 0, 1], look_at = [0, 0, 0] }}\nmaterials.white.color = 1
            disk = [{{ center = [0, 0, 0], normal = [0, 0, 1], radius = 1, material = 'white' }}]"
        );
        for method in EVERY_METHOD {
            assert_uniform(&estimate(&scene_in(folder.path(), &wall), method, 32, 64), 2.0 + 2.0 / 9.0);
        }
    }
}
