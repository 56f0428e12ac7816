//! Light is neither lost, gained nor leaked.

use std::f64::consts::PI;

use relume::{Error, Method, Scene, Sensor, Solution};

use crate::estimates::*;
use crate::support::*;

#[test]
#[ignore = "slow"]
fn a_furnace_has_radiance_5() {
    let furnace = furnace(0.8, "");
    for method in COMPLETE_IF_DIFFUSE {
        assert_uniform(&estimate(&furnace, method, 32, 1024), 5.0);
    }
}

#[test]
#[ignore = "slow"]
fn mirror_and_glass_balls_vanish_in_a_furnace() {
    let balls = "[[sphere]]\nmaterial = 'mirror'\ncenter = [-0.45, -0.3, -0.3]\nradius = 0.4
                 [[sphere]]\nmaterial = 'glass'\ncenter = [0.45, -0.5, -0.1]\nradius = 0.4";
    let furnace = furnace(0.8, balls);
    for method in COMPLETE {
        assert_uniform(&estimate(&furnace, method, 32, 1024), 5.0);
    }
}

#[test]
#[ignore = "slow"]
fn a_furnace_of_reflectance_95_has_radiance_20() {
    let furnace = furnace(0.95, "");
    for method in COMPLETE_IF_DIFFUSE {
        assert_uniform(&estimate_with(&furnace, &with_fine_map(method, 32, 1024)), 20.0);
    }
}

/// The spot's flux is 4π lm, so the indirect irradiance is 1 lx.
fn spot_in_a_sphere() -> Scene {
    let intensity = 2.0 / (1.0 - 2f64.to_radians().cos());
    scene(&format!(
        "camera = {{ position = [0, 0, 0], look_at = [1, -0.3, 0.2], fov = 100 }}
        materials.grey.color = 0.5
        sphere = [{{ material = 'grey', center = [0, 0, 0], radius = 1 }}]
        spot_light = [{{ position = [0, 0, 0], look_at = [-0.3, 1, 0.1], angle = 2, intensity = {intensity} }}]"
    ))
}

#[test]
#[ignore = "slow"]
fn a_narrow_spot_lights_a_sphere_evenly() {
    let sphere = spot_in_a_sphere();
    assert_uniform(&estimate(&sphere, Method::Hybrid, 32, 1024), 0.5 / PI);
    assert_uniform(&estimate(&sphere, Method::Radiosity, 32, 4096), 0.5 / PI);
}

/// These two find the spot by chance, once in 3,300 rays, which takes too many samples for a whole picture.
#[test]
#[ignore = "slow"]
fn path_and_photon_find_the_same_irradiance() {
    let sphere = spot_in_a_sphere();
    for method in [Method::Path, Method::Photon] {
        let sensor = Sensor::new([0.6, -0.8, 0.0], [-0.6, 0.8, 0.0]);
        assert_within(0.01, measure(&sphere, method, sensor, 1 << 23).lux, 1.0, method);
    }
}

#[test]
fn no_light_enters_a_sealed_cube() {
    for transform in ["", "{ rotate_x = 20 }, { rotate_y = 33 }, { translate = [0.1, 0, 0.05] }"] {
        let cube = scene(&format!(
            "camera = {{ position = [0, 0, 0.5], look_at = [1, -1, -1], fov = 110 }}
            sky.radiance = 1000
            directional_light = [{{ direction = [-1, -2, -0.5], irradiance = 100000 }}]
            box = [{{ min = [-1, -1, -1], max = [1, 1, 1], transform = [{transform}] }}]"
        ));
        for method in COMPLETE_IF_DIFFUSE.into_iter().chain([Method::Whitted]) {
            assert_eq!(brightness(&render(&cube, method, 64, 64)), 0.0, "{method:?}");
        }
    }
}

