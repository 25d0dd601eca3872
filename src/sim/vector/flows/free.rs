//! Fills a cohort for each road out of a batch as if nothing held cars back.

use std::ops::Range;

use fearless_simd::prelude::*;

use super::{Batch, Flows, NO_SUM, Visit, pieces_of};
use crate::sim::vector::cohorts::{Inflow, Outflow, Piece, mix};
use crate::sim::vector::labels::Label;
use crate::sim::vector::lanes::{Lanes, splat};
use crate::sim::vector::route_graph::Graph;
use crate::sim::vector::routes::Routes;
use crate::sim::vector::table::{at, at_mut, run};
use crate::sim::vector::tile::{COLUMNS_IN_TILE, GROUPS_IN_TILE, Tile, Wide, column, each};

/// The buffers of [`Flows`], borrowed in a form that stays in registers.
struct Filler<'a> {
    tiles: usize,
    rows: &'a mut [Tile],
    inflows: &'a [Inflow],
    pieces: &'a [Piece],
    outflows: &'a mut [Outflow],
    totals: &'a mut [Lanes],
    choosing: &'a mut [Tile],
}

impl Flows {
    #[inline(always)]
    pub(super) fn fill<S: Simd, const SIMPLE: bool>(
        &mut self,
        simd: S,
        batch: &Batch,
        routes: &mut Routes,
    ) {
        let (graph, labels, tiles) = (
            routes.graph.view(routes.rule::<SIMPLE>()),
            routes.labels.as_mut_slice(),
            self.tiles,
        );
        let mut filler = Filler {
            tiles,
            rows: &mut self.cohorts.rows,
            inflows: &self.inflows,
            pieces: &self.pieces,
            outflows: &mut self.outflows,
            totals: &mut self.totals,
            choosing: &mut self.choosing,
        };
        for site in batch.sites {
            let visit = batch.visit(site);
            let starting = visit
                .origin
                .map(|origin| self.origins.starting(simd, origin, visit.demand));
            match starting {
                Some(starting) if site.two_way && at(graph.choosers, visit.chooser).exits == 0 => {
                    filler.at_two_way_origin(simd, visit, starting, graph, labels);
                }
                None if filler
                    .pieces(visit.first_in..visit.first_in + visit.ins)
                    .is_empty() =>
                {
                    (0..visit.outs).for_each(|output| {
                        *at_mut(filler.totals, visit.first_out + output) = Lanes::ZERO
                    });
                }
                None if !visit.junction => filler.on_a_way(simd, visit),
                _ => filler.at_chooser(simd, visit, starting, graph, labels),
            }
        }
    }
}

