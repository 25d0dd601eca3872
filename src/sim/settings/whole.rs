//! All the settings together, with the paper's values and the city model's.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::links::*;
use super::modes::{Logit, ModeChoice};
use super::quantities::*;
use super::routes::{RouteChoice, RouteMethod};
use super::transit::{Buses, StopChoice, Transit, Walks};
use crate::error::{Error, Result};
use crate::range::is_default;

const MAX_STEPS: f64 = 100_000.0;
const LEAST_SENSITIVITY: f64 = 0.001;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Settings {
    pub time_step_s: TimeStep,
    /// Demand grows from nothing to its peak over this time.
    pub ramp_min: Minutes,
    /// The measured window starts here.
    pub measure_from_min: Minutes,
    /// Demand and the measured window end here.
    pub duration_min: Minutes,
    #[serde(skip_serializing_if = "is_default")]
    pub measure: Measure,
    #[serde(skip_serializing_if = "is_default")]
    pub signals: Signals,
    #[serde(skip_serializing_if = "is_default")]
    pub banned_turns: BannedTurns,
    #[serde(skip_serializing_if = "is_default")]
    pub turn_lanes: TurnLanes,
    #[serde(skip_serializing_if = "is_default")]
    pub conflicts: Conflicts,
    #[serde(skip_serializing_if = "is_default")]
    pub random_delay: RandomDelay,
    #[serde(skip_serializing_if = "is_default")]
    pub running_speed: RunningSpeed,
    /// The cars that a turn into a crowded link passes, however low its priority.
    #[serde(skip_serializing_if = "is_default")]
    pub least_turn_flow_per_hour: TurnFlow,
    #[serde(skip_serializing_if = "is_default")]
    pub trip_ends: TripEnds,
    #[serde(skip_serializing_if = "is_default")]
    pub fitted_values: FittedValues,
    #[serde(skip_serializing_if = "is_default")]
    pub short_links: ShortLinks,
    #[serde(skip_serializing_if = "is_default")]
    pub queues: Queues,
    pub link_time: LinkTime,
    pub route_choice: RouteChoice,
    pub mode_choice: ModeChoice,
    pub transit: Transit,
    /// People in a car.
    pub car_occupancy: Occupancy,
    pub objective: Objective,
}

/// Which of the time in cars the hours count.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Measure {
    /// The time spent in the measured window.
    #[default]
    InWindow,
    /// The whole time of the trips that begin in it.
    WholeTrips,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Objective {
    /// Person-hours in cars and buses.
    InVehicle,
    /// Those, and the hours that riders walk and wait.
    DoorToDoor,
    /// The logsum of the mode choice, in hours of driving. Only its differences mean anything.
    UserBenefit,
    /// The same with the operator's bus-hours. A layout is credited with no more than its lanes save
    /// riders and the operator, less what they cost the drivers beside them.
    BusBenefit,
}

impl Objective {
    pub(crate) fn is_a_logsum(self) -> bool {
        matches!(self, Self::UserBenefit | Self::BusBenefit)
    }
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            time_step_s: TimeStep::new(9.0),
            ramp_min: Minutes::new(15.0),
            measure_from_min: Minutes::new(30.0),
            duration_min: Minutes::new(60.0),
            measure: Measure::InWindow,
            signals: Signals::Timed,
            banned_turns: BannedTurns::Ignored,
            turn_lanes: TurnLanes::Ignored,
            conflicts: Conflicts::Ignored,
            random_delay: RandomDelay::Ignored,
            running_speed: RunningSpeed::Free,
            least_turn_flow_per_hour: TurnFlow::default(),
            trip_ends: TripEnds::FirstNode,
            fitted_values: FittedValues::Ignored,
            short_links: ShortLinks::Revisited,
            queues: Queues::InOrder,
            link_time: LinkTime::QueueOverOutflow,
            route_choice: RouteChoice::default(),
            mode_choice: ModeChoice::Logit(Logit::default()),
            transit: Transit::default(),
            car_occupancy: Occupancy::new(1.0),
            objective: Objective::InVehicle,
        }
    }
}

