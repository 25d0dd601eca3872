//! The arrows on an approach's lanes, as a map gives them.

use crate::scenario::Side;
use crate::scenario::junctions::LaneRange;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Arrows {
    /// How many car lanes they describe.
    pub lanes: u8,
    by_side: [Option<LaneRange>; 3],
}

impl Arrows {
    /// Adds the next lane from the kerb.
    pub(crate) fn add_lane(&mut self, sides: impl Iterator<Item = Side>) {
        self.lanes += 1;
        let lane = self.lanes;
        for side in sides {
            let lanes = &mut self.by_side[side as usize];
            lanes
                .get_or_insert(LaneRange {
                    first: lane,
                    last: lane,
                })
                .last = lane;
        }
    }

    pub(crate) fn lanes_for(self, side: Side) -> Option<LaneRange> {
        self.by_side[side as usize]
    }
}
