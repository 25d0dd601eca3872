//! `buslane sample`: the raw files of an invented town, which the planner's tutorial imports.

use std::collections::BTreeMap;
use std::path::PathBuf;

use super::print;
use crate::error::Result;
use crate::output::Ledger;

macro_rules! embedded {
    ($($name:literal),* $(,)?) => {
        [$(($name, include_str!(concat!("../../data/sample/", $name)))),*]
    };
}

const FILES: &[(&str, &str)] = &embedded![
    "README.md",
    "boardings.csv",
    "bus_speeds.csv",
    "counts.csv",
    "feed/agency.txt",
    "feed/calendar.txt",
    "feed/frequencies.txt",
    "feed/routes.txt",
    "feed/stop_times.txt",
    "feed/stops.txt",
    "feed/trips.txt",
    "map.osm",
    "places.csv",
];

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The folder to write them into
    #[arg(default_value = "sample", value_name = "DIR", value_hint = clap::ValueHint::DirPath)]
    folder: PathBuf,
}

pub(crate) fn run(args: Args) -> Result<()> {
    let owned = |&(name, text): &(&str, &str)| (name.to_owned(), text.to_owned());
    let files: BTreeMap<String, String> = FILES.iter().map(owned).collect();
    let kept_aside = Ledger::open(&args.folder, "sample")?.replace(&files)?;
    kept_aside.iter().for_each(print::warning);
    print::result(format_args!(
        "Wrote the files of an invented town into {}. Its README.md says what they are.",
        args.folder.display()
    ))
}
