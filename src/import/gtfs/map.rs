//! The roads that buses may use, indexed by place.

use rstar::RTree;
use rstar::primitives::{GeomWithData, Line};

use crate::import::class::Class;
use crate::import::draft::{Access, Draft};
use crate::scenario::LinkId;
use crate::scenario::geometry::{Plane, Xy, distance, foot, heading};
use crate::scenario::graph::{Direction, Graph};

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

pub(crate) struct Map<'a> {
    pub draft: &'a Draft,
    pub plane: Plane,
    /// Costs are lengths, weighted against the streets that buses avoid.
    pub graph: Graph,
    /// How far from a road a point is still on it.
    pub radius: f64,
    index: RTree<GeomWithData<Line<Xy>, Segment>>,
}

impl<'a> Map<'a> {
    pub(crate) fn new(draft: &'a Draft, radius: f64) -> Self {
        let usable = |id: &LinkId| {
            let street = draft.street(*id);
            street.class != Class::Connector && street.access != Access::NotForBuses
        };
        let graph = Graph::new(&draft.network, Direction::Forward, |id, link| {
            usable(&id).then(|| link.length.get() * (1.0 + reluctance(draft, id)))
        });
        let mut map = Self {
            draft,
            plane: Plane::of(&draft.network.nodes, true),
            graph,
            radius,
            index: RTree::new(),
        };
        let segments = draft
            .link_ids()
            .filter(usable)
            .flat_map(|id| map.segments(id));
        map.index = RTree::bulk_load(
            segments
                .map(|segment| {
                    GeomWithData::new(Line::new(segment.ends[0], segment.ends[1]), segment)
                })
                .collect(),
        );
        map
    }

    pub(crate) fn segments(&self, id: LinkId) -> Vec<Segment> {
        let link = self.draft.network.link(id);
        let mut course: Vec<Xy> = self
            .draft
            .network
            .course(link)
            .into_iter()
            .map(|point| self.plane.place(point))
            .collect();
        course.dedup();
        let scale = link.length.get()
            / course
                .windows(2)
                .map(|pair| distance(pair[0], pair[1]))
                .sum::<f64>();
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

    /// A spot on each segment within the radius, in no particular order.
    pub(crate) fn spots(&self, point: Xy) -> impl Iterator<Item = Projection> {
        self.index
            .locate_within_distance(point, self.radius * self.radius)
            .map(move |found| found.data.nearest(point))
    }

    pub(crate) fn covers(&self, point: Xy) -> bool {
        self.spots(point).next().is_some()
    }
}

/// From 0 for a bus lane to 1 for a service road.
pub(crate) fn reluctance(draft: &Draft, link: LinkId) -> f64 {
    match draft.street(link).class {
        _ if draft.favours_buses(link) => 0.0,
        class if class <= Class::Road => 0.4,
        Class::Service => 1.0,
        _ => 0.65,
    }
}
