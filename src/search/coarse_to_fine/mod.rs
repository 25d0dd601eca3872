//! `coarse_to_fine`: moves groups of alike lanes first, and single lanes after. The method is this
//! project's own.
//!
//! A congested network has several families of good layouts, and no single lane leads from one to
//! another. So the search has three stages:
//!
//! 1. It flips each lane alone, from no lanes and from all, to learn which lanes act alike.
//! 2. It clusters the lanes into a few groups, and descends by building or clearing whole groups.
//!    It repeats that with other clusters, from random starts.
//! 3. A Gaussian process picks each batch from the layouts near the best one. When that stops
//!    helping, it turns to the best layout of another family.
//!
//! ```yaml
//! algorithms: [{coarse_to_fine: {batch: 16}}]
//! ```

mod focus;
mod likeness;
mod process;
#[cfg(test)]
mod tests;

use std::ops::RangeInclusive;

use indexmap::IndexSet;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::history::History;
use super::{Batch, Layout, Optimiser, Space, Traits};
use crate::random::Random;
use focus::Focus;
use likeness::Likeness;
use process::{Metric, Process, lowest_first};

const COARSE_GROUPS: RangeInclusive<usize> = 5..=9;
/// No descent by groups starts once the search has spent this many simulations for each lane,
const COARSE_A_LANE: usize = 5;
/// or this many since the first stage,
const MOST_COARSE: usize = 200;
/// or after this many starts that gave no batch.
const PATIENCE: usize = 50;
/// The random neighbours of the best layout that a batch is picked from, beside its single flips
/// and its moves of small groups.
const NEIGHBOURS: usize = 400;
const MOST_FLIPS: usize = 6;
/// This share of them is first crossed with one of so many good layouts.
const CROSSED: f64 = 0.3;
const MATES: usize = 20;
/// A lane's chance of a flip goes by 1 / (its rank + this), where the most promising has rank 0.
const RANK_OFFSET: f64 = 3.0;

/// Moves groups of alike lanes, then refines the best layout with a Gaussian process.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct CoarseToFine {
    pub batch: Batch,
}

/// A steepest descent over whole groups.
struct Descent {
    groups: Vec<Vec<usize>>,
    /// Where it stands, and then each move from there.
    layouts: Vec<Layout>,
}

pub(crate) struct Refiner {
    batch: usize,
    space: Space,
    random: Random,
    history: History,
    /// The layouts that single lanes are flipped from. Each is tried, and then each flip of it.
    bases: Vec<Layout>,
    /// How many of those have had their turn.
    probed: usize,
    /// Of the first stage's layouts, in the order of the history.
    traits: Vec<Traits>,
    /// Known once the first stage is over.
    likeness: Option<(Likeness, Metric)>,
    /// The simulations after which no descent starts.
    coarse_until: usize,
    descents: Vec<Descent>,
    focus: Focus,
}

impl Refiner {
    pub(crate) fn new(settings: &CoarseToFine, space: Space, random: Random) -> Self {
        let bits = space.bits();
        let mut bases = vec![Layout::none(bits), Layout::all(bits)];
        bases.retain(|base| space.admits(base));
        Self {
            batch: settings.batch.get(),
            coarse_until: 0,
            space,
            random,
            history: History::default(),
            bases,
            probed: 0,
            traits: Vec::new(),
            likeness: None,
            descents: Vec::new(),
            focus: Focus::default(),
        }
    }

    fn room(&self) -> usize {
        self.batch - self.history.batch_len()
    }

    fn propose_probes(&mut self) {
        let each = 1 + self.space.bits();
        while self.room() > 0
            && let Some(base) = self.bases.get(self.probed / each)
        {
            let bit = (self.probed % each).checked_sub(1);
            let probe = bit.map_or_else(|| base.clone(), |bit| base.flipped(bit));
            if self.space.admits(&probe) {
                self.history.propose(probe);
            }
            self.probed += 1;
        }
    }

    /// A lane that the budget cannot afford is taken to change nothing.
    fn measure_likeness(&self) -> (Likeness, Metric) {
        let traits = |layout: &Layout| {
            let place = self.history.place(layout)?;
            let objective = self.history.objective(layout)?;
            Some(self.traits.get(place).copied().unwrap_or([objective; 3]))
        };
        let effects = |bit: usize| {
            let from = |base: &Layout| match (traits(base), traits(&base.flipped(bit))) {
                (Some(before), Some(after)) => std::array::from_fn(|at| after[at] - before[at]),
                _ => Traits::default(),
            };
            self.bases.iter().flat_map(from).collect()
        };
        let likeness = Likeness::new((0..self.space.bits()).map(effects).collect());
        let metric = Metric::new(self.space.bits(), |one, other| likeness.between(one, other));
        (likeness, metric)
    }

    /// Each group built in full, and each cleared, where that is a change.
    fn group_moves(&mut self, from: &Layout, groups: &[Vec<usize>]) -> Vec<Layout> {
        let mut moves = Vec::new();
        for (group, is_built) in groups.iter().flat_map(|one| [(one, true), (one, false)]) {
            let mut moved = from.clone();
            group.iter().for_each(|&bit| moved.0[bit] = is_built);
            if moved != *from {
                moves.push(self.space.make_room(moved, group, &mut self.random));
            }
        }
        moves
    }

