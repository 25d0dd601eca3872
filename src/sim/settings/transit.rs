//! How buses run, and how riders use them.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::quantities::{BusHourWeight, Distance, Dwell, Relief, WalkSpeed, Weight};
use crate::range::is_default;
use crate::scenario::{Line, Network, plausible};

/// So that a long run without stops, as on a motorway, is not charged for stops.
const MOST_SERVED_KM: f64 = 3.0;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Buses {
    /// Each bus is followed through the traffic, and riders are counted on and off it.
    #[default]
    Tracked,
    /// A line is a steady service, and riders take the mean time over all moments its buses could leave.
    Averaged,
}

/// When a tracked bus leaves a link.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum BusExits {
    /// As soon as it can.
    #[default]
    Exact,
    /// At the first whole step after that, as in step 3 of the paper's tracking.
    WholeSteps,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Transit {
    #[serde(skip_serializing_if = "is_default")]
    pub buses: Buses,
    #[serde(skip_serializing_if = "is_default")]
    pub bus_exits: BusExits,
    pub walks: Walks,
    /// The minutes of riding that a minute on foot feels like.
    #[serde(skip_serializing_if = "is_default")]
    pub walk_weight: Weight,
    /// The same for a minute of waiting.
    #[serde(skip_serializing_if = "is_default")]
    pub wait_weight: Weight,
    pub stop_choice: StopChoice,
    pub walk_speed_kmh: WalkSpeed,
    /// The longest walk to or from a stop; no limit by default.
    pub max_walk_m: Option<Distance>,
    pub max_transfer_walk_m: Distance,
    /// Time a bus stands at each stop.
    pub dwell_s: Dwell,
    /// Further time for each km of its line that the stop serves.
    #[serde(skip_serializing_if = "is_default")]
    pub dwell_per_km_s: Dwell,
    /// What those two were fitted to, if they were. Reports repeat it.
    #[serde(skip_serializing_if = "is_default")]
    pub dwell_fitted_to: Option<String>,
    /// Further time for each rider who boards or alights.
    pub dwell_per_rider_s: Dwell,
    /// The share of the buses' observed delay that a new lane removes.
    #[serde(skip_serializing_if = "is_default")]
    pub lane_relief: Relief,
    /// For `bus_benefit`: the person-hours that an hour of a bus is worth to its operator.
    #[serde(skip_serializing_if = "is_default")]
    pub bus_hour_weight: BusHourWeight,
}

/// The walks that count when people choose their mode.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Walks {
    /// Only the walk to the first stop.
    ToStop,
    /// To the first stop and from the last one.
    BothEnds,
    /// Both ends, and between the stops of a transfer.
    All,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum StopChoice {
    /// The stops closest to origin and destination, then the fewest transfers.
    Closest,
    /// The stop closest to the origin; from there the least time to the destination.
    ClosestToOrigin,
    /// Whichever stops give the least time from door to door.
    Fastest,
}

impl Transit {
    /// The seconds that a bus stands at one of a line's stops, before any for its riders.
    /// The stops between a line's ends share its length, each serving the part nearest to it.
    pub(crate) fn dwell(&self, network: &Network, line: &Line, stop: usize) -> f64 {
        let last = line.stops.len() - 1;
        if stop == 0 || stop == last {
            return self.dwell_s.get();
        }
        let served = |from: usize| {
            let km = network
                .length(&line.links[line.stops[from]..line.stops[from + 1]])
                .get()
                / 1000.0;
            if from == 0 || from + 1 == last {
                km
            } else {
                km / 2.0
            }
        };
        self.dwell_s.get()
            + self.dwell_per_km_s.get() * (served(stop - 1) + served(stop)).min(MOST_SERVED_KM)
    }

    /// The warning that is due if the stop times were fitted.
    pub(crate) fn doubt(&self) -> Option<String> {
        self.dwell_fitted_to.as_ref()?;
        plausible::odd_dwell(self.dwell_s.get(), self.dwell_per_km_s.get())
    }
}

impl Default for Transit {
    fn default() -> Self {
        Self {
            buses: Buses::Tracked,
            bus_exits: BusExits::Exact,
            walks: Walks::ToStop,
            walk_weight: Weight::new(1.0),
            wait_weight: Weight::new(1.0),
            dwell_per_km_s: Dwell::new(0.0),
            dwell_fitted_to: None,
            stop_choice: StopChoice::Closest,
            walk_speed_kmh: WalkSpeed::new(4.5),
            max_walk_m: None,
            max_transfer_walk_m: Distance::new(400.0),
            dwell_s: Dwell::new(0.0),
            dwell_per_rider_s: Dwell::new(0.0),
            lane_relief: Relief::default(),
            bus_hour_weight: BusHourWeight::default(),
        }
    }
}
