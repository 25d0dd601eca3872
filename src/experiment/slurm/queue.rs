//! The jobs that were submitted for a results folder, and which of them Slurm still has.

use std::collections::BTreeSet;
use std::fs;
use std::path::PathBuf;
use std::process::Command;

use serde::{Deserialize, Serialize};

use super::batch::JobId;
use crate::error::Result;
use crate::output;
use crate::store::Folder;

/// A task in any other state has done all that it will.
const LIVE: [&str; 7] = [
    "PENDING",
    "CONFIGURING",
    "RUNNING",
    "SUSPENDED",
    "REQUEUED",
    "REQUEUE_HOLD",
    "RESIZING",
];

#[derive(Clone, Serialize, Deserialize)]
struct Submitted {
    job: JobId,
    plan: String,
    /// `None` for a report.
    shards: Option<usize>,
}

/// One plan's jobs that are waiting or running. Those of other plans refuse to start.
pub(crate) struct Queue {
    path: PathBuf,
    plan: String,
    live: Vec<Submitted>,
    /// The shards that those arrays still have a task for.
    pub tasks: BTreeSet<usize>,
    pub warnings: Vec<String>,
}

/// The array indices of a job's live tasks, with `None` for a job that is no array.
fn live_tasks(job: &JobId) -> Result<Vec<Option<usize>>, String> {
    let mut command = Command::new("squeue");
    command.args([
        "--noheader",
        "--array",
        "--format=%K %T",
        &format!("--jobs={}", job.number),
    ]);
    command.args(
        job.cluster
            .iter()
            .map(|cluster| format!("--clusters={cluster}")),
    );
    // A user's own filters would hide the job.
    for (name, _) in
        std::env::vars_os().filter(|(name, _)| name.as_encoded_bytes().starts_with(b"SQUEUE_"))
    {
        command.env_remove(name);
    }
    let output = command
        .output()
        .map_err(|why| format!("cannot run squeue: {why}"))?;
    let complaint = String::from_utf8_lossy(&output.stderr);
    if !output.status.success() && !complaint.contains("Invalid job id") {
        return Err(complaint.trim().to_owned());
    }
    let printed = String::from_utf8_lossy(&output.stdout);
    let tasks = printed
        .lines()
        .filter_map(|line| line.trim().split_once(' '));
    Ok(tasks
        .filter(|(_, state)| LIVE.contains(state))
        .map(|(index, _)| index.parse().ok())
        .collect())
}

impl Queue {
    pub(crate) fn ask(folder: &Folder, plan: &str) -> Self {
        let path = folder.work("jobs.json");
        let noted = fs::read(&path)
            .ok()
            .and_then(|text| serde_json::from_slice::<Vec<Submitted>>(&text).ok());
        let mut queue = Self {
            path,
            plan: plan.to_owned(),
            live: Vec::new(),
            tasks: BTreeSet::new(),
            warnings: Vec::new(),
        };
        for submitted in noted
            .into_iter()
            .flatten()
            .filter(|submitted| submitted.plan == plan)
        {
            match live_tasks(&submitted.job) {
                Ok(tasks) if tasks.is_empty() => {}
                Ok(tasks) => {
                    queue.tasks.extend(tasks.into_iter().flatten());
                    queue.live.push(submitted);
                }
                Err(why) => queue.warnings.push(format!(
                    "job {} was submitted for this study, and may still be queued: {why}",
                    submitted.job
                )),
            }
        }
        queue
    }

    /// How many shards the live arrays split the study into.
    pub(crate) fn shards(&self) -> Option<usize> {
        self.live.iter().find_map(|submitted| submitted.shards)
    }

    pub(crate) fn arrays(&self) -> Vec<JobId> {
        let arrays = self
            .live
            .iter()
            .filter(|submitted| submitted.shards.is_some());
        arrays.map(|submitted| submitted.job.clone()).collect()
    }

    /// A report that follows every live array.
    pub(crate) fn report(&self) -> Option<&JobId> {
        self.live
            .last()
            .filter(|last| last.shards.is_none())
            .map(|last| &last.job)
    }

    /// Notes a job that has just been submitted: an array for so many shards, or a report.
    pub(crate) fn add(&mut self, job: JobId, shards: Option<usize>) -> Result<()> {
        self.live.push(Submitted {
            job,
            plan: self.plan.clone(),
            shards,
        });
        output::write(&self.path, &serde_json::json!(self.live).to_string())
    }
}
