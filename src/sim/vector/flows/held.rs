//! The sites at which some road out has no room for all that is sent to it.

use fearless_simd::prelude::*;

use super::{Batch, Flows, NO_SUM, Visit, pieces_of};
use crate::sim::roads::Roads;
use crate::sim::vector::cohorts::mix;
use crate::sim::vector::lanes::splat;
use crate::sim::vector::routes::Routes;
use crate::sim::vector::table::{at, run};
use crate::sim::vector::tile::{GROUPS_IN_TILE, Tile, Wide, column};

/// The sum of a row, each column weighted by `shares` if there are any.
#[inline(always)]
fn total<S: Simd>(simd: S, row: &[Tile], shares: Option<&[Tile]>) -> f64 {
    let mut sum = splat(simd, 0.0);
    for (tile, cars) in row.iter().enumerate() {
        let cars = Wide::load(simd, cars);
        sum += match shares {
            Some(shares) => cars * Wide::load(simd, at(shares, tile)),
            None => cars,
        }
        .fold();
    }
    f64::from(sum.reduce_sum())
}

impl Flows {
    /// Fills the cohorts of the sites with an overfilled road again, with what the node model lets through.
    #[inline(always)]
    pub(super) fn hold_back<S: Simd, const SIMPLE: bool>(
        &mut self,
        simd: S,
        batch: &Batch,
        overfilled: usize,
        roads: &mut Roads,
        routes: &mut Routes,
    ) {
        let (mut sites, mut done) = (batch.sites.iter(), 0);
        for next in 0..overfilled {
            let output = batch.first_out + self.held[next];
            if output < done {
                continue;
            }
            let site = sites
                .find(|site| output < site.outs.end)
                .expect("every road out has its site");
            let visit = batch.visit(site);
            done = site.outs.end;
            if visit.junction || visit.origin.is_some() {
                self.find_shares::<S, SIMPLE>(simd, visit, routes);
            }
            self.pose_node_model(simd, batch, visit, roads);
            self.node.solve();
            for output in 0..visit.outs {
                self.refill(simd, visit, output);
            }
            self.hold_inflows(batch, visit, roads);
            if let Some(origin) = visit.origin {
                self.keep_waiting(simd, visit, origin);
            }
        }
    }

    #[inline(always)]
    fn find_shares<S: Simd, const SIMPLE: bool>(
        &mut self,
        simd: S,
        visit: Visit,
        routes: &mut Routes,
    ) {
        let (graph, labels) = (
            routes.graph.view(routes.rule::<SIMPLE>()),
            routes.labels.as_mut_slice(),
        );
        if !visit.junction {
            graph.label_origin(simd, labels, visit.chooser);
        }
        let chooser = *at(graph.choosers, visit.chooser);
        for group in 0..graph.groups {
            let (tile, part) = (group / GROUPS_IN_TILE, group % GROUPS_IN_TILE);
            let here = at(labels, visit.chooser * graph.groups + group).get(simd);
            let per_sum = splat(simd, 1.0) / here.sum.max(NO_SUM);
            self.choosing[tile][part].set(per_sum);
            for output in 0..visit.outs {
                let edge = graph.edge(chooser.first_edge as usize + output);
                let term = graph.rule.term(
                    simd,
                    &edge,
                    here.key,
                    at(labels, edge.label as usize + group).get(simd),
                );
                self.shares[output * self.tiles + tile][part].set(term * per_sum);
            }
        }
        for exit in run(graph.exits, chooser.first_exit, chooser.exits as usize) {
            let share =
                graph.exit_term(labels, exit) * *column(&mut self.choosing, exit.column as usize);
            *column(
                self.shares
                    .run_mut(exit.position as usize * self.tiles, self.tiles),
                exit.column as usize,
            ) += share;
        }
    }

    #[inline(always)]
    fn sends(&self, visit: Visit, input: usize) -> bool {
        self.inflows[visit.first_in + input].first_piece
            < self.inflows[visit.first_in + input + 1].first_piece
    }

