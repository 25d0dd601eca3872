//! The demand as the simulator holds it: a row for each origin node, a column for each destination.

use super::districts::for_each_district;
use super::upstream::Upstream;
use super::ways::Ways;
use crate::scenario::{Demand, Network, NodeId, Point, ZoneId};
use crate::sim::columns::{COLUMNS_IN_GROUP, COLUMNS_IN_TILE, Group};
use crate::sim::outcome::TripAccount;
use crate::sim::settings::TripEnds;

/// The zones that trips go to, in groups of near neighbours that each fill one vector.
pub(crate) struct Destinations {
    /// The zone of each column; a group's spare columns have none.
    pub zones: Vec<Option<ZoneId>>,
    /// The column of each node that ends trips.
    pub column_at: Vec<Option<usize>>,
}

impl Destinations {
    pub(crate) fn new(network: &Network, demand: &Demand) -> Self {
        let all = || (0..network.zones.len()).map(ZoneId::new);
        let mut wanted: Vec<(ZoneId, Point)> = all()
            .filter(|&to| all().any(|from| from != to && demand.between(from, to) > 0.0))
            .filter_map(|zone| {
                Some((
                    zone,
                    network
                        .node(*network.zones[zone.index()].nodes.first()?)
                        .position,
                ))
            })
            .collect();
        let mut zones = Vec::new();
        let groups = wanted.len().div_ceil(COLUMNS_IN_GROUP).max(1);
        // Near destinations have like routes.
        for_each_district(&mut wanted, groups, &mut |near| {
            zones.extend((0..COLUMNS_IN_GROUP).map(|slot| near.get(slot).map(|zone| zone.0)));
        });
        zones.resize(zones.len().next_multiple_of(COLUMNS_IN_TILE), None);
        let mut column_at = vec![None; network.nodes.len()];
        for (column, zone) in zones.iter().enumerate() {
            for node in zone
                .iter()
                .flat_map(|zone| &network.zones[zone.index()].nodes)
            {
                column_at[node.index()] = Some(column);
            }
        }
        Self { zones, column_at }
    }

    /// The last few may be empty.
    pub(crate) fn groups(&self) -> usize {
        self.zones.len() / COLUMNS_IN_GROUP
    }
}

pub(crate) struct Trips {
    /// The node of each row.
    pub origins: Vec<NodeId>,
    /// People a second at the peak, by row and group.
    pub per_second: Vec<Group>,
    pub account: TripAccount,
    /// Seconds at free flow, by node and group.
    pub free_flow: Vec<Group>,
}

impl Trips {
    pub(crate) fn new(
        network: &Network,
        ways: &Ways,
        demand: &Demand,
        destinations: &Destinations,
        trip_ends: TripEnds,
    ) -> Self {
        let groups = destinations.groups();
        let zones = || (0..network.zones.len()).map(ZoneId::new);
        let starts =
            zones().filter(|&from| zones().any(|to| from != to && demand.between(from, to) > 0.0));
        let starts: Vec<_> = starts
            .map(|zone| (zone, origin_weights(network, zone, trip_ends)))
            .collect();
        let origins: Vec<NodeId> = starts
            .iter()
            .flat_map(|(_, nodes)| nodes.iter().map(|&(node, _)| node))
            .collect();
        let mut per_second = vec![Group::ZERO; origins.len() * groups];
        let mut free_flow =
            vec![Group([f32::INFINITY; COLUMNS_IN_GROUP]); network.nodes.len() * groups];
        let mut served = vec![false; network.zones.len().pow(2)];
        let upstream = Upstream::new(network, ways, |link| link.free_flow_time().get());

        for (column, to) in destinations.zones.iter().enumerate() {
            let Some(to) = *to else { continue };
            let times = upstream.by_node(to);
            for (row, time) in free_flow.chunks_exact_mut(groups).zip(&times) {
                row[column / COLUMNS_IN_GROUP].0[column % COLUMNS_IN_GROUP] = *time as f32;
            }
            let mut row = 0;
            for (from, nodes) in &starts {
                let from = *from;
                let connected = |node: &NodeId| from != to && times[node.index()].is_finite();
                let sharing = nodes.iter().filter(|(node, _)| connected(node));
                let sharing: f64 = sharing.map(|(_, weight)| weight).sum();
                served[from.index() * network.zones.len() + to.index()] = sharing > 0.0;
                for (node, weight) in nodes {
                    if connected(node) {
                        let rate = demand.between(from, to) / 3600.0 * weight / sharing;
                        per_second[row * groups + column / COLUMNS_IN_GROUP].0
                            [column % COLUMNS_IN_GROUP] = rate as f32;
                    }
                    row += 1;
                }
            }
        }
        Self {
            origins,
            per_second,
            account: account(demand, network.zones.len(), &served),
            free_flow,
        }
    }

