//! Plans the two jobs of a submission: an array for the missing cells, then the report.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use super::batch::{self, Batch, JobId, quote};
use super::queue::Queue;
use crate::error::{Error, Result};
use crate::experiment::event::Event;
use crate::experiment::run::{Job, survey};
use crate::experiment::shard::Shard;
use crate::store::{self, Folder};
use crate::study::Study;

const USUAL_TASKS: usize = 32;

/// The arguments of `buslane submit`, by their names.
pub(crate) struct Request {
    /// The words that start buslane in a job, or none for this executable.
    pub program: Vec<OsString>,
    pub manifest: PathBuf,
    pub sets: Vec<String>,
    pub tasks: Option<u32>,
    pub max_running: Option<u32>,
    pub cpus_per_task: Option<u32>,
    pub partition: Option<String>,
    pub time: Option<String>,
    pub account: Option<String>,
    pub mem: Option<String>,
    pub report_out: Option<PathBuf>,
    /// Any other options for `sbatch`.
    pub more: Vec<String>,
}

/// A job array with a task for each shard that has work left.
pub(crate) struct Array {
    pub batch: Batch,
    pub shards: usize,
    pub tasks: usize,
    pub cells: usize,
    /// The cluster's limit on an array's tasks, if more were wanted.
    pub limited_to: Option<usize>,
}

/// Makes the two batch jobs. Every path is absolute, since `--chdir` may be passed to sbatch.
pub(crate) struct Jobs<'a> {
    request: &'a Request,
    study: &'a Study,
    program: String,
    results: String,
    /// `buslane run` with all but the shard and the threads.
    run: Vec<String>,
    /// The folder that the report goes to.
    pub report: PathBuf,
    pub logs: PathBuf,
}

/// A job can wait only for those on its own cluster, so all go where the first went.
fn cluster_of(jobs: &[JobId]) -> Option<&str> {
    jobs.first()?.cluster.as_deref()
}

fn absolute(path: &Path) -> Result<PathBuf> {
    std::path::absolute(path).map_err(|why| Error::unreadable(path, why))
}

fn program(words: &[OsString]) -> Result<String> {
    if words.is_empty() {
        let this = std::env::current_exe();
        return quote(this.map_err(|why| Error::unreadable(Path::new("buslane"), why))?);
    }
    let words: Result<Vec<_>> = words.iter().map(quote).collect();
    Ok(words?.join(" "))
}

impl<'a> Jobs<'a> {
    pub(crate) fn new(request: &'a Request, study: &'a Study, folder: &Folder) -> Result<Self> {
        let program = program(&request.program)?;
        let root = absolute(folder.root())?;
        let manifest = quote(absolute(&request.manifest)?)?;
        let results = quote(&root)?;
        let mut run = vec![format!("{program} run {manifest} --out {results}")];
        for set in &request.sets {
            run.push(quote(format!("--set={set}"))?);
        }
        run.push(format!("--expect-plan {}", study.id));
        let report = match &request.report_out {
            Some(folder) => folder.clone(),
            None => {
                Path::new("reports").join(store::folder_name(&study.name).map_err(|error| {
                    Error::input(error.cause, "choose the report's folder with --report-out")
                })?)
            }
        };
        let jobs = Self {
            request,
            study,
            program,
            results,
            run,
            report: absolute(&report)?,
            logs: root.join("logs"),
        };
        // Whatever cannot go into a job is refused here, before anything is written or submitted.
        jobs.report(&[], None)?.as_shell().map(|_| jobs)
    }

