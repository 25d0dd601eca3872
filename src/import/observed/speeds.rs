//! How long buses take from stop to stop, at the peak and at quiet times.

use std::path::Path;

use super::context::{Context, check_positions};
use super::lines::Lines;
use super::timed::{Pace, Timed};
use super::visits;
use crate::error::Result;
use crate::import::summary::{Summary, Topic};
use crate::scenario::geometry::{course_length, median};
use crate::scenario::observations::{Leg, Observation, matched};
use crate::scenario::{Network, Seconds};
use crate::scenario_folder::columns::GEOMETRY;
use crate::scenario_folder::demand::places::open_drawn;
use crate::scenario_folder::roads::drawn_line;
use crate::text::table::{Column, CsvTable, Names, Row, key};

const FROM: Names = &["from_stop", "from_stop_id", "from_stop_code"];
const TO: Names = &["to_stop", "to_stop_id", "to_stop_code"];
const ROUTE: Names = &["route", "route_id", "line"];
const LENGTH: Names = &["length_m"];
const PEAK: Names = &[
    "peak_kmh",
    "peak_mph",
    "peak_s",
    "peak_kmh_with_stops",
    "peak_mph_with_stops",
    "peak_s_with_stops",
];
/// Each unit, with the metres a second in one of it. Seconds have none.
const UNITS: [(&str, Option<f64>); 4] = [
    ("kmh", Some(1.0 / 3.6)),
    ("kph", Some(1.0 / 3.6)),
    ("mph", Some(0.44704)),
    ("s", None),
];
/// In km/h: the speeds that one leg can have, and those that the median of a city's can.
const POSSIBLE: std::ops::RangeInclusive<f64> = 1.0..=150.0;
const PLAUSIBLE: std::ops::RangeInclusive<f64> = 6.0..=90.0;
/// A timetable tells of delay if its peak is this much slower, on this share of the lines' length.
const TELLING: f64 = 0.02;
const COVERING: f64 = 0.25;

impl Pace {
    fn seconds(self, metres: f64) -> f64 {
        match self {
            Self::Seconds(seconds) => seconds,
            Self::MetresPerSecond(speed) => metres / speed,
        }
    }
}

impl Timed {
    /// With its speed at the peak in km/h, once it has a place.
    fn place(&self, lines: &Lines<'_>) -> (Observation<Leg>, Option<f64>) {
        let unmatched = |reason: &str| Observation::new(self.id.clone(), Err(reason.into()), 0.0);
        let &[from, .., to] = self.course.as_slice() else {
            return (unmatched("their stops are unknown or off the map"), None);
        };
        let Some(paces) = self.paces else {
            return (
                unmatched("they lack a figure for the peak or for quiet times"),
                None,
            );
        };
        let mut leg = match lines.leg([from, to], self.length) {
            Ok(leg) => leg,
            Err(reason) => return (unmatched(&reason), None),
        };
        let metres = self.length.unwrap_or(leg.length.get());
        let [peak, quiet] = paces.map(|pace| pace.seconds(metres));
        let speeds = [peak, quiet].map(|seconds| 3.6 * metres / seconds);
        if !self.is_rounded() && !speeds.iter().all(|speed| POSSIBLE.contains(speed)) {
            return (unmatched("no bus has such a speed"), Some(speeds[0]));
        }
        leg.quiet = (!self.with_stops).then_some(Seconds::new(quiet));
        (
            Observation::new(self.id.clone(), Ok(leg), peak - quiet),
            Some(speeds[0]),
        )
    }

    /// A timetable's legs may take no time at all.
    fn is_rounded(&self) -> bool {
        self.with_stops && matches!(self.paces, Some([Pace::Seconds(_), _]))
    }
}

/// The column of a period, with its unit.
fn column(table: &CsvTable, period: &str, ending: &str) -> Option<(Column, Option<f64>)> {
    UNITS.iter().find_map(|&(unit, speed)| {
        let name = format!("{period}{unit}{ending}");
        let index = table.header().iter().position(|cell| key(cell) == name)?;
        Some((table.column_at(index), speed))
    })
}

