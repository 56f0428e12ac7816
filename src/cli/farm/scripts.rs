//! The shell scripts of jobs. Every word in them is quoted, so that a path stays text.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use super::slurm::{HARMFUL_DEFAULTS, Submission};
use super::work::{Task, option};

/// That of a task of the array, or else of the merge.
pub fn log_name(index: Option<impl std::fmt::Display>) -> String {
    index.map_or("merge.log".into(), |index| format!("task-{index}.log"))
}

/// Where and by what program the tasks are run. The nodes must see both at the same paths.
pub struct Setting {
    pub folder: PathBuf,
    pub program: PathBuf,
    /// The folder for logs, from the root.
    pub logs: PathBuf,
}

impl Setting {
    pub fn here(logs: &Path, program: Option<PathBuf>) -> std::io::Result<Self> {
        Ok(Self {
            folder: std::env::current_dir()?,
            program: program.map_or_else(std::env::current_exe, Ok)?,
            logs: std::path::absolute(logs)?,
        })
    }

    /// To Slurm, `%` starts a pattern unless it is doubled, and a backslash turns all patterns off. Where that leaves
    /// no way to name the logs, the script opens them itself, and Slurm's own remarks are lost.
    pub fn log_option(&self, is_array: bool) -> OsString {
        let name = log_name(is_array.then_some("%a"));
        option(
            "output",
            self.logs_as_pattern().map_or("/dev/null".into(), |folder| format!("{folder}/{name}")),
        )
    }

    fn logs_as_pattern(&self) -> Option<String> {
        self.logs.to_str().filter(|folder| !folder.contains('\\')).map(|folder| folder.replace('%', "%%"))
    }

    /// For an array of these tasks, each with its index.
    pub fn array_script<'a>(&self, tasks: impl Iterator<Item = (usize, &'a Task)>) -> Vec<u8> {
        let branch = |(index, task): (usize, &Task)| {
            [format!("{index}) ").as_bytes(), &self.command(&task.arguments), b" ;;\n"].concat()
        };
        let branches: Vec<u8> = tasks.flat_map(branch).collect();
        [&self.opening(true), &b"case \"$SLURM_ARRAY_TASK_ID\" in\n"[..], &branches, b"esac\nexit 1\n"]
            .concat()
    }

    pub fn script(&self, task: &Task) -> Vec<u8> {
        [self.opening(false), self.command(&task.arguments), b"\n".into()].concat()
    }

    fn opening(&self, is_array: bool) -> Vec<u8> {
        let name = log_name(is_array.then_some("$SLURM_ARRAY_TASK_ID"));
        let log =
            [b"exec >", &quoted(self.logs.as_ref())[..], format!("/\"{name}\" 2>&1\n").as_bytes()].concat();
        // `--error` or `SBATCH_ERROR` would otherwise take relume's messages out of the log.
        let log = if self.logs_as_pattern().is_some() { b"exec 2>&1\n" } else { &log[..] };
        // A node need not keep a job to the cores that it was given.
        let threads = b"export RAYON_NUM_THREADS=\"${SLURM_CPUS_ON_NODE:-1}\"\n";
        [b"#!/bin/sh\n", log, b"cd ", &quoted(self.folder.as_ref()), b" || exit 1\n", threads].concat()
    }

    /// With `exec`, Slurm's SIGTERM reaches relume, which then writes its checkpoint.
    fn command(&self, arguments: &[OsString]) -> Vec<u8> {
        let words = [self.program.as_os_str()].into_iter().chain(arguments.iter().map(|word| &**word));
        [b"exec".into()].into_iter().chain(words.map(quoted)).collect::<Vec<_>>().join(&b' ')
    }
}

fn quoted(word: &OsStr) -> Vec<u8> {
    // It fails only for a NUL, which no path or argument holds.
    shlex::bytes::try_quote(word.as_encoded_bytes()).unwrap_or_default().into_owned()
}

/// Shell text that submits the job and keeps its number in `variable`. It waits for the job in `after`, if any.
pub fn as_text(Submission { options, script }: &Submission, variable: &str, after: Option<&str>) -> String {
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    let options: String = options.iter().map(|word| format!(" {}", text(&quoted(word)))).collect();
    let (script, mut end) = (text(script), String::from("END"));
    while script.contains(&format!("\n{end}\n")) {
        end.push('_');
    }
    let dependency = after.map(|job| format!(" --dependency=afterok:\"${{{job}%;*}}\"")).unwrap_or_default();
    format!("{variable}=$(sbatch --parsable{options}{dependency} <<'{end}'\n{script}{end}\n)\n")
}

/// Shell text that makes `folder`, and clears the way for `sbatch`.
pub fn preparation(folder: &Path) -> String {
    let folder = quoted(folder.as_ref());
    format!("mkdir -p {}\nunset {}\n", String::from_utf8_lossy(&folder), HARMFUL_DEFAULTS.join(" "))
}
