//! The choosers and their turns, laid out for the kernel.

use std::f32::consts::LN_2;

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, i32x16, u32x16};

use super::labels::{Edge, Label, LoadedLabel, NO_ROUTE, NO_ROUTE_KEY, Rule};
use crate::sim::columns::COLUMNS_IN_GROUP;
use crate::sim::engine::vector::simd::{ROUND, exp, splat};
use crate::sim::engine::vector::unchecked::{at, at_mut, run, run_mut};
use crate::sim::prepared::Prepared;
use crate::sim::prepared::choices::{Target, Turn};

/// A turn's weight is split into a power of two and `exp(residual)`. The residual is clamped to
/// this, so that adding the power to the weight's exponent bits cannot overflow them.
const LARGEST_RESIDUAL: f32 = 30.0;

/// A chooser has an edge for each link out, in order, and some turns straight to destinations.
#[derive(Clone, Copy)]
pub(crate) struct Chooser {
    pub first_edge: u32,
    pub edges: u32,
    pub first_exit: u32,
    pub exits: u32,
}

/// A turn straight to a destination. It fills one slot of a seed.
#[derive(Clone, Copy)]
pub(crate) struct Exit {
    seed: u32,
    /// Its chooser's label for the destination's group.
    label: u32,
    pub column: u32,
    /// Which of the chooser's links out it starts on.
    pub position: u32,
}

/// The edges and seeds that one label is made from: that of one chooser for one group.
#[derive(Clone, Copy)]
pub(crate) struct LabelInputs {
    /// Its label, counted from the group's first.
    pub label: u32,
    first_edge: u32,
    first_seed: u32,
    edges: u16,
    seeds: u16,
}

impl LabelInputs {
    /// For a table that holds one label for each chooser.
    pub(crate) fn in_own_table(mut self, chooser: usize) -> Self {
        self.label = chooser as u32;
        self
    }
}

/// The arrays by turn hold the edges, then the exits, then padding to whole vectors.
#[derive(Default)]
pub(crate) struct RouteGraph {
    pub choosers: Vec<Chooser>,
    /// By chooser and group.
    pub inputs_by_label: Vec<LabelInputs>,
    pub groups: usize,
    /// By edge: the label it leads to, and its [`Edge::span`].
    pub targets: Vec<u32>,
    spans: Vec<u32>,
    /// By edge: the chooser it leads to.
    heads: Vec<u32>,
    exits: Vec<Exit>,
    seeds: Vec<Label>,
    /// By turn: its first link and one past its last, then its length.
    links: Vec<(u32, u32)>,
    lengths: Vec<u32>,
    /// By turn, in this step.
    seconds: Vec<f32>,
    keys: Vec<u32>,
    weights: Vec<f32>,
    power: Vec<i32>,
}

impl RouteGraph {
    pub(crate) fn new(prepared: &Prepared) -> Self {
        let mut graph = Self {
            groups: prepared.destinations.groups(),
            ..Self::default()
        };
        let exits: Vec<&Turn> = (0..prepared.choices.choosers.len())
            .flat_map(|chooser| graph.add_chooser(prepared, chooser))
            .collect();
        exits
            .into_iter()
            .for_each(|turn| graph.add_turn(Some(turn)));
        while !graph.links.len().is_multiple_of(COLUMNS_IN_GROUP) {
            graph.add_turn(None);
        }
        let turns = graph.links.len();
        Self {
            seconds: vec![0.0; turns],
            keys: vec![0; turns],
            weights: vec![0.0; turns],
            power: vec![0; turns],
            ..graph
        }
    }

    fn add_turn(&mut self, turn: Option<&Turn>) {
        self.links.push(turn.map_or((0, 0), |turn| {
            (turn.links.start as u32, turn.links.end as u32)
        }));
        self.lengths.push(turn.map_or(0, |turn| turn.length));
    }

