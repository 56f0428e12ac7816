//! Rooms in which a solution is easily wrong, starved of photons, or refused.

use std::f64::consts::PI;
use std::time::Duration;

use relume::{Budget, Meter, Method, Picture, Quality, Scene, Sensor};

use crate::support::*;

fn at_good(scene: &Scene, method: Method) -> Picture {
    let mut settings = settings(method, 32, 0);
    settings.budget = Budget::Quality(Quality::Good);
    render_with(scene, &settings)
}

/// Within three of the errors that it states, and 0.5% for the `truth`.
#[track_caller]
fn assert_as_bright_as(picture: &Picture, truth: f64) {
    let statistics = picture.statistics();
    let error = statistics.brightness_error.unwrap();
    assert!(error < 0.008, "{statistics:?}");
    assert_within(3.0 * error + 0.005, brightness(picture), truth, statistics);
}

/// A room with no wall at z = 1, where the sun falls on the outer half of each slat of a blind.
fn behind_a_blind() -> Scene {
    let slat = |index: u32| {
        let y = 0.05 * f64::from(index) - 1.0;
        format!(
            "[[quad]]\nmaterial = 'white'\ncorners = [[-1,{y},1.06], [1,{y},1.06], [1,{0},1], [-1,{0},1]]\n",
            y + 0.03
        )
    };
    scene(&format!(
        "camera = {{ position = [0, 0, 0.8], look_at = [0, 0, -1], fov = 80 }}\nmaterials = {{ white.color = 0.8, wall.color = 0.6 }}
        directional_light = [{{ direction = [0.2, -1, -0.6], irradiance = 1000 }}]\n{}{}",
        room("wall").replace("[6,7,5,4], ", ""),
        (0..40).map(slat).collect::<String>()
    ))
}

#[test]
fn a_room_behind_a_sunlit_blind_is_as_bright_as_by_path_tracing() {
    let room = behind_a_blind();
    let truth = brightness(&render(&room, Method::Path, 32, 2048));
    assert_as_bright_as(&at_good(&room, Method::Hybrid), truth);
}

#[test]
#[ignore = "slow"]
fn a_solution_that_is_far_too_coarse_is_corrected() {
    let room = behind_a_blind();
    let truth = brightness(&render(&room, Method::Path, 32, 4096));
    for method in WITH_PHOTONS {
        let mut settings = settings(method, 32, 0);
        (settings.budget, settings.patches, settings.photons) =
            (Budget::Quality(Quality::Good), Some(40), Some(4000));
        assert_as_bright_as(&render_with(&room, &settings), truth);
    }
}

fn lamp_at(x: f64, is_in_a_globe: bool) -> String {
    let shell = |(radius, flip)| {
        format!(
            "[[sphere]]\nmaterial = 'glass'\ncenter = [{x}, 0.6, 0.7]\nradius = {radius}\nflip = {flip}\n"
        )
    };
    let globe = [(0.08, false), (0.077, true)].map(shell).concat();
    format!(
        "[[point_light]]\nposition = [{x}, 0.6, 0.7]\nintensity = 10\n{}",
        if is_in_a_globe { &globe } else { "" }
    )
}

fn room_at(x: f64, is_in_a_globe: bool) -> String {
    format!("[[box]]\nmin = [{}, -1, -1]\nmax = [{}, 1, 1]\n{}", x - 1.0, x + 1.0, lamp_at(x, is_in_a_globe))
}

#[test]
fn glass_that_nobody_sees_takes_no_photons_from_a_lamp_in_a_globe() {
    let with = |more: &str| scene(&format!("{INSIDE}materials.glass.type = 'glass'\n{more}"));
    let bare = render(&with(&room_at(0.0, false)), Method::Path, 32, 512);
    let neighbours: String = (1..30).map(|index| room_at(2.5 * f64::from(index), true)).collect();
    let outdoors = format!(
        "[daylight]\nsky = 'clear'\naltitude = 50\nazimuth = 70\n[materials.lawn]\ncolor = 0.2\n{}
        [[box]]\nmaterial = 'glass'\nmin = [2, -1, -4]\nmax = [2.02, 3, 4]\n",
        level_square("lawn", -1.01, 40.0)
    );
    for unseen in [neighbours, outdoors] {
        let picture = render(&with(&(room_at(0.0, true) + &unseen)), Method::Hybrid, 32, 512);
        // A sixty-fourth holds some thousands of photons, and the globe's own light is half of it.
        for (own, truth) in regions(&picture, 8).iter().zip(regions(&bare, 8)) {
            assert_within(0.06, mean(own), mean(&truth), picture.statistics());
        }
    }
}

