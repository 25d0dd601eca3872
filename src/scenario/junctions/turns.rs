//! The turns that cars may make, and the angles at which links meet.

use std::f64::consts::PI;

use crate::scenario::geometry::{Plane, Xy, distance};
use crate::scenario::{BannedTurn, Green, Link, LinkId, Network, NodeId, Side};

/// The most that a way on may bend and still count as straight, in radians.
const STRAIGHT: f64 = 0.7;
/// The most that a main road may bend at a junction and still go on as one road.
const SHARPEST_BEND: f64 = 2.0;
/// A link's direction is that of its first point this far from the node, clear of any kink there.
const CLEAR_M: f64 = 10.0;
/// A lane with more vehicles an hour than this is part of a connector, and no real street.
const MOST_LANE_CAPACITY: f64 = 2500.0;

/// From one link into the next.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Turn {
    pub from: LinkId,
    pub to: LinkId,
    /// A main road counts as straight, however it bends.
    pub side: Side,
    /// It goes back along the same street.
    pub is_u_turn: bool,
    pub green: Option<Green>,
}

pub(crate) struct Junctions<'a> {
    pub network: &'a Network,
    /// In order.
    banned: &'a [BannedTurn],
    entering: Vec<Vec<LinkId>>,
    leaving: Vec<Vec<LinkId>>,
    /// For each link, the directions in which it points away from its first node and its last. They
    /// are in radians, and grow away from the kerb's side.
    bearings: Vec<[f64; 2]>,
    /// For each link, the one that carries its road on.
    straight_on: Vec<Option<LinkId>>,
}

/// From -π to π.
pub(super) fn wrapped(angle: f64) -> f64 {
    (angle + PI).rem_euclid(2.0 * PI) - PI
}

/// By the angle alone.
pub(crate) fn side_of(angle: f64) -> Side {
    match angle {
        _ if angle.abs() <= STRAIGHT => Side::Straight,
        _ if angle < 0.0 => Side::Near,
        _ => Side::Far,
    }
}

impl<'a> Junctions<'a> {
    pub(crate) fn new(network: &'a Network, banned: &'a [BannedTurn]) -> Self {
        let plane = Plane::of(&network.nodes, network.geographic);
        let mirror = if network.left_hand { -1.0 } else { 1.0 };
        let bearing = |course: &[Xy]| {
            let beyond = |reach| (course.iter()).find(|&&point| distance(course[0], point) > reach);
            let next = beyond(CLEAR_M).or_else(|| beyond(0.0))?;
            Some(mirror * libm::atan2(next[1] - course[0][1], next[0] - course[0][0]))
        };
        let mut junctions = Self {
            network,
            banned,
            entering: vec![Vec::new(); network.nodes.len()],
            leaving: vec![Vec::new(); network.nodes.len()],
            bearings: Vec::new(),
            straight_on: Vec::new(),
        };
        for (index, link) in network.links.iter().enumerate() {
            junctions.entering[link.to.index()].push(LinkId::new(index));
            junctions.leaving[link.from.index()].push(LinkId::new(index));
            let mut course: Vec<Xy> = network
                .course(link)
                .into_iter()
                .map(|point| plane.place(point))
                .collect();
            let first = bearing(&course).unwrap_or(0.0);
            course.reverse();
            junctions
                .bearings
                .push([first, bearing(&course).unwrap_or(PI)]);
        }
        let links = (0..network.links.len()).map(LinkId::new);
        junctions.straight_on = links.map(|link| junctions.find_straight_on(link)).collect();
        junctions
    }

    pub(crate) fn entering(&self, node: NodeId) -> &[LinkId] {
        &self.entering[node.index()]
    }

    pub(crate) fn leaving(&self, node: NodeId) -> &[LinkId] {
        &self.leaving[node.index()]
    }

    pub(super) fn start_bearing(&self, link: LinkId) -> f64 {
        self.bearings[link.index()][0]
    }

    pub(super) fn end_bearing(&self, link: LinkId) -> f64 {
        self.bearings[link.index()][1]
    }

    pub(super) fn is_reverse(&self, one: LinkId, other: LinkId) -> bool {
        let (one, other) = (self.network.link(one), self.network.link(other));
        (one.from, one.to) == (other.to, other.from)
    }

    /// Whether a link stands for a real street, and not for the way to a zone's centroid.
    pub(crate) fn is_street(&self, id: LinkId) -> bool {
        let link = self.network.link(id);
        link.lane_capacity.get() <= MOST_LANE_CAPACITY
            && [link.from, link.to]
                .iter()
                .all(|&end| self.network.node(end).through)
    }

