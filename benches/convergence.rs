//! The time to a clean picture: for `hybrid`, for `hybrid` with each technique turned off, and for `photon` and
//! `path`. `cargo bench --bench convergence -- SCENE...`
//!
//! The score is the PSNR of what a screen shows at exposure 0. The squared error is the mean of
//! (picture − a)(picture − b), for two independent references, which cancels their noise. They are
//! `reference-a.exr` and `reference-b.exr` beside the scene, or else small pictures by `path`.

mod support;

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use relume::unstable::{self, Technique};
use relume::{Budget, Method, Picture, Scene, Settings, Solution};
use support::{Table, is_full_run, name_of, rounded, scene_paths, shown};

const TARGET_DB: f64 = 40.0;

/// The time of `hybrid` doubles up to this, and beyond it the need is extrapolated.
const LONGEST: f64 = 128.0;

/// The others get this long, or as long as `hybrid` did: in far less time, other noise would hide theirs.
const LONGEST_OF_OTHERS: f64 = 16.0;

const ENTRANTS: [(&str, Method, Option<Technique>); 10] = [
    ("`hybrid`", Method::Hybrid, None),
    ("without denoising", Method::Hybrid, Some(Technique::Denoising)),
    ("without adaptive sampling", Method::Hybrid, Some(Technique::AdaptiveSampling)),
    ("without bright patches", Method::Hybrid, Some(Technique::BrightPatches)),
    ("without guiding bright patches", Method::Hybrid, Some(Technique::GuidedPatches)),
    ("without guiding the sky", Method::Hybrid, Some(Technique::GuidedSky)),
    ("without glossy caustic photons", Method::Hybrid, Some(Technique::GlossyCaustics)),
    ("without photons aimed at portals", Method::Hybrid, Some(Technique::AimedDaylight)),
    ("`photon`", Method::Photon, None),
    ("`path`", Method::Path, None),
];

struct Course {
    scene: Scene,
    size: [u32; 2],
    references: [Vec<[f32; 3]>; 2],
}

#[derive(Clone, Copy)]
struct Run {
    seconds: f64,
    psnr: f64,
}

fn render(scene: &Scene, size: [u32; 2], budget: Budget, mut settings: Settings) -> Picture {
    (settings.size, settings.budget, settings.exposure) = (Some(size), budget, Some(0.0));
    Solution::for_camera(scene, &settings, &())
        .and_then(|solution| solution.render(&()))
        .expect("the scene renders")
}

fn settings(method: Method, seed: u64) -> Settings {
    let mut settings = Settings::default();
    (settings.method, settings.seed) = (method, seed);
    settings
}

fn read_exr(path: &Path) -> Option<(usize, Vec<[f32; 3]>)> {
    let image = exr::prelude::read_first_rgba_layer_from_file(
        path,
        |size, _| (size.width(), vec![[0.0; 3]; size.area()]),
        |(width, pixels), place, (r, g, b, _): (f32, f32, f32, f32)| {
            pixels[place.y() * *width + place.x()] = [r, g, b]
        },
    );
    Some(image.ok()?.layer_data.channel_data.pixels)
}

impl Course {
    fn new(path: &Path) -> Self {
        let scene = Scene::load(path).expect("the scene loads");
        let stored = |name| read_exr(&path.with_file_name(name));
        if let Some(((width, a), (_, b))) = stored("reference-a.exr").zip(stored("reference-b.exr")) {
            return Self { scene, size: [width as u32, (a.len() / width) as u32], references: [a, b] };
        }
        let (size, samples) = if is_full_run() { ([240, 180], 1024) } else { ([16, 12], 2) };
        let traced = |seed| render(&scene, size, Budget::Samples(samples), settings(Method::Path, seed));
        Self { references: [1, 2].map(|seed| traced(seed).pixels().to_vec()), scene, size }
    }

    /// Solving is timed, and loading is not.
    fn run(&self, settings: &Settings, seconds: f64) -> Run {
        let (start, budget) = (Instant::now(), Budget::Time(Duration::from_secs_f64(seconds)));
        let picture = render(&self.scene, self.size, budget, settings.clone());
        let (seconds, values) = (start.elapsed().as_secs_f64(), picture.pixels().as_flattened());
        let [a, b] = self.references.each_ref().map(|reference| reference.as_flattened());
        let error = |((&value, &a), &b)| (shown(value) - shown(a)) * (shown(value) - shown(b));
        let squared_error = values.iter().zip(a).zip(b).map(error).sum::<f64>() / values.len() as f64;
        Run { seconds, psnr: -10.0 * squared_error.max(1e-6).log10() }
    }

    /// The time doubles from `first` to `longest`, or halves if that is enough. Also returns whether the result is extrapolated,
    /// at 3 dB a doubling.
    fn seconds_to_target(&self, settings: &Settings, first: f64, longest: f64) -> (f64, bool) {
        let (mut budget, mut last) = (first, self.run(settings, first));
        let step = if last.psnr < TARGET_DB { 2.0 } else { 0.5 };
        while is_full_run() && (0.01..=longest).contains(&(budget * step)) {
            budget *= step;
            let next = self.run(settings, budget);
            if (next.psnr < TARGET_DB) != (last.psnr < TARGET_DB) {
                let share = (TARGET_DB - last.psnr) / (next.psnr - last.psnr);
                return (last.seconds * (next.seconds / last.seconds).powf(share), false);
            }
            last = next;
        }
        (last.seconds * 10f64.powf((TARGET_DB - last.psnr).max(0.0) / 10.0), last.psnr < TARGET_DB)
    }
}

fn main() {
    let paths = scene_paths(&["cornell-box", "caustics"]);
    let column = |path: &PathBuf| {
        let (course, mut first) = (Course::new(path), if is_full_run() { 1.0 } else { 0.01 });
        ENTRANTS.map(|(_, method, technique)| {
            let settings = unstable::without(settings(method, 3), technique);
            let is_whole = (method, technique) == (Method::Hybrid, None);
            let longest = if is_whole { LONGEST } else { LONGEST_OF_OTHERS.max(first) };
            let (seconds, is_extrapolated) = course.seconds_to_target(&settings, first, longest);
            if is_full_run() && is_whole {
                first = seconds.log2().ceil().exp2().min(LONGEST);
            }
            rounded(seconds) + if is_extrapolated { "\\*" } else { "" }
        })
    };
    let columns: Vec<_> = paths.iter().map(column).collect();
    let names: Vec<String> = paths.iter().map(|path| format!("`{}`", name_of(path))).collect();
    let mut table = Table::new(
        &["Seconds to 40 dB"].into_iter().chain(names.iter().map(|name| &**name)).collect::<Vec<_>>(),
    );
    for (row, (label, ..)) in ENTRANTS.into_iter().enumerate() {
        table.add(
            &[label.into()]
                .into_iter()
                .chain(columns.iter().map(|column| column[row].clone()))
                .collect::<Vec<_>>(),
        );
    }
    table.publish("convergence");
}