    /// Our defaults, then the user's options, which win over them.
    fn options(&self, job: &str, log: &str) -> Result<Vec<String>> {
        let request = self.request;
        let mut options = vec![
            format!("--job-name={job}"),
            batch::output_option(&self.logs, log)?,
            "--open-mode=append".to_owned(),
        ];
        let named = [
            ("partition", &request.partition),
            ("time", &request.time),
            ("account", &request.account),
            ("mem", &request.mem),
        ];
        for (name, value) in named {
            options.extend(value.iter().map(|value| format!("--{name}={value}")));
        }
        if request
            .more
            .first()
            .is_some_and(|first| !first.starts_with('-'))
        {
            let cause = format!("`{}` is not an option of sbatch", request.more[0]);
            return Err(Error::input(cause, "write options as in `-- --qos=long`"));
        }
        if let Some(option) = request.more.iter().find(|option| batch::is_quiet(option)) {
            let cause = format!("`{option}` hides the job's id, which the report must wait for");
            return Err(Error::input(cause, "leave it out"));
        }
        options.extend(request.more.iter().cloned());
        Ok(options)
    }

    fn wanted_shards(&self) -> usize {
        let cells = &self.study.cells;
        let divisible = cells.iter().any(|cell| cell.method.enumerates.is_some());
        let useful = if divisible { usize::MAX } else { cells.len() };
        useful.min(
            self.request
                .tasks
                .map_or(USUAL_TASKS, |tasks| tasks as usize),
        )
    }

    /// `None` if every cell is done, or in a shard that is queued already.
    pub(crate) fn array(
        &self,
        folder: &Folder,
        queue: &Queue,
        tell: &dyn Fn(Event),
    ) -> Result<Option<Array>> {
        let (left, finished) = survey(self.study, folder, Shard::WHOLE, tell)?;
        if left.is_empty() {
            return Ok(None);
        }
        // While tasks are queued the split stays, so that new ones take only the other shards.
        let wanted = queue.shards().unwrap_or(self.wanted_shards());
        let queued = queue.arrays();
        let clusters = cluster_of(&queued)
            .map(str::to_owned)
            .or_else(|| batch::clusters(&self.request.more));
        let limited_to = batch::array_limit(clusters.as_deref()).filter(|&limit| limit < wanted);
        if limited_to == Some(0) {
            return Err(Error::failed(
                "this cluster allows no job arrays",
                "submit `buslane run --shard I/N` as separate jobs",
            ));
        }
        let shards = limited_to.unwrap_or(wanted);
        let mut indices = Job::shards_holding(&left, shards);
        indices.retain(|index| !queue.tasks.contains(index));
        if indices.is_empty() {
            return Ok(None);
        }
        let mut options = self.options("buslane", "%A_%a.log")?;
        options.extend(cluster_of(&queued).map(|name| format!("--clusters={name}")));
        options.extend(
            self.request
                .cpus_per_task
                .map(|cpus| format!("--cpus-per-task={cpus}")),
        );
        let throttle = self.request.max_running.map(|most| format!("%{most}"));
        options.push(format!(
            "--array={}{}",
            batch::array_spec(&indices),
            throttle.unwrap_or_default()
        ));
        let mut command = self.run.clone();
        command.push(format!("--shard \"$SLURM_ARRAY_TASK_ID/{shards}\""));
        command.push("--jobs \"${SLURM_CPUS_ON_NODE:-1}\"".to_owned());
        Ok(Some(Array {
            batch: Batch::new(options, &command),
            shards,
            tasks: indices.len(),
            cells: self.study.cells.len() - finished,
            limited_to,
        }))
    }

    /// The report follows the arrays however they end, since a report on an unfinished study says so.
    /// `unsent` stands for one that has no id yet.
    pub(crate) fn report(&self, arrays: &[JobId], unsent: Option<&str>) -> Result<Batch> {
        let mut options = self.options("buslane-report", "report_%j.log")?;
        options.extend(cluster_of(arrays).map(|name| format!("--clusters={name}")));
        let numbers = arrays.iter().map(|job| job.number.to_string());
        let after: Vec<String> = numbers.chain(unsent.map(str::to_owned)).collect();
        options.extend(
            (!after.is_empty()).then(|| format!("--dependency=afterany:{}", after.join(":"))),
        );
        let report = quote(&self.report)?;
        let command = format!("{} report {} --out {report}", self.program, self.results);
        Ok(Batch::new(options, &[command]))
    }
}