    /// The radians that a turn goes away from the kerb's side.
    pub(crate) fn angle(&self, from: LinkId, to: LinkId) -> f64 {
        match self.is_reverse(from, to) {
            true => PI,
            false => wrapped(self.start_bearing(to) - self.end_bearing(from) + PI),
        }
    }

    /// The link that carries its road on.
    pub(crate) fn straight_on(&self, link: LinkId) -> Option<LinkId> {
        self.straight_on[link.index()]
    }

    /// The links whose road a link carries on.
    pub(crate) fn straight_into(&self, link: LinkId) -> impl Iterator<Item = LinkId> {
        let feeders = self.entering(self.network.link(link).from).iter().copied();
        feeders.filter(move |&from| self.straight_on(from) == Some(link))
    }

    pub(crate) fn ends_at_a_junction(&self, id: LinkId) -> bool {
        let node = self.network.link(id).to;
        !(self.network).joins_one_street(self.entering(node), self.leaving(node))
    }

    pub(super) fn goes_straight_on(&self, link: LinkId) -> bool {
        self.straight_on[link.index()].is_some()
    }

    /// The links that cars are not forbidden to take at the end of a link.
    fn exits(&self, from: LinkId) -> impl Iterator<Item = LinkId> + Clone {
        let link = self.network.link(from);
        let is_open = self.network.node(link.to).through;
        self.leaving(link.to).iter().copied().filter(move |&to| {
            is_open
                && self.network.link(to).lanes > 0
                && self.banned.binary_search(&BannedTurn { from, to }).is_err()
        })
    }

    /// The road goes on round a roundabout, or else under its name, or else by the only exit that
    /// is as wide. Failing those it goes straight ahead, if there is a way there.
    fn find_straight_on(&self, from: LinkId) -> Option<LinkId> {
        let network = self.network;
        let link = network.link(from);
        let bend = |to: &LinkId| self.angle(from, *to).abs();
        let onward = self.exits(from).filter(|&to| !self.is_reverse(from, to));
        if !self.ends_at_a_junction(from) {
            return onward.clone().next();
        }
        let only = |fits: &dyn Fn(LinkId, &Link) -> bool| {
            let mut fitting = onward
                .clone()
                .filter(|to| bend(to) <= SHARPEST_BEND && fits(*to, network.link(*to)));
            fitting.next().filter(|_| fitting.next().is_none())
        };
        let name = network.street(from);
        only(&|_, exit| link.right_of_way && exit.right_of_way)
            .or_else(|| only(&|to, _| !name.is_empty() && network.street(to) == name))
            .or_else(|| {
                only(&|_, exit| link.lanes > 1 && exit.lanes >= link.lanes)
                    .filter(|_| onward.clone().count() > 1)
            })
            .or_else(|| {
                let ahead = onward.clone().filter(|to| bend(to) <= STRAIGHT);
                ahead.min_by(|a, b| bend(a).total_cmp(&bend(b)))
            })
    }

    /// Any turn, whether or not cars may make it.
    pub(crate) fn turn(&self, from: LinkId, to: LinkId) -> Turn {
        let stated = self
            .network
            .turns_from(from)
            .iter()
            .find(|turn| turn.to == to);
        let angle = self.angle(from, to);
        let side = match self.straight_on[from.index()] {
            Some(main) if main == to => Side::Straight,
            Some(main) if angle < self.angle(from, main) => Side::Near,
            Some(_) => Side::Far,
            None => side_of(angle),
        };
        Turn {
            from,
            to,
            side: stated.map_or(side, |turn| turn.side),
            is_u_turn: self.is_reverse(from, to),
            green: stated
                .and_then(|turn| turn.green)
                .or(self.network.link(from).green),
        }
    }

    /// Those that cars may make at the end of a link. They turn back only at a junction.
    pub(crate) fn turns(&self, from: LinkId) -> Vec<Turn> {
        let link = self.network.link(from);
        if link.lanes == 0 {
            return Vec::new();
        }
        let for_cars = |links: &[LinkId]| -> Vec<LinkId> {
            let links = links.iter().copied();
            links
                .filter(|&link| self.network.link(link).lanes > 0)
                .collect()
        };
        let (ins, outs) = (
            for_cars(self.entering(link.to)),
            for_cars(self.leaving(link.to)),
        );
        let has_ban = |&from: &LinkId| {
            let first = self.banned.partition_point(|turn| turn.from < from);
            self.banned.get(first).is_some_and(|turn| turn.from == from)
        };
        let is_junction = !self.network.joins_one_street(&ins, &outs)
            || self.entering(link.to).iter().any(has_ban);
        let turns = self.exits(from).map(|to| self.turn(from, to));
        turns
            .filter(|turn| is_junction || !turn.is_u_turn)
            .collect()
    }
}
