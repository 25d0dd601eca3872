//! The way by bus from an origin to each destination: one ride, or two with a transfer.
//! Itineraries are chosen once, by the free-flow timetable, so that no layout changes them.
//! Seconds on foot and waiting are weighted by how long they feel.

use super::sections::{Ride, Sections, Timetable};
use crate::scenario::paths::least_costs;
use crate::scenario::{Link, Network, NodeId, ZoneId, at_share};
use crate::sim::settings::{Buses, StopChoice, Transit, TripEnds};
use crate::sim::signal::mean_wait;
use crate::sim::traffic::counts::least;

/// Stops no further than this beyond the closest one count as equally close.
const EQUALLY_CLOSE_M: f64 = 0.5;
/// Where trips end all over a zone, its riders go to so many places, picked by the nodes' weights.
const ENDS_IN_A_ZONE: u8 = 32;
/// Neighbouring origins go to places this far apart in that list. It shares no factor with its length.
const ENDS_APART: usize = 13;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Itinerary {
    pub first: Ride,
    pub second: Option<Ride>,
    /// Seconds on foot.
    pub to_stop: f64,
    pub between_stops: f64,
    pub from_stop: f64,
    /// Seconds from the origin.
    time: f64,
}

/// A stop, by its place among the planner's, and the seconds it takes to walk there.
type Walk = (usize, f64);

/// By stop: the earliest arrival by one ride, or infinity, and that ride.
struct Arrivals {
    seconds: Vec<f64>,
    rides: Vec<Ride>,
}

impl Arrivals {
    fn offer(&mut self, stop: usize, seconds: f64, ride: Ride) {
        if seconds < self.seconds[stop] {
            (self.seconds[stop], self.rides[stop]) = (seconds, ride);
        }
    }
}

pub(crate) struct Planner<'a> {
    network: &'a Network,
    settings: &'a Transit,
    /// Every link both ways, in metres.
    footpaths: Vec<Vec<(usize, f64)>>,
    stop_nodes: Vec<usize>,
    timetables: Vec<Timetable>,
    /// Where buses are averaged. With tracked buses, riders wait for one line.
    sections: Option<Sections>,
    /// For each of `stop_nodes`.
    transfers: Vec<Vec<Walk>>,
    /// For each column, and each of the places in its zone where trips end.
    last_stops: Vec<Vec<Vec<Walk>>>,
}

impl<'a> Planner<'a> {
    pub(crate) fn new(
        network: &'a Network,
        settings: &'a Transit,
        columns: &[Option<ZoneId>],
        trip_ends: TripEnds,
    ) -> Self {
        let mut footpaths = vec![Vec::new(); network.nodes.len()];
        for link in &network.links {
            footpaths[link.from.index()].push((link.to.index(), link.length.get()));
            footpaths[link.to.index()].push((link.from.index(), link.length.get()));
        }
        let mut timetables: Vec<_> = (0..network.lines.len())
            .map(|line| timetable(network, settings, line))
            .collect();
        let mut stop_nodes: Vec<usize> = timetables.iter().flatten().map(|stop| stop.0).collect();
        stop_nodes.sort_unstable();
        stop_nodes.dedup();
        for (stop, _) in timetables.iter_mut().flatten() {
            *stop = stop_nodes.partition_point(|node| node < stop);
        }
        let sections = (settings.buses == Buses::Averaged).then(|| {
            let wait_weight = settings.wait_weight.get();
            Sections::new(stop_nodes.len(), &network.lines, &timetables, wait_weight)
        });
        let mut planner = Self {
            sections,
            network,
            settings,
            footpaths,
            stop_nodes,
            timetables,
            transfers: Vec::new(),
            last_stops: Vec::new(),
        };
        let transfer = |&node: &usize| {
            planner.walks(
                &[NodeId::new(node)],
                settings.max_transfer_walk_m.get(),
                false,
            )
        };
        planner.transfers = planner.stop_nodes.iter().map(transfer).collect();
        let last_stops = |zone: &Option<ZoneId>| {
            let closest_only = settings.stop_choice == StopChoice::Closest;
            let walks =
                |nodes: &[NodeId]| planner.walks(nodes, planner.longest_walk(), closest_only);
            match zone.map(|zone| &network.zones[zone.index()]) {
                None => vec![Vec::new()],
                Some(zone) if trip_ends == TripEnds::FirstNode || zone.nodes.len() == 1 => {
                    vec![walks(&zone.nodes)]
                }
                Some(zone) => {
                    let shares = network.shares_in(zone, |weights| weights.destination);
                    let nodes = zone.nodes.iter().copied().zip(shares);
                    let end = |place| {
                        at_share(
                            nodes.clone(),
                            (f64::from(place) + 0.5) / f64::from(ENDS_IN_A_ZONE),
                        )
                    };
                    (0..ENDS_IN_A_ZONE)
                        .map(|place| walks(end(place).as_slice()))
                        .collect()
                }
            }
        };
        planner.last_stops = columns.iter().map(last_stops).collect();
        planner
    }

