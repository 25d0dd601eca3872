//! A network while it is being imported, and the edits that keep its parts in step.

mod arrows;
mod bans;
mod car_roads;
mod junctions;
mod merge;
mod split;
mod thin;

use std::collections::HashSet;

pub(crate) use arrows::Arrows;
pub(crate) use car_roads::CarRoads;
pub(crate) use split::Marks;

use crate::scenario::geometry::course_length;
use crate::scenario::*;
use crate::scenario_folder::roads::jam_density;

/// What the simulator need not know about a link.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Street {
    pub name: String,
    pub class: Class,
    pub access: Access,
    /// Those painted at its end.
    pub arrows: Option<Arrows>,
    /// Cars park along its kerb, in room that could be a lane.
    pub parking: bool,
}

/// Who may drive on a street, beyond what its lanes say.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Access {
    Public,
    NotForBuses,
    /// Closed to through cars, yet not made for buses. It is kept only where a line runs.
    LocalOnly,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Rule {
    /// Cars may not drive the whole path.
    No,
    /// Cars on the path's first link must drive the rest of it.
    Only,
}

/// A rule about two links or more, each of which starts where the one before ends.
#[derive(Debug)]
pub(crate) struct Restriction {
    pub rule: Rule,
    pub path: Vec<LinkId>,
}

/// A place where traffic enters or leaves the map.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Gate {
    pub position: Point,
    /// Else it leaves.
    pub enters: bool,
    /// An hour.
    pub cars: f64,
    pub is_motorway: bool,
}

/// How many banned turns the edits have taken away, by cause.
#[derive(Debug, Default)]
struct LostBans {
    with_roads: usize,
    restrictions_with_roads: usize,
    at_dead_ends: usize,
    idle: usize,
}

#[derive(Debug, Default)]
pub(crate) struct Draft {
    pub network: Network,
    /// One for each link.
    pub streets: Vec<Street>,
    /// Those that are not banned turns yet.
    pub restrictions: Vec<Restriction>,
    /// Where roads were cut off at the edge of the area.
    pub gates: Vec<Gate>,
    lost_bans: LostBans,
}

impl Draft {
    pub(crate) fn add(&mut self, link: Link, street: Street) {
        self.network.links.push(link);
        self.streets.push(street);
    }

    pub(crate) fn street(&self, link: LinkId) -> &Street {
        &self.streets[link.index()]
    }

    /// Where a link enters or leaves the map at this node, with its usual flow.
    pub(crate) fn gate(&self, id: LinkId, node: NodeId, enters: bool) -> Gate {
        let (link, class) = (self.network.link(id), self.street(id).class);
        Gate {
            position: self.network.node(node).position,
            enters,
            cars: class.usual_flow(link.lanes, link.lane_capacity).get(),
            is_motorway: class == Class::Motorway,
        }
    }

    /// Whether the link is a busway or has a lane that was made for buses.
    pub(crate) fn favours_buses(&self, link: LinkId) -> bool {
        self.network.link(link).bus_lane && self.street(link).access != Access::LocalOnly
    }

    pub(crate) fn link_ids(&self) -> impl Iterator<Item = LinkId> + use<> {
        (0..self.network.links.len()).map(LinkId::new)
    }

    pub(crate) fn node_ids(&self) -> impl Iterator<Item = NodeId> + use<> {
        (0..self.network.nodes.len()).map(NodeId::new)
    }

    /// Buses an hour on each link.
    pub(crate) fn buses(&self) -> Vec<f64> {
        self.buses_on(|line| &line.links)
    }

    /// The same, over only a part of each line.
    pub(crate) fn buses_on(&self, part: impl Fn(&Line) -> &[LinkId]) -> Vec<f64> {
        let mut buses = vec![0.0; self.network.links.len()];
        for line in &self.network.lines {
            part(line)
                .iter()
                .for_each(|link| buses[link.index()] += 3600.0 / line.headway.get());
        }
        buses
    }

    /// The length of each link's course, in metres or else in the unit of the coordinates.
    pub(crate) fn drawn_lengths(&self) -> impl Iterator<Item = f64> {
        let network = &self.network;
        network
            .links
            .iter()
            .map(|link| course_length(&network.course(link), network.geographic).get())
    }

