//! The `buslane` command as users run it. One binary, since each takes long to link.

mod appraisal;
#[cfg(feature = "report")]
mod check;
mod edits;
mod evaluate;
mod import;
#[cfg(feature = "report")]
mod linkage;
#[cfg(feature = "report")]
mod plan_report;
#[cfg(feature = "report")]
mod report;
#[cfg(not(feature = "report"))]
mod report_absent;
mod results;
mod resume;
mod run;
mod setup;
mod submit;
mod support;
