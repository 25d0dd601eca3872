//! A whole import: builds the scenario, sets up a first study on it, and writes the folder.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::build::{Imported, build};
use super::gates;
use super::observed::{self, Context};
use super::options::{Options, USUAL_HOUR};
use super::study::baseline::Fitter;
use super::study::{StudyOptions, baseline, manifest, set_backs, verdict};
use super::summary::{Summary, Topic};
use super::travel::DemandKind;
use crate::error::{Error, Result};
use crate::fit::{bus_times, cars, flows, riders};
use crate::scenario::Network;
use crate::scenario_folder::demand::trips::Trips;
use crate::scenario_folder::{self, CANDIDATES, DEMAND, MANIFEST, MATCHING, SUMMARY, save};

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
        demand: mut kind,
        mut cars,
        given,
        edge,
        references,
        mut stretches,
        mut summary,
    } = build(&request.sources)?;
    target.check(&files, &request.sources.inputs())?;
    // The study is set up on the tables as written, so that it sees just what `buslane run` will.
    let scratch =
        tempfile::tempdir().map_err(|why| Error::unwritable(&std::env::temp_dir(), why))?;
    let folder = scratch.path();
    save::write(folder, &files)?;
    let in_out = |error| relocated(error, folder, out);
    let mut network = scenario_folder::read(folder).map_err(in_out)?;
    let matching = files.iter().find(|(name, _)| *name == MATCHING);
    let context = Context {
        network: &network,
        stops: &references.stops,
        matching: matching.map(|(_, text)| text.as_str()),
        source_links: &references.source_links,
        hour: network.observed.hour.unwrap_or(USUAL_HOUR),
    };
    network.observed = observed::read(
        &request.sources.observed,
        &references.timetable,
        &context,
        &mut summary,
    )?;
    before_simulating(&network);
    bus_times::fit(&mut network);
    let mut study = request.study.clone();
    let mut expected = (kind != DemandKind::Matrix).then(|| flows::usual(&network));
    if request.sources.observed.counts.is_some() {
        let settings = baseline::settings(&network, given);
        let mut prior = baseline::load(folder, &network, kind, 1.0, &study)
            .map_err(in_out)?
            .demand;
        if !edge.is_empty() {
            prior = gates::with_edge_trips(&prior, &network, &edge);
        }
        let fitted = cars::fit(&mut network, &prior, &settings).map_err(in_out)?;
        let by_car = cars.insert(Trips::of(
            &fitted.demand,
            &network,
            1.0 / settings.car_occupancy.get(),
        ));
        save::write(
            folder,
            &[(DEMAND, riders::people(by_car, &network, None).to_csv())],
        )?;
        let start = if kind == DemandKind::Matrix {
            "the matrix"
        } else {
            "a synthetic demand"
        };
        summary.note(
            Topic::Demand,
            format!("fitted: the cars between zones, starting from {start}, to the counts"),
        );
        if study.trips_per_hour.take().is_some() {
            summary
                .warn("--trips-per-hour is not used, since the counts decide the number of trips");
        }
        (kind, expected) = (DemandKind::Matrix, Some(fitted.expected));
    }
    let mut fitter = Fitter {
        folder,
        network: Arc::new(network),
        kind,
        options: &study,
        given,
    };
    if let Some(cars) = &cars {
        files.retain(|(name, _)| *name != DEMAND);
        files.push((DEMAND, fitter.add_riders(cars).map_err(in_out)?));
        summary.note(Topic::Demand, format!("{DEMAND} holds the people in {:.0} cars an hour, and as many riders as the bus share gives", cars.total()));
    }
    let fitted = fitter
        .fit(expected.as_deref(), &mut summary)
        .map_err(in_out)?;
    let (network, given) = (fitter.network, fitter.given);
    files.extend(scenario_folder::observation_tables(&network));
    if request.sources.corridors.treatment.is_none() {
        set_backs::propose(&mut stretches, &network, &fitted);
        files.retain(|(name, _)| *name != CANDIDATES);
        files.push((
            CANDIDATES,
            scenario_folder::write::candidates(&network, &stretches),
        ));
    }
    set_backs::note(&stretches, &mut summary);
    let text = manifest::text(out, &network, kind, &fitted, &study, given, &mut summary);
    files.push((MANIFEST, text));
    let verdict = verdict::verdict(&network, kind, &fitted, &study, &summary);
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
