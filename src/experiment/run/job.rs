//! The pieces of work in a study, and how they are shared between processes.

use std::collections::BTreeSet;
use std::fmt;
use std::sync::Arc;

use crate::error::Result;
use crate::evaluation::Models;
use crate::experiment::shard::Shard;
use crate::store::{Folder, ResultTable, Standing};
use crate::study::Scenario;
use crate::study::{Cell, Study};

/// A cell, or with no cell a scenario's baselines.
pub(crate) struct Job<'a> {
    pub scenario: &'a Scenario,
    pub cell: Option<&'a Cell>,
    /// Decides its shard. It depends on the manifest alone, not on what is finished.
    position: usize,
    /// Shared by a scenario's jobs, so that its models are freed after the last of them.
    pub models: Arc<Models>,
}

impl<'a> Job<'a> {
    /// Each scenario's baselines, then its cells.
    pub(crate) fn all(study: &'a Study) -> Vec<Self> {
        let mut jobs = Vec::new();
        let mut first = 0;
        for cells in study
            .cells
            .chunk_by(|a, b| Arc::ptr_eq(&a.scenario, &b.scenario))
        {
            let models = Arc::new(Models::new(&cells[0].scenario));
            let job = |position, cell| Self {
                scenario: &cells[0].scenario,
                cell,
                position,
                models: Arc::clone(&models),
            };
            jobs.push(job(first, None));
            jobs.extend(
                (first..)
                    .zip(cells)
                    .map(|(position, cell)| job(position, Some(cell))),
            );
            first += cells.len();
        }
        jobs
    }

    /// The indices, out of `count`, of the shards that have one of these jobs.
    pub(crate) fn shards_holding(jobs: &[Self], count: usize) -> Vec<usize> {
        if jobs.iter().any(Self::is_divisible) {
            return (0..count).collect();
        }
        let indices: BTreeSet<_> = jobs.iter().map(|job| job.position % count).collect();
        indices.into_iter().collect()
    }

    pub(crate) fn id(&self) -> &'a str {
        self.cell.map_or(&self.scenario.id, Cell::id)
    }

    pub(crate) fn tables(&self) -> &'static [ResultTable] {
        match self.cell {
            Some(_) => &ResultTable::PER_CELL,
            None => &[ResultTable::Baselines],
        }
    }

    /// Every shard takes a part of an exhaustive search.
    pub(crate) fn is_divisible(&self) -> bool {
        self.cell
            .is_some_and(|cell| cell.method.enumerates.is_some())
    }

    pub(crate) fn belongs_to(&self, shard: Shard) -> bool {
        self.is_divisible() || shard.holds(self.position)
    }

    pub(crate) fn standing(&self, folder: &Folder) -> Result<Standing> {
        folder.standing_in(self.tables(), self.id())
    }
}

impl fmt::Display for Job<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.cell {
            Some(cell) => cell.keys.fmt(f),
            None => write!(f, "the baselines of {}", self.scenario),
        }
    }
}
