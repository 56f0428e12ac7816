//! Radiance scenes whose lux follow from their numbers.

use std::f64::consts::PI;

use relume::{Loader, Method, Sensor, Unit};

use crate::support::*;

fn lux(rad: &str, unit: Unit, facing: [f64; 3]) -> f64 {
    let (folder, mut loader) = (folder_of(&[("a.rad", rad)]), Loader::default());
    loader.unit = Some(unit);
    let scene = loader.load(folder.path().join("a.rad")).unwrap();
    measure(&scene, Method::Hybrid, Sensor::new([0.0; 3], facing), 1 << 15).lux
}

#[test]
fn an_open_field_gets_the_light_of_its_sky_and_its_ground() {
    let sky = "!gensky 3 21 12 -u -B 100 -g 1\nskyfunc glow g 0 0 4 1 1 1 0\ng source s 0 0 4 0 0 1 360";
    for facing in [[0.0, 0.0, 1.0], [1.0, 0.0, 0.0], [0.0, 0.0, -1.0]] {
        assert_within(0.002, lux(sky, Unit::M, facing), 17_900.0, facing);
    }
}

#[test]
fn the_noon_sun_of_a_southern_site_stands_in_the_north() {
    let sun = "!gensky 3 22 +12 -a -45 -r 1e6";
    let level = 179.0 * 1e6 * 2.0 * PI * (1.0 - 0.25f64.to_radians().cos()) * 0.5f64.sqrt();
    assert_within(0.002, lux(sun, Unit::M, [0.0, 0.0, 1.0]), level, "level");
    assert_within(0.002, lux(sun, Unit::M, [0.0, 1.0, 0.0]), level, "north");
    assert_eq!(lux(sun, Unit::M, [0.0, -1.0, 0.0]), 0.0);
}

#[test]
fn a_lamp_in_a_bubble_gives_the_same_lux_in_any_unit() {
    let rad = "void plastic wall 0 0 5 .5 .5 .5 0 0\nwall bubble b 0 0 4 0 0 99 100
        void light lit 0 0 3 1000 1000 1000\nlit sphere s 0 0 4 0 0 99 1";
    // The wall gets twice what the lamp gives it directly, and reflects half of that to the sensor.
    let exact = 179_000.0 * PI * (99f64.powi(-2) + 100f64.powi(-2));
    for unit in [Unit::M, Unit::In] {
        assert_within(0.01, lux(rad, unit, [0.0, 0.0, 1.0]), exact, unit);
    }
}
