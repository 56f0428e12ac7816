//! Exact shapes, and meshes from rules.

use std::f64::consts::{PI, TAU};

use relume::{Method, Sensor};

use crate::estimates::*;
use crate::support::*;

/// It stretches, shears and mirrors.
const ASKEW: &str =
    "transform = [{ matrix = [[1.3,0.5,0.3,0], [0.2,-0.8,0.4,0], [-0.4,0.1,1.6,0], [0,0,0,1]] }]";

/// Each has the origin inside it.
const CLOSED: [&str; 7] = [
    "[[sphere]]\ncenter = [0, 0.2, 0]\nradius = 1",
    "[[cylinder]]\nstart = [0, -1, 0]\nend = [0.3, 1, 0]\nradius = 0.7\ncapped = true",
    "[[cone]]\nstart = [0, -0.5, 0]\nend = [0, 1.5, 0]\nradius = 1\ncapped = true",
    "[[cone]]\nstart = [0, 0, -1]\nend = [0, 0, 1]\nradius = 0.5\nend_radius = 1.2\ncapped = true",
    "[[tetrahedron]]\ncorners = [[1,1,1], [1,-1,-1], [-1,1,-1], [-1,-1,1]]",
    "[[sphere]]\ncenter = [0, 0.2, 0]\nradius = 1\ntriangles = 300\nbase = 'tetrahedron'\nshading = 'flat'",
    "[[mesh]]\nsubdivide = 2\nscheme = 'four_point'\nshading = 'flat'
    positions = [[-1,-1,-1], [1,-1,-1], [-1,1,-1], [1,1,-1], [-1,-1,1], [1,-1,1], [-1,1,1], [1,1,1]]
    faces = [[4,5,7,6], [1,0,2,3], [5,1,3,7], [0,4,6,2], [6,7,3,2], [0,1,5,4]]",
];

const ALL_ROUND: &str = "camera = { position = [0, 0, 0], look_at = [0, 0, -1], panorama = true }\n";

#[test]
#[ignore = "slow"]
fn every_closed_shape_is_a_furnace() {
    for shape in CLOSED {
        println!("{shape}");
        let toml = format!(
            "materials.glow = {{ color = 0.5, emission = 1 }}\n{shape}\nmaterial = 'glow'\nflip = true"
        );
        let furnace = scene(&format!("{ALL_ROUND}{toml}\n{ASKEW}"));
        for method in EVERY_METHOD {
            assert_uniform(
                &estimate(&furnace, method, 32, 128),
                if method == Method::Whitted { 1.5 } else { 2.0 },
            );
        }
    }
}

#[test]
#[ignore = "slow"]
fn no_light_gets_into_a_closed_shape() {
    // Their far sides face the same way as the inside does, and lie within the reach of a photon disc.
    let thin = [
        "[[box]]\nmin = [-1, -0.01, -1]\nmax = [1, 0.01, 1]",
        "[[cylinder]]\nstart = [0, -1, 0]\nend = [0, 1, 0]\nradius = 0.02\ncapped = true",
        "[[cone]]\nstart = [0, -0.05, 0]\nend = [0, 0.1, 0]\nradius = 1\ncapped = true",
    ];
    for shape in CLOSED.into_iter().chain(thin) {
        let lights =
            "sky.radiance = 100\ndirectional_light = [{ direction = [1, -2, 1], irradiance = 1000 }]";
        let sealed = scene(&format!("{ALL_ROUND}{lights}\n{shape}\n{ASKEW}"));
        for method in EVERY_METHOD {
            assert_eq!(brightness(&render(&sealed, method, 32, 16)), 0.0, "{method:?}: {shape}");
        }
    }
}

