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
    pub(crate) fn departures(&self, from: Clock, until: Clock) -> f64 {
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
