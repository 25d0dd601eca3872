//! What was observed on a network's streets, and the values that were fitted to it.

use super::{LinkId, Metres, NodeId, Seconds, VehiclesPerHour};

/// The most of a link's capacity that its count is taken to fill.
pub(crate) const COUNTED_FILL: f64 = 0.9;

/// They are kept to fit again, to show how good the fit is, and to hold the draws to what is known.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Observations {
    /// The start of the hour that they stand for, in seconds since midnight.
    pub hour: Option<u32>,
    /// Cars an hour.
    pub counts: Vec<Observation<Section>>,
    /// The seconds that a bus takes longer at the peak than at quiet times.
    pub legs: Vec<Observation<Leg>>,
    /// People an hour.
    pub boardings: Vec<Observation<Boarded>>,
}

impl Observations {
    pub(crate) fn is_empty(&self) -> bool {
        self.counts.is_empty() && self.legs.is_empty() && self.boardings.is_empty()
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Observation<Place> {
    pub id: String,
    /// Or else why it is not used.
    pub place: Result<Place, String>,
    pub value: f64,
    pub check: Option<Check>,
}

/// What an observation comes out as when it is left out of the fit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Check {
    pub ours: f64,
    /// By the simplest rule, which has one number for the whole network.
    pub rival: f64,
}

impl<Place> Observation<Place> {
    pub(crate) fn new(id: String, place: Result<Place, String>, value: f64) -> Self {
        Self {
            id,
            place,
            value,
            check: None,
        }
    }
}

/// Those that have a place, each with its position among them all and its value.
pub(crate) fn matched<Place>(
    observations: &[Observation<Place>],
) -> impl Iterator<Item = (usize, &Place, f64)> + Clone {
    let all = observations.iter().enumerate();
    all.filter_map(|(index, one)| Some((index, one.place.as_ref().ok()?, one.value)))
}

/// A stretch of road. A count is the sum of its directions, each the mean over its links.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Section {
    /// One or two, and none empty.
    pub directions: Vec<Vec<LinkId>>,
}

impl Section {
    pub(crate) fn links(&self) -> impl Iterator<Item = LinkId> + Clone {
        self.directions.iter().flatten().copied()
    }
}

/// A bus's way from one stop to another.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Leg {
    pub links: Vec<LinkId>,
    /// How far along the first link it starts.
    pub start: Metres,
    pub length: Metres,
    /// What it takes at quiet times, without the time at stops.
    pub quiet: Option<Seconds>,
    /// It was read from a timetable, and not measured.
    pub is_timetabled: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Boarded {
    /// Positions in `Network::lines`.
    Lines(Vec<usize>),
    Stop(NodeId),
}

/// What the simulator takes from the observations. Each list is empty, or has all that it is by.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Fitted {
    /// By link.
    pub traffic: Vec<LocalTraffic>,
    /// By link.
    pub bus_times: Vec<Option<BusTime>>,
    /// By line and by node: the riding that boarding there feels like, beyond its walk and wait.
    pub line_penalties: Vec<Seconds>,
    pub stop_penalties: Vec<Seconds>,
}

/// The cars on a link that are in no trip of the demand.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct LocalTraffic {
    pub cars: VehiclesPerHour,
    /// Above 1 where more cars were counted than the modelled junction would pass.
    pub capacity_factor: f64,
}

impl Default for LocalTraffic {
    fn default() -> Self {
        Self {
            cars: VehiclesPerHour::new(0.0),
            capacity_factor: 1.0,
        }
    }
}

/// What a bus takes on a link today, without its time at stops.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct BusTime {
    /// At quiet times. Where it is unknown, the bus takes its time on an empty road.
    pub quiet: Option<Seconds>,
    /// What the peak adds.
    pub delay: Seconds,
    /// The delay that the simulation gave here when this was fitted. Only a change from it counts.
    pub simulated: Option<Seconds>,
}
