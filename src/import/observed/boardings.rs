//! Boardings by route or by stop: a plain table, GTFS-ride, or the stop visits of TIDES.

use std::collections::{BTreeMap, HashSet};
use std::path::Path;

use indexmap::IndexMap;
use jiff::civil::Date;

use super::context::Context;
use super::visits::time_of_day;
use crate::error::{Error, Result};
use crate::import::archive::Archive;
use crate::import::moment::{Clock, HOUR, spelt};
use crate::import::summary::{Summary, Topic};
use crate::scenario::observations::{Boarded, Observation, matched};
use crate::scenario::{Network, NodeId};
use crate::scenario_folder::MATCHING;
use crate::scenario_folder::demand::locator::Locator;
use crate::scenario_folder::demand::places::open_drawn;
use crate::text;
use crate::text::table::{Column, CsvTable, Ids, Names, Row};

const ROUTE: Names = &["route_id", "route", "line_id", "line", "route_short_name"];
const STOP: Names = &["stop_id", "stop", "stop_code"];
const HOURLY: Names = &["boardings_per_hour"];
const DAILY: Names = &["daily_boardings", "boardings_per_day", "weekday_boardings"];
/// Of an hour, unless the table says which trip or period they are of.
const PLAIN: Names = &["boardings", "total_boardings", "ons", "boarding_1"];
const TRIP: Names = &["trip_id", "trip_id_performed"];
const TIME: Names = &["service_departure_time", "actual_departure_time"];
const ARRIVAL: Names = &["service_arrival_time", "actual_arrival_time"];
/// How far a stop may lie from the node where the lines call for it.
const SNAP_M: f64 = 160.0;
/// The most people who board a bus in the mean, over its whole run.
const MOST_ON_A_RUN: f64 = 300.0;
const DAY: Clock = 24 * HOUR;

fn open(path: &Path, network: &Network, summary: &mut Summary) -> Result<CsvTable> {
    if !path.is_dir()
        && !path
            .extension()
            .is_some_and(|end| end.eq_ignore_ascii_case("zip"))
    {
        return open_drawn(path, &[ROUTE, STOP, HOURLY, DAILY, PLAIN], network);
    }
    let feed = Archive::all_in(path, summary)?.remove(0);
    let table = match feed.optional("board_alight.txt", &[STOP])? {
        None => feed.optional("ridership.txt", &[PLAIN])?,
        found => found,
    };
    let cause = "it has neither board_alight.txt nor ridership.txt";
    table.ok_or_else(|| {
        Error::input(cause, "name a GTFS-ride feed, or one table").at(path.display())
    })
}

/// The part of a row of GTFS-ride's `ridership.txt` that falls in the hour of one day.
fn part_of_period(table: &CsvTable, row: &Row<'_>, hour: Clock, peak_share: f64) -> Result<f64> {
    let date = |name: Names| {
        let column = table.column(name);
        Date::strptime("%Y%m%d", row.text(column))
            .map_err(|_| row.not(column, "a date", "write it as YYYYMMDD"))
    };
    let days = (date(&["ridership_end_date"])? - date(&["ridership_start_date"])?)
        .get_days()
        .max(0)
        + 1;
    let names: [Names; 2] = [&["ridership_start_time"], &["ridership_end_time"]];
    let [from, until] = names.map(|name| time_of_day(row, table.column(name)));
    let part = match from?
        .zip(until?)
        .filter(|(from, until)| from < until && until - from < DAY / 2)
    {
        Some((from, until)) => {
            f64::from(until.min(hour + HOUR).saturating_sub(from.max(hour)))
                / f64::from(until - from)
        }
        None => peak_share,
    };
    Ok(part / f64::from(days))
}

