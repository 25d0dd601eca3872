//! Reads a planner's observations, and matches them to the network.

mod boardings;
mod context;
mod counts;
mod lines;
mod roads;
mod speeds;
mod stops;
mod timed;
mod visits;

use std::collections::BTreeMap;

pub(crate) use context::Context;
pub(crate) use stops::Stops;
pub(crate) use timed::{Pace, Timed, is_quiet};

use super::options::Observed;
use super::summary::{Summary, Topic};
use crate::error::{Error, Result};
use crate::evaluation::observations;
use crate::scenario::Network;
use crate::scenario::observations::{Observation, Observations, matched};
use crate::sim::Survey;
use crate::store::agreement;
use crate::store::appraisal::Compared;

/// The network's observations, with those of the files in the place of any of their kinds.
/// The `timetable`'s legs are used if nothing else tells where buses are delayed.
pub(crate) fn read(
    files: &Observed,
    timetable: &[Timed],
    context: &Context<'_>,
    summary: &mut Summary,
) -> Result<Observations> {
    let mut observed = context.network.observed.clone();
    if let Some(path) = &files.counts {
        observed.counts = counts::read(path, files.peak_share, context, summary)?;
        account("counts", &observed.counts, summary).map_err(|error| error.at(path.display()))?;
    }
    if let Some(path) = &files.bus_speeds {
        observed.legs = speeds::read(path, context, summary)?;
        account("legs", &observed.legs, summary).map_err(|error| error.at(path.display()))?;
    } else if observed.legs.is_empty() {
        observed.legs = speeds::from_timetable(timetable, context.network, summary);
    }
    if let Some(path) = &files.boardings {
        observed.boardings = boardings::read(path, files.peak_share, context, summary)?;
        let accounted = account("figures of boardings", &observed.boardings, summary);
        accounted.map_err(|error| error.at(path.display()))?;
    }
    observed.hour = Some(context.hour);
    Ok(observed)
}

/// Tells how many are matched, and why the others are not. None at all is an error.
fn account<Place>(what: &str, all: &[Observation<Place>], summary: &mut Summary) -> Result<()> {
    let mut reasons: BTreeMap<&str, usize> = BTreeMap::new();
    for reason in all.iter().filter_map(|one| one.place.as_ref().err()) {
        *reasons.entry(reason).or_default() += 1;
    }
    let used = matched(all).count();
    if used == 0 {
        let reasons = reasons
            .iter()
            .map(|(reason, count)| format!("{reason} ({count})"));
        let cause = match all.len() {
            0 => format!("it holds no {what}"),
            _ => format!(
                "none of its {what} can be used: {}",
                Vec::from_iter(reasons).join("; ")
            ),
        };
        let remedy =
            "check that it is of this place and hour, and has the ids of this map and feed";
        return Err(Error::input(cause, remedy));
    }
    summary.note(
        Topic::Observations,
        format!("of {} {what}, {used} are matched", all.len()),
    );
    for (reason, count) in reasons {
        summary.count(
            Topic::Observations,
            &format!("{what} left out, as {reason}"),
            count,
        );
    }
    Ok(())
}

/// Tells how well a `survey` with no new lanes fits the observations, and how much traffic is local.
/// Returns each observation beside its modelled value.
pub(crate) fn note_fit(network: &Network, survey: &Survey, summary: &mut Summary) -> Vec<Compared> {
    let compared = observations::compare(network, survey);
    for [fit, check] in agreement::KINDS
        .iter()
        .filter_map(|kind| agreement::in_words(&compared, kind))
    {
        summary.note(Topic::Observations, format!("{fit}; {check}"));
    }
    let links = || survey.links.iter().zip(&network.links);
    let all: f64 = links()
        .map(|(flow, link)| flow.cars.get() * link.length.get())
        .sum();
    let routed: f64 = links()
        .map(|(flow, link)| flow.routed.get() * link.length.get())
        .sum();
    if !network.fitted.traffic.is_empty() && all > 0.0 {
        let basis = match matched(&network.observed.counts).next() {
            Some(_) => {
                "fitted: local traffic brings each link up to its count, or to the flow of links like it"
            }
            None => {
                "assumed: local traffic brings each link up to the usual flow of its class of road (--counts)"
            }
        };
        summary.note(
            Topic::Observations,
            format!(
                "{basis}; it is {:.0}% of the cars' km, and keeps to its streets",
                100.0 * (1.0 - routed / all)
            ),
        );
    }
    let raised = network
        .fitted
        .traffic
        .iter()
        .filter(|one| one.capacity_factor > 1.0);
    summary.count(
        Topic::Observations,
        "fitted: links whose capacity is raised to pass their count",
        raised.count(),
    );
    compared
}
