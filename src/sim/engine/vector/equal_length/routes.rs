//! Route choice for sixteen destinations at a time. Each step settles every junction's label afresh.

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, i32x16};

use super::label_solver::LabelSolver;
use super::labels::{LARGEST_SUM, Label, NO_ROUTE, Rule};
use super::route_graph::RouteGraph;
use crate::sim::columns::COLUMNS_IN_GROUP;
use crate::sim::engine::vector::router::CarTimes;
use crate::sim::engine::vector::unchecked::at_mut;
use crate::sim::prepared::Prepared;

/// The largest `a·time` at which plain weights leave single precision room to spare.
const SIMPLE_LIMIT: f32 = 60.0;

pub(crate) struct Routes {
    pub graph: RouteGraph,
    /// By chooser and group. Those of origins between junctions are kept only on request.
    pub labels: Vec<Label>,
    /// Whether the simple [`Rule`] holds. Once it has failed, it is not tried again.
    pub simple: bool,
    rule: Rule<false>,
    solvers: Vec<LabelSolver>,
    /// By chooser: the labels of the group that is being solved.
    group_labels: Vec<Label>,
    stale: Vec<u64>,
}

impl Routes {
    pub(crate) fn new(prepared: &Prepared) -> Self {
        let graph = RouteGraph::new(prepared);
        let choices = &prepared.choices;
        let filled = (0..graph.groups)
            .take_while(|group| prepared.destinations.zones[group * COLUMNS_IN_GROUP].is_some());
        Self {
            labels: vec![NO_ROUTE; (choices.choosers.len() + 1) * graph.groups],
            group_labels: vec![NO_ROUTE; choices.choosers.len() + 1],
            simple: false,
            rule: Rule {
                length_bits: choices.scale.length_bits,
                tolerance: choices.tolerance,
                tick: 1.0,
                sensitivity: 0.0,
            },
            solvers: filled
                .map(|group| LabelSolver::new(prepared, &graph, group))
                .collect(),
            stale: vec![0; choices.junctions.div_ceil(64)],
            graph,
        }
    }

    pub(crate) fn reset(&mut self) {
        self.simple = self.rule.tolerance == 0;
    }

    #[inline(always)]
    pub(crate) fn rule<const SIMPLE: bool>(&self) -> Rule<SIMPLE> {
        let Rule {
            length_bits,
            tolerance,
            tick,
            sensitivity,
        } = self.rule;
        Rule {
            length_bits,
            tolerance: if SIMPLE { 0 } else { tolerance },
            tick,
            sensitivity,
        }
    }

    #[inline(always)]
    pub(crate) fn choose<S: Simd>(&mut self, simd: S, prepared: &Prepared, time_before: &[f64]) {
        let per_second = (prepared.settings.route_choice.sensitivity_per_min.get() / 60.0) as f32;
        self.rule.tick = prepared
            .choices
            .scale
            .tick(time_before[time_before.len() - 1]);
        self.rule.sensitivity = per_second * self.rule.tick;
        self.graph.time_turns(time_before);
        if self.simple {
            let (slowest, heaviest) = self.solve::<S, true>(simd, prepared);
            self.simple = per_second * slowest < SIMPLE_LIMIT && heaviest < LARGEST_SUM;
        }
        if !self.simple {
            self.solve::<S, false>(simd, prepared);
        }
    }

    /// Under the simple rule, returns the time of the longest route and turn together, and the largest sum.
    #[inline(always)]
    fn solve<S: Simd, const SIMPLE: bool>(&mut self, simd: S, prepared: &Prepared) -> (f32, f32) {
        let rule = self.rule::<SIMPLE>();
        let slowest_turn = self
            .graph
            .weigh_turns(simd, rule, prepared.choices.scale.most_ticks());
        let junctions = prepared.choices.junctions;
        let mut slowest = i32x16::splat(simd, 0);
        let mut heaviest = i32x16::splat(simd, 0);
        for (group, solver) in self.solvers.iter().enumerate() {
            solver.run(
                simd,
                self.graph.view_of_one_group(rule),
                &mut self.group_labels,
                &mut self.stale,
            );
            for (junction, solved) in self.group_labels[..junctions].iter_mut().enumerate() {
                let label = solved.get(simd);
                at_mut(&mut self.labels, junction * self.graph.groups + group).set(label);
                *solved = NO_ROUTE;
                // As signed numbers the keys of no route are the least, and sums keep their order.
                slowest = slowest.max(label.key.cast_signed());
                heaviest = heaviest.max(label.sum.to_bits().cast_signed());
            }
        }
        let slowest_route = rule.seconds(slowest.cast_unsigned()).reduce_max();
        (
            slowest_route + slowest_turn,
            f32::from_bits(heaviest.reduce_max() as u32),
        )
    }
}

impl CarTimes for Routes {
    #[inline(always)]
    fn seconds<S: Simd>(&self, simd: S, chooser: usize, group: usize) -> f32x16<S> {
        (self.graph.view(self.rule::<false>())).car_seconds(simd, &self.labels, chooser, group)
    }
}
