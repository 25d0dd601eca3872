//! What a simulation tells.

use crate::error::{Error, Result};
use crate::scenario::{LinkId, NodeId, Seconds, VehiclesPerHour, ZoneId};

/// The trips from a node to a zone at the peak of demand, as mode choice split them in the measured window.
pub(crate) struct Flow {
    pub from: NodeId,
    pub to: ZoneId,
    pub people_per_hour: f64,
    pub cars: VehiclesPerHour,
}

/// What another simulator needs to carry the same traffic.
pub(crate) struct ChosenModes {
    pub flows: Vec<Flow>,
    /// By zone: the nodes where its cars end, with their shares. It is empty where they end at the
    /// first node that they reach.
    pub ends: Vec<Vec<(NodeId, f64)>>,
    /// By line and stop. Empty if everyone drives.
    pub dwells: Vec<Vec<Seconds>>,
}

/// Person-hours spent, and person trips begun, in the measured window. The tables have these columns.
#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Measures {
    /// What a search minimises, in hours.
    pub objective: f64,
    /// In cars and buses.
    pub total_hours: f64,
    /// In cars, those of local traffic too.
    pub car_hours: f64,
    /// In buses.
    pub bus_hours: f64,
    /// People who set out by car.
    pub car_trips: f64,
    /// People who set out by bus.
    pub bus_trips: f64,
    /// The hours of the car trips over their number; 0 when there are none.
    pub mean_car_minutes: f64,
    /// Bus hours over bus trips; 0 when there are none.
    pub mean_bus_minutes: f64,
    /// Of trips, from 0 to 1.
    pub bus_share: f64,
    /// The network locked up. The other measures are still finite.
    pub gridlocked: bool,
    /// Of bus riders, to and from stops.
    pub walk_hours: f64,
    /// Of bus riders, at stops.
    pub wait_hours: f64,
    /// The part of `wait_hours` spent at stops whose bus is long overdue.
    pub stranded_hours: f64,
}

impl Measures {
    /// Only a bug gives a value that is not finite, and such a result must never be compared.
    pub(crate) fn checked(self) -> Result<Self> {
        let Self {
            objective,
            total_hours,
            car_hours,
            bus_hours,
            car_trips,
            bus_trips,
            mean_car_minutes,
            mean_bus_minutes,
            bus_share,
            walk_hours,
            wait_hours,
            stranded_hours,
            gridlocked: _,
        } = self;
        let hours = objective
            + total_hours
            + car_hours
            + bus_hours
            + walk_hours
            + wait_hours
            + stranded_hours;
        if (hours + car_trips + bus_trips + mean_car_minutes + mean_bus_minutes + bus_share)
            .is_finite()
        {
            return Ok(self);
        }
        Err(Error::bug(
            "a simulation gave a measure that is not a finite number",
        ))
    }
}

/// Where a demand's trips an hour went. The three add up to its total.
#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize)]
pub(crate) struct TripAccount {
    pub simulated: f64,
    pub within_zone: f64,
    pub no_path: f64,
}

/// A simulation that went on after the measured window.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Drained {
    pub measures: Measures,
    /// When the last traveller arrived, or `None` if the network never emptied.
    pub emptied_at: Option<Seconds>,
    /// People still on their way when the simulation stopped.
    pub people_left: f64,
}

/// One link at the end of one step, in cars.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct LinkSample {
    pub time: Seconds,
    pub link: LinkId,
    /// Since the start.
    pub entered: f64,
    pub left: f64,
    /// Cars that would have left by now at free flow.
    pub queue: f64,
    pub travel_time: Seconds,
}

/// A bus line over the measured window.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct LineOutcome {
    /// From leaving its first stop to reaching its last.
    pub run: Seconds,
    /// The part of that which it loses to traffic.
    pub delay: Seconds,
    /// Boardings, transfers too.
    pub riders_per_hour: f64,
    /// The people on a bus between the two stops where it is fullest.
    pub peak_load: f64,
}

/// The streets of a candidate over the measured window.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct CandidateOutcome {
    /// What riders spend here beyond their time in a bus lane.
    pub rider_delay_hours: f64,
    /// On its fullest link: the flow of cars over the capacity that a bus lane leaves them.
    pub strain: f64,
}

/// One line on one link between its first and last stop, over the measured window.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Passage {
    /// Its position among the network's lines.
    pub line: usize,
    pub link: LinkId,
    pub riders_per_hour: f64,
    /// Without the time at stops.
    pub time: Seconds,
    /// The part of that which it loses to traffic.
    pub delay: Seconds,
    /// In the same direction.
    pub cars_per_hour: f64,
}

/// A simulation's measures, and what lies behind them.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Details {
    pub measures: Measures,
    /// One for each of the network's lines, or none where nobody may take the bus.
    pub lines: Vec<LineOutcome>,
    pub candidates: Vec<CandidateOutcome>,
    /// Line by line, in the same order under any layout.
    pub passages: Vec<Passage>,
    /// Only with the objective `bus_benefit`.
    pub benefit: Option<Benefit>,
}

/// What one of a layout's lanes does on its own street and on the approaches to it. Hours are those
/// of the measured window.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct LaneBenefit {
    /// Among the candidates.
    pub position: usize,
    pub rider_hours_saved: f64,
    /// Of the vehicles.
    pub bus_hours_saved: f64,
    pub driver_hours_lost: f64,
    /// The first, plus the second at its weight, less the third.
    pub worth_hours: f64,
    /// By a bus, and by a car, that goes its whole length.
    pub bus_saves: Seconds,
    pub driver_loses: Seconds,
}

/// A layout against no new lanes.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Benefit {
    pub lanes: Vec<LaneBenefit>,
    /// What the whole network saves beyond the lanes' worths, as traffic moves. Only a loss counts.
    pub elsewhere_hours: f64,
}

impl Benefit {
    pub(crate) fn sum(&self, part: impl Fn(&LaneBenefit) -> f64) -> f64 {
        self.lanes.iter().fold(0.0, |sum, lane| sum + part(lane))
    }

    pub(crate) fn saved_hours(&self) -> f64 {
        self.sum(|lane| lane.worth_hours) + self.elsewhere_hours.min(0.0)
    }
}

/// What a line loses to traffic over all its passages.
pub(crate) fn line_delay(passages: &[Passage], line: usize) -> Seconds {
    let own = &passages[passages.partition_point(|one| one.line < line)..];
    let own = own.iter().take_while(|one| one.line == line);
    Seconds::new(own.fold(0.0, |sum, one| sum + one.delay.get()))
}

/// One link's means over the measured window.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct LinkOutcome {
    /// All its cars, and those of them that are in the demand's trips.
    pub cars: VehiclesPerHour,
    pub routed: VehiclesPerHour,
    /// At its end, with the turns that its cars make. It is 0 unless it is a modelled approach.
    pub capacity: VehiclesPerHour,
    pub time: Seconds,
    /// What a bus loses to traffic, and what the simulated traffic alone would make of that.
    pub bus_delay: Seconds,
    pub simulated_bus_delay: Seconds,
}

#[derive(Clone)]
pub(crate) struct Survey {
    pub details: Details,
    /// By `LinkId`.
    pub links: Vec<LinkOutcome>,
    /// By line and stop, in people an hour.
    pub boardings: Vec<Vec<f64>>,
}

impl Survey {
    /// By link: the cars an hour that are in the demand's trips.
    pub(crate) fn routed(&self) -> Vec<f64> {
        self.links.iter().map(|link| link.routed.get()).collect()
    }
}
