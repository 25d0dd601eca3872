//! The last leg of each car trip: from the first node of its zone that it reaches, to its own.
//!
//! The engines keep cars by zone, so they follow a car only as far as that first node. The rest is
//! a preload, as fixed traffic is called in assignment models. It takes the routes that are fastest
//! on empty roads, and grows with the cars that set out. It uses up capacity, is in the way of other
//! turns and meets their delays, but it never changes its route or blocks a link.

use std::collections::BTreeMap;

use super::trips::{Destinations, Trips};
use super::upstream::Upstream;
use super::ways::Ways;
use crate::scenario::paths::least_costs;
use crate::scenario::{Network, NodeId, Zone};
use crate::sim::columns::{COLUMNS_IN_GROUP, Group};
use crate::sim::settings::TripEnds;
use crate::sim::signal::mean_wait;

/// A link takes this many seconds at least, so that no fastest route goes round in a circle.
const LEAST_S: f64 = 0.01;
/// How far a search from a zone's edge goes, in seconds: as far as the first that reaches all of it.
const REACHES_S: [f64; 3] = [300.0, 900.0, f64::MAX];

/// Traffic is given as a share of all the cars that set out.
pub(crate) struct LastLegs {
    pub on_link: Vec<f64>,
    /// By the two links of the turn.
    pub on_turn: BTreeMap<(usize, usize), f64>,
    /// The mean seconds of the last leg to each destination on empty roads, by group.
    pub seconds: Vec<Group>,
    /// By zone: the nodes where its cars end, with their shares. It is empty with no last legs.
    pub ends: Vec<Vec<(NodeId, f64)>>,
}

struct Router<'a> {
    network: &'a Network,
    ways: &'a Ways,
    upstream: Upstream<'a>,
    /// For each link, those that it leads into, with their times.
    downstream: Vec<Vec<(usize, f64)>>,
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
            on_turn: BTreeMap::new(),
            seconds: vec![Group::ZERO; destinations.groups()],
            ends: vec![Vec::new(); network.zones.len()],
        };
        if trip_ends == TripEnds::FirstNode {
            return legs;
        }
        let router = Router::new(network, ways);
        let all_trips: f64 = trips
            .per_second
            .iter()
            .flat_map(|group| group.0)
            .map(f64::from)
            .sum();
        for (column, id) in destinations.zones.iter().enumerate() {
            let Some(id) = *id else { continue };
            let zone = &network.zones[id.index()];
            if zone.nodes.len() == 1 {
                legs.ends[id.index()] = vec![(zone.nodes[0], 1.0)];
                continue;
            }
            let (group, slot) = (column / COLUMNS_IN_GROUP, column % COLUMNS_IN_GROUP);
            let rows = trips
                .per_second
                .iter()
                .skip(group)
                .step_by(destinations.groups());
            let shares = rows.map(|row| f64::from(row.0[slot]) / all_trips);
            let to_zone = router.upstream.by_link(id);
            let has_arrived =
                |link| destinations.column_at[router.head(link).index()] == Some(column);
            let mut entries = BTreeMap::<usize, f64>::new();
            for (&origin, share) in trips.origins.iter().zip(shares).filter(|trip| trip.1 > 0.0) {
                if let Some(entry) = router.entry(origin, &to_zone, has_arrived) {
                    *entries.entry(entry).or_default() += share;
                }
            }
            let all: f64 = entries.values().sum();
            let mut ends = BTreeMap::<NodeId, f64>::new();
            for (entry, share) in entries {
                for (end, part, route) in router.routes(entry, zone) {
                    *ends.entry(end).or_default() += share * part / all;
                    for pair in route.windows(2) {
                        legs.on_link[pair[1]] += share * part;
                        *legs.on_turn.entry((pair[0], pair[1])).or_default() += share * part;
                        legs.seconds[group].0[slot] +=
                            (share * part / all * router.upstream.seconds[pair[1]]) as f32;
                    }
                }
            }
            legs.ends[id.index()] = ends.into_iter().collect();
        }
        legs
    }
}

/// The link of the least cost, if any has a finite one.
fn cheapest(links: impl Iterator<Item = usize>, costs: &[f64]) -> Option<usize> {
    let finite = links.filter(|&link| costs[link].is_finite());
    finite.min_by(|&a, &b| costs[a].total_cmp(&costs[b]))
}

impl<'a> Router<'a> {
    fn new(network: &'a Network, ways: &'a Ways) -> Self {
        let upstream = Upstream::new(network, ways, |link| {
            (link.free_flow_time().get() + mean_wait(link.green)).max(LEAST_S)
        });
        let onward = |link| {
            let onward = ways.onward(network, link).into_iter();
            onward.map(|next| (next, upstream.seconds[next])).collect()
        };
        let downstream = (0..ways.link_ids.len()).map(onward).collect();
        Self {
            network,
            ways,
            upstream,
            downstream,
        }
    }

    fn head(&self, link: usize) -> NodeId {
        self.network.link(self.ways.link_ids[link]).to
    }

    /// The link on which the fastest route from an origin reaches a zone.
    fn entry(
        &self,
        origin: NodeId,
        to_zone: &[f64],
        has_arrived: impl Fn(usize) -> bool,
    ) -> Option<usize> {
        let mut link = cheapest(self.ways.outs[origin.index()].iter().copied(), to_zone)?;
        while !has_arrived(link) {
            link = cheapest(self.downstream[link].iter().map(|next| next.0), to_zone)?;
        }
        Some(link)
    }

    /// For each of a zone's nodes that can be reached from its `entry`: the node, its share of the
    /// cars, and the links to it from the entry on. Where none can be, the cars end with the entry.
    fn routes(&self, entry: usize, zone: &Zone) -> Vec<(NodeId, f64, Vec<usize>)> {
        let shares = self.network.shares_in(zone, |weights| weights.destination);
        let wanted = zone
            .nodes
            .iter()
            .copied()
            .zip(shares)
            .filter(|&(_, share)| share > 0.0);
        let last_link = |node: NodeId, costs: &[f64]| {
            cheapest(self.ways.ins[node.index()].iter().copied(), costs)
        };
        let mut costs = Vec::new();
        for reach in REACHES_S {
            costs = least_costs(&self.downstream, [(entry, 0.0)], reach);
            if wanted
                .clone()
                .all(|(node, _)| last_link(node, &costs).is_some())
            {
                break;
            }
        }
        let before = |&link: &usize| {
            let feeders = self.upstream.edges[link].iter().map(|feeder| feeder.0);
            cheapest(feeders, &costs).filter(|_| link != entry)
        };
        let route_to = |(node, share)| {
            let mut route: Vec<usize> =
                std::iter::successors(Some(last_link(node, &costs)?), before).collect();
            route.reverse();
            Some((node, share, route))
        };
        let mut routes: Vec<_> = wanted.filter_map(route_to).collect();
        if routes.is_empty() {
            routes.push((self.head(entry), 1.0, Vec::new()));
        }
        let reached: f64 = routes.iter().map(|route| route.1).sum();
        routes.iter_mut().for_each(|route| route.1 /= reached);
        routes
    }
}
