//! `buslane import`

mod sources;

use std::ffi::OsString;
use std::path::PathBuf;

use sources::SourceArgs;

use super::parsers::within;
use super::print;
use crate::error::Result;
use crate::import::{self, Outcome, Request, StudyOptions};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The scenario folder to write
    #[arg(long, value_name = "DIR", value_hint = clap::ValueHint::DirPath)]
    out: PathBuf,
    /// Replace an earlier import in that folder, keeping edited files aside
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    sources: SourceArgs,
    /// Person trips an hour in all [default: the matrix's, or a busy level that does not gridlock]
    #[arg(long, value_name = "N", value_parser = within(1.0, 1e8), help_heading = "Demand")]
    trips_per_hour: Option<f64>,
    /// How fast the gravity model's trips fall off with distance
    #[arg(long, value_name = "RATE", default_value_t = 0.2, value_parser = within(0.0, 10.0), help_heading = "Demand")]
    decay_per_km: f64,
    /// The share of trips by bus today, to fit the mode choice to [default: 0.3, or less if the buses could not serve or carry that]
    #[arg(long, value_name = "SHARE", value_parser = within(0.001, 0.999), help_heading = "Study")]
    bus_share: Option<f64>,
    /// The most new bus lane to build [default: a fifth of the candidates' length]
    #[arg(long, value_name = "KM", value_parser = within(0.001, 1e5), help_heading = "Study")]
    budget_lane_km: Option<f64>,
}

/// `words` are the arguments as they were given, for the summary to repeat.
pub(crate) fn run(args: Args, words: &[OsString]) -> Result<()> {
    let request = Request {
        out: args.out,
        force: args.force,
        sources: args.sources.into(),
        study: StudyOptions {
            trips_per_hour: args.trips_per_hour,
            decay_per_km: args.decay_per_km,
            bus_share: args.bus_share,
            budget_lane_km: args.budget_lane_km,
        },
        command: command_line(words),
    };
    let Outcome {
        network,
        summary,
        manifest,
        verdict,
    } = import::run(&request, |network| {
        print::note(format_args!(
            "Simulating {} links and {} zones without new lanes",
            network.links.len(),
            network.zones.len()
        ));
    })?;
    print::result(summary.to_string().trim_end())?;
    summary.warnings().for_each(print::warning);
    print::result(format_args!("\n{verdict}"))?;
    let quoted = shlex::try_quote(&manifest.to_string_lossy())
        .unwrap_or_default()
        .into_owned();
    let next = if network.candidates.is_empty() {
        format!("evaluate {quoted} --layout none")
    } else {
        format!("run {quoted}")
    };
    print::result(format_args!(
        "Wrote {}. Next: buslane {next}",
        request.out.display()
    ))
}

/// Quoted for a shell.
fn command_line(words: &[OsString]) -> String {
    let words: Vec<_> = words.iter().map(|word| word.to_string_lossy()).collect();
    shlex::try_join(words.iter().map(|word| &**word)).unwrap_or_default()
}
