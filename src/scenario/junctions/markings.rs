//! The lanes that each turn is made from: those that the scenario states, or else the usual ones.
//!
//! No two lanes of a turn merge inside the junction. So a turn has no more lanes than the link
//! that it leads to, and a bus lane there takes a lane from the turn too.

use super::turns::Turn;
use crate::scenario::{LinkId, Network, Side};

/// Neighbouring car lanes, counted from 1 at the kerb. A new bus lane keeps its number.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct LaneRange {
    pub first: u8,
    pub last: u8,
}

impl LaneRange {
    pub(crate) fn width(self) -> u8 {
        self.last + 1 - self.first
    }

    pub(crate) fn holds(self, other: Self) -> bool {
        self.first <= other.first && other.last <= self.last
    }

    /// So many of these lanes at most, beside the kerb.
    fn near(self, width: u8) -> Self {
        let last = self.first + width.clamp(1, self.width()) - 1;
        Self { last, ..self }
    }

    fn far(self, width: u8) -> Self {
        let first = self.last + 1 - width.clamp(1, self.width());
        Self { first, ..self }
    }
}

/// `turns` are all those of the approach, and `open` gives the lanes that a layout leaves to cars.
pub(crate) fn marked_lanes(
    network: &Network,
    turn: &Turn,
    turns: &[Turn],
    open: &impl Fn(LinkId) -> LaneRange,
) -> LaneRange {
    let own = open(turn.from);
    let room = open(turn.to).width();
    let onward = |side: Side| {
        turns
            .iter()
            .find(|other| other.side == side && !other.is_u_turn)
    };
    let (has_near, has_far) = (onward(Side::Near).is_some(), onward(Side::Far).is_some());
    // The lanes that the straight way cannot use go to the turns. The kerb lane goes first if it
    // would lead into a bus lane, or if no other turn could use one.
    let spares_the_kerb = |exit: LinkId| {
        open(exit).first > 1
            || network.link(exit).bus_lane && !network.link(turn.from).bus_lane
            || has_near && !has_far
    };
    if let Some(stated) = network
        .turns_from(turn.from)
        .iter()
        .find(|stated| stated.to == turn.to)
    {
        let [first, last] =
            [stated.first_lane, stated.last_lane].map(|lane| lane.clamp(own.first, own.last));
        let lanes = LaneRange { first, last };
        return match turn.side {
            Side::Far => lanes.far(room),
            Side::Straight if spares_the_kerb(turn.to) => lanes.far(room),
            _ => lanes.near(room),
        };
    }
    if turn.is_u_turn {
        return own.far(1);
    }
    let straight = |exit: LinkId| {
        let width = open(exit).width().min(own.width());
        let spare = own.width() - width;
        let near_side = match (spares_the_kerb(exit), has_far) {
            (true, true) => spare.div_ceil(2),
            (true, false) => spare,
            (false, _) if has_near => spare / 2,
            (false, _) => 0,
        };
        own.far(own.width() - near_side).near(width)
    };
    let beside = onward(Side::Straight).map(|main| straight(main.to));
    match (turn.side, beside) {
        (Side::Straight, _) => straight(turn.to),
        // Every lane of a roundabout may leave it.
        (Side::Near, _) if network.link(turn.from).right_of_way => own.near(room),
        (Side::Near, Some(main)) => own.near((main.first - own.first).min(room)),
        (Side::Far, Some(main)) => own.far((own.last - main.last).min(room)),
        (Side::Near, None) if has_far => own.near(own.width().div_ceil(2).min(room)),
        (Side::Far, None) if has_near => own.far(own.width().div_ceil(2).min(room)),
        (Side::Near, None) => own.near(room),
        (Side::Far, None) => own.far(room),
    }
}
