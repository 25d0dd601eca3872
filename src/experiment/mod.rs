//! Runs a study's cells into a results folder.
//!
//! - `cell` does one cell's search, and writes its tables.
//! - `run` finds the cells that are missing, and shares them between threads.
//! - `folder` keeps the results folder true to the study, and tells how far the study has come.
//! - `slurm` submits the same work to a cluster.

mod cell;
mod event;
mod folder;
mod run;
mod shard;
pub(crate) mod slurm;

pub(crate) use event::{Event, Message, Tally};
pub(crate) use folder::{State, Takeover, Workspace, check_shared_tables, states};
pub(crate) use run::{Estimate, Options, Summary, estimate, run};
pub(crate) use shard::Shard;
