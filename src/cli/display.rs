//! Shows progress on standard error: a bar for each stage on a terminal, and plain lines elsewhere.

use std::io::{IsTerminal, Write};
use std::sync::Mutex;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

const STEPS: u64 = 1000;

/// How often a long stage reports in plain lines.
const LINE_INTERVAL: Duration = Duration::from_secs(5);

/// Writes a line to standard error. A closed pipe there is no reason to lose a render.
pub fn say(line: impl std::fmt::Display) {
    let _ = writeln!(std::io::stderr(), "{line}");
}

pub fn warn(warnings: &[String]) {
    warnings.iter().for_each(|warning| say(format_args!("warning: {warning}")));
}

pub struct Display {
    quiet: bool,
    current: Mutex<Option<Running>>,
}

struct Running {
    name: String,
    start: Instant,
    /// `None` when standard error is no terminal.
    bar: Option<ProgressBar>,
    last_line: Instant,
}

impl Display {
    pub fn new(quiet: bool) -> Self {
        Self { quiet, current: Mutex::new(None) }
    }

    /// Shows that the stage `name` is `fraction` done. A new name finishes the stage before it.
    pub fn update(&self, name: &str, fraction: f64) {
        // A busy display is skipped, so that it never holds up a worker.
        let (false, Ok(mut current)) = (self.quiet, self.current.try_lock()) else { return };
        if let Some(finished) = current.take_if(|running| running.name != name) {
            finished.finish();
        }
        current.get_or_insert_with(|| Running::start(name)).show(fraction);
    }

    /// Ends the current stage, with its time if it `succeeded`.
    pub fn end_stage(&self, succeeded: bool) {
        match self.current.lock().ok().and_then(|mut current| current.take()) {
            Some(running) if succeeded => running.finish(),
            Some(Running { bar: Some(bar), .. }) => bar.finish_and_clear(),
            _ => {}
        }
    }

    pub fn note(&self, line: impl std::fmt::Display) {
        if !self.quiet {
            say(line);
        }
    }
}

impl Running {
    fn start(name: &str) -> Self {
        let bar = std::io::stderr().is_terminal().then(|| {
            let style = ProgressStyle::with_template("{prefix:>12} [{bar:32}] {percent:>3}%  {msg}");
            let style = style.unwrap_or_else(|_| ProgressStyle::default_bar()).progress_chars("=> ");
            ProgressBar::new(STEPS).with_style(style).with_prefix(name.to_owned())
        });
        Self { name: name.to_owned(), start: Instant::now(), bar, last_line: Instant::now() }
    }

    fn show(&mut self, fraction: f64) {
        let left = || match fraction {
            0.0 => String::new(),
            _ => format!("{:.0} s left", self.start.elapsed().as_secs_f64() * (1.0 - fraction) / fraction),
        };
        let position = (fraction * STEPS as f64) as u64;
        match &self.bar {
            Some(bar) if position != bar.position() || position == 0 => {
                bar.set_position(position);
                bar.set_message(left());
            }
            None if self.last_line.elapsed() >= LINE_INTERVAL => {
                say(format_args!("{}: {:.0}%, {}", self.name, 100.0 * fraction, left()));
                self.last_line = Instant::now();
            }
            _ => {}
        }
    }

    fn finish(self) {
        let time = format!("{:.2} s", self.start.elapsed().as_secs_f64());
        match self.bar {
            Some(bar) => bar.finish_with_message(time),
            None => say(format_args!("{}: {time}", self.name)),
        }
    }
}
