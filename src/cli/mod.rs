//! The command line: one file a command, and all printing.

mod completions;
mod print;

use std::process::ExitCode;

use clap::Parser;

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
    /// Print a completion script for a shell
    Completions(completions::Args),
}

impl Command {
    fn run(self) -> Result<()> {
        match self {
            Self::Completions(args) => completions::run(args),
        }
    }
}

/// Runs the command named by the process's arguments.
pub fn main() -> ExitCode {
    let Err(error) = Cli::parse().command.run() else {
        return ExitCode::SUCCESS;
    };
    print::note(format_args!("error: {error}"));
    ExitCode::from(match error.fault {
        Fault::Failed => 1,
        Fault::BadInput => 2,
    })
}
