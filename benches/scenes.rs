//! Whole scenes, from their files to a picture of the default quality. `cargo bench --bench scenes -- SCENE...`

mod support;

use relume::{Budget, Scene, Settings, Solution};
use support::{Cost, Table, is_full_run, name_of, rounded, scene_paths};

#[global_allocator]
static HEAP: peak_alloc::PeakAlloc = peak_alloc::PeakAlloc;

const SHIPPED: [&str; 9] = [
    "cornell-box",
    "caustics",
    "still-life",
    "sunlit-room",
    "subdivision",
    "island",
    "lenses",
    "stage",
    "mirror-ball",
];

fn main() {
    let mut settings = Settings::default();
    if !is_full_run() {
        (settings.size, settings.budget) = (Some([16; 2]), Budget::Samples(1));
    }
    let mut table = Table::new(&["Scene", "Size", "Seconds", "Of which solving", "Samples a pixel", "MiB"]);
    for path in scene_paths(&SHIPPED) {
        let mut statistics = None;
        let cost = Cost::of(|| {
            let scene = Scene::load(&path).expect("the scene loads");
            let picture =
                Solution::for_camera(&scene, &settings, &()).and_then(|solution| solution.render(&()));
            statistics = Some(picture.expect("the scene renders").statistics().clone());
        });
        let statistics = statistics.unwrap();
        let solving = statistics.stages.iter().rev().skip(1).map(|time| time.seconds).sum();
        let [width, height] = statistics.size;
        let figures = [cost.seconds, solving, statistics.samples_per_pixel, cost.mebibytes].map(rounded);
        table.add(&[&[format!("`{}`", name_of(&path)), format!("{width}x{height}")][..], &figures].concat());
    }
    table.publish("scenes");
}