/// People an hour, by whether they are a stop's and by its id or the route's.
fn figures(
    table: &CsvTable,
    peak_share: f64,
    hour: Clock,
    summary: &mut Summary,
) -> Result<IndexMap<(bool, String), Option<f64>>> {
    let [
        route,
        stop,
        hourly,
        daily,
        plain,
        trip,
        time,
        arrival,
        date,
        rear,
        period,
    ] = [
        ROUTE,
        STOP,
        HOURLY,
        DAILY,
        PLAIN,
        TRIP,
        TIME,
        ARRIVAL,
        &["service_date"],
        &["boarding_2"],
        &["ridership_start_date"],
    ]
    .map(|names| table.column(names));
    if !hourly.exists() && !daily.exists() && !plain.exists() {
        return Err(table.header_error(
            "it has no column of boardings",
            "name it `boardings_per_hour` or `daily_boardings`",
        ));
    }
    if !route.exists() && !stop.exists() {
        return Err(table.header_error(
            "it names neither routes nor stops",
            "add a column `route_id` or `stop_id`",
        ));
    }
    let mut figures: IndexMap<(bool, String), Option<f64>> = IndexMap::new();
    let (mut days, mut from_a_day) = (HashSet::new(), false);
    table.each(|row| {
        let number = |column: Column| row.optional_within(column, 0.0..=1e9);
        let part = match time_of_day(row, time)?.or(time_of_day(row, arrival)?) {
            _ if period.exists() => part_of_period(table, row, hour % DAY, peak_share)?,
            Some(time) => f64::from((time + DAY - hour % DAY) % DAY < HOUR),
            None if trip.exists() || date.exists() => peak_share,
            None => 1.0,
        };
        let counted = number(plain)?
            .map(|front| Ok::<_, Error>(part * (front + number(rear)?.unwrap_or(0.0))));
        let people = number(hourly)?
            .or(number(daily)?.map(|people| peak_share * people))
            .or(counted.transpose()?);
        from_a_day |= row.is_blank(hourly) && (!row.is_blank(daily) || part == peak_share);
        days.insert(row.text(date).to_owned());
        let name = match row.optional_id(stop) {
            Some(stop) => (true, stop),
            None => (false, row.optional_id(route).unwrap_or_default()),
        };
        let sum = figures.entry(name).or_default();
        *sum = people.map(|people| people + sum.unwrap_or(0.0)).or(*sum);
        Ok(())
    })?;
    if from_a_day {
        summary.note(
            Topic::Observations,
            format!("assumed: the hour has {peak_share} of a day's boardings (--peak-hour-share)"),
        );
    }
    figures
        .values_mut()
        .flatten()
        .for_each(|people| *people /= days.len() as f64);
    Ok(figures)
}

/// One of a feed's stop patterns.
struct Pattern {
    route: String,
    lines: Vec<usize>,
    /// The calls that its buses make in an hour: in all, and on the map.
    calls: [f64; 2],
}

fn patterns(context: &Context<'_>) -> Result<Vec<Pattern>> {
    let mut patterns = Vec::new();
    let Some(matching) = context.matching else {
        return Ok(patterns);
    };
    let names: [Names; 5] = [
        &["route_id"],
        &["lines"],
        &["buses_per_hour"],
        &["stops"],
        &["stops_matched"],
    ];
    let table = CsvTable::new(MATCHING.into(), text::decode(matching.into())?, &names)?;
    let [route, listed, buses, all, on_map] = names.map(|names| table.column(names));
    let lines = Ids::of("line", context.network.lines.iter().map(|line| &line.id));
    table.each(|row| {
        let names = row.list(listed).into_iter().chain([row.text(listed)]);
        patterns.push(Pattern {
            route: row.id(route)?,
            lines: names.filter_map(|id| lines.get(id)).collect(),
            calls: [
                row.number(buses)? * row.number(all)?,
                row.number(buses)? * row.number(on_map)?,
            ],
        });
        Ok(())
    })?;
    Ok(patterns)
}

/// The lines of a route, with the share of its stops that are on the map. A line's id starts with its
/// route's short name. `by_id` says that the file names routes by their ids in the feed instead.
fn route(
    name: &str,
    by_id: bool,
    patterns: &[Pattern],
    network: &Network,
) -> Option<(Vec<usize>, f64)> {
    let is_named = |line: &usize| {
        let rest = network.lines[*line].id.strip_prefix(name);
        // As in `12_0-2` from a feed, or in `12 north` by hand.
        let is_suffix = |rest: &str| {
            rest.starts_with(' ')
                || rest.starts_with(['_', '-']) && !rest.contains(char::is_alphabetic)
        };
        !name.is_empty() && rest.is_some_and(|rest| rest.is_empty() || is_suffix(rest))
    };
    let is_its = |pattern: &&Pattern| match by_id {
        true => pattern.route == name,
        false => pattern.lines.iter().any(is_named),
    };
    let own = || patterns.iter().filter(is_its);
    let lines = (0..network.lines.len()).filter(|line| match by_id {
        true => own().any(|pattern| pattern.lines.contains(line)),
        false => is_named(line),
    });
    let [all, on_map] = [0, 1].map(|part| own().map(|pattern| pattern.calls[part]).sum::<f64>());
    let share = if all > 0.0 {
        (on_map / all).clamp(0.0, 1.0)
    } else {
        1.0
    };
    Some((lines.collect::<Vec<_>>(), share)).filter(|(lines, _)| !lines.is_empty())
}

