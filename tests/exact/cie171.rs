//! The analytical cases of CIE 171:2006 whose figures can be trusted, at the default settings.
//!
//! `docs/validation.md` gives their source. With `--nocapture` these tests print its tables.

use std::f64::consts::PI;

use relume::{Meter, Sensor};

use crate::support::*;

const WALL_HEIGHTS: [f64; 6] = [2.75, 2.25, 1.75, 1.25, 0.75, 0.25];
const FLOOR_PLACES: [f64; 8] = [3.75, 3.25, 2.75, 2.25, 1.75, 1.25, 0.75, 0.25];
const SKYWARDS: [f64; 3] = [0.0, 0.0, 1.0];

fn lux(toml: &str, sensors: &[Sensor]) -> Vec<f64> {
    let scene = scene(&format!("up = 'z'\nmaterials.black = {{ color = 0 }}\n{toml}"));
    read(&scene, sensors, &Meter::default()).iter().map(|value| value.lux).collect()
}

/// Within 1%, or the last printed digit.
#[track_caller]
fn assert_published(case: &str, found: &[f64], published: &str) {
    let decimals = |word: &str| word.split_once('.').map_or(0, |(_, digits)| digits.len());
    let words: Vec<&str> = published.split(' ').collect();
    let measured: Vec<String> =
        found.iter().zip(&words).map(|(own, word)| format!("{own:.*}", decimals(word))).collect();
    println!("| {case} | {published} | {} |", measured.join(" "));
    assert_eq!(found.len(), words.len());
    for (found, word) in found.iter().zip(words) {
        let (expected, digit) = (word.parse::<f64>().unwrap(), 10f64.powi(-(decimals(word).max(2) as i32)));
        assert!((found - expected).abs() <= (0.01 * expected).max(digit), "{case}: {found} is not {word}");
    }
}

fn quad(material: &str, corners: [[f64; 3]; 4]) -> String {
    format!("[[quad]]\nmaterial = '{material}'\ncorners = {corners:?}\n")
}

fn on_wall(y: f64, facing: f64) -> [Sensor; 6] {
    WALL_HEIGHTS.map(|z| Sensor::new([2.0, y, z], [0.0, facing, 0.0]))
}

fn on_floor() -> [Sensor; 8] {
    FLOOR_PLACES.map(|y| Sensor::new([2.0, y, 0.0], SKYWARDS))
}

fn on_ceiling() -> [Sensor; 8] {
    FLOOR_PLACES.map(|y| Sensor::new([2.0, y, 3.0], [0.0, 0.0, -1.0]))
}

/// Black, 4 by 4 by 3, with a hole from `low` to `high` in the face that holds both.
fn black_room(low: [f64; 3], high: [f64; 3]) -> String {
    let (size, mut toml) = ([4.0, 4.0, 3.0], String::new());
    for (axis, place) in (0..3).flat_map(|axis| [(axis, 0.0), (axis, size[axis])]) {
        let (u, v) = ((axis + 1) % 3, (axis + 2) % 3);
        let pieces = match low[axis] == place && high[axis] == place {
            true => vec![
                [0.0, low[u], 0.0, size[v]],
                [high[u], size[u], 0.0, size[v]],
                [low[u], high[u], 0.0, low[v]],
                [low[u], high[u], high[v], size[v]],
            ],
            false => vec![[0.0, size[u], 0.0, size[v]]],
        };
        for [left, right, bottom, top] in
            pieces.into_iter().filter(|piece| piece[0] < piece[1] && piece[2] < piece[3])
        {
            let corner = |(across, along)| {
                let mut corner = [place; 3];
                (corner[u], corner[v]) = (across, along);
                corner
            };
            toml += &quad("black", [(left, bottom), (right, bottom), (right, top), (left, top)].map(corner));
        }
    }
    toml
}

/// In percent of the light on open ground.
fn daylight_factors(sky: &str, ground: f64, room: &str, sensors: &[Sensor]) -> Vec<f64> {
    let daylight =
        format!("sky = {sky}, sky_lux = 100, sun_lux = 0, altitude = 60, azimuth = 180, ground = {ground}");
    lux(&format!("daylight = {{ {daylight} }}\n{room}"), sensors)
}

