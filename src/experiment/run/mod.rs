//! Runs a study's missing cells.
//!
//! A few driver threads each take one job at a time and hand all of its work to one pool of
//! `threads` workers. So one cell fills every core, and so do many.

mod estimate;
mod job;

use std::collections::HashSet;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

pub(crate) use estimate::{Estimate, estimate};
pub(crate) use job::Job;

use super::cell;
use super::cell::enumerate_part;
use super::event::Event;
use super::folder::Workspace;
use super::shard::Shard;
use crate::appraisal;
use crate::error::{Error, Result, without_crashing};
use crate::evaluation::lock;
use crate::evaluation::{Evaluator, Halt, Machine, Models};
use crate::store::{Folder, ResultTable, Standing};
use crate::study::Scenario;
use crate::study::{AppraisalJob, Study};

/// How often to look whether another process has finished a job.
const POLL: Duration = Duration::from_millis(100);

pub(crate) struct Options<'a> {
    pub threads: usize,
    pub shard: Shard,
    /// Set it to make the run stop after the simulations under way.
    pub interrupted: &'a AtomicBool,
}

/// Counts of this shard's cells.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Summary {
    pub done_before: usize,
    pub finished: usize,
    /// Exhaustive cells of which our part is logged, and other shards' parts are not yet.
    pub left_to_others: usize,
    /// Baselines and appraisals that failed count too.
    pub failed: usize,
    pub simulations: u64,
    pub interrupted: bool,
}

enum Outcome {
    Finished,
    LeftToOthers,
    /// Another process has it for now.
    Taken,
}

pub(crate) fn run(
    study: &Study,
    folder: Folder,
    options: &Options,
    tell: &(dyn Fn(Event) + Sync),
) -> Result<Summary> {
    let workspace = Workspace::join(folder, study, tell)?;
    let (mut jobs, done_before) = survey(study, &workspace.folder, options.shard, tell)?;
    let to_do = jobs.iter().filter(|job| job.cell.is_some()).count();
    tell(Event::Started { to_do, done_before });
    let runner = Runner {
        machine: Machine::new(options.threads, &workspace.folder, options.interrupted)?,
        workspace,
        shard: options.shard,
        tell,
        summary: Mutex::default(),
    };
    runner
        .machine
        .recall(&with_work_left(study, &jobs, &runner.workspace.folder)?)?;
    // A lone scenario keeps its models for its appraisal. Of several, that would take too much memory.
    let kept = jobs.first().filter(|_| study.scenarios.len() == 1);
    let kept = kept.map(|job| job.models.clone());
    // One driver more than workers covers the moments in which a driver has no work out.
    let drivers = options.threads + usize::from(options.threads > 1);
    jobs = runner.drive(jobs, drivers);
    if !jobs.is_empty() {
        tell(Event::Waiting);
    }
    while !jobs.is_empty() {
        std::thread::sleep(POLL);
        jobs = runner.drive(jobs, drivers);
    }
    for job in &study.appraisals {
        let new = || Models::new(&study.cells[job.cells.start].scenario).into();
        runner.appraise(study, job, &kept.clone().unwrap_or_else(new));
    }
    let summary = *lock(&runner.summary);
    Ok(Summary {
        done_before,
        simulations: runner.machine.simulations.load(Relaxed),
        ..summary
    })
}

/// The shard's unfinished jobs, and the number of its finished cells.
pub(crate) fn survey<'a>(
    study: &'a Study,
    folder: &Folder,
    shard: Shard,
    tell: &dyn Fn(Event),
) -> Result<(Vec<Job<'a>>, usize)> {
    let mut unfinished = Vec::new();
    let mut finished = 0;
    for job in Job::all(study)
        .into_iter()
        .filter(|job| job.belongs_to(shard))
    {
        match job.standing(folder)? {
            Standing::Finished => finished += usize::from(job.cell.is_some()),
            Standing::Missing => unfinished.push(job),
            Standing::Damaged(damage) => {
                tell(Event::Damaged(&damage));
                unfinished.push(job);
            }
        }
    }
    Ok((unfinished, finished))
}

/// The scenarios of these jobs, and those whose appraisal is due.
fn with_work_left<'a>(
    study: &'a Study,
    jobs: &[Job],
    folder: &Folder,
) -> Result<Vec<&'a Scenario>> {
    let busy: HashSet<&String> = jobs.iter().map(|job| &job.scenario.id).collect();
    let mut scenarios = Vec::new();
    for (scenario, job) in study.scenarios.iter().zip(&study.appraisals) {
        if busy.contains(&scenario.id) || appraisal::is_due(study, job, folder)? {
            scenarios.push(scenario.as_ref());
        }
    }
    Ok(scenarios)
}

struct Runner<'a> {
    machine: Machine<'a>,
    workspace: Workspace,
    shard: Shard,
    tell: &'a (dyn Fn(Event) + Sync),
    summary: Mutex<Summary>,
}

