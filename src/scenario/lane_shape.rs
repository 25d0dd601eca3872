//! Where on each link a new bus lane lies, given the set-backs around it.

use super::junctions::Junctions;
use super::{Link, LinkId, Metres, Treatment};

/// A set-back at a line where traffic gives way holds a few cars. This is assumed.
const AT_A_GIVE_WAY_LINE: Metres = Metres::new(30.0);
/// The share of its places in a set-back's kerb lane that cars fill. It is fitted to SUMO on one approach.
pub(crate) const KERB_LANE_USE: f64 = 0.9;
/// Less of a lane than this is not painted.
const SHORTEST_LANE: Metres = Metres::new(20.0);
/// Where capacities allow for the junctions, each stands for a signal with this cycle, in seconds,
/// and this saturation flow, in cars an hour and lane.
const USUAL_CYCLE_S: f64 = 90.0;
const USUAL_SATURATION: f64 = 1800.0;

/// Where a new lane lies on a link.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct LaneShape {
    /// The lengths at the link's start and at its end that have no bus lane.
    pub open_start: Metres,
    pub open_end: Metres,
    /// The whole set-back from this link's end, which may reach over the links before it.
    pub set_back: Metres,
}

impl LaneShape {
    /// The share of the link's length that has the bus lane.
    pub(crate) fn covered(self, link: &Link) -> f64 {
        match self.open_start.get() + self.open_end.get() {
            0.0 => 1.0,
            open => (1.0 - open / link.length.get()).max(0.0),
        }
    }
}

/// The signal that limits a link, or the one that its capacity stands for.
#[derive(Clone, Copy)]
pub(crate) struct StopLine {
    pub green_share: f64,
    /// The length of the queue in one lane that a green clears.
    pub cleared: Metres,
}

impl Junctions<'_> {
    /// With `in_capacity`, each junction stands for a signal.
    pub(crate) fn stop_line(&self, id: LinkId, in_capacity: bool) -> Option<StopLine> {
        let link = self.network.link(id);
        let (seconds, green_share) = match link.green {
            Some(green) => (
                green.duration.get(),
                green.duration.get() / green.cycle.get(),
            ),
            None if in_capacity && self.ends_at_a_junction(id) => {
                let share = link.lane_capacity.get() / USUAL_SATURATION;
                (USUAL_CYCLE_S, share.min(1.0))
            }
            None => return None,
        };
        let cars = seconds * link.lane_capacity.get() / 3600.0;
        Some(StopLine {
            green_share,
            cleared: Metres::new(1000.0 * cars / link.lane_jam_density.get()),
        })
    }

    /// At a signal it holds the cars of one green, since a longer one would pass no more.
    pub(crate) fn usual_set_back(&self, id: LinkId, in_capacity: bool) -> Metres {
        let outranks = |other: &LinkId| self.rank(*other) > self.rank(id);
        match self.stop_line(id, in_capacity) {
            Some(line) => line.cleared,
            None if self.entering(self.network.link(id).to).iter().any(outranks)
                && self.ends_at_a_junction(id) =>
            {
                AT_A_GIVE_WAY_LINE
            }
            None => Metres::default(),
        }
    }

    /// By link. A set-back keeps any lane that takes from cars away from both sides of its junction.
    pub(crate) fn lane_shapes(&self, in_capacity: bool) -> Vec<LaneShape> {
        let network = self.network;
        let ids = || (0..network.links.len()).map(LinkId::new);
        let mut shapes = vec![LaneShape::default(); network.links.len()];
        let before = |id| {
            self.straight_into(id)
                .max_by_key(|&from| network.link(from).lanes)
        };
        let after = |id: LinkId| self.straight_on(id);
        for id in ids().filter(|&id| network.works(id).treatment == Treatment::SetBack) {
            let stated = network.works(id).set_back;
            let set_back = stated.unwrap_or_else(|| self.usual_set_back(id, in_capacity));
            shapes[id.index()].set_back = set_back;
            for (link, metres) in self.along(Some(id), before, set_back) {
                let open = &mut shapes[link.index()].open_end;
                *open = Metres::new(open.get().max(metres));
            }
            for (link, metres) in self.along(after(id), after, set_back) {
                let open = &mut shapes[link.index()].open_start;
                *open = Metres::new(open.get().max(metres));
            }
        }
        for (id, shape) in ids().zip(&mut shapes) {
            let link = network.link(id);
            let covered = shape.covered(link);
            if network.works(id).treatment == Treatment::Add {
                *shape = LaneShape::default();
            } else if covered < 1.0 && covered * link.length.get() < SHORTEST_LANE.get() {
                (shape.open_start, shape.open_end) = (Metres::default(), link.length);
            }
        }
        shapes
    }

    /// The links within a distance along a road, each with the metres of it that lie within.
    fn along(
        &self,
        mut link: Option<LinkId>,
        next: impl Fn(LinkId) -> Option<LinkId>,
        distance: Metres,
    ) -> Vec<(LinkId, f64)> {
        let (mut passed, mut left) = (Vec::new(), distance.get());
        while let Some(id) =
            link.filter(|&id| left > 0.0 && passed.iter().all(|&(seen, _)| seen != id))
        {
            let length = self.network.link(id).length.get();
            passed.push((id, left.min(length)));
            (link, left) = (next(id), left - length);
        }
        passed
    }
}
