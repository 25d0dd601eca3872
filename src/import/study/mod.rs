//! The first study of an imported scenario.

pub mod baseline;
mod level;
pub mod manifest;
pub mod riders;
pub mod verdict;

use crate::scenario::Seconds;

/// What the source itself says about the model's settings.
#[derive(Clone, Copy, Default)]
pub struct Given {
    /// The traffic starts on empty roads, and sets out for this long.
    pub from_empty: Option<Seconds>,
    pub dwell: Option<Seconds>,
}

/// Each field is the flag of `buslane import` with the same name, and `None` leaves it to the import.
pub struct StudyOptions {
    pub trips_per_hour: Option<f64>,
    pub decay_per_km: f64,
    pub bus_share: Option<f64>,
    pub budget_lane_km: Option<f64>,
}
