//! The `stop_visits` table of TIDES, which has a row for each call of each bus.

use std::collections::BTreeMap;

use indexmap::IndexMap;

use super::context::Context;
use super::timed::{Pace, Timed, is_quiet};
use crate::error::Result;
use crate::import::moment::{Clock, HOUR};
use crate::import::summary::{Summary, Topic};
use crate::text::table::{Column, CsvTable, Names, Row};

pub(super) const TRIP: Names = &["trip_id_performed"];
pub(super) const STOP: Names = &["stop_id"];
pub(super) const ARRIVAL: Names = &["actual_arrival_time"];
const DEPARTURE: Names = &["actual_departure_time"];
const SEQUENCE: Names = &["trip_stop_sequence"];
const DATE: Names = &["service_date"];
const DAY: Clock = 24 * HOUR;
/// A run that takes this many times the median has broken down, or has laid over.
const FREAK: f64 = 4.0;

/// Of a time alone, or of a date and a time, as it is written there. Plain numbers are seconds.
pub(super) fn time_of_day(row: &Row<'_>, column: Column) -> Result<Option<Clock>> {
    if row.is_blank(column) {
        return Ok(None);
    }
    let text = row.text(column);
    let Some(colon) = text.find(':') else {
        return Ok(Some(row.within(column, 0.0..=1e8)?.round() as Clock % DAY));
    };
    let start = text[..colon].rfind(['T', ' ']).map_or(0, |at| at + 1);
    let digits = text[start..]
        .split(|c: char| !c.is_ascii_digit() && c != ':')
        .next();
    let parts = digits
        .unwrap_or_default()
        .split(':')
        .map(|part| part.parse().ok());
    let after_noon = ["AM", "PM"]
        .iter()
        .position(|half| text.to_uppercase().ends_with(half));
    match parts.collect::<Option<Vec<Clock>>>().as_deref() {
        Some(&[hours @ 0..1000, minutes @ 0..60, ref seconds @ ..])
            if matches!(seconds, [] | [0..=60]) =>
        {
            let hours = after_noon.map_or(hours, |half| hours % 12 + 12 * half as Clock);
            Ok(Some(
                (hours * HOUR + minutes * 60 + seconds.iter().sum::<Clock>()) % DAY,
            ))
        }
        _ => Err(row.not(
            column,
            "a time",
            "write it as 2024-05-14T08:15:30, or as 08:15:30",
        )),
    }
}

struct Visit {
    stop: String,
    arrival: Option<Clock>,
    departure: Option<Clock>,
}

/// When a bus left one stop, and the seconds until it reached the next.
type Run = (Clock, f64);

fn runs(table: &CsvTable, summary: &mut Summary) -> Result<IndexMap<[String; 2], Vec<Run>>> {
    let (stop, sequence, arrival) = (
        table.require(STOP)?,
        table.require(SEQUENCE)?,
        table.require(ARRIVAL)?,
    );
    let [trip, date, departure, dwell] =
        [TRIP, DATE, DEPARTURE, &["dwell"]].map(|names| table.column(names));
    let mut trips: IndexMap<[String; 2], BTreeMap<u32, Visit>> = IndexMap::new();
    let mut is_utc = false;
    table.each(|row| {
        let arrives = time_of_day(row, arrival)?;
        let stands = row.optional_within(dwell, 0.0..=1e5)?.unwrap_or(0.0) as Clock;
        let visit = Visit {
            stop: row.optional_id(stop).unwrap_or_default(),
            arrival: arrives,
            departure: time_of_day(row, departure)?.or(arrives.map(|time| (time + stands) % DAY)),
        };
        is_utc |= row.text(arrival).ends_with('Z');
        let visits = trips
            .entry([row.text(date).to_owned(), row.id(trip)?])
            .or_default();
        visits.insert(row.whole(sequence, u32::MAX)?, visit);
        Ok(())
    })?;
    if is_utc {
        summary.warn(format!("{}: its times are in UTC, and are read as local ones; convert them if the city is in another time zone", table.place()));
    }
    let mut runs: IndexMap<[String; 2], Vec<Run>> = IndexMap::new();
    for visits in trips.values() {
        for (from, to) in visits.values().zip(visits.values().skip(1)) {
            let of_leg = runs
                .entry([from.stop.clone(), to.stop.clone()])
                .or_default();
            let times = from.departure.zip(to.arrival);
            let run = times.map(|(left, came)| (left, f64::from((came + DAY - left) % DAY)));
            of_leg.extend(run.filter(|run| run.1 < f64::from(DAY / 2)));
        }
    }
    Ok(runs)
}

/// The times of some runs, in order, without the freaks.
fn sorted(runs: &[Run], is_wanted: impl Fn(Clock) -> bool) -> Vec<f64> {
    let mut times: Vec<f64> = runs
        .iter()
        .filter(|run| is_wanted(run.0))
        .map(|run| run.1)
        .collect();
    times.sort_by(f64::total_cmp);
    let median = times.get(times.len() / 2).copied().unwrap_or(0.0);
    times.retain(|&time| time <= FREAK * median);
    times
}

fn mean(times: &[f64]) -> Option<f64> {
    (!times.is_empty()).then(|| times.iter().sum::<f64>() / times.len() as f64)
}

/// The peak is the study's hour and half an hour either side.
pub(super) fn legs(
    table: &CsvTable,
    context: &Context<'_>,
    summary: &mut Summary,
) -> Result<Vec<Timed>> {
    let runs = runs(table, summary)?;
    let start = context.hour % DAY + DAY - HOUR / 2;
    let is_peak = |time: Clock| (time + 2 * DAY - start) % DAY < 2 * HOUR;
    let is_quiet = |time: Clock| is_quiet(time) && !is_peak(time);
    let times = || runs.values().flatten().map(|run| run.0);
    let span = times()
        .max()
        .zip(times().min())
        .map_or(0, |(last, first)| last - first);
    // A survey of one short period is of the peak, whatever its clock says.
    let is_one_period = span < 3 * HOUR;
    let has_quiet_hours = !is_one_period && times().any(is_quiet);
    if !has_quiet_hours {
        summary.note(Topic::Observations, "assumed: at quiet times a leg takes as long as its quickest quarter of runs, since no stop visits are from 20:00 to 06:30");
    }
    let names: Vec<&str> = runs.keys().map(|[from, _]| from.as_str()).collect();
    let find = context.stops.finder(context.network, &names);
    let legs = runs.iter().map(|([from, to], runs)| {
        let peak = mean(&sorted(runs, |time| is_one_period || is_peak(time)));
        let quiet = match has_quiet_hours {
            true => mean(&sorted(runs, is_quiet)),
            false => Some(sorted(runs, |_| true)).and_then(|all| all.get(all.len() / 4).copied()),
        };
        Timed {
            id: format!("{from} {to}"),
            course: find(from)
                .zip(find(to))
                .map_or(Vec::new(), |(from, to)| vec![from, to]),
            length: None,
            paces: peak
                .zip(quiet)
                .map(|(peak, quiet)| [peak, quiet].map(Pace::Seconds)),
            with_stops: false,
        }
    });
    Ok(legs.collect())
}