fn rows(table: &CsvTable, context: &Context<'_>) -> Result<Vec<Timed>> {
    let [from, to, route, length, geometry] =
        [FROM, TO, ROUTE, LENGTH, GEOMETRY].map(|names| table.column(names));
    let pairs = ["", "withstops"].map(|ending| {
        Some([
            column(table, "peak", ending)?,
            column(table, "quiet", ending)?,
        ])
    });
    if pairs.iter().all(Option::is_none) {
        let remedy = "name two columns `peak_kmh` and `quiet_kmh`, or end them in `mph` or `s`, and in `_with_stops` if they include the stops";
        return Err(table.header_error(
            "it has no speeds or times for both the peak and quiet hours",
            remedy,
        ));
    }
    if !(geometry.exists() || from.exists() && to.exists()) {
        let remedy = "add the columns `from_stop` and `to_stop`, or a `geometry`";
        return Err(table.header_error("it does not say where its legs run", remedy));
    }
    // Where there is no data, such files often have 0.
    let pace = |row: &Row<'_>, (column, unit): (Column, Option<f64>)| -> Result<Option<Pace>> {
        let value = row
            .optional_within(column, 0.0..=1e6)?
            .filter(|&value| value > 0.0);
        Ok(value.map(|value| {
            unit.map_or(Pace::Seconds(value), |unit| {
                Pace::MetresPerSecond(unit * value)
            })
        }))
    };
    let (mut legs, mut stops) = (Vec::new(), Vec::new());
    table.each(|row| {
        let mut paces = None;
        for (with_stops, columns) in pairs.iter().enumerate().rev() {
            let Some([peak, quiet]) = *columns else {
                continue;
            };
            let both = pace(row, peak)?.zip(pace(row, quiet)?);
            paces = both.map(|both| (both.into(), with_stops == 1)).or(paces);
        }
        let course = drawn_line(row, geometry)?;
        let drawn =
            (course.len() > 2).then(|| course_length(&course, context.network.geographic).get());
        let names = [route, from, to].map(|column| row.optional_id(column).unwrap_or_default());
        legs.push(Timed {
            id: names.join(" ").trim().to_owned(),
            length: row
                .optional_within(length, 0.0..=1e7)?
                .filter(|&metres| metres > 0.0)
                .or(drawn),
            course,
            paces: paces.map(|paces| paces.0),
            with_stops: paces.is_some_and(|paces| paces.1),
        });
        stops.push(names);
        Ok(())
    })?;
    check_positions(
        table.place(),
        legs.iter().map(|leg| &leg.course),
        context.network,
    )?;
    let names: Vec<&str> = stops.iter().map(|[_, from, _]| from.as_str()).collect();
    let find = context.stops.finder(context.network, &names);
    for (leg, [_, from, to]) in legs
        .iter_mut()
        .zip(&stops)
        .filter(|(leg, _)| leg.course.len() < 2)
    {
        leg.course = find(from)
            .zip(find(to))
            .map_or(Vec::new(), |(from, to)| vec![from, to]);
    }
    Ok(legs)
}

pub(super) fn read(
    path: &Path,
    context: &Context<'_>,
    summary: &mut Summary,
) -> Result<Vec<Observation<Leg>>> {
    let table = open_drawn(
        path,
        &[
            FROM,
            TO,
            GEOMETRY,
            PEAK,
            visits::TRIP,
            visits::STOP,
            visits::ARRIVAL,
        ],
        context.network,
    )?;
    summary.warn_all(table.caveat());
    let timed = match table.column(visits::TRIP).exists() && !table.column(PEAK).exists() {
        true => visits::legs(&table, context, summary)?,
        false => rows(&table, context)?,
    };
    let lines = Lines::new(context.network);
    let (legs, speeds): (Vec<_>, Vec<_>) = timed.iter().map(|leg| leg.place(&lines)).unzip();
    if let Some(speed) =
        median(speeds.into_iter().flatten().collect()).filter(|speed| !PLAUSIBLE.contains(speed))
    {
        let cause = format!("its buses' median speed at the peak comes to {speed:.1} km/h");
        return Err(table.header_error(
            cause,
            "check the columns' units: `kmh` or `mph` for speeds, and `s` for seconds",
        ));
    }
    let with_stops = matched(&legs)
        .filter(|(_, leg, _)| leg.quiet.is_none())
        .count();
    summary.count(
        Topic::Observations,
        "legs whose delay includes any longer time at their stops",
        with_stops,
    );
    Ok(legs)
}

/// None, unless the timetable tells of a peak.
pub(super) fn from_timetable(
    timed: &[Timed],
    network: &Network,
    summary: &mut Summary,
) -> Vec<Observation<Leg>> {
    let lines = Lines::new(network);
    let mut legs = Vec::new();
    let (mut metres, mut delay, mut quiet) = (0.0, 0.0, 0.0);
    for one in timed {
        let (mut observation, _) = one.place(&lines);
        if let (Ok(leg), Some([_, at_quiet_times])) = (&mut observation.place, one.paces) {
            leg.is_timetabled = true;
            metres += leg.length.get();
            (delay, quiet) = (
                delay + observation.value,
                quiet + at_quiet_times.seconds(0.0),
            );
            legs.push(observation);
        }
    }
    let all: f64 = network
        .lines
        .iter()
        .map(|line| network.length(&line.links).get())
        .sum();
    if metres > COVERING * all && delay > TELLING * quiet {
        summary.note(Topic::Observations, format!("by the timetable, buses take {:.0}% longer in that hour than from 20:00 to 06:30. That is taken as their peak delay, though a timetable only hints at where the time is lost (--bus-speeds)", 100.0 * delay / quiet));
        return legs;
    }
    if !network.lines.is_empty() {
        summary.note(Topic::Observations, "nothing says where buses are delayed: there are no --bus-speeds, and no timetable is slower in that hour than at night");
    }
    Vec::new()
}
