//! Scale, position, winding, broken faces and threads change nothing.

use std::f64::consts::PI;

use relume::{Budget, Camera, Material, Method, Quality, Scene, SceneBuilder, Shape};

use crate::estimates::*;
use crate::support::*;

/// A box with an open front, a block and a lamp in the plane of the ceiling. Each face is a shape of its own.
/// `place` moves every point, and `reversed` says which faces that do not emit are wound backwards.
fn open_box(place: impl Fn([f64; 3]) -> [f64; 3], reversed: impl Fn(usize) -> bool) -> Scene {
    let corner = |low: [f64; 3], high: [f64; 3], index: usize| {
        place([0, 1, 2].map(|axis| if index >> axis & 1 == 0 { low[axis] } else { high[axis] }))
    };
    let faces = [[1, 0, 2, 3], [5, 1, 3, 7], [0, 4, 6, 2], [6, 7, 3, 2], [0, 1, 5, 4], [4, 5, 7, 6]];
    let walls = faces[..5].iter().map(|face| face.map(|index| corner([-1.0; 3], [1.0; 3], index)));
    let block = faces.iter().map(|face| face.map(|index| corner([-0.6, -1.0, -0.5], [0.1, 0.1, 0.1], index)));
    let mut builder = SceneBuilder::new();
    for (index, mut corners) in walls.chain(block).enumerate() {
        if reversed(index) {
            corners.reverse();
        }
        let color = [[0.7; 3], [0.1, 0.5, 0.1], [0.6, 0.1, 0.1]].get(index).copied().unwrap_or([0.7; 3]);
        builder.add_shape("face", Shape::quad(corners), &Material::diffuse(color)).unwrap();
    }
    let lamp = [[-0.3, 1.0, -0.3], [0.3, 1.0, -0.3], [0.3, 1.0, 0.3], [-0.3, 1.0, 0.3]].map(&place);
    builder.add_shape("lamp", Shape::quad(lamp), &Material::diffuse([0.0; 3]).emitting([8.0; 3])).unwrap();
    builder.add_camera(Camera::look_at(place([0.0, 0.0, 3.7]), place([0.0; 3]), 40.0)).unwrap();
    builder.build()
}

fn assert_like_the_plain_box(variants: &[Scene]) {
    let plain = open_box(|point| point, |_| false);
    for method in COMPLETE_IF_DIFFUSE {
        let reference = estimate(&plain, method, 32, 256);
        for variant in variants {
            assert_alike(&estimate(variant, method, 32, 256), &reference, 4, 0.01);
        }
    }
}

#[test]
#[ignore = "slow"]
fn scale_and_position_change_nothing() {
    let placed = |scale: f64, shift: f64| open_box(|point| point.map(|x| x * scale + shift), |_| false);
    assert_like_the_plain_box(&[
        placed(0.001, 0.0),
        placed(1000.0, 0.0),
        placed(1.0, 10_000.0),
        placed(0.001, 10_000.0),
    ]);
}

#[test]
fn winding_changes_nothing() {
    assert_like_the_plain_box(&[open_box(|point| point, |index| index % 2 == 0)]);
}

#[test]
#[ignore = "slow"]
fn a_sphere_shows_through_a_shell_that_nearly_touches_it() {
    let shell = scene(
        "camera = { position = [0, 0, 4], look_at = [0, 0, 0], fov = 10 }
        sky.radiance = 1
        materials = { red = { color = [0.8, 0, 0] }, glass = { type = 'glass' } }
        sphere = [{ material = 'red', center = [0, 0, 0], radius = 1 }, { material = 'glass', center = [0, 0, 0], radius = 1.00004 }]",
    );
    // A diffuse base under glass of index 1.5, which reflects 0.0918 of diffuse light from outside, 0.5963 from
    // inside, and 0.04 of what comes head on.
    let red = 0.04 + 0.96 * (1.0 - 0.0918) * 0.8 / (2.25 * (1.0 - 0.8 * 0.5963));
    for method in COMPLETE {
        let picture = render(&shell, method, 16, 2048);
        let channel = |channel: usize| {
            mean(&picture.pixels().iter().map(|pixel| pixel[channel].into()).collect::<Vec<_>>())
        };
        assert_within(0.01, channel(0), red, method);
        assert_within(0.01, channel(1), 0.04, method);
    }
}