impl Settings {
    /// The defaults of manifest version 2. docs/model.md gives the source of each number.
    pub(crate) fn city() -> Self {
        let per_minute = Sensitivity::new(0.025);
        Self {
            time_step_s: TimeStep::new(15.0),
            measure: Measure::WholeTrips,
            signals: Signals::Averaged,
            banned_turns: BannedTurns::Obeyed,
            turn_lanes: TurnLanes::Obeyed,
            short_links: ShortLinks::Deferred,
            queues: Queues::Mixed,
            link_time: LinkTime::MeanQueueOverOutflow,
            route_choice: RouteChoice {
                method: RouteMethod::Smooth,
                ..RouteChoice::default()
            },
            mode_choice: ModeChoice::Logit(Logit {
                bus_constant: Logit::default().car_constant,
                car_sensitivity_per_min: per_minute,
                bus_sensitivity_per_min: per_minute,
                ..Logit::default()
            }),
            transit: Transit {
                buses: Buses::Averaged,
                walks: Walks::All,
                walk_weight: Weight::new(3.5),
                wait_weight: Weight::new(1.65),
                stop_choice: StopChoice::Fastest,
                max_walk_m: Some(Distance::new(1000.0)),
                ..Transit::default()
            },
            car_occupancy: Occupancy::new(1.18),
            objective: Objective::UserBenefit,
            ..Self::default()
        }
    }

    /// The defaults of manifest version 3: the city model with the delays of real streets.
    pub(crate) fn streets() -> Self {
        Self {
            turn_lanes: TurnLanes::Everywhere,
            conflicts: Conflicts::GapAcceptance,
            random_delay: RandomDelay::Counted,
            running_speed: RunningSpeed::FallsWithFlow,
            least_turn_flow_per_hour: TurnFlow::new(60.0),
            trip_ends: TripEnds::Spread,
            fitted_values: FittedValues::Used,
            transit: Transit {
                lane_relief: Relief::new(0.8),
                ..Self::city().transit
            },
            objective: Objective::BusBenefit,
            ..Self::city()
        }
    }

    /// Whether links' capacities and delays follow the simulated flows.
    pub(crate) fn models_junctions(&self) -> bool {
        self.turn_lanes == TurnLanes::Everywhere
            || self.conflicts != Conflicts::Ignored
            || self.random_delay != RandomDelay::Ignored
            || self.running_speed != RunningSpeed::Free
            || self.trip_ends != TripEnds::FirstNode
            || self.fitted_values != FittedValues::Ignored
    }

    /// The rules that span several settings.
    pub(crate) fn validate(&self) -> Result<()> {
        let from = self.measure_from_min.get();
        let until = self.duration_min.get();
        if from >= until {
            return Err(Error::input(
                format!("the measured window, from minute {from} to minute {until}, is empty"),
                "make `measure_from_min` smaller than `duration_min`",
            ));
        }
        let steps = (until * 60.0 / self.time_step_s.get()).ceil();
        if steps > MAX_STEPS {
            return Err(Error::input(
                format!("the simulation would take {steps} steps, and the limit is {MAX_STEPS}"),
                "raise `time_step_s` or lower `duration_min`",
            ));
        }
        let indifferent = |logit: &Logit| logit.car_sensitivity_per_min.get() < LEAST_SENSITIVITY;
        if self.objective.is_a_logsum() && self.logit().is_some_and(indifferent) {
            return Err(Error::input(
                "`user_benefit` divides by `car_sensitivity_per_min`, as `bus_benefit` does, and that is next to 0",
                format!("make it {LEAST_SENSITIVITY} or more, or use `objective: door_to_door`"),
            ));
        }
        Ok(())
    }

    pub(crate) fn logit(&self) -> Option<&Logit> {
        match &self.mode_choice {
            ModeChoice::CarOnly => None,
            ModeChoice::Logit(logit) => Some(logit),
        }
    }
}
