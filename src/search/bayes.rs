//! Bayesian networks over bits, as the Bayesian optimisation algorithm learns them (Pelikan, Goldberg
//! and Cantú-Paz 1999).
//!
//! The structure is found greedily. Each move adds, removes or reverses the edge that most improves
//! the Bayesian information criterion (BIC). New layouts are drawn by sampling each bit after its
//! parents.

use super::Layout;
use super::columns::{BitSet, Columns};
use crate::random::Random;
use crate::range::ranged;

ranged!(
    /// A count that is added to the data.
    Prior(f64), 0.0, 1000.0
);
ranged!(ParentCount(usize), 0, 100);

impl Default for Prior {
    fn default() -> Self {
        Self::new(0.0)
    }
}

/// A smaller gain is rounding: many reversals leave the score exactly as it was.
const LEAST_GAIN: f64 = 1e-9;

pub(crate) struct BayesianNetwork {
    parents: Vec<Vec<usize>>,
    /// Parents before their children.
    order: Vec<usize>,
    /// For each bit and each combination of its parents' values, the chance that it is set.
    chances: Vec<Vec<f64>>,
}

impl BayesianNetwork {
    pub(crate) fn fit(sample: &[&Layout], most_parents: Option<ParentCount>, prior: Prior) -> Self {
        let columns = Columns::new(sample);
        let mut search = StructureSearch::new(&columns, most_parents);
        while let Some(change) = search.best_change() {
            search.apply(change);
        }
        let parents = search.parents;
        let chances = (0..parents.len())
            .map(|bit| chances(&columns, bit, &parents[bit], prior))
            .collect();
        Self {
            order: topological_order(&parents),
            parents,
            chances,
        }
    }

    /// As (parent, child).
    pub(crate) fn edges(&self) -> Vec<(usize, usize)> {
        let families = self.parents.iter().enumerate();
        families
            .flat_map(|(child, parents)| parents.iter().map(move |&parent| (parent, child)))
            .collect()
    }

    pub(crate) fn sample(&self, random: &mut Random) -> Layout {
        let mut bits = vec![false; self.order.len()];
        for &bit in &self.order {
            let parents = self.parents[bit].iter();
            let case = parents.fold(0, |case, &parent| 2 * case + usize::from(bits[parent]));
            bits[bit] = random.chance(self.chances[bit][case]);
        }
        Layout(bits)
    }
}

/// Frequencies, with the prior added to the count of either value. With no prior, parents' values
/// that the sample lacks get the bit's overall frequency.
fn chances(columns: &Columns, bit: usize, parents: &[usize], prior: Prior) -> Vec<f64> {
    let frequency = |group: &BitSet| {
        let rows = if group.count() > 0 || prior.get() > 0.0 {
            group
        } else {
            &columns.rows
        };
        (rows.count_shared(&columns.ones[bit]) as f64 + prior.get())
            / (rows.count() as f64 + 2.0 * prior.get())
    };
    let groups = columns.groups(parents.iter().copied());
    groups.iter().map(frequency).collect()
}

fn topological_order(parents: &[Vec<usize>]) -> Vec<usize> {
    fn visit(bit: usize, parents: &[Vec<usize>], seen: &mut [bool], order: &mut Vec<usize>) {
        if !std::mem::replace(&mut seen[bit], true) {
            for &parent in &parents[bit] {
                visit(parent, parents, seen, order);
            }
            order.push(bit);
        }
    }
    let (mut seen, mut order) = (vec![false; parents.len()], Vec::new());
    (0..parents.len()).for_each(|bit| visit(bit, parents, &mut seen, &mut order));
    order
}

/// An operation on the edge (parent, child).
#[derive(Clone, Copy, Debug, PartialEq)]
enum Change {
    Add(usize, usize),
    Remove(usize, usize),
    Reverse(usize, usize),
}

/// The score is a sum over children, so a change rescores one child, or two for a reversal.
struct StructureSearch<'a> {
    columns: &'a Columns,
    /// A constant bit explains nothing and needs no explaining.
    varying: Vec<usize>,
    /// What BIC charges for one parameter.
    penalty: f64,
    most_parents: usize,
    parents: Vec<Vec<usize>>,
    ancestors: Vec<BitSet>,
    /// `gains[child][other]`: the gain from making `other` a parent, or from dropping it if it is.
    gains: Vec<Vec<f64>>,
    /// For each child, the new parents that would raise the score, best first.
    wanted: Vec<Vec<usize>>,
}

