//! Manifest, matrix, and the driver that owns budget, cache, logging and resume.

mod align;
pub mod appraisal;
mod cache;
pub mod calibrate;
mod cases;
mod cell;
mod details;
mod draw;
pub mod dwell;
mod estimate;
mod evaluator;
mod event;
mod flows;
mod identity;
mod inputs;
mod journal;
pub mod lines;
pub mod manifest;
mod matrix;
pub mod proposal;
mod recall;
mod record;
mod robust;
mod run;
mod scenario;
mod search_loop;
mod shard;
mod simulator;
pub mod slurm;
mod status;
mod study;
#[cfg(test)]
mod tests;
mod workspace;

pub use align::Takeover;
pub use estimate::{Estimate, estimate};
pub use evaluator::{all_cores, thread_pool};
pub use event::{Event, Message, Tally};
pub use run::{Options, Summary, run};
pub use scenario::Scenario;
pub use shard::Shard;
pub use simulator::{Ending, Evaluation, LineFile, Simulator};
pub use status::{State, check_shared_tables, states};
pub use study::{Cell, Study};
pub use workspace::Workspace;

use std::sync::{Mutex, MutexGuard, PoisonError};

/// A panic fails its own cell. No lock here guards a value that it could leave half changed.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