#[test]
fn case_5_2_a_point_source() {
    let places = [(0, 0), (1, 0), (2, 0), (3, 0), (1, 1), (2, 1), (3, 1), (2, 2), (3, 2), (3, 3)];
    let sensors = places.map(|(x, y)| Sensor::new([f64::from(x) / 2.0, f64::from(y) / 2.0, 0.0], SKYWARDS));
    let lamp =
        "spot_light = [{ position = [0, 0, 3], look_at = [0, 0, 0], intensity = 1000, exponent = 1 }]\n";
    let floor = quad("black", [[-2.0, -2.0, 0.0], [2.0, -2.0, 0.0], [2.0, 2.0, 0.0], [-2.0, 2.0, 0.0]]);
    let published = "111.11 105.21 90.02 71.11 99.73 85.64 68.06 74.36 59.98 49.39";
    assert_published("5.2, A-J", &lux(&format!("{lamp}{floor}"), &sensors), published);
}

#[test]
fn case_5_3_an_area_source() {
    let lamp = quad("lamp", [[1.5, 1.5, 3.0], [1.5, 2.5, 3.0], [2.5, 2.5, 3.0], [2.5, 1.5, 3.0]]);
    let toml = format!("materials.lamp = {{ emission = 1000 }}\n{lamp}{}", black_room([1.0; 3], [1.0; 3]));
    let published = "32.68 75.09 81.38 69.12 53.41 39.90 61.27 79.18 95.52 105.89 105.89 95.52 79.18 61.27";
    assert_published("5.3, A-N", &lux(&toml, &[&on_wall(0.0, 1.0)[..], &on_floor()].concat()), published);
}

#[test]
fn case_5_6_a_lit_floor() {
    let floor = quad("grey", [[0.0, 0.0, 0.0], [4.0, 0.0, 0.0], [4.0, 4.0, 0.0], [0.0, 4.0, 0.0]]);
    let light = format!("directional_light = [{{ direction = [0, 0, -1], irradiance = {} }}]", 100.0 / 0.3);
    let mut sensors = on_wall(0.0, 1.0)[..5].to_vec();
    sensors.reverse();
    sensors.extend(on_ceiling());
    let published = "35.901 27.992 21.639 16.716 12.967 26.80 30.94 33.98 35.57 35.57 33.98 30.94 26.80";
    assert_published(
        "5.6, B-N",
        &lux(&format!("materials.grey = {{ color = 0.3 }}\n{light}\n{floor}"), &sensors),
        published,
    );
}

#[test]
fn case_5_7_a_lit_wall_behind_an_obstruction() {
    // The light falls steeply past the edge of a roof, onto the wall alone.
    let light = format!(
        "directional_light = [{{ direction = [0, 1, -3], irradiance = {} }}]",
        10f64.sqrt() * 100.0 / 0.6
    );
    let block = "box = [{ material = 'black', min = [0, 2.5, 0], max = [4, 2.7, 1] }]";
    let wall = quad("grey", [[0.0, 4.0, 0.0], [4.0, 4.0, 0.0], [4.0, 4.0, 3.0], [0.0, 4.0, 3.0]]);
    let roof = quad("black", [[0.0, -2.0, 3.0], [4.0, -2.0, 3.0], [4.0, 2.9, 3.0], [0.0, 2.9, 3.0]]);
    let toml = format!("materials.grey = {{ color = 0.6 }}\n{light}\n{block}\n{wall}{roof}");
    let sensors: Vec<Sensor> =
        on_wall(0.0, 1.0).into_iter().chain(on_floor().into_iter().rev().take(5)).collect();
    assert_published(
        "5.7, A-K",
        &lux(&toml, &sensors),
        "16.07 16.33 15.40 13.32 10.32 7.08 3.38 3.63 3.01 0 0",
    );
}

