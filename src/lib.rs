//! Finds where dedicated bus lanes should go.
//!
//! A [`Manifest`] describes a study. A [`Simulator`] scores a [`Layout`] of lanes on one of its
//! scenarios. A [`Study`] runs all of its searches into a folder of Parquet tables, which
//! [`Results`] opens. An [`Optimiser`] of your own can run beside the built-in ones.
//!
//! ```
//! use buslane::{Layout, Manifest, Simulator};
//!
//! let simulator = Simulator::new(&Manifest::read("data/town/experiment.yaml")?)?;
//! let bits = simulator.space().bits();
//! let before = simulator.evaluate(&Layout::none(bits))?.measures;
//! let after = simulator.evaluate(&Layout::all(bits))?.measures;
//! assert!(after.bus_share > before.bus_share);
//! # Ok::<(), buslane::Error>(())
//! ```
//!
//! Nothing here prints or catches signals, and bad input gives an [`Error`].
//!
//! # Features
//!
//! Both are on by default, and the library needs neither.
//!
//! - `cli`: the `buslane` command, with the importers and the export to SUMO.
//! - `report`: its `report` and `check`, which use polars.

// Much of the code that the library shares with the command has no other caller.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

mod api;
mod appraisal;
#[cfg(feature = "cli")]
mod cli;
mod error;
mod evaluation;
mod experiment;
#[cfg(feature = "cli")]
mod export;
#[cfg(feature = "cli")]
mod fit;
#[cfg(all(feature = "cli", any(test, fuzzing)))]
#[doc(hidden)]
pub mod fuzzing;
#[cfg(feature = "cli")]
mod import;
mod manifest;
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
mod study;
mod text;

pub use api::{Candidate, Control, Labels, Manifest, Progress, Results, Solution, Summary};
pub use error::{Error, ErrorKind, Result};
pub use evaluation::{Ending, Evaluation, Simulator};
pub use search::{Layout, Optimiser, Space};
pub use sim::Measures;
pub use study::Study;

/// For the Python package's `buslane` command. It is no part of the interface.
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::command;

/// Runs the command named by the process's arguments. It needs the `cli` feature, and otherwise
/// says so.
///
/// ```no_run
/// fn main() -> std::process::ExitCode {
///     buslane::main()
/// }
/// ```
pub fn main() -> std::process::ExitCode {
    #[cfg(feature = "cli")]
    let status = cli::command(&[], std::env::args_os().skip(1));
    #[cfg(not(feature = "cli"))]
    let status = {
        let cause = "this buslane was built without the `cli` feature, which the command needs";
        let error = Error::input(cause, "build it again with `--features cli`");
        eprintln!("error: {error}");
        2
    };
    status.into()
}