#[test]
fn a_broken_lamp_is_mended_with_one_warning() {
    let lamp = |normal: &str, extra_face: &str| {
        scene(&format!(
            "camera = {{ position = [0, 0, 0.9], look_at = [0, 0, -1], fov = 90 }}
            materials = {{ white = {{}}, lamp = {{ color = 0.5, emission = 5 }} }}
            [[mesh]]
            material = 'lamp'
            positions = [[-0.3,0.8,-0.6], [0.3,0.8,-0.6], [0.3,0.8,0], [-0.3,0.8,0], [0.1,0.8,-0.6]]
            normals = [{normal}, [0,-1,0], [0,-1,0], [0,-1,0], [0,-1,0]]
            faces = [[0, 1, 2, 3], {extra_face}]
            {}",
            room("white")
        ))
    };
    let (clean, broken) = (lamp("[0,-1,0]", ""), lamp("[0,0,0]", "[0, 4, 1]"));
    assert_eq!((clean.warnings().len(), broken.warnings().len()), (0, 1));
    for method in COMPLETE_IF_DIFFUSE {
        assert_alike(&estimate(&broken, method, 32, 64), &estimate(&clean, method, 32, 64), 4, 0.01);
    }
}

#[test]
fn the_number_of_threads_changes_no_byte() {
    let caustics = scene(include_str!("../../scenes/caustics.toml"));
    for method in COMPLETE_IF_DIFFUSE.into_iter().chain([Method::Whitted]) {
        let mut settings = settings(method, 40, 24);
        if method == Method::Hybrid {
            settings.budget = Budget::Quality(Quality::Draft);
        }
        let bits_on = |threads: usize, seed: u64| {
            let mut settings = settings.clone();
            settings.seed = seed;
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            let picture = pool.install(|| render_with(&caustics, &settings));
            picture.pixels().as_flattened().iter().map(|value| value.to_bits()).collect::<Vec<_>>()
        };
        let one = bits_on(1, 0);
        assert!(one == bits_on(2, 0) && one == bits_on(5, 0), "{method:?}");
        assert!(one != bits_on(2, 1), "{method:?} ignores the seed");
    }
}

#[test]
fn a_lamp_in_the_ceilings_plane_is_seen_and_lights_the_room() {
    for turn in ["", "{ rotate_x = 31 }, { rotate_z = 17 }"] {
        let room = scene(&format!(
            "materials = {{ black = {{ color = 0 }}, lamp = {{ emission = 100 }} }}
            camera = {{ position = [0, 0, 0], look_at = {up:?}, up = [1, 0, 1], fov = 30 }}
            box = [{{ material = 'black', min = [-3, -1, -2], max = [2, 1, 4], transform = [{turn}] }}]
            [[quad]]
            material = 'lamp'
            corners = [[-0.5,1,-0.5], [0.5,1,-0.5], [0.5,1,0.5], [-0.5,1,0.5]]
            transform = [{turn}]",
            up = turned_up(turn)
        ));
        for method in COMPLETE_IF_DIFFUSE {
            assert!(
                render(&room, method, 32, 16).pixels().iter().all(|pixel| (pixel[0] - 100.0).abs() < 1e-3),
                "{method:?}"
            );
            let sensor = relume::Sensor::new([0.0; 3], turned_up(turn));
            assert_within(0.01, measure(&room, method, sensor, 1 << 14).lux, 23.9456 * PI, method);
        }
    }
}

fn turned_up(turn: &str) -> [f64; 3] {
    let (x, z) = (31f64.to_radians(), 17f64.to_radians());
    if turn.is_empty() { UP } else { [-x.cos() * z.sin(), x.cos() * z.cos(), x.sin()] }
}

