//! What a layout makes of each approach: the lanes of its turns, and the traffic that they wait for.
//!
//! It is worked out once for an evaluation, so that `approaches` has only the flows left to put in.

use std::ops::Range;

use super::counts::most;
use super::delays;
use super::links::Links;
use crate::scenario::junctions::{Conflict, LaneRange, marked_lanes};
use crate::scenario::{Green, LinkId, Side};
use crate::sim::prepared::Prepared;
use crate::sim::prepared::approach_plan::Gaps;
use crate::sim::prepared::lane_plan::CrossSection;
use crate::sim::settings::{Conflicts, TurnLanes};
use crate::sim::signal::{green_share, mean_wait};

/// How one turn is served.
#[derive(Clone, Copy, Default)]
pub(super) struct Service {
    /// The seconds of one lane that each of its cars takes.
    pub headway: f64,
    /// The k of [`delays::random_delay`].
    pub unevenness: f64,
    /// The mean wait of a lone car, beyond that at the link's own green.
    pub wait: f64,
}

/// The end of a street.
pub(super) struct Approach {
    pub link: u32,
    pub first_turn: u32,
    /// Positions in [`ApproachLanes::groups`].
    pub groups: Range<u32>,
    /// The turns that give way, and those that cars slow down for. Its first turn is the lowest bit.
    pub giving_way: u16,
    pub sharp: u16,
    /// The seconds that each car takes of all its lanes with no conflicts.
    pub least_headway: f64,
    pub green_share: f64,
    /// The seconds of half a red, of a car along the link and its room back, and of the link at free flow.
    pub half_red: f64,
    pub round_trip: f64,
    pub free_flow: f64,
    /// The cars that its lanes hold.
    pub storage: f64,
    /// The share of the running speed's capacity that a car a second takes.
    pub fullness: f64,
    /// The seconds lost in a sharp turn, and by a lone car in pulling away.
    pub turning: f64,
    pub pulling_away: f64,
}

/// Neighbouring lanes, and the turns that have no others, as bits.
#[derive(PartialEq)]
pub(super) struct LaneGroup {
    pub turns: u16,
    pub per_lane: f64,
}

/// A turn that waits for others.
pub(super) struct Opposed {
    pub turn: usize,
    /// Positions in [`ApproachLanes::rivals`].
    pub rivals: Range<usize>,
    pub gaps: Gaps,
    /// Of one lane, in cars a second, and the fitted factor on it.
    pub saturation: f64,
    pub factor: f64,
    pub is_far: bool,
    pub green: Option<Green>,
    /// The most seconds of that green that a rival shares, and the mean wait at the link's own.
    pub overlap: f64,
    pub signal_wait: f64,
}

/// A turn that another waits for.
pub(super) struct Rival {
    pub turn: usize,
    /// The share of its flow that is met.
    pub met: f64,
    /// At a signal: its green, the share of its saturation flow that a car a second takes, and the
    /// seconds in which both are green.
    pub queue: Option<(Green, f64, f64)>,
}

#[derive(Default)]
pub(super) struct ApproachLanes {
    pub approaches: Vec<Approach>,
    pub groups: Vec<LaneGroup>,
    pub opposed: Vec<Opposed>,
    pub rivals: Vec<Rival>,
    /// By turn. That of an opposed one is renewed as the flows change.
    pub services: Vec<Service>,
    lanes: Vec<LaneRange>,
    /// By link: its lanes at its start and at its end.
    entries: Vec<LaneRange>,
    open: Vec<LaneRange>,
}

impl ApproachLanes {
    /// `links` have been reset to the layout.
    pub(super) fn reset(
        &mut self,
        prepared: &Prepared,
        links: &Links,
        section: impl Fn(usize) -> CrossSection,
    ) {
        self.mark_lanes(prepared, section);
        self.approaches.clear();
        self.groups.clear();
        self.opposed.clear();
        self.rivals.clear();
        let plan = &prepared.approaches;
        self.services.resize(plan.turns.len(), Service::default());
        for &link in &plan.streets {
            self.add_approach(prepared, links, link);
        }
    }

    fn mark_lanes(&mut self, prepared: &Prepared, section: impl Fn(usize) -> CrossSection) {
        let (network, ways, plan) = (&prepared.network, &prepared.ways, &prepared.approaches);
        self.entries.clear();
        self.open.clear();
        self.lanes.clear();
        for (link, &is_street) in plan.is_street.iter().enumerate() {
            let last = match is_street {
                true => network.link(ways.link_ids[link]).lanes,
                false => u8::MAX - 1,
            };
            let beside = |is_narrow| LaneRange {
                first: 1 + u8::from(is_narrow),
                last,
            };
            self.open.push(beside(section(link).narrow_end));
            self.entries.push(beside(section(link).narrow_start));
        }
        for (link, turns) in plan.of_link.iter().enumerate() {
            let turns = &plan.turns[turns.clone()];
            for turn in turns {
                let open = |id: LinkId| match id == turn.from {
                    true => self.open[link],
                    false => {
                        self.entries
                            [ways.index_of[id.index()].expect("turns join links with lanes")]
                    }
                };
                self.lanes.push(match prepared.settings.turn_lanes {
                    TurnLanes::Everywhere => marked_lanes(network, turn, turns, &open),
                    _ => self.open[link],
                });
            }
        }
    }

