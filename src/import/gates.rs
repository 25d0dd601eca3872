//! The zones where traffic enters and leaves the map.

use std::collections::HashSet;
use std::f64::consts::TAU;

use super::draft::{Draft, Gate, fresh_id};
use super::zones;
use crate::scenario::geometry::{Plane, distance};
use crate::scenario::graph::{Direction, Graph};
use crate::scenario::{Area, Class, Demand, Network, NodeId, TripWeights, Zone, ZoneId};
use crate::scenario_folder::demand::locator::Locator;

/// A gate whose own node has been merged away moves to another this near.
const REACH_M: f64 = 500.0;
/// A dead end is at the edge if it lies this far out, beside the furthest node in its direction.
const OUTERMOST: f64 = 0.8;
const DIRECTIONS: usize = 16;
/// Before any fit, this share of the traffic at a gate is taken to cross the map.
const CROSSING: f64 = 0.4;

/// Where main roads end at the edge of the map. With `anywhere`, every road's end counts.
pub(crate) fn dead_ends(draft: &Draft, anywhere: bool) -> Vec<Gate> {
    let network = &draft.network;
    let plane = Plane::of(&network.nodes, network.geographic);
    let Some(area) = Area::around(network.nodes.iter().map(|node| node.position)) else {
        return Vec::new();
    };
    let centre = plane.place(area.centre());
    let polar = |node: NodeId| {
        let at = plane.place(network.node(node).position);
        let turn = libm::atan2(at[1] - centre[1], at[0] - centre[0]) / TAU + 0.5;
        (
            (turn * DIRECTIONS as f64) as usize % DIRECTIONS,
            distance(centre, at),
        )
    };
    let mut furthest = [0.0_f64; DIRECTIONS];
    for (direction, away) in draft.node_ids().map(polar) {
        furthest[direction] = furthest[direction].max(away);
    }
    let roads = Graph::new(network, Direction::Either, |_, link| {
        (link.lanes > 0).then_some(0.0)
    });
    let is_gate = |node: NodeId| {
        let (direction, away) = polar(node);
        roads.neighbours(node) == 1 && (anywhere || away >= OUTERMOST * furthest[direction])
    };
    let links = draft
        .link_ids()
        .filter(|&link| anywhere || draft.street(link).class <= Class::Road);
    let ends = links.flat_map(|link| {
        let road = network.link(link);
        [(link, road.from, true), (link, road.to, false)]
    });
    let gates = ends.filter(|&(_, node, _)| is_gate(node));
    let gates = gates.map(|(link, node, enters)| draft.gate(link, node, enters));
    gates.filter(|gate| gate.cars > 0.0).collect()
}

/// Zones at the edge of the map, which are not among the network's yet.
#[derive(Default)]
pub(crate) struct Edge {
    pub zones: Vec<Zone>,
    /// For each gate: its position in `zones`, unless no road leads to it.
    pub zone_of: Vec<Option<usize>>,
}

impl Edge {
    /// Clusters the gates into `most` zones at most, with those of motorways apart from the others.
    /// Their nodes get the cars that enter as their origin weights, and no destination weights.
    pub(crate) fn new(draft: &mut Draft, gates: &[Gate], most: usize) -> Self {
        let nodes = gate_nodes(draft, gates);
        let network = &mut draft.network;
        let mut groups = [Vec::new(), Vec::new()];
        for (gate, node) in gates.iter().zip(&nodes) {
            let Some(node) = *node else { continue };
            if !groups.iter().flatten().any(|&other| other == node) {
                network.nodes[node.index()].weights = None;
                groups[usize::from(gate.is_motorway && most > 1)].push(node);
            }
            let weights = network.nodes[node.index()].weights.get_or_insert_default();
            *(if gate.enters {
                &mut weights.origin
            } else {
                &mut weights.destination
            }) += gate.cars;
        }
        let [streets, motorways] = groups;
        let room = if streets.is_empty() {
            most
        } else {
            (most / 3).max(1)
        };
        let mut zones = zones::cluster(network, &motorways, Some(room.min(most)));
        zones.extend(zones::cluster(network, &streets, Some(most - zones.len())));
        for node in streets.iter().chain(&motorways) {
            let weights = &mut network.nodes[node.index()].weights;
            *weights = weights.map(|weights| TripWeights {
                destination: 0.0,
                ..weights
            });
        }
        let zone_of = |node: &Option<NodeId>| {
            zones
                .iter()
                .position(|zone| node.is_some_and(|node| zone.nodes.contains(&node)))
        };
        Self {
            zone_of: nodes.iter().map(zone_of).collect(),
            zones,
        }
    }

