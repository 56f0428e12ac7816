//! `relume farm`: submits frames or shards to Slurm as a job array, and follows it.

mod scripts;
mod slurm;
mod watch;
mod work;

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{ArgMatches, Args, value_parser};
use twox_hash::XxHash3_128;

use self::scripts::Setting;
use self::slurm::{Queue, Refusal, Submission};
use self::work::{Work, option};
use super::display::{Display, say};
use super::failure::{FAILED, Failure, INTERRUPTED, Outcome};
use super::frames::listed;
use super::job::start_job;
use super::outputs::{print, protect_inputs};
use super::pictures::Pictures;

const SLURM: &str = "Slurm";

#[derive(Args)]
#[command(mut_arg("threads", |threads| threads.help("The cores of each task [default: the cluster's]")))]
#[command(mut_arg("time", |time| time.help("Stop each task after this long: 250ms, 2.5s, 10m")))]
pub struct Farm {
    #[command(flatten)]
    pub pictures: Pictures,
    /// How many shards the picture is cut into, or how many runs of frames there are
    #[arg(long, value_name = "N", default_value_t = 8, value_parser = value_parser!(u32).range(1..=1000), help_heading = SLURM)]
    tasks: u32,
    /// The partition to submit to
    #[arg(long, value_name = "NAME", help_heading = SLURM)]
    partition: Option<String>,
    /// Slurm's limit on each task: 90m, or in its own form, such as 1:30:00
    #[arg(long, value_name = "TIME", help_heading = SLURM)]
    time_limit: Option<String>,
    /// The memory of each task, such as 4G
    #[arg(long, value_name = "SIZE", help_heading = SLURM)]
    memory: Option<String>,
    /// Any other option of sbatch, such as --sbatch=--account=studio; may be repeated
    #[arg(long, value_name = "OPTION", allow_hyphen_values = true, help_heading = SLURM)]
    sbatch: Vec<OsString>,
    /// Print the commands that would submit the jobs, and do nothing
    #[arg(long, help_heading = SLURM)]
    dry_run: bool,
    /// Submit the jobs, and do not wait for them
    #[arg(long, help_heading = SLURM)]
    detach: bool,
}

/// One farm: the jobs that write to one folder.
struct Run<'a> {
    arguments: &'a Farm,
    work: Work,
    /// For shards and logs.
    folder: PathBuf,
    setting: Setting,
    display: &'a Display,
}

/// `written` is the command line that gave the `arguments`.
pub fn run(arguments: &Farm, written: &ArgMatches, program: Option<PathBuf>, display: &Display) -> Outcome {
    let pictures = &arguments.pictures;
    slurm::require_followable(&arguments.sbatch).map_err(Failure::usage)?;
    let outputs = pictures.checked_outputs(pictures.job.named_after_scene("png"))?;
    let scene = start_job(&pictures.job, |path| pictures.loader().load(path), display)?;
    let folder = outputs[0].with_extension("farm");
    let work = Work::new(scene, (pictures, written), &outputs, arguments.tasks, &folder)?;
    let mut orders = work.tasks.iter().chain(&work.merge).flat_map(|task| &task.orders);
    orders.try_for_each(|order| protect_inputs(&order.outputs, work.scene.files().iter()))?;
    let setting =
        Setting::here(&folder, program).map_err(|cause| format!("cannot tell where relume runs: {cause}"));
    setting.and_then(|setting| Run { arguments, work, folder, setting, display }.go()).map_err(Failure::new)
}

