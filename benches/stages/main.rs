//! How the time and the memory of each stage grow with its size, and what threads gain.
//! `cargo bench --bench stages -- WORD` runs the stages whose row has that word.

mod scenes;
#[path = "../support/mod.rs"]
mod support;

use relume::unstable::{self, DiffuseRays, EvenPatches, PointsInKdTree};
use relume::{Budget, Scene, SceneBuilder, Settings, Solution};
use support::{Cost, Table, is_full_run, named, shipped};

#[global_allocator]
static HEAP: peak_alloc::PeakAlloc = peak_alloc::PeakAlloc;

/// At ten times the usual size, a stage may take this many times the time and the memory.
const MAX_GROWTH: [f64; 2] = [15.0, 11.0];

/// The sizes take turns, so that the machine's drift favours none, and each one's best turn counts.
const TURNS: u32 = 3;

const TRIANGLES: (&str, u32) = ("triangles", 100_000);
const PATCHES: (&str, u32) = ("patches", 10_000);
const PHOTONS: (&str, u32) = ("photons", 400_000);
const LAMPS: (&str, u32) = ("lamps", 1000);
const PIXELS: (&str, u32) = ("pixels", 262_144);

/// Its name, what it grows with and the usual number of those, and what it costs at any number.
type Stage = (&'static str, (&'static str, u32), fn(u32) -> Cost);

const STAGES: [Stage; 18] = [
    ("BVH build", TRIANGLES, |count| build(scenes::hills(count))),
    ("500,000 closest hits", TRIANGLES, |count| trace(count, false)),
    ("500,000 shadow rays", TRIANGLES, |count| trace(count, true)),
    ("Meshing 10,000 patches", TRIANGLES, |count| mesh(&scenes::hills(count).build(), PATCHES.1)),
    ("Solving and rendering", TRIANGLES, |count| solve_and_render(&scenes::hills(count).build())),
    ("Patch meshing", PATCHES, |count| mesh(&shipped("cornell-box"), count)),
    ("Form factors, 96 rays each", PATCHES, |count| {
        let scene = shipped("cornell-box");
        let mesh = EvenPatches::new(&scene, count as usize).unwrap();
        Cost::of(|| mesh.link(96).unwrap())
    }),
    ("faer's sparse solve", PATCHES, |count| {
        let scene = shipped("cornell-box");
        let links = EvenPatches::new(&scene, count as usize).unwrap().link(96).unwrap();
        let source = links.direct_light(&scene);
        Cost::of(|| links.solve(&source).unwrap())
    }),
    ("A whole solution", PATCHES, |count| solve("cornell-box", |settings| settings.patches = Some(count))),
    ("Photon tracing", PHOTONS, |count| {
        let scene = shipped("caustics");
        let stored_per_path = unstable::trace_photons(&scene, 4096).unwrap() as f64 / 4096.0;
        Cost::of(|| unstable::trace_photons(&scene, (f64::from(count) / stored_per_path) as u64).unwrap())
    }),
    ("kd-tree build", PHOTONS, |count| {
        let points = photon_source(count);
        Cost::of(|| PointsInKdTree::new(&points))
    }),
    ("20,000 look-ups of 64", PHOTONS, |count| {
        let (tree, queries) =
            (PointsInKdTree::new(&photon_source(count)), photon_source(small_if_testing(20_000)));
        Cost::of(|| tree.nearest(&queries, 64))
    }),
    ("A whole solution", PHOTONS, |count| solve("caustics", |settings| settings.photons = Some(count))),
    ("BVH and light tree", LAMPS, |count| build(scenes::hall(count))),
    ("Solving and rendering", LAMPS, |count| solve_and_render(&scenes::hall(count).build())),
    ("Final gather, diffuse", PIXELS, |count| gather("cornell-box", count, false)),
    ("Final gather, caustics", PIXELS, |count| gather("caustics", count, false)),
    ("The same with layers", PIXELS, |count| gather("caustics", count, true)),
];

fn small_if_testing(count: u32) -> u32 {
    if is_full_run() { count } else { count / 10 }
}

fn settings(pixels: u32) -> Settings {
    let mut settings = Settings::default();
    (settings.size, settings.budget) = (Some([pixels.isqrt(); 2]), Budget::Samples(2));
    settings
}

fn build(builder: SceneBuilder) -> Cost {
    Cost::of(|| builder.build())
}