    /// The inputs are the roads in, then the origin's queue for each road out.
    #[inline(always)]
    fn pose_node_model<S: Simd>(&mut self, simd: S, batch: &Batch, visit: Visit, roads: &Roads) {
        let (tiles, outs) = (self.tiles, &batch.outs[visit.first_out..][..visit.outs]);
        self.node
            .start(outs.iter().map(|&road| roads.receiving(road as usize)));
        for input in 0..visit.ins {
            let position = visit.first_in + input;
            let road = batch.ins[position] as usize;
            self.node.input(
                roads.left[road] - self.inflows[position].left,
                roads.priority[road],
            );
            if !self.sends(visit, input) {
                continue;
            }
            for tile in 0..tiles {
                let pieces = pieces_of(&self.inflows, &self.pieces, position..position + 1);
                mix(simd, &self.cohorts.rows, tiles, pieces, tile)
                    .store(&mut self.heads[input * tiles + tile]);
            }
            let head = self.heads.run((input * tiles) as u32, tiles);
            if !visit.junction {
                self.node.turn(input, total(simd, head, None));
                continue;
            }
            for output in 0..visit.outs {
                self.node.turn(
                    output,
                    total(
                        simd,
                        head,
                        Some(self.shares.run((output * tiles) as u32, tiles)),
                    ),
                );
            }
        }
        let Some(origin) = visit.origin else { return };
        self.choosing
            .copy_from_slice(self.origins.starting(simd, origin, visit.demand));
        for (output, &road) in outs.iter().enumerate() {
            let cars = total(
                simd,
                &self.choosing,
                Some(self.shares.run((output * tiles) as u32, tiles)),
            );
            self.node.input(cars, roads.capacity[road as usize]);
            self.node.turn(output, cars);
        }
    }

    #[inline(always)]
    fn refill<S: Simd>(&mut self, simd: S, visit: Visit, output: usize) {
        let (tiles, cohort, mut sum) = (
            self.tiles,
            self.outflows[visit.first_out + output].cohort,
            splat(simd, 0.0),
        );
        for tile in 0..tiles {
            let mut cars = Wide::zero(simd);
            for input in if visit.junction {
                0..visit.ins
            } else {
                output..output + 1
            } {
                if self.sends(visit, input) {
                    cars = cars
                        + Wide::load(simd, &self.heads[input * tiles + tile])
                            * self.node.served(input) as f32;
                }
            }
            let share = Wide::load(simd, &self.shares[output * tiles + tile]);
            if visit.junction {
                cars = cars * share;
            }
            if visit.origin.is_some() {
                let served = self.node.served(visit.ins + output) as f32;
                cars = cars + Wide::load(simd, &self.choosing[tile]) * share * served;
            }
            cars = cars.without_traces(simd);
            cars.store(&mut self.cohorts.rows[cohort as usize * tiles + tile]);
            sum += cars.fold();
        }
        self.outflows[visit.first_out + output].cars = sum.reduce_sum();
    }

    /// What was sent but cannot leave goes back to the front of its road, mixed.
    #[inline(always)]
    fn hold_inflows(&mut self, batch: &Batch, visit: Visit, roads: &mut Roads) {
        for input in 0..visit.ins {
            let (position, served) = (visit.first_in + input, self.node.served(input));
            let road = batch.ins[position] as usize;
            let (from, to) = (self.inflows[position].left, roads.left[road]);
            if served < 1.0 {
                let pieces = pieces_of(&self.inflows, &self.pieces, position..position + 1);
                self.cohorts.put_back(
                    road,
                    from,
                    to,
                    pieces,
                    self.heads.run((input * self.tiles) as u32, self.tiles),
                );
                roads.left[road] = from + served * (to - from);
            }
        }
    }

    #[inline(always)]
    fn keep_waiting<S: Simd>(&mut self, simd: S, visit: Visit, origin: usize) {
        if (0..visit.outs).all(|output| self.node.served(visit.ins + output) == 1.0) {
            return;
        }
        for tile in 0..self.tiles {
            let mut held = Wide::zero(simd);
            for output in 0..visit.outs {
                let unserved = 1.0 - self.node.served(visit.ins + output);
                held = held
                    + Wide::load(simd, &self.shares[output * self.tiles + tile]) * unserved as f32;
            }
            (Wide::load(simd, &self.choosing[tile]) * held)
                .without_traces(simd)
                .store(&mut self.choosing[tile]);
        }
        self.origins
            .keep(origin, &self.choosing, total(simd, &self.choosing, None));
    }
}
