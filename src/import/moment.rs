//! The day and the hour that a study stands for.

use std::fmt;

use jiff::SignedDuration;
use jiff::civil::{Date, DateTime, date};

use super::options::{USUAL_HOUR, When};

/// Seconds since the midnight that starts the day of service.
pub(crate) type Clock = u32;

pub(crate) const HOUR: Clock = 3600;

/// A Wednesday with no holiday, in neither summer nor winter.
const ORDINARY_DAY: Date = date(2025, 10, 15);

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Moment {
    pub day: Date,
    /// When the hour starts, which may be after midnight.
    pub start: Clock,
}

pub(crate) fn spelt(time: Clock) -> String {
    format!("{:02}:{:02}", time / HOUR, time % HOUR / 60)
}

impl Moment {
    /// As the options give it, and otherwise a weekday's morning peak.
    pub(crate) fn stated(when: When) -> Self {
        Self {
            day: when.date.unwrap_or(ORDINARY_DAY),
            start: when.hour.unwrap_or(USUAL_HOUR),
        }
    }

    /// A part-time rule counts if it is in force then.
    pub(crate) fn middle(self) -> DateTime {
        let after_midnight = SignedDuration::from_secs(i64::from(self.start + HOUR / 2));
        DateTime::from(self.day).saturating_add(after_midnight)
    }
}

impl fmt::Display for Moment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [start, end] = [self.start, self.start + HOUR].map(spelt);
        let weekday = self.day.weekday();
        write!(
            f,
            "from {start} to {end} (--hour) on {weekday:?} {} (--date)",
            self.day
        )
    }
}
