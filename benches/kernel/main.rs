//! The ray kernel beside a kd-tree and, with `--features embree`, beside Embree; and both trees over photons.
//!
//! `cargo bench --bench kernel -- SCENE...`. All trace the same first-bounce diffuse rays on one thread. They
//! take turns, and each one's best turn counts, so that the machine's drift favours none.

#[cfg(feature = "embree")]
mod embree;
mod kd_tree;
#[path = "../support/mod.rs"]
mod support;

use relume::unstable::{self, DiffuseRays, PointsInBvh, PointsInKdTree};
use support::{Cost, is_full_run, name_of, scene_paths};

use self::kd_tree::KdTree;

/// Counts the rays that hit; given `true`, as shadow rays.
type Tracer<'a> = (&'static str, &'a dyn Fn(bool) -> usize);

fn seconds<T>(job: impl FnOnce() -> T) -> f64 {
    Cost::of(job).seconds
}

fn compare(name: &str, tracers: &[Tracer], rays: usize) {
    for (any, kind) in [(false, "closest"), (true, "shadow")] {
        let (ours, mut best) = (tracers[0].1(any), vec![f64::INFINITY; tracers.len()]);
        for _ in 0..9 {
            for ((peer, hits), best) in tracers.iter().zip(&mut best) {
                // The peers are not watertight, and place an instance's triangles a rounding apart.
                let check = || assert!(hits(any).abs_diff(ours) <= rays / 1000, "{peer} finds other hits");
                *best = best.min(seconds(check));
            }
        }
        let speed = |((peer, _), seconds): (&Tracer, &f64)| {
            format!(" {peer} {:.2} ({:.2}) |", rays as f64 / seconds / 1e6, seconds / best[0])
        };
        println!("| `{name}` | {kind} |{}", tracers.iter().zip(&best).map(speed).collect::<String>());
    }
}

/// As many points as a caustic map holds, and a radius that covers about as many as its estimates do.
fn compare_over_points(name: &str, rays: &DiffuseRays) {
    let mut points = rays.ends();
    points.truncate(131_072);
    let tree = PointsInKdTree::new(&points);
    let found =
        |radius: f32| points.iter().take(1000).map(|&point| tree.within(point, radius)).sum::<usize>();
    let mut radii = std::iter::successors(Some(1e-6), |radius| Some(radius * 1.1)).take(500);
    let radius = radii.find(|&radius| found(radius) >= 48_000).expect("the rays land somewhere");
    let best = |job: &dyn Fn() -> f64| (0..5).map(|_| job()).fold(f64::INFINITY, f64::min);
    println!(
        "| `{name}` | {} points | kd-tree built in {:.1} ms | BVH in {:.1} ms | {:.1} µs a search |",
        points.len(),
        1e3 * best(&|| seconds(|| PointsInKdTree::new(&points))),
        1e3 * best(&|| seconds(|| PointsInBvh::new(&points, radius))),
        1e3 * best(&|| seconds(|| found(radius))),
    );
}

fn main() {
    println!("Millions of rays a second, and in brackets how many times as fast relume is.");
    for path in scene_paths(&["cornell-box"]) {
        let (name, scene) = (name_of(&path), relume::Scene::load(&path).expect("the scene loads"));
        let triangles = unstable::triangles(&scene).expect("the peers have no spheres");
        let rays = DiffuseRays::new(&scene, if is_full_run() { 400_000 } else { 4000 });
        let (list, kd_tree) = (rays.list(), KdTree::new(&triangles));
        #[cfg(feature = "embree")]
        let embree = embree::Embree::new(&triangles);
        let tracers: &[Tracer] = &[
            ("relume", &|any| rays.hits(any)),
            #[cfg(feature = "embree")]
            ("Embree", &|any| embree.hits(&list, any)),
            ("kd-tree", &|any| kd_tree.hits(&list, any)),
        ];
        compare(&name, tracers, list.len());
        compare_over_points(&name, &rays);
    }
}
