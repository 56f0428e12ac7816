//! What each technique buys: the score of `hybrid` at a fixed time, and what it loses with each one turned off, or as
//! `photon` or `path`. `cargo bench --bench convergence -- SCENE...`
//!
//! The score is the PSNR of what a screen shows. The squared error is the mean of (picture − a)(picture − b), for two
//! independent references, which cancels their noise. They are `reference-a.exr` and `reference-b.exr` beside the scene,
//! at exposure 0, or else small pictures by `hybrid` with no denoiser. The last column is the mean over generated rooms.

#[path = "rooms/generator.rs"]
#[allow(dead_code, reason = "the benchmark of rooms uses the rest")]
mod generator;
mod support;
#[path = "rooms/trial.rs"]
#[allow(dead_code, reason = "the benchmark of rooms uses the rest")]
mod trial;

use std::path::Path;
use std::time::Duration;

use relume::unstable::{self, Technique};
use relume::{Budget, Method, Picture, Scene, Settings, Solution};
use support::{Table, is_full_run, name_of, scene_paths, shown};

/// For a scene with references of its own, and for a small picture.
const SECONDS: [f64; 2] = [3.0, 0.5];

/// The seeds of the generated rooms.
const ROOMS: std::ops::Range<u64> = 2000..2005;

const RIVALS: [(&str, Method, Option<Technique>); 12] = [
    ("Denoising", Method::Hybrid, Some(Technique::Denoising)),
    ("Adaptive sampling", Method::Hybrid, Some(Technique::AdaptiveSampling)),
    ("Sequences shared by pixels", Method::Hybrid, Some(Technique::SharedSequences)),
    ("Lookups from curved or faint gloss", Method::Hybrid, Some(Technique::WideGloss)),
    ("Bright patches", Method::Hybrid, Some(Technique::BrightPatches)),
    ("Guiding bright patches", Method::Hybrid, Some(Technique::GuidedPatches)),
    ("Guiding the sky", Method::Hybrid, Some(Technique::GuidedSky)),
    ("Thinning a faint sky", Method::Hybrid, Some(Technique::ThinnedSky)),
    ("Glossy caustic photons", Method::Hybrid, Some(Technique::GlossyCaustics)),
    ("Photons aimed at portals", Method::Hybrid, Some(Technique::AimedDaylight)),
    ("Patches: over `photon`", Method::Photon, None),
    ("Everything: over `path`", Method::Path, None),
];

struct Course {
    scene: Scene,
    /// With its size, its exposure and its time.
    settings: Settings,
    references: [Vec<[f32; 3]>; 2],
}

fn render(scene: &Scene, settings: &Settings) -> Picture {
    Solution::for_camera(scene, settings, &()).and_then(|own| own.render(&())).expect("the scene renders")
}

fn time(seconds: f64) -> Budget {
    if is_full_run() { Budget::Time(Duration::from_secs_f64(seconds)) } else { Budget::Samples(1) }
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
        let (scene, mut settings) = (Scene::load(path).expect("the scene loads"), Settings::default());
        let stored = |name| read_exr(&path.with_file_name(name));
        let Some(((width, a), (_, b))) = stored("reference-a.exr").zip(stored("reference-b.exr")) else {
            return Self::small(scene);
        };
        let size = [width as u32, (a.len() / width) as u32];
        (settings.size, settings.exposure, settings.budget) = (Some(size), Some(0.0), time(SECONDS[0]));
        Self { scene, settings, references: [a, b] }
    }

    fn small(scene: Scene) -> Self {
        let (mut settings, (size, samples)) =
            (Settings::default(), if is_full_run() { ([200, 150], 64) } else { ([16, 12], 1) });
        (settings.size, settings.budget) = (Some(size), Budget::Samples(samples));
        let references = [1, 2].map(|seed| {
            let mut own = unstable::without(settings.clone(), Some(Technique::Denoising));
            own.seed = seed;
            render(&scene, &own)
        });
        (settings.exposure, settings.budget) = (Some(references[0].statistics().exposure), time(SECONDS[1]));
        Self { scene, settings, references: references.map(|own| own.pixels().to_vec()) }
    }

    /// Solving is within the time, and loading is not.
    fn score(&self, method: Method, lacks: Option<Technique>, seed: u64) -> f64 {
        let mut settings = unstable::without(self.settings.clone(), lacks);
        (settings.method, settings.seed) = (method, seed);
        let (picture, gain) = (render(&self.scene, &settings), settings.exposure.unwrap_or(0.0).exp2());
        let ([a, b], values) =
            (self.references.each_ref().map(|own| own.as_flattened()), picture.pixels().as_flattened());
        let off = |value: f32, reference: f32| shown(value * gain) - shown(reference * gain);
        let errors = values.iter().zip(a).zip(b).map(|((&value, &a), &b)| off(value, a) * off(value, b));
        -10.0 * (errors.sum::<f64>() / values.len() as f64).max(1e-6).log10()
    }

    /// The score of `hybrid`, which is the mean of two seeds, and its lead over each rival.
    fn column(&self) -> Vec<f64> {
        let whole = self.score(Method::Hybrid, None, 3).midpoint(self.score(Method::Hybrid, None, 4));
        [whole]
            .into_iter()
            .chain(RIVALS.map(|(_, method, lacks)| whole - self.score(method, lacks, 3)))
            .collect()
    }
}

fn main() {
    let paths = scene_paths(if is_full_run() { &["cornell-box", "caustics"] } else { &[] });
    let mut columns: Vec<Vec<f64>> = paths.iter().map(|path| Course::new(path).column()).collect();
    let seeds = ROOMS.take(if is_full_run() { usize::MAX } else { 1 });
    let rooms =
        Vec::from_iter(seeds.map(|seed| Course::small(trial::load(&generator::room(seed).scene)).column()));
    let mean = |row: usize| rooms.iter().map(|room| room[row]).sum::<f64>() / rooms.len() as f64;
    columns.push((0..=RIVALS.len()).map(mean).collect());

    let names: Vec<String> = paths.iter().map(|path| format!("`{}`", name_of(path))).collect();
    let headings = ["dB"].into_iter().chain(names.iter().map(|name| &**name)).chain(["Generated rooms"]);
    let mut table = Table::new(&Vec::from_iter(headings));
    for (row, label) in ["`hybrid` scores"].into_iter().chain(RIVALS.map(|own| own.0)).enumerate() {
        let cell = |column: &Vec<f64>| {
            if row == 0 { format!("{:.1}", column[0]) } else { format!("{:+.1}", column[row]) }
        };
        table.add(&Vec::from_iter([label.into()].into_iter().chain(columns.iter().map(cell))));
    }
}