    fn descent_from(&mut self, start: Layout, groups: Vec<Vec<usize>>) -> Descent {
        let mut layouts = self.group_moves(&start, &groups);
        layouts.insert(0, start);
        Descent { groups, layouts }
    }

    fn new_descent(&mut self, likeness: &Likeness) -> Descent {
        let count = COARSE_GROUPS.start() + self.random.below(COARSE_GROUPS.count());
        let groups = likeness.clusters(count, &mut self.random);
        let mut start = Layout::none(self.space.bits());
        for group in groups.iter().filter(|_| self.random.chance(0.5)) {
            group.iter().for_each(|&bit| start.flip(bit));
        }
        let start = self.space.repair(start, &mut self.random);
        self.descent_from(start, groups)
    }

    /// Goes on as far as the history tells, and proposes what it lacks. `None` at a local optimum.
    fn descend(&mut self, mut descent: Descent) -> Option<Descent> {
        loop {
            let known = descent
                .layouts
                .iter()
                .map(|one| self.history.objective(one));
            let Some(objectives) = known.collect::<Option<Vec<f64>>>() else {
                for layout in &descent.layouts {
                    if self.room() > 0 {
                        self.history.propose(layout.clone());
                    }
                }
                return Some(descent);
            };
            let best = lowest_first(&objectives)[0];
            if best == 0 {
                return None;
            }
            descent = self.descent_from(descent.layouts.swap_remove(best), descent.groups);
        }
    }

    /// As many descents go side by side as fill a batch.
    fn propose_coarse(&mut self, likeness: &Likeness) {
        for descent in std::mem::take(&mut self.descents) {
            let going_on = self.descend(descent);
            self.descents.extend(going_on);
        }
        for _ in 0..PATIENCE {
            if self.room() == 0 || self.history.tried().len() >= self.coarse_until {
                return;
            }
            let descent = self.new_descent(likeness);
            let going_on = self.descend(descent);
            self.descents.extend(going_on);
        }
    }

    fn propose_fine(&mut self, likeness: &Likeness, metric: &Metric) {
        let history = std::mem::take(&mut self.history);
        let tried = Vec::from_iter(history.tried());
        let process = Process::fit(&self.focus.follow(&tried), metric);
        let mut neighbours = self.neighbours(&process, likeness);
        neighbours.retain(|layout| history.is_new(layout) && self.focus.covers(layout, &tried));
        let picked = process.pick(&neighbours, self.batch - history.batch_len());
        self.history = history;
        for layout in picked {
            self.history.propose(layout);
        }
    }

    /// Layouts near the centre, which is the best that the process knows.
    fn neighbours(&mut self, process: &Process, likeness: &Likeness) -> Vec<Layout> {
        let mates = process.best_few(MATES);
        let (best, bits) = (mates[0], self.space.bits());
        let flip = |bit| self.space.flip(best.clone(), bit, &mut self.random);
        let singles = Vec::from_iter((0..bits).map(flip));
        let promising = lowest_first(&process.means(&singles));
        let weights = Vec::from_iter((0..bits).map(|rank| 1.0 / (rank as f64 + RANK_OFFSET)));
        let small_groups = 1 + bits / 6 + self.random.below(1 + bits / 3);
        let groups = likeness.clusters(small_groups, &mut self.random);
        let mut layouts: IndexSet<Layout> = singles.into_iter().collect();
        layouts.extend(self.group_moves(best, &groups));
        for _ in 0..NEIGHBOURS.max(2 * self.batch) {
            let mut layout = best.clone();
            if self.random.chance(CROSSED) {
                let mate = mates[self.random.below(mates.len())];
                let taken = best.differences(mate).filter(|_| self.random.chance(0.5));
                taken.for_each(|bit| layout.flip(bit));
            }
            let count = 1 + self.random.below(MOST_FLIPS);
            let flips = (0..count).map(|_| promising[self.random.weighted(&weights)]);
            let mut flips = Vec::from_iter(flips);
            flips.sort_unstable();
            flips.dedup();
            flips.iter().for_each(|&bit| layout.flip(bit));
            layouts.insert(self.space.make_room(layout, &flips, &mut self.random));
        }
        layouts.into_iter().collect()
    }
}

impl Optimiser for Refiner {
    fn ask(&mut self) -> Vec<Layout> {
        self.propose_probes();
        if self.history.batch_len() > 0 || self.space.bits() == 0 {
            return self.history.batch();
        }
        if self.likeness.is_none() {
            let most = self.history.tried().len() + MOST_COARSE;
            self.coarse_until = most.min(COARSE_A_LANE * self.space.bits());
        }
        let (likeness, metric) = (self.likeness.take()).unwrap_or_else(|| self.measure_likeness());
        self.propose_coarse(&likeness);
        if self.room() > 0 {
            self.propose_fine(&likeness, &metric);
        }
        self.likeness = Some((likeness, metric));
        self.history.fill(self.batch, &self.space, &mut self.random);
        self.history.batch()
    }

    fn take_traits(&mut self, traits: &[Traits]) {
        if self.likeness.is_none() {
            self.traits.extend(traits);
        }
    }

    fn tell(&mut self, objectives: &[f64]) {
        self.history.record(objectives);
    }
}