    pub(crate) fn nodes(&self) -> HashSet<NodeId> {
        self.zones
            .iter()
            .flat_map(|zone| &zone.nodes)
            .copied()
            .collect()
    }

    /// `ids` are those of the zones, which were made of these `gates`.
    pub(crate) fn traffic(&self, gates: &[Gate], ids: Vec<String>) -> Vec<EdgeTraffic> {
        let traffic = ids.into_iter().enumerate().map(|(index, zone)| {
            let [leaving, entering] = [false, true].map(|enters| {
                let own = gates.iter().zip(&self.zone_of);
                let own = own.filter(|(gate, zone)| gate.enters == enters && **zone == Some(index));
                own.map(|(gate, _)| gate.cars).sum()
            });
            EdgeTraffic {
                zone,
                entering,
                leaving,
            }
        });
        traffic.collect()
    }

    /// Adds the zones to the network's, and returns their ids.
    pub(crate) fn add_to(&self, network: &mut Network) -> Vec<String> {
        let mut taken = network.zones.iter().map(|zone| zone.id.clone()).collect();
        let names =
            (1..=self.zones.len()).map(|number| fresh_id(&mut taken, &format!("edge_{number}")));
        let ids: Vec<String> = names.collect();
        let named = self.zones.iter().zip(&ids).map(|(zone, id)| Zone {
            id: id.clone(),
            nodes: zone.nodes.clone(),
        });
        network.zones.extend(named);
        ids
    }
}

/// For each gate, the nearest node from which cars can reach the city, or which they can reach from it.
fn gate_nodes(draft: &Draft, gates: &[Gate]) -> Vec<Option<NodeId>> {
    let network = &draft.network;
    let in_core = draft.car_core(|_| true);
    let core: Vec<NodeId> = draft
        .node_ids()
        .filter(|node| in_core[node.index()])
        .collect();
    let locators = [Direction::Forward, Direction::Backward].map(|way| {
        let roads = Graph::new(network, way, |_, link| (link.lanes > 0).then_some(0.0));
        Locator::new(network, roads.search(&core, f64::MAX).nodes().into_iter())
    });
    let nearest = |gate: &Gate| {
        let (node, away) = locators[usize::from(gate.enters)]
            .near(gate.position)
            .next()?;
        (away <= REACH_M).then_some(node)
    };
    gates.iter().map(nearest).collect()
}

/// The usual cars an hour at a zone of gates.
#[derive(Clone, Debug)]
pub(crate) struct EdgeTraffic {
    pub zone: String,
    pub entering: f64,
    pub leaving: f64,
}

/// A first guess for a fit to counts. It has the pattern of a `city`'s own trips, as many as pass the
/// gates, and the gates' trips shared among the city's zones and the other gates by their size.
pub(crate) fn with_edge_trips(city: &Demand, network: &Network, edge: &[EdgeTraffic]) -> Demand {
    let zones = || (0..network.zones.len()).map(ZoneId::new);
    let gate = |zone: ZoneId| {
        edge.iter()
            .find(|gate| gate.zone == network.zones[zone.index()].id)
    };
    let gates: Vec<Option<&EdgeTraffic>> = zones().map(gate).collect();
    let inner = |from: ZoneId, to: ZoneId| match (gates[from.index()], gates[to.index()]) {
        (None, None) => city.between(from, to),
        _ => 0.0,
    };
    let out: Vec<f64> = zones()
        .map(|from| zones().map(|to| inner(from, to)).sum())
        .collect();
    let into: Vec<f64> = zones()
        .map(|to| zones().map(|from| inner(from, to)).sum())
        .collect();
    let within = out.iter().sum::<f64>().max(f64::MIN_POSITIVE);
    let entering: f64 = edge.iter().map(|gate| gate.entering).sum();
    let leaving = edge
        .iter()
        .map(|gate| gate.leaving)
        .sum::<f64>()
        .max(f64::MIN_POSITIVE);
    let mut demand = Demand::empty(network.zones.len());
    for (from, to) in zones().flat_map(|from| zones().map(move |to| (from, to))) {
        let trips = match (gates[from.index()], gates[to.index()]) {
            _ if from == to => 0.0,
            (None, None) => inner(from, to) / within * (entering / 2.0).max(1.0),
            (Some(gate), None) => (1.0 - CROSSING) * gate.entering * into[to.index()] / within,
            (None, Some(gate)) => (1.0 - CROSSING) * gate.leaving * out[from.index()] / within,
            (Some(one), Some(other)) => CROSSING * one.entering * other.leaving / leaving,
        };
        demand.add(from, to, trips);
    }
    demand
}
