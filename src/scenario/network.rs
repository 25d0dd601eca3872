//! The road network, its zones, its bus lines and the places where a bus lane may go.

use super::class::Class;
use super::observations::{Fitted, Observations};
use super::works::Works;
use super::{KmPerHour, LinkId, Metres, NodeId, Seconds, VehiclesPerHour, VehiclesPerKm};

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Network {
    pub nodes: Vec<Node>,
    pub links: Vec<Link>,
    /// The name of each link's street, or empty if none is known.
    pub streets: Vec<String>,
    /// The class of each link, or empty if none is known.
    pub classes: Vec<Class>,
    pub zones: Vec<Zone>,
    pub lines: Vec<Line>,
    /// In the order of a layout's characters.
    pub candidates: Vec<Candidate>,
    /// By link, or empty if every candidate converts a lane.
    pub works: Vec<Works>,
    /// In order, and without repeats.
    pub banned_turns: Vec<BannedTurn>,
    /// In the order of the links that they leave.
    pub turn_lanes: Vec<TurnLanes>,
    /// Points are WGS 84 longitude and latitude, not positions on a plane.
    pub geographic: bool,
    /// Traffic keeps left.
    pub left_hand: bool,
    /// The credit that maps drawn from this network must carry.
    pub attribution: Option<String>,
    pub observed: Observations,
    pub fitted: Fitted,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Point {
    pub x: f64,
    pub y: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Node {
    /// The id in the user's files.
    pub id: String,
    pub position: Point,
    /// False where trips may start and end but never pass, as at a zone's centroid.
    pub through: bool,
    /// Its part in its zone's trips, where that is not an equal one.
    pub weights: Option<TripWeights>,
}

/// Only their shares among the nodes of a zone matter.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct TripWeights {
    /// Such as the people who live near the node.
    pub origin: f64,
    /// Such as the jobs near it.
    pub destination: f64,
}

/// One direction of a road.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Link {
    /// The id in the user's files.
    pub id: String,
    pub from: NodeId,
    pub to: NodeId,
    /// May be zero, as on a centroid connector.
    pub length: Metres,
    pub speed: KmPerHour,
    /// The speed away from the junction, where `speed` is a mean that includes slow turns.
    pub mid_link_speed: Option<KmPerHour>,
    /// Lanes open to cars: none on a busway.
    pub lanes: u8,
    pub lane_capacity: VehiclesPerHour,
    pub lane_jam_density: VehiclesPerKm,
    /// Buses already have a lane here, which `lanes` does not count.
    pub bus_lane: bool,
    /// Other approaches give way to this one, as entries do to a roundabout's ring.
    pub right_of_way: bool,
    /// Where there is no signal at its end, it gives way to approaches with a higher number.
    pub priority: Option<u8>,
    /// The signal at the downstream end.
    pub green: Option<Green>,
    /// The points between the two nodes, in the direction of travel.
    pub shape: Vec<Point>,
}

impl Link {
    pub(crate) fn free_flow_time(&self) -> Seconds {
        Seconds::new(self.length.get() * 3.6 / self.speed.get())
    }

    /// On an empty road, with the mean wait at its signal.
    pub(crate) fn empty_time(&self) -> Seconds {
        Seconds::new(self.free_flow_time().get() + self.green.map_or(0.0, Green::mean_wait))
    }

    /// Of its car lanes, if they always had a green.
    pub(crate) fn capacity(&self) -> VehiclesPerHour {
        VehiclesPerHour::new(f64::from(self.lanes) * self.lane_capacity.get())
    }

    /// The capacity of all its lanes, a bus lane too, so that building one does not change it.
    pub(crate) fn size(&self) -> VehiclesPerHour {
        let lanes = f64::from(self.lanes) + f64::from(self.bus_lane);
        VehiclesPerHour::new(lanes * self.lane_capacity.get())
    }
}

/// Green from `start + k·cycle` for `duration`, for every whole `k`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Green {
    pub cycle: Seconds,
    pub start: Seconds,
    pub duration: Seconds,
}

impl Green {
    /// The seconds that a lone vehicle waits, if it comes at a random moment: red² over twice the cycle.
    pub(crate) fn mean_wait(self) -> f64 {
        let red = self.cycle.get() - self.duration.get();
        red * red / (2.0 * self.cycle.get())
    }
}

/// Where trips start and end. A node belongs to one zone at most.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Zone {
    pub id: String,
    pub nodes: Vec<NodeId>,
}

/// A bus service in one direction.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Line {
    pub id: String,
    /// Each starts where the one before ends. A link may come more than once.
    pub links: Vec<LinkId>,
    /// Increasing positions along the line: 0 is its first node, `k` the end of its `k`-th link.
    pub stops: Vec<usize>,
    pub headway: Seconds,
    /// The operator's time from the first stop to the last, where it is known.
    pub timetable: Option<Seconds>,
}

/// Cars may not go from one link straight into another, which starts where the first ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct BannedTurn {
    pub from: LinkId,
    pub to: LinkId,
}

/// Which way a turn goes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Side {
    /// Towards the kerb: to the right, where traffic keeps right.
    Near,
    Straight,
    /// Across the oncoming traffic.
    Far,
}

impl Side {
    pub(crate) const ALL: [Self; 3] = [Self::Near, Self::Straight, Self::Far];

