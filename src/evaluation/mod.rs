//! Scores layouts on a scenario.
//!
//! A [`Simulator`] scores single layouts for the commands and the library. An [`Evaluator`] scores
//! them for a study. It simulates no layout twice, and it logs each result, so that a run can resume.

mod cache;
mod clues;
mod details;
mod evaluator;
mod flows;
mod journal;
pub(crate) mod lines;
mod models;
pub(crate) mod observations;
mod recall;
mod record;
mod robust;
mod simulator;

pub(crate) use clues::clues;
pub(crate) use evaluator::{Evaluator, Halt, Machine, all_cores, thread_pool};
pub(crate) use models::Models;
pub(crate) use record::CacheKey;
pub(crate) use robust::aggregate;
pub(crate) use simulator::LineFile;
pub use simulator::{Ending, Evaluation, Simulator};

use std::sync::{Mutex, MutexGuard, PoisonError};

/// A panic fails its own cell. No lock here guards a value that it could leave half changed.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
