//! `buslane submit`

use std::fs;
use std::path::{Path, PathBuf};

use super::arguments::StudyArgs;
use super::print::{self, count};
use super::progress::announce;
use super::status;
use crate::error::{Error, Result};
use crate::experiment::slurm::{self, Batch, quote};
use crate::experiment::{self, Shard, Study, Workspace};
use crate::store::{self, Folder};

const USUAL_TASKS: usize = 32;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    study: StudyArgs,
    /// How many shards to split the study into [default: one a cell, up to 32]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=100_000))]
    tasks: Option<u32>,
    /// Run at most this many tasks at a time
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    max_running: Option<u32>,
    /// Cores, and so threads, for each task
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=4096))]
    cpus_per_task: Option<u32>,
    /// Passed to sbatch
    #[arg(long)]
    partition: Option<String>,
    /// Passed to sbatch: the limit for each task
    #[arg(long)]
    time: Option<String>,
    /// Passed to sbatch
    #[arg(long)]
    account: Option<String>,
    /// Passed to sbatch: the memory for each task
    #[arg(long)]
    mem: Option<String>,
    /// The report's folder [default: reports/<name>]
    #[arg(long, value_name = "DIR", value_hint = clap::ValueHint::DirPath)]
    report_out: Option<PathBuf>,
    /// Return when the report is written, and fail if a cell is not done
    #[arg(long)]
    wait: bool,
    /// Print the sbatch commands, and neither submit nor write anything
    #[arg(long)]
    dry_run: bool,
    /// Any other options for sbatch, as in `-- --qos=long`
    #[arg(last = true, value_name = "SBATCH_OPTION")]
    more: Vec<String>,
}

pub fn run(args: Args) -> Result<()> {
    let (study, folder) = args.study.load()?;
    let jobs = Jobs::new(&args, &study, &folder)?;
    if args.dry_run {
        let array = jobs.array(&folder)?;
        if let Some((array, _)) = &array {
            print::result(array.as_shell()?)?;
        }
        return print::result(jobs.report(array.map(|_| "ARRAY_ID"))?.as_shell()?);
    }
    // With the plan in place, `status` works while the tasks wait in the queue.
    drop(Workspace::join(folder.clone(), &study, false, &announce)?);
    fs::create_dir_all(&jobs.logs).map_err(|why| Error::unwritable(&jobs.logs, why))?;
    let array_id = match jobs.array(&folder)? {
        Some((array, what)) => {
            let id = array.submit()?;
            print::result(format_args!("Submitted job {id}: {what}."))?;
            Some(id)
        }
        None => print::result("Every cell is done already.").map(|()| None)?,
    };
    let report = jobs.report(array_id.as_deref())?;
    if args.wait {
        return wait_for(&report, &jobs, &folder);
    }
    let (id, logs) = (report.submit()?, jobs.logs.display());
    print::result(format_args!(
        "Submitted job {id}: the report. Logs go to {logs}"
    ))
}

fn wait_for(report: &Batch, jobs: &Jobs, folder: &Folder) -> Result<()> {
    print::note("waiting for Slurm; Ctrl-C leaves the jobs running");
    let (id, reported) = report.submit_and_wait()?;
    let cause = match status::show(folder)? {
        0 if reported => {
            return print::result(format_args!("The report is in {}", jobs.report.display()));
        }
        0 => format!("the report, job {id}, failed"),
        missing => format!("the tasks ended with {} missing", count(missing, "cell")),
    };
    let logs = jobs.logs.display();
    Err(Error::failed(
        cause,
        format!("read the logs in {logs}, then submit again"),
    ))
}

/// Makes the two batch jobs. Every path is absolute, since `--chdir` may be passed to sbatch.
struct Jobs<'a> {
    args: &'a Args,
    study: &'a Study,
    program: String,
    results: String,
    /// `buslane run` with all but the shard and the threads.
    run: Vec<String>,
    report: PathBuf,
    logs: PathBuf,
}

fn absolute(path: &Path) -> Result<PathBuf> {
    std::path::absolute(path).map_err(|why| Error::unreadable(path, why))
}

