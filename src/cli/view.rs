//! `relume view`.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Args;
use relume::{Error, Lighting, Viewer};

use super::arguments::{Convention, Threads};
use super::display::{Display, warn};
use super::failure::{Failure, INTERRUPTED, Outcome};
use super::job::start_threads;
use super::outputs::print;
use super::signals::abandon_on_one;

#[derive(Args)]
pub struct Arguments {
    /// A scene of any format. A bare model is staged
    scene: PathBuf,
    #[command(flatten)]
    convention: Convention,
    /// The port on 127.0.0.1 [default: a free one]
    #[arg(long, value_name = "N")]
    port: Option<u16>,
    /// Only print the address
    #[arg(long)]
    no_open: bool,
    #[command(flatten)]
    threads: Threads,
    /// Show warnings and errors only
    #[arg(long)]
    pub quiet: bool,
}

pub fn run(arguments: &Arguments, display: &Display) -> Outcome {
    start_threads(arguments.threads.count)?;
    let mut loader = arguments.convention.loader();
    loader.lighting = Lighting::Auto;
    let viewer = abandon_on_one(|| Viewer::open(&loader, &arguments.scene, arguments.port.unwrap_or(0), "."));
    // A port that is taken is no fault of usage.
    let viewer =
        viewer.map_err(
            |error| if let Error::Invalid(cause) = error { Failure::new(cause) } else { error.into() },
        )?;
    let printed = print(&format!("{}\n", viewer.url()));
    if printed != ExitCode::SUCCESS {
        return Ok(printed);
    }
    warn(viewer.scene().warnings());
    viewer.scene().staging().iter().for_each(|note| display.note(note));
    if !arguments.no_open
        && let Err(cause) = open::that_detached(viewer.url())
    {
        warn(&[format!("cannot open a browser ({cause}); open the address yourself")]);
    }
    display.note("Ctrl-C ends the view");
    viewer.run(display)?;
    Ok(INTERRUPTED.into())
}
