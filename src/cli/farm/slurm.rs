//! Slurm's commands: `sbatch` and `squeue`.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::io::Write;
use std::process::{Command, Stdio};

/// Why Slurm did not do what it was asked, in words.
pub type Refusal = String;

/// A job or an array of them, ready for `sbatch`.
pub struct Submission {
    pub options: Vec<OsString>,
    pub script: Vec<u8>,
}

impl Submission {
    /// Returns the job's number.
    pub fn submit(&self) -> Result<u64, Refusal> {
        let answer = call(Command::new("sbatch").arg("--parsable").args(&self.options), &self.script)?;
        // The name of a cluster may follow.
        let number = answer.lines().last().and_then(|line| line.split(';').next()?.trim().parse().ok());
        number.ok_or_else(|| format!("sbatch gave no job number, but: {}", answer.trim()))
    }
}

/// The state of the latest job for each task of an array, and under `None` that of the latest job that is no array.
pub struct Queue(BTreeMap<Option<usize>, (u64, String)>);

impl Queue {
    /// The user's jobs of this `name`. Slurm forgets a job some minutes after its end.
    pub fn of(name: &str) -> Result<Self, Refusal> {
        let mut squeue = Command::new("squeue");
        // Defaults that the user has set for looking at the queue must not hide jobs from this.
        for (variable, _) in
            std::env::vars_os().filter(|(name, _)| name.as_encoded_bytes().starts_with(b"SQUEUE_"))
        {
            squeue.env_remove(variable);
        }
        squeue.args([
            "--me",
            "--all",
            "--array",
            "--noheader",
            "--states=all",
            "--format=%F %K %T",
            "--name",
            name,
        ]);
        Ok(Self::parse(&call(&mut squeue, &[])?))
    }

    fn parse(listing: &str) -> Self {
        let job = |line: &str| {
            let [number, task, state] = line.split_whitespace().collect::<Vec<_>>()[..] else { return None };
            Some((task.parse().ok(), (number.parse().ok()?, state.to_owned())))
        };
        let mut jobs: Vec<_> = listing.lines().filter_map(job).collect();
        jobs.sort();
        let mut latest = BTreeMap::new();
        latest.extend(jobs);
        Self(latest)
    }

    pub fn state(&self, task: Option<usize>) -> Option<&str> {
        self.0.get(&task).map(|(_, state)| &**state)
    }

    /// Whether it waits or runs.
    pub fn is_active(&self, task: Option<usize>) -> bool {
        const ENDS: [&str; 9] = [
            "BOOT_FAIL",
            "CANCELLED",
            "COMPLETED",
            "DEADLINE",
            "FAILED",
            "NODE_FAIL",
            "OUT_OF_MEMORY",
            "PREEMPTED",
            "TIMEOUT",
        ];
        self.state(task).is_some_and(|state| !ENDS.contains(&state))
    }

    pub fn is_busy(&self) -> bool {
        self.0.keys().any(|&task| self.is_active(task))
    }
}

/// What `command` prints when it is given `input`.
fn call(command: &mut Command, input: &[u8]) -> Result<String, Refusal> {
    let name = command.get_program().display().to_string();
    let mut run = || {
        let mut child =
            command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()?;
        // One that refuses its options reads nothing, and says why.
        drop(child.stdin.take().map(|mut pipe| pipe.write_all(input)));
        child.wait_with_output()
    };
    let output = run().map_err(|cause| {
        format!("cannot run {name}: {cause}; `relume farm` runs on a machine from which Slurm takes jobs")
    })?;
    match output.status.success() {
        true => Ok(String::from_utf8_lossy(&output.stdout).into()),
        false => Err(format!("{name} failed: {}", String::from_utf8_lossy(&output.stderr).trim())),
    }
}