impl<'a> Filler<'a> {
    #[inline(always)]
    fn pieces(&self, inputs: Range<usize>) -> &'a [Piece] {
        pieces_of(self.inflows, self.pieces, inputs)
    }

    #[inline(always)]
    fn store<S: Simd>(&mut self, output: usize, tile: usize, cars: Wide<S>) {
        cars.store(at_mut(
            self.rows,
            at(self.outflows, output).cohort as usize * self.tiles + tile,
        ));
    }

    #[inline(always)]
    fn at_chooser<S: Simd, const SIMPLE: bool>(
        &mut self,
        simd: S,
        visit: Visit,
        starting: Option<&[Tile]>,
        graph: Graph<SIMPLE>,
        labels: &mut [Label],
    ) {
        if !visit.junction {
            graph.label_origin(simd, labels, visit.chooser);
        }
        let chooser = *at(graph.choosers, visit.chooser);
        let arriving = self
            .pieces(visit.first_in..visit.first_in + if visit.junction { visit.ins } else { 0 });
        for tile in 0..self.tiles {
            let mut cars = mix(simd, self.rows, self.tiles, arriving, tile);
            if let Some(starting) = starting {
                cars = cars + Wide::load(simd, at(starting, tile));
            }
            let labels = run(
                labels,
                (tile * GROUPS_IN_TILE) as u32,
                labels.len() - tile * GROUPS_IN_TILE,
            );
            let here = each!(k => at(labels, visit.chooser * graph.groups + k).get(simd));
            let choosing = cars.without_traces(simd) / Wide(each!(k => here[k].sum.max(NO_SUM)));
            choosing.store(at_mut(self.choosing, tile));
            for position in 0..visit.outs {
                let (edge, output) = (
                    graph.edge(chooser.first_edge as usize + position),
                    visit.first_out + position,
                );
                let terms = each!(k => graph.rule.term(simd, &edge, here[k].key, at(labels, edge.label as usize + k).get(simd)));
                let mut cars = choosing * Wide(terms);
                if !visit.junction {
                    let input = visit.first_in + position;
                    cars = cars
                        + mix(
                            simd,
                            self.rows,
                            self.tiles,
                            self.pieces(input..input + 1),
                            tile,
                        );
                }
                self.store(output, tile, cars);
                let total = at_mut(self.totals, output);
                total.set(if tile == 0 {
                    cars.fold()
                } else {
                    total.get(simd) + cars.fold()
                });
            }
        }
        for exit in run(graph.exits, chooser.first_exit, chooser.exits as usize) {
            let cars = *column(self.choosing, exit.column as usize) * graph.exit_term(labels, exit);
            let outflow = at_mut(self.outflows, visit.first_out + exit.position as usize);
            *column(
                self.rows,
                outflow.cohort as usize * self.tiles * COLUMNS_IN_TILE + exit.column as usize,
            ) += cars;
            outflow.cars += cars;
        }
    }

    #[inline(always)]
    fn on_a_way<S: Simd>(&mut self, simd: S, visit: Visit) {
        for direction in 0..visit.ins {
            let (input, output) = (visit.first_in + direction, visit.first_out + direction);
            let (pieces, mut total) = (self.pieces(input..input + 1), splat(simd, 0.0));
            for tile in 0..if pieces.is_empty() { 0 } else { self.tiles } {
                let cars = mix(simd, self.rows, self.tiles, pieces, tile);
                self.store(output, tile, cars);
                total += cars.fold();
            }
            at_mut(self.totals, output).set(total);
        }
    }

    /// What a road in sends, as one piece: mixed in the cohort it goes on in, if need be.
    #[inline(always)]
    fn one_piece<S: Simd>(&mut self, simd: S, input: usize, output: usize) -> Piece {
        match self.pieces(input..input + 1) {
            [piece] => *piece,
            [] => Piece::default(),
            pieces => {
                for tile in 0..self.tiles {
                    self.store(output, tile, mix(simd, self.rows, self.tiles, pieces, tile));
                }
                Piece {
                    cohort: at(self.outflows, output).cohort,
                    factor: 1.0,
                }
            }
        }
    }

    /// The commonest site of a grid, whose label need never leave the registers.
    #[inline(always)]
    fn at_two_way_origin<S: Simd, const SIMPLE: bool>(
        &mut self,
        simd: S,
        visit: Visit,
        starting: &[Tile],
        graph: Graph<SIMPLE>,
        labels: &[Label],
    ) {
        let through = [
            self.one_piece(simd, visit.first_in, visit.first_out),
            self.one_piece(simd, visit.first_in + 1, visit.first_out + 1),
        ];
        let cohorts = [
            at(self.outflows, visit.first_out).cohort,
            at(self.outflows, visit.first_out + 1).cohort,
        ];
        let first_edge = at(graph.choosers, visit.chooser).first_edge as usize;
        let edges = [graph.edge(first_edge), graph.edge(first_edge + 1)];
        let (rows, mut totals) = (self.rows.as_flattened_mut(), [splat(simd, 0.0); 2]);
        for (group, starting) in starting.as_flattened().iter().enumerate() {
            let next = [
                at(labels, edges[0].label as usize + group).get(simd),
                at(labels, edges[1].label as usize + group).get(simd),
            ];
            let here = (next[0].key + edges[0].key).min(next[1].key + edges[1].key);
            let terms = [
                graph.rule.term(simd, &edges[0], here, next[0]),
                graph.rule.term(simd, &edges[1], here, next[1]),
            ];
            let first_way = starting.get(simd) * (terms[0] / (terms[0] + terms[1]).max(NO_SUM));
            let joining = [first_way, starting.get(simd) - first_way];
            for way in 0..2 {
                let cars = at(rows, through[way].cohort as usize * graph.groups + group).get(simd)
                    * through[way].factor
                    + joining[way];
                at_mut(rows, cohorts[way] as usize * graph.groups + group).set(cars);
                totals[way] += cars;
            }
        }
        at_mut(self.totals, visit.first_out).set(totals[0]);
        at_mut(self.totals, visit.first_out + 1).set(totals[1]);
    }
}
