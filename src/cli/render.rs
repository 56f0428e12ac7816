//! `relume render`.

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::{Duration, Instant};

use clap::Args;
use relume::{Budget, Checkpoint, Error, Monitor, Picture, Result, Shard, Solution, Stage, Statistics};

use super::arguments::parse_time;
use super::display::{Display, say, warn};
use super::failure::{INTERRUPTED, Outcome};
use super::frames::{listed, numbered};
use super::job::start_job;
use super::outputs::{partial_name, protect_inputs, save_all, summary};
use super::pictures::{Order, Pictures, is_exr};

const LONG: &str = "Long renders";

#[derive(Args)]
pub struct Render {
    #[command(flatten)]
    pub pictures: Pictures,
    /// Write figures about the render as JSON
    #[arg(long, value_name = "FILE", help_heading = None)]
    stats: Option<PathBuf>,
    /// Take share I of N of the samples, counted from 0, and write an .exr file for `relume merge`
    #[arg(long, value_name = "I/N", value_parser = parse_shard, conflicts_with = "frames", help_heading = LONG)]
    shard: Option<Shard>,
    /// Go on from NAME.checkpoint.exr, if an earlier run left it. Frames and shards do so unasked, where it fits
    #[arg(long, help_heading = LONG)]
    resume: bool,
    /// How often that file is written [default: 1m]
    #[arg(long, value_name = "TIME", value_parser = parse_time, help_heading = LONG)]
    checkpoint_every: Option<Duration>,
}

fn parse_shard(text: &str) -> Result<Shard, String> {
    let numbers =
        text.split_once('/').and_then(|(index, count)| Some((index.parse().ok()?, count.parse().ok()?)));
    let (index, count) = numbers.ok_or("write it like 0/8")?;
    Shard::new(index, count).map_err(|error| error.to_string())
}

pub fn run(arguments: &Render, start: Instant, display: &Display) -> Outcome {
    let (pictures, outputs) = (&arguments.pictures, arguments.checked_outputs()?);
    let mut loader = pictures.loader();
    loader.checkpoint = arguments.checkpoint_to_follow(&outputs[0]);
    let scene = start_job(&pictures.job, |path| loader.load(path), display)?;
    let (mut settings, cameras) = (pictures.settings(), pictures.cameras(&scene)?);
    let mut orders = pictures.orders(cameras.as_deref(), &outputs)?;
    orders.iter().try_for_each(|order| protect_inputs(&arguments.files(order), scene.files().iter()))?;
    let finished = orders.extract_if(.., |order| order.frame.is_some() && order.is_saved(&scene, &settings));
    let finished: Vec<usize> = finished.filter_map(|order| order.frame).collect();
    if !finished.is_empty() {
        display.note(format_args!("skipped the frames that are finished: {}", listed(&finished)));
    }
    if orders.is_empty() {
        return Ok(ExitCode::SUCCESS);
    }

    settings.spent = start.elapsed();
    let solution = match &cameras {
        Some(cameras) => Solution::for_cameras(&scene, cameras, &settings, display)?,
        None => Solution::for_camera(&scene, &settings, display)?,
    };
    display.end_stage(true);
    warn(solution.warnings());
    for (left, mut order) in (1..=orders.len() as u32).rev().zip(orders) {
        if let Budget::Time(time) = settings.budget {
            order.shot.time = Some(time.saturating_sub(start.elapsed()) / left);
        }
        match (order.frame, arguments.fulfil(order, left, &solution, display)) {
            (_, Ok(0)) => {}
            (Some(frame), Ok(INTERRUPTED) | Err(Error::Cancelled)) => {
                display.end_stage(false);
                say(format_args!("interrupted at frame {frame}: run the command again for the rest"));
                return Ok(INTERRUPTED.into());
            }
            (_, failure) => return Ok(failure?.into()),
        }
    }
    Ok(ExitCode::SUCCESS)
}

fn checkpoint_of(output: &Path) -> PathBuf {
    output.with_extension("checkpoint.exr")
}

impl Render {
    /// One that this run would resume, whose light a bare model keeps unless another is asked for.
    fn checkpoint_to_follow(&self, output: &Path) -> Option<PathBuf> {
        /// How many frames there are is known only once the scene is loaded.
        const MAX_FRAMES: usize = 10_000;
        let mut candidates: Box<dyn Iterator<Item = PathBuf>> = match self.pictures.frames {
            _ if self.pictures.view.lighting.is_some() => return None,
            Some(_) => Box::new((0..MAX_FRAMES).map(|frame| checkpoint_of(&numbered(output, Some(frame))))),
            None => {
                Box::new((self.resume || self.shard.is_some()).then(|| checkpoint_of(output)).into_iter())
            }
        };
        candidates.find(|path| path.exists())
    }

