//! Manifest, matrix, and the driver that owns budget, cache, logging and resume.

mod cache;
pub mod calibrate;
mod cell;
mod evaluator;
mod flows;
mod inputs;
mod journal;
pub mod manifest;
mod matrix;
mod record;
mod robust;
mod run;
mod scenario;
mod search_loop;
pub mod slurm;
mod study;
#[cfg(test)]
mod tests;
mod workspace;

pub use flows::FlowLog;
pub use robust::aggregate;
pub use run::{Event, Options, Shard, Summary, run, survey};
pub use scenario::Scenario;
pub use study::{Cell, Study};
pub use workspace::{State, Workspace, state};

use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::error::Error;

fn bug(cause: String) -> Error {
    Error::failed(
        cause,
        "this is a bug in buslane: please report it with the manifest",
    )
}

/// A panic fails its own cell. No lock here guards a value that it could leave half changed.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