    fn add_approach(&mut self, prepared: &Prepared, links: &Links, link: usize) {
        let street = prepared.network.link(prepared.ways.link_ids[link]);
        let turns = prepared.approaches.of_link[link].clone();
        let (speed, green) = (
            street.mid_link_speed.unwrap_or(street.speed),
            green_share(street.green),
        );
        let (mut giving_way, mut sharp) = (0, 0);
        for (bit, turn) in turns.clone().enumerate() {
            giving_way |= u16::from(self.add_turn(prepared, links, link, turn)) << bit;
            sharp |= u16::from(prepared.approaches.movements[turn].is_sharp) << bit;
        }
        let groups = self.add_groups(link, turns.clone());
        let capacity = prepared.fitted.capacity_factor[link] * links.saturation[link] * green;
        self.approaches.push(Approach {
            link: link as u32,
            first_turn: turns.start as u32,
            groups: groups.start as u32..groups.end as u32,
            giving_way,
            sharp,
            least_headway: 1.0 / capacity,
            green_share: green,
            half_red: (street.green).map_or(0.0, |one| one.cycle.get() - one.duration.get()) / 2.0,
            round_trip: prepared.links.physics[link].round_trip,
            free_flow: prepared.links.free_flow[link],
            storage: links.storage[link],
            fullness: 1.0 / (links.lanes[link] * delays::running_capacity(speed)),
            // Those who meet a red lose their speed anyway.
            turning: green * delays::turning(speed),
            pulling_away: delays::pulling_away(green, 0.0),
        });
    }

    /// A group reaches from the first lane of one turn to the last lane of another.
    fn add_groups(&mut self, link: usize, turns: Range<usize>) -> Range<usize> {
        let (first, lanes) = (self.groups.len(), &self.lanes[turns]);
        let ends = match self.open[link].width() {
            1 => &lanes[..lanes.len().min(1)],
            _ => lanes,
        };
        for near in ends {
            for far in (ends.iter()).filter(|far| near.first <= far.first && near.last <= far.last)
            {
                let whole = LaneRange {
                    first: near.first,
                    last: far.last,
                };
                let bits = (lanes.iter().enumerate())
                    .map(|(bit, own)| u16::from(whole.holds(*own)) << bit);
                let group = LaneGroup {
                    turns: bits.sum(),
                    per_lane: 1.0 / f64::from(whole.width()),
                };
                if !self.groups[first..].contains(&group) {
                    self.groups.push(group);
                }
            }
        }
        first..self.groups.len()
    }

    fn lane_saturation(&self, links: &Links, link: usize) -> f64 {
        links.saturation[link] / f64::from(self.open[link].width())
    }

    /// Returns whether the turn gives way with no signal.
    fn add_turn(&mut self, prepared: &Prepared, links: &Links, link: usize, index: usize) -> bool {
        let (plan, settings) = (&prepared.approaches, &prepared.settings);
        let (turn, movement) = (&plan.turns[index], &plan.movements[index]);
        let signal = prepared.network.link(turn.from).green;
        let saturation = self.lane_saturation(links, link) / movement.through_cars;
        let factor = prepared.fitted.capacity_factor[link];
        let green = match settings.turn_lanes {
            TurnLanes::Everywhere => turn.green,
            _ => signal,
        };
        let has_a_signal = green.is_some()
            || settings.conflicts == Conflicts::InCapacity && movement.is_at_a_junction;
        self.services[index] = Service {
            headway: 1.0 / (factor * saturation * green_share(green)),
            unevenness: if has_a_signal { 0.5 } else { 0.0 },
            wait: green.map_or(0.0, |_| mean_wait(green) - mean_wait(signal)),
        };
        let Some((rivals, overlap)) = self.add_rivals(prepared, links, index) else {
            return false;
        };
        self.opposed.push(Opposed {
            turn: index,
            rivals,
            gaps: movement.gaps,
            saturation,
            factor,
            is_far: turn.side == Side::Far,
            green,
            overlap,
            signal_wait: mean_wait(signal),
        });
        green.is_none()
    }

    /// With their longest overlap, or `None` if the turn waits for nobody. A turn that merges waits
    /// only for one lane of its foe, and only if the link ahead has no room for both.
    fn add_rivals(
        &mut self,
        prepared: &Prepared,
        links: &Links,
        index: usize,
    ) -> Option<(Range<usize>, f64)> {
        let plan = &prepared.approaches;
        let foes = &plan.foes[plan.movements[index].foes.clone()];
        let room = self.entries[prepared.ways.index_of[plan.turns[index].to.index()]?].width();
        let width = |turn: usize| self.lanes[turn].width();
        let foes = foes.iter().filter(|foe| {
            foe.conflict == Conflict::Crossing || width(foe.turn) > room - width(index).min(room)
        });
        let overlap = foes.clone().map(|foe| foe.overlap).reduce(most)?;
        let first = self.rivals.len();
        for foe in foes {
            let per_lane = 1.0 / f64::from(width(foe.turn));
            let met = match foe.conflict {
                Conflict::Merging => per_lane,
                Conflict::Crossing => 1.0,
            };
            let green = plan.turns[foe.turn].green;
            let ratio = per_lane / self.lane_saturation(links, foe.link);
            self.rivals.push(Rival {
                turn: foe.turn,
                met: green.map_or(met, |_| met * foe.overlap / overlap),
                queue: green.map(|green| (green, ratio, foe.overlap)),
            });
        }
        Some((first..self.rivals.len(), overlap))
    }
}
