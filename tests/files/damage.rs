//! A damaged file gives an error that names a file, or a scene whose picture is finite. It never gives a panic.
//!
//! The damage follows from a seed. To look further, in the files whose names end so:
//! `DAMAGE_CASES=100000 DAMAGE_SEED=7 DAMAGE_FILES=.xml cargo test --test files damaged_scenes`.

use std::panic::{AssertUnwindSafe, catch_unwind};

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;
use relume::{Error, Merge, Method, Scene};

use crate::{READ_BY_US, clean, glance, sensors, specimens, write};

const EXTREMES: [&str; 20] = [
    "0",
    "-0",
    "-1",
    "1",
    "2",
    "0.5",
    "90",
    "180",
    "1e-7",
    "1e-30",
    "1e-320",
    "1e9",
    "1e19",
    "3e38",
    "1e300",
    "4294967295",
    "18446744073709551616",
    "nan",
    "inf",
    "-inf",
];

/// As whole numbers and as floats: small, huge, infinite and NaN.
const EXTREME_WORDS: [u32; 10] =
    [0, 1, 5, 0x0100_0000, 0x5f00_0000, 0x7f7f_ffff, 0x7f80_0000, 0x8000_0000, 0xbf80_0000, u32::MAX];

fn setting(name: &str, usual: u64) -> u64 {
    std::env::var(name).map_or(usual, |text| text.parse().unwrap())
}

fn pick<T: Clone>(items: &[T], rng: &mut Pcg64) -> Option<T> {
    (!items.is_empty()).then(|| items[rng.random_range(0..items.len())].clone())
}

/// Where the runs of bytes lie that `belong` together.
fn runs(bytes: &[u8], belongs: impl Fn(&u8) -> bool) -> Vec<std::ops::Range<usize>> {
    let place = |start: &mut usize, run: &[u8]| Some(std::mem::replace(start, *start + run.len())..*start);
    let all = bytes.chunk_by(|a, b| belongs(a) == belongs(b)).scan(0, place);
    all.filter(|run| belongs(&bytes[run.start])).collect()
}

/// Most damage keeps the syntax, so that it gets past the parser.
fn damage_once(bytes: &mut Vec<u8>, rng: &mut Pcg64) -> Option<()> {
    let words = runs(bytes, |byte| byte.is_ascii_alphanumeric() || b"_.-".contains(byte));
    let lines = runs(bytes, |&byte| byte != b'\n');
    let (numbers, names): (Vec<_>, Vec<_>) = words
        .iter()
        .cloned()
        .partition(|word| bytes[word.end - 1].is_ascii_digit() && bytes[word.start] <= b'9');
    let at = rng.random_range(0..=bytes.len());
    let (old, new) = match rng.random_range(0..16) {
        0..8 => (pick(&numbers, rng)?, pick(&EXTREMES, rng)?.into()),
        8 => (pick(&numbers, rng)?, bytes[pick(&numbers, rng)?].to_vec()),
        9 => (pick(&names, rng)?, bytes[pick(&names, rng)?].to_vec()),
        10 => (pick(&words, rng)?, Vec::new()),
        11 => (pick(&lines, rng)?, Vec::new()),
        12 => (pick(&lines, rng)?, bytes[pick(&lines, rng)?].to_vec()),
        13 => (at..bytes.len(), Vec::new()),
        14 => {
            (at..at, pick(&["é", "\"", "[", "]", "{", "<", "\\", "#", "$", ",", "/", "\n", " "], rng)?.into())
        }
        _ => (at..bytes.len().min(at + 1), vec![rng.random()]),
    };
    bytes.splice(old, new);
    Some(())
}

/// It keeps the length, so that what follows is still in its place.
fn overwrite_a_word(bytes: &mut [u8], rng: &mut Pcg64) -> Option<()> {
    let word = pick(&EXTREME_WORDS, rng)?;
    // Counted from the end, since a header may have any length.
    let mut places: Vec<_> = bytes.as_rchunks_mut::<4>().1.iter_mut().collect();
    let place = (!places.is_empty()).then(|| rng.random_range(0..places.len()))?;
    *places[place] = if rng.random_ratio(1, 4) { word.to_be_bytes() } else { word.to_le_bytes() };
    Some(())
}

/// Runs `accepts` on many damaged copies of `whole`, some of which it must accept and some refuse.
fn try_damaged(name: &str, whole: &[u8], accepts: impl Fn(&[u8], u64) -> bool) {
    let (cases, mut accepted) = (setting("DAMAGE_CASES", 300), 0);
    let mut rng = Pcg64::seed_from_u64(setting("DAMAGE_SEED", 0));
    for case in 0..cases {
        let mut bytes = whole.to_vec();
        for _ in 0..=case % 3 {
            match whole.contains(&0) && rng.random() {
                true => overwrite_a_word(&mut bytes, &mut rng),
                false => damage_once(&mut bytes, &mut rng),
            };
        }
        let Ok(is_accepted) = catch_unwind(AssertUnwindSafe(|| accepts(&bytes, case))) else {
            let (whole, text) = (String::from_utf8_lossy(whole), String::from_utf8_lossy(&bytes));
            let new: Vec<_> = text.lines().filter(|line| !whole.lines().any(|old| old == *line)).collect();
            panic!("case {case} of {name}, whose new lines are {new:#?}");
        };
        accepted += u64::from(is_accepted);
    }
    assert!(accepted > 0 && accepted < cases, "{name}: {accepted}");
}

