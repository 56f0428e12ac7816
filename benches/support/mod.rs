//! What the benchmarks share.

use relume::Scene;

/// One of the scenes in `scenes/`.
pub fn shipped(name: &str) -> Scene {
    Scene::load(format!("{}/scenes/{name}.toml", env!("CARGO_MANIFEST_DIR"))).expect("a shipped scene loads")
}

/// `cargo bench` passes `--bench`. Under `cargo test`, a benchmark only shows that it still runs.
pub fn is_full_run() -> bool {
    std::env::args().any(|argument| argument == "--bench")
}
