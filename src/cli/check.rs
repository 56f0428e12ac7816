//! `relume check`.

use std::path::PathBuf;

use clap::Args;

use super::arguments::Convention;
use super::display::warn;
use super::failure::Outcome;
use super::outputs::print;
use super::signals::abandon_on_one;

#[derive(Args)]
pub struct Arguments {
    /// A .toml, .obj, .ply, .gltf, .glb, .xml (Mitsuba) or .pbrt file, or a luminaire's .ies or .ldt
    scene: PathBuf,
    #[command(flatten)]
    convention: Convention,
    /// Print it as JSON
    #[arg(long)]
    json: bool,
}

pub fn run(arguments: &Arguments) -> Outcome {
    let scene = abandon_on_one(|| arguments.convention.loader().load(&arguments.scene))?;
    let warnings = [scene.warnings(), &scene.doubts()].concat();
    let status =
        print(&if arguments.json { scene.json() } else { format!("{scene}warnings: {}\n", warnings.len()) });
    warn(&warnings);
    Ok(status)
}