fn loads_and_renders(path: &std::path::Path, case: u64) -> bool {
    let scene = match Scene::load(path) {
        Ok(scene) => scene,
        Err(Error::Input { .. }) => return false,
        Err(other) => panic!("no file is named: {other}"),
    };
    // The methods that solve take far longer.
    let method = match case % 16 {
        0 => Method::Hybrid,
        5 => Method::Radiosity,
        10 => Method::Photon,
        1..3 => Method::Whitted,
        _ => Method::Path,
    };
    match glance(&scene, method) {
        Ok(picture) => {
            assert!(picture.pixels().as_flattened().iter().all(|value| value.is_finite() && *value >= 0.0));
            assert!(!picture.warnings().iter().any(|warning| warning.contains("not finite")));
        }
        Err(Error::Input { cause, .. }) => assert!(cause.contains("lumens"), "{cause}"),
        Err(error) => assert!(matches!(error, Error::NoFiniteSolution { .. }), "{error}"),
    }
    true
}

#[test]
fn damaged_scenes_give_a_finite_picture_or_an_error() {
    let files = specimens::all();
    let is_sound = |&(name, scene): &(&str, &str)| {
        let folder = write(&files);
        let accepts = |bytes: &[u8], case| {
            std::fs::write(folder.path().join(name), bytes).unwrap();
            loads_and_renders(&folder.path().join(scene), case)
        };
        catch_unwind(AssertUnwindSafe(|| try_damaged(name, &files[name], accepts))).is_ok()
    };
    let ending = std::env::var("DAMAGE_FILES").unwrap_or_default();
    let failed: Vec<_> = READ_BY_US
        .iter()
        .chain(&specimens::NAMES)
        .filter(|case| case.0.ends_with(&ending) && !is_sound(case))
        .collect();
    assert!(failed.is_empty(), "{failed:?}");
}

#[test]
fn a_packed_mesh_that_is_damaged_inside_or_outside_gives_a_finite_picture_or_an_error() {
    let (folder, mesh) = (write(&specimens::all()), specimens::unpacked_mesh());
    let accepts = |bytes: &[u8], case| {
        std::fs::write(folder.path().join("mesh.serialized"), bytes).unwrap();
        loads_and_renders(&folder.path().join("old.xml"), case)
    };
    try_damaged("a mesh", &mesh, |bytes, case| accepts(&specimens::serialized(bytes), case));
    try_damaged("mesh.serialized", &specimens::serialized(&mesh), accepts);
}

#[test]
fn a_damaged_shard_gives_its_own_picture_or_an_error() {
    let whole = include_bytes!("../frozen/format-1/shard-0-of-2.exr");
    let (folder, mut merge) = (tempfile::tempdir().unwrap(), Merge::default());
    merge.allow_missing = true;
    let merged = |bytes: &[u8]| {
        let path = folder.path().join("a.exr");
        std::fs::write(&path, bytes).unwrap();
        merge.run(&[path], &())
    };
    let expected = merged(&whole[..]).unwrap();
    // Its header and the start of its sums. Damage farther on would only test the unpacking.
    let (start, rest) = whole.split_at(4000);
    try_damaged("a shard", start, |bytes, _| match merged(&[bytes, rest].concat()) {
        Ok(picture) => {
            assert!(picture.pixels() == expected.pixels());
            true
        }
        Err(Error::Input { .. }) => false,
        Err(other) => panic!("no file is named: {other}"),
    });
}

#[test]
fn damaged_points_are_finite_or_refused() {
    for whole in [&clean()["points.txt"][..], b"name;x;y;z;nx;ny;nz\n\"desk\";1,5;0,8;2;0;1;0\n"] {
        try_damaged("points", whole, |bytes, _| {
            let is_finite =
                |sensors: &Vec<[[f64; 3]; 2]>| sensors.iter().flatten().flatten().all(|x| x.is_finite());
            sensors(bytes).inspect(|sensors| assert!(is_finite(sensors))).is_ok()
        });
    }
}

#[test]
fn damaged_weather_gives_a_finite_year_or_an_error() {
    let (files, field) = (clean(), relume::SceneBuilder::new().build());
    let (folder, points) =
        (write(&files), relume::Points::new(&[relume::Sensor::new([0.0; 3], [1.0, 1.0, 0.0])]));
    let mut annual = relume::Annual::default();
    annual.time = Some(std::time::Duration::ZERO);
    for name in ["day.epw", "day.wea"] {
        try_damaged(name, &files[name], |bytes, _| {
            std::fs::write(folder.path().join(name), bytes).unwrap();
            match relume::Weather::load(folder.path().join(name))
                .and_then(|own| annual.run(&field, &points, &[own], &()))
            {
                Ok(results) => {
                    let own = results.years()[0].sensors[0];
                    assert!(
                        (0.0..1e6).contains(&own.mean_lux) && (0.0..=100.0).contains(&own.cda),
                        "{own:?}"
                    );
                    true
                }
                Err(Error::Input { .. }) => false,
                Err(other) => panic!("no file is named: {other}"),
            }
        });
    }
}
