//! One bus trip, and when it leaves.

use crate::error::Result;
use crate::import::moment::{Clock, HOUR};
use crate::text::table::{Column, Row};

/// A period in which a trip repeats.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Frequency {
    pub start: Clock,
    pub end: Clock,
    pub headway: u32,
    /// Buses leave at the start and at each headway after it, not just that often.
    pub exact: bool,
}

/// When a bus is at a stop. Where the feed states only one of the two, they are the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Times {
    pub departure: Clock,
    pub arrival: Clock,
}

#[derive(Debug, Default, PartialEq)]
pub(crate) struct Trip {
    /// A position in `Feed::routes`.
    pub route: usize,
    /// A position in the calendar, if it is there.
    pub service: Option<usize>,
    pub direction: String,
    pub shape: Option<String>,
    /// Where riders get on or off, as positions in `Feed::stops`.
    pub stops: Vec<u32>,
    /// The same, with the points that it only passes.
    pub path: Vec<u32>,
    /// One for each stop.
    pub times: Vec<Option<Times>>,
    /// The first time that it states.
    pub departure: Option<Clock>,
    /// The seconds from then until it leaves its first stop on the map. It counts in that hour.
    pub approach: Clock,
    /// In order, and none overlapping.
    pub frequencies: Vec<Frequency>,
}

impl Frequency {
    /// Without exact times buses count in fractions, so that the headway comes out as stated.
    fn departures(self, from: Clock, until: Clock) -> f64 {
        if self.exact {
            let before = |time: Clock| {
                time.min(self.end)
                    .saturating_sub(self.start)
                    .div_ceil(self.headway)
            };
            return f64::from(before(until) - before(from));
        }
        let seconds = self.end.min(until).saturating_sub(self.start.max(from));
        f64::from(seconds) / f64::from(self.headway)
    }

    /// Periods often end at 07:59 or 07:59:59 for 08:00.
    pub(crate) fn rounded(self) -> Self {
        let nearly = !self.exact && self.end % HOUR >= HOUR - 60;
        Self {
            end: if nearly {
                self.end.next_multiple_of(HOUR)
            } else {
                self.end
            },
            ..self
        }
    }
}

impl Trip {
    /// Its times. Those of a trip that repeats are only a pattern, so they count from its start.
    pub(crate) fn timing(&self) -> Vec<Option<[Clock; 2]>> {
        let start = self
            .departure
            .filter(|_| !self.frequencies.is_empty())
            .unwrap_or(0);
        let since =
            |times: Times| [times.arrival, times.departure].map(|time| time.saturating_sub(start));
        self.times.iter().map(|times| times.map(since)).collect()
    }

    /// A stop with no time is taken to lie evenly between those that have one.
    pub(crate) fn enter_at(&mut self, stop: usize) {
        let timed = |at: usize| Some((at, self.times[at]?.departure));
        let (before, after) = (
            (0..=stop).rev().find_map(timed),
            (stop..self.times.len()).find_map(timed),
        );
        let time = match (before, after) {
            (Some((from, left)), Some((to, came))) if from < to => {
                left + (u64::from(came.saturating_sub(left)) * (stop - from) as u64
                    / (to - from) as u64) as Clock
            }
            _ => before.map_or(0, |(_, time)| time),
        };
        self.approach = if stop == 0 {
            0
        } else {
            time.saturating_sub(self.departure.unwrap_or(time))
        };
    }

    /// How often it comes onto the map between these times.
    pub(crate) fn departures(&self, from: Clock, until: Clock) -> f64 {
        let [from, until] = [from, until].map(|time| time.saturating_sub(self.approach));
        if self.frequencies.is_empty() {
            return f64::from(
                self.departure
                    .is_some_and(|time| (from..until).contains(&time)),
            );
        }
        let periods = self.frequencies.iter();
        periods.map(|period| period.departures(from, until)).sum()
    }
}

pub(crate) fn clock(row: &Row<'_>, column: Column) -> Result<Option<Clock>> {
    if row.is_blank(column) {
        return Ok(None);
    }
    let parts: Option<Vec<u32>> = row
        .text(column)
        .split(':')
        .map(|part| part.parse().ok())
        .collect();
    match parts.as_deref() {
        Some(&[hours @ 0..1000, minutes @ 0..60, ref seconds @ ..])
            if matches!(seconds, [] | [0..=60]) =>
        {
            Ok(Some(
                hours * 3600 + minutes * 60 + seconds.iter().sum::<u32>(),
            ))
        }
        _ => Err(row.not(
            column,
            "a time",
            "write it as HH:MM:SS, with hours past 24 after midnight",
        )),
    }
}
