//! Divides cars among the links out of a chooser, by the labels of this step.

use fearless_simd::prelude::*;

use super::labels::Label;
use super::route_graph::{Chooser, Graph};
use super::routes::Routes;
use crate::sim::columns::GROUPS_IN_TILE;
use crate::sim::engine::vector::router::{Filler, Router, Visit};
use crate::sim::engine::vector::simd::{fused, splat};
use crate::sim::engine::vector::tile::{FEW_TILES, Tile, Wide, column, each};
use crate::sim::engine::vector::unchecked::{at, at_mut, prefetch, run, run_mut};

/// Stands in for a logit sum of zero as a divisor. No car at that node has such a destination.
const NO_SUM: f32 = 1e-30;

pub(crate) struct Turning<'a, const SIMPLE: bool> {
    graph: Graph<'a, SIMPLE>,
    labels: &'a mut [Label],
}

impl<const SIMPLE: bool> Router for Turning<'_, SIMPLE> {
    const GRID: bool = SIMPLE;

    #[inline(always)]
    fn share_out<S: Simd>(&mut self, simd: S, filler: &mut Filler, visit: Visit, cars: &[Tile]) {
        let graph = self.graph;
        let chooser = *at(self.graph.choosers, visit.chooser);
        for (tile, cars) in cars.iter().enumerate() {
            let labels = run(
                self.labels,
                (tile * GROUPS_IN_TILE) as u32,
                self.labels.len() - tile * GROUPS_IN_TILE,
            );
            let here = each!(k => at(labels, visit.chooser * graph.groups + k).get(simd));
            let choosing = Wide::load(simd, cars).without_traces(simd)
                / Wide(each!(k => here[k].sum.max(NO_SUM)));
            choosing.store(at_mut(filler.choosing, tile));
            for position in 0..visit.outs {
                let edge = graph.edge(chooser.first_edge as usize + position);
                let output = visit.first_out + position;
                let cars = choosing
                    * Wide(
                        each!(k => graph.rule.term(simd, &edge, here[k].key, at(labels, edge.label as usize + k).get(simd))),
                    );
                cars.store(filler.rows.tile(at(filler.outflows, output).cohort, tile));
                let total = at_mut(filler.totals, output);
                total.set(if tile == 0 {
                    cars.fold()
                } else {
                    total.get(simd) + cars.fold()
                });
            }
        }
        for exit in run(graph.exits, chooser.first_exit, chooser.exits as usize) {
            let cars =
                *column(filler.choosing, exit.column as usize) * graph.exit_term(self.labels, exit);
            let outflow = at_mut(filler.outflows, visit.first_out + exit.position as usize);
            *column(filler.rows.row(outflow.cohort), exit.column as usize) += cars;
            outflow.cars += cars;
        }
    }

    #[inline(always)]
    fn start_on_way<S: Simd>(
        &mut self,
        simd: S,
        filler: &mut Filler,
        visit: Visit,
        starting: &[Tile],
    ) {
        if let chooser @ Chooser {
            edges: 2, exits: 0, ..
        } = at(self.graph.choosers, visit.chooser)
        {
            self.join_two_ways(simd, filler, visit, chooser.first_edge as usize, starting);
            return;
        }
        self.graph.label_origin(simd, self.labels, visit.chooser);
        self.share_out(simd, filler, visit, starting);
        filler.pass_through(simd, visit);
    }

    #[inline(always)]
    fn visit_origin<S: Simd>(&mut self, simd: S, chooser: usize) {
        self.graph.label_origin(simd, self.labels, chooser);
    }

    #[inline(always)]
    fn find_shares<S: Simd>(
        &self,
        simd: S,
        index: usize,
        shares: &mut [Tile],
        scratch: &mut [Tile],
    ) {
        let graph = self.graph;
        let labels = &*self.labels;
        let tiles = scratch.len();
        let chooser = *at(graph.choosers, index);
        for group in 0..graph.groups {
            let tile = group / GROUPS_IN_TILE;
            let part = group % GROUPS_IN_TILE;
            let here = at(labels, index * graph.groups + group).get(simd);
            let per_sum = splat(simd, 1.0) / here.sum.max(NO_SUM);
            at_mut(scratch, tile)[part].set(per_sum);
            for output in 0..chooser.edges as usize {
                let edge = graph.edge(chooser.first_edge as usize + output);
                let term = graph.rule.term(
                    simd,
                    &edge,
                    here.key,
                    at(labels, edge.label as usize + group).get(simd),
                );
                at_mut(shares, output * tiles + tile)[part].set(term * per_sum);
            }
        }
        for exit in run(graph.exits, chooser.first_exit, chooser.exits as usize) {
            let share = graph.exit_term(labels, exit) * *column(scratch, exit.column as usize);
            *column(
                &mut shares[exit.position as usize * tiles..],
                exit.column as usize,
            ) += share;
        }
    }
}

impl<'a, const SIMPLE: bool> Turning<'a, SIMPLE> {
    #[inline(always)]
    pub(crate) fn new(routes: &'a mut Routes) -> Self {
        Self {
            graph: routes.graph.view(routes.rule::<SIMPLE>()),
            labels: &mut routes.labels,
        }
    }

    /// An origin on a two-way street: the commonest node of a grid. Its label never leaves the registers.
    #[inline(always)]
    fn join_two_ways<S: Simd>(
        &mut self,
        simd: S,
        filler: &mut Filler,
        visit: Visit,
        first_edge: usize,
        starting: &[Tile],
    ) {
        let cohorts = [
            at(filler.outflows, visit.first_out).cohort,
            at(filler.outflows, visit.first_out + 1).cohort,
        ];
        let through = [
            filler.one_piece(simd, visit.first_in, cohorts[0]),
            filler.one_piece(simd, visit.first_in + 1, cohorts[1]),
        ];
        let graph = self.graph;
        let edges = [self.graph.edge(first_edge), self.graph.edge(first_edge + 1)];
        let rows = filler.rows.all.as_flattened_mut();
        let mut totals = [splat(simd, 0.0); 2];
        // The cohorts that the next node reads.
        let ahead = (starting.len() > FEW_TILES).then(|| {
            let cohort = |input: usize| {
                filler
                    .inflows
                    .get(visit.first_in + input)
                    .map_or(0, |inflow| inflow.cohort)
            };
            [2, 3].map(|input| cohort(input) as usize * graph.groups)
        });
        for (group, starting) in starting.as_flattened().iter().enumerate() {
            if let Some([first, second]) = ahead {
                prefetch(at(rows, first + group));
                prefetch(at(rows, second + group));
            }
            let next = [
                at(self.labels, edges[0].label as usize + group).get(simd),
                at(self.labels, edges[1].label as usize + group).get(simd),
            ];
            let here = (next[0].key + edges[0].key).min(next[1].key + edges[1].key);
            let term = graph.rule.term(simd, &edges[0], here, next[0]);
            let sum = graph.rule.add_term(simd, term, &edges[1], here, next[1]);
            let first_way = starting.get(simd) * (term / sum.max(NO_SUM));
            let joining = [first_way, starting.get(simd) - first_way];
            for way in 0..2 {
                let (cohort, factor) = through[way];
                let cars = fused(
                    at(rows, cohort as usize * graph.groups + group).get(simd),
                    splat(simd, factor),
                    joining[way],
                );
                at_mut(rows, cohorts[way] as usize * graph.groups + group).set(cars);
                totals[way] += cars;
            }
        }
        let both = run_mut(filler.totals, visit.first_out, 2);
        both[0].set(totals[0]);
        both[1].set(totals[1]);
    }
}