impl Runner<'_> {
    /// Tries each job once, and gives back those that another process has.
    fn drive<'a>(&self, jobs: Vec<Job<'a>>, drivers: usize) -> Vec<Job<'a>> {
        let drivers = drivers.min(jobs.len());
        let queue = Mutex::new(jobs.into_iter());
        let taken = Mutex::new(Vec::new());
        let next = || lock(&queue).next();
        std::thread::scope(|scope| {
            for _ in 0..drivers {
                scope.spawn(|| {
                    while let Some(job) = next() {
                        if !self.settle(&job) {
                            lock(&taken).push(job);
                        }
                    }
                });
            }
        });
        std::mem::take(&mut lock(&taken))
    }

    /// Accounts for however the job ends. False if it has to be tried again.
    fn settle(&self, job: &Job) -> bool {
        let mut reached = 0.0;
        let mut progress = |share: f64| {
            if share > reached {
                (self.tell)(Event::Advanced(share - reached));
                reached = share;
            }
        };
        let blame = |cause| match job.cell {
            Some(cell) => cell.method.algorithm.bug(cause),
            None => Error::bug(cause),
        };
        let outcome = without_crashing(blame, || self.attempt(job, &mut progress));
        let cells = usize::from(job.cell.is_some());
        match outcome {
            Ok(Outcome::Taken) => return false,
            Ok(Outcome::Finished) => lock(&self.summary).finished += cells,
            Ok(Outcome::LeftToOthers) => lock(&self.summary).left_to_others += cells,
            Err(Halt::Interrupted) => {
                lock(&self.summary).interrupted = true;
                return true;
            }
            Err(Halt::Failed(error)) => {
                self.workspace.record_failure(job.id(), &error);
                (self.tell)(Event::Failed(job, &error));
                lock(&self.summary).failed += 1;
            }
        }
        if job.cell.is_some() {
            progress(1.0);
            (self.tell)(Event::CellEnded);
        }
        true
    }

    /// Whichever process first finds all of a scenario's cells finished does this.
    fn appraise(&self, study: &Study, job: &AppraisalJob, models: &Models) {
        match without_crashing(Error::bug, || self.attempt_appraisal(study, job, models)) {
            Ok(()) => {}
            Err(Halt::Interrupted) => lock(&self.summary).interrupted = true,
            Err(Halt::Failed(error)) => {
                let scenario = &study.cells[job.cells.start].scenario;
                let job = format!("the appraisal of {scenario}");
                (self.tell)(Event::Failed(&job, &error));
                lock(&self.summary).failed += 1;
            }
        }
    }

    fn attempt_appraisal(
        &self,
        study: &Study,
        job: &AppraisalJob,
        models: &Models,
    ) -> Result<(), Halt> {
        let workspace = &self.workspace;
        let folder = &workspace.folder;
        let _claim = loop {
            if !appraisal::is_due(study, job, folder)? {
                return Ok(());
            }
            self.machine.go_on()?;
            match workspace.claim(&job.id)? {
                Some(claim) => break claim,
                None => std::thread::sleep(POLL),
            }
        };
        let standing = folder.standing_in(&ResultTable::APPRAISAL, &job.id)?;
        if let Standing::Damaged(damage) = &standing {
            (self.tell)(Event::Damaged(damage));
            workspace.set_aside_damaged(&ResultTable::APPRAISAL, &job.id)?;
        }
        if !matches!(standing, Standing::Finished) {
            let cells = &study.cells[job.cells.clone()];
            let scenario = &cells[0].scenario;
            if !scenario.cases.is_empty() {
                (self.tell)(Event::Appraising(scenario));
            }
            let journal = workspace.journal(&job.id);
            let mut evaluator = Evaluator::new(&self.machine, scenario, models, journal)?;
            appraisal::complete(&job.id, cells, &mut evaluator, folder)?;
        }
        workspace.clear_up_after(&job.id);
        Ok(())
    }

    fn attempt(&self, job: &Job, progress: &mut dyn FnMut(f64)) -> Result<Outcome, Halt> {
        self.machine.go_on()?;
        let workspace = &self.workspace;
        let id = job.id();
        let folder = &workspace.folder;
        let resume = || {
            let journal = workspace.journal(id);
            Evaluator::new(&self.machine, job.scenario, &job.models, journal)
        };
        let mut evaluator = None;
        if let Some(cell) = job
            .cell
            .filter(|_| job.is_divisible() && self.shard.count > 1)
            && !matches!(job.standing(folder)?, Standing::Finished)
            && !enumerate_part(
                cell,
                self.shard,
                evaluator.insert(resume()?),
                &mut *progress,
            )?
        {
            return Ok(Outcome::LeftToOthers);
        }
        let Some(_claim) = workspace.claim(id)? else {
            // With every part logged, whoever has the cell needs nothing more from this shard.
            return Ok(evaluator.map_or(Outcome::Taken, |_| Outcome::LeftToOthers));
        };
        workspace.forget_failure(id);
        let standing = job.standing(folder)?;
        if let Standing::Damaged(_) = standing {
            workspace.set_aside_damaged(job.tables(), id)?;
        }
        if !matches!(standing, Standing::Finished) {
            let mut evaluator = evaluator.map_or_else(resume, Ok)?;
            match job.cell {
                Some(cell) => cell::complete(cell, &mut evaluator, folder, progress)?,
                None => cell::write_baselines(job.scenario, &mut evaluator, folder)?,
            }
        }
        workspace.clear_up_after(id);
        Ok(Outcome::Finished)
    }
}