    /// Whether the same rows and columns have trips.
    pub(crate) fn joins_the_same_places(&self, other: &Self) -> bool {
        let [these, those] = [self, other].map(|trips| {
            (trips.per_second.iter().flat_map(|group| group.0)).map(|rate| rate > 0.0)
        });
        self.origins == other.origins && these.eq(those)
    }

    pub(crate) fn scale(&mut self, factor: f64) {
        for rate in self.per_second.iter_mut().flat_map(|group| &mut group.0) {
            *rate *= factor as f32;
        }
        let account = &mut self.account;
        for trips in [
            &mut account.simulated,
            &mut account.within_zone,
            &mut account.no_path,
        ] {
            *trips *= factor;
        }
    }
}

/// The nodes that a zone's trips start from, each with a weight above zero.
fn origin_weights(network: &Network, zone: ZoneId, trip_ends: TripEnds) -> Vec<(NodeId, f64)> {
    let zone = &network.zones[zone.index()];
    let weights = match trip_ends {
        TripEnds::FirstNode => vec![1.0; zone.nodes.len()],
        TripEnds::Spread => network.shares_in(zone, |weights| weights.origin),
    };
    let nodes = zone.nodes.iter().copied().zip(weights);
    nodes.filter(|&(_, weight)| weight > 0.0).collect()
}

fn account(demand: &Demand, zones: usize, served: &[bool]) -> TripAccount {
    let mut account = TripAccount::default();
    for (pair, &served) in served.iter().enumerate() {
        let from = ZoneId::new(pair / zones);
        let to = ZoneId::new(pair % zones);
        *match served {
            true => &mut account.simulated,
            false if from == to => &mut account.within_zone,
            false => &mut account.no_path,
        } += demand.between(from, to);
    }
    account
}

/// The least seconds to each destination on empty roads, with the mean wait at each signal.
/// They are 0 where there is no route.
#[derive(Default)]
pub(crate) struct EmptyNetwork {
    /// By link and column, from the link's end.
    pub after_link: Vec<f32>,
    /// By origin and column.
    pub from_origin: Vec<f32>,
}

impl EmptyNetwork {
    pub(crate) fn new(
        network: &Network,
        ways: &Ways,
        destinations: &Destinations,
        origins: &[NodeId],
    ) -> Self {
        let columns = destinations.zones.len();
        let upstream = Upstream::new(network, ways, |link| link.empty_time().get());
        let mut after_link = vec![0.0; ways.link_ids.len() * columns];
        let mut from_origin = vec![0.0; origins.len() * columns];
        let if_any = |seconds: f64| {
            if seconds.is_finite() {
                seconds as f32
            } else {
                0.0
            }
        };
        for (column, zone) in destinations.zones.iter().enumerate() {
            let Some(zone) = *zone else { continue };
            let by_link = upstream.by_link(zone);
            for (link, seconds) in by_link.iter().enumerate() {
                after_link[link * columns + column] = if_any(seconds - upstream.seconds[link]);
            }
            for (origin, node) in origins.iter().enumerate() {
                let outs = ways.outs[node.index()].iter().map(|&link| by_link[link]);
                from_origin[origin * columns + column] = if_any(outs.fold(f64::INFINITY, f64::min));
            }
        }
        Self {
            after_link,
            from_origin,
        }
    }
}
