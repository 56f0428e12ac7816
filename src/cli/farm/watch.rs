//! Follows a farm's jobs to their end, and says which failed.

use std::collections::HashSet;
use std::path::Path;
use std::time::{Duration, Instant};

use relume::Monitor;

use super::scripts::log_name;
use super::slurm::{Queue, Refusal};
use super::work::{Step, Task, Work};
use crate::cli::display::{Display, say};

/// A controller may be too busy to answer for a while.
const MAX_REFUSALS: u32 = 5;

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
            Err(refusal) if refusals == MAX_REFUSALS => return Err(refusal),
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

fn read_log(path: &Path) -> String {
    String::from_utf8_lossy(&std::fs::read(path).unwrap_or_default()).into_owned()
}

fn failure(index: Option<usize>, task: &Task, queue: &Queue, log: &Path) -> String {
    let cause =
        read_log(log).lines().rfind(|line| line.contains("error: ")).map(|line| format!("\n  {line}"));
    let state = match queue.state(index) {
        Some("COMPLETED") => "its files are missing, or are of another scene or other settings".into(),
        state => state.unwrap_or("no longer known to Slurm").to_lowercase().replace('_', " "),
    };
    let name = index.map_or(task.title.clone(), |index| format!("task {index} ({})", task.title));
    format!("{name} did not finish: {state}; see {}{}", log.display(), cause.unwrap_or_default())
}

/// Names each task that has not done its work, with its log in `folder`. Returns whether there is none.
pub fn account(work: &Work, queue: &Queue, folder: &Path, display: &Display) -> bool {
    let start = Instant::now();
    loop {
        let failures = work.unfinished();
        if failures.is_empty() {
            return true;
        }
        let lags = failures.iter().any(|&(index, _)| queue.state(index) == Some("COMPLETED"));
        if !lags || start.elapsed() > LAG || display.cancelled() {
            for (index, task) in failures {
                say(format_args!("error: {}", failure(index, task, queue, &folder.join(log_name(index)))));
            }
            say("run the command again to submit only what is missing");
            return false;
        }
        pause(Duration::from_secs(1), display);
    }
}

/// Names each task that an earlier run left unfinished, which nobody may have watched, and keeps its log from being
/// written over.
pub fn set_aside_logs(unfinished: &[Step], queue: &Queue, folder: &Path) {
    for &(index, task) in unfinished {
        let log = folder.join(log_name(index));
        let earlier = log.with_extension("earlier.log");
        if std::fs::rename(&log, &earlier).is_ok() && queue.state(index) != Some("COMPLETED") {
            say(format_args!("warning: earlier, {}", failure(index, task, queue, &earlier)));
        }
    }
}

/// Repeats each warning in the logs once, but for those of the scene, which have been given.
pub fn pass_on_warnings(work: &Work, folder: &Path) {
    let indices = (0..work.tasks.len()).map(Some).chain(work.merge.as_ref().map(|_| None));
    let mut said: HashSet<String> = work.scene.warnings().iter().cloned().collect();
    for log in indices.map(|index| folder.join(log_name(index))) {
        for warning in read_log(&log).lines().filter_map(|line| line.strip_prefix("warning: ")) {
            if said.insert(warning.into()) {
                say(format_args!("warning: {}: {warning}", log.display()));
            }
        }
    }
}