    /// Returns the turns of its exits.
    fn add_chooser<'a>(&mut self, prepared: &'a Prepared, index: usize) -> Vec<&'a Turn> {
        let choices = &prepared.choices;
        let groups = self.groups;
        let turns = &choices.turns[choices.choosers[index].turns.clone()];
        let outs = &prepared.ways.outs[choices.choosers[index].node.index()];
        let first_edge = self.targets.len() as u32;
        let first_exit = self.exits.len() as u32;
        // A way that ends where cars may not pass leads to a spare row of labels that has no routes.
        let mut edges = vec![(choices.choosers.len(), None); outs.len()];
        let mut exits = vec![Vec::new(); groups];
        for turn in turns {
            let position = outs
                .iter()
                .position(|&link| link == turn.links.start)
                .expect("a turn starts on a link out");
            match turn.target {
                Target::Junction(next) => edges[position] = (next, Some(turn)),
                Target::Column(column) => {
                    exits[column / COLUMNS_IN_GROUP].push((turn, column, position as u32))
                }
            }
        }
        for (next, turn) in edges {
            self.targets.push((next * groups) as u32);
            self.heads.push(next as u32);
            self.spans.push(turn.map_or(0, |turn| {
                choices.tolerance + choices.tolerance.min(turn.length - 1)
            }));
            self.add_turn(turn);
        }
        for (group, exits) in exits.iter().enumerate() {
            let first_seed = self.seeds.len();
            let mut used = [0; COLUMNS_IN_GROUP];
            for &(_, column, position) in exits {
                let seed = first_seed + used[column % COLUMNS_IN_GROUP];
                used[column % COLUMNS_IN_GROUP] += 1;
                self.seeds.resize(self.seeds.len().max(seed + 1), NO_ROUTE);
                self.exits.push(Exit {
                    seed: seed as u32,
                    label: (index * groups + group) as u32,
                    column: column as u32,
                    position,
                });
            }
            let label = (index * groups) as u32;
            let seeds = (self.seeds.len() - first_seed) as u16;
            self.inputs_by_label.push(LabelInputs {
                label,
                first_edge,
                first_seed: first_seed as u32,
                edges: outs.len() as u16,
                seeds,
            });
        }
        self.choosers.push(Chooser {
            first_edge,
            edges: outs.len() as u32,
            first_exit,
            exits: self.exits.len() as u32 - first_exit,
        });
        exits.iter().flatten().map(|exit| exit.0).collect()
    }

    /// Not inlined, or it would be compiled to gather instructions, which are slower.
    #[inline(never)]
    pub(crate) fn time_turns(&mut self, time_before: &[f64]) {
        for (seconds, &(first, end)) in self.seconds.iter_mut().zip(&self.links) {
            *seconds = (at(time_before, end as usize) - at(time_before, first as usize)) as f32;
        }
    }

    /// Sets the keys and weights of the edges and the seeds. Returns the longest time of a turn.
    #[inline(always)]
    pub(crate) fn weigh_turns<S: Simd, const SIMPLE: bool>(
        &mut self,
        simd: S,
        rule: Rule<SIMPLE>,
        most_ticks: f32,
    ) -> f32 {
        let per_second = rule.sensitivity / rule.tick;
        let mut slowest = splat(simd, 0.0);
        for first in (0..self.seconds.len() as u32).step_by(COLUMNS_IN_GROUP) {
            let seconds = f32x16::from_slice(simd, run(&self.seconds, first, COLUMNS_IN_GROUP));
            slowest = slowest.max(seconds);
            let ticks: i32x16<S> = (seconds * rule.tick.recip() + 0.5)
                .max(1.0)
                .min(most_ticks)
                .to_int();
            let key = (ticks.cast_unsigned() << rule.length_bits)
                + u32x16::from_slice(simd, run(&self.lengths, first, COLUMNS_IN_GROUP));
            key.store_slice(run_mut(&mut self.keys, first as usize, COLUMNS_IN_GROUP));
            let mut exponent = seconds * -per_second;
            if !SIMPLE {
                let power = rule.power(key) - ROUND.to_bits() as i32;
                power.store_slice(run_mut(&mut self.power, first as usize, COLUMNS_IN_GROUP));
                exponent = (exponent + power.to_float::<f32x16<S>>() * LN_2)
                    .max(-LARGEST_RESIDUAL)
                    .min(LARGEST_RESIDUAL);
            }
            exp(simd, exponent).store_slice(run_mut(
                &mut self.weights,
                first as usize,
                COLUMNS_IN_GROUP,
            ));
        }
        let edges = self.targets.len();
        for (exit, (&key, &weight)) in self
            .exits
            .iter()
            .zip(self.keys[edges..].iter().zip(&self.weights[edges..]))
        {
            let seed = at_mut(&mut self.seeds, exit.seed as usize);
            let slot = exit.column as usize % COLUMNS_IN_GROUP;
            (seed.key[slot], seed.sum.0[slot]) = (key, weight);
        }
        slowest.reduce_max()
    }

    /// For a table that holds one label for each chooser, which stays in the nearest cache.
    #[inline(always)]
    pub(crate) fn view_of_one_group<const SIMPLE: bool>(
        &self,
        rule: Rule<SIMPLE>,
    ) -> Graph<'_, SIMPLE> {
        Graph {
            targets: &self.heads,
            ..self.view(rule)
        }
    }

    #[inline(always)]
    pub(crate) fn view<const SIMPLE: bool>(&self, rule: Rule<SIMPLE>) -> Graph<'_, SIMPLE> {
        let Self {
            choosers,
            inputs_by_label,
            targets,
            spans,
            exits,
            seeds,
            keys,
            weights,
            power,
            ..
        } = self;
        Graph {
            choosers,
            inputs_by_label,
            exits,
            groups: self.groups,
            rule,
            targets,
            spans,
            seeds,
            keys,
            weights,
            power,
        }
    }
}

/// The graph in this step, borrowed in a form that stays in registers.
#[derive(Clone, Copy)]
pub(crate) struct Graph<'a, const SIMPLE: bool> {
    pub choosers: &'a [Chooser],
    pub exits: &'a [Exit],
    pub groups: usize,
    pub rule: Rule<SIMPLE>,
    inputs_by_label: &'a [LabelInputs],
    targets: &'a [u32],
    spans: &'a [u32],
    seeds: &'a [Label],
    keys: &'a [u32],
    weights: &'a [f32],
    power: &'a [i32],
}

