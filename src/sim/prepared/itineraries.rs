//! The way by bus from an origin to each destination: one ride, or two with a transfer.
//! Itineraries are chosen once, by the free-flow timetable, so that no layout changes them.
//! Seconds on foot and waiting are weighted by how long they feel.

use super::sections::{Ride, Section, Timetable, sections};
use crate::scenario::paths::least_costs;
use crate::scenario::{Link, Network, NodeId, ZoneId, at_share};
use crate::sim::settings::{Buses, StopChoice, Transit, TripEnds};
use crate::sim::signal::mean_wait;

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

/// A stop's node, and the seconds it takes to walk there.
type Walk = (usize, f64);

pub(crate) struct Planner<'a> {
    network: &'a Network,
    settings: &'a Transit,
    /// Every link both ways, in metres.
    footpaths: Vec<Vec<(usize, f64)>>,
    stop_nodes: Vec<usize>,
    timetables: Vec<Timetable>,
    /// By node, where buses are averaged. With tracked buses, riders wait for one line.
    sections: Option<Vec<Vec<Section>>>,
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
        let timetables: Vec<_> = (0..network.lines.len())
            .map(|line| timetable(network, settings, line))
            .collect();
        let mut stop_nodes: Vec<usize> = timetables.iter().flatten().map(|stop| stop.0).collect();
        stop_nodes.sort_unstable();
        stop_nodes.dedup();
        let sections = (settings.buses == Buses::Averaged).then(|| {
            sections(
                network.nodes.len(),
                &network.lines,
                &timetables,
                settings.wait_weight.get(),
            )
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
        let node = |stop: usize| self.timetables[ride.line][stop].0;
        let sections = &sections[node(ride.board)];
        sections[sections.partition_point(|section| section.to < node(ride.alight))]
            .rides
            .clone()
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
        let near = self
            .stop_nodes
            .iter()
            .filter(|&&node| metres[node] <= limit);
        let seconds = |node: usize| metres[node] * 3.6 / self.settings.walk_speed_kmh.get();
        near.map(|&node| (node, seconds(node) * self.settings.walk_weight.get()))
            .collect()
    }

    /// The itinerary to each column, where there is one. An origin's riders all go to one place in a
    /// zone, and the origin's `row` decides which, so that the origins together cover the zone.
    pub(crate) fn itineraries(&self, row: usize, origin: NodeId) -> Vec<Option<Itinerary>> {
        let nodes = self.network.nodes.len();
        let mut on_foot = vec![None; nodes];
        for (node, walk) in self.walks(
            &[origin],
            self.longest_walk(),
            self.settings.stop_choice != StopChoice::Fastest,
        ) {
            on_foot[node] = Some((walk, ()));
        }
        let direct = self.ride_on(&on_foot, |first, to_stop, (), time| Itinerary {
            first,
            second: None,
            to_stop,
            between_stops: 0.0,
            from_stop: 0.0,
            time,
        });
        let mut changing: Vec<Option<(f64, Itinerary)>> = vec![None; nodes];
        for (&from, transfers) in self.stop_nodes.iter().zip(&self.transfers) {
            let Some(so_far) = direct[from] else { continue };
            for &(to, walk) in transfers {
                if changing[to].is_none_or(|(ready, _)| so_far.time + walk < ready) {
                    changing[to] = Some((
                        so_far.time + walk,
                        Itinerary {
                            between_stops: walk,
                            ..so_far
                        },
                    ));
                }
            }
        }
        let changed = self.ride_on(&changing, |ride, _, so_far, time| Itinerary {
            second: Some(ride),
            time,
            ..so_far
        });
        let to_column = |(column, places): (usize, &Vec<Vec<Walk>>)| {
            let stops = &places[(ENDS_APART * row + column) % places.len()];
            let direct = self.walk_on(&direct, stops);
            let changed = self.walk_on(&changed, stops);
            match self.settings.stop_choice {
                StopChoice::Closest => direct.or(changed),
                _ => fastest(direct.into_iter().chain(changed)),
            }
        };
        self.last_stops.iter().enumerate().map(to_column).collect()
    }

    /// The earliest arrival at each node by one ride, for riders who are `ready` at a time at some nodes.
    fn ride_on<T: Copy>(
        &self,
        ready: &[Option<(f64, T)>],
        arrive: impl Fn(Ride, f64, T, f64) -> Itinerary,
    ) -> Vec<Option<Itinerary>> {
        let mut arrivals: Vec<Option<Itinerary>> = vec![None; ready.len()];
        if let Some(sections) = &self.sections {
            for (rider, sections) in ready.iter().zip(sections) {
                let Some((at_stop, so_far)) = *rider else {
                    continue;
                };
                for section in sections {
                    let time = at_stop + section.seconds;
                    if arrivals[section.to].is_none_or(|arrival| time < arrival.time) {
                        arrivals[section.to] =
                            Some(arrive(section.rides[0], at_stop, so_far, time));
                    }
                }
            }
            return arrivals;
        }
        for (line, timetable) in self.timetables.iter().enumerate() {
            let wait =
                self.settings.wait_weight.get() * self.network.lines[line].headway.get() / 2.0;
            // The best stop so far to board at, and the time that the ride adds the timetable to.
            let mut best: Option<(usize, f64, (f64, T))> = None;
            for (stop, &(node, scheduled)) in timetable.iter().enumerate() {
                if let Some((board, base, (at_stop, so_far))) = best
                    && arrivals[node].is_none_or(|arrival| base + scheduled < arrival.time)
                {
                    arrivals[node] = Some(arrive(
                        Ride {
                            line,
                            board,
                            alight: stop,
                        },
                        at_stop,
                        so_far,
                        base + scheduled,
                    ));
                }
                if let Some(rider) = ready[node]
                    && best.is_none_or(|(_, base, _)| rider.0 + wait - scheduled < base)
                {
                    best = Some((stop, rider.0 + wait - scheduled, rider));
                }
            }
        }
        arrivals
    }

    /// Nobody rides back to the stop they started from.
    fn walk_on(&self, arrivals: &[Option<Itinerary>], last_stops: &[Walk]) -> Option<Itinerary> {
        fastest(last_stops.iter().filter_map(|&(node, walk)| {
            let so_far = arrivals[node]
                .filter(|trip| self.timetables[trip.first.line][trip.first.board].0 != node)?;
            Some(Itinerary {
                from_stop: walk,
                time: so_far.time + walk,
                ..so_far
            })
        }))
    }
}

fn fastest(itineraries: impl Iterator<Item = Itinerary>) -> Option<Itinerary> {
    itineraries.min_by(|a, b| a.time.total_cmp(&b.time))
}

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
