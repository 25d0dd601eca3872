//! Some of a network's links, indexed by place.

use rstar::RTree;
use rstar::primitives::{GeomWithData, Line};

use crate::scenario::geometry::{Plane, Xy, distance, foot, heading};
use crate::scenario::{LinkId, Network, Point};

/// A straight part of a link.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Segment {
    pub link: LinkId,
    pub ends: [Xy; 2],
    /// The metres of the link that lie before each end.
    pub offsets: [f64; 2],
}

/// The point of a link that is nearest to some other point.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Projection {
    pub link: LinkId,
    /// Metres from the link's start.
    pub offset: f64,
    /// Metres from the other point.
    pub away: f64,
    pub heading: Xy,
}

impl Segment {
    pub(crate) fn nearest(&self, point: Xy) -> Projection {
        let [a, b] = self.ends;
        let (share, away) = foot(a, b, point);
        Projection {
            link: self.link,
            offset: self.offsets[0] + share * (self.offsets[1] - self.offsets[0]),
            away,
            heading: heading(a, b),
        }
    }
}

pub(crate) fn segments(network: &Network, plane: Plane, id: LinkId) -> Vec<Segment> {
    let link = network.link(id);
    let course = network.course(link).into_iter();
    let mut course: Vec<Xy> = course.map(|point| plane.place(point)).collect();
    course.dedup();
    let drawn = course.windows(2).map(|pair| distance(pair[0], pair[1]));
    let scale = link.length.get() / drawn.sum::<f64>();
    let mut done = 0.0;
    let segment = |pair: &[Xy]| {
        let start = done;
        done += distance(pair[0], pair[1]) * scale;
        Segment {
            link: id,
            ends: [pair[0], pair[1]],
            offsets: [start, done],
        }
    };
    course.windows(2).map(segment).collect()
}

/// Coordinates on a plane are taken to be metres.
pub(crate) struct LinkIndex {
    plane: Plane,
    tree: RTree<GeomWithData<Line<Xy>, Segment>>,
}

impl LinkIndex {
    pub(crate) fn new(network: &Network, links: impl Iterator<Item = LinkId>) -> Self {
        let plane = Plane::of(&network.nodes, network.geographic);
        let segments = links.flat_map(|id| segments(network, plane, id));
        let drawn = |segment: Segment| {
            GeomWithData::new(Line::new(segment.ends[0], segment.ends[1]), segment)
        };
        Self {
            plane,
            tree: RTree::bulk_load(segments.map(drawn).collect()),
        }
    }

    pub(crate) fn place(&self, point: Point) -> Xy {
        self.plane.place(point)
    }

    /// A spot on each segment within the radius, in no particular order.
    pub(crate) fn near(&self, point: Xy, radius: f64) -> impl Iterator<Item = Projection> {
        let found = self.tree.locate_within_distance(point, radius * radius);
        found.map(move |found| found.data.nearest(point))
    }
}
