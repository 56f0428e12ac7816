//! Error against time, for `hybrid` and `path` on the shipped scenes.
//!
//! The score is the PSNR of what a screen shows at exposure 0. The squared error is the mean of
//! (picture − a)(picture − b), for two independent path-traced references, which cancels their noise.

mod support;

use std::time::{Duration, Instant};

use relume::{Budget, Method, Picture, Scene, Settings, Solution};
use support::{is_full_run, shipped};

const TARGET_DB: f64 = 40.0;

/// A scene, its picture's size, and the samples a pixel of each reference.
const CASES: [(&str, [u32; 2], u32); 2] = [("cornell-box", [256, 256], 512), ("caustics", [160, 100], 2048)];

struct Run {
    seconds: f64,
    psnr: f64,
    brightness: f64,
}

fn render(scene: &Scene, method: Method, size: [u32; 2], budget: Budget, seed: u64) -> Picture {
    let mut settings = Settings::default();
    (settings.method, settings.size, settings.budget) = (method, Some(size), budget);
    (settings.seed, settings.exposure) = (seed, Some(0.0));
    Solution::for_camera(scene, &settings, &())
        .and_then(|solution| solution.render(&()))
        .expect("the scene renders")
}

fn shown(linear: f32) -> f64 {
    let x = f64::from(linear).min(1.0);
    if x < 0.003_130_8 { 12.92 * x } else { 1.055 * x.powf(1.0 / 2.4) - 0.055 }
}

/// The PSNR, and the mean brightness over the references', lamps left out.
fn score(picture: &Picture, [a, b]: &[Picture; 2]) -> (f64, f64) {
    let (mut squared_error, mut ours, mut theirs) = (0.0, 0.0, 0.0);
    for ((pixel, a), b) in picture.pixels().iter().zip(a.pixels()).zip(b.pixels()) {
        let is_lamp = a.iter().chain(b).any(|&value| value >= 4.0);
        for ((&value, &a), &b) in pixel.iter().zip(a).zip(b) {
            squared_error += (shown(value) - shown(a)) * (shown(value) - shown(b));
            if !is_lamp {
                ours += f64::from(value);
                theirs += f64::from(a.midpoint(b));
            }
        }
    }
    (-10.0 * (squared_error / (3 * picture.pixels().len()) as f64).max(1e-6).log10(), ours / theirs)
}

/// Interpolated between runs, or extrapolated from the last at 3 dB a doubling.
fn time_to_target(runs: &[Run]) -> String {
    let crossing = runs.windows(2).find(|pair| pair[0].psnr < TARGET_DB && pair[1].psnr >= TARGET_DB);
    match (crossing, runs) {
        (Some([before, after]), _) => {
            let share = (TARGET_DB - before.psnr) / (after.psnr - before.psnr);
            format!("{:.2} s", before.seconds * (after.seconds / before.seconds).powf(share))
        }
        (_, [first, ..]) if first.psnr >= TARGET_DB => format!("under {:.2} s", first.seconds),
        (_, [.., last]) => {
            format!("{:.1} s, extrapolated", last.seconds * 10f64.powf((TARGET_DB - last.psnr) / 10.0))
        }
        _ => "not run".into(),
    }
}

fn main() {
    let budgets: &[f64] = if is_full_run() { &[0.25, 0.5, 1.0, 2.0, 4.0, 8.0] } else { &[0.01] };
    let headings: String = budgets.iter().map(|seconds| format!(" {seconds} s |")).collect();
    println!(
        "| Scene | Method |{headings} To {TARGET_DB} dB | Brightness |\n|{}",
        "---|".repeat(budgets.len() + 4)
    );
    for (name, size, reference_samples) in CASES {
        let scene = shipped(name);
        let budget = Budget::Samples(if is_full_run() { reference_samples } else { 2 });
        let references = [1, 2].map(|seed| render(&scene, Method::Path, size, budget, seed));
        for (method, label) in [(Method::Hybrid, "hybrid"), (Method::Path, "path")] {
            let run = |&seconds: &f64| {
                let start = Instant::now();
                let picture = render(&scene, method, size, Budget::Time(Duration::from_secs_f64(seconds)), 3);
                let seconds = start.elapsed().as_secs_f64();
                let (psnr, brightness) = score(&picture, &references);
                Run { seconds, psnr, brightness }
            };
            let runs: Vec<Run> = budgets.iter().map(run).collect();
            let scores: String = runs.iter().map(|run| format!(" {:.1} |", run.psnr)).collect();
            let ([width, height], brightness) = (size, runs[runs.len() - 1].brightness);
            println!(
                "| `{name}`, {width}x{height} | `{label}` |{scores} {} | {brightness:.3} |",
                time_to_target(&runs)
            );
        }
    }
}