impl Run<'_> {
    fn go(&self) -> Result<ExitCode, Refusal> {
        let Self { arguments, work, display, .. } = self;
        // The queue comes first: a job that ended between the two would seem neither to run nor to have finished.
        let mut queue = (!arguments.dry_run).then(|| Queue::of(&self.name()));
        let mut unfinished = work.unfinished();
        // Jobs that are under way may yet do what is missing, and must not be doubled.
        if !unfinished.is_empty() && matches!(&queue, Some(Ok(queue)) if queue.is_busy()) {
            let busy = format!("the jobs of an earlier run, named {}, are still in the queue", self.name());
            if arguments.detach {
                return Err(format!("nothing was submitted: {busy}"));
            }
            display.note(busy);
            let Some(idle) = self.follow()? else { return Ok(INTERRUPTED.into()) };
            (queue, unfinished) = (Some(Ok(idle)), work.unfinished());
        }
        if unfinished.is_empty() {
            watch::pass_on_warnings(work, &self.folder);
            display.note("nothing to submit: every file is finished");
            return Ok(ExitCode::SUCCESS);
        }
        let missing: Vec<usize> = unfinished.iter().filter_map(|&(index, _)| index).collect();
        let Some(queue) = queue else { return Ok(print(&self.as_text(&missing))) };
        watch::set_aside_logs(&unfinished, &queue?, &self.folder);
        self.submit(&missing)?;
        if arguments.detach {
            return Ok(ExitCode::SUCCESS);
        }
        let Some(queue) = self.follow()? else { return Ok(INTERRUPTED.into()) };
        if !watch::account(work, &queue, &self.folder, display) {
            return Ok(FAILED.into());
        }
        watch::pass_on_warnings(work, &self.folder);
        display.note(format_args!("finished; {} is no longer needed", self.folder.display()));
        Ok(ExitCode::SUCCESS)
    }

    fn submit(&self, missing: &[usize]) -> Result<(), Refusal> {
        std::fs::create_dir_all(&self.folder)
            .map_err(|cause| format!("cannot make {}: {cause}", self.folder.display()))?;
        let array = self.array(missing).map(|array| array.submit()).transpose()?;
        if let Some(job) = array {
            self.display.note(format_args!("submitted job {job}: tasks {}", listed(missing)));
        }
        if let Some(mut merge) = self.merge() {
            merge.options.extend(array.map(|job| option("dependency", format!("afterok:{job}"))));
            self.display.note(format_args!("submitted job {}: the merge", merge.submit()?));
        }
        Ok(())
    }

    fn as_text(&self, missing: &[usize]) -> String {
        let array = self.array(missing).map(|array| scripts::as_text(&array, "tasks", None));
        let merge =
            self.merge().map(|merge| scripts::as_text(&merge, "merge", array.as_ref().map(|_| "tasks")));
        [Some(scripts::preparation(&self.setting.logs)), array, merge].into_iter().flatten().collect()
    }

    /// `None` on Ctrl-C, which has then been answered.
    fn follow(&self) -> Result<Option<Queue>, Refusal> {
        let queue = watch::until_idle(&self.name(), &self.work, self.display)?;
        self.display.end_stage(queue.is_some());
        if queue.is_none() {
            say(format_args!(
                "interrupted, but the jobs go on: run the command again to follow them, or `scancel --me --name {}`",
                self.name()
            ));
        }
        Ok(queue)
    }

    fn array(&self, missing: &[usize]) -> Option<Submission> {
        let mut own = vec![option("array", listed(missing)), self.setting.log_option(true)];
        own.extend(
            self.arguments.pictures.job.threads.count.map(|count| option("cpus-per-task", count.to_string())),
        );
        let script = self.setting.array_script(missing.iter().map(|&index| (index, &self.work.tasks[index])));
        (!missing.is_empty()).then(|| Submission { options: self.options(own), script })
    }

    fn merge(&self) -> Option<Submission> {
        // It would otherwise wait for ever on a task that has failed.
        let own = vec![option("kill-on-invalid-dep", "yes"), self.setting.log_option(false)];
        Some(Submission {
            options: self.options(own),
            script: self.setting.script(self.work.merge.as_ref()?),
        })
    }

    /// Of two like options, `sbatch` takes the later, and the user's must not move the logs or rename the jobs.
    fn options(&self, own: Vec<OsString>) -> Vec<OsString> {
        let Farm { partition, time_limit, memory, sbatch, .. } = self.arguments;
        let in_minutes = |text: &String| {
            humantime::parse_duration(text)
                .map_or(text.clone(), |time| time.as_secs().div_ceil(60).to_string())
        };
        let wishes = [
            ("partition", partition.clone()),
            ("time", time_limit.as_ref().map(in_minutes)),
            ("mem", memory.clone()),
        ];
        let wishes = wishes.into_iter().filter_map(|(name, value)| Some(option(name, value?)));
        wishes.chain(sbatch.iter().cloned()).chain([option("job-name", self.name())]).chain(own).collect()
    }

    /// The name of its jobs, by which a later run finds them.
    fn name(&self) -> String {
        let above = self.setting.folder.join(self.folder.parent().unwrap_or(Path::new("")));
        let folder = above.canonicalize().unwrap_or(above).join(self.folder.file_name().unwrap_or_default());
        format!("relume-{:08x}", XxHash3_128::oneshot(folder.as_os_str().as_encoded_bytes()) as u32)
    }
}
