//! Time and peak memory of meshing, linking and solving 100,000 patches.

mod support;

use relume::{Budget, Settings, Solution};
use support::{is_full_run, peak_bytes, shipped};

fn main() -> relume::Result<()> {
    let mut settings = Settings::default();
    settings.patches = Some(if is_full_run() { 100_000 } else { 1_000 });
    (settings.size, settings.budget) = (Some([64, 64]), Budget::Samples(1));
    let scene = shipped("cornell-box");
    let picture = Solution::for_camera(&scene, &settings, &())?.render(&())?;
    let statistics = picture.statistics();
    if let Some(system) = &statistics.radiosity {
        println!(
            "{} patches, {} links, {}, residual {:.1e}",
            system.patches, system.links, system.solver, system.residual
        );
    }
    println!("{} photons", statistics.global_photons);
    statistics.stages.iter().for_each(|time| println!("{}: {:.2} s", time.stage, time.seconds));
    println!(
        "peak memory: {}",
        peak_bytes().map_or("unknown here".into(), |peak| format!("{} MiB", peak >> 20))
    );
    Ok(())
}
