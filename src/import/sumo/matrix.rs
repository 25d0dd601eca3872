//! Zones at the junctions where cars start and end, and the matrix between them.

use std::collections::{BTreeMap, BTreeSet};

use crate::import::draft::{Draft, fresh_id};
use crate::import::summary::{Summary, Topic};
use crate::import::{effort, zones};
use crate::scenario::{NodeId, Zone};
use crate::scenario_folder::demand::locator::Locator;
use crate::scenario_folder::demand::trips::Trips;

/// With more ends than this, simulations would be slow, so they are clustered.
const MOST_ENDS: usize = 10 * effort::ZONES;
const USUAL_CLUSTERS: usize = 4 * effort::ZONES;

/// `cars` are those of an hour, from one node to another.
pub(crate) fn zones_and_trips(
    draft: &mut Draft,
    cars: &BTreeMap<(NodeId, NodeId), f64>,
    count: Option<usize>,
    summary: &mut Summary,
) -> Trips {
    let ends: BTreeSet<NodeId> = cars.keys().flat_map(|&(from, to)| [from, to]).collect();
    let mut zones = Vec::new();
    if count.is_some() || ends.len() > MOST_ENDS {
        summary.note(Topic::Demand, format!("the {} junctions where cars start or end are clustered into zones (--zone-count), and each keeps its share of its zone's cars", ends.len()));
        for (&(from, to), &cars) in cars {
            let nodes = &mut draft.network.nodes;
            nodes[from.index()].weights.get_or_insert_default().origin += cars;
            nodes[to.index()]
                .weights
                .get_or_insert_default()
                .destination += cars;
        }
        zones = zones::cluster(
            &draft.network,
            &Vec::from_iter(ends.clone()),
            count.or(Some(USUAL_CLUSTERS)),
        );
    } else {
        summary.note(
            Topic::Demand,
            "each junction where cars start or end is a zone",
        );
    }
    // Every end joins a zone, since a one-way street at the edge may be a trip's only way in or out.
    let network = &draft.network;
    let members = zones
        .iter()
        .enumerate()
        .flat_map(|(index, zone)| zone.nodes.iter().map(move |&node| (node, index)));
    let mut zone_of: BTreeMap<NodeId, usize> = members.collect();
    let locator = Locator::new(network, zone_of.keys().copied());
    let mut ids = zones.iter().map(|zone| zone.id.clone()).collect();
    for &end in &ends {
        if zone_of.contains_key(&end) {
            continue;
        }
        let nearest = locator.near(network.node(end).position).next();
        let index = nearest.map_or(zones.len(), |(node, _)| zone_of[&node]);
        if index == zones.len() {
            let id = fresh_id(&mut ids, &network.node(end).id);
            zones.push(Zone {
                id,
                nodes: Vec::new(),
            });
        }
        zones[index].nodes.push(end);
        zone_of.insert(end, index);
    }
    let mut trips = Trips::default();
    for (&(from, to), &cars) in cars {
        trips.add(&zones[zone_of[&from]].id, &zones[zone_of[&to]].id, cars);
    }
    trips.merge_repeats();
    draft.network.zones = zones;
    trips
}
