//! What no layout changes about the turns at the end of each link, and the turns that they wait for.

use std::ops::Range;

use super::last_legs::LastLegs;
use super::stop_line::through_cars;
use super::ways::Ways;
use crate::scenario::junctions::{Conflict, Junctions, Turn, green_overlap};
use crate::scenario::{BannedTurn, Network, Side};
use crate::sim::settings::{Conflicts, Settings, TurnLanes};

/// A node with more links in or out than this is no street junction, and its turns are not modelled.
const MOST_ARMS: usize = 12;
/// A road this fast, in km/h, is taken to have a lane on which traffic joins it without stopping,
const ACCELERATION_LANE_KMH: f64 = 70.0;
/// if that traffic turns by less than this many radians.
const SLIP_ROAD: f64 = 0.8;

/// The seconds of the shortest gap that a driver accepts, and between drivers who share a gap.
/// The values are the base ones of the Highway Capacity Manual (2016).
#[derive(Clone, Copy, Debug)]
pub(crate) struct Gaps {
    pub critical: f64,
    pub follow_up: f64,
}

const fn gaps(critical: f64, follow_up: f64) -> Gaps {
    Gaps {
        critical,
        follow_up,
    }
}

const PERMITTED_AT_A_SIGNAL: Gaps = gaps(4.5, 2.5);
const OFF_A_MAIN_ROAD: Gaps = gaps(4.1, 2.2);
const ONTO_A_ROUNDABOUT: Gaps = gaps(4.98, 2.61);
const JOINING: Gaps = gaps(6.2, 3.3);
const CROSSING: Gaps = gaps(6.5, 4.0);
const CROSSING_AND_JOINING: Gaps = gaps(7.1, 3.5);

/// What the simulator adds to a [`Turn`].
pub(crate) struct Movement {
    /// The position of its exit among the node's links out.
    pub exit: usize,
    /// The straight cars that one of its cars counts as.
    pub through_cars: f64,
    /// See [`LastLegs`].
    pub last_legs: f64,
    /// Positions in [`ApproachPlan::foes`].
    pub foes: Range<usize>,
    pub gaps: Gaps,
}

/// A turn that another waits for.
pub(crate) struct Foe {
    pub turn: usize,
    /// The link that it comes from.
    pub link: usize,
    pub conflict: Conflict,
    /// At a signal: the seconds of a cycle in which both are green.
    pub overlap: f64,
}

/// It is empty unless the settings model junctions.
#[derive(Default)]
pub(crate) struct ApproachPlan {
    /// For each link, its positions in `turns` and `movements`.
    pub of_link: Vec<Range<usize>>,
    /// Whether each link is a real street, and no connector.
    pub is_street: Vec<bool>,
    pub turns: Vec<Turn>,
    pub movements: Vec<Movement>,
    pub foes: Vec<Foe>,
}

impl ApproachPlan {
    pub(crate) fn new(
        network: &Network,
        banned: &[BannedTurn],
        ways: &Ways,
        last_legs: &LastLegs,
        settings: &Settings,
    ) -> Self {
        let mut plan = Self::default();
        if !settings.models_junctions() {
            return plan;
        }
        let junctions = Junctions::new(network, banned);
        let has_turn_lanes = settings.turn_lanes == TurnLanes::Everywhere;
        for (link, &id) in ways.link_ids.iter().enumerate() {
            let node = network.link(id).to.index();
            let outs = &ways.outs[node];
            let first = plan.turns.len();
            let is_street = junctions.is_street(id);
            if is_street && outs.len().max(ways.ins[node].len()) <= MOST_ARMS {
                for turn in junctions.turns(id) {
                    let to =
                        ways.index_of[turn.to.index()].expect("cars turn into links with lanes");
                    plan.movements.push(Movement {
                        exit: outs.partition_point(|&out| out < to),
                        through_cars: if has_turn_lanes {
                            through_cars(turn.green, turn.side)
                        } else {
                            1.0
                        },
                        last_legs: last_legs.on_turn.get(&(link, to)).copied().unwrap_or(0.0),
                        foes: 0..0,
                        gaps: JOINING,
                    });
                    plan.turns.push(turn);
                }
            }
            plan.is_street.push(is_street);
            plan.of_link.push(first..plan.turns.len());
        }
        if settings.conflicts == Conflicts::GapAcceptance {
            (0..plan.turns.len()).for_each(|turn| plan.find_foes(turn, &junctions, ways));
        }
        plan
    }

    fn find_foes(&mut self, index: usize, junctions: &Junctions, ways: &Ways) {
        let network = junctions.network;
        let own = &self.turns[index];
        let first = self.foes.len();
        let approaches = &ways.ins[network.link(own.from).to.index()];
        let at_a_signal = |&link: &usize| network.link(ways.link_ids[link]).green.is_some();
        // An approach with no signal at a junction that has some lies inside it, and their phases protect it.
        if own.green.is_none() && approaches.iter().any(at_a_signal) {
            return;
        }
        for &link in approaches {
            for turn in self.of_link[link].clone() {
                let other = &self.turns[turn];
                let Some(conflict) = junctions.conflict(own, other) else {
                    continue;
                };
                let overlap = own
                    .green
                    .zip(other.green)
                    .map(|(own, other)| green_overlap(own, other));
                let is_slip_road = conflict == Conflict::Merging
                    && network.link(other.from).speed.get() >= ACCELERATION_LANE_KMH
                    && junctions.angle(own.from, own.to).abs() < SLIP_ROAD;
                if junctions.gives_way(own, other) && overlap != Some(0.0) && !is_slip_road {
                    self.foes.push(Foe {
                        turn,
                        link,
                        conflict,
                        overlap: overlap.unwrap_or(0.0),
                    });
                }
            }
        }
        let foes = || self.foes[first..].iter();
        let from = |foe: &Foe| self.turns[foe.turn].from;
        let gaps = if own.green.is_some() {
            PERMITTED_AT_A_SIGNAL
        } else if foes().any(|foe| network.link(from(foe)).right_of_way) {
            ONTO_A_ROUNDABOUT
        } else if own.side == Side::Far
            && foes().all(|foe| junctions.are_opposite(own.from, from(foe)))
        {
            OFF_A_MAIN_ROAD
        } else if foes().all(|foe| foe.conflict == Conflict::Merging) {
            JOINING
        } else if own.side == Side::Far {
            CROSSING_AND_JOINING
        } else {
            CROSSING
        };
        self.movements[index].gaps = gaps;
        self.movements[index].foes = first..self.foes.len();
    }
}