impl<const SIMPLE: bool> Graph<'_, SIMPLE> {
    #[inline(always)]
    pub(crate) fn edge(&self, edge: usize) -> Edge {
        Edge {
            label: *at(self.targets, edge),
            key: *at(self.keys, edge),
            weight: *at(self.weights, edge),
            power: *at(self.power, edge),
            span: *at(self.spans, edge),
        }
    }

    /// A label from those beyond it; `labels` starts at its group. A grid's junctions get loops of a known length.
    #[inline(always)]
    pub(crate) fn label_from<S: Simd>(
        &self,
        simd: S,
        labels: &[Label],
        inputs: LabelInputs,
    ) -> LoadedLabel<S> {
        match inputs.edges {
            4 if SIMPLE && inputs.seeds <= 1 => self.relax(
                simd,
                labels,
                LabelInputs {
                    edges: 4,
                    seeds: inputs.seeds & 1,
                    ..inputs
                },
            ),
            3 if SIMPLE && inputs.seeds <= 1 => self.relax(
                simd,
                labels,
                LabelInputs {
                    edges: 3,
                    seeds: inputs.seeds & 1,
                    ..inputs
                },
            ),
            _ => self.relax(simd, labels, inputs),
        }
    }

    #[inline(always)]
    fn fastest<S: Simd>(&self, simd: S, labels: &[Label], inputs: LabelInputs) -> u32x16<S> {
        let mut key = u32x16::splat(simd, NO_ROUTE_KEY);
        for seed in run(self.seeds, inputs.first_seed, inputs.seeds.into()) {
            key = key.min(seed.get(simd).key);
        }
        for position in 0..inputs.edges.into() {
            let edge = self.edge(inputs.first_edge as usize + position);
            key = key.min(at(labels, edge.label as usize).get(simd).key + edge.key);
        }
        key
    }

    #[inline(always)]
    fn relax<S: Simd>(&self, simd: S, labels: &[Label], inputs: LabelInputs) -> LoadedLabel<S> {
        let key = self.fastest(simd, labels, inputs);
        let mut sum = splat(simd, 0.0);
        for position in 0..inputs.edges.into() {
            let edge = self.edge(inputs.first_edge as usize + position);
            sum = self.rule.add_term(
                simd,
                sum,
                &edge,
                key,
                at(labels, edge.label as usize).get(simd),
            );
        }
        for seed in run(self.seeds, inputs.first_seed, inputs.seeds.into()) {
            sum = self
                .rule
                .add_term(simd, sum, &self.rule.to_seed(), key, seed.get(simd));
        }
        LoadedLabel { key, sum }
    }

    #[inline(always)]
    fn inputs<'a>(
        &self,
        labels: &'a [Label],
        chooser: usize,
        group: usize,
    ) -> (&'a [Label], LabelInputs) {
        (
            run(labels, group as u32, labels.len() - group),
            *at(self.inputs_by_label, chooser * self.groups + group),
        )
    }

    /// Brings the label of an origin between junctions up to date.
    #[inline(always)]
    pub(crate) fn label_origin<S: Simd>(&self, simd: S, labels: &mut [Label], chooser: usize) {
        for group in 0..self.groups {
            let label = match self.inputs(labels, chooser, group) {
                (
                    labels,
                    inputs @ LabelInputs {
                        edges: 2, seeds: 0, ..
                    },
                ) if SIMPLE => self.relax(
                    simd,
                    labels,
                    LabelInputs {
                        edges: 2,
                        seeds: 0,
                        ..inputs
                    },
                ),
                (labels, inputs) => self.relax(simd, labels, inputs),
            };
            at_mut(labels, chooser * self.groups + group).set(label);
        }
    }

    /// The seconds of the fastest route from any chooser.
    #[inline(always)]
    pub(crate) fn car_seconds<S: Simd>(
        &self,
        simd: S,
        labels: &[Label],
        chooser: usize,
        group: usize,
    ) -> f32x16<S> {
        self.rule
            .seconds(match self.inputs(labels, chooser, group) {
                (
                    labels,
                    inputs @ LabelInputs {
                        edges: 2, seeds: 0, ..
                    },
                ) => self.fastest(
                    simd,
                    labels,
                    LabelInputs {
                        edges: 2,
                        seeds: 0,
                        ..inputs
                    },
                ),
                (labels, inputs) => self.fastest(simd, labels, inputs),
            })
    }

    /// An exit's part of its chooser's sum.
    #[inline(always)]
    pub(crate) fn exit_term(&self, labels: &[Label], exit: &Exit) -> f32 {
        let slot = exit.column as usize % COLUMNS_IN_GROUP;
        let seed = at(self.seeds, exit.seed as usize);
        self.rule.seed_term(
            at(labels, exit.label as usize).key[slot],
            seed.key[slot],
            seed.sum.0[slot],
        )
    }
}
