//! `buslane check`: results against published or pinned values.

use std::path::PathBuf;

#[cfg(feature = "report")]
use super::print;
use crate::error::{Error, Result};
#[cfg(feature = "report")]
use crate::report::{self, StudyResults, check};

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("action").args(["against", "pin"]).required(true))]
pub(crate) struct Args {
    /// Results folders that `run` wrote
    #[arg(required = true, value_name = "DIR")]
    folders: Vec<PathBuf>,
    #[command(flatten)]
    comparing: Comparing,
    /// First write today's values into the record, keeping its reasons and labels
    #[arg(long, conflicts_with = "pin")]
    update_record: bool,
    /// Write the results' own values to this file, to check against later
    #[arg(long, value_name = "FILE", conflicts_with = "record")]
    pin: Option<PathBuf>,
}

/// The options that `report` shares.
#[derive(clap::Args)]
pub(crate) struct Comparing {
    /// Compare with these values: data/published.csv, or a file that `check --pin` wrote
    #[arg(long, value_name = "FILE")]
    against: Option<PathBuf>,
    /// Our pinned values and the reasons for deviations [default: NAME.record.csv beside NAME.csv]
    #[arg(long, value_name = "FILE", requires = "against")]
    record: Option<PathBuf>,
    /// Compare only the scenarios with this study, network, demand or model; may be repeated
    #[arg(long = "scenario", value_name = "NAME")]
    scenarios: Vec<String>,
}

#[cfg(not(feature = "report"))]
pub(crate) fn not_built(command: &str) -> Error {
    Error::input(
        format!("this buslane was built without the `report` feature, which `{command}` needs"),
        "build or install it again without --no-default-features",
    )
}

#[cfg(not(feature = "report"))]
pub(crate) fn run(_: Args) -> Result<()> {
    Err(not_built("check"))
}

#[cfg(feature = "report")]
impl Comparing {
    /// A record that the user names must exist, unless it is about to be written.
    pub(crate) fn against(&self, writes_record: bool) -> Result<Option<check::Against<'_>>> {
        if let Some(record) = self
            .record
            .as_ref()
            .filter(|record| !writes_record && !record.exists())
        {
            return Err(Error::unreadable(record, "there is no such file"));
        }
        if self.against.is_none() && !self.scenarios.is_empty() {
            let cause = "--scenario chooses what to compare, and there is nothing to compare with";
            return Err(Error::input(
                cause,
                "add --against FILE, or leave --scenario out",
            ));
        }
        let record = self.record.as_deref();
        let scenarios = &self.scenarios;
        Ok(self.against.as_deref().map(|file| check::Against {
            file,
            record,
            scenarios,
        }))
    }
}

/// Reads the studies, and names each damaged file.
#[cfg(feature = "report")]
pub(crate) fn load(folders: &[PathBuf]) -> Result<Vec<StudyResults>> {
    let studies = report::load(folders, crate::store::Unhashed::ReadThrough)?;
    warn_of_damage(&studies);
    Ok(studies)
}

#[cfg(feature = "report")]
pub(crate) fn warn_of_damage(studies: &[StudyResults]) {
    let damage = studies.iter().flat_map(|study| &study.damage);
    damage.for_each(print::warning);
}

#[cfg(feature = "report")]
pub(crate) fn run(args: Args) -> Result<()> {
    let studies = load(&args.folders)?;
    if let Some(file) = &args.pin {
        let (values, warning) = check::pin(&studies, &args.comparing.scenarios, file)?;
        warning.iter().for_each(print::warning);
        print::note(format_args!(
            "pinned {} in {}",
            print::count(values, "value"),
            file.display()
        ));
        return Ok(());
    }
    let against = args.comparing.against(args.update_record)?;
    let mut comparison =
        check::Comparison::new(&studies, against.expect("clap requires --against or --pin"))?;
    if args.update_record {
        comparison.update_record()?.iter().for_each(print::warning);
        print::note(format_args!("wrote {}", comparison.record_path().display()));
    }
    print::result(comparison.terminal())?;
    comparison.outcome()?;
    print::result(format_args!("\n{}", comparison.meaning_of_a_pass()))
}
