//! What a new bus lane leaves to the cars on each link, and how much of their queue a bus still meets.
//!
//! A set-back is a flare: in each green the kerb lane passes only the cars that it held at the start,
//! and it is never quite full.

use crate::scenario::junctions::Junctions;
use crate::scenario::lane_shape::{KERB_LANE_USE, LaneShape};
use crate::scenario::{LinkId, Network, Treatment};
use crate::sim::settings::{Conflicts, Settings};

/// One link as cars and buses find it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct CrossSection {
    /// The lanes' worth of capacity that cars enter by and leave by, and their mean lanes along it.
    pub entry: f64,
    pub exit: f64,
    pub lanes: f64,
    /// Whether the kerb lane is closed to cars at the link's start, and at its end.
    pub narrow_start: bool,
    pub narrow_end: bool,
    /// The share of its length that has a new bus lane.
    pub covered: f64,
    /// The cars that fit between the end of that lane and the end of the link, and the seconds
    /// that this way takes at free flow.
    pub cars_ahead: f64,
    pub open_seconds: f64,
}

impl CrossSection {
    /// Whether cars have less of the link than they have `today`.
    pub(crate) fn takes_from(self, today: Self) -> bool {
        self.lanes < today.lanes || self.exit < today.exit
    }

    fn whole(lanes: f64, covered: f64, is_narrow: bool) -> Self {
        Self {
            entry: lanes,
            exit: lanes,
            lanes,
            narrow_start: is_narrow,
            narrow_end: is_narrow,
            covered,
            cars_ahead: 0.0,
            open_seconds: 0.0,
        }
    }
}

/// By `LinkId`: the link as it is, and with a new lane.
pub(crate) fn cross_sections(network: &Network, settings: &Settings) -> Vec<[CrossSection; 2]> {
    let ids = || (0..network.links.len()).map(LinkId::new);
    let plain = |id: LinkId| {
        let lanes = f64::from(network.link(id).lanes);
        let built = match network.works(id).treatment {
            Treatment::Add => CrossSection::whole(lanes, 1.0, false),
            _ => CrossSection::whole(lanes - 1.0, 1.0, true),
        };
        [CrossSection::whole(lanes, 0.0, false), built]
    };
    let mut sections: Vec<[CrossSection; 2]> = ids().map(plain).collect();
    if ids().all(|id| network.works(id).treatment != Treatment::SetBack) {
        return sections;
    }
    let junctions = Junctions::new(network, &[]);
    let in_capacity = settings.conflicts == Conflicts::InCapacity;
    for (id, shape) in ids().zip(junctions.lane_shapes(in_capacity)) {
        if shape != LaneShape::default() {
            sections[id.index()][1] = opened(&junctions, id, shape, in_capacity);
        }
    }
    // There the capacity of every link of a block is that of the junction at its end.
    for id in ids().filter(|&id| in_capacity && network.works(id).treatment == Treatment::SetBack) {
        let mut block = std::iter::successors(Some(id), |&link| junctions.straight_on(link))
            .take(network.links.len());
        let last = block.find(|&link| junctions.ends_at_a_junction(link));
        if let Some(last) = last.filter(|&last| network.works(last).treatment == Treatment::SetBack)
        {
            let lanes = sections[last.index()][1]
                .exit
                .min(sections[id.index()][0].exit);
            let own = &mut sections[id.index()][1];
            (own.entry, own.exit) = (own.entry.max(lanes), own.exit.max(lanes));
        }
    }
    sections
}

/// A link whose new lane leaves some of the kerb lane to cars.
fn opened(junctions: &Junctions, id: LinkId, shape: LaneShape, in_capacity: bool) -> CrossSection {
    let link = junctions.network.link(id);
    let (lanes, covered) = (f64::from(link.lanes), shape.covered(link));
    let [narrow_start, narrow_end] =
        [shape.open_start, shape.open_end].map(|open| covered > 0.0 && open.get() == 0.0);
    let beside = |is_narrow: bool| lanes - f64::from(is_narrow);
    let exit = match (shape.set_back.get(), junctions.stop_line(id, in_capacity)) {
        (0.0, _) => beside(covered > 0.0),
        (_, None) => lanes,
        (set_back, Some(line)) => {
            let flared = lanes - 1.0 + KERB_LANE_USE * (set_back / line.cleared.get()).min(1.0);
            // The lanes beside the bus lane must bring the cars, in the whole cycle.
            flared.min((lanes - 1.0) / line.green_share)
        }
    };
    CrossSection {
        entry: beside(narrow_start),
        exit,
        lanes: lanes - covered,
        narrow_start,
        narrow_end,
        covered,
        cars_ahead: lanes * link.lane_jam_density.get() * shape.open_end.get() / 1000.0,
        open_seconds: shape.open_end.get() * 3.6 / link.speed.get(),
    }
}
