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

/// Whether a bus lane ends between junctions and signals. All lanes merge in turn there.
fn zips(streets: &Streets, turn: &Turn) -> bool {
    let approaches = streets
        .junctions
        .entering(streets.network.link(turn.from).to);
    streets.has_bus_lane(turn.from)
        && !streets.has_bus_lane(turn.to)
        && !streets.junctions.ends_at_a_junction(turn.from)
        && (approaches.iter()).all(|&link| streets.network.link(link).green.is_none())
}

/// Whether the traffic at a node with no signal merges in turn: where a bus lane ends, or a slip road joins.
pub(crate) fn merges_in_turn(streets: &Streets, here: &[Connection]) -> bool {
    let joins = |one: &Connection| {
        let mut others = here.iter().filter(|other| other.turn.from != one.turn.from);
        others.any(|other| {
            streets.junctions.gives_way(&one.turn, &other.turn)
                && streets.junctions.is_slip_road(&one.turn, &other.turn)
        })
    };
    let has_one_exit = here.iter().all(|one| one.turn.to == here[0].turn.to);
    (here.iter()).any(|one| zips(streets, &one.turn) || has_one_exit && joins(one))
}

/// The pairs of lanes by which cars make a turn, which is one of its link's `turns`.
fn car_lanes(streets: &Streets, turn: &Turn, turns: &[Turn]) -> Vec<(usize, usize)> {
    let (network, to) = (streets.network, turn.to);
    let open = |link| streets.open_lanes(link);
    let lanes = streets.indices(turn.from, marked_lanes(network, turn, turns, &open));
    let (ahead, length) = (streets.indices(to, open(to)), network.link(to).length);
    if length >= ROOM_TO_CHANGE && turn.side != Side::Straight {
        return paired(lanes, ahead, turn.side);
    }
    let pockets = kerb_pockets(streets, to);
    if zips(streets, turn) {
        let fans =
            [pockets, pockets + 1].map(|more| fanned_out(lanes.clone(), ahead.clone(), more));
        return BTreeSet::from_iter(fans.concat()).into_iter().collect();
    }
    // Where a bus lane ends at a junction, cars keep their lanes, and change into the kerb lane beyond it.
    let kerb_lane_opens = streets.has_bus_lane(turn.from)
        && length >= ROOM_TO_CHANGE
        && ahead.start == 0
        && ahead.len() > lanes.len();
    let skipped = usize::from(kerb_lane_opens);
    fanned_out(
        lanes,
        ahead.start + skipped..ahead.end,
        pockets.saturating_sub(skipped),
    )
}

/// By the node where they are.
pub(crate) fn all(streets: &Streets) -> BTreeMap<NodeId, Vec<Connection>> {
    let (network, junctions) = (streets.network, &streets.junctions);
    let of_lines = network.lines.iter().flat_map(|line| line.links.windows(2));
    let bus_turns: HashSet<(LinkId, LinkId)> = of_lines.map(|pair| (pair[0], pair[1])).collect();
    let mut by_node: BTreeMap<NodeId, Vec<Connection>> = BTreeMap::new();
    for from in streets.links() {
        let node = network.link(from).to;
        let for_cars = junctions.turns(from);
        for &to in junctions.leaving(node) {
            let turn = junctions.turn(from, to);
            let mut pairs = Vec::new();
            if for_cars.iter().any(|turn| turn.to == to) {
                pairs = car_lanes(streets, &turn, &for_cars);
            }
            // From kerb to kerb, so that a bus can stop just before any turn.
            let for_buses = bus_turns.contains(&(from, to)) && !pairs.contains(&(0, 0));
            // With no signal, SUMO's drivers shun a lane in which they would give way, if they have another.
            let would_empty_a_lane = turn.green.is_none()
                && pairs.iter().any(|pair| pair.1 == 0)
                && pairs.iter().any(|pair| pair.0 != pairs[0].0);
            let connection = |(from_lane, to_lane), buses_only| Connection {
                turn,
                from_lane,
                to_lane,
                buses_only,
                goes_first: buses_only
                    && streets.has_bus_lane(from)
                    && !would_empty_a_lane
                    && !zips(streets, &turn)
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
