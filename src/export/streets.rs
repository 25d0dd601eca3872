//! The network with a layout built, as SUMO's nodes and edges.

use std::ops::Range;

use super::xml::{self, Xml};
use crate::scenario::geometry::{Plane, Xy, distance, median};
use crate::scenario::junctions::{Junctions, LaneRange};
use crate::scenario::{BannedTurn, Link, LinkId, Network, NodeId};
use crate::text::table::rounded;

/// A connector's boundless capacity becomes lanes of this much, up to so many.
const LANE_CAPACITY: f64 = 2500.0;
const MOST_LANES_FOR_CAPACITY: f64 = 3.0;
/// A link's stated length is given to SUMO only if its drawing is off by more than this share and
/// these metres, since SUMO adds the way through the junctions to a stated one.
const LENGTH_TOLERANCE: (f64, f64) = (0.1, 20.0);
const SHORTEST_M: f64 = 1.0;

pub(crate) struct Streets<'a> {
    pub network: &'a Network,
    pub node_ids: Vec<String>,
    pub link_ids: Vec<String>,
    pub junctions: Junctions<'a>,
    /// By link: the layout takes its kerb lane for buses.
    built: &'a [bool],
    plane: Plane,
    metres_in_a_unit: f64,
}

fn drawn_length(course: &[Xy]) -> f64 {
    course
        .windows(2)
        .map(|pair| distance(pair[0], pair[1]))
        .sum()
}

impl<'a> Streets<'a> {
    pub(crate) fn new(network: &'a Network, banned: &'a [BannedTurn], built: &'a [bool]) -> Self {
        let mut streets = Self {
            network,
            node_ids: xml::ids(network.nodes.iter().map(|node| &node.id)),
            link_ids: xml::ids(network.links.iter().map(|link| &link.id)),
            junctions: Junctions::new(network, banned),
            built,
            plane: Plane::of(&network.nodes, network.geographic),
            metres_in_a_unit: 1.0,
        };
        if !network.geographic {
            let ratios = network
                .links
                .iter()
                .map(|link| link.length.get() / drawn_length(&streets.course(link)));
            streets.metres_in_a_unit =
                median(ratios.filter(|ratio| ratio.is_normal()).collect()).unwrap_or(1.0);
        }
        streets
    }

    pub(crate) fn links(&self) -> impl Iterator<Item = LinkId> + use<> {
        (0..self.network.links.len()).map(LinkId::new)
    }

    pub(crate) fn id(&self, link: LinkId) -> &str {
        &self.link_ids[link.index()]
    }

    fn course(&self, link: &Link) -> Vec<Xy> {
        let points = self.network.course(link).into_iter();
        let mut course: Vec<Xy> = points
            .map(|point| {
                self.plane
                    .place(point)
                    .map(|unit| unit * self.metres_in_a_unit)
            })
            .collect();
        course.dedup();
        course
    }

    /// Whether lane 0 is for buses alone.
    pub(crate) fn has_bus_lane(&self, link: LinkId) -> bool {
        let stated = self.network.link(link);
        stated.bus_lane || stated.lanes == 0 || self.built[link.index()]
    }

    /// The lanes that the layout leaves to cars on a link that has some.
    pub(crate) fn open_lanes(&self, id: LinkId) -> LaneRange {
        let link = self.network.link(id);
        let for_capacity = (link.lane_capacity.get() / LANE_CAPACITY)
            .ceil()
            .min(MOST_LANES_FOR_CAPACITY);
        LaneRange {
            first: 1 + u8::from(self.built[id.index()]),
            last: link.lanes.max(for_capacity as u8),
        }
    }

    /// SUMO's indices of some car lanes.
    pub(crate) fn indices(&self, link: LinkId, lanes: LaneRange) -> Range<usize> {
        let bus_lanes = usize::from(self.network.link(link).bus_lane);
        bus_lanes + usize::from(lanes.first) - 1..bus_lanes + usize::from(lanes.last)
    }

    /// Whether streets of equal rank cross at a node, so that each gives way to the kerb's side.
    fn has_no_main_road(&self, node: NodeId) -> bool {
        let approaches = self.junctions.entering(node);
        let rank = |&link: &LinkId| self.junctions.rank(link);
        approaches.len() > 2
            && approaches.iter().map(rank).min() == approaches.iter().map(rank).max()
    }

    /// `control` gives SUMO's type of a node, unless the right of way decides there.
    pub(crate) fn nodes(&self, control: impl Fn(NodeId) -> Option<&'static str>) -> String {
        let mut xml = Xml::new("nodes");
        for (index, node) in self.network.nodes.iter().enumerate() {
            let [x, y] = self
                .plane
                .place(node.position)
                .map(|unit| rounded(unit * self.metres_in_a_unit, 2));
            let kind = if let Some(kind) = control(NodeId::new(index)) {
                kind
            } else if self.has_no_main_road(NodeId::new(index)) {
                "right_before_left"
            } else {
                "priority"
            };
            xml.leaf(
                "node",
                &[
                    ("id", &self.node_ids[index]),
                    ("x", &x),
                    ("y", &y),
                    ("type", &kind),
                    ("rightOfWay", &"edgePriority"),
                ],
            );
        }
        xml.finish()
    }

    pub(crate) fn edges(&self) -> String {
        let mut xml = Xml::new("edges");
        for id in self.links() {
            let link = self.network.link(id);
            let course = self.course(link);
            let point = |[x, y]: &Xy| format!("{},{}", rounded(*x, 2), rounded(*y, 2));
            let shape: Vec<String> = course
                .iter()
                .filter(|_| course.len() > 2)
                .map(point)
                .collect();
            let off = (drawn_length(&course) - link.length.get()).abs()
                > LENGTH_TOLERANCE
                    .1
                    .max(LENGTH_TOLERANCE.0 * link.length.get());
            let length = if off {
                rounded(link.length.get().max(SHORTEST_M), 2)
            } else {
                String::new()
            };
            let lanes = match link.lanes {
                0 => 1,
                _ => self.indices(id, self.open_lanes(id)).end,
            };
            let speed = link.mid_link_speed.unwrap_or(link.speed);
            xml.open(
                "edge",
                &[
                    ("id", &self.id(id)),
                    ("from", &self.node_ids[link.from.index()]),
                    ("to", &self.node_ids[link.to.index()]),
                    ("name", &self.network.street(id)),
                    ("priority", &self.junctions.rank(id)),
                    ("numLanes", &lanes),
                    ("speed", &rounded(speed.get() / 3.6, 2)),
                    ("length", &length),
                    ("shape", &shape.join(" ")),
                ],
            );
            if self.has_bus_lane(id) {
                xml.leaf("lane", &[("index", &0), ("allow", &"bus")]);
            }
            xml.close();
        }
        xml.finish()
    }
}
