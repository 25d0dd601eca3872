//! What a timetable tells of the peak: each leg's time then, and at night.

use std::collections::HashMap;

use jiff::civil::Date;

use super::feed::Feed;
use super::pattern::Pattern;
use super::trip::Trip;
use crate::import::observed::{Pace, Timed, is_quiet};

/// From each stop with a time to the next, by their positions in the trip. It leaves out any wait
/// at the first stop, which is layover.
fn legs(trip: &Trip) -> impl Iterator<Item = ([usize; 2], f64)> {
    let timed = || {
        trip.times
            .iter()
            .enumerate()
            .filter_map(|(at, times)| Some((at, (*times)?)))
    };
    let pairs = timed().zip(timed().skip(1));
    pairs.filter_map(|((from, left), (to, came))| {
        let end = if to + 1 == trip.times.len() {
            came.arrival
        } else {
            came.departure
        };
        Some(([from, to], f64::from(end.checked_sub(left.departure)?)))
    })
}

#[derive(Default)]
struct Mean {
    seconds: f64,
    runs: f64,
}

impl Mean {
    fn add(&mut self, seconds: f64, runs: f64) {
        (self.seconds, self.runs) = (self.seconds + seconds * runs, self.runs + runs);
    }

    fn pace(&self) -> Pace {
        Pace::Seconds(self.seconds / self.runs)
    }
}

/// The legs of the hour's patterns that their route also runs in the quiet hours of that `day`.
pub(super) fn timed_legs(feed: &Feed, day: Date, patterns: &[Pattern<'_>]) -> Vec<Timed> {
    let running = feed.calendar.running(day);
    let key = |trip: &Trip, ends: [usize; 2]| (trip.route, ends.map(|at| trip.stops[at]));
    let mut quiet: HashMap<_, Mean> = HashMap::new();
    for trip in &feed.trips {
        if trip.service.is_some_and(|service| running[service]) && trip.frequencies.is_empty() {
            let leaves = |&([from, _], _): &([usize; 2], f64)| {
                trip.times[from].is_some_and(|times| is_quiet(times.departure))
            };
            for (ends, seconds) in legs(trip).filter(leaves) {
                quiet.entry(key(trip, ends)).or_default().add(seconds, 1.0);
            }
        }
    }
    let mut timed = Vec::new();
    for Pattern {
        trip, runs, found, ..
    } in patterns
    {
        let mut peak: indexmap::IndexMap<[usize; 2], Mean> = Default::default();
        for &(run, count) in runs {
            legs(run).for_each(|(ends, seconds)| peak.entry(ends).or_default().add(seconds, count));
        }
        timed.extend(peak.iter().filter_map(|(&ends, peak)| {
            let stops = ends.map(|at| trip.stops[at]);
            let [from, to] = stops.map(|stop| &feed.stop_names[stop as usize].0);
            Some(Timed {
                id: format!("{} {from} {to}", feed.routes[trip.route].name),
                course: stops.map(|stop| feed.stop(stop)).to_vec(),
                length: Some(found.along[ends[1]].get() - found.along[ends[0]].get()),
                paces: Some([peak.pace(), quiet.get(&key(trip, ends))?.pace()]),
                with_stops: true,
            })
        }));
    }
    timed
}