#[test]
fn a_pencil_beam_lights_a_whole_room() {
    let ball = scene(
        "camera = { position = [0, 0, 0], look_at = [0, 0, -1], fov = 60 }\nmaterials.wall.color = 0.6
        sphere = [{ material = 'wall', center = [0, 0, 0], radius = 2 }]
        spot_light = [{ position = [0, 0.5, 0], look_at = [0.3, 0.2, 2], lumens = 100, angle = 0.05 }]",
    );
    // In a ball, all that has bounced falls evenly.
    let exact = 100.0 * 0.6 / (1.0 - 0.6) / (16.0 * PI) * 0.6 / PI;
    for method in WITH_PHOTONS {
        assert_within(0.02, brightness(&at_good(&ball, method)), exact, method);
    }
    assert_says(
        relume::Solution::for_camera(&ball, &settings(Method::Path, 4, 1), &()).unwrap().warnings(),
        "so narrow a spot",
    );
}

#[test]
fn a_sealed_room_is_black_in_full_sunlight() {
    let sealed = scene(&format!(
        "{INSIDE}daylight = {{ sky = 'clear', altitude = 40, azimuth = 30 }}\nmaterials.wall.color = 0.8\n{}{}
        [[box]]\nmin = [-0.5, -1, -1]\nmax = [0.5, -0.4, -0.3]",
        room("wall"),
        level_square("wall", -1.0, 30.0)
    ));
    for method in COMPLETE {
        assert_eq!(brightness(&at_good(&sealed, method)), 0.0, "{method:?}");
    }
}

#[test]
fn a_room_that_loses_light_only_to_a_ball_has_an_answer() {
    for wall in ["type = 'mirror'", "color = 1"] {
        let closed = scene(&format!(
            "{INSIDE}materials = {{ wall = {{ {wall} }}, ball.color = 0.5 }}\npoint_light = [{{ position = [0.5, 0.6, 0], lumens = 10 }}]
            sphere = [{{ material = 'ball', center = [0, -0.3, -0.4], radius = 0.3 }}]\n{}",
            room("wall")
        ));
        for samples in [1, 16] {
            assert!(brightness(&render(&closed, Method::Hybrid, 16, samples)) > 0.1, "{wall}");
        }
    }
}

/// All 10 lumens end on the ball, and the mirrors show nothing else.
#[test]
#[ignore = "slow"]
fn a_small_ball_in_a_box_of_mirrors_takes_all_the_light_from_few_photons() {
    let closed = scene(&format!(
        "{INSIDE}materials = {{ wall.type = 'mirror', ball.color = 0.5 }}\npoint_light = [{{ position = [0.5, 0.6, 0], lumens = 10 }}]
        sphere = [{{ material = 'ball', center = [0, -0.3, -0.4], radius = 0.15 }}]\n{}",
        room("wall")
    ));
    let (picture, area) = (render(&closed, Method::Hybrid, 32, 16), 4.0 * PI * 0.15 * 0.15);
    // In a usual room, a solution of this size has 18,000. Each bounces 85 times here before it is stored.
    assert!(picture.statistics().global_photons < 6000);
    // A thousand paths, of which each stores 2 ± 1.4 photons, leave 2.2% of noise.
    assert_within(0.07, brightness(&picture), 10.0 / area / PI, "the ball");
}

#[test]
fn light_that_no_sample_has_found_is_unknown_and_not_zero() {
    let pinhole = scene(
        "sky.radiance = 100\nmaterials.black.color = 0
        disk = [{ material = 'black', center = [0, 2, 0], normal = [0, 1, 0], radius = 500, inner_radius = 0.1 }]",
    );
    let sensors: Vec<Sensor> =
        (0..40).map(|index| Sensor::new([0.001 * f64::from(index), 0.0, 0.0], UP)).collect();
    let (mut meter, exact) = (Meter::default(), 100.0 * PI * 0.01 / 4.01);
    meter.time = Some(Duration::from_nanos(1));
    let values = read(&pinhole, &sensors, &meter);
    assert!(values.iter().any(|value| value.lux == 0.0), "the first round has 16 rays for each");
    assert!(values.iter().all(|value| (value.lux - exact).abs() < 3.0 * value.lux_error), "{values:?}");
}

#[test]
fn sensors_in_many_rooms_read_as_one_alone_does() {
    let sensor = |index: u32| Sensor::new([2.5 * f64::from(index) - 0.5, -0.5, -0.5], UP);
    let mut meter = Meter::default();
    let truth = read(&scene(&room_at(0.0, false)), &[sensor(0)], &meter)[0];
    let building = scene(&(0..16).map(|index| room_at(2.5 * f64::from(index), false)).collect::<String>());
    meter.tolerance = 0.05;
    let values = read(&building, &(0..16).map(sensor).collect::<Vec<_>>(), &meter);
    let misses =
        values.iter().filter(|own| (own.lux - truth.lux).abs() > 2.0 * own.lux_error.hypot(truth.lux_error));
    // Four or more of 16 come once in 180 times.
    assert!(misses.count() <= 3, "{truth:?}: {values:?}");
}
