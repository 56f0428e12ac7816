//! Where the points of a grid lie, and cylindrical sensors.

use std::f64::consts::PI;

use relume::{Grid, Meter, Points, Scene, Sensor, SensorKind};

use crate::offices::*;
use crate::support::*;

const LAMP: &str = "point_light = [{ position = [1, 1, 2], intensity = 500 }]\n";

fn sensors(scene: &Scene, mut grid: Grid, spacing: f64) -> Vec<Sensor> {
    grid.spacing = Some(spacing);
    grid.points(scene).unwrap().sensors().collect()
}

#[test]
fn walls_of_one_name_get_points_on_every_inner_face() {
    let one_box = |flip: bool| boxes(&[("wall", [[0.0; 3], [4.0, 3.0, 2.5]])], &format!("flip = {flip}"));
    for (shell, faces) in
        [(small_room(), 4), (solids([4.0, 3.0, 2.5], ""), 4), (one_box(true), 6), (one_box(false), 6)]
    {
        let room = with_luminaires(&format!("{LAMP}daylight.sky = 'overcast'\n{shell}"));
        let mut counts = std::collections::BTreeMap::new();
        for sensor in sensors(&room, Grid::surface("wall"), 0.1) {
            let (position, normal) = (sensor.position(), sensor.normal());
            let is_inside =
                |axis: usize| (0.0..[4.0, 3.0, 2.5][axis]).contains(&(position[axis] + 0.01 * normal[axis]));
            assert!((0..3).all(is_inside), "{sensor:?}");
            *counts.entry(normal.map(|part| part.round() as i8)).or_insert(0) += 1;
        }
        assert_eq!(counts.len(), faces, "{shell}");
        // Cells end where a wall meets the next, though a solid one goes on.
        assert_eq!(sensors(&room, Grid::surface("wall"), 0.5).len(), if faces == 4 { 140 } else { 236 });
        assert!(
            counts.iter().all(|(normal, &count)| count
                == [750, 1000, 1200][normal.iter().position(|&part| part != 0).unwrap()]),
            "{counts:?}"
        );
    }
}

#[test]
fn desks_and_a_partition_keep_one_side() {
    let furniture = [
        ("desk", [[0.5, 0.5, 0.7], [2.1, 1.3, 0.74]]),
        ("desk", [[0.5, 0.5, 0.0], [0.55, 1.3, 0.7]]),
        ("desk", [[2.05, 0.5, 0.0], [2.1, 1.3, 0.7]]),
        ("partition", [[3.0, 0.5, 0.0], [3.1, 2.5, 1.5]]),
    ];
    let room = with_luminaires(&format!("{LAMP}{}{}", small_room(), boxes(&furniture, "")));
    for (name, normal) in [("desk", [0.0, 0.0, 1.0]), ("partition", [-1.0, 0.0, 0.0])] {
        assert!(
            sensors(&room, Grid::surface(name), 0.1).iter().all(|sensor| sensor.normal() == normal),
            "{name}"
        );
    }
}

#[test]
fn no_point_lies_in_a_partition_whichever_way_its_faces_turn() {
    for flip in [false, true] {
        let partition =
            boxes(&[("partition", [[2.2, 0.5, 0.0], [2.3, 1.5, 1.5]])], &format!("flip = {flip}"));
        assert_eq!(
            sensors(&with_luminaires(&format!("{LAMP}{}{partition}", small_room())), Grid::plane(0.8), 0.5)
                .len(),
            46
        );
    }
}

#[test]
fn a_plane_reaches_from_wall_to_wall() {
    for [x, y] in [[4.8, 5.4], [3.6, 4.2], [7.2, 6.6], [5.4, 3.0]] {
        let room = with_luminaires(&format!("{LAMP}{}", sheets([x, y, 2.5], [0.7; 3], "")));
        let found = sensors(&room, Grid::plane(0.8), 0.6);
        for (sensor, expected) in [(found[0], [0.3, 0.3]), (found[found.len() - 1], [x - 0.3, y - 0.3])] {
            assert!((0..2).all(|axis| (sensor.position()[axis] - expected[axis]).abs() < 1e-4), "{sensor:?}");
        }
    }
}

#[test]
fn a_cylinder_and_half_of_one_read_a_point_of_light_by_their_formulas() {
    let lit = with_luminaires("point_light = [{ position = [3, 0, 4], intensity = 2500 }]");
    // 100 lx, from 0.6 of the way to the side.
    let (cylinder, mut meter) = (100.0 * 0.6 / PI, Meter::default());
    for degrees in [0f64, 40.0, 100.0] {
        let (sin, cos) = degrees.to_radians().sin_cos();
        for (kind, lux) in
            [(SensorKind::Cylindrical, cylinder), (SensorKind::Semicylindrical, cylinder * (1.0 + cos))]
        {
            meter.kind = kind;
            assert_within(
                0.005,
                read(&lit, &[Sensor::new([0.0; 3], [cos, sin, 0.3])], &meter)[0].lux,
                lux,
                (kind, degrees),
            );
        }
    }
    let upwards = Points::new(&[Sensor::new([0.0; 3], [0.0, 0.0, 1.0])]);
    assert!(meter.measure(&lit, &upwards, &()).unwrap_err().to_string().contains("sideways"));
}

#[test]
fn readings_have_a_median_and_a_share_above_any_level() {
    let lit = with_luminaires("point_light = [{ position = [0, 0, 0], intensity = 100 }]");
    let below = [1.0, 2.0, 5.0, 10.0].map(|depth| Sensor::new([0.0, 0.0, -depth], [0.0, 0.0, 1.0]));
    let readings = Meter::default().measure(&lit, &Points::new(&below), &()).unwrap();
    assert_within(1e-5, readings.summary().median, 14.5, "median");
    assert_eq!([0.5, 3.0, 50.0].map(|level| readings.share_above(level)), [1.0, 0.75, 0.25]);
}
