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
    /// A .toml, .obj, .ply, .gltf, .glb, .xml (Mitsuba), .pbrt, .rad (Radiance) or .hbjson (Honeybee) file, or a luminaire's .ies or .ldt
    scene: PathBuf,
    #[command(flatten)]
    convention: Convention,
    /// Print it as JSON
    #[arg(long)]
    json: bool,
    /// Print a luminaire's standard table of UGR as CSV
    #[arg(long, conflicts_with = "json")]
    ugr: bool,
}

pub fn run(arguments: &Arguments) -> Outcome {
    let scene = abandon_on_one(|| arguments.convention.loader().load(&arguments.scene))?;
    let warnings = [scene.warnings(), &scene.doubts()].concat();
    let text = if arguments.ugr {
        scene.ugr_table()?.map(|row| row.map(|rating| format!("{rating:.1}")).join(",") + "\n").concat()
    } else if arguments.json {
        scene.json()
    } else {
        format!("{scene}warnings: {}\n", warnings.len())
    };
    let status = print(&text);
    warn(&warnings);
    Ok(status)
}
