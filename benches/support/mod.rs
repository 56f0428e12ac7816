//! What the benchmarks share.
#![allow(dead_code, reason = "each benchmark uses a part")]

use relume::Scene;

/// One of the scenes in `scenes/`.
pub fn shipped(name: &str) -> Scene {
    Scene::load(format!("{}/scenes/{name}.toml", env!("CARGO_MANIFEST_DIR"))).expect("a shipped scene loads")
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
