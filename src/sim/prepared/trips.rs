//! The demand as the simulator holds it: a row for each origin node, a column for each destination.

use super::ways::Ways;
use crate::scenario::paths::least_costs;
use crate::scenario::{Demand, Link, Network, NodeId, Point, ZoneId};
use crate::sim::lanes::{COLUMNS_IN_TILE, LANES, Lanes};
use crate::sim::outcome::TripAccount;
use crate::sim::signal::mean_wait;
use crate::sort::Sort;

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
        let groups = wanted.len().div_ceil(LANES).max(1);
        split_into_groups(&mut wanted, groups, &mut zones);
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
        self.zones.len() / LANES
    }
}

/// Cuts the zones across their longer side, again and again. Near destinations have like routes.
fn split_into_groups(
    zones: &mut [(ZoneId, Point)],
    groups: usize,
    columns: &mut Vec<Option<ZoneId>>,
) {
    if groups == 1 {
        columns.extend((0..LANES).map(|lane| zones.get(lane).map(|zone| zone.0)));
        return;
    }
    let extent = |axis: fn(Point) -> f64| {
        let values = || zones.iter().map(|zone| axis(zone.1));
        values().fold(f64::MIN, f64::max) - values().fold(f64::MAX, f64::min)
    };
    let wide = extent(|point| point.x) >= extent(|point| point.y);
    zones.order_by(|(_, a), (_, b)| {
        if wide {
            a.x.total_cmp(&b.x)
        } else {
            a.y.total_cmp(&b.y)
        }
    });
    let (first, second) = zones.split_at_mut(zones.len() * (groups / 2) / groups);
    split_into_groups(first, groups / 2, columns);
    split_into_groups(second, groups - groups / 2, columns);
}

pub(crate) struct Trips {
    /// The node of each row.
    pub origins: Vec<NodeId>,
    /// People a second at the peak, by row and group.
    pub per_second: Vec<Lanes>,
    pub account: TripAccount,
    /// Seconds at free flow, by node and group.
    pub free_flow: Vec<Lanes>,
}

impl Trips {
    pub(crate) fn new(
        network: &Network,
        ways: &Ways,
        demand: &Demand,
        destinations: &Destinations,
    ) -> Self {
        let groups = destinations.groups();
        let zones = || (0..network.zones.len()).map(ZoneId::new);
        let starts =
            zones().filter(|&from| zones().any(|to| from != to && demand.between(from, to) > 0.0));
        let starts: Vec<_> = starts
            .map(|zone| (zone, &network.zones[zone.index()].nodes))
            .collect();
        let origins: Vec<NodeId> = starts
            .iter()
            .flat_map(|(_, nodes)| nodes.iter().copied())
            .collect();
        let mut per_second = vec![Lanes::ZERO; origins.len() * groups];
        let mut free_flow = vec![Lanes([f32::INFINITY; LANES]); network.nodes.len() * groups];
        let mut served = vec![false; network.zones.len().pow(2)];
        let upstream = Upstream::new(network, ways, |link| link.free_flow_time().get());

        for (column, to) in destinations.zones.iter().enumerate() {
            let Some(to) = *to else { continue };
            let times = upstream.by_node(to);
            for (row, time) in free_flow.chunks_exact_mut(groups).zip(&times) {
                row[column / LANES].0[column % LANES] = *time as f32;
            }
            let mut row = 0;
            for &(from, nodes) in &starts {
                let connected = |node: &NodeId| from != to && times[node.index()].is_finite();
                let sharing = nodes.iter().filter(|node| connected(node)).count();
                served[from.index() * network.zones.len() + to.index()] = sharing > 0;
                for node in nodes {
                    if connected(node) {
                        let rate = demand.between(from, to) / 3600.0 / sharing as f64;
                        per_second[row * groups + column / LANES].0[column % LANES] = rate as f32;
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

    pub(crate) fn scale(&mut self, factor: f64) {
        for rate in self.per_second.iter_mut().flat_map(|lanes| &mut lanes.0) {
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

/// The roads followed backwards, each with a time of its own.
struct Upstream<'a> {
    network: &'a Network,
    ways: &'a Ways,
    seconds: Vec<f64>,
    /// For each road, those that lead into it, with their times.
    edges: Vec<Vec<(usize, f64)>>,
}

impl<'a> Upstream<'a> {
    fn new(network: &'a Network, ways: &'a Ways, seconds: impl Fn(&Link) -> f64) -> Self {
        let seconds: Vec<f64> = ways
            .links
            .iter()
            .map(|&link| seconds(network.link(link)))
            .collect();
        let mut edges = vec![Vec::new(); ways.links.len()];
        for (road, &time) in seconds.iter().enumerate() {
            for next in ways.onward(network, road) {
                edges[next].push((road, time));
            }
        }
        Self {
            network,
            ways,
            seconds,
            edges,
        }
    }

    /// The least seconds to a zone from the start of each road.
    fn by_road(&self, zone: ZoneId) -> Vec<f64> {
        let ends = self.network.zones[zone.index()].nodes.iter();
        let last_roads = ends.flat_map(|node| &self.ways.ins[node.index()]);
        least_costs(
            &self.edges,
            last_roads.map(|&road| (road, self.seconds[road])),
            f64::INFINITY,
        )
    }

    /// The same from each node.
    fn by_node(&self, zone: ZoneId) -> Vec<f64> {
        let by_road = self.by_road(zone);
        let least = |outs: &Vec<usize>| {
            outs.iter()
                .map(|&road| by_road[road])
                .fold(f64::INFINITY, f64::min)
        };
        let mut times: Vec<f64> = self.ways.outs.iter().map(least).collect();
        for node in &self.network.zones[zone.index()].nodes {
            times[node.index()] = 0.0;
        }
        times
    }
}

/// The least seconds to each destination on empty roads, with the mean wait at each signal.
/// They are 0 where there is no route.
#[derive(Default)]
pub(crate) struct EmptyRoads {
    /// By road and column, from the road's end.
    pub after_road: Vec<f32>,
    /// By origin and column.
    pub from_origin: Vec<f32>,
}

impl EmptyRoads {
    pub(crate) fn new(
        network: &Network,
        ways: &Ways,
        destinations: &Destinations,
        origins: &[NodeId],
    ) -> Self {
        let columns = destinations.zones.len();
        let upstream = Upstream::new(network, ways, |link| {
            link.free_flow_time().get() + mean_wait(link.green)
        });
        let mut after_road = vec![0.0; ways.links.len() * columns];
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
            let by_road = upstream.by_road(zone);
            for (road, seconds) in by_road.iter().enumerate() {
                after_road[road * columns + column] = if_any(seconds - upstream.seconds[road]);
            }
            for (origin, node) in origins.iter().enumerate() {
                let outs = ways.outs[node.index()].iter().map(|&road| by_road[road]);
                from_origin[origin * columns + column] = if_any(outs.fold(f64::INFINITY, f64::min));
            }
        }
        Self {
            after_road,
            from_origin,
        }
    }
}
