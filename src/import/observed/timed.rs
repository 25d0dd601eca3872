//! A leg from stop to stop, before it is found on the lines.

use crate::import::moment::{Clock, HOUR};
use crate::scenario::Point;

#[derive(Clone, Copy)]
pub(crate) enum Pace {
    Seconds(f64),
    MetresPerSecond(f64),
}

/// A leg as its source gives it.
pub(crate) struct Timed {
    pub id: String,
    /// Its two stops, or its whole way. It is empty if those are unknown.
    pub course: Vec<Point>,
    pub length: Option<f64>,
    /// At the peak and at quiet times.
    pub paces: Option<[Pace; 2]>,
    /// They include the time at stops.
    pub with_stops: bool,
}

/// Whether a time of day lies in the hours when roads are empty, from 20:00 to 06:30.
pub(crate) fn is_quiet(time: Clock) -> bool {
    !(6 * HOUR + HOUR / 2..20 * HOUR).contains(&(time % (24 * HOUR)))
}
