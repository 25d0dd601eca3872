//! The columns of the tables that explain and test a scenario's best layout.

use std::sync::Arc;

use super::columns::{Columns, columns_of, row};
use super::rows::{ResultTable, Row};
use crate::sim::Measures;

/// The values of a [`Subject`]'s `subject`.
pub(crate) const BEST: &str = "best";
pub(crate) const RANKING: &str = "delay_ranking";
pub(crate) const SHORT_RANKING: &str = "delay_ranking_same_length";
pub(crate) const PROPOSAL: &str = "proposal";

row!(
    /// Names a scenario.
    ScenarioKeys {
        network: String,
        demand: String,
        model: String,
    }
);

row!(
    /// Names the best layout, or one that it is compared with.
    Subject {
        subject: String,
        proposal: Option<String>,
    }
);

row!(
    /// The best layout and no lanes, under a demand too little changed to matter.
    NoiseRow in ResultTable::Noise {
        keys: Arc<ScenarioKeys>,
        demand_factor: f64,
        objective: f64,
        saved_hours: f64,
    }
);

row!(AlternativeRow in ResultTable::Alternatives {
    keys: Arc<ScenarioKeys>,
    subject: Subject,
    layout: String,
    measures: Measures,
    lane_km: f64,
    within_budget: bool,
    saved_hours: f64,
    rider_hours_saved: f64,
    driver_hours_lost: f64,
    bus_hours_saved: f64,
});

row!(
    /// A lane of the best layout.
    CorridorRow in ResultTable::Corridors {
        keys: Arc<ScenarioKeys>,
        position: i64,
        street: String,
        from_street: Option<String>,
        to_street: Option<String>,
        buses_per_hour: f64,
        riders_per_hour: f64,
        riders_share: Option<f64>,
        bus_kmh_before: Option<f64>,
        bus_kmh_after: Option<f64>,
        rider_hours_saved: f64,
        driver_hours_lost: f64,
        worth_hours: f64,
        reroutes_cars: bool,
    }
);

row!(
    /// What the best layout does for a bus line.
    RouteRow in ResultTable::Routes {
        keys: Arc<ScenarioKeys>,
        line: String,
        buses_per_hour: f64,
        riders_per_hour: f64,
        timetable_minutes: Option<f64>,
        minutes_before: f64,
        minutes_saved: f64,
        bus_hours_saved: f64,
        rider_hours_saved: f64,
    }
);

row!(
    /// A link with buses, before any new lane.
    BusLinkRow in ResultTable::BusLinks {
        keys: Arc<ScenarioKeys>,
        link: String,
        street: String,
        length_m: f64,
        buses_per_hour: f64,
        riders_per_hour: f64,
        cars_per_hour: f64,
        delay_s: f64,
        rider_delay_hours: f64,
    }
);

row!(
    /// The next lane to build, with the length and the saving of all so far.
    StepRow in ResultTable::BuildOrder {
        keys: Arc<ScenarioKeys>,
        step: i64,
        position: i64,
        lane_km: f64,
        saved_hours: f64,
    }
);

row!(
    /// What a layout saves, or one of the best layout's lanes is worth, under another assumption.
    CaseRow in ResultTable::Sensitivity {
        keys: Arc<ScenarioKeys>,
        assumption: String,
        factor: f64,
        subject: Subject,
        position: Option<i64>,
        saved_hours: f64,
        gridlocked: bool,
    }
);

row!(
    /// An observation, beside what the scenario gives for it with no new lanes.
    Compared {
        kind: String,
        id: String,
        links: String,
        /// For a leg.
        length_m: Option<f64>,
        observed: f64,
        modelled: f64,
        left_out: Option<f64>,
        rival: Option<f64>,
    }
);

row!(ObservationRow in ResultTable::Observations {
    keys: Arc<ScenarioKeys>,
    compared: Compared,
});

row!(
    /// What a layout, or one of the best layout's lanes, does under one draw of the scenario.
    BenefitRow in ResultTable::Benefits {
        keys: Arc<ScenarioKeys>,
        /// One of the fresh draws, or else the scenario as stated.
        draw: Option<i64>,
        zones_redrawn: bool,
        subject: Subject,
        position: Option<i64>,
        saved_hours: f64,
        rider_hours_saved: f64,
        bus_hours_saved: f64,
        operator_hours_saved: f64,
        driver_hours_lost: f64,
        /// For a layout.
        elsewhere_hours: Option<f64>,
        /// For a lane.
        bus_seconds_saved: Option<f64>,
        driver_seconds_lost: Option<f64>,
        gridlocked: bool,
    }
);

row!(
    /// Lanes of the best layout that follow one another without a gap.
    SchemeRow in ResultTable::Schemes {
        keys: Arc<ScenarioKeys>,
        /// Of its lanes, in the direction of travel, with spaces between them.
        positions: String,
        street: String,
        from_street: Option<String>,
        to_street: Option<String>,
        convert_m: f64,
        set_back_m: f64,
        add_m: f64,
        buses_per_hour: f64,
        riders_per_hour: f64,
    }
);

row!(
    /// A part of a street that has no new lane, between two of the best layout's.
    GapRow in ResultTable::Gaps {
        keys: Arc<ScenarioKeys>,
        street: String,
        after_position: i64,
        before_position: i64,
        length_m: f64,
        reason: String,
    }
);
