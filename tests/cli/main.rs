//! The `buslane` command as users run it. One binary, since each takes long to link.
#![cfg(feature = "cli")]

mod appraisal;
#[cfg(feature = "report")]
mod benchmark;
#[cfg(feature = "report")]
mod check;
mod damage;
mod edits;
mod evaluate;
mod export;
mod import;
#[cfg(feature = "report")]
mod interface;
#[cfg(feature = "report")]
mod linkage;
mod overwriting;
#[cfg(feature = "report")]
mod plan_report;
#[cfg(feature = "report")]
mod plans;
mod released;
#[cfg(feature = "report")]
mod report;
#[cfg(not(feature = "report"))]
mod report_absent;
mod results;
mod resume;
mod reuse;
mod run;
mod setup;
#[cfg(feature = "report")]
mod snapshots;
mod submit;
mod support;
