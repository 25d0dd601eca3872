//! Whether an imported scenario is fit to study, and what observation would help it most.

use super::StudyOptions;
use super::baseline::Baseline;
use crate::evaluation::lines;
use crate::fit::dwell;
use crate::import::summary::{Loss, Summary};
use crate::import::travel::DemandKind;
use crate::scenario::Network;
use crate::scenario::observations::matched;
use crate::sim::settings::Logit;
use crate::store::agreement;

/// A median error of the running times beyond which the buses are not those of the timetable.
const POOR_TIMES: f64 = 0.2;
/// Shares of the trips with no path.
const SOME_LOST: f64 = 0.05;
const MOST_LOST: f64 = 0.4;
/// Shares of any other part of the source that is left out.
const MUCH_OF_A_PART: f64 = 0.2;
const MOST_OF_A_PART: f64 = 0.5;

pub(crate) fn verdict(
    network: &Network,
    kind: DemandKind,
    baseline: &Baseline,
    options: &StudyOptions,
    summary: &Summary,
) -> String {
    let trips = baseline.trips;
    let all = trips.simulated + trips.within_zone + trips.no_path;
    let (lost, within) = (trips.no_path / all, trips.within_zone / all);
    let no_path = format!("{:.0}% of the trips have no path", 100.0 * lost);
    let mut losses = Vec::from_iter(
        summary
            .losses()
            .map(|(what, share)| (share, describe(what, share))),
    );
    losses.push((
        within,
        format!(
            "{:.0}% of the trips stay within a zone, and are not simulated",
            100.0 * within
        ),
    ));
    let lost_beyond = |limit: f64| {
        reasons(&Vec::from_iter(
            losses
                .iter()
                .map(|(share, text)| (*share > limit, text.as_str())),
        ))
    };
    let [most_lost, much_lost] =
        [MOST_OF_A_PART, MUCH_OF_A_PART].map(|limit| lost_beyond(limit).unwrap_or_default());
    let logit = baseline.settings.logit();
    let transit = &baseline.settings.transit;
    let time_error = dwell::median_error(network, &baseline.lines);
    let legs = || matched(&network.observed.legs);
    let is_measured = legs().any(|(_, leg, _)| !leg.is_timetabled);
    let is_blind = legs().next().is_none() && kind != DemandKind::Matrix;
    let has_counts = matched(&network.observed.counts).next().is_some();
    let uncounted = agreement::doubt_about_uncounted_streets(&baseline.observations);
    let knows_riders =
        options.bus_share.is_some() || matched(&network.observed.boardings).next().is_some();
    let faults = reasons(&[
        (logit.is_none(), "nobody can take a bus"),
        (
            logit.is_some() && network.candidates.is_empty(),
            "no street can take a new lane",
        ),
        (
            baseline.measures.gridlocked,
            "the roads gridlock without new lanes",
        ),
        (lost > MOST_LOST, &no_path),
        (!most_lost.is_empty(), &most_lost),
    ]);
    let doubts = reasons(&[
        (lost > SOME_LOST, &no_path),
        (!much_lost.is_empty(), &much_lost),
        (!baseline.is_steady, "the simulated traffic is unsteady"),
        (uncounted.is_some(), uncounted.unwrap_or_default()),
        (
            has_counts && legs().next().is_none(),
            "nothing says where buses are delayed",
        ),
        (
            legs().next().is_some() && !is_measured,
            "only the timetable says where buses are delayed",
        ),
        (
            time_error.is_none() && !is_measured,
            "no timetable checks the buses' speed",
        ),
        (
            time_error > Some(POOR_TIMES),
            "the running times miss the timetable's",
        ),
        (
            transit.doubt().is_some(),
            "the fitted stop time is implausible",
        ),
        (
            lines::overfull(network, &baseline.lines).is_some(),
            "some buses are overfull",
        ),
        (
            logit.and_then(Logit::doubt).is_some(),
            "the fitted bus constant is implausible",
        ),
    ]);
    let observed = kind == DemandKind::Matrix && knows_riders;
    let scope = if observed {
        ""
    } else {
        " Some of its trips or riders are assumed, so use it to compare layouts, and not as a \
         forecast."
    };
    let grade = match (faults, doubts) {
        (Some(faults), _) => format!("not fit to study: {faults}."),
        (None, doubts) if is_blind => format!(
            "this scenario cannot choose lanes: its demand is synthetic, and nothing says where buses are delayed.{}",
            doubts.map_or(String::new(), |doubts| format!(" Besides, {doubts}."))
        ),
        (None, Some(doubts)) => format!("fit to study with care: {doubts}.{scope}"),
        (None, None) => format!("fit to study.{scope}"),
    };
    let wanted = if !most_lost.is_empty() {
        "what the import had to leave out, as its warnings and summary.txt say"
    } else if logit.is_none() {
        "the bus lines that serve these zones (--gtfs or --lines)"
    } else if network.candidates.is_empty() {
        "the number of lanes on the buses' streets (`lanes` in link.csv)"
    } else if lost > MOST_LOST {
        "the links that are missing between the zones"
    } else if baseline.measures.gridlocked {
        "the number of trips in the peak hour (--trips-per-hour), which decides where buses meet queues"
    } else if !is_measured {
        "the buses' speeds at the peak and at quiet times (--bus-speeds), which say where a lane can help"
    } else if !has_counts {
        "traffic counts (--counts), which decide what a lane costs drivers"
    } else if !knows_riders {
        "the boardings (--boardings) or the share of trips by bus (--bus-share), which decide what a faster bus is worth"
    } else if uncounted.is_some() {
        "traffic counts on more of the streets that could take a lane (--counts)"
    } else if time_error.is_none() {
        "the lines' running times (`timetable_min` in line.csv, then `buslane calibrate --timetable`)"
    } else {
        "the real signal timings on the buses' streets (link.csv)"
    };
    format!("Verdict: {grade}\nThe observation that would help most: {wanted}.")
}

fn describe(what: Loss, share: f64) -> String {
    let fate = match what {
        Loss::Links => {
            "links are closed by uses that are not understood, or cut off from the others"
        }
        Loss::Stops => "bus stops on the map are not matched to a road",
        Loss::Buses => "source's buses are left out",
        Loss::Cars => "source's cars are left out",
    };
    format!("{:.0}% of the {fate}", 100.0 * share)
}

/// Those that hold, in one phrase.
fn reasons(cases: &[(bool, &str)]) -> Option<String> {
    let holding: Vec<&str> = cases
        .iter()
        .filter(|case| case.0)
        .map(|case| case.1)
        .collect();
    (!holding.is_empty()).then(|| holding.join("; "))
}
