//! `buslane submit`

use std::ffi::OsString;
use std::fs;
use std::path::PathBuf;

use super::arguments::StudyArgs;
use super::print::{self, count};
use super::progress::announce;
use super::status;
use crate::appraisal;
use crate::error::{Error, Result};
use crate::experiment::Workspace;
use crate::experiment::slurm::{Answer, Array, Batch, JobId, Jobs, Queue, Request};
use crate::store::Folder;
use crate::study::Study;

#[derive(clap::Args)]
pub(crate) struct Args {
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

pub(crate) fn run(args: Args, program: &[OsString]) -> Result<()> {
    let (study, folder) = args.study.load()?;
    let request = Request {
        program: program.to_vec(),
        manifest: args.study.source.manifest,
        sets: args.study.source.sets,
        tasks: args.tasks,
        max_running: args.max_running,
        cpus_per_task: args.cpus_per_task,
        partition: args.partition,
        time: args.time,
        account: args.account,
        mem: args.mem,
        report_out: args.report_out,
        more: args.more,
    };
    let jobs = Jobs::new(&request, &study, &folder)?;
    if args.dry_run {
        let queue = ask_queue(&folder, &study);
        let array = plan_array(&jobs, &folder, &queue)?;
        if let Some(array) = &array {
            print::result(array.batch.as_shell()?)?;
        }
        return print::result(
            jobs.report(&queue.arrays(), array.map(|_| "ARRAY_ID"))?
                .as_shell()?,
        );
    }
    // With the plan in place, `status` works while the tasks wait in the queue.
    let workspace = Workspace::join(folder.clone(), &study, &announce)?;
    let turn = workspace.claim("submit")?.ok_or_else(|| {
        Error::failed(
            "another `submit` is at work on this folder",
            "let it end first",
        )
        .at(folder.root().display())
    })?;
    drop(workspace);
    fs::create_dir_all(&jobs.logs).map_err(|why| Error::unwritable(&jobs.logs, why))?;
    let mut queue = ask_queue(&folder, &study);
    match plan_array(&jobs, &folder, &queue)? {
        Some(array) => {
            let job = send(&array.batch, "the job array", false)?.job;
            let tasks = count(array.tasks, "task");
            let cells = count(array.cells, "cell");
            print::result(format_args!("Submitted job {job}: {tasks} for {cells}."))?;
            queue.add(job, Some(array.shards))?;
        }
        None if queue.shards().is_some() => {}
        None => {
            print::result("Every cell is done already.")?;
            if appraisal::any_is_due(&study, &folder)? {
                print::warning(
                    "the best layout has not been appraised, so the report will lack that part; \
                     `buslane run` with the same manifest adds it",
                );
            }
        }
    }
    let report = jobs.report(&queue.arrays(), None)?;
    let what = match queue.shards() {
        Some(_) => "the report's job, though the tasks are queued",
        None => "the report's job",
    };
    if args.wait {
        drop(turn);
        print::note("waiting for Slurm; Ctrl-C leaves the jobs running");
        return conclude(send(&report, what, true)?, &jobs, &folder);
    }
    if let Some(job) = queue.report() {
        return print::result(format_args!(
            "The report is queued already, as job {job}. Nothing was submitted."
        ));
    }
    let job = send(&report, what, false)?.job;
    let logs = jobs.logs.display();
    print::result(format_args!(
        "Submitted job {job}: the report. Logs go to {logs}"
    ))?;
    queue.add(job, None)
}

fn ask_queue(folder: &Folder, study: &Study) -> Queue {
    let queue = Queue::ask(folder, &study.id);
    queue.warnings.iter().for_each(print::warning);
    if let Some(shards) = queue.shards() {
        let jobs: Vec<String> = queue.arrays().iter().map(JobId::to_string).collect();
        print::note(format_args!(
            "{} of the {shards} shards are queued or running already, in job {}, and are not sent again",
            queue.tasks.len(),
            jobs.join(" and ")
        ));
    }
    queue
}

fn send(batch: &Batch, what: &str, wait: bool) -> Result<Answer> {
    let answer = batch.submit(what, wait)?;
    answer.remarks.iter().for_each(print::note);
    Ok(answer)
}

fn plan_array(jobs: &Jobs, folder: &Folder, queue: &Queue) -> Result<Option<Array>> {
    let array = jobs.array(folder, queue, &announce)?;
    if let Some(limit) = array.as_ref().and_then(|array| array.limited_to) {
        let tasks = count(limit, "task");
        print::note(format_args!("this cluster allows {tasks} in an array"));
    }
    Ok(array)
}

fn conclude(report: Answer, jobs: &Jobs, folder: &Folder) -> Result<()> {
    let cause = match status::show(folder)? {
        0 if report.succeeded => {
            return print::result(format_args!("The report is in {}", jobs.report.display()));
        }
        0 => format!("the report, job {}, failed", report.job),
        missing => format!("the tasks ended with {} missing", count(missing, "cell")),
    };
    let logs = jobs.logs.display();
    Err(Error::failed(
        cause,
        format!("read the logs in {logs}, then submit again"),
    ))
}
