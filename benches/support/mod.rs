//! What the benchmarks share.
#![allow(dead_code, reason = "each benchmark uses a part")]

use std::path::{Path, PathBuf};

use relume::Scene;

fn shipped_path(name: &str) -> PathBuf {
    format!("{}/scenes/{name}.toml", env!("CARGO_MANIFEST_DIR")).into()
}

/// One of the scenes in `scenes/`.
pub fn shipped(name: &str) -> Scene {
    Scene::load(shipped_path(name)).expect("a shipped scene loads")
}

/// The scene files on the command line, or else these shipped ones.
pub fn scene_paths(otherwise: &[&str]) -> Vec<PathBuf> {
    let given: Vec<PathBuf> =
        std::env::args().skip(1).filter(|word| !word.starts_with('-')).map(Into::into).collect();
    if given.is_empty() || !is_full_run() {
        otherwise.iter().map(|name| shipped_path(name)).collect()
    } else {
        given
    }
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

/// The most memory that the process has held. Only Linux tells it without a dependency.
pub fn peak_bytes() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(1024 * line.trim_end_matches("kB").trim().parse::<u64>().ok()?)
}