pub(super) fn read(
    path: &Path,
    peak_share: f64,
    context: &Context<'_>,
    summary: &mut Summary,
) -> Result<Vec<Observation<Boarded>>> {
    let network = context.network;
    let table = open(path, context.network, summary)?;
    summary.warn_all(table.caveat());
    let figures = figures(&table, peak_share, context.hour, summary)?;
    let names = |of_stops: bool| {
        Vec::from_iter(
            figures
                .keys()
                .filter(|key| key.0 == of_stops)
                .map(|key| key.1.as_str()),
        )
    };
    let find = context.stops.finder(network, &names(true));
    let calls = network
        .lines
        .iter()
        .flat_map(|line| line.stops.iter().map(|&at| network.node_along(line, at)));
    let calls = Locator::new(network, calls);
    let patterns = patterns(context)?;
    let known = |by_id| {
        names(false)
            .iter()
            .filter_map(|name| route(name, by_id, &patterns, network))
            .count()
    };
    let by_id = known(true) >= known(false);
    let mut observations: Vec<Observation<Boarded>> = Vec::new();
    // The stops on both sides of a street share a node, and so one observation.
    let mut at_node: BTreeMap<NodeId, usize> = BTreeMap::new();
    for ((is_stop, name), people) in &figures {
        let node = find(name)
            .filter(|_| *is_stop)
            .and_then(|stop| calls.near(stop).next());
        let node = node
            .filter(|&(_, away)| away <= SNAP_M)
            .map(|(node, _)| node);
        let lines = route(name, by_id, &patterns, network).filter(|_| !is_stop);
        let (place, share) = match (people, node, lines) {
            (None, ..) => (Err("they have no figure".to_owned()), 0.0),
            (_, Some(node), _) => (Ok(Boarded::Stop(node)), 1.0),
            (_, _, Some((lines, share))) => (Ok(Boarded::Lines(lines)), share),
            _ if *is_stop => (
                Err("no line of that hour calls at their stop".to_owned()),
                1.0,
            ),
            _ => (
                Err("their route has no line on the map in that hour".to_owned()),
                1.0,
            ),
        };
        summary.count(
            Topic::Observations,
            "routes whose boardings are cut to their share of stops on the map",
            usize::from(place.is_ok() && share < 1.0),
        );
        let people = share * people.unwrap_or(0.0);
        let position = match place {
            Ok(Boarded::Stop(node)) => *at_node.entry(node).or_insert(observations.len()),
            _ => observations.len(),
        };
        match observations.get_mut(position) {
            Some(first) => {
                (first.id, first.value) = (format!("{} {name}", first.id), first.value + people)
            }
            None => observations.push(Observation::new(name.clone(), place, people)),
        }
    }
    let people: f64 = matched(&observations).map(|one| one.2).sum();
    let is_observed = |line: &usize| {
        matched(&observations)
            .any(|(_, place, _)| !matches!(place, Boarded::Lines(lines) if !lines.contains(line)))
    };
    let buses: f64 = (0..network.lines.len())
        .filter(is_observed)
        .map(|line| 3600.0 / network.lines[line].headway.get())
        .sum();
    if people == 0.0 && matched(&observations).next().is_some() {
        let cause = format!("nobody boards in the hour from {}", spelt(context.hour));
        return Err(table.header_error(cause, "use the boardings of that hour, or another --hour"));
    }
    if people > MOST_ON_A_RUN * buses {
        let cause = format!(
            "its figures come to {:.0} boardings for each bus in the hour",
            people / buses
        );
        return Err(table.header_error(
            cause,
            "if they are those of a day, name the column `daily_boardings`",
        ));
    }
    Ok(observations)
}
