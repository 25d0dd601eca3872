//! Finds where dedicated bus lanes should go.
//!
//! The product's interface is the `buslane` command, its manifests and its Parquet tables.
//! The library exposes only that command's entry point, [`main`].

mod cli;
mod error;
mod experiment;
mod export;
#[cfg(any(test, fuzzing))]
pub mod fuzzing;
mod import;
mod output;
mod random;
mod range;
#[cfg(feature = "report")]
mod report;
mod scenario;
mod scenario_folder;
mod search;
mod sim;
mod store;
mod text;

pub use cli::main;
