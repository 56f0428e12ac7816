//! About 95% of measurements lie within two errors of the truth. With `--nocapture` these tests print the table of
//! `docs/validation.md`.

use std::f64::consts::PI;
use std::time::Duration;

use relume::{Meter, Method, Scene, Sensor};

use crate::support::*;

fn meter(tolerance: f64, seed: u64) -> Meter {
    let mut meter = Meter::default();
    (meter.tolerance, meter.seed) = (tolerance, seed);
    meter
}

/// `truth` holds each sensor's lux and its own error.
#[track_caller]
fn assert_honest(what: &str, scene: &Scene, sensors: &[Sensor], truth: &[[f64; 2]]) {
    const SEEDS: u64 = 64;
    let of_seed = |seed| {
        let values = read(scene, sensors, &meter(0.05, seed));
        assert!(values.iter().all(|value| 3.0 * value.lux_error <= 0.05 * value.lux), "{what}: {values:?}");
        values
            .into_iter()
            .zip(truth)
            .map(|(value, [lux, error])| (value.lux - lux) / value.lux_error.hypot(*error))
    };
    let misses: Vec<f64> = (0..SEEDS).flat_map(of_seed).collect();
    let within =
        |errors: f64| misses.iter().filter(|miss| miss.abs() <= errors).count() as f64 / misses.len() as f64;
    println!("| {what} | {} | {:.1}% | {:.1}% |", misses.len(), 100.0 * within(1.0), 100.0 * within(2.0));
    // The sensors of one seed share some of their error, so these count as about 600 results. Three of their
    // standard errors are then 2.6 points of the 95.4% and 5.7 of the 68.3%, and the errors may lean to the safe side.
    assert!(within(2.0) >= 0.928 && (0.626..0.82).contains(&within(1.0)), "{what}");
}

fn scattered(count: u32, sensor: impl Fn([f64; 2]) -> Sensor) -> Vec<Sensor> {
    (0..count)
        .map(|k| sensor([(f64::from(k) + 0.5) / f64::from(count), (f64::from(k) * 0.618_034 + 0.3).fract()]))
        .collect()
}

#[test]
#[ignore = "slow"]
fn in_a_ball_that_a_spot_lights_elsewhere() {
    let ball = scene(
        "materials.wall = { color = 0.8 }
        sphere = [{ material = 'wall', center = [0, 0, 0], radius = 1, flip = true }]
        spot_light = [{ position = [0, 0.3, 0], look_at = [0, 1, 0], lumens = 1000, angle = 25 }]",
    );
    let sensors = scattered(48, |[u, v]| {
        let (y, (sin, cos)) = (1.7 * u - 1.0, (2.0 * PI * v).sin_cos());
        let place = [cos * (1.0 - y * y).sqrt(), y, sin * (1.0 - y * y).sqrt()];
        Sensor::new(place, place.map(|own| -own))
    });
    assert_honest("Inside a ball, lit only indirectly", &ball, &sensors, &[[1000.0 / PI, 0.0]; 48]);
}

#[test]
#[ignore = "slow"]
fn in_a_furnished_room_that_is_lit_only_indirectly() {
    let toml = "materials = { wall = { color = [0.7, 0.6, 0.5] }, wood = { color = 0.3 } }
        spot_light = [{ position = [-0.5, 0.4, 0], look_at = [-0.5, 1, 0], lumens = 1000, angle = 60 }]
        box = [{ material = 'wall', min = [0.2, -1, -1], max = [0.25, 0.5, 0.4] },
               { material = 'wood', min = [-0.8, -0.5, -0.4], max = [-0.1, -0.46, 0.5] }]\n";
    let room = scene(&format!("{toml}{}", room("wall")));
    let sensors = scattered(32, |[u, v]| {
        Sensor::new([1.9 * u - 0.95, if v < 0.5 { -1.0 } else { -0.7 }, 3.8 * (v % 0.5) - 0.95], UP)
    });
    let sensors: Vec<Sensor> =
        sensors.into_iter().filter(|sensor| !(0.19..0.26).contains(&sensor.position()[0])).collect();
    let mut by_paths = meter(0.006, 99);
    by_paths.method = Method::Path;
    let truth: Vec<[f64; 2]> =
        read(&room, &sensors, &by_paths).iter().map(|value| [value.lux, value.lux_error]).collect();
    assert_honest("A furnished room, lit only indirectly", &room, &sensors, &truth);
}