    pub(crate) fn name(self) -> &'static str {
        ["near", "straight", "far"][self as usize]
    }

    pub(crate) fn mirrored(self) -> Self {
        Self::ALL[2 - self as usize]
    }
}

/// How cars go from one link into the next.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct TurnLanes {
    pub from: LinkId,
    pub to: LinkId,
    pub side: Side,
    /// The car lanes that it is made from, counted from 1 at the kerb.
    pub first_lane: u8,
    pub last_lane: u8,
    /// Only its share among the link's turns matters.
    pub flow: VehiclesPerHour,
    /// Where it is not the link's. It has the same cycle.
    pub green: Option<Green>,
}

/// Links that get a bus lane together or not at all.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Candidate {
    pub id: String,
    pub street: String,
    /// The names of its start and its end, where they are stated.
    pub ends: [Option<String>; 2],
    pub links: Vec<LinkId>,
}

impl Network {
    pub(crate) fn works(&self, link: LinkId) -> Works {
        self.works.get(link.index()).copied().unwrap_or_default()
    }

    /// Sets, by link, whether a layout builds a lane there.
    pub(crate) fn mark_built(&self, layout: &[bool], built: &mut [bool]) {
        built.fill(false);
        for (built, works) in built.iter_mut().zip(&self.works) {
            *built = works.is_fixed;
        }
        for (candidate, _) in self
            .candidates
            .iter()
            .zip(layout)
            .filter(|(_, chosen)| **chosen)
        {
            candidate
                .links
                .iter()
                .for_each(|link| built[link.index()] = true);
        }
    }

    pub(crate) fn node(&self, id: NodeId) -> &Node {
        &self.nodes[id.index()]
    }

    pub(crate) fn link(&self, id: LinkId) -> &Link {
        &self.links[id.index()]
    }

    /// Empty if it has no name.
    pub(crate) fn street(&self, link: LinkId) -> &str {
        self.streets.get(link.index()).map_or("", String::as_str)
    }

    pub(crate) fn class(&self, link: LinkId) -> Class {
        self.classes
            .get(link.index())
            .copied()
            .unwrap_or(Class::Road)
    }

    /// Whether a zone stands for the world beyond the map: its nodes have weights, but none as destinations.
    pub(crate) fn is_at_the_edge(&self, zone: &Zone) -> bool {
        let mut weights = zone.nodes.iter().map(|&node| self.node(node).weights);
        weights.all(|weights| weights.is_some_and(|weights| weights.destination == 0.0))
    }

    pub(crate) fn turns_from(&self, link: LinkId) -> &[TurnLanes] {
        let first = self.turn_lanes.partition_point(|turn| turn.from < link);
        let end = self.turn_lanes.partition_point(|turn| turn.from <= link);
        &self.turn_lanes[first..end]
    }

    /// The share of a zone's trips that each of its nodes has by one of their weights. They are
    /// equal if no node has any of that weight.
    pub(crate) fn shares_in(&self, zone: &Zone, weight: fn(TripWeights) -> f64) -> Vec<f64> {
        let weights = zone
            .nodes
            .iter()
            .map(|&node| self.node(node).weights.map_or(0.0, weight));
        let total: f64 = weights.clone().sum();
        match total > 0.0 {
            true => weights.map(|weight| weight / total).collect(),
            false => vec![1.0 / zone.nodes.len() as f64; zone.nodes.len()],
        }
    }

    /// Whether a node with these links in and out only joins two pieces of a one-way or two-way street.
    pub(crate) fn joins_one_street(&self, ins: &[LinkId], outs: &[LinkId]) -> bool {
        let from = |link: &LinkId| self.link(*link).from;
        let to = |link: &LinkId| self.link(*link).to;
        if ins.iter().any(|link| from(link) == to(link)) {
            return false;
        }
        match (ins, outs) {
            ([a], [b]) => from(a) != to(b),
            ([a, b], [c, d]) => {
                from(a) != from(b) && [(to(c), to(d)), (to(d), to(c))].contains(&(from(a), from(b)))
            }
            _ => false,
        }
    }

    pub(crate) fn length(&self, links: &[LinkId]) -> Metres {
        Metres::new(links.iter().map(|&link| self.link(link).length.get()).sum())
    }

    /// Every point of a link, both ends included.
    pub(crate) fn course(&self, link: &Link) -> Vec<Point> {
        let (first, last) = (self.node(link.from).position, self.node(link.to).position);
        [&[first], link.shape.as_slice(), &[last]].concat()
    }

    /// The node at a position along a line.
    pub(crate) fn node_along(&self, line: &Line, position: usize) -> NodeId {
        match position.checked_sub(1) {
            Some(before) => self.link(line.links[before]).to,
            None => self.link(line.links[0]).from,
        }
    }
}

/// The node at which the running sum of the shares passes `point`, which lies from 0 to 1.
pub(crate) fn at_share(
    shares: impl Iterator<Item = (NodeId, f64)>,
    mut point: f64,
) -> Option<NodeId> {
    let mut last = None;
    for (node, share) in shares.filter(|&(_, share)| share > 0.0) {
        (last, point) = (Some(node), point - share);
        if point < 0.0 {
            break;
        }
    }
    last
}
