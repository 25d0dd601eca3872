//! Zones as clusters of nodes, and the same trips between zones that are drawn anew.

use std::collections::BTreeMap;

use super::geometry::{Plane, Xy, distance};
use super::{Demand, Network, NodeId, TripWeights, Zone, ZoneId};
use crate::random::Random;

const ROUNDS: usize = 30;
/// Clusters have at least this many nodes in the mean.
pub(crate) const LEAST_NODES: usize = 3;
/// A new drawing has from this share of the zones to as many. More would slow the simulation.
const FEWEST: f64 = 0.8;

/// The zones that may be drawn anew: those inside the map whose trips are spread over many nodes.
pub(crate) fn movable(network: &Network) -> Vec<ZoneId> {
    let is_spread = |zone: &Zone| {
        !network.is_at_the_edge(zone)
            && zone
                .nodes
                .iter()
                .any(|&node| network.node(node).weights.is_some())
    };
    let zones = (0..network.zones.len()).filter(|&zone| is_spread(&network.zones[zone]));
    let nodes: usize = zones
        .clone()
        .map(|zone| network.zones[zone].nodes.len())
        .sum();
    let count = zones.clone().count();
    match count > 2 && nodes >= LEAST_NODES * count {
        true => zones.map(ZoneId::new).collect(),
        false => Vec::new(),
    }
}

/// Draws the [`movable`] zones anew, and returns the trips between the zones that result. As many
/// start and end at each node as before, though some now stay within a zone.
pub(crate) fn redraw(network: &mut Network, demand: &Demand, random: &mut Random) -> Demand {
    let moved = movable(network);
    if moved.is_empty() {
        return demand.clone();
    }
    let old = network.zones.clone();
    let ids = || (0..old.len()).map(ZoneId::new);
    let others = |zone: ZoneId| ids().filter(move |&other| other != zone);
    // By old zone: each node's share of its origins, and of its destinations.
    let shares = |weight| Vec::from_iter(old.iter().map(|zone| network.shares_in(zone, weight)));
    let shares = [shares(|one| one.origin), shares(|one| one.destination)];
    let mut nodes = Vec::new();
    for &zone in &moved {
        let leaving: f64 = others(zone).map(|to| demand.between(zone, to)).sum();
        let arriving: f64 = others(zone).map(|from| demand.between(from, zone)).sum();
        for (at, &node) in old[zone.index()].nodes.iter().enumerate() {
            network.nodes[node.index()].weights = Some(TripWeights {
                origin: leaving * shares[0][zone.index()][at],
                destination: arriving * shares[1][zone.index()][at],
            });
            nodes.push(node);
        }
    }
    let count = moved.len() as f64 * (FEWEST + (1.0 - FEWEST) * random.unit());
    network.zones = cluster(network, &nodes, count.round() as usize, random);
    let kept = ids().filter(|zone| !moved.contains(zone));
    network
        .zones
        .extend(kept.map(|zone| old[zone.index()].clone()));
    let mut owners = vec![None; network.nodes.len()];
    for (index, zone) in network.zones.iter().enumerate() {
        (zone.nodes.iter()).for_each(|node| owners[node.index()] = Some(ZoneId::new(index)));
    }
    // By old zone: the share that falls in each new one.
    let [origins, destinations] = shares.map(|shares| {
        let parts = old.iter().zip(shares).map(|(zone, shares)| {
            let mut parts = BTreeMap::<ZoneId, f64>::new();
            for (node, share) in zone.nodes.iter().zip(shares) {
                if let Some(new) = owners[node.index()] {
                    *parts.entry(new).or_default() += share;
                }
            }
            parts
        });
        Vec::from_iter(parts)
    });
    let mut redrawn = Demand::empty(network.zones.len());
    for (from, to) in ids().flat_map(|from| others(from).map(move |to| (from, to))) {
        for (&origin, leaving) in &origins[from.index()] {
            for (&destination, arriving) in &destinations[to.index()] {
                redrawn.add(
                    origin,
                    destination,
                    demand.between(from, to) * leaving * arriving,
                );
            }
        }
    }
    redrawn
}

/// Clusters those of the `nodes` that have a weight.
pub(crate) fn cluster(
    network: &Network,
    nodes: &[NodeId],
    count: usize,
    random: &mut Random,
) -> Vec<Zone> {
    let plane = Plane::of(&network.nodes, network.geographic);
    let weighted = |&node: &NodeId| {
        let weights = network.node(node).weights?;
        let at = plane.place(network.node(node).position);
        Some(WeightedNode {
            node,
            at,
            weight: weights.origin + weights.destination,
        })
    };
    let nodes: Vec<WeightedNode> = nodes
        .iter()
        .filter_map(weighted)
        .filter(|node| node.weight > 0.0)
        .collect();
    let zone = |(index, members): (usize, &Vec<WeightedNode>)| Zone {
        id: (index + 1).to_string(),
        nodes: members.iter().map(|member| member.node).collect(),
    };
    k_means(&nodes, count, random)
        .iter()
        .enumerate()
        .map(zone)
        .collect()
}

