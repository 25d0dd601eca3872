//! Zones for networks that come without them.

use std::collections::HashSet;

use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::draft::Draft;
use super::effort;
use crate::error::{Error, Result};
use crate::random::Random;
use crate::scenario::Class;
use crate::scenario::geometry::{Plane, Xy, distance};
use crate::scenario::{Network, NodeId, TripWeights, Zone, zoning};
use crate::scenario_folder::demand::locator::{Locator, REACH_M};
use crate::scenario_folder::demand::places::Place;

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

/// Shares each place's people and jobs among the access nodes that are nearer to it than to any
/// other place, by the length of their roads. With no places, every node has its length of road.
pub(crate) fn weigh(draft: &mut Draft, access_nodes: &[NodeId], places: &[Place]) {
    let network = &draft.network;
    let mut road = vec![0.0; network.nodes.len()];
    for link in &network.links {
        road[link.from.index()] += (link.length.get() + 1.0) / 1000.0;
    }
    let plane = Plane::of(&network.nodes, network.geographic);
    let locator = Locator::new(network, access_nodes.iter().copied());
    // Each place on the map, with its nodes. The nearest is always one of them.
    let mut catchments: Vec<(&Place, Vec<NodeId>)> = Vec::new();
    let mut points = Vec::new();
    for place in places {
        let Some(position) = place.position else {
            continue;
        };
        if let Some((node, _)) = locator.near(position).next() {
            points.push(GeomWithData::new(plane.place(position), catchments.len()));
            catchments.push((place, vec![node]));
        }
    }
    let points = RTree::bulk_load(points);
    for &node in access_nodes {
        if let Some(point) = points.nearest_neighbor(plane.place(network.node(node).position))
            && catchments[point.data].1[0] != node
        {
            catchments[point.data].1.push(node);
        }
    }
    let mut weights = vec![TripWeights::default(); network.nodes.len()];
    for (place, nodes) in &catchments {
        let all: f64 = nodes.iter().map(|node| road[node.index()]).sum();
        for node in nodes {
            let share = road[node.index()] / all;
            weights[node.index()].origin += share * place.population;
            weights[node.index()].destination += share * place.jobs;
        }
    }
    let are_known = weights
        .iter()
        .filter(|one| one.origin + one.destination > 0.0)
        .count()
        >= 2;
    for node in access_nodes.iter().map(|node| node.index()) {
        draft.network.nodes[node].weights = Some(match are_known {
            true => weights[node],
            false => TripWeights {
                origin: road[node],
                destination: road[node],
            },
        });
    }
}

/// Clusters those of the `nodes` that have a weight.
pub(crate) fn cluster(network: &Network, nodes: &[NodeId], count: Option<usize>) -> Vec<Zone> {
    zoning::cluster(
        network,
        nodes,
        count.unwrap_or(usual_count(nodes)),
        &mut Random::new(0, "zones"),
    )
}

pub(crate) fn usual_count(nodes: &[NodeId]) -> usize {
    (nodes.len() / zoning::LEAST_NODES).clamp(2, effort::ZONES)
}

/// Makes a zone of each place, from the access `nodes` that are nearest to it. A place that is off the map
/// gets none.
pub(crate) fn at_places(draft: &mut Draft, nodes: &[NodeId], places: &[Place]) -> Vec<Zone> {
    weigh(draft, nodes, &[]);
    let network = &draft.network;
    let plane = Plane::of(&network.nodes, network.geographic);
    let locator = Locator::new(network, nodes.iter().copied());
    let mut taken = HashSet::new();
    let (mut zones, mut points) = (Vec::new(), Vec::new());
    for place in places {
        let Some(position) = place.position else {
            continue;
        };
        if let Some((node, _)) = locator.near(position).find(|(node, _)| taken.insert(*node)) {
            points.push(GeomWithData::new(plane.place(position), zones.len()));
            zones.push(Zone {
                id: place.id.clone(),
                nodes: vec![node],
            });
        }
    }
    let points = RTree::bulk_load(points);
    for &node in nodes.iter().filter(|node| !taken.contains(node)) {
        let at = plane.place(network.node(node).position);
        let is_near = |point: &&GeomWithData<Xy, usize>| {
            !network.geographic || distance(*point.geom(), at) <= REACH_M
        };
        if let Some(point) = points.nearest_neighbor(at).filter(is_near) {
            zones[point.data].nodes.push(node);
        }
    }
    zones
}