    /// The rides that serve the riders of `ride` alike, itself among them.
    pub(crate) fn common_rides(&self, ride: Ride) -> Vec<Ride> {
        let Some(sections) = &self.sections else {
            return vec![ride];
        };
        let alights = self.timetables[ride.line][ride.alight].0;
        sections.between(self.boards(ride), alights).rides.clone()
    }

    fn boards(&self, ride: Ride) -> usize {
        self.timetables[ride.line][ride.board].0
    }

    fn longest_walk(&self) -> f64 {
        self.settings
            .max_walk_m
            .map_or(f64::MAX, |metres| metres.get())
    }

    fn walks(&self, from: &[NodeId], limit: f64, closest_only: bool) -> Vec<Walk> {
        let metres = least_costs(
            &self.footpaths,
            from.iter().map(|node| (node.index(), 0.0)),
            limit,
        );
        let closest = self
            .stop_nodes
            .iter()
            .map(|&node| metres[node])
            .fold(f64::INFINITY, f64::min);
        let limit = if closest_only {
            limit.min(closest + EQUALLY_CLOSE_M)
        } else {
            limit
        };
        let stops = self.stop_nodes.iter().enumerate();
        let near = stops.filter(|&(_, &node)| metres[node] <= limit);
        let seconds = |node: usize| metres[node] * 3.6 / self.settings.walk_speed_kmh.get();
        near.map(|(stop, &node)| (stop, seconds(node) * self.settings.walk_weight.get()))
            .collect()
    }

    /// The itinerary to each column, where there is one. An origin's riders all go to one place in a
    /// zone, and the origin's `row` decides which, so that the origins together cover the zone.
    pub(crate) fn itineraries(&self, row: usize, origin: NodeId) -> Vec<Option<Itinerary>> {
        let stops = self.stop_nodes.len();
        let mut on_foot = vec![f64::INFINITY; stops];
        let closest_only = self.settings.stop_choice != StopChoice::Fastest;
        for (stop, walk) in self.walks(&[origin], self.longest_walk(), closest_only) {
            on_foot[stop] = walk;
        }
        let direct = self.ride_on(&on_foot);
        // By stop: when a rider is ready for a second ride, and the walk from the end of the first.
        let (mut ready, mut transfers) = (vec![f64::INFINITY; stops], vec![(0, 0.0); stops]);
        let arrived = direct.seconds.iter().enumerate();
        for (from, seconds) in arrived.filter(|(_, seconds)| seconds.is_finite()) {
            for &(to, walk) in &self.transfers[from] {
                if seconds + walk < ready[to] {
                    (ready[to], transfers[to]) = (seconds + walk, (from, walk));
                }
            }
        }
        let by_one_ride = |stop: usize| Itinerary {
            first: direct.rides[stop],
            second: None,
            to_stop: on_foot[self.boards(direct.rides[stop])],
            between_stops: 0.0,
            from_stop: 0.0,
            time: 0.0,
        };
        // Sections are many, so only those into the last stops are tried.
        let changed = self.sections.as_ref().ok_or_else(|| self.ride_on(&ready));
        let second_arrival = |stop: usize| match &changed {
            Ok(sections) => sections.earliest_at(stop, &ready),
            Err(arrivals) => arrivals.seconds[stop],
        };
        let by_two_rides = |stop: usize| {
            let second = match &changed {
                Ok(sections) => sections.earliest_ride_to(stop, &ready),
                Err(arrivals) => arrivals.rides[stop],
            };
            let (from, between_stops) = transfers[self.boards(second)];
            Itinerary {
                second: Some(second),
                between_stops,
                ..by_one_ride(from)
            }
        };
        let mut times = Vec::new();
        let to_column = |(column, places): (usize, &Vec<Vec<Walk>>)| {
            let stops = &places[(ENDS_APART * row + column) % places.len()];
            let one = self.walk_on(stops, &mut times, |stop| direct.seconds[stop], by_one_ride);
            if one.is_some() && self.settings.stop_choice == StopChoice::Closest {
                return one;
            }
            let two = self.walk_on(stops, &mut times, second_arrival, by_two_rides);
            (one.into_iter().chain(two)).min_by(|a, b| a.time.total_cmp(&b.time))
        };
        self.last_stops.iter().enumerate().map(to_column).collect()
    }