fn trace(triangles: u32, any: bool) -> Cost {
    let scene = scenes::hills(triangles).build();
    let rays = DiffuseRays::new(&scene, small_if_testing(500_000) as usize);
    Cost::of(|| rays.hits_on_all_threads(any))
}

fn mesh(scene: &Scene, patches: u32) -> Cost {
    Cost::of(|| EvenPatches::new(scene, patches as usize).unwrap())
}

/// Points that lie on surfaces, as photons do.
fn photon_source(count: u32) -> Vec<[f32; 3]> {
    DiffuseRays::new(&shipped("caustics"), count as usize).ends()
}

fn solve(name: &str, adjust: impl Fn(&mut Settings)) -> Cost {
    let (scene, mut settings) = (shipped(name), settings(small_if_testing(PIXELS.1)));
    adjust(&mut settings);
    Cost::of(|| Solution::for_camera(&scene, &settings, &()).unwrap())
}

fn solve_and_render(scene: &Scene) -> Cost {
    let settings = settings(small_if_testing(PIXELS.1));
    Cost::of(|| Solution::for_camera(scene, &settings, &()).unwrap().render(&()).unwrap())
}

fn gather(name: &str, pixels: u32, layers: bool) -> Cost {
    let (scene, mut settings) = (shipped(name), settings(pixels));
    settings.layers = layers;
    let solution = Solution::for_camera(&scene, &settings, &()).unwrap();
    Cost::of(|| solution.render(&()).unwrap())
}

/// Each of the `runs` is a size and a number of threads.
fn best_of_turns(cost: fn(u32) -> Cost, runs: &[(u32, usize)]) -> Vec<Cost> {
    let on_threads = |&(size, threads): &(u32, usize)| {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| cost(size))
    };
    let turns =
        (0..if is_full_run() { TURNS } else { 1 }).map(|_| runs.iter().map(on_threads).collect::<Vec<_>>());
    turns.reduce(|best, turn| best.into_iter().zip(turn).map(|(a, b)| a.least(b)).collect()).unwrap()
}

fn main() {
    let all = rayon::current_num_threads();
    let fewer: Vec<usize> =
        (0..usize::BITS).map(|power| 1 << power).take_while(|&count| count < all).collect();
    let counts: Vec<String> = fewer.iter().skip(1).chain([&all]).map(usize::to_string).collect();
    let gains = format!("Gain from {} threads", counts.join(", "));
    let mut table = Table::new(&["Stage", "Usual size", "Milliseconds", "Growth", "MiB", "Growth", &gains]);
    let (words, mut excesses) = (named(), Vec::new());
    for (name, (unit, usual), cost) in STAGES {
        if !words.is_empty() && !words.iter().any(|word| format!("{name} {unit}").contains(word)) {
            continue;
        }
        if !is_full_run() {
            best_of_turns(cost, &[(usual / 10, all)]);
            continue;
        }
        let sizes = [usual / 10, usual, 10 * usual].map(|size| (size, all));
        let costs = best_of_turns(
            cost,
            &sizes.into_iter().chain(fewer.iter().map(|&count| (usual, count))).collect::<Vec<_>>(),
        );
        let (by_size, by_threads) = costs.split_at(3);
        let each = |value: fn(&Cost) -> f64| {
            by_size.iter().map(|cost| support::rounded(value(cost))).collect::<Vec<_>>().join(" / ")
        };
        // Less than a mebibyte is bookkeeping.
        let growth =
            [costs[2].seconds / costs[1].seconds, costs[2].mebibytes.max(1.0) / costs[1].mebibytes.max(1.0)];
        let gain = |cost: &Cost| format!("{:.2}", by_threads.first().unwrap_or(cost).seconds / cost.seconds);
        table.add(&[
            name.into(),
            format!("{} {unit}", support::rounded(usual.into())),
            each(|cost| 1e3 * cost.seconds),
            format!("{:.1}", growth[0]),
            each(|cost| cost.mebibytes),
            format!("{:.1}", growth[1]),
            by_threads.iter().skip(1).chain([&costs[1]]).map(gain).collect::<Vec<_>>().join(", "),
        ]);
        if growth[0] > MAX_GROWTH[0] || growth[1] > MAX_GROWTH[1] {
            excesses.push(format!("{name}, by {unit}"));
        }
    }
    table.publish("stages");
    excesses.iter().for_each(|stage| println!("Grows too fast: {stage}"));
}
