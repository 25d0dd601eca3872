//! Which lane leads to which: every turn that cars may make, and those of the buses.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::ops::Range;

use super::streets::Streets;
use super::xml::Xml;
use crate::scenario::junctions::{Turn, marked_lanes};
use crate::scenario::{LinkId, Metres, NodeId, Side};

/// On a shorter link cars cannot change lanes, so they must turn into the right one.
const ROOM_TO_CHANGE: Metres = Metres::new(50.0);

pub(crate) struct Connection {
    pub turn: Turn,
    pub from_lane: usize,
    pub to_lane: usize,
    pub buses_only: bool,
    /// The cars that join its lane from the same approach give way to it.
    pub goes_first: bool,
}

impl Connection {
    pub(crate) fn write(&self, streets: &Streets, xml: &mut Xml, more: &super::xml::Attributes) {
        let own: &super::xml::Attributes = &[
            ("from", &streets.id(self.turn.from)),
            ("to", &streets.id(self.turn.to)),
            ("fromLane", &self.from_lane),
            ("toLane", &self.to_lane),
        ];
        xml.leaf("connection", &[own, more].concat());
    }
}

/// Each lane with its counterpart, counted from the side of the turn. There are as many ahead at least.
fn paired(from: Range<usize>, to: Range<usize>, side: Side) -> Vec<(usize, usize)> {
    match side {
        Side::Far => from.rev().zip(to.rev()).collect(),
        _ => from.zip(to).collect(),
    }
}

/// The same, with a way into every lane ahead. The first lane leads to the spare ones that are
/// `pockets` by the kerb, and the last lane to the others.
fn fanned_out(from: Range<usize>, to: Range<usize>, pockets: usize) -> Vec<(usize, usize)> {
    let pockets = pockets.min(to.len() - from.len());
    let feeder = |index: usize| (from.start + index.saturating_sub(pockets)).min(from.end - 1);
    let lanes = to.enumerate();
    lanes.map(|(index, lane)| (feeder(index), lane)).collect()
}

/// How many of a link's lanes lie between the kerb and those that go straight on at its end.
fn kerb_pockets(streets: &Streets, link: LinkId) -> usize {
    let open = |link| streets.open_lanes(link);
    let turns = streets.junctions.turns(link);
    let straight = turns.iter().filter(|turn| turn.side == Side::Straight);
    let marked = straight.map(|turn| marked_lanes(streets.network, turn, &turns, &open));
    let first = marked.map(|lanes| lanes.first).max();
    first.map_or(0, |first| usize::from(first - open(link).first))
}

/// Whether a turn goes straight on, at a signal or along the main road.
fn waits_for_nobody(streets: &Streets, turn: &Turn) -> bool {
    let (junctions, node) = (&streets.junctions, streets.network.link(turn.from).to);
    let is_outranked = junctions.entering(node).iter().any(|&other| {
        other != turn.from
            && junctions.rank(other) >= junctions.rank(turn.from)
            && !junctions.are_opposite(turn.from, other)
    });
    turn.side == Side::Straight && (turn.green.is_some() || !is_outranked)
}

/// By the node where they are.
pub(crate) fn all(streets: &Streets) -> BTreeMap<NodeId, Vec<Connection>> {
    let (network, junctions) = (streets.network, &streets.junctions);
    let of_lines = network.lines.iter().flat_map(|line| line.links.windows(2));
    let bus_turns: HashSet<(LinkId, LinkId)> = of_lines.map(|pair| (pair[0], pair[1])).collect();
    let open = |link| streets.open_lanes(link);
    let mut by_node: BTreeMap<NodeId, Vec<Connection>> = BTreeMap::new();
    for from in streets.links() {
        let node = network.link(from).to;
        let for_cars = junctions.turns(from);
        for &to in junctions.leaving(node) {
            let turn = junctions.turn(from, to);
            let mut pairs = Vec::new();
            if for_cars.iter().any(|turn| turn.to == to) {
                let lanes = streets.indices(from, marked_lanes(network, &turn, &for_cars, &open));
                let has_room = network.link(to).length >= ROOM_TO_CHANGE;
                let ahead = streets.indices(to, open(to));
                pairs = if has_room && turn.side != Side::Straight {
                    paired(lanes, ahead, turn.side)
                } else {
                    fanned_out(lanes, ahead, kerb_pockets(streets, to))
                };
            }
            // From kerb to kerb, so that a bus can stop just before any turn.
            let for_buses = bus_turns.contains(&(from, to)) && !pairs.contains(&(0, 0));
            let connection = |(from_lane, to_lane), buses_only| Connection {
                turn,
                from_lane,
                to_lane,
                buses_only,
                goes_first: buses_only
                    && streets.has_bus_lane(from)
                    && waits_for_nobody(streets, &turn),
            };
            let here = by_node.entry(node).or_default();
            here.extend(pairs.into_iter().map(|pair| connection(pair, false)));
            here.extend(for_buses.then(|| connection((0, 0), true)));
        }
    }
    by_node
}

pub(crate) fn text(streets: &Streets, by_node: &BTreeMap<NodeId, Vec<Connection>>) -> String {
    let mut xml = Xml::new("connections");
    let mut dead_ends: BTreeSet<LinkId> = streets.links().collect();
    for connection in by_node.values().flatten() {
        dead_ends.remove(&connection.turn.from);
        connection.write(
            streets,
            &mut xml,
            &[
                ("allow", &if connection.buses_only { "bus" } else { "" }),
                ("pass", &if connection.goes_first { "true" } else { "" }),
            ],
        );
    }
    // Or netconvert would guess some.
    for link in dead_ends {
        xml.leaf("connection", &[("from", &streets.id(link))]);
    }
    xml.finish()
}