#[test]
#[ignore = "slow"]
fn photons_leave_a_lamp_in_the_ceilings_plane() {
    let lowered = scene(&CORNELL_BOX.replace("548.8, 227", "548.7, 227").replace("548.8, 332", "548.7, 332"));
    let reference = estimate(&lowered, Method::Path, 32, 1024);
    for method in COMPLETE {
        assert_alike(&estimate(&scene(CORNELL_BOX), method, 32, 1024), &reference, 4, 0.01);
    }
}

#[test]
fn no_light_enters_through_the_floor_that_glass_stands_on() {
    let sealed = scene(&format!(
        "camera = {{ position = [0, 0, 0.9], look_at = [0, 0, -1], fov = 90 }}
        sky.radiance = 1
        materials = {{ white = {{}}, glass = {{ type = 'glass' }} }}
        box = [{{ material = 'glass', min = [-0.5, -1, -0.5], max = [0.5, -0.5, 0.5] }}]
        {}",
        room("white")
    ));
    for method in COMPLETE {
        let picture = render(&sealed, method, 32, 64);
        assert!(brightness(&picture) == 0.0 && picture.warnings()[0].contains("black"), "{method:?}");
    }
}

#[test]
#[ignore = "slow"]
fn doubled_faces_lose_no_light() {
    let lit = |walls: &str| {
        scene(&format!(
            "camera = {{ position = [0, 0, 0.9], look_at = [0, 0, -1], fov = 90 }}
            point_light = [{{ position = [0, 0.3, 0], intensity = 1 }}]
            materials.white = {{}}
            {walls}"
        ))
    };
    let reference = estimate(&lit(&room("white")), Method::Path, 32, 256);
    let backs = "faces = [[4,5,7,6], [1,0,2,3], [5,1,3,7], [0,4,6,2], [6,7,3,2], [0,1,5,4], ";
    let two_sided = lit(&room("white").replace("faces = [", backs));
    for method in COMPLETE_IF_DIFFUSE {
        assert_alike(&estimate(&two_sided, method, 32, 256), &reference, 4, 0.01);
    }
    let two_objects = lit(&room("white").repeat(2));
    for method in COMPLETE {
        assert_alike(&estimate(&two_objects, method, 32, 1024), &reference, 4, 0.01);
    }
}

#[test]
#[ignore = "slow"]
fn a_far_speck_changes_nothing_and_a_vast_ground_is_no_harder() {
    let room_with = |more: &str| {
        scene(&format!(
            "camera = {{ position = [0.6, 0.1, 0.9], look_at = [-0.2, -0.6, -1], fov = 80 }}
            sky.radiance = 1
            materials = {{ glass = {{ type = 'glass' }}, ground = {{}} }}
            sphere = [{{ material = 'glass', center = [-0.2, -0.65, -0.2], radius = 0.35 }}]
            [[mesh]]
            positions = [[-1,-1,-1], [1,-1,-1], [-1,1,-1], [1,1,-1], [-1,-1,1], [1,-1,1], [-1,1,1], [1,1,1]]
            faces = [[6,7,5,4], [3,2,0,1], [2,6,4,0], [2,3,7,6], [4,5,1,0]]
            {more}"
        ))
    };
    let speck = "[[mesh]]\npositions = [[10000,0,0], [10000,0.1,0], [10000,0,0.1]]\nfaces = [[0,1,2]]";
    let (alone, with_speck, with_ground) =
        (room_with(""), room_with(speck), room_with(&level_square("ground", -1.01, 5000.0)));
    for (plain, widened) in [(&alone, &with_speck), (&with_ground, &with_ground)] {
        let reference = estimate(plain, Method::Path, 32, 1024);
        for method in WITH_PHOTONS {
            assert_alike(&estimate(widened, method, 32, 2048), &reference, 4, 0.01);
        }
    }
}
