//! Settles the junctions' labels for one group of destinations.
//!
//! The search follows a planned order of visits. Where traffic has made a route run against that
//! order, the junctions it touches are visited again. The labels have one fixed point, so the order
//! decides the cost and never the result.

use fearless_simd::i32x16;
use fearless_simd::prelude::*;

use super::labels::Label;
use super::route_graph::{Chooser, Graph, LabelInputs, RouteGraph};
use super::schedule;
use crate::sim::engine::vector::unchecked::{at, at_mut, run};
use crate::sim::prepared::Prepared;

#[derive(Clone, Copy)]
struct Visit {
    inputs: LabelInputs,
    first_feeder: u32,
    /// Its feeders that have no later visit in the plan. They come first.
    finished_feeders: u32,
    /// The junctions that have no later visit, which are those of the lowest ranks.
    finished: u32,
}

/// An edge that leads to a junction.
#[derive(Clone, Copy)]
struct Feeder {
    /// Of the junction it starts at.
    rank: u32,
    label: u32,
    edge: u32,
}

/// Follows each junction's feeders.
const LAST_FEEDER: Feeder = Feeder {
    rank: u32::MAX,
    label: 0,
    edge: 0,
};

pub(crate) struct LabelSolver {
    plan: Vec<Visit>,
    /// Each junction's last visit in the plan. Their order gives the junctions their ranks.
    by_rank: Vec<Visit>,
    /// Each junction's, by rank.
    feeders: Vec<Feeder>,
}

/// The edges from a junction to others: (edge, junction).
fn onward(
    prepared: &Prepared,
    graph: &RouteGraph,
    junction: usize,
) -> impl Iterator<Item = (u32, usize)> {
    let Chooser {
        first_edge, edges, ..
    } = graph.choosers[junction];
    let targets = (first_edge..first_edge + edges)
        .map(|edge| (edge, graph.targets[edge as usize] as usize / graph.groups));
    targets.filter(|&(_, next)| next < prepared.choices.junctions)
}

impl LabelSolver {
    pub(crate) fn new(prepared: &Prepared, graph: &RouteGraph, group: usize) -> Self {
        let sequence = schedule::visits(prepared, group);
        let mut last_visit = vec![0; prepared.choices.junctions];
        sequence
            .iter()
            .enumerate()
            .for_each(|(position, &junction)| last_visit[junction] = position);
        let mut ranked: Vec<usize> = (0..last_visit.len()).collect();
        ranked.sort_by_key(|&junction| last_visit[junction]);

        let inputs = |junction: usize| {
            graph.inputs_by_label[junction * graph.groups + group].in_own_table(junction)
        };
        let mut lists = vec![Vec::new(); ranked.len()];
        for (rank, &junction) in ranked.iter().enumerate() {
            for (edge, next) in onward(prepared, graph, junction) {
                lists[next].push(Feeder {
                    rank: rank as u32,
                    label: inputs(junction).label,
                    edge,
                });
            }
        }
        let mut feeders = Vec::new();
        let mut starts = vec![0; ranked.len()];
        for &junction in &ranked {
            starts[junction] = feeders.len() as u32;
            feeders.extend(lists[junction].iter().chain([&LAST_FEEDER]));
        }
        let mut finished = 0;
        let visit = |(position, &junction): (usize, &usize)| {
            finished += u32::from(last_visit[junction] == position);
            let finished_feeders = lists[junction]
                .iter()
                .filter(|feeder| feeder.rank < finished)
                .count() as u32;
            Visit {
                inputs: inputs(junction),
                first_feeder: starts[junction],
                finished_feeders,
                finished,
            }
        };
        let plan: Vec<Visit> = sequence.iter().enumerate().map(visit).collect();
        Self {
            by_rank: ranked
                .iter()
                .map(|&junction| plan[last_visit[junction]])
                .collect(),
            plan,
            feeders,
        }
    }

    /// `labels` holds this group alone, with no routes, and `graph` is [`RouteGraph::view_of_one_group`].
    /// `stale` has a clear bit for each junction.
    /// Stale junctions go before the plan's next, the lowest rank first.
    #[inline(always)]
    pub(crate) fn run<S: Simd, const SIMPLE: bool>(
        &self,
        simd: S,
        graph: Graph<SIMPLE>,
        labels: &mut [Label],
        stale: &mut [u64],
    ) {
        let mut stale = Stale {
            bits: stale,
            count: 0,
            first_word: usize::MAX,
        };
        for planned in &self.plan {
            let feeders = run(
                &self.feeders,
                planned.first_feeder,
                planned.finished_feeders as usize,
            );
            renew(
                simd,
                graph,
                labels,
                planned.inputs,
                feeders.iter(),
                &mut stale,
            );
            while let Some(rank) = stale.take_lowest() {
                let visit = at(&self.by_rank, rank);
                let feeders = run(
                    &self.feeders,
                    visit.first_feeder,
                    self.feeders.len() - visit.first_feeder as usize,
                );
                renew(
                    simd,
                    graph,
                    labels,
                    visit.inputs,
                    feeders
                        .iter()
                        .take_while(|feeder| feeder.rank < planned.finished),
                    &mut stale,
                );
            }
        }
    }
}

/// Works out a label again. A feeder is then stale if its fastest route or its route set has changed.
#[inline(always)]
fn renew<'a, S: Simd, const SIMPLE: bool>(
    simd: S,
    graph: Graph<SIMPLE>,
    labels: &mut [Label],
    inputs: LabelInputs,
    feeders: impl Iterator<Item = &'a Feeder>,
    stale: &mut Stale,
) {
    let new = graph.label_from(simd, labels, inputs);
    let label = at_mut(labels, inputs.label as usize);
    let mut feeders = feeders.peekable();
    if feeders.peek().is_none() {
        label.set(new);
        return;
    }
    let old = label.get(simd);
    label.set(new);
    let zero = i32x16::splat(simd, 0);
    let same = ((new.key ^ old.key) | (new.sum.to_bits() ^ old.sum.to_bits())).simd_eq(0);
    for feeder in feeders {
        let edge = graph.edge(feeder.edge as usize);
        let from = at(labels, feeder.label as usize).get(simd).key;
        // Negative where the edge is now faster than the feeder's route.
        let excess = (new.key + edge.key - from).cast_signed();
        let in_set =
            graph.rule.admits(&edge, from, new.key) | graph.rule.admits(&edge, from, old.key);
        // Negative also where it is, or was, in the feeder's route set.
        let matters = excess | in_set.select(zero - 1, zero);
        if same.select(zero, matters).simd_lt(0).any_true() {
            stale.insert(feeder.rank as usize);
        }
    }
}

/// The ranks of the junctions whose labels may be out of date.
struct Stale<'a> {
    bits: &'a mut [u64],
    count: u64,
    first_word: usize,
}

impl Stale<'_> {
    #[inline(always)]
    fn insert(&mut self, rank: usize) {
        let word = at_mut(self.bits, rank / 64);
        self.count += !*word >> (rank % 64) & 1;
        *word |= 1 << (rank % 64);
        self.first_word = self.first_word.min(rank / 64);
    }

    #[inline(always)]
    fn take_lowest(&mut self) -> Option<usize> {
        self.count = self.count.checked_sub(1)?;
        while *at(self.bits, self.first_word) == 0 {
            self.first_word += 1;
        }
        let word = at_mut(self.bits, self.first_word);
        let bit = word.trailing_zeros() as usize;
        *word &= *word - 1;
        Some(self.first_word * 64 + bit)
    }
}
