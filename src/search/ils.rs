//! `ils`: iterated local search (Lourenço, Martin and Stützle 2003).
//!
//! It tries a batch of single flips, and moves to the best that improves the layout. At a local
//! optimum it starts again a few random flips from the best layout, four by default.
//!
//! ```yaml
//! algorithms: [{ils: {kick: 4}}]
//! ```

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::history::History;
use super::{Batch, Layout, Optimiser, Space};
use crate::random::Random;
use crate::range::ranged;

ranged!(Flips(usize), 1, 1000);

/// Iterated local search.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Ils {
    pub batch: Batch,
    /// Random flips of the best layout that start the next descent.
    pub kick: Flips,
}

impl Default for Ils {
    fn default() -> Self {
        Self {
            batch: Batch::default(),
            kick: Flips::new(4),
        }
    }
}

pub(crate) struct LocalSearch {
    settings: Ils,
    space: Space,
    random: Random,
    history: History,
    /// Where the descent stands; nowhere after a kick.
    current: Option<(Layout, f64)>,
    /// The bits still to flip from `current`, last first.
    untried: Vec<usize>,
    /// Each improving move of the last batch on top of the better ones.
    combined: Vec<Layout>,
}

impl LocalSearch {
    pub(crate) fn new(settings: &Ils, space: Space, random: Random) -> Self {
        Self {
            settings: settings.clone(),
            space,
            random,
            history: History::default(),
            current: None,
            untried: Vec::new(),
            combined: Vec::new(),
        }
    }

    fn propose_neighbours(&mut self) {
        let Some((current, _)) = &self.current else {
            return;
        };
        for layout in self.combined.drain(..) {
            self.history.propose(layout);
        }
        while self.history.batch_len() < self.settings.batch.get()
            && let Some(bit) = self.untried.pop()
        {
            let neighbour = self.space.flip(current.clone(), bit, &mut self.random);
            self.history.propose(neighbour);
        }
    }

    fn propose_kicks(&mut self, best: &Layout) {
        self.current = None;
        for _ in 0..self.settings.batch.get() {
            let mut layout = best.clone();
            for _ in 0..self.settings.kick.get().min(self.space.bits()) {
                let bit = self.random.below(self.space.bits());
                layout = self.space.flip(layout, bit, &mut self.random);
            }
            self.history.propose(layout);
        }
    }

    /// Makes every bit untried again, with those that have waited longest first.
    fn reopen_bits(&mut self) {
        let mut tried = vec![true; self.space.bits()];
        self.untried.iter().for_each(|&bit| tried[bit] = false);
        let mut order: Vec<usize> = Layout(tried).ones().collect();
        self.random.shuffle(&mut order);
        order.append(&mut self.untried);
        self.untried = order;
    }
}

/// The best move with the second best, with the third as well, and so on, within the budget.
fn combine(from: &Layout, moves: &[(Layout, f64)], space: &Space) -> Vec<Layout> {
    let mut sum = from.clone();
    let add = |(moved, _): &(Layout, f64)| {
        from.differences(moved)
            .for_each(|bit| sum.0[bit] = moved.0[bit]);
        sum.clone()
    };
    let sums = moves.iter().map(add).skip(1);
    sums.filter(|layout| space.admits(layout)).collect()
}

impl Optimiser for LocalSearch {
    fn ask(&mut self) -> Vec<Layout> {
        let size = self.settings.batch.get();
        match self.history.best().map(|best| best.0.clone()) {
            None => self
                .history
                .propose_start(size, &self.space, &mut self.random),
            Some(best) => {
                self.propose_neighbours();
                if self.history.batch_len() == 0 {
                    self.propose_kicks(&best);
                }
            }
        }
        if self.history.batch_len() == 0 {
            self.history.fill(size, &self.space, &mut self.random);
        }
        self.history.batch()
    }

    fn tell(&mut self, objectives: &[f64]) {
        let batch = self.history.batch().into_iter();
        let mut better: Vec<(Layout, f64)> = batch.zip(objectives.iter().copied()).collect();
        self.history.record(objectives);
        better.sort_by(|a, b| a.1.total_cmp(&b.1));
        if let Some((current, objective)) = &self.current {
            better.retain(|moved| moved.1 < *objective);
            self.combined = combine(current, &better, &self.space);
        }
        if let Some(best) = better.into_iter().next() {
            self.current = Some(best);
            self.reopen_bits();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::tests::{free, layout, layouts, stream};

    #[test]
    fn improving_moves_are_added_up_best_first_within_the_budget() {
        let moves: Vec<_> = layouts("1100 0000 1010 1001")
            .into_iter()
            .zip([0.0; 4])
            .collect();
        let space = Space {
            budget: Some(2.0),
            ..free(4)
        };
        assert_eq!(
            combine(&layout("1000"), &moves, &space),
            layouts("0100 0110")
        );
    }

    #[test]
    fn a_local_optimum_is_left_only_after_every_flip_has_failed() {
        let mut search = LocalSearch::new(&Ils::default(), free(32), stream());
        let mut lanes_by_batch = (0..4).map(|_| {
            let lanes: Vec<usize> = search.ask().iter().map(|l| l.ones().count()).collect();
            search.tell(&lanes.iter().map(|&n| n as f64).collect::<Vec<_>>());
            lanes
        });
        assert_eq!(lanes_by_batch.next().unwrap()[0], 0);
        assert_eq!(lanes_by_batch.next().unwrap(), [1; 16]);
        assert_eq!(lanes_by_batch.next().unwrap(), [1; 16]);
        let kicked = lanes_by_batch.next().unwrap();
        assert!(kicked.iter().all(|n| [2, 4].contains(n)), "{kicked:?}");
    }
}
