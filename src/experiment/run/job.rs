//! The pieces of work in a study, and how they are shared between processes.

use std::collections::BTreeSet;
use std::fmt;
use std::str::FromStr;
use std::sync::{Arc, OnceLock};

use crate::error::Result;
use crate::experiment::evaluator::Simulator;
use crate::experiment::scenario::Scenario;
use crate::experiment::study::{Cell, Study};
use crate::store::{Folder, Standing, Table};

/// One of `count` equal parts of a study.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Shard {
    pub index: usize,
    pub count: usize,
}

impl Shard {
    pub const WHOLE: Self = Self { index: 0, count: 1 };

    /// Positions are dealt round like cards, so every shard gets the same mix of work.
    pub fn holds(self, position: usize) -> bool {
        position % self.count == self.index
    }

    /// The indices, out of `count`, of the shards that have one of these jobs.
    pub fn holding(jobs: &[Job], count: usize) -> Vec<usize> {
        if jobs.iter().any(Job::is_divisible) {
            return (0..count).collect();
        }
        let indices: BTreeSet<_> = jobs.iter().map(|job| job.position % count).collect();
        indices.into_iter().collect()
    }
}

impl FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let numbers = text.split_once('/');
        match numbers.map(|(index, count)| (index.parse(), count.parse())) {
            Some((Ok(index), Ok(count))) if index < count => Ok(Self { index, count }),
            _ => Err("use I/N with I from 0 to N-1, such as 0/4 for the first of four".to_owned()),
        }
    }
}

/// A cell, or with no cell a scenario's baselines.
pub struct Job<'a> {
    pub scenario: &'a Scenario,
    pub cell: Option<&'a Cell>,
    /// Decides its shard. It depends on the manifest alone, not on what is finished.
    position: usize,
    /// Shared by a scenario's jobs, so that its models are freed after the last of them.
    simulators: Arc<OnceLock<Vec<Simulator>>>,
}

impl<'a> Job<'a> {
    /// Each scenario's baselines, then its cells.
    pub fn all(study: &'a Study) -> Vec<Self> {
        let (mut jobs, mut first) = (Vec::new(), 0);
        for cells in study
            .cells
            .chunk_by(|a, b| Arc::ptr_eq(&a.scenario, &b.scenario))
        {
            let simulators = Arc::default();
            let job = |position, cell| Self {
                scenario: &cells[0].scenario,
                cell,
                position,
                simulators: Arc::clone(&simulators),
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

    pub fn id(&self) -> &'a str {
        self.cell.map_or(&self.scenario.id, Cell::id)
    }

    pub fn tables(&self) -> &'static [Table] {
        match self.cell {
            Some(_) => &Table::PER_CELL,
            None => &[Table::Baselines],
        }
    }

    /// Every shard takes a part of an exhaustive search.
    pub fn is_divisible(&self) -> bool {
        self.cell
            .is_some_and(|cell| cell.method.enumerates.is_some())
    }

    pub fn belongs_to(&self, shard: Shard) -> bool {
        self.is_divisible() || shard.holds(self.position)
    }

    pub fn simulators(&self) -> &[Simulator] {
        let draws = || self.scenario.draws().into_iter();
        (self.simulators).get_or_init(|| draws().map(Simulator::new).collect())
    }

    pub fn standing(&self, folder: &Folder) -> Result<Standing> {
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
