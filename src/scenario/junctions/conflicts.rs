//! Which turns at a junction are in each other's way, and which of two gives way.

use std::f64::consts::{FRAC_PI_4, PI, TAU};

use super::turns::{Junctions, Turn, wrapped};
use crate::scenario::{Green, LinkId, Network, NodeId, Side};

/// The two directions of a street lie this far either side of its line, in radians.
const APART: f64 = 1e-6;
/// A road this fast, in km/h, is taken to have a lane on which traffic joins it without stopping,
const ACCELERATION_LANE_KMH: f64 = 70.0;
/// if that traffic turns by less than this many radians.
pub(crate) const SLIP_ROAD: f64 = 0.8;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Conflict {
    Crossing,
    /// They lead into the same link.
    Merging,
}

impl Junctions<'_> {
    /// Where a link leaves the junction, going round it. Its two directions keep their sides, however
    /// they are drawn.
    fn exit_position(&self, exit: LinkId) -> f64 {
        let own = self.start_bearing(exit);
        let entries = self.entering(self.network.link(exit).from).iter();
        let mut twins = entries
            .filter(|&&entry| self.is_reverse(entry, exit))
            .map(|&entry| self.end_bearing(entry));
        twins
            .find(|twin| wrapped(twin - own).abs() < PI / 2.0)
            .unwrap_or(own)
            - APART
    }

    /// Of two turns at one junction. Two paths cross if their ends alternate around it.
    pub(crate) fn conflict(&self, one: &Turn, other: &Turn) -> Option<Conflict> {
        if one.from == other.from {
            return None;
        } else if one.to == other.to {
            return Some(Conflict::Merging);
        }
        // However the map draws them, oncoming drivers pass each other unless one turns across.
        let turns_across = |turn: &Turn| turn.side == Side::Far || turn.is_u_turn;
        if self.are_opposite(one.from, other.from) && !turns_across(one) && !turns_across(other) {
            return None;
        }
        let start = self.end_bearing(one.from) + APART;
        let round = |position: f64| (position - start).rem_euclid(TAU);
        let end = round(self.exit_position(one.to));
        let enters_between = round(self.end_bearing(other.from) + APART) < end;
        let leaves_between = round(self.exit_position(other.to)) < end;
        (enters_between != leaves_between).then_some(Conflict::Crossing)
    }

    /// Whether a turn joins the traffic of another at speed, and so waits for no gap in it.
    pub(crate) fn is_slip_road(&self, own: &Turn, other: &Turn) -> bool {
        own.to == other.to
            && self.network.link(other.from).speed.get() >= ACCELERATION_LANE_KMH
            && self.angle(own.from, own.to).abs() < SLIP_ROAD
    }

    /// Higher for the approach with the right of way. Where the scenario states no priority, that is
    /// the faster and then the wider street. Of two equal ones it is the one that goes straight on.
    pub(crate) fn rank(&self, id: LinkId) -> u32 {
        let link = self.network.link(id);
        let speed = link.mid_link_speed.unwrap_or(link.speed).get().min(150.0);
        let by_size = (speed / 10.0).round() as u32 * 10 + u32::from(link.lanes.min(9));
        let priority = link.priority.map_or(by_size, u32::from);
        1000 * u32::from(link.right_of_way) + 2 * priority + u32::from(self.goes_straight_on(id))
    }

    /// Whether two approaches face each other, as the two directions of one road do.
    pub(crate) fn are_opposite(&self, one: LinkId, other: LinkId) -> bool {
        wrapped(self.end_bearing(other) - self.end_bearing(one)).abs() > PI - FRAC_PI_4
    }

    /// Of two turns that conflict, whether the first waits for the second.
    ///
    /// Without a signal the lower [rank](Self::rank) gives way. Under a signal, and between equals
    /// that face each other, a turn gives way to the straight way and a far turn to a near one.
    /// Otherwise a driver gives way to the traffic from the kerb's side.
    pub(crate) fn gives_way(&self, own: &Turn, other: &Turn) -> bool {
        let order = |turn: &Turn| match turn.side {
            _ if turn.is_u_turn => 3,
            Side::Far => 2,
            Side::Near => 1,
            Side::Straight => 0,
        };
        let has_signal = own.green.is_some() || other.green.is_some();
        let by_rank = self.rank(other.from).cmp(&self.rank(own.from));
        let by_turn = order(own).cmp(&order(other));
        let from_the_kerb = wrapped(self.end_bearing(other.from) - self.end_bearing(own.from));
        let by_side = match from_the_kerb.abs() {
            APART..PI => from_the_kerb.total_cmp(&0.0),
            _ => own.from.cmp(&other.from),
        };
        let decided = if has_signal {
            let by_signal = other.green.is_some().cmp(&own.green.is_some());
            by_signal.then(by_turn).then(by_rank)
        } else if self.are_opposite(own.from, other.from) || own.is_u_turn || other.is_u_turn {
            by_rank.then(by_turn)
        } else {
            by_rank
        };
        decided.then(by_side).is_gt()
    }
}

/// The seconds of each of the first's cycles in which both are green.
pub(crate) fn green_overlap(one: Green, other: Green) -> f64 {
    let cycle = one.cycle.get();
    if one.cycle != other.cycle {
        return one.duration.get() * other.duration.get() / other.cycle.get();
    }
    let later = (other.start.get() - one.start.get()).rem_euclid(cycle);
    let shared = |start: f64| {
        (one.duration.get().min(start + other.duration.get()) - start.max(0.0)).max(0.0)
    };
    shared(later) + shared(later - cycle)
}

/// For each junction where two straight ways cross and are green together, two such approaches.
pub(crate) fn crossing_greens(network: &Network) -> Vec<[LinkId; 2]> {
    let junctions = Junctions::new(network, &network.banned_turns);
    let at_node = |node: usize| {
        let approaches = junctions.entering(NodeId::new(node)).iter();
        let signalled = approaches.filter(|&&link| network.link(link).green.is_some());
        let mut turns: Vec<Turn> = signalled.flat_map(|&link| junctions.turns(link)).collect();
        turns.retain(|turn| turn.side == Side::Straight);
        let pairs = turns
            .iter()
            .flat_map(|one| turns.iter().map(move |other| (one, other)));
        let mut clashing = pairs.filter(|(one, other)| {
            junctions.conflict(one, other) == Some(Conflict::Crossing)
                && !junctions.are_opposite(one.from, other.from)
                && (one.green.zip(other.green))
                    .is_some_and(|(one, other)| green_overlap(one, other) >= 1.0)
        });
        clashing.next().map(|(one, other)| [one.from, other.from])
    };
    (0..network.nodes.len()).filter_map(at_node).collect()
}
