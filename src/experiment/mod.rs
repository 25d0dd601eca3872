//! Manifest, matrix, and the driver that owns budget, cache, logging and resume.

mod align;
pub(crate) mod appraisal;
mod cache;
pub(crate) mod calibrate;
mod cases;
mod cell;
mod details;
mod draw;
pub(crate) mod dwell;
mod estimate;
mod evaluator;
mod event;
mod flows;
mod identity;
mod inputs;
mod journal;
pub(crate) mod lines;
pub(crate) mod manifest;
mod matrix;
pub(crate) mod proposal;
mod recall;
mod record;
mod robust;
mod run;
mod scenario;
mod search_loop;
mod shard;
mod simulator;
pub(crate) mod slurm;
mod status;
mod study;
#[cfg(test)]
mod tests;
mod workspace;

pub(crate) use align::Takeover;
pub(crate) use estimate::{Estimate, estimate};
pub(crate) use evaluator::{all_cores, thread_pool};
pub(crate) use event::{Event, Message, Tally};
pub(crate) use run::{Options, Summary, run};
pub(crate) use scenario::Scenario;
pub(crate) use shard::Shard;
pub(crate) use simulator::LineFile;
pub use simulator::{Ending, Evaluation, Simulator};
pub(crate) use status::{State, check_shared_tables, states};
pub(crate) use study::Cell;
pub use study::Study;
pub(crate) use workspace::Workspace;

use std::sync::{Mutex, MutexGuard, PoisonError};

/// A panic fails its own cell. No lock here guards a value that it could leave half changed.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
