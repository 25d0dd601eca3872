//! The first study of an imported scenario.

pub(crate) mod baseline;
pub(crate) mod manifest;
pub(crate) mod set_backs;
pub(crate) mod verdict;

use crate::scenario::Seconds;

/// What is settled before the study is fitted, mostly by the source itself.
#[derive(Clone, Copy, Default)]
pub(crate) struct Given {
    /// The traffic starts on empty roads, and sets out for this long.
    pub from_empty: Option<Seconds>,
    pub dwell: Option<Seconds>,
    /// Every signal has its real plan, and that is fixed.
    pub knows_offsets: bool,
    /// The bus share that riders were added for, if it is as much as the buses can carry.
    pub carried: Option<f64>,
}

/// Each field is the flag of `buslane import` with the same name, and `None` leaves it to the import.
#[derive(Clone)]
pub(crate) struct StudyOptions {
    pub trips_per_hour: Option<f64>,
    pub decay_per_km: f64,
    pub bus_share: Option<f64>,
    pub budget_lane_km: Option<f64>,
}
