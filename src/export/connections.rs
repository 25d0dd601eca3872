//! Which lane leads to which: every turn that cars may make, and those of the buses.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::ops::Range;

use super::streets::Streets;
use super::xml::Xml;
use crate::scenario::{BannedTurn, Green, LinkId, Metres, NodeId, Side};

/// The most that a way on may bend and still count as straight, in radians.
const STRAIGHT: f64 = 0.7;

/// On a shorter link cars cannot change lanes, so they must turn into the right one.
const ROOM_TO_CHANGE: Metres = Metres::new(50.0);

pub(crate) struct Connection {
    pub from: LinkId,
    pub to: LinkId,
    pub from_lane: usize,
    pub to_lane: usize,
    pub side: Side,
    pub green: Option<Green>,
    pub buses_only: bool,
}

impl Connection {
    pub(crate) fn write(&self, streets: &Streets, xml: &mut Xml, more: &super::xml::Attributes) {
        let own: &super::xml::Attributes = &[
            ("from", &streets.id(self.from)),
            ("to", &streets.id(self.to)),
            ("fromLane", &self.from_lane),
            ("toLane", &self.to_lane),
        ];
        xml.leaf("connection", &[own, more].concat());
    }
}

fn side(angle: f64) -> Side {
    match angle {
        _ if angle.abs() <= STRAIGHT => Side::Straight,
        _ if angle < 0.0 => Side::Near,
        _ => Side::Far,
    }
}

/// Where the scenario does not say: straight on from every lane, and turns from the outer ones.
/// With no way straight on, the turns share the lanes.
fn usual_lanes(lanes: Range<usize>, turn: Side, others: &[Side]) -> Range<usize> {
    let has = |side| others.contains(&side);
    let width = match turn {
        Side::Straight => lanes.len(),
        _ if has(Side::Straight) => 1,
        _ if has(turn.mirrored()) => lanes.len().div_ceil(2),
        _ => lanes.len(),
    };
    match turn {
        Side::Far => lanes.end - width..lanes.end,
        _ => lanes.start..lanes.start + width,
    }
}

/// Each lane with its counterpart, counted from the side of the turn. Spare lanes behind merge into
/// the last one ahead. Spare lanes ahead are reached by going straight from the last one behind or,
/// if there is no room to change lanes, by shifting over from any.
fn paired(from: Range<usize>, to: Range<usize>, side: Side, has_room: bool) -> Vec<(usize, usize)> {
    let nth = |lanes: &Range<usize>, index: usize| match side {
        Side::Far => lanes.end - 1 - index.min(lanes.len() - 1),
        _ => lanes.start + index.min(lanes.len() - 1),
    };
    let spare = to.len().saturating_sub(from.len());
    let mut pairs = Vec::new();
    for index in 0..from.len() {
        let fans_out = !has_room || side == Side::Straight && index + 1 == from.len();
        let shifts = 0..=if fans_out { spare } else { 0 };
        pairs.extend(shifts.map(|shift| (nth(&from, index), nth(&to, index + shift))));
    }
    pairs
}

/// By the node where they are. `banned` is in order.
pub(crate) fn all(streets: &Streets, banned: &[BannedTurn]) -> BTreeMap<NodeId, Vec<Connection>> {
    let network = streets.network;
    let mut leaving = vec![Vec::new(); network.nodes.len()];
    streets
        .links()
        .for_each(|link| leaving[network.link(link).from.index()].push(link));
    let of_lines = network.lines.iter().flat_map(|line| line.links.windows(2));
    let bus_turns: HashSet<(LinkId, LinkId)> = of_lines.map(|pair| (pair[0], pair[1])).collect();
    let mut by_node: BTreeMap<NodeId, Vec<Connection>> = BTreeMap::new();
    for from in streets.links() {
        let link = network.link(from);
        let for_cars = |to: LinkId| {
            let open =
                link.lanes > 0 && network.link(to).lanes > 0 && network.node(link.to).through;
            open && banned.binary_search(&BannedTurn { from, to }).is_err()
        };
        let exits = &leaving[link.to.index()];
        let is_onward = |to: LinkId| network.link(to).to != link.from;
        let sides: Vec<Side> = exits
            .iter()
            .filter(|&&to| for_cars(to) && is_onward(to))
            .map(|&to| side(streets.angle(from, to)))
            .collect();
        for &to in exits {
            let stated = network.turns_from(from).iter().find(|turn| turn.to == to);
            let side = stated.map_or_else(|| side(streets.angle(from, to)), |turn| turn.side);
            let green = stated.and_then(|turn| turn.green).or(link.green);
            let mut pairs = Vec::new();
            if for_cars(to) {
                let own = streets.car_lanes(from);
                let lanes = match stated {
                    Some(turn) => {
                        streets.lane(from, turn.first_lane)..streets.lane(from, turn.last_lane) + 1
                    }
                    None if is_onward(to) => usual_lanes(own, side, &sides),
                    None => own.end - 1..own.end,
                };
                let has_room = network.link(to).length >= ROOM_TO_CHANGE;
                pairs.extend(
                    paired(lanes, streets.car_lanes(to), side, has_room)
                        .into_iter()
                        .map(|pair| (pair, false)),
                );
            }
            // From kerb to kerb, so that a bus can stop just before any turn.
            if bus_turns.contains(&(from, to)) && !pairs.contains(&((0, 0), false)) {
                pairs.push(((0, 0), true));
            }
            let connections =
                pairs
                    .into_iter()
                    .map(|((from_lane, to_lane), buses_only)| Connection {
                        from,
                        to,
                        from_lane,
                        to_lane,
                        side,
                        green,
                        buses_only,
                    });
            by_node.entry(link.to).or_default().extend(connections);
        }
    }
    by_node
}

pub(crate) fn text(streets: &Streets, by_node: &BTreeMap<NodeId, Vec<Connection>>) -> String {
    let mut xml = Xml::new("connections");
    let mut dead_ends: BTreeSet<LinkId> = streets.links().collect();
    for connection in by_node.values().flatten() {
        dead_ends.remove(&connection.from);
        connection.write(
            streets,
            &mut xml,
            &[("allow", &if connection.buses_only { "bus" } else { "" })],
        );
    }
    // Or netconvert would guess some.
    for link in dead_ends {
        xml.leaf("connection", &[("from", &streets.id(link))]);
    }
    xml.finish()
}
