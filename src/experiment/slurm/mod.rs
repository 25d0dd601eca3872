//! A study as batch jobs for Slurm. Scheduling, retries and limits are Slurm's business.

mod batch;
mod jobs;
mod queue;

pub(crate) use batch::{Answer, Batch, JobId};
pub(crate) use jobs::{Array, Jobs, Request};
pub(crate) use queue::Queue;
