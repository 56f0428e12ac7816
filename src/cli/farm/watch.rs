//! Follows a farm's jobs to their end, and says which failed.

use std::path::Path;
use std::time::{Duration, Instant};

use relume::Monitor;

use super::scripts::log_name;
use super::slurm::{Queue, Refusal};
use super::work::{Task, Work};
use crate::cli::display::{Display, say};

/// A controller may be too busy to answer for a while.
const MOST_REFUSALS: u32 = 5;

/// How long a network file system may take to show what a node has written.
const LAG: Duration = Duration::from_secs(60);

/// The queue once no job of this `name` waits or runs. `None` on Ctrl-C.
pub fn until_idle(name: &str, work: &Work, display: &Display) -> Result<Option<Queue>, Refusal> {
    let (start, mut refusals) = (Instant::now(), 0);
    loop {
        match Queue::of(name) {
            _ if display.cancelled() => return Ok(None),
            Ok(queue) if !queue.is_busy() => return Ok(Some(queue)),
            Ok(queue) => {
                let steps = work.tasks.len() + usize::from(work.merge.is_some());
                let ended = (0..work.tasks.len()).filter(|&index| !queue.is_active(Some(index))).count();
                display.update("farm", ended as f64 / steps as f64);
                refusals = 0;
            }
            Err(refusal) if refusals == MOST_REFUSALS => return Err(refusal),
            Err(_) => refusals += 1,
        }
        // Ever less often, since a cluster's controller serves everyone.
        pause(
            (start.elapsed() / 20)
                .clamp(Duration::from_secs(1 + 5 * u64::from(refusals)), Duration::from_secs(30)),
            display,
        );
    }
}

fn pause(time: Duration, display: &Display) {
    let start = Instant::now();
    while start.elapsed() < time && !display.cancelled() {
        std::thread::sleep(Duration::from_millis(50));
    }
}

/// Names each task that has not done its work, with its log in `folder`. Returns whether there is none.
pub fn account(work: &Work, queue: &Queue, folder: &Path, display: &Display) -> bool {
    let start = Instant::now();
    let failures = loop {
        if work.is_finished() {
            return true;
        }
        let mut failures: Vec<(Option<usize>, &Task)> =
            work.missing().into_iter().map(|index| (Some(index), &work.tasks[index])).collect();
        failures.extend(
            work.merge.iter().filter(|_| failures.is_empty()).map(|merge| (None, merge)).collect::<Vec<_>>(),
        );
        let lags = failures.iter().any(|&(index, _)| queue.state(index) == Some("COMPLETED"));
        if !lags || start.elapsed() > LAG || display.cancelled() {
            break failures;
        }
        pause(Duration::from_secs(1), display);
    };
    for (index, task) in failures {
        let log = folder.join(log_name(index));
        let text = String::from_utf8_lossy(&std::fs::read(&log).unwrap_or_default()).into_owned();
        let cause = text.lines().rfind(|line| line.contains("error: ")).map(|line| format!("\n  {line}"));
        let state = match queue.state(index) {
            Some("COMPLETED") => "its files are missing, or the scene has changed".into(),
            state => state.unwrap_or("no longer known to Slurm").to_lowercase().replace('_', " "),
        };
        let name = index.map_or(task.title.clone(), |index| format!("task {index} ({})", task.title));
        say(format_args!(
            "error: {name} failed: {state}; see {}{}",
            log.display(),
            cause.unwrap_or_default()
        ));
    }
    say("run the command again to submit only what is missing");
    false
}
