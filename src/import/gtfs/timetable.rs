//! The operator's running time over the part of a pattern that became a line.

use super::pattern::Pattern;
use super::trip::{Times, Trip};
use crate::import::summary::{Summary, Topic};
use crate::scenario::{Metres, Seconds};
use crate::scenario_folder::lines::TIMETABLE_MIN;

/// The share of the way between a line's timed stops that may lie beyond its own ends.
const MOST_GUESSED: f64 = 0.1;

/// Why a trip has no running time.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Untimed {
    NoTimesNear,
    Impossible,
}

/// The mean time from leaving the stop at position `first` to reaching that at `last`, over the
/// departures that have one.
pub(crate) fn mean(
    pattern: &Pattern<'_>,
    first: usize,
    last: usize,
    summary: &mut Summary,
) -> Option<Seconds> {
    let (mut seconds, mut departures, mut impossible) = (0.0, 0.0, 0);
    for &(trip, count) in &pattern.runs {
        match running_time(trip, &pattern.found.along, first, last) {
            Ok(time) => (seconds, departures) = (seconds + time.get() * count, departures + count),
            Err(why) => impossible += usize::from(why == Untimed::Impossible),
        }
    }
    let (what, count) = if departures > 0.0 {
        (
            "trips with impossible times, left out of their line's timetable",
            impossible,
        )
    } else if impossible > 0 {
        (
            "lines with no timetable, as their times stand still, run backwards or span over a day",
            1,
        )
    } else {
        (
            "lines with no timetable, as the feed has no time near one of their ends",
            1,
        )
    };
    summary.count(Topic::Buses, what, count);
    (departures > 0.0).then(|| Seconds::new(seconds / departures))
}

fn running_time(
    trip: &Trip,
    along: &[Metres],
    first: usize,
    last: usize,
) -> Result<Seconds, Untimed> {
    let timed: Vec<(usize, Times)> = (0..)
        .zip(&trip.times)
        .filter_map(|(stop, &times)| Some((stop, times?)))
        .collect();
    let before = timed.iter().rposition(|&(stop, _)| stop <= first);
    let after = timed.iter().position(|&(stop, _)| stop >= last);
    let (before, after) = before.zip(after).ok_or(Untimed::NoTimesNear)?;
    let span = &timed[before..=after];
    let (start, end) = (span[0], span[span.len() - 1]);
    let metres = |from: usize, to: usize| along[to].get() - along[from].get();
    if metres(start.0, first) + metres(last, end.0) > MOST_GUESSED * metres(start.0, end.0) {
        return Err(Untimed::NoTimesNear);
    }
    // The wait before the first departure and after the last arrival is layover.
    let clocks: Vec<f64> = span
        .iter()
        .flat_map(|(_, times)| [times.arrival, times.departure])
        .map(f64::from)
        .collect();
    let clocks = &clocks[1..clocks.len() - 1];
    let share = |part: f64, whole: f64| if whole > 0.0 { part / whole } else { 0.0 };
    let early = share(metres(start.0, first), metres(start.0, span[1].0));
    let late = share(metres(last, end.0), metres(span[span.len() - 2].0, end.0));
    let (leaves, arrives) = (clocks[0], clocks[clocks.len() - 1]);
    let seconds = arrives
        - leaves
        - early * (clocks[1] - leaves)
        - late * (arrives - clocks[clocks.len() - 2]);
    if clocks.is_sorted() && TIMETABLE_MIN.contains(&(seconds / 60.0)) {
        Ok(Seconds::new(seconds))
    } else {
        Err(Untimed::Impossible)
    }
}
