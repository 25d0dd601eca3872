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
mod observed;
mod parsers;
mod plan;
mod print;
mod progress;
mod refit;
mod report;
mod run;
mod sample;
mod schema;
mod status;
mod submit;

use std::ffi::OsString;

use clap::{CommandFactory, Parser};

use crate::error::{ErrorKind, Result, panic_is_handled};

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
    /// Write the map, bus feed and observations of an invented town, to try `import` on
    Sample(sample::Args),
    /// Make a scenario folder and its manifest from OpenStreetMap, GMNS or TNTP with GTFS, or from SUMO
    Import(Box<import::Args>),
    /// Check a manifest, list its cells (one search each), and estimate the time
    Plan(plan::Args),
    /// Run a study, or the cells of it that are not finished yet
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
    /// Fit a scenario to counts, bus speeds, boardings, a bus share or a timetable
    Calibrate(calibrate::Args),
    /// Print the JSON Schema of manifests, for editors
    Schema,
    /// Print a completion script for a shell
    Completions(completions::Args),
}

impl Command {
    fn run(self, program: &[OsString], words: &[OsString]) -> Result<()> {
        match self {
            Self::Init(args) => init::run(args),
            Self::Sample(args) => sample::run(args),
            Self::Import(args) => import::run(*args, words),
            Self::Plan(args) => plan::run(args),
            Self::Run(args) => run::run(args),
            Self::Submit(args) => submit::run(args, program),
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

/// A decoder's panic at a damaged file becomes an error message, so it is not printed too.
fn hide_handled_panics() {
    let print = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if !panic_is_handled() {
            print(panic);
        }
    }));
}

/// Runs one command, and gives its exit status. `program` holds the words that start buslane in a
/// Slurm job, or none for this executable.
pub fn command(program: &[OsString], arguments: impl IntoIterator<Item = OsString>) -> u8 {
    // Caught, a limit on file size fails the write as a full disk does, and kills nothing.
    #[cfg(unix)]
    let _ = signal_hook::flag::register(signal_hook::consts::SIGXFSZ, std::sync::Arc::default());
    hide_handled_panics();
    let words = Vec::from_iter(std::iter::once("buslane".into()).chain(arguments));
    let Err(error) = Cli::parse_from(&words).command.run(program, &words[1..]) else {
        return 0;
    };
    print::note(format_args!("error: {error}"));
    match error.kind {
        ErrorKind::BadInput => 2,
        ErrorKind::Failed | ErrorKind::Cancelled => 1,
    }
}
