//! Which layout the last stage refines.
//!
//! At first that is the best one. Once its neighbours stop giving better layouts, more of them would
//! be wasted, so the search turns to another family. Each family is led by a layout that has no
//! better one near it, as in nearest-better clustering.

use std::collections::HashSet;

use super::process::lowest_first;
use crate::search::Layout;

/// A centre is given up after this many simulations for each lane that did not better it,
const PATIENCE_A_LANE: usize = 2;
/// but after no fewer than this.
const LEAST_PATIENCE: usize = 48;
/// Layouts are of different families if they differ in this many lanes.
const APART: usize = 5;
/// The search keeps away from this many of the centres that it gave up, the nearest ones.
const MOST_FENCES: usize = 8;

/// The history: layouts and their objectives, in the order of proposal.
type Tried<'a> = [(&'a Layout, f64)];

/// Its numbers are places in the history.
#[derive(Default)]
pub(super) struct Focus {
    centre: usize,
    /// Where the history ended when it was last looked at,
    seen: usize,
    /// and when the centre last moved.
    moved: usize,
    /// The centres that were given up.
    left: Vec<usize>,
    /// The nearest of those that are better than the present one.
    fences: Vec<usize>,
    /// The layouts that lead no family, or have had their turn.
    passed: HashSet<usize>,
}

impl Focus {
    /// Takes in the newest layouts. It gives the centre, and then the others to learn from.
    pub(super) fn follow<'a>(&mut self, tried: &Tried<'a>) -> Vec<(&'a Layout, f64)> {
        for at in std::mem::replace(&mut self.seen, tried.len())..tried.len() {
            if at == 0 || tried[at].1 < tried[self.centre].1 {
                (self.centre, self.moved) = (at, tried.len());
            }
        }
        if self.is_spent(tried) {
            self.left.push(self.centre);
            (self.centre, self.moved) = (self.next_leader(tried), tried.len());
        }
        let (centre, objective) = tried[self.centre];
        self.fences = self.left.clone();
        self.fences.retain(|&at| tried[at].1 < objective);
        self.fences
            .sort_by_cached_key(|&at| tried[at].0.distance(centre));
        self.fences.truncate(MOST_FENCES);
        let is_ours = |one: &(&Layout, f64)| {
            one.0 != centre && one.1 >= objective && self.covers(one.0, tried)
        };
        let others = tried.iter().copied().filter(is_ours);
        std::iter::once((centre, objective)).chain(others).collect()
    }

    /// Whether the layout is at least as near to the centre as to any fence.
    pub(super) fn covers(&self, layout: &Layout, tried: &Tried) -> bool {
        let own = layout.distance(tried[self.centre].0);
        (self.fences.iter()).all(|&at| layout.distance(tried[at].0) >= own)
    }

    /// The centre has stalled, or has drifted back into an earlier family without beating the best.
    fn is_spent(&self, tried: &Tried) -> bool {
        let (centre, objective) = tried[self.centre];
        let patience = LEAST_PATIENCE.max(PATIENCE_A_LANE * centre.0.len());
        let is_beaten = tried.iter().any(|one| one.1 < objective);
        tried.len() - self.moved >= patience || is_beaten && self.was_left(centre, tried)
    }

    fn was_left(&self, layout: &Layout, tried: &Tried) -> bool {
        (self.left.iter()).any(|&at| tried[at].0.distance(layout) < APART)
    }

    /// The best leader of a family that has not had its turn, or else the best layout.
    fn next_leader(&mut self, tried: &Tried) -> usize {
        let order = lowest_first(&Vec::from_iter(tried.iter().map(|one| one.1)));
        for (rank, &at) in order.iter().enumerate() {
            let is_apart = |&better: &usize| tried[better].0.distance(tried[at].0) >= APART;
            if self.passed.insert(at)
                && !self.was_left(tried[at].0, tried)
                && order[..rank].iter().all(is_apart)
            {
                return at;
            }
        }
        order[0]
    }
}
