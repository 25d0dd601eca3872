//! `gomea`: gene-pool optimal mixing with a linkage tree (Thierens and Bosman 2011).
//!
//! Each member copies one cluster of bits at a time from another member, and keeps the change unless
//! it is worse. The members mix side by side, so that their trials form a batch. The population starts
//! at 8 by default, and one that stalls gives way to one twice as large.
//!
//! ```yaml
//! algorithms: [{gomea: {population: 8}}]
//! ```

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::history::History;
use super::linkage_tree::linkage_tree;
use super::population::PopulationSize;
use super::{Batch, Layout, Optimiser, Space};
use crate::random::Random;

const LARGEST_POPULATION: usize = 10_000;

/// The gene-pool optimal mixing evolutionary algorithm.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Gomea {
    pub batch: Batch,
    /// The size of the first population.
    pub population: PopulationSize,
}

impl Default for Gomea {
    fn default() -> Self {
        Self {
            batch: Batch::default(),
            population: PopulationSize::new(8),
        }
    }
}

struct Member {
    layout: Layout,
    objective: f64,
    /// The clusters that it has yet to take from a donor in this round.
    clusters: Vec<usize>,
    /// Layouts that replace it if they turn out no worse.
    trials: Vec<Layout>,
}

impl Member {
    /// A member that will become `layout` once that has an objective.
    fn new(layout: Layout) -> Self {
        Self {
            trials: vec![layout.clone()],
            layout,
            objective: f64::INFINITY,
            clusters: Vec::new(),
        }
    }

    fn consider(&mut self, trial: Layout, objective: f64) {
        if objective <= self.objective {
            (self.layout, self.objective) = (trial, objective);
        }
    }
}

pub(crate) struct GomeaOptimiser {
    settings: Gomea,
    space: Space,
    random: Random,
    history: History,
    members: Vec<Member>,
    /// The members and their objectives as the round began.
    donors: Vec<(Layout, f64)>,
    tree: Vec<Vec<usize>>,
    /// Whose trial is next.
    turn: usize,
    /// Layouts of new members that no batch has had room for.
    newcomers: Vec<Layout>,
}

impl GomeaOptimiser {
    pub(crate) fn new(settings: &Gomea, space: Space, random: Random) -> Self {
        let mut mixing = Self {
            settings: settings.clone(),
            space,
            random,
            history: History::default(),
            members: Vec::new(),
            donors: Vec::new(),
            tree: Vec::new(),
            turn: 0,
            newcomers: Vec::new(),
        };
        mixing.populate(settings.population.get());
        mixing
    }

    /// Random members, and the best layout so far, which at first is the one with no lanes.
    fn populate(&mut self, size: usize) {
        let none = Layout::none(self.space.bits());
        self.newcomers = self.space.draw_many(size - 1, &mut self.random);
        let best = self.history.best().map_or(none, |best| best.0.clone());
        self.newcomers.push(best);
        self.members = self.newcomers.iter().cloned().map(Member::new).collect();
        self.donors.clear();
    }

    fn start_round(&mut self) {
        let mut progress = self.members.iter().zip(&self.donors);
        if !self.donors.is_empty() && progress.all(|(now, before)| now.objective >= before.1) {
            return self.populate((2 * self.members.len()).min(LARGEST_POPULATION));
        }
        let members = self.members.iter();
        self.donors = members.map(|m| (m.layout.clone(), m.objective)).collect();
        self.tree = linkage_tree(&self.donors.iter().map(|d| &d.0).collect::<Vec<_>>());
        for member in &mut self.members {
            member.clusters = (0..self.tree.len()).collect();
            self.random.shuffle(&mut member.clusters);
        }
    }

    /// One member takes one cluster from a random donor. A known result counts at once.
    fn mix(&mut self, index: usize) {
        let member = &mut self.members[index];
        let Some(cluster) = member.clusters.pop() else {
            return;
        };
        let donor = &self.donors[self.random.below(self.donors.len())].0;
        let mut trial = member.layout.clone();
        for &bit in &self.tree[cluster] {
            trial.0[bit] = donor.0[bit];
        }
        let trial = self.space.repair(trial, &mut self.random);
        if let Some(objective) = self.history.objective(&trial) {
            member.consider(trial, objective);
        } else {
            self.history.propose(trial.clone());
            member.trials.push(trial);
        }
    }

    fn propose_trials(&mut self) {
        while self.history.batch_len() < self.settings.batch.get() {
            if let Some(layout) = self.newcomers.pop() {
                self.history.propose(layout);
            } else if self.members[self.turn].clusters.is_empty() {
                // Members take turns, so they all run out together.
                return;
            } else {
                self.mix(self.turn);
                self.turn = (self.turn + 1) % self.members.len();
            }
        }
    }

    fn settle_trials(&mut self) {
        for member in &mut self.members {
            for trial in std::mem::take(&mut member.trials) {
                match self.history.objective(&trial) {
                    Some(objective) => member.consider(trial, objective),
                    None => member.trials.push(trial),
                }
            }
        }
    }
}

impl Optimiser for GomeaOptimiser {
    fn ask(&mut self) -> Vec<Layout> {
        // Enough rounds for a converged population to stall and be replaced.
        for _ in 0..4 {
            self.propose_trials();
            if self.history.batch_len() > 0 {
                return self.history.batch();
            }
            self.settle_trials();
            self.start_round();
        }
        self.history
            .fill(self.settings.batch.get(), &self.space, &mut self.random);
        self.history.batch()
    }

    fn tell(&mut self, objectives: &[f64]) {
        self.history.record(objectives);
        self.settle_trials();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::tests::{free, layout, one_max, run, stream};

    #[test]
    fn mixing_copies_one_whole_cluster_and_keeps_it_unless_it_is_worse() {
        for (objective, kept) in [(4.0, "1010"), (5.0, "1010"), (6.0, "0000")] {
            let mut mixing = GomeaOptimiser::new(&Gomea::default(), free(4), stream());
            mixing.newcomers.clear();
            mixing.members = vec![Member {
                layout: layout("0000"),
                objective: 5.0,
                clusters: vec![0],
                trials: Vec::new(),
            }];
            (mixing.donors, mixing.tree) = (vec![(layout("1111"), 0.0)], vec![vec![0, 2]]);
            assert_eq!(mixing.ask(), [layout("1010")]);
            mixing.tell(&[objective]);
            assert_eq!(mixing.members[0].layout, layout(kept));
        }
    }

    #[test]
    fn a_stalled_population_doubles_and_keeps_the_best() {
        let mut mixing = GomeaOptimiser::new(&Gomea::default(), free(16), stream());
        while mixing.members.len() == 8 {
            run(&mut mixing, 0, one_max);
        }
        assert_eq!(mixing.members.len(), 16);
        assert_eq!(mixing.members[15].layout, Layout::all(16));
    }
}