/// A point lamp and its image in a mirror light them.
#[test]
#[ignore = "slow"]
fn in_mid_air_in_a_caustic() {
    let lit = scene(&format!(
        "materials.mirror = {{ type = 'mirror', color = 0.9 }}
        point_light = [{{ position = [0, 0.5, 0], intensity = 100 }}]\n{}",
        level_square("mirror", 0.0, 1.0)
    ));
    let sensors = scattered(32, |[u, v]| Sensor::new([u - 0.5, 1.0, v - 0.5], [0.0, -1.0, 0.0]));
    let exact = |sensor: &Sensor| {
        let [x, _, z] = sensor.position();
        let from = |below: f64| 100.0 * below / (x * x + z * z + below * below).powf(1.5);
        [from(0.5) + 0.9 * from(1.5), 0.0]
    };
    assert_honest("In mid-air, in a caustic", &lit, &sensors, &sensors.iter().map(exact).collect::<Vec<_>>());
}

#[test]
fn the_result_is_the_same_on_any_number_of_threads() {
    let (cornell, sensors) =
        (scene(CORNELL_BOX), scattered(9, |[u, v]| Sensor::new([0.5 * u, 0.4, 0.5 * v], UP)));
    let on = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        format!("{:?}", pool.install(|| read(&cornell, &sensors, &meter(0.1, 3))))
    };
    assert_eq!(on(1), on(3));
}

#[test]
fn no_time_at_all_still_gives_every_value_and_says_what_it_reached() {
    let (cornell, sensors) =
        (scene(CORNELL_BOX), scattered(9, |[u, v]| Sensor::new([0.5 * u, 0.4, 0.5 * v], UP)));
    let mut hurried = Meter::default();
    hurried.time = Some(Duration::ZERO);
    let readings = hurried.measure(&cornell, &relume::Points::new(&sensors), &()).unwrap();
    assert!(readings.values().iter().all(|value| value.lux > 0.0 && value.lux_error > 0.0));
    assert!(
        readings.warnings()[0].contains("did not reach the tolerance of 1%"),
        "{:?}",
        readings.warnings()
    );
}

/// Photons carry what comes off the ground through tinted glass, and leave the solutions so noisy that they are corrected.
#[test]
#[ignore = "slow"]
fn deep_in_an_office_by_day() {
    let office = scene(
        "daylight.sky = 'overcast'
        materials = { wall.color = 0.5, desk = { type = 'plastic', color = [0.6, 0.5, 0.3], roughness = 0.3 }, \
                      pane = { type = 'glass', thin = true, color = 0.7 } }
        quad = [{ corners = [[-20, -0.1, -20], [-20, -0.1, 20], [20, -0.1, 20], [20, -0.1, -20]] },
                { material = 'pane', corners = [[0, 0.9, 0], [4, 0.9, 0], [4, 2, 0], [0, 2, 0]] }]
        box = [{ material = 'wall', min = [0, -0.1, 0], max = [4, 0, 9] },
               { material = 'wall', min = [-0.1, 2.6, -0.1], max = [4.1, 2.7, 9.1] },
               { material = 'wall', min = [-0.1, -0.1, -0.1], max = [0, 2.6, 9] },
               { material = 'wall', min = [4, -0.1, -0.1], max = [4.1, 2.6, 9] },
               { material = 'wall', min = [-0.1, -0.1, 9], max = [4.1, 2.6, 9.1] },
               { material = 'wall', min = [0, -0.1, -0.1], max = [4, 0.9, 0] },
               { material = 'wall', min = [0, 2, -0.1], max = [4, 2.6, 0] },
               { material = 'wall', min = [0, 0, 3], max = [3.2, 1.2, 3.05] },
               { material = 'desk', min = [0, 0.7, 0.2], max = [4, 0.74, 2.9] }]",
    );
    let sensors = scattered(24, |[u, v]| Sensor::new([0.2 + 3.6 * v, 0.8, 3.3 + 5.5 * u], UP));
    let values = read(&office, &sensors, &meter(0.01, 1));
    assert!(values.iter().all(|value| 3.0 * value.lux_error <= 0.01 * value.lux), "{values:?}");
    // Four sensors have residual estimates of their own, which leave no bias.
    let truth = read(&office, &Vec::from_iter(sensors.iter().step_by(6).copied()), &meter(0.015, 2));
    for (own, truth) in values.iter().step_by(6).zip(truth) {
        assert!(
            (own.lux - truth.lux).abs() < 3.5 * own.lux_error.hypot(truth.lux_error),
            "{own:?} and {truth:?}"
        );
    }
}
