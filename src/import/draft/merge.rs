//! Merges chains of links into one.

use std::collections::HashSet;

use super::{Draft, Street, chains};
use crate::scenario::graph::{Direction, Graph};
use crate::scenario::*;

/// A link has parking if no more than this share of it lacks any, as it does near corners.
const MOST_UNPARKED: f64 = 0.25;

impl Draft {
    /// For each link that does not end at a junction, the link that carries its traffic on.
    pub(crate) fn continuations(&self) -> Vec<Option<LinkId>> {
        let network = &self.network;
        let [ahead, behind, around] = [Direction::Forward, Direction::Backward, Direction::Either]
            .map(|way| Graph::whole(network, way));
        let continuation = |link: &Link| {
            let onward: Vec<_> = ahead
                .arcs(link.to)
                .iter()
                .filter(|arc| arc.to != link.from)
                .collect();
            let alongside = behind
                .arcs(link.to)
                .iter()
                .filter(|arc| arc.to == link.from)
                .count();
            let plain = onward.len() == 1
                && alongside == 1
                && around.neighbours(link.to) == 2
                && network.node(link.to).through;
            plain.then(|| onward[0].link)
        };
        network.links.iter().map(continuation).collect()
    }

    /// Merges links across every node where nothing happens: no junction, signal, zone, stop, end
    /// of a line, banned turn, or change of lanes.
    pub(crate) fn merge_chains(&mut self) {
        let network = &self.network;
        let mut pinned: HashSet<NodeId> = network
            .zones
            .iter()
            .flat_map(|zone| zone.nodes.iter().copied())
            .collect();
        pinned.extend(
            network
                .banned_turns
                .iter()
                .map(|turn| network.link(turn.from).to),
        );
        for line in &network.lines {
            let turns_back =
                |at: &usize| network.node_along(line, at - 1) == network.node_along(line, at + 1);
            let marks = (1..line.links.len())
                .filter(turns_back)
                .chain([0, line.links.len()])
                .chain(line.stops.iter().copied());
            pinned.extend(marks.map(|at| network.node_along(line, at)));
        }
        let make = |link: &Link| (link.lanes, link.bus_lane, link.right_of_way);
        let next = network
            .links
            .iter()
            .zip(self.continuations())
            .map(|(link, next)| {
                let free = link.green.is_none() && !pinned.contains(&link.to);
                next.filter(|&next| free && make(link) == make(network.link(next)))
                    .map(LinkId::index)
            });
        let runs = chains(&next.collect::<Vec<_>>());
        self.regroup(
            &runs
                .into_iter()
                .map(|run| run.into_iter().map(LinkId::new).collect())
                .collect::<Vec<_>>(),
        );
    }

    /// One link with the chain's length and free-flow time, its least capacity, and the name of its
    /// longest part.
    pub(super) fn joined(&self, chain: &[LinkId]) -> (Link, Street) {
        let network = &self.network;
        let mut whole = network.link(chain[0]).clone();
        let mut longest = chain[0];
        for &id in &chain[1..] {
            let part = network.link(id);
            let seconds = whole.free_flow_time().get() + part.free_flow_time().get();
            whole.length = Metres::new(whole.length.get() + part.length.get());
            if whole.speed != part.speed && seconds > 0.0 {
                whole.speed = KmPerHour::new(whole.length.get() * 3.6 / seconds);
            }
            whole.lane_capacity =
                VehiclesPerHour::new(whole.lane_capacity.get().min(part.lane_capacity.get()));
            whole.shape.push(network.node(part.from).position);
            whole.shape.extend(&part.shape);
            (whole.to, whole.green, whole.priority) = (part.to, part.green, part.priority);
            if part.length > network.link(longest).length {
                longest = id;
            }
        }
        let unparked = chain.iter().filter(|&&id| !self.street(id).parking);
        let unparked: f64 = unparked.map(|&id| network.link(id).length.get()).sum();
        let street = Street {
            parking: self.street(longest).parking && unparked <= MOST_UNPARKED * whole.length.get(),
            arrows: self.street(chain[chain.len() - 1]).arrows,
            ..self.street(longest).clone()
        };
        (whole, street)
    }
}
