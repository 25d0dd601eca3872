//! A whole import: builds the scenario, sets up a first study on it, and writes the folder.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::build::{Imported, build};
use super::options::Options;
use super::study::{StudyOptions, baseline, manifest, verdict};
use super::summary::{Summary, Topic};
use crate::error::{Error, Result};
use crate::scenario::Network;
use crate::scenario_folder::{self, DEMAND, MANIFEST, SUMMARY, save};

pub(crate) struct Request {
    /// The scenario folder to write.
    pub out: PathBuf,
    /// Whether an earlier import in that folder may be replaced.
    pub force: bool,
    pub sources: Options,
    pub study: StudyOptions,
    /// The arguments of `buslane` that `summary.txt` records.
    pub command: String,
}

pub(crate) struct Outcome {
    pub network: Arc<Network>,
    pub summary: Summary,
    pub manifest: PathBuf,
    /// Two lines: whether the scenario is fit to study, and what would help most.
    pub verdict: String,
}

/// `before_simulating` is called once the network is built, as the slow part begins.
pub(crate) fn run(request: &Request, before_simulating: impl FnOnce(&Network)) -> Result<Outcome> {
    let out = &request.out;
    let mut target = save::Target::open(out, request.force)?;
    let Imported {
        mut files,
        demand: kind,
        cars,
        mut given,
        mut summary,
    } = build(&request.sources)?;
    target.check(&files, &request.sources.inputs())?;
    // The study is set up on the tables as written, so that it sees just what `buslane run` will.
    let scratch =
        tempfile::tempdir().map_err(|why| Error::unwritable(&std::env::temp_dir(), why))?;
    save::write(scratch.path(), &files)?;
    let in_out = |error| relocated(error, scratch.path(), out);
    let network = Arc::new(scenario_folder::read(scratch.path()).map_err(in_out)?);
    before_simulating(&network);
    if let Some(cars) = &cars {
        files.retain(|(name, _)| *name != DEMAND);
        files.push((
            DEMAND,
            baseline::add_riders(scratch.path(), &network, cars, &request.study, &mut given)
                .map_err(in_out)?,
        ));
        summary.note(Topic::Demand, format!("{DEMAND} holds the people in the source's {:.0} cars an hour, and as many riders as the bus share gives (--bus-share); the source counts none", cars.total()));
    }
    let fitted = baseline::fit(
        scratch.path(),
        &network,
        kind,
        &request.study,
        given,
        &mut summary,
    )
    .map_err(in_out)?;
    let text = manifest::text(
        out,
        &network,
        kind,
        &fitted,
        &request.study,
        given,
        &mut summary,
    );
    files.push((MANIFEST, text));
    let verdict = verdict::verdict(&network, kind, &fitted, &request.study);
    files.push((SUMMARY, summary_file(&summary, &verdict, &request.command)));
    summary.warn_all(target.replace(&files)?);
    Ok(Outcome {
        network,
        summary,
        verdict,
        manifest: out.join(MANIFEST),
    })
}

/// The same error, about the file of that name in the folder `to`.
fn relocated(mut error: Error, from: &Path, to: &Path) -> Error {
    error.place = error
        .place
        .map(|place| place.replace(&*from.to_string_lossy(), &to.to_string_lossy()));
    error
}

fn summary_file(summary: &Summary, verdict: &str, command: &str) -> String {
    let warnings: String = summary
        .warnings()
        .map(|warning| format!("  {warning}\n"))
        .collect();
    let heading = if warnings.is_empty() {
        ""
    } else {
        "Warnings\n"
    };
    format!(
        "{} {}: buslane {command}\n\n{heading}{warnings}{summary}\n{verdict}\n",
        save::SIGNATURE,
        env!("CARGO_PKG_VERSION")
    )
}
