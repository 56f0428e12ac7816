//! `relume init`.

use std::fs::File;
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Args;
use relume::Lighting;

use super::arguments::Convention;
use super::display::say;
use super::failure::{Failure, Outcome};
use super::signals::abandon_on_one;

const ROOM: &str = include_str!("../../scenes/first-room.toml");

#[derive(Args)]
#[command(mut_arg("unit", |unit| unit.requires("model")), mut_arg("up", |up| up.requires("model")))]
pub struct Arguments {
    /// A .toml file that is not there yet
    #[arg(default_value = "room.toml")]
    scene: PathBuf,
    /// Include this .obj, .ply, .gltf or .glb model, with the cameras and the light that `render` gives it
    #[arg(long, value_name = "FILE")]
    model: Option<PathBuf>,
    #[command(flatten)]
    convention: Convention,
}

impl Arguments {
    fn text(&self) -> Outcome<String> {
        let Some(model) = &self.model else { return Ok(ROOM.into()) };
        let mut loader = self.convention.loader();
        loader.lighting = Lighting::Auto;
        Ok(abandon_on_one(|| loader.scene_file(model, self.scene.parent().unwrap_or(Path::new(""))))?)
    }
}

pub fn run(arguments: &Arguments) -> Outcome {
    let path = &arguments.scene;
    if !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml")) {
        return Err(Failure::usage("the scene's name must end in .toml"));
    }
    let text = arguments.text()?;
    let fill = |mut file: File| {
        let written = file.write_all(text.as_bytes()).and_then(|()| file.sync_data());
        drop(file);
        written.inspect_err(|_| drop(std::fs::remove_file(path)))
    };
    File::create_new(path).and_then(fill).map_err(|cause| match cause.kind() {
        ErrorKind::AlreadyExists => Failure::unwritable(path, "it is there already; give another name"),
        _ => Failure::unwritable(path, cause),
    })?;
    let name = path.display().to_string();
    let word = shlex::try_quote(&name).unwrap_or_default();
    say(format_args!("wrote {name}; to see it, run: relume render {word}"));
    Ok(ExitCode::SUCCESS)
}