#[test]
fn a_round_lamp_gives_the_light_of_its_outline() {
    let of_disk = |radius: f64, height: f64| PI * radius * radius / (radius * radius + height * height);
    for (lamp, lux) in [
        (
            "[[disk]]\ncenter = [0, 2, 0]\nnormal = [0, -1, 0]\nradius = 1\ninner_radius = 0.5",
            of_disk(1.0, 2.0) - of_disk(0.5, 2.0),
        ),
        ("[[cone]]\nstart = [0, 2, 0]\nend = [0, 1, 0]\nradius = 1", of_disk(1.0, 2.0)),
        ("[[cylinder]]\nstart = [0, 1, 0]\nend = [0, 2, 0]\nradius = 1\ncapped = true", of_disk(1.0, 1.0)),
        (
            "[[cylinder]]\nstart = [0, 1, 0]\nend = [0, 2, 0]\nradius = 1\nflip = true",
            of_disk(1.0, 1.0) - of_disk(1.0, 2.0),
        ),
        // Stretching keeps tangents, so the squared tangent of its half-angle is 9 times a ball's 1/3.
        ("[[sphere]]\ncenter = [0, 2, 0]\nradius = 1\ntransform = [{ scale = [3, 1, 3] }]", 0.75 * PI),
    ] {
        let lit = scene(&format!("materials.lamp.emission = 1\n{lamp}\nmaterial = 'lamp'"));
        for method in EVERY_METHOD {
            assert_within(
                0.002,
                measure(&lit, method, Sensor::new([0.0; 3], UP), 1 << 17).lux,
                lux,
                (method, lamp),
            );
        }
    }
}

/// The keys of a mesh that `profile` sweeps out around the y axis. Each point is a radius and a height.
fn lathed(profile: &[[f64; 2]]) -> String {
    const SECTORS: usize = 256;
    let point = |[radius, height]: [f64; 2], k: usize| {
        let (sin, cos) = (TAU * k as f64 / SECTORS as f64).sin_cos();
        [radius * sin, height, radius * cos]
    };
    let positions: Vec<_> =
        profile.iter().flat_map(|&ring| (0..SECTORS).map(move |k| point(ring, k))).collect();
    let quad = |k: usize| {
        let next = k - k % SECTORS + (k + 1) % SECTORS;
        [k, next, next + SECTORS, k + SECTORS]
    };
    format!(
        "[[mesh]]\npositions = {positions:?}\nfaces = {:?}",
        (0..positions.len() - SECTORS).map(quad).collect::<Vec<_>>()
    )
}

#[test]
#[ignore = "slow"]
fn exact_shapes_and_their_fine_meshes_give_the_same_picture() {
    let upright = |kind: &str, keys: &str| {
        format!("[[{kind}]]\nstart = [0, 0, 0]\nend = [0, 1, 0]\nradius = 0.3\n{keys}")
    };
    let ball = "[[sphere]]\ncenter = [0, 0.3, 0]\nradius = 0.3";
    let pairs = [
        (
            upright("cone", "capped = true"),
            lathed(&[[0.0, 0.0], [0.3, 0.0], [0.0, 1.0]]),
            "red",
            [-0.55, -1.0, -0.3],
        ),
        (
            upright("cylinder", "capped = true"),
            lathed(&[[0.0, 0.0], [0.3, 0.0], [0.3, 1.0], [0.0, 1.0]]),
            "glass",
            [0.55, -1.0, -0.3],
        ),
        (upright("cone", "end_radius = 0.5"), lathed(&[[0.3, 0.0], [0.5, 1.0]]), "white", [0.0, -0.1, -0.5]),
        (ball.into(), format!("{ball}\ntriangles = 30000"), "white", [0.0, -1.0, 0.1]),
        (
            "[[disk]]\ncenter = [0, 0, 0]\nnormal = [0, -1, 0]\nradius = 0.5".into(),
            lathed(&[[0.0, 0.0], [0.5, 0.0]]),
            "lamp",
            [0.0, 1.0, 0.55],
        ),
    ];
    let [exact, meshed] = [false, true].map(|is_meshed| {
        let shapes = pairs.iter().map(|(exact, mesh, material, place)| {
            let shape = if is_meshed { mesh } else { exact };
            format!("{shape}\nmaterial = '{material}'\ntransform = [{{ scale = [1, 0.8, 0.7] }}, {{ translate = {place:?} }}]\n")
        });
        scene(&format!(
            "camera = {{ position = [0, 0.1, 0.99], look_at = [0, -0.35, 0], fov = 70 }}
            materials = {{ white = {{}}, red.color = [0.7, 0.1, 0.1], glass.type = 'glass', lamp.emission = 10 }}
            {}{}",
            room("white"),
            shapes.collect::<String>()
        ))
    });
    let reference = estimate(&meshed, Method::Path, 48, 512);
    assert_alike(&estimate(&exact, Method::Path, 48, 512), &reference, 6, 0.005);
    for method in WITH_PHOTONS {
        assert_alike(&estimate(&exact, method, 48, 256), &reference, 6, 0.02);
    }
    assert_alike(
        &estimate(&exact, Method::Whitted, 48, 128),
        &estimate(&meshed, Method::Whitted, 48, 128),
        6,
        0.005,
    );
    let [exact, meshed] = [&exact, &meshed].map(|scene| estimate(scene, Method::Radiosity, 48, 128));
    assert_alike(&exact, &meshed, 6, 0.04);
}

