//! Zones for networks that come without them.

use std::collections::{BTreeMap, HashSet};

use super::class::Class;
use super::draft::Draft;
use super::effort;
use crate::error::{Error, Result};
use crate::random::Random;
use crate::scenario::geometry::{Plane, Xy, distance};
use crate::scenario::{NodeId, Zone};
use crate::scenario_folder::demand::places::{Locator, Place};

const NODES_A_ZONE: usize = 6;
const ROUNDS: usize = 30;

/// The `wanted` nodes where trips may start and end: those that cars can reach and leave, and if
/// there are enough such, off motorways and roundabouts.
pub(crate) fn access_nodes(draft: &Draft, wanted: impl Fn(NodeId) -> bool) -> Result<Vec<NodeId>> {
    let core = draft.car_core(|_| true);
    let links = || draft.network.links.iter().zip(&draft.streets);
    let unfit: HashSet<NodeId> = links()
        .filter(|(link, street)| link.right_of_way || street.class == Class::Motorway)
        .flat_map(|(link, _)| [link.from, link.to])
        .collect();
    let all: Vec<NodeId> = draft
        .node_ids()
        .filter(|&node| core[node.index()] && wanted(node))
        .collect();
    if all.len() < 2 {
        return Err(Error::input(
            "there are no two nodes that cars can drive between both ways, so no zones can be made",
            "use a larger area or more road classes (--area, --roads)",
        ));
    }
    let fit: Vec<NodeId> = all
        .iter()
        .copied()
        .filter(|node| !unfit.contains(node))
        .collect();
    Ok(if fit.len() >= 2.max(all.len() / 4) {
        fit
    } else {
        all
    })
}

/// Clusters the access nodes, weighted by the people and jobs nearest to them or else by their roads.
pub(crate) fn cluster(
    draft: &Draft,
    access_nodes: &[NodeId],
    places: &[Place],
    count: Option<usize>,
) -> Vec<Zone> {
    let network = &draft.network;
    let mut weights = vec![0.0; network.nodes.len()];
    let locator = Locator::new(network, access_nodes.iter().copied());
    for place in places {
        if let Some((node, _)) = place
            .position
            .and_then(|position| locator.near(position).next())
        {
            weights[node.index()] += place.population + place.jobs;
        }
    }
    if weights.iter().filter(|&&weight| weight > 0.0).count() < 2 {
        network
            .links
            .iter()
            .for_each(|link| weights[link.from.index()] += link.length.get() + 1.0);
    }
    let plane = Plane::of(&network.nodes, network.geographic);
    let weighted = |node: NodeId| WeightedNode {
        node,
        at: plane.place(network.node(node).position),
        weight: weights[node.index()],
    };
    let nodes: Vec<WeightedNode> = access_nodes
        .iter()
        .map(|&node| weighted(node))
        .filter(|node| node.weight > 0.0)
        .collect();
    let count = count.unwrap_or((access_nodes.len() / 3).clamp(2, effort::ZONES));
    let zone = |(index, members): (usize, &Vec<WeightedNode>)| {
        let mut nodes: Vec<NodeId> = k_means(members, NODES_A_ZONE)
            .iter()
            .map(|part| part[nearest(part.iter().map(|node| node.at), centre(part))].node)
            .collect();
        nodes.sort();
        Zone {
            id: (index + 1).to_string(),
            nodes,
        }
    };
    k_means(&nodes, count)
        .iter()
        .enumerate()
        .map(zone)
        .collect()
}

/// Makes a zone of each place, from the free nodes that are nearest to it. A place that is off the
/// map gets none.
pub(crate) fn at_places(draft: &Draft, places: &[Place]) -> Result<Vec<Zone>> {
    let nodes = access_nodes(draft, |_| true)?;
    let locator = Locator::new(&draft.network, nodes.iter().copied());
    let mut zones: Vec<Zone> = places
        .iter()
        .map(|place| Zone {
            id: place.id.clone(),
            nodes: Vec::new(),
        })
        .collect();
    let mut taken = HashSet::new();
    for _ in 0..(nodes.len() / (4 * places.len().max(1))).clamp(1, NODES_A_ZONE) {
        for (zone, place) in zones.iter_mut().zip(places) {
            let free = place
                .position
                .and_then(|position| locator.near(position).find(|(node, _)| taken.insert(*node)));
            zone.nodes.extend(free.map(|(node, _)| node));
        }
    }
    zones.retain(|zone| !zone.nodes.is_empty());
    Ok(zones)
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
fn k_means(nodes: &[WeightedNode], count: usize) -> Vec<Vec<WeightedNode>> {
    let mut random = Random::new(0, "zones");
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
