//! The command line: one file a command, and all printing.

mod arguments;
mod calibrate;
mod check;
mod choices;
mod completions;
mod evaluate;
mod export;
mod import;
mod init;
mod plan;
mod print;
mod progress;
mod report;
mod run;
mod schema;
mod status;
mod submit;

use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use crate::error::{Fault, Result};

/// Find where dedicated bus lanes should go
#[derive(Parser)]
#[command(name = "buslane", version, max_term_width = 100)]
#[command(after_help = "Exit status: 0 done; 1 a check or a cell failed; 2 bad input.")]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Write a starter manifest
    Init(init::Args),
    /// Make a scenario folder and its manifest from OpenStreetMap, GMNS or TNTP with GTFS, or from SUMO
    Import(Box<import::Args>),
    /// Check a manifest, list its cells, and estimate the time
    Plan(plan::Args),
    /// Run the cells that are missing
    Run(run::Args),
    /// Run the missing cells as a Slurm job array, then the report
    Submit(submit::Args),
    /// Count the cells done, failed and missing
    Status(status::Args),
    /// Write tables, figures and index.html from results
    Report(report::Args),
    /// Compare results with published or pinned values
    Check(check::Args),
    /// Simulate one layout
    Evaluate(evaluate::Args),
    /// Write one scenario with a layout built, for SUMO to simulate
    Export(export::Args),
    /// Fit the bus constant to an observed bus share or total travel time
    Calibrate(calibrate::Args),
    /// Print the JSON Schema of manifests, for editors
    Schema,
    /// Print a completion script for a shell
    Completions(completions::Args),
}

impl Command {
    fn run(self) -> Result<()> {
        match self {
            Self::Init(args) => init::run(args),
            Self::Import(args) => import::run(*args),
            Self::Plan(args) => plan::run(args),
            Self::Run(args) => run::run(args),
            Self::Submit(args) => submit::run(args),
            Self::Status(args) => status::run(args),
            Self::Report(args) => report::run(args),
            Self::Check(args) => check::run(args),
            Self::Evaluate(args) => evaluate::run(args),
            Self::Export(args) => export::run(args),
            Self::Calibrate(args) => calibrate::run(args),
            Self::Schema => schema::run(),
            Self::Completions(args) => completions::run(args, Cli::command()),
        }
    }
}

/// Runs the command named by the process's arguments.
pub fn main() -> ExitCode {
    // Caught, a limit on file size fails the write as a full disk does, and kills nothing.
    #[cfg(unix)]
    let _ = signal_hook::flag::register(signal_hook::consts::SIGXFSZ, std::sync::Arc::default());
    let Err(error) = Cli::parse().command.run() else {
        return ExitCode::SUCCESS;
    };
    print::note(format_args!("error: {error}"));
    ExitCode::from(match error.fault {
        Fault::Failed => 1,
        Fault::BadInput => 2,
    })
}