    /// Gives each link that has none the jam density that suits its speed and capacity.
    pub(crate) fn fill_jam_densities(&mut self) {
        for link in self
            .network
            .links
            .iter_mut()
            .filter(|link| link.lane_jam_density.get() == 0.0)
        {
            link.lane_jam_density = jam_density(link.lane_capacity, link.speed);
        }
    }

    /// Drops the other links, which no line may use, and returns how many they were.
    pub(crate) fn keep(&mut self, keep: impl Fn(LinkId, &Link) -> bool) -> usize {
        let stays: Vec<bool> = self
            .link_ids()
            .map(|id| keep(id, self.network.link(id)))
            .collect();
        self.open_dead_ends(&stays);
        let kept: Vec<Vec<LinkId>> = self
            .link_ids()
            .filter(|id| stays[id.index()])
            .map(|id| vec![id])
            .collect();
        let dropped = self.network.links.len() - kept.len();
        self.regroup(&kept);
        dropped
    }

    /// Makes one link of each chain, and drops the links that are in none. Lines must run the whole
    /// of each chain that they enter, and have no stop inside it. Nor may a turn be banned there.
    fn regroup(&mut self, chains: &[Vec<LinkId>]) {
        let mut ends = vec![None; self.network.links.len()];
        let mut starts = ends.clone();
        for (index, chain) in chains.iter().enumerate() {
            starts[chain[0].index()] = Some(LinkId::new(index));
            ends[chain[chain.len() - 1].index()] = Some(LinkId::new(index));
        }
        (self.network.links, self.streets) = chains.iter().map(|chain| self.joined(chain)).unzip();
        self.rewrite_lines(|old| ends[old.index()].into_iter().collect());
        self.renumber_bans(|old| ends[old.index()], |old| starts[old.index()]);
    }

    /// Replaces each link of each line with none, one or several, and keeps the stops where they were.
    fn rewrite_lines(&mut self, replace: impl Fn(LinkId) -> Vec<LinkId>) {
        for line in &mut self.network.lines {
            let mut links = Vec::new();
            let mut positions = vec![0];
            for &old in &line.links {
                links.extend(replace(old));
                positions.push(links.len());
            }
            line.links = links;
            line.stops
                .iter_mut()
                .for_each(|stop| *stop = positions[*stop]);
        }
    }

    /// Drops the nodes that no link touches, and the zones that have no other.
    pub(crate) fn drop_bare_nodes(&mut self) {
        let network = &mut self.network;
        let touched: HashSet<NodeId> = network
            .links
            .iter()
            .flat_map(|link| [link.from, link.to])
            .collect();
        let mut places = Vec::new();
        for (index, node) in std::mem::take(&mut network.nodes).into_iter().enumerate() {
            places.push(NodeId::new(network.nodes.len()));
            if touched.contains(&NodeId::new(index)) {
                network.nodes.push(node);
            }
        }
        for link in &mut network.links {
            (link.from, link.to) = (places[link.from.index()], places[link.to.index()]);
        }
        for zone in &mut network.zones {
            zone.nodes = zone
                .nodes
                .iter()
                .filter(|node| touched.contains(node))
                .map(|node| places[node.index()])
                .collect();
        }
        network.zones.retain(|zone| !zone.nodes.is_empty());
    }
}

/// Cuts items `0..next.len()` into runs that follow `next`, in which no two items share a successor.
pub(crate) fn chains(next: &[Option<usize>]) -> Vec<Vec<usize>> {
    let followers: HashSet<usize> = next.iter().flatten().copied().collect();
    let heads = (0..next.len()).filter(|item| !followers.contains(item));
    let mut seen = vec![false; next.len()];
    // What is left after the heads lies on rings.
    let runs = heads.chain(0..next.len()).map(|head| {
        let run = std::iter::successors(Some(head), |&item| next[item]);
        run.take_while(|&item| !std::mem::replace(&mut seen[item], true))
            .collect::<Vec<_>>()
    });
    runs.filter(|run| !run.is_empty()).collect()
}

/// `wanted`, or the first of `wanted-2`, `wanted-3`… that is not taken yet.
pub(crate) fn fresh_id(taken: &mut HashSet<String>, wanted: &str) -> String {
    let mut id = wanted.to_owned();
    for number in 2.. {
        if taken.insert(id.clone()) {
            break;
        }
        id = format!("{wanted}-{number}");
    }
    id
}
