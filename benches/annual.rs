//! A year of daylight in a building of 10 offices and of 100, with 100 sensors in each, and what a second weather file adds.

mod support;

use peak_alloc::PeakAlloc;
use relume::{Annual, Points, Result, Scene, Sensor, Weather};
use support::{Cost, Table, is_full_run, rounded};

#[global_allocator]
static ALLOCATOR: PeakAlloc = PeakAlloc;

const SCENES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/scenes");

/// Storeys of ten copies of the shipped office, side by side.
fn building(rooms: u32, folder: &std::path::Path) -> Result<(Scene, Points)> {
    let corner = |room: u32| [9.4 * f64::from(room % 10), 0.0, 3.4 * f64::from(room / 10)];
    let copy = |room| {
        format!(
            "[[include]]\nfile = '{SCENES}/office.toml'\ntransform = [{{ translate = {:?} }}]\n",
            corner(room)
        )
    };
    let path = folder.join("building.toml");
    // The offices would each bring a sky.
    let text = (0..rooms).map(copy).fold("up = 'z'\ndaylight = {}\n".to_owned(), |text, own| text + &own);
    std::fs::write(&path, text).expect("a temporary file can be written");
    let sensor = |index: u32| {
        let ([x, _, z], [column, row]) = (corner(index / 100), [index % 10, index / 10 % 10].map(f64::from));
        Sensor::new([x + 0.45 + 0.85 * column, 0.3 + 0.55 * row, z + 0.76], [0.0, 0.0, 1.0])
    };
    Ok((Scene::load(path)?, Points::new(&Vec::from_iter((0..100 * rooms).map(sensor)))))
}

fn main() -> Result<()> {
    let (folder, mut annual) =
        (tempfile::tempdir().expect("a temporary folder can be made"), Annual::default());
    annual.time = (!is_full_run()).then_some(std::time::Duration::ZERO);
    let mut table = Table::new(&["Rooms", "Sensors", "Weather files", "Seconds", "Peak heap, MiB"]);
    let jobs = [(1, 1), (10, 1), (10, 2), (100, 1)];
    for (rooms, files) in jobs.into_iter().take(if is_full_run() { jobs.len() } else { 1 }) {
        let (scene, points) = building(rooms, folder.path())?;
        let mut outcome = Ok(());
        let cost = Cost::of(|| {
            let weather: Result<Vec<_>> =
                (0..files).map(|_| Weather::load(format!("{SCENES}/assets/invented.wea"))).collect();
            outcome = weather.and_then(|weather| annual.run(&scene, &points, &weather, &())).map(drop);
        });
        outcome?;
        let counts = [rooms, 100 * rooms, files].map(|count| count.to_string());
        table.add(&[&counts[..], &[rounded(cost.seconds), rounded(cost.mebibytes)]].concat());
    }
    table.publish("annual");
    Ok(())
}
