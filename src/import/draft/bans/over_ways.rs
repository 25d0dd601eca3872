//! Turns restrictions that span several links into bans on pairs of links, where that is exact.

use crate::import::draft::{CarRoads, Draft, Restriction, Rule};
use crate::import::summary::{Summary, Topic};
use crate::scenario::{BannedTurn, LinkId};

impl Restriction {
    /// The runs of links that cars may not drive from end to end.
    pub(crate) fn banned_paths(&self, roads: &CarRoads<'_>) -> Vec<Vec<LinkId>> {
        if self.rule == Rule::No {
            return vec![self.path.clone()];
        }
        let mut paths = Vec::new();
        for next in 1..self.path.len() {
            let others = roads
                .exits(self.path[next - 1])
                .iter()
                .filter(|&&exit| exit != self.path[next]);
            paths.extend(others.map(|&exit| [&self.path[..next], &[exit]].concat()));
        }
        paths
    }
}

impl Draft {
    /// Best done on the thinned roads, where fewer side streets join a restriction's path. Must be
    /// done before links are merged or cut.
    pub(crate) fn settle_restrictions(&mut self, summary: &mut Summary) {
        let restrictions = std::mem::take(&mut self.restrictions);
        let roads = CarRoads::of(&self.network);
        let mut turns = Vec::new();
        for restriction in restrictions {
            let paths = restriction.banned_paths(&roads);
            let bans: Vec<_> = paths
                .iter()
                .map(|path| self.same_as(path, &roads))
                .collect();
            let outcome = if bans.iter().all(Option::is_some) {
                "restrictions by way of a street, kept as banned turns"
            } else {
                "restrictions by way of a street that other traffic shares, left out in whole or in part"
            };
            summary.count(Topic::Turns, outcome, 1);
            turns.extend(bans.into_iter().flatten());
        }
        self.ban(turns);
    }

    /// A turn of the path that only cars which drive all of it make: none can join the path before
    /// that turn, or leave it after, except by turning back.
    fn same_as(&self, path: &[LinkId], roads: &CarRoads<'_>) -> Option<BannedTurn> {
        let open = |from, to| !self.is_banned(from, to) && !roads.turns_back(from, to);
        let joined = |pair: &[LinkId]| {
            let entries = roads.entering(self.network.link(pair[1]).from);
            entries
                .iter()
                .any(|&other| other != pair[0] && open(other, pair[1]))
        };
        let left = |pair: &[LinkId]| {
            roads
                .exits(pair[0])
                .iter()
                .any(|&other| other != pair[1] && open(pair[0], other))
        };
        // The latest such turn keeps the most of the path within reach.
        let at = path.windows(2).position(joined).unwrap_or(path.len() - 2);
        let exact = !path[at + 1..].windows(2).any(left);
        exact.then(|| BannedTurn {
            from: path[at],
            to: path[at + 1],
        })
    }
}
