//! What the benchmarks share.
#![allow(dead_code, reason = "each benchmark uses a part")]

mod table;

use std::path::{Path, PathBuf};
use std::time::Instant;

use peak_alloc::PeakAlloc;
use relume::Scene;
#[allow(unused_imports, reason = "each benchmark uses a part")]
pub use table::{Table, rounded};

fn shipped_path(name: &str) -> PathBuf {
    format!("{}/scenes/{name}.toml", env!("CARGO_MANIFEST_DIR")).into()
}

/// One of the scenes in `scenes/`.
pub fn shipped(name: &str) -> Scene {
    Scene::load(shipped_path(name)).expect("a shipped scene loads")
}

/// What the command line names.
pub fn named() -> Vec<String> {
    std::env::args().skip(1).filter(|word| is_full_run() && !word.starts_with('-')).collect()
}

/// The scene files on the command line, or else these shipped ones.
pub fn scene_paths(otherwise: &[&str]) -> Vec<PathBuf> {
    let given: Vec<PathBuf> = named().into_iter().map(Into::into).collect();
    if given.is_empty() { otherwise.iter().map(|name| shipped_path(name)).collect() } else { given }
}

/// A file called `scene` goes by the name of its folder.
pub fn name_of(path: &Path) -> String {
    let named =
        path.parent().filter(|_| path.file_stem().is_some_and(|stem| stem == "scene")).unwrap_or(path);
    named.file_stem().unwrap_or_default().to_string_lossy().into()
}

/// `cargo bench` passes `--bench`. Under `cargo test`, a benchmark only shows that it still runs.
pub fn is_full_run() -> bool {
    std::env::args().any(|argument| argument == "--bench")
}

/// As an sRGB screen is sent it.
pub fn shown(linear: f32) -> f64 {
    let x = f64::from(linear).clamp(0.0, 1.0);
    if x < 0.003_130_8 { 12.92 * x } else { 1.055 * x.powf(1.0 / 2.4) - 0.055 }
}

/// The most memory that the process has held. Only Linux tells it without a dependency.
pub fn peak_bytes() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(1024 * line.trim_end_matches("kB").trim().parse::<u64>().ok()?)
}

#[derive(Clone, Copy)]
pub struct Cost {
    pub seconds: f64,
    /// The most that it added to the heap. It is 0 unless `PeakAlloc` is the benchmark's allocator.
    pub mebibytes: f64,
}

impl Cost {
    pub fn of<T>(job: impl FnOnce() -> T) -> Self {
        PeakAlloc.reset_peak_usage();
        let (before, start) = (PeakAlloc.current_usage(), Instant::now());
        let _result = std::hint::black_box(job());
        let seconds = start.elapsed().as_secs_f64();
        Self { seconds, mebibytes: PeakAlloc.peak_usage().saturating_sub(before) as f64 / f64::from(1 << 20) }
    }

    pub fn least(self, other: Self) -> Self {
        Self { seconds: self.seconds.min(other.seconds), mebibytes: self.mebibytes.min(other.mebibytes) }
    }
}