#[test]
fn no_light_passes_a_thin_partition() {
    let upright = "corners = [[0.137,-1,-1], [0.137,1,-1], [0.213,1,1], [0.213,-1,1]]";
    let leaning = "corners = [[0.03,-1,-1], [0.33,1,-1], [0.33,1,1], [0.03,-1,1]]";
    for (partition, ball) in [(upright, "type = 'diffuse'"), (leaning, "type = 'mirror'")] {
        let rooms = scene(&format!(
            "materials = {{ white = {{ color = 0.8 }}, ball = {{ {ball} }} }}
            cameras.lit = {{ position = [-0.9, 0, 0.1], look_at = [1, 0, 0], fov = 110 }}
            cameras.dark = {{ position = [0.95, 0, 0.1], look_at = [-1, 0, 0], fov = 130 }}
            point_light = [{{ position = [-0.3, 0.4, 0], intensity = 10 }}]
            sphere = [{{ material = 'ball', center = [-0.3, -0.6, 0.3], radius = 0.3 }}]
            quad = [{{ material = 'white', {partition} }}]
            {}",
            room("white")
        ));
        for method in WITH_PHOTONS {
            let [lit, dark] = ["lit", "dark"].map(|camera| {
                let mut settings = settings(method, 32, 64);
                settings.camera = Some(camera.into());
                brightness(&render_with(&rooms, &settings))
            });
            assert!(lit > 1.0 && dark < 0.001 * lit, "{method:?}: {dark} beside {lit}");
        }
    }
}

#[test]
#[ignore = "slow"]
fn a_sunken_white_cube_vanishes_under_a_uniform_sky() {
    // From afar, and then close to where the cube enters the floor.
    for camera in [
        "position = [1.5, 1.2, 2], look_at = [0, 0, 0]",
        "position = [0.8, 0.15, 0.6], look_at = [0.55, 0, 0.2]",
    ] {
        let cube = scene(&format!(
            "camera = {{ {camera} }}
            sky.radiance = 1
            materials.white.color = 1
            box = [{{ material = 'white', min = [-0.5, -0.5, -0.5], max = [0.5, 0.5, 0.5], transform = [{{ rotate_y = 17 }}] }}]
            {}",
            level_square("white", 0.0, 2.0)
        ));
        for method in COMPLETE_IF_DIFFUSE {
            assert_uniform(&estimate_with(&cube, &with_fine_map(method, 32, 1024)), 1.0);
        }
    }
}

#[test]
fn a_diffuse_scene_needs_no_caustic_map() {
    for method in WITH_PHOTONS {
        let picture = render(&scene(CORNELL_BOX), method, 16, 16);
        assert!(brightness(&picture) > 0.05);
        assert_eq!((picture.statistics().caustic_photons, picture.statistics().shares.caustic_map), (0, 0.0));
    }
}

#[test]
fn a_scene_with_no_light_is_black_and_says_so() {
    let dark = scene(&format!(
        "{INSIDE}materials = {{ white = {{ color = 1 }}, glass = {{ type = 'glass' }} }}
        sphere = [{{ material = 'glass', center = [0, 0, 0], radius = 0.3 }}]\n{}",
        room("white")
    ));
    assert!(matches!(dark.warnings(), [warning] if warning.contains("no light")));
    for method in COMPLETE_IF_DIFFUSE.into_iter().chain([Method::Whitted]) {
        assert_eq!(brightness(&render(&dark, method, 8, 4)), 0.0);
    }
}

#[test]
fn a_lit_box_that_absorbs_nothing_has_no_solution() {
    for wall in ["color = 1", "color = [0.5, 1, 0.5]", "type = 'mirror'"] {
        let light = "point_light = [{ position = [0, 0.5, 0], intensity = 1 }]";
        let closed = scene(&format!("{INSIDE}materials.wall = {{ {wall} }}\n{light}\n{}", room("wall")));
        for method in COMPLETE_IF_DIFFUSE {
            let error = Solution::for_camera(&closed, &settings(method, 8, 4), &()).unwrap_err();
            assert!(
                matches!(error, Error::NoFiniteSolution { .. })
                    && error.to_string().contains("no finite solution")
            );
        }
    }
}

