//! The last leg of each car trip: from the first node of its zone that it reaches, to its own.
//!
//! The engines keep cars by zone, so they follow a car only as far as that first node. The rest is
//! a preload, as fixed traffic is called in assignment models. It lasts as much longer as a trip to
//! the car's own node takes on empty roads, and it is spread over the zone's links by their capacity.
//!
//! Last legs are given no routes. Fixed routes from a zone's edge pile traffic onto whichever side
//! streets lie there, so the queues would hang on how the zones are drawn.

use super::trips::{Destinations, Trips};
use super::ways::Ways;
use crate::scenario::paths::least_costs;
use crate::scenario::{Network, NodeId, Zone};
use crate::sim::columns::{COLUMNS_IN_GROUP, Group};
use crate::sim::settings::TripEnds;

/// The length of last legs is measured from this many origins at most.
const SAMPLED_ORIGINS: usize = 128;
/// What an origin counts for towards a zone that it sends no trips to, in case no other does.
const TRACE: f64 = 1e-12;

/// Traffic is given as a share of all the cars that set out.
pub(crate) struct LastLegs {
    pub on_link: Vec<f64>,
    /// The mean seconds of the last leg to each destination on empty roads, by group.
    pub seconds: Vec<Group>,
    /// The same for all trips together.
    pub mean_seconds: f64,
    /// By zone: the nodes where its cars end, with their shares. It is empty with no last legs.
    pub ends: Vec<Vec<(NodeId, f64)>>,
}

/// The trips to one zone from the origins sampled so far.
struct Arrivals<'a> {
    zone: &'a Zone,
    /// For each of its nodes: the share of its trips by the weights, and the trips that have ended there.
    wanted: Vec<f64>,
    ended: Vec<f64>,
    /// Of all their last legs.
    seconds: f64,
}

impl Arrivals<'_> {
    /// `times` are those from one origin to every node. Its trips go to the nodes that it can reach.
    fn add(&mut self, trips: f64, times: &[f64]) {
        let times = || self.zone.nodes.iter().map(|node| times[node.index()]);
        let first = times().fold(f64::INFINITY, f64::min);
        let reached = || (times().enumerate()).filter(|(_, time)| time.is_finite());
        let all: f64 = reached().map(|(node, _)| self.wanted[node] + TRACE).sum();
        for (node, time) in reached() {
            let ending = trips * (self.wanted[node] + TRACE) / all;
            self.ended[node] += ending;
            self.seconds += ending * (time - first);
        }
    }

    fn trips(&self) -> f64 {
        self.ended.iter().sum::<f64>().max(f64::MIN_POSITIVE)
    }

    fn ends(&self) -> Vec<(NodeId, f64)> {
        let all = self.trips();
        let shares = self.ended.iter().map(|trips| trips / all);
        let ends = self.zone.nodes.iter().copied().zip(shares);
        ends.filter(|&(_, share)| share > TRACE.sqrt()).collect()
    }
}

