//! Keeps a draft's banned turns true as its roads change, and accounts for those that go.

mod over_ways;
mod stranded;

use std::collections::HashSet;

use super::{CarRoads, Draft, Restriction};
use crate::import::summary::{Summary, Topic};
use crate::scenario::{BannedTurn, LinkId, NodeId};

impl Draft {
    /// Adds to the bans, which stay in order and without repeats.
    pub(crate) fn ban(&mut self, turns: impl IntoIterator<Item = BannedTurn>) {
        let banned = &mut self.network.banned_turns;
        banned.extend(turns);
        banned.sort_unstable();
        banned.dedup();
    }

    pub(crate) fn is_banned(&self, from: LinkId, to: LinkId) -> bool {
        let turn = BannedTurn { from, to };
        self.network.banned_turns.binary_search(&turn).is_ok()
    }

    /// Returns how many bans were among those turns.
    fn lift(&mut self, turns: &HashSet<BannedTurn>) -> usize {
        let banned = &mut self.network.banned_turns;
        let before = banned.len();
        banned.retain(|turn| !turns.contains(turn));
        before - banned.len()
    }

    /// Lifts the bans of each link whose every lawful way on is about to be dropped. One on turning
    /// back stays if there is another way on.
    pub(super) fn open_dead_ends(&mut self, kept: &[bool]) {
        if self.network.banned_turns.is_empty() {
            return;
        }
        let roads = CarRoads::of(&self.network);
        let mut lifted = HashSet::new();
        for bans in self.network.banned_turns.chunk_by(|a, b| a.from == b.from) {
            let from = bans[0].from;
            let exits = roads.exits(from);
            let lawful = || exits.iter().filter(|&&to| !self.is_banned(from, to));
            if kept[from.index()] && lawful().count() > 0 && lawful().all(|to| !kept[to.index()]) {
                let left = exits.iter().filter(|to| kept[to.index()]);
                let (back, ahead): (Vec<LinkId>, Vec<LinkId>) =
                    left.partition(|&&to| roads.turns_back(from, to));
                let opened = if ahead.is_empty() { back } else { ahead };
                lifted.extend(opened.into_iter().map(|to| BannedTurn { from, to }));
            }
        }
        self.lost_bans.at_dead_ends += self.lift(&lifted);
    }

    /// Gives the bans and the turn lanes their links' new numbers: `ending` that of the link that now ends as the old
    /// one did, and `starting` that of the one that starts as it did.
    pub(super) fn renumber_bans(
        &mut self,
        ending: impl Fn(LinkId) -> Option<LinkId>,
        starting: impl Fn(LinkId) -> Option<LinkId>,
    ) {
        let old = std::mem::take(&mut self.network.banned_turns);
        self.ban(old.iter().filter_map(|turn| {
            let (from, to) = ending(turn.from).zip(starting(turn.to))?;
            Some(BannedTurn { from, to })
        }));
        self.lost_bans.with_roads += old.len() - self.network.banned_turns.len();
        let turns = &mut self.network.turn_lanes;
        turns.retain_mut(|turn| {
            let ends = ending(turn.from).zip(starting(turn.to));
            ends.map(|ends| (turn.from, turn.to) = ends).is_some()
        });
        turns.sort_by_key(|turn| (turn.from, turn.to));
        let old = std::mem::take(&mut self.restrictions);
        let renumbered = |restriction: &Restriction| {
            let path = restriction.path.iter().map(|&link| starting(link));
            Some(Restriction {
                path: path.collect::<Option<_>>()?,
                ..*restriction
            })
        };
        self.restrictions = old.iter().filter_map(renumbered).collect();
        self.lost_bans.restrictions_with_roads += old.len() - self.restrictions.len();
    }

    /// Drops the bans on turns that the model's cars never make: on busways, through centroids, and
    /// back along a street between junctions. A ban makes a junction of its node, so the last stay
    /// where another does.
    pub(crate) fn drop_idle_bans(&mut self) {
        let network = &self.network;
        let roads = CarRoads::of(network);
        let node = |turn: &BannedTurn| network.link(turn.from).to;
        let made = |turn: &&BannedTurn| roads.onward(turn.from).any(|to| to == turn.to);
        let junctions: HashSet<NodeId> =
            network.banned_turns.iter().filter(made).map(node).collect();
        let idle = |turn: &&BannedTurn| {
            let for_cars = [turn.from, turn.to]
                .iter()
                .all(|&link| network.link(link).lanes > 0);
            !for_cars || !junctions.contains(&node(turn))
        };
        let idle = network.banned_turns.iter().filter(idle).copied().collect();
        self.lost_bans.idle += self.lift(&idle);
    }

    /// Once the roads and the zones are final: lifts the bans that cut a zone off, unless they
    /// `are_sure`, and tells what became of all the others.
    pub(crate) fn finish_bans(&mut self, are_sure: bool, summary: &mut Summary) {
        let stranding = if are_sure {
            HashSet::new()
        } else {
            stranded::bans_to_lift(self)
        };
        let stranding = self.lift(&stranding);
        self.drop_idle_bans();
        let lost = &self.lost_bans;
        for (what, count) in [
            (
                "restrictions by way of a street, gone with roads that were left out",
                lost.restrictions_with_roads,
            ),
            (
                "banned turns gone with roads that were left out",
                lost.with_roads,
            ),
            (
                "banned turns that the model's cars never make, left out",
                lost.idle,
            ),
            (
                "banned turns lifted, as every lawful way on was left out",
                lost.at_dead_ends,
            ),
            (
                "banned turns lifted, as cars could not otherwise reach or leave a zone",
                stranding,
            ),
        ] {
            summary.count(Topic::Turns, what, count);
        }
        let written = self.network.banned_turns.len();
        summary.note(
            Topic::Turns,
            format!("written: {written} turns banned to cars"),
        );
    }
}