#[test]
fn each_kind_of_lamp_gives_its_textbook_illuminance() {
    let on_the_floor = Sensor::new([0.0; 3], UP);
    // A square of side 2 at height 2 has a view factor of 0.239456 from the point below its middle.
    let cases = [
        ("point_light = [{ position = [0, 2, 0], intensity = 100 }]", 25.0),
        ("spot_light = [{ position = [0, 2, 0], look_at = [0.2, 0, 0], angle = 10, intensity = 100 }]", 25.0),
        ("spot_light = [{ position = [0, 2, 0], look_at = [0.5, 0, 0], angle = 10, intensity = 100 }]", 0.0),
        ("directional_light = [{ direction = [3, -4, 0], irradiance = 100 }]", 80.0),
        ("sky.radiance = 100", 100.0 * PI),
        ("sphere = [{ material = 'lamp', center = [0, 2, 0], radius = 0.5 }]", 100.0 * PI / 16.0),
        ("quad = [{ material = 'lamp', corners = [[-1,2,-1], [1,2,-1], [1,2,1], [-1,2,1]] }]", 23.9456 * PI),
        ("quad = [{ material = 'lamp', corners = [[-1,2,1], [1,2,1], [1,2,-1], [-1,2,-1]] }]", 0.0),
        (
            "quad = [{ material = 'gauze', corners = [[-1,2,-1], [1,2,-1], [1,2,1], [-1,2,1]] }]",
            0.25 * 23.9456 * PI,
        ),
    ];
    for (lamp, lux) in cases {
        let materials = "materials = { black = { color = 0 }, lamp = { emission = 100 }, gauze = { emission = 100, opacity = 0.25 } }";
        let lit = scene(&format!(
            "{materials}\n{lamp}\nbox = [{{ material = 'black', min = [-3, -1, -3], max = [3, 0, 3] }}]"
        ));
        for method in COMPLETE_IF_DIFFUSE.into_iter().chain([Method::Whitted]) {
            assert_within(0.01, measure(&lit, method, on_the_floor, 1 << 16).lux, lux, (method, lamp));
        }
    }
}

#[test]
#[ignore = "slow"]
fn tilted_normals_are_lit_alike_by_way_of_a_mirror() {
    // The lamp faces the mirror above it, and a wall catches what the quad sends on.
    let tilted = scene(&format!(
        "camera = {{ position = [0, 0.7, 1.6], look_at = [0, 0.2, 0], fov = 50 }}
        materials = {{ grey = {{}}, mirror = {{ type = 'mirror' }}, lamp = {{ emission = 10 }} }}
        [[mesh]]
        positions = [[-1,0,1], [1,0,1], [1,0,-1], [-1,0,-1]]
        normals = [[0.5,0.866,0], [0.5,0.866,0], [0.5,0.866,0], [0.5,0.866,0]]
        faces = [[0,1,2,3]]
        [[quad]]
        corners = [[-1,0,-1], [1,0,-1], [1,1,-1], [-1,1,-1]]
        {}{}transform = [{{ translate = [1.2, 0, 0] }}]",
        level_square("mirror", 1.5, 2.0),
        level_square("lamp", 0.9, 0.5)
    ));
    let reference = estimate(&tilted, Method::Path, 32, 2048);
    for method in WITH_PHOTONS {
        assert_alike(&estimate(&tilted, method, 32, 1024), &reference, 4, 0.01);
    }
}

#[test]
#[ignore = "slow"]
fn a_hole_in_the_floor_lets_in_the_light_of_the_ground() {
    let loft = scene(&format!(
        "{INSIDE}sky.radiance = 1
        materials.ground = {{}}
        [[mesh]]
        positions = [[-1,-1,-1], [1,-1,-1], [-1,1,-1], [1,1,-1], [-1,-1,1], [1,-1,1], [-1,1,1], [1,1,1],
            [-0.4,-1,-0.4], [0.4,-1,-0.4], [-0.4,-1,0.4], [0.4,-1,0.4]]
        faces = [[6,7,5,4], [3,2,0,1], [7,3,1,5], [2,6,4,0], [2,3,7,6], [0,1,9,8], [1,5,11,9], [5,4,10,11], [4,0,8,10]]
        {}",
        level_square("ground", -2.0, 6.0)
    ));
    let reference = estimate(&loft, Method::Path, 32, 4096);
    for method in WITH_PHOTONS {
        assert_alike(&estimate(&loft, method, 32, 4096), &reference, 4, 0.01);
    }
}