#[derive(Clone, Copy)]
struct WeightedNode {
    node: NodeId,
    at: Xy,
    weight: f64,
}

fn centre(nodes: &[WeightedNode]) -> Xy {
    let weight: f64 = nodes.iter().map(|node| node.weight).sum();
    [0, 1].map(|axis| {
        nodes
            .iter()
            .map(|node| node.at[axis] * node.weight)
            .sum::<f64>()
            / weight
    })
}

fn nearest(points: impl Iterator<Item = Xy>, to: Xy) -> usize {
    points
        .map(|point| distance(point, to))
        .enumerate()
        .min_by(|a, b| a.1.total_cmp(&b.1))
        .map_or(0, |(index, _)| index)
}

/// Up to `count` clusters, none empty: Lloyd's method from k-means++ seeds.
fn k_means(nodes: &[WeightedNode], count: usize, random: &mut Random) -> Vec<Vec<WeightedNode>> {
    let mut centres: Vec<Xy> = Vec::new();
    let mut gaps = vec![f64::INFINITY; nodes.len()];
    for _ in 0..count.min(nodes.len()) {
        let chance = |index: usize| {
            nodes[index].weight
                * if centres.is_empty() {
                    1.0
                } else {
                    gaps[index] * gaps[index]
                }
        };
        let mut left = random.unit() * (0..nodes.len()).map(chance).sum::<f64>();
        let drawn = (0..nodes.len()).find(|&index| {
            left -= chance(index);
            left < 0.0
        });
        let Some(drawn) = drawn else { break };
        centres.push(nodes[drawn].at);
        gaps.iter_mut()
            .zip(nodes)
            .for_each(|(gap, node)| *gap = gap.min(distance(node.at, nodes[drawn].at)));
    }
    let mut clusters = Vec::new();
    for _ in 0..ROUNDS {
        let mut members: BTreeMap<usize, Vec<WeightedNode>> = BTreeMap::new();
        for node in nodes {
            members
                .entry(nearest(centres.iter().copied(), node.at))
                .or_default()
                .push(*node);
        }
        clusters = members.into_values().collect::<Vec<_>>();
        centres = clusters.iter().map(|cluster| centre(cluster)).collect();
    }
    clusters
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The trips that leave each node, and those that arrive.
    fn trip_ends(network: &Network, demand: &Demand) -> Vec<[f64; 2]> {
        let zones = || (0..network.zones.len()).map(ZoneId::new);
        let mut ends = vec![[0.0; 2]; network.nodes.len()];
        for (id, zone) in zones().zip(&network.zones) {
            let leaving: f64 = zones().map(|to| demand.between(id, to)).sum();
            let arriving: f64 = zones().map(|from| demand.between(from, id)).sum();
            let origins = network.shares_in(zone, |one| one.origin);
            let destinations = network.shares_in(zone, |one| one.destination);
            for (at, node) in zone.nodes.iter().enumerate() {
                ends[node.index()] = [leaving * origins[at], arriving * destinations[at]];
            }
        }
        ends
    }

    #[test]
    fn other_zones_leave_each_node_its_trips() {
        let mut random = Random::new(1, "test");
        let mut network = crate::scenario::Grid::default().network().unwrap();
        assert!(movable(&network).is_empty());
        for node in &mut network.nodes {
            let (origin, destination) = (random.unit(), random.unit());
            node.weights = Some(TripWeights {
                origin,
                destination,
            });
        }
        let nodes: Vec<NodeId> = (0..network.nodes.len()).map(NodeId::new).collect();
        network.zones = cluster(&network, &nodes, 12, &mut random);
        let demand = Demand::uniform(12, 1000.0, 1.0, 1);
        let mut other = network.clone();
        let redrawn = redraw(&mut other, &demand, &mut random);
        let is_new = |zone: &&Zone| network.zones.iter().all(|old| old.nodes != zone.nodes);
        assert!(other.zones.iter().filter(is_new).count() >= 8);
        let before = trip_ends(&network, &demand).into_iter().flatten();
        for (before, after) in before.zip(trip_ends(&other, &redrawn).into_iter().flatten()) {
            assert!((before - after).abs() < 1e-9, "{before} became {after}");
        }
    }
}
