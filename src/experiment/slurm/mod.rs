//! A study as batch jobs for Slurm. Scheduling, retries and limits are Slurm's business.

mod batch;
mod jobs;
mod queue;

pub use batch::{Answer, Batch, JobId};
pub use jobs::{Array, Jobs, Request};
pub use queue::Queue;
