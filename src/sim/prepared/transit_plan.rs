//! The part of the bus system that all evaluations share: stops, legs, and who would ride which.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::ops::Range;

use super::itineraries::{Itinerary, Planner};
use super::sections::Ride;
use super::trips::{Destinations, Trips};
use super::ways::Ways;
use crate::scenario::Network;
use crate::sim::columns::{COLUMNS_IN_GROUP, Group};
use crate::sim::settings::{Buses, Settings, Walks};

/// The leg of trips that the bus does not serve. Nobody boards it.
pub(crate) const NO_RIDE: u32 = 0;

/// Riders who board and alight at the same stops, and then do the same.
#[derive(Clone, Copy, Default)]
pub(crate) struct Leg {
    /// Its position in [`TransitPlan::hops`].
    pub hop: u32,
    /// The leg they change to, or [`NO_RIDE`].
    pub next: u32,
}

/// From one stop to another, by whichever of its lines comes first.
pub(crate) struct Hop {
    /// Positions in [`TransitPlan::carriers`].
    pub carriers: Range<usize>,
    /// In seconds: half the headway of its lines together.
    pub wait: f64,
}

/// One line's part in a hop.
pub(crate) struct Carrier {
    pub board: u32,
    pub alight: u32,
    /// Of the hop's riders.
    pub share: f64,
}

/// One call of one line.
pub(crate) struct Stop {
    pub position: usize,
    pub headway: f64,
    /// Seconds, before any for its riders.
    pub dwell: f64,
    pub boarding: Range<usize>,
    pub alighting: Vec<u32>,
}

/// A link that some line runs on.
pub(crate) struct BusLink {
    pub index: usize,
    /// Its number among the links that cars use.
    pub for_cars: Option<usize>,
    /// The seconds of a bus that meets no traffic, with the mean wait at the signal.
    pub alone: f64,
}

pub(crate) struct Service {
    pub stops: Range<usize>,
    pub legs: Range<usize>,
    /// Dispatches before time 0 that put buses all along the line.
    pub head_start: usize,
}

#[derive(Default)]
pub(crate) struct TransitPlan {
    /// One for each line; none when everyone drives.
    pub services: Vec<Service>,
    pub links: Vec<BusLink>,
    pub stops: Vec<Stop>,
    pub legs: Vec<Leg>,
    pub hops: Vec<Hop>,
    pub carriers: Vec<Carrier>,
    /// Whether buses are followed one by one.
    tracked: bool,
    /// The first leg of each trip, by origin and group.
    pub first_leg: Vec<[u32; COLUMNS_IN_GROUP]>,
    /// Weighted seconds on foot that count in mode choice, by origin and group.
    pub counted_walk: Vec<Group>,
    /// All seconds on foot.
    pub walk: Vec<Group>,
}

impl TransitPlan {
    pub(crate) fn new(
        network: &Network,
        ways: &Ways,
        settings: &Settings,
        destinations: &Destinations,
        trips: &Trips,
    ) -> Self {
        let size = trips.per_second.len();
        let mut plan = Self {
            legs: vec![Leg::default()],
            tracked: settings.transit.buses == Buses::Tracked,
            first_leg: vec![[NO_RIDE; COLUMNS_IN_GROUP]; size],
            counted_walk: vec![Group::ZERO; size],
            walk: vec![Group::ZERO; size],
            ..Self::default()
        };
        if settings.logit().is_none() || network.lines.is_empty() {
            return plan;
        }
        let mut served = Vec::new();
        let planner = Planner::new(
            network,
            &settings.transit,
            &destinations.zones,
            settings.trip_ends,
        );
        for (row, &origin) in trips.origins.iter().enumerate() {
            for (column, itinerary) in planner.itineraries(row, origin).into_iter().enumerate() {
                let cell = row * destinations.groups() + column / COLUMNS_IN_GROUP;
                let slot = column % COLUMNS_IN_GROUP;
                let Some(trip) = itinerary.filter(|_| trips.per_second[cell].0[slot] > 0.0) else {
                    continue;
                };
                served.push(((trip.first, trip.second), cell * COLUMNS_IN_GROUP + slot));
                plan.counted_walk[cell].0[slot] = walked(&trip, settings.transit.walks);
                plan.walk[cell].0[slot] =
                    walked(&trip, Walks::All) / settings.transit.walk_weight.get() as f32;
            }
        }
        let used: BTreeSet<_> = network.lines.iter().flat_map(|line| &line.links).collect();
        plan.links.extend(used.into_iter().map(|&id| BusLink {
            index: id.index(),
            for_cars: ways.index_of[id.index()],
            alone: network.link(id).empty_time().get(),
        }));
        plan.add_services(network, settings);
        plan.add_legs(served, &planner);
        plan
    }

