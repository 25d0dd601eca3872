//! The cars on each link, first in first out, as cohorts that entered together.
//!
//! A cohort is a row of cars by destination. It is written once: leaving only moves the link's
//! count past it. Rows come from one pool, the last freed first, which keeps them in cache.

mod pool;
mod sent;

pub(crate) use pool::{Cohorts, Outflow};
pub(crate) use sent::{Inflow, Rows};