#[test]
fn of_a_disk_and_a_face_in_one_plane_the_smaller_shows() {
    let tilt = "transform = [{ rotate_x = 20 }, { rotate_z = 10 }]";
    for (radius, expected) in [(2.0, 0.2), (9.0, 0.8)] {
        let layers = scene(&format!(
            "{}sky.radiance = 1\nmaterials = {{ rug.color = 0.2, floor.color = 0.8 }}\n{}{tilt}
            [[disk]]\nmaterial = 'rug'\ncenter = [0, 0, 0]\nnormal = [0, 1, 0]\nradius = {radius}\n{tilt}",
            plan_view(3.0, 2.0),
            level_square("floor", 0.0, 4.0)
        ));
        for method in COMPLETE {
            assert_uniform(&estimate(&layers, method, 32, 16), expected);
        }
    }
}

#[test]
fn a_map_lies_on_a_globe_with_north_up_and_east_on_the_right() {
    let folder = tempfile::tempdir().unwrap();
    // Red rises to the east and green to the north. Blue is the same on both sides of the seam.
    let texel = |x: u32, y: u32| image::Rgb([x as u8 * 8 + 4, 248 - y as u8 * 16, 255]);
    image::RgbImage::from_fn(32, 16, texel).save(folder.path().join("map.png")).unwrap();
    for form in ["", "flip = true", "triangles = 5000", "triangles = 5000\nbase = 'latitude_longitude'"] {
        let from = |position: [f64; 3]| {
            let toml = format!(
                "camera = {{ position = {position:?}, look_at = [0, 0, 0], orthographic_height = 1.25, filter = 'grid', grid_side = 1 }}
                materials.map = {{ emission = {{ image = 'map.png', srgb = false }}, emits_both_sides = true }}
                [[sphere]]\nmaterial = 'map'\ncenter = [0, 0, 0]\nradius = 1\n{form}"
            );
            render(&scene_in(folder.path(), &toml), Method::Whitted, 25, 1)
        };
        for (distance, facing) in [(3.0, 0.5), (-3.0, 0.0)] {
            for (index, pixel) in from([0.0, 0.0, distance]).pixels().iter().enumerate() {
                let (x, y) = ((index % 25) as f64 / 20.0 - 0.6, 0.6 - (index / 25) as f64 / 20.0);
                let u = (facing + x.atan2((1.0 - x * x - y * y).sqrt()) / TAU).rem_euclid(1.0);
                let errors = [f64::from(pixel[0]) - u, f64::from(pixel[1]) - 0.5 - y.asin() / PI];
                // The map's first and last columns blend at the seam.
                let is_right = (errors[0].abs() < 0.006 || (u - 0.5).abs() > 0.48) && errors[1].abs() < 0.006;
                assert!(is_right && pixel[2] > 0.999, "{form}: {pixel:?} at {x}, {y}");
            }
        }
        let pole = from([0.0, 3.0, 0.0]).pixels()[12 * 25 + 12];
        assert!(pole[1] > 0.97, "{form}: {pole:?}");
    }
}