    /// For riders who are `ready` at each stop at some time, or never.
    fn ride_on(&self, ready: &[f64]) -> Arrivals {
        let mut arrivals = Arrivals {
            seconds: vec![f64::INFINITY; ready.len()],
            rides: vec![Ride::default(); ready.len()],
        };
        if let Some(sections) = &self.sections {
            for (stop, time) in (ready.iter().enumerate()).filter(|(_, time)| time.is_finite()) {
                for section in sections.from(stop) {
                    arrivals.offer(section.to, time + section.seconds, section.first);
                }
            }
            return arrivals;
        }
        for (line, timetable) in self.timetables.iter().enumerate() {
            let wait =
                self.settings.wait_weight.get() * self.network.lines[line].headway.get() / 2.0;
            // The best call so far to board at, and the time that the ride adds the timetable to.
            let (mut board, mut base) = (0, f64::INFINITY);
            for (alight, &(stop, scheduled)) in timetable.iter().enumerate() {
                arrivals.offer(
                    stop,
                    base + scheduled,
                    Ride {
                        line,
                        board,
                        alight,
                    },
                );
                if ready[stop] + wait - scheduled < base {
                    (board, base) = (alight, ready[stop] + wait - scheduled);
                }
            }
        }
        arrivals
    }

    /// The fastest way on from some last stops. Nobody rides back to the stop they started from.
    /// `times` is scratch.
    fn walk_on(
        &self,
        last_stops: &[Walk],
        times: &mut Vec<f64>,
        arrival: impl Fn(usize) -> f64,
        way_to: impl Fn(usize) -> Itinerary,
    ) -> Option<Itinerary> {
        times.clear();
        times.extend(last_stops.iter().map(|&(stop, walk)| arrival(stop) + walk));
        loop {
            let time = times.iter().copied().fold(f64::INFINITY, least);
            let best = times
                .iter()
                .position(|&one| one == time && time.is_finite())?;
            let (stop, from_stop) = last_stops[best];
            let so_far = way_to(stop);
            if self.boards(so_far.first) != stop {
                return Some(Itinerary {
                    from_stop,
                    time,
                    ..so_far
                });
            }
            times[best] = f64::INFINITY;
        }
    }
}

/// Its stops are nodes of the network.
fn timetable(network: &Network, settings: &Transit, line: usize) -> Timetable {
    let seconds = |link: &Link| match settings.buses {
        Buses::Tracked => link.free_flow_time().get(),
        Buses::Averaged => link.free_flow_time().get() + mean_wait(link.green),
    };
    let line = &network.lines[line];
    let mut time = 0.0;
    let mut passed = 0;
    let stop = |(stop, &position): (usize, &usize)| {
        let links = line.links[passed..position].iter();
        time += links.map(|&link| seconds(network.link(link))).sum::<f64>()
            + settings.dwell(network, line, stop.saturating_sub(1));
        passed = position;
        (network.node_along(line, position).index(), time)
    };
    line.stops.iter().enumerate().map(stop).collect()
}
