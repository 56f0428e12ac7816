//! The speed of each stage. The ray kernel runs on one thread, and the others on all.

mod support;

use std::f64::consts::TAU;

use divan::Bencher;
use divan::counter::ItemsCount;
use relume::unstable::{self, DiffuseRays, EvenPatches};
use relume::{Budget, Camera, Material, Method, Scene, SceneBuilder, Settings, Shape, Solution};
use support::{is_full_run, shipped};

const RAYS: usize = 500_000;
const SCENES: [&str; 2] = ["cornell-box", "caustics"];
const RAY_SCENES: [&str; 3] = ["cornell-box", "caustics", "hills"];

fn main() {
    divan::Divan::default().sample_count(5).sample_size(1).config_with_args().main();
}

/// A room whose floor is a bumpy landscape of 500,000 triangles.
fn hills() -> SceneBuilder {
    let side: u32 = if is_full_run() { 500 } else { 20 };
    let grid = |count: u32| (0..count).flat_map(move |row| (0..count).map(move |column| (row, column)));
    let vertex = |(row, column)| {
        let (x, z) = (f64::from(column) / f64::from(side), f64::from(row) / f64::from(side));
        [x, 0.15 + 0.1 * (3.0 * TAU * x).sin() * (2.0 * TAU * z).sin() + 0.01 * (40.0 * TAU * x * z).sin(), z]
    };
    let cell = |(row, column): (u32, u32)| {
        let (near, far) = (row * (side + 1) + column, (row + 1) * (side + 1) + column);
        [[near, far, near + 1], [near + 1, far, far + 1]]
    };
    let floor = Shape::mesh(
        &grid(side + 1).map(vertex).collect::<Vec<_>>(),
        &grid(side).flat_map(cell).collect::<Vec<_>>(),
    );
    let (mut builder, grey) = (SceneBuilder::new(), Material::diffuse([0.5; 3]));
    builder.add_shape("hills", floor, &grey).unwrap();
    builder.add_shape("room", Shape::cuboid([0.0; 3], [1.0, 0.6, 1.0]), &grey).unwrap();
    builder.add_camera(Camera::look_at([0.5, 0.5, 0.95], [0.5, 0.15, 0.4], 60.0)).unwrap();
    builder
}

fn scene(name: &str) -> Scene {
    if name == "hills" { hills().build() } else { shipped(name) }
}

#[divan::bench]
fn build_scene(bencher: Bencher) {
    bencher.counter(ItemsCount::new(500_012usize)).with_inputs(hills).bench_values(SceneBuilder::build);
}

/// `path` in a hall whose ceiling has this many small lamps, which together are always as bright.
#[divan::bench(args = [10, 10_000])]
fn lamps(bencher: Bencher, count: u32) {
    let (mut builder, columns) = (SceneBuilder::new(), count.isqrt());
    let lamp = Material::diffuse([0.0; 3]).emitting([1e6 / count as f32; 3]);
    builder
        .add_shape("hall", Shape::cuboid([0.0; 3], [20.0, 4.0, 20.0]), &Material::diffuse([0.5; 3]))
        .unwrap();
    for index in 0..count {
        let x = 20.0 * (f64::from(index % columns) + 0.5) / f64::from(columns);
        let z = 20.0 * (f64::from(index / columns) + 0.5) / f64::from(count.div_ceil(columns));
        let corners = [[0.0, 0.0], [0.02, 0.0], [0.02, 0.02], [0.0, 0.02]].map(|[a, b]| [x + a, 3.9, z + b]);
        builder.add_shape("lamp", Shape::quad(corners), &lamp).unwrap();
    }
    builder.add_camera(Camera::look_at([10.0, 1.6, 19.0], [10.0, 0.0, 14.0], 40.0)).unwrap();
    let (scene, mut settings) = (builder.build(), Settings::default());
    (settings.method, settings.size, settings.budget) = (Method::Path, Some([128; 2]), Budget::Samples(16));
    let solution = Solution::for_camera(&scene, &settings, &()).unwrap();
    bencher.counter(ItemsCount::new(128usize * 128 * 16)).bench(|| solution.render(&()).unwrap());
}

#[divan::bench(args = RAY_SCENES)]
fn closest_hit(bencher: Bencher, name: &str) {
    let scene = scene(name);
    let rays = DiffuseRays::new(&scene, RAYS);
    bencher.counter(ItemsCount::new(RAYS)).bench(|| rays.hits(false));
}

#[divan::bench(args = RAY_SCENES)]
fn shadow_ray(bencher: Bencher, name: &str) {
    let scene = scene(name);
    let rays = DiffuseRays::new(&scene, RAYS);
    bencher.counter(ItemsCount::new(RAYS)).bench(|| rays.hits(true));
}

#[divan::bench(args = [1_000, 10_000])]
fn form_factors(bencher: Bencher, patches: usize) {
    let scene = shipped("cornell-box");
    let mesh = EvenPatches::new(&scene, patches).unwrap();
    bencher.bench(|| mesh.link(96).unwrap());
}

fn solve(bencher: Bencher, patches: usize, dense: bool) {
    let links = EvenPatches::new(&shipped("cornell-box"), patches).unwrap().link(96).unwrap();
    bencher.bench(|| links.solve(dense).unwrap());
}

#[divan::bench(args = [200, 1_000])]
fn solve_dense(bencher: Bencher, patches: usize) {
    solve(bencher, patches, true);
}

#[divan::bench(args = [200, 1_000, 10_000])]
fn solve_sparse(bencher: Bencher, patches: usize) {
    solve(bencher, patches, false);
}

#[divan::bench(args = SCENES)]
fn photon_tracing(bencher: Bencher, name: &str) {
    const PHOTONS: u64 = 200_000;
    let scene = shipped(name);
    bencher.counter(ItemsCount::new(PHOTONS)).bench(|| unstable::trace_photons(&scene, PHOTONS).unwrap());
}

/// Pixel samples of `hybrid`, with the caustic maps that they need.
#[divan::bench(args = SCENES)]
fn gather(bencher: Bencher, name: &str) {
    const SIDE: u32 = 256;
    const SAMPLES: u32 = 8;
    let (scene, mut settings) = (shipped(name), Settings::default());
    (settings.method, settings.size, settings.budget) =
        (Method::Hybrid, Some([SIDE; 2]), Budget::Samples(SAMPLES));
    let solution = Solution::for_camera(&scene, &settings, &()).unwrap();
    bencher.counter(ItemsCount::new(SIDE * SIDE * SAMPLES)).bench(|| solution.render(&()).unwrap());
}
