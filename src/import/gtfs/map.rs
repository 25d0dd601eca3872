//! The roads that buses may use, indexed by place.

use crate::import::draft::{Access, Draft};
use crate::import::link_index::{self, LinkIndex, Projection, Segment};
use crate::scenario::geometry::{Plane, Xy};
use crate::scenario::graph::{Direction, Graph};
use crate::scenario::{Class, LinkId};

pub(crate) struct Map<'a> {
    pub draft: &'a Draft,
    pub plane: Plane,
    /// Costs are lengths, weighted against the streets that buses avoid.
    pub graph: Graph,
    /// How far from a road a point is still on it.
    pub radius: f64,
    index: LinkIndex,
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
        Self {
            draft,
            plane: Plane::of(&draft.network.nodes, true),
            graph,
            radius,
            index: LinkIndex::new(&draft.network, draft.link_ids().filter(usable)),
        }
    }

    pub(crate) fn segments(&self, id: LinkId) -> Vec<Segment> {
        link_index::segments(&self.draft.network, self.plane, id)
    }

    pub(crate) fn spots(&self, point: Xy) -> impl Iterator<Item = Projection> {
        self.index.near(point, self.radius)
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