impl<'a> Jobs<'a> {
    fn new(args: &'a Args, study: &'a Study, folder: &Folder) -> Result<Self> {
        let program = std::env::current_exe();
        let program = quote(program.map_err(|why| Error::unreadable(Path::new("buslane"), why))?)?;
        let root = absolute(folder.root())?;
        let (manifest, results) = (
            quote(absolute(&args.study.source.manifest)?)?,
            quote(&root)?,
        );
        let mut run = vec![format!("{program} run {manifest} --out {results}")];
        for set in &args.study.source.sets {
            run.push(quote(format!("--set={set}"))?);
        }
        run.push(format!("--expect-plan {}", study.id));
        let report = match &args.report_out {
            Some(folder) => folder.clone(),
            None => {
                Path::new("reports").join(store::folder_name(&study.name).map_err(|error| {
                    Error::input(error.cause, "choose the report's folder with --report-out")
                })?)
            }
        };
        let jobs = Self {
            args,
            study,
            program,
            results,
            run,
            report: absolute(&report)?,
            logs: root.join("logs"),
        };
        // Whatever cannot go into a job is refused here, before anything is written or submitted.
        jobs.report(None)?.as_shell().map(|_| jobs)
    }

    /// Our defaults, then the user's options, which win over them.
    fn options(&self, job: &str, log: &str) -> Result<Vec<String>> {
        let args = self.args;
        let mut options = vec![
            format!("--job-name={job}"),
            slurm::output_option(&self.logs, log)?,
            "--open-mode=append".to_owned(),
        ];
        let named = [
            ("partition", &args.partition),
            ("time", &args.time),
            ("account", &args.account),
            ("mem", &args.mem),
        ];
        for (name, value) in named {
            options.extend(value.iter().map(|value| format!("--{name}={value}")));
        }
        if args
            .more
            .first()
            .is_some_and(|first| !first.starts_with('-'))
        {
            let cause = format!("`{}` is not an option of sbatch", args.more[0]);
            return Err(Error::input(cause, "write options as in `-- --qos=long`"));
        }
        options.extend(args.more.iter().cloned());
        Ok(options)
    }

    fn shards(&self) -> Result<usize> {
        let cells = &self.study.cells;
        let divisible = cells.iter().any(|cell| cell.method.enumerates.is_some());
        let useful = if divisible { usize::MAX } else { cells.len() };
        let wanted = useful.min(self.args.tasks.map_or(USUAL_TASKS, |tasks| tasks as usize));
        match slurm::array_limit() {
            Some(0) => Err(Error::failed(
                "this cluster allows no job arrays",
                "submit `buslane run --shard I/N` as separate jobs",
            )),
            Some(limit) if limit < wanted => {
                print::note(format_args!(
                    "this cluster allows {} in an array",
                    count(limit, "task")
                ));
                Ok(limit)
            }
            _ => Ok(wanted),
        }
    }

    /// A task for each shard that has work left, and what that is in words.
    fn array(&self, folder: &Folder) -> Result<Option<(Batch, String)>> {
        let (left, finished) = experiment::survey(self.study, folder, Shard::WHOLE, &announce)?;
        if left.is_empty() {
            return Ok(None);
        }
        let shards = self.shards()?;
        let indices = Shard::holding(&left, shards);
        let (tasks, cells) = (indices.len(), self.study.cells.len() - finished);
        let mut options = self.options("buslane", "%A_%a.log")?;
        options.extend(
            self.args
                .cpus_per_task
                .map(|cpus| format!("--cpus-per-task={cpus}")),
        );
        let throttle = self.args.max_running.map(|most| format!("%{most}"));
        options.push(format!(
            "--array={}{}",
            slurm::array_spec(&indices),
            throttle.unwrap_or_default()
        ));
        let mut command = self.run.clone();
        command.push(format!("--shard \"$SLURM_ARRAY_TASK_ID/{shards}\""));
        command.push("--jobs \"${SLURM_CPUS_ON_NODE:-1}\"".to_owned());
        let what = format!("{} for {}", count(tasks, "task"), count(cells, "cell"));
        Ok(Some((Batch::new(options, &command), what)))
    }

    /// It follows the array however that ends, since a report on an unfinished study says so.
    fn report(&self, after: Option<&str>) -> Result<Batch> {
        let mut options = self.options("buslane-report", "report_%j.log")?;
        options.extend(after.map(|id| format!("--dependency=afterany:{id}")));
        let (program, results, report) = (&self.program, &self.results, quote(&self.report)?);
        let command = format!("{program} report {results} --out {report}");
        Ok(Batch::new(options, &[command]))
    }
}
