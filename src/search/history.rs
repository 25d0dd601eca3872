//! What a search has tried, for the optimisers that never propose a layout twice.

use indexmap::{IndexMap, IndexSet};

use super::{Layout, Space};
use crate::random::Random;

/// Failed tries at finding a new layout before the space counts as used up.
const PATIENCE: usize = 2000;

#[derive(Debug, Default)]
pub(crate) struct History {
    objectives: IndexMap<Layout, f64>,
    /// The next batch, or the one that awaits its objectives.
    pending: IndexSet<Layout>,
    /// The first layout to reach the lowest objective.
    best: usize,
}

impl History {
    pub(crate) fn objective(&self, layout: &Layout) -> Option<f64> {
        self.objectives.get(layout).copied()
    }

    /// Its position among those tried.
    pub(crate) fn place(&self, layout: &Layout) -> Option<usize> {
        self.objectives.get_index_of(layout)
    }

    /// Whether it is neither tried nor in the batch.
    pub(crate) fn is_new(&self, layout: &Layout) -> bool {
        !self.objectives.contains_key(layout) && !self.pending.contains(layout)
    }

    pub(crate) fn best(&self) -> Option<(&Layout, f64)> {
        let (layout, &objective) = self.objectives.get_index(self.best)?;
        Some((layout, objective))
    }

    /// In the order of proposal.
    pub(crate) fn tried(&self) -> impl ExactSizeIterator<Item = (&Layout, f64)> {
        self.objectives.iter().map(|(layout, &y)| (layout, y))
    }

    /// Adds the layout to the batch if it is new, and says whether it was.
    pub(crate) fn propose(&mut self, layout: Layout) -> bool {
        !self.objectives.contains_key(&layout) && self.pending.insert(layout)
    }

    pub(crate) fn batch_len(&self) -> usize {
        self.pending.len()
    }

    pub(crate) fn batch(&self) -> Vec<Layout> {
        self.pending.iter().cloned().collect()
    }

    /// The first batch: no lanes, so that no search ends worse than doing nothing, then random ones.
    pub(crate) fn propose_start(&mut self, size: usize, space: &Space, random: &mut Random) {
        self.propose(Layout::none(space.bits()));
        for _ in 1..size {
            self.propose(space.draw(random));
        }
    }

    /// Fills the batch with the first new layouts on random walks from the best one.
    pub(crate) fn fill(&mut self, size: usize, space: &Space, random: &mut Random) {
        let none = Layout::none(space.bits());
        let start = self.best().map_or(none, |best| best.0.clone());
        let (mut walker, mut failures) = (start.clone(), 0);
        while self.batch_len() < size && failures < PATIENCE && space.bits() > 0 {
            walker = space.flip(walker, random.below(space.bits()), random);
            if self.propose(walker.clone()) {
                (walker, failures) = (start.clone(), 0);
            } else {
                failures += 1;
            }
        }
    }

    pub(crate) fn record(&mut self, objectives: &[f64]) {
        for (layout, &objective) in std::mem::take(&mut self.pending)
            .into_iter()
            .zip(objectives)
        {
            if self.best().is_none_or(|best| objective < best.1) {
                self.best = self.objectives.len();
            }
            self.objectives.insert(layout, objective);
        }
    }
}
