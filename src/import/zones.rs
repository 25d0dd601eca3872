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
use crate::sort::Sort;

const NODES_A_ZONE: usize = 6;
const ROUNDS: usize = 30;

/// The `wanted` nodes where trips may start and end: those that cars can reach and leave, and if
/// there are enough such, off motorways and roundabouts.
pub(crate) fn doors(draft: &Draft, wanted: impl Fn(NodeId) -> bool) -> Result<Vec<NodeId>> {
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

/// Clusters the doors, weighted by the people and jobs nearest to them or else by their roads.
pub(crate) fn cluster(
    draft: &Draft,
    doors: &[NodeId],
    places: &[Place],
    count: Option<usize>,
) -> Vec<Zone> {
    let network = &draft.network;
    let mut weights = vec![0.0; network.nodes.len()];
    let locator = Locator::new(network, doors.iter().copied());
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
    let site = |node: NodeId| Site {
        node,
        at: plane.place(network.node(node).position),
        weight: weights[node.index()],
    };
    let sites: Vec<Site> = doors
        .iter()
        .map(|&node| site(node))
        .filter(|site| site.weight > 0.0)
        .collect();
    let count = count.unwrap_or((doors.len() / 3).clamp(2, effort::ZONES));
    let zone = |(index, members): (usize, &Vec<Site>)| {
        let mut nodes: Vec<NodeId> = k_means(members, NODES_A_ZONE)
            .iter()
            .map(|part| part[nearest(part.iter().map(|site| site.at), centre(part))].node)
            .collect();
        nodes.order();
        Zone {
            id: (index + 1).to_string(),
            nodes,
        }
    };
    k_means(&sites, count)
        .iter()
        .enumerate()
        .map(zone)
        .collect()
}

/// Makes a zone of each place, from the free nodes that are nearest to it. A place that is off the
/// map gets none.
pub(crate) fn at_places(draft: &Draft, places: &[Place]) -> Result<Vec<Zone>> {
    let doors = doors(draft, |_| true)?;
    let locator = Locator::new(&draft.network, doors.iter().copied());
    let mut zones: Vec<Zone> = places
        .iter()
        .map(|place| Zone {
            id: place.id.clone(),
            nodes: Vec::new(),
        })
        .collect();
    let mut taken = HashSet::new();
    for _ in 0..(doors.len() / (4 * places.len().max(1))).clamp(1, NODES_A_ZONE) {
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
struct Site {
    node: NodeId,
    at: Xy,
    weight: f64,
}

fn centre(sites: &[Site]) -> Xy {
    let weight: f64 = sites.iter().map(|site| site.weight).sum();
    [0, 1].map(|axis| {
        sites
            .iter()
            .map(|site| site.at[axis] * site.weight)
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
fn k_means(sites: &[Site], count: usize) -> Vec<Vec<Site>> {
    let mut random = Random::new(0, "zones");
    let mut centres: Vec<Xy> = Vec::new();
    let mut gaps = vec![f64::INFINITY; sites.len()];
    for _ in 0..count.min(sites.len()) {
        let chance = |index: usize| {
            sites[index].weight
                * if centres.is_empty() {
                    1.0
                } else {
                    gaps[index] * gaps[index]
                }
        };
        let mut left = random.unit() * (0..sites.len()).map(chance).sum::<f64>();
        let drawn = (0..sites.len()).find(|&index| {
            left -= chance(index);
            left < 0.0
        });
        let Some(drawn) = drawn else { break };
        centres.push(sites[drawn].at);
        gaps.iter_mut()
            .zip(sites)
            .for_each(|(gap, site)| *gap = gap.min(distance(site.at, sites[drawn].at)));
    }
    let mut clusters = Vec::new();
    for _ in 0..ROUNDS {
        let mut members: BTreeMap<usize, Vec<Site>> = BTreeMap::new();
        for site in sites {
            members
                .entry(nearest(centres.iter().copied(), site.at))
                .or_default()
                .push(*site);
        }
        clusters = members.into_values().collect::<Vec<_>>();
        centres = clusters.iter().map(|cluster| centre(cluster)).collect();
    }
    clusters
}