impl LastLegs {
    pub(crate) fn new(
        network: &Network,
        ways: &Ways,
        destinations: &Destinations,
        trips: &Trips,
        trip_ends: TripEnds,
    ) -> Self {
        let mut legs = Self {
            on_link: vec![0.0; ways.link_ids.len()],
            seconds: vec![Group::ZERO; destinations.groups()],
            mean_seconds: 0.0,
            ends: vec![Vec::new(); network.zones.len()],
        };
        if trip_ends == TripEnds::FirstNode {
            return legs;
        }
        let rows: Vec<&[Group]> = trips.per_second.chunks(destinations.groups()).collect();
        let leaving: Vec<f64> = (rows.iter())
            .map(|row| row.iter().flat_map(|group| group.0).map(f64::from).sum())
            .collect();
        let all_trips = leaving.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        let rate = |row: usize, column: usize| {
            f64::from(rows[row][column / COLUMNS_IN_GROUP].0[column % COLUMNS_IN_GROUP])
        };
        let zones = destinations.zones.iter().enumerate();
        let zones = zones.filter_map(|(column, id)| Some((column, (*id)?)));
        let mut arrivals: Vec<_> = zones
            .filter(|(_, id)| !network.is_at_the_edge(&network.zones[id.index()]))
            .map(|(column, id)| {
                let zone = &network.zones[id.index()];
                let arrivals = Arrivals {
                    zone,
                    wanted: network.shares_in(zone, |weights| weights.destination),
                    ended: vec![0.0; zone.nodes.len()],
                    seconds: 0.0,
                };
                (column, id, arrivals)
            })
            .collect();
        let onward = onward_links(network, ways);
        for (row, weight) in sample(&leaving) {
            let origin = trips.origins[row];
            let times = times_from(origin, network, ways, &onward);
            for (column, _, arrivals) in &mut arrivals {
                if destinations.column_at[origin.index()] != Some(*column) {
                    arrivals.add(weight * rate(row, *column) / leaving[row] + TRACE, &times);
                }
            }
        }
        for (column, id, arrivals) in arrivals {
            let share = (0..rows.len()).map(|row| rate(row, column)).sum::<f64>() / all_trips;
            let seconds = arrivals.seconds / arrivals.trips();
            legs.seconds[column / COLUMNS_IN_GROUP].0[column % COLUMNS_IN_GROUP] = seconds as f32;
            legs.mean_seconds += share * seconds;
            legs.ends[id.index()] = arrivals.ends();
            let link = |index: usize| network.link(ways.link_ids[index]);
            let capacity = |index| link(index).size().get();
            let links = links_within(arrivals.zone, network, ways, destinations);
            let room = links
                .iter()
                .map(|&index| capacity(index) * link(index).empty_time().get());
            let room = room.sum::<f64>().max(f64::MIN_POSITIVE);
            for index in links {
                legs.on_link[index] += share * (seconds * capacity(index) / room).min(1.0);
            }
        }
        legs
    }
}

/// Origins at even steps of the trips that leave them, each with the share that it stands for.
fn sample(leaving: &[f64]) -> Vec<(usize, f64)> {
    let all: f64 = leaving.iter().sum();
    let shares = leaving.iter().map(|trips| trips / all).enumerate();
    let shares = shares.filter(|&(_, share)| share > 0.0);
    if leaving.len() <= SAMPLED_ORIGINS {
        return shares.collect();
    }
    let steps = SAMPLED_ORIGINS as f64;
    let mut passed = 0.0;
    let hits = shares.map(|(row, share)| {
        let before = f64::round(passed);
        passed += share * steps;
        (row, (passed.round() - before) / steps)
    });
    hits.filter(|&(_, weight)| weight > 0.0).collect()
}

/// For each link, those that it leads into, with their times.
fn onward_links(network: &Network, ways: &Ways) -> Vec<Vec<(usize, f64)>> {
    let timed = |link: usize| (link, network.link(ways.link_ids[link]).empty_time().get());
    let onward = |link| ways.onward(network, link).into_iter().map(timed).collect();
    (0..ways.link_ids.len()).map(onward).collect()
}

/// The least seconds to each node on empty roads.
fn times_from(
    origin: NodeId,
    network: &Network,
    ways: &Ways,
    onward: &[Vec<(usize, f64)>],
) -> Vec<f64> {
    let first = ways.outs[origin.index()].iter();
    let first = first.map(|&link| (link, network.link(ways.link_ids[link]).empty_time().get()));
    let by_link = least_costs(onward, first, f64::INFINITY);
    let least = |ins: &Vec<usize>| {
        let times = ins.iter().map(|&link| by_link[link]);
        times.fold(f64::INFINITY, f64::min)
    };
    ways.ins.iter().map(least).collect()
}

/// The links from a zone's nodes that lead into no other zone. If it has none, those into it.
fn links_within(
    zone: &Zone,
    network: &Network,
    ways: &Ways,
    destinations: &Destinations,
) -> Vec<usize> {
    let column = |node: NodeId| destinations.column_at[node.index()];
    let stays = |&&link: &&usize| {
        let link = network.link(ways.link_ids[link]);
        column(link.to).is_none() || column(link.to) == column(link.from)
    };
    let nodes = || zone.nodes.iter().map(|node| node.index());
    let inner = nodes().flat_map(|node| &ways.outs[node]).filter(stays);
    let inner: Vec<usize> = inner.copied().collect();
    match inner.is_empty() {
        true => nodes().flat_map(|node| &ways.ins[node]).copied().collect(),
        false => inner,
    }
}