#[test]
#[ignore = "slow"]
fn sunlight_that_bounces_outside_enters_a_window_once() {
    // The sun is behind the room, so all of its light comes off the ground, a fence or a sheet of steel.
    let yard = scene(
        "camera = { position = [0.8, 0, 0.8], look_at = [-1, 0.2, -0.6], fov = 80 }
        directional_light = [{ direction = [0.6, -1, 0.2], irradiance = 10 }]
        sky.radiance = 0.2
        materials.pale.color = [0.8, 0.7, 0.5]
        materials.pane = { type = 'glass', thin = true, color = [1, 0.9, 0.7] }
        materials.steel = { type = 'metal', metal = 'Cr', roughness = 0.6 }
        quad = [
            { material = 'pale', corners = [[-300,-1.01,300], [300,-1.01,300], [300,-1.01,-300], [-300,-1.01,-300]] },
            { material = 'pane', corners = [[1,-0.2,-1], [1,1,-1], [1,1,1], [1,-0.2,1]] },
            { material = 'pale', corners = [[4,-1,-3], [4,2,-3], [4,2,0], [4,-1,0]] },
            { material = 'steel', corners = [[4,-1,0], [4,2,0], [4,2,3], [4,-1,3]] },
        ]
        [[mesh]]
        material = 'pale'
        positions = [[-1,-1,-1], [1,-1,-1], [-1,1,-1], [1,1,-1], [-1,-1,1], [1,-1,1], [-1,1,1], [1,1,1]]
        faces = [[6,7,5,4], [3,2,0,1], [2,6,4,0], [2,3,7,6], [4,5,1,0]]"
    );
    let reference = estimate(&yard, Method::Path, 32, 1024);
    for method in WITH_PHOTONS {
        assert_alike(&estimate_with(&yard, &with_fine_map(method, 32, 2048)), &reference, 4, 0.02);
    }
}

#[test]
#[ignore = "slow"]
fn a_wedge_is_right_up_to_its_crease() {
    // The beam runs down the gap, almost along the upper face, and lights the lower one.
    let wedge = scene(
        "directional_light = [{ direction = [-0.875, -0.485, 0], irradiance = 100 }]
        quad = [{ corners = [[0,0,1], [1,0,1], [1,0,-1], [0,0,-1]] }, { corners = [[0,0,1], [1,0,1], [1,0,-1], [0,0,-1]], transform = [{ rotate_z = 30 }] }]",
    );
    let (sin, cos) = 30f64.to_radians().sin_cos();
    for distance in [0.001, 0.01, 0.1] {
        let (lower, upper) = (
            Sensor::new([distance, 0.0, 0.0], UP),
            Sensor::new([distance * cos, distance * sin, 0.0], [sin, -cos, 0.0]),
        );
        for sensor in [lower, upper] {
            let truth = measure(&wedge, Method::Path, sensor, 1 << 16).lux;
            for method in WITH_PHOTONS {
                let lux = measure_with(&wedge, sensor, &with_fine_map(method, 1, 1 << 16)).lux;
                assert_within(0.03, lux, truth, (method, sensor));
            }
        }
    }
    // Solved for a picture of the whole wedge, its patches are far larger than those distances.
    let whole = relume::Solution::for_camera(&wedge, &settings(Method::Hybrid, 1, 1 << 16), &()).unwrap();
    for distance in [0.001, 0.01, 0.1] {
        let sensor = Sensor::new([distance * cos, distance * sin, 0.0], [sin, -cos, 0.0]);
        let truth = measure(&wedge, Method::Path, sensor, 1 << 16).lux;
        assert_within(0.03, uncorrected(&whole, sensor).lux, truth, sensor);
    }
}