    fn checked_outputs(&self) -> Result<Vec<PathBuf>> {
        let extension = self
            .shard
            .map_or("png".into(), |shard| format!("shard-{}-of-{}.exr", shard.index(), shard.count()));
        if self.shard.is_some() && !self.pictures.output.iter().all(|path| is_exr(path)) {
            return Err(Error::Invalid(
                "a shard's name must end in .exr; `relume merge` makes the picture".into(),
            ));
        }
        let outputs = self.pictures.checked_outputs(self.pictures.job.named_after_scene(&extension))?;
        self.stats.iter().try_for_each(Statistics::check_path)?;
        Ok(outputs)
    }

    /// Its pictures, then its figures if they are wanted.
    fn files(&self, order: &Order) -> Vec<PathBuf> {
        order
            .outputs
            .iter()
            .cloned()
            .chain(self.stats.iter().map(|path| numbered(path, order.frame)))
            .collect()
    }

    /// Renders and saves one picture, of so many that are `left`. Returns the exit status.
    fn fulfil(&self, mut order: Order, left: u32, solution: &Solution, display: &Display) -> Result<u8> {
        let path = checkpoint_of(&order.outputs[0]);
        let written = || path.metadata().and_then(|file| file.modified()).ok();
        let earlier = written();
        let monitor =
            Renamed { display, name: order.frame.map(|frame| format!("frame {frame} ({} more)", left - 1)) };
        order.shot.shard = self.shard;
        let (picture, was_resumed) = self.render(&mut order, &path, solution, &monitor)?;
        display.end_stage(!picture.is_interrupted());
        warn(picture.warnings());
        display.note(summary(picture.statistics()));
        let files = self.files(&order);
        let save = |index, path: &Path| {
            if index < order.outputs.len() { picture.save(path) } else { picture.statistics().save(path) }
        };
        let status = save_all(&files, picture.is_interrupted(), display, save);

        let is_own = was_resumed || written() != earlier;
        if is_own && status == 0 {
            let partials = files.iter().filter(|_| was_resumed).map(|file| partial_name(file));
            // What cannot be removed does no harm.
            partials.chain([path]).for_each(|superseded| drop(std::fs::remove_file(superseded)));
        } else if is_own {
            say(format_args!("the work so far is in {}; --resume goes on from it", path.display()));
        }
        Ok(status)
    }

    /// With its checkpoint at `path`. Also returns whether it went on from that.
    fn render(
        &self,
        order: &mut Order,
        path: &Path,
        solution: &Solution,
        monitor: &Renamed,
    ) -> Result<(Picture, bool)> {
        // Batch jobs are simply run again, and nobody is there to remove a checkpoint that no longer fits.
        let is_batch = order.frame.is_some() || self.shard.is_some();
        let mut render = |resume: bool| {
            let mut checkpoint = Checkpoint::new(path);
            (checkpoint.resume, checkpoint.interval) =
                (resume, self.checkpoint_every.unwrap_or(checkpoint.interval));
            order.shot.checkpoint = Some(checkpoint);
            solution.render_shot(&order.shot, monitor).map(|picture| (picture, resume))
        };
        if path.exists() && (self.resume || is_batch) {
            monitor.display.note(format_args!("resuming from {}", path.display()));
            match render(true) {
                Err(error @ Error::Input { .. }) if !self.resume => {
                    warn(&[format!("starting afresh: {error}")])
                }
                outcome => return outcome,
            }
        } else if path.exists() {
            let path = path.display();
            warn(&[format!(
                "starting afresh, though {path} holds an earlier render; --resume would go on from it"
            )]);
        }
        render(false)
    }
}

/// Shows a stage under the name of a frame, if there is one.
struct Renamed<'a> {
    display: &'a Display,
    name: Option<String>,
}

impl Monitor for Renamed<'_> {
    fn progress(&self, stage: Stage, fraction: f64) {
        match &self.name {
            Some(name) => self.display.step(name, fraction),
            None => self.display.progress(stage, fraction),
        }
    }

    fn cancelled(&self) -> bool {
        self.display.cancelled()
    }
}
