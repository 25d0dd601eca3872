//! What no layout changes about the turns at the end of each link, and the turns that they wait for.

use std::ops::Range;

use super::stop_line::through_cars;
use super::ways::Ways;
use crate::scenario::junctions::{Conflict, Junctions, SLIP_ROAD, Turn, green_overlap};
use crate::scenario::{BannedTurn, Network, Side};
use crate::sim::settings::{Conflicts, Settings, TurnLanes};

/// A node with more links in or out than this is no street junction, and its turns are not modelled.
pub(crate) const MOST_ARMS: usize = 12;
/// The approaches that are worked out side by side.
pub(crate) const APPROACHES_IN_BATCH: usize = 16;
/// Few enough that their counts lie in a few cache lines.
const SORTED_TOGETHER: usize = 128;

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
/// The mean of the manual's two entry lanes, against the flow in both lanes of the ring.
const ONTO_A_WIDE_ROUNDABOUT: Gaps = gaps(4.49, 2.6);
const JOINING: Gaps = gaps(6.2, 3.3);
const CROSSING: Gaps = gaps(6.5, 4.0);
const CROSSING_AND_JOINING: Gaps = gaps(7.1, 3.5);

/// What the simulator adds to a [`Turn`].
pub(crate) struct Movement {
    /// The position of its exit among the node's links out.
    pub exit: usize,
    /// The straight cars that one of its cars counts as.
    pub through_cars: f64,
    pub is_at_a_junction: bool,
    /// Its cars slow down for it.
    pub is_sharp: bool,
    /// The share of the link's preload that makes it.
    pub usual_share: f64,
    /// Positions in [`ApproachPlan::foes`].
    pub foes: Range<usize>,
    pub gaps: Gaps,
}

/// How much of the traffic with no route makes a turn, beside the other turns of its approach.
/// Where streets are alike, a tenth turns each way, which is the manual's default. None turns back.
fn usual_use(network: &Network, turn: &Turn) -> f64 {
    let weight = match turn.side {
        _ if turn.is_u_turn => 0.0,
        Side::Straight => 8.0,
        _ => 1.0,
    };
    weight * network.link(turn.to).size().get()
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
    /// Those links. Among near ones, those with as many turns come together.
    pub streets: Vec<usize>,
    /// Runs of `streets`, each with the number of turns that its links have.
    pub batches: Vec<(Range<usize>, usize)>,
    pub turns: Vec<Turn>,
    pub movements: Vec<Movement>,
    pub foes: Vec<Foe>,
}

impl ApproachPlan {
    pub(crate) fn new(
        network: &Network,
        banned: &[BannedTurn],
        ways: &Ways,
        settings: &Settings,
    ) -> Self {
        let mut plan = Self::default();
        if !settings.models_junctions() {
            return plan;
        }
        let junctions = Junctions::new(network, banned);
        let has_turn_lanes = settings.turn_lanes == TurnLanes::Everywhere;
        for &id in &ways.link_ids {
            let node = network.link(id).to.index();
            let outs = &ways.outs[node];
            let first = plan.turns.len();
            let is_street = junctions.is_street(id);
            if is_street && outs.len().max(ways.ins[node].len()) <= MOST_ARMS {
                let turns = junctions.turns(id);
                let all: f64 = turns.iter().map(|turn| usual_use(network, turn)).sum();
                for turn in turns {
                    let to =
                        ways.index_of[turn.to.index()].expect("cars turn into links with lanes");
                    plan.movements.push(Movement {
                        exit: outs.partition_point(|&out| out < to),
                        through_cars: if has_turn_lanes {
                            through_cars(turn.green, turn.side)
                        } else {
                            1.0
                        },
                        is_at_a_junction: ways.junction[node],
                        is_sharp: turn.side != Side::Straight
                            && junctions.angle(turn.from, turn.to).abs() >= SLIP_ROAD,
                        usual_share: usual_use(network, &turn) / all.max(f64::MIN_POSITIVE),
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
        plan.batch_streets();
        plan
    }

    fn batch_streets(&mut self) {
        let turns = |&link: &usize| self.of_link[link].len();
        self.streets = Vec::from_iter((0..self.of_link.len()).filter(|&link| self.is_street[link]));
        for near in self.streets.chunks_mut(SORTED_TOGETHER) {
            near.sort_by_key(turns);
        }
        let same = self.streets.chunk_by(|a, b| turns(a) == turns(b));
        let mut end = 0;
        for batch in same.flat_map(|links| links.chunks(APPROACHES_IN_BATCH)) {
            end += batch.len();
            self.batches
                .push((end - batch.len()..end, turns(&batch[0])));
        }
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
        // No plan makes the straight way wait on a green. Greens that seem to are badly described.
        if own.green.is_some() && own.side == Side::Straight {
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
                let is_slip_road = junctions.is_slip_road(own, other);
                if junctions.gives_way(own, other) && overlap != Some(0.0) && !is_slip_road {
                    self.foes.push(Foe {
                        turn,
                        link,
                        // A driver who enters a roundabout watches all its lanes.
                        conflict: match network.link(other.from).right_of_way {
                            true => Conflict::Crossing,
                            false => conflict,
                        },
                        overlap: overlap.unwrap_or(0.0),
                    });
                }
            }
        }
        let foes = || self.foes[first..].iter();
        let from = |foe: &Foe| self.turns[foe.turn].from;
        let ring = (foes().map(|foe| network.link(from(foe)))).find(|link| link.right_of_way);
        let gaps = if own.green.is_some() {
            PERMITTED_AT_A_SIGNAL
        } else if let Some(ring) = ring {
            match ring.lanes {
                1 => ONTO_A_ROUNDABOUT,
                _ => ONTO_A_WIDE_ROUNDABOUT,
            }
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