impl<'a> StructureSearch<'a> {
    fn new(columns: &'a Columns, most_parents: Option<ParentCount>) -> Self {
        let bits = columns.ones.len();
        let mut search = Self {
            columns,
            varying: (0..bits).filter(|&bit| columns.varies(bit)).collect(),
            penalty: libm::log(columns.rows.count() as f64) / 2.0,
            most_parents: most_parents.map_or(usize::MAX, |most| most.get()),
            parents: vec![Vec::new(); bits],
            ancestors: vec![BitSet::empty(bits); bits],
            gains: vec![Vec::new(); bits],
            wanted: vec![Vec::new(); bits],
        };
        for child in search.varying.clone() {
            search.rescore(child);
        }
        search
    }

    fn score(&self, child: usize, groups: &[BitSet]) -> f64 {
        let ones = &self.columns.ones[child];
        let fit = |group: &BitSet| {
            self.columns
                .log_likelihood(group.count_shared(ones), group.count())
        };
        groups.iter().map(fit).sum::<f64>() - self.penalty * groups.len() as f64
    }

    fn rescore(&mut self, child: usize) {
        let columns = self.columns;
        let parents = &self.parents[child];
        let groups = columns.groups(parents.iter().copied());
        let now = self.score(child, &groups);
        let mut gains = vec![-2.0 * self.penalty * groups.len() as f64 - now; self.parents.len()];
        for group in &groups {
            let set = group.filter(&columns.ones[child], true);
            let size = group.count();
            let ones = set.count();
            // A group in which the child is constant fits perfectly however it is split.
            if ones == 0 || ones == size {
                continue;
            }
            for &other in &self.varying {
                let part = group.count_shared(&columns.ones[other]);
                let part_ones = set.count_shared(&columns.ones[other]);
                gains[other] += columns.log_likelihood(part_ones, part)
                    + columns.log_likelihood(ones - part_ones, size - part);
            }
        }
        for &parent in parents {
            let rest = columns.groups(parents.iter().copied().filter(|&other| other != parent));
            gains[parent] = self.score(child, &rest) - now;
        }
        let mut wanted = self.varying.clone();
        wanted.retain(|&bit| gains[bit] > LEAST_GAIN && bit != child && !parents.contains(&bit));
        wanted.sort_by(|&a, &b| gains[b].total_cmp(&gains[a]));
        (self.gains[child], self.wanted[child]) = (gains, wanted);
    }

    /// The change that raises the score most and makes no cycle.
    fn best_change(&self) -> Option<Change> {
        let mut best = None;
        let mut to_beat = LEAST_GAIN;
        let mut offer = |change, gain: f64| {
            if gain > to_beat {
                (best, to_beat) = (Some(change), gain + LEAST_GAIN);
            }
        };
        let descends = |bit: usize, from: usize| self.ancestors[bit].contains(from);
        let has_room = |bit: usize| self.parents[bit].len() < self.most_parents;
        for &child in &self.varying {
            let gains = &self.gains[child];
            let parents = &self.parents[child];
            if has_room(child)
                && let Some(&parent) = self.wanted[child].iter().find(|&&p| !descends(p, child))
            {
                offer(Change::Add(parent, child), gains[parent]);
            }
            for &parent in parents {
                offer(Change::Remove(parent, child), gains[parent]);
                if has_room(parent) && !parents.iter().any(|&other| descends(other, parent)) {
                    let gain = gains[parent] + self.gains[parent][child];
                    offer(Change::Reverse(parent, child), gain);
                }
            }
        }
        best
    }

    fn apply(&mut self, change: Change) {
        match change {
            Change::Add(parent, child) => {
                self.parents[child].push(parent);
                self.rescore(child);
                self.inherit(parent, child);
            }
            Change::Remove(parent, child) => {
                self.parents[child].retain(|&other| other != parent);
                self.rescore(child);
                self.retrace_ancestors();
            }
            Change::Reverse(parent, child) => {
                self.apply(Change::Remove(parent, child));
                self.apply(Change::Add(child, parent));
            }
        }
    }

    /// Hands `parent` and its ancestors down to `child` and its descendants.
    fn inherit(&mut self, parent: usize, child: usize) {
        let mut line = self.ancestors[parent].clone();
        line.insert(parent);
        for (bit, ancestors) in self.ancestors.iter_mut().enumerate() {
            if bit == child || ancestors.contains(child) {
                ancestors.unite(&line);
            }
        }
    }

    fn retrace_ancestors(&mut self) {
        for bit in topological_order(&self.parents) {
            let mut ancestors = BitSet::empty(self.parents.len());
            for &parent in &self.parents[bit] {
                ancestors.insert(parent);
                ancestors.unite(&self.ancestors[parent]);
            }
            self.ancestors[bit] = ancestors;
        }
    }
}

#[cfg(test)]
mod tests;
