//! How soon `relume view` answers, at 640 by 360, beside `render` from cold. `VIEW_MINUTES` sets how long it is then used
//! while its memory is watched.

#[path = "../tests/command_line/view_client.rs"]
#[allow(dead_code, reason = "the tests use the rest")]
mod client;
mod support;

use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use client::Client;
use relume::{Budget, Lighting, Loader, Monitor, Quality, Result, Settings, Solution, Viewer};
use serde_json::{Value, json};
use support::{Cost, Table, is_full_run, name_of, rounded, scene_paths};

struct Stop(AtomicBool);

impl Monitor for Stop {
    fn cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

fn seconds(job: impl FnOnce()) -> f64 {
    Cost::of(job).seconds
}

/// The first camera, a `share` of the way to what it looks at.
fn step(client: &mut Client, share: f64) {
    let mut pose = client.state["outline"]["cameras"][0]["pose"].clone();
    let along = |axis: usize| ["position", "target"].map(|end| pose[end][axis].as_f64().unwrap_or_default());
    pose["position"] = json!([0, 1, 2].map(along).map(|[from, to]| from + share * (to - from)));
    client.change(json!({ "type": "move", "viewpoint": pose }));
}

fn is_draft(header: &Value) -> bool {
    header["noise"].as_f64() >= Some(32.0)
}

fn sun_at(hour: f64) -> Value {
    json!({ "daylight": { "day": 100, "hour": hour, "latitude": 45, "north": 0, "overcast": false } })
}

fn dim(client: &mut Client, level: f64) {
    let key = client.state["outline"]["lights"][0]["key"].as_str().unwrap_or_default().to_owned();
    client.edit(json!({ "dimmers": { key: { "on": true, "level": level, "color": [255, 200, 150] } } }));
}

/// In the order of the table's columns.
fn use_view(url: &str, size: [u32; 2], loaded: Instant) -> Vec<f64> {
    let mut client = Client::connect(url, size);
    client.frame_with(|_| true);
    let first = loaded.elapsed().as_secs_f64();
    client.frame_with(is_draft);
    // While each group has a whole picture and still renders, which is when it is slowest.
    dim(&mut client, 0.99);
    client.frame_with(is_draft);
    let dimming = (1..=10).map(|level| {
        seconds(|| {
            dim(&mut client, 0.1 * f64::from(level));
            client.frame_with(|_| true);
        })
    });
    let dimming = dimming.fold(0.0, f64::max);
    client.edit(json!({}));
    let walking = seconds(|| {
        for frame in 1..=30 {
            step(&mut client, 0.002 * f64::from(30 - frame));
            client.frame_with(|_| true);
        }
    });
    let draft = seconds(|| drop(client.frame_with(is_draft)));
    let sun = [9.0, 11.0, 15.0].map(|hour| {
        seconds(|| {
            client.edit(sun_at(hour));
            client.frame_with(|_| true);
        })
    });
    vec![first, 30.0 / walking, dimming, sun.into_iter().fold(0.0, f64::max), draft]
}

/// With lamps added up to eight groups: the most resident MiB in the first half of the `time`, and in the second.
fn memory_in_use(url: &str, size: [u32; 2], time: Duration) -> [f64; 2] {
    let (mut client, start, mut peaks) = (Client::connect(url, size), Instant::now(), [0.0f64; 2]);
    let mut lamps = json!({});
    for index in 0..6 {
        let place = json!({ "type": "inspect", "at": [0.2 + 0.12 * f64::from(index), 0.7] });
        lamps[format!("Lamp {index}")] = client.ask(place)["surface"]["lamp"].clone();
    }
    lamps.as_object_mut().into_iter().for_each(|lamps| lamps.retain(|_, lamp| !lamp.is_null()));
    for round in (0..).take_while(|_| start.elapsed() < time) {
        let mut edits = sun_at(f64::from(8 + round % 9));
        edits["lamps"] = lamps.clone();
        client.edit(edits);
        step(&mut client, 0.02 * f64::from(round % 10));
        let pause = Instant::now();
        client.frame_with(|header| header["is_final"] == true || pause.elapsed() > time / 20);
        let peak = &mut peaks[usize::from(start.elapsed() > time / 2)];
        *peak = peak.max(
            memory_stats::memory_stats().map_or(0.0, |own| own.physical_mem as f64) / f64::from(1 << 20),
        );
    }
    peaks
}

fn from_cold(loader: &Loader, path: &Path, size: [u32; 2], quality: Quality) -> Result<f64> {
    let (start, mut settings) = (Instant::now(), Settings::default());
    (settings.size, settings.budget) = (Some(size), Budget::Quality(quality));
    Solution::for_camera(&loader.load(path)?, &settings, &())?
        .render(&())
        .map(|_| start.elapsed().as_secs_f64())
}

fn main() -> Result<()> {
    let (size, mut loader) = (if is_full_run() { [640, 360] } else { [32, 18] }, Loader::default());
    let minutes = std::env::var("VIEW_MINUTES").ok().and_then(|text| text.parse().ok()).unwrap_or(0.0);
    loader.lighting = Lighting::Auto;
    let mut table = Table::new(&[
        "Scene",
        "First frame, s",
        "Frames a second",
        "Dimming, worst s",
        "Sun, worst s",
        "32 dB after a move, s",
        "`draft` from cold, s",
        "MiB, first half",
        "Second half",
    ]);
    for path in scene_paths(&["sunlit-room"]) {
        let cold = from_cold(&loader, &path, size, Quality::Draft)?;
        let (viewer, stop) = (Viewer::open(&loader, &path, 0, ".")?, Stop(AtomicBool::new(false)));
        let (url, loaded) = (viewer.url(), Instant::now());
        let figures = std::thread::scope(|scope| {
            scope.spawn(|| viewer.run(&stop));
            let mut figures = use_view(&url, size, loaded);
            figures.push(cold);
            figures.extend(memory_in_use(&url, size, Duration::from_secs_f64(60.0 * minutes)));
            stop.0.store(true, Ordering::Relaxed);
            figures
        });
        table.add(&[vec![name_of(&path)], figures.into_iter().map(rounded).collect()].concat());
    }
    table.publish("view");
    Ok(())
}