#[test]
#[ignore = "slow"]
fn case_5_8_the_interreflection_in_a_cube() {
    // By symmetry, a quarter of one face stands for all six. These are Gauss's four points on it, with their weights.
    let nodes =
        [(0.138_864, 0.173_927), (0.660_019, 0.326_073), (1.339_981, 0.326_073), (1.861_136, 0.173_927)];
    let places: Vec<_> =
        nodes.iter().flat_map(|&(x, across)| nodes.map(|(y, along)| (x, y, across * along))).collect();
    let sensors: Vec<Sensor> = places.iter().map(|&(x, y, _)| Sensor::new([x, y, -2.0], SKYWARDS)).collect();
    let mean_indirect = |reflectance: f64| {
        let toml = format!(
            "materials.wall = {{ color = {reflectance} }}
            box = [{{ material = 'wall', min = [-2, -2, -2], max = [2, 2, 2] }}]
            point_light = [{{ position = [0, 0, 0], lumens = 10000 }}]"
        );
        let direct = |x: f64, y: f64| 10_000.0 / (4.0 * PI) * 2.0 / (x * x + y * y + 4.0).powf(1.5);
        lux(&toml, &sensors)
            .iter()
            .zip(&places)
            .map(|(lux, &(x, y, weight))| (lux - direct(x, y)) * weight)
            .sum()
    };
    let found = [0.0, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95].map(mean_indirect);
    assert_published(
        "5.8, reflectance 0 to 0.95",
        &found,
        "0 5.48 11.6 26.0 44.6 69.4 104 156 243 417 937 1979",
    );
}

#[test]
#[ignore = "slow"]
fn case_5_9_an_opening_in_the_roof() {
    let (small, whole) =
        (black_room([1.5, 1.5, 3.0], [2.5, 2.5, 3.0]), black_room([0.0, 0.0, 3.0], [4.0, 4.0, 3.0]));
    let sensors = [&on_wall(4.0, -1.0)[..], &on_floor()].concat();
    for (sky, published) in [
        ("1", "0.46 1.64 2.34 2.26 1.88 1.47 2.33 3.11 3.84 4.29 4.29 3.84 3.11 2.33"),
        ("5", "1.04 2.39 2.59 2.20 1.70 1.27 1.95 2.52 3.04 3.37 3.37 3.04 2.52 1.95"),
        ("12", "1.74 3.76 4.55 4.61 4.24 3.63 5.72 6.01 5.12 3.97 2.90 2.03 1.40 0.96"),
        ("'overcast'", "0.56 1.78 2.32 2.20 1.82 1.43 2.29 3.07 3.82 4.29 4.29 3.82 3.07 2.29"),
    ] {
        assert_published(
            &format!("5.9, 1 x 1, sky {sky}, A-N"),
            &daylight_factors(sky, 0.0, &small, &sensors),
            published,
        );
    }
    for (sky, published) in [
        ("1", "31.87 37.30 41.27 43.35 43.35 41.27 37.30 31.87"),
        ("5", "26.80 30.95 33.99 35.58 35.58 33.99 30.95 26.80"),
        ("12", "42.33 43.82 43.54 40.85 35.92 29.17 22.62 16.79"),
        ("'overcast'", "31.36 36.76 40.71 42.76 42.76 40.71 36.76 31.36"),
    ] {
        assert_published(
            &format!("5.9, 4 x 4, sky {sky}, G-N"),
            &daylight_factors(sky, 0.0, &whole, &on_floor()),
            published,
        );
    }
}

#[test]
#[ignore = "slow"]
fn case_5_11_an_opening_in_the_wall() {
    let (room, sensors) =
        (black_room([1.0, 0.0, 1.0], [3.0, 0.0, 2.0]), [&on_wall(4.0, -1.0)[..], &on_floor()].concat());
    for (sky, published) in [
        ("1", "0.95 1.06 1.25 1.51 1.70 1.86 0.87 1.31 2.02 3.20 5.07 7.64 9.33 5.09"),
        ("5", "0.95 1.06 1.79 3.09 3.54 3.17 1.27 1.75 2.49 3.59 5.19 7.11 7.99 4.13"),
        ("12", "0.95 1.06 2.39 4.93 5.80 5.01 2.00 2.80 4.06 6.13 9.54 14.57 16.35 5.03"),
        ("'overcast'", "0.95 1.06 1.28 1.71 2.06 2.14 0.95 1.38 2.07 3.19 4.97 7.42 9.11 5.04"),
    ] {
        assert_published(
            &format!("5.11, 2 x 1, sky {sky}, A-N"),
            &daylight_factors(sky, 0.3, &room, &sensors),
            published,
        );
    }
    let ceiling = daylight_factors("12", 0.3, &room, &on_ceiling());
    assert_published("5.11, 2 x 1, ceiling", &ceiling, "0.38 0.53 0.75 1.08 1.56 2.14 2.40 1.24");
}