    fn add_services(&mut self, network: &Network, settings: &Settings) {
        for line in &network.lines {
            let first = self.stops.len();
            let stop = |(stop, &position): (usize, &usize)| Stop {
                position,
                dwell: settings.transit.dwell(network, line, stop),
                headway: line.headway.get(),
                boarding: 0..0,
                alighting: Vec::new(),
            };
            self.stops.extend(line.stops.iter().enumerate().map(stop));
            let links = line.links.iter().map(|&link| network.link(link));
            let slowest: f64 = links
                .map(|link| {
                    link.free_flow_time().get() + link.green.map_or(0.0, |green| green.cycle.get())
                })
                .sum();
            let run = slowest
                + line.stops.len() as f64 * settings.transit.dwell_s.get()
                + network.length(&line.links).get() / 1000.0
                    * settings.transit.dwell_per_km_s.get();
            let head_start = (run / line.headway.get()).ceil() as usize;
            self.services.push(Service {
                stops: first..self.stops.len(),
                legs: 0..0,
                head_start,
            });
        }
    }

    /// `served` has each trip's rides, and its place in `first_leg`. Legs are numbered in the order
    /// of their lines and stops.
    fn add_legs(&mut self, mut served: Vec<((Ride, Option<Ride>), usize)>, planner: &Planner) {
        served.sort_unstable_by_key(|trip| trip.0);
        let seconds: HashSet<Ride> = served.iter().filter_map(|(rides, _)| rides.1).collect();
        let mut found: Vec<_> = served.iter().map(|trip| trip.0).collect();
        found.extend(seconds.into_iter().map(|second| (second, None)));
        found.sort();
        found.dedup();
        let last_legs = found.iter().zip(1..).filter(|(rides, _)| rides.1.is_none());
        let last_legs: HashMap<Ride, u32> = last_legs.map(|(rides, leg)| (rides.0, leg)).collect();
        let extend = |range: &mut Range<usize>, leg: usize| {
            *range = if range.end == 0 { leg } else { range.start }..leg + 1
        };
        let mut last_ride = None;
        for &(ride, then) in &found {
            if last_ride.replace(ride) != Some(ride) {
                self.add_hop(&planner.common_rides(ride));
            }
            let service = &mut self.services[ride.line];
            let leg = self.legs.len();
            let board = service.stops.start + ride.board;
            let alight = service.stops.start + ride.alight;
            extend(&mut service.legs, leg);
            extend(&mut self.stops[board].boarding, leg);
            self.stops[alight].alighting.push(leg as u32);
            let next = then.map_or(NO_RIDE, |second| last_legs[&second]);
            self.legs.push(Leg {
                hop: self.hops.len() as u32 - 1,
                next,
            });
        }
        let mut leg = 0;
        for (rides, trip) in served {
            leg += found[leg..]
                .iter()
                .take_while(|&&other| other < rides)
                .count();
            self.first_leg.as_flattened_mut()[trip] = leg as u32 + 1;
        }
    }

    fn add_hop(&mut self, rides: &[Ride]) {
        let first_stop = |ride: &Ride| self.services[ride.line].stops.start;
        let headway = |ride: &Ride| self.stops[first_stop(ride)].headway;
        // In buses to each of the first line's, so that a lone line keeps its headway exactly.
        let buses = |ride: &Ride| headway(&rides[0]) / headway(ride);
        let all_buses: f64 = rides.iter().map(buses).sum();
        self.hops.push(Hop {
            carriers: self.carriers.len()..self.carriers.len() + rides.len(),
            wait: headway(&rides[0]) / all_buses / 2.0,
        });
        self.carriers.extend(rides.iter().map(|ride| Carrier {
            board: (first_stop(ride) + ride.board) as u32,
            alight: (first_stop(ride) + ride.alight) as u32,
            share: buses(ride) / all_buses,
        }));
    }

    /// The buses dispatched up to `time`, and the legs that they have room for between them.
    pub(crate) fn fleet_size(&self, network: &Network, time: f64) -> (f64, f64) {
        if !self.tracked {
            return (0.0, 0.0);
        }
        self.services.iter().zip(&network.lines).fold(
            (0.0, 0.0),
            |(buses, legs), (service, line)| {
                let dispatched =
                    service.head_start as f64 + (time / line.headway.get()).floor() + 1.0;
                (
                    buses + dispatched,
                    legs + dispatched * service.legs.len() as f64,
                )
            },
        )
    }
}

fn walked(trip: &Itinerary, walks: Walks) -> f32 {
    (match walks {
        Walks::ToStop => trip.to_stop,
        Walks::BothEnds => trip.to_stop + trip.from_stop,
        Walks::All => trip.to_stop + trip.from_stop + trip.between_stops,
    }) as f32
}
