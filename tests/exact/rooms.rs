//! A few of the benchmark's generated rooms, against `path`.

#[path = "../../benches/rooms/generator.rs"]
mod generator;
#[path = "../../benches/rooms/trial.rs"]
#[expect(dead_code, reason = "only the benchmark times a room")]
mod trial;

use relume::{Budget, Quality};

#[test]
#[ignore = "slow"]
fn generated_rooms_are_right_and_as_right_as_they_say() {
    let (mut misses, mut carried) = (Vec::new(), Vec::new());
    for room in (0..8).map(generator::room) {
        let verdict = trial::picture(&room, Budget::Quality(Quality::Good), 128);
        let is_right = verdict.brightness.beyond(2.0) < 0.015 && verdict.worst_part.beyond(3.0) < 0.05;
        assert!(is_right && verdict.shortfall() < 1.5, "{:?}: {verdict:?}", room.features);
        carried.push(verdict.carried);
        misses.extend(trial::measurements(&room).concat());
    }
    // One room may be below that: between slats that fill the view, every ray is too short to end in a patch.
    assert!(carried.iter().sum::<f64>() / 8.0 > 2.0 / 3.0, "{carried:?}");
    // Of 96 values, 4.4 lie beyond two errors, give or take 3 since those of a room share some of their error.
    assert!(misses.iter().filter(|miss| miss.abs() > 2.0).count() <= 13, "{misses:?}");
}
