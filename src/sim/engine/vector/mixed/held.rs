//! Any node, by the node model.

use fearless_simd::prelude::*;

use super::rows::{MixedFlows, Visit, sent};
use crate::sim::columns::{COLUMNS_IN_GROUP, GROUPS_IN_TILE, Group};
use crate::sim::engine::vector::router::Router;
use crate::sim::engine::vector::simd::splat;
use crate::sim::engine::vector::tile::{EMPTY_TILE, Tile, Wide, turning};
use crate::sim::engine::vector::unchecked::{at, run};
use crate::sim::prepared::Prepared;
use crate::sim::traffic::links::Links;

const WHOLE_TILE: Tile = [Group([1.0; COLUMNS_IN_GROUP]); GROUPS_IN_TILE];

impl MixedFlows {
    /// Fills `shares` for each link in, and last for the origin.
    #[inline(always)]
    fn find_shares<S: Simd>(
        &mut self,
        simd: S,
        prepared: &Prepared,
        visit: &Visit,
        router: &mut impl Router,
    ) {
        let rows = visit.outs.len() * self.tiles;
        let own = visit.node.chooser as usize;
        for (input, &link) in visit.ins.iter().enumerate() {
            let shares = &mut self.shares[input * rows..][..rows];
            if visit.node.junction {
                let chooser = prepared.choices.chooser_after[link as usize].unwrap_or(own);
                router.find_shares(simd, chooser, shares, &mut self.scratch);
            } else {
                shares.fill(EMPTY_TILE);
                shares[input * self.tiles..][..self.tiles].fill(WHOLE_TILE);
            }
        }
        if visit.origin.is_some() {
            if !visit.node.junction {
                router.visit_origin(simd, own);
            }
            router.find_shares(
                simd,
                own,
                &mut self.shares[visit.ins.len() * rows..][..rows],
                &mut self.scratch,
            );
        }
    }

    /// The inputs are the links in, then the origin's queue for each link out.
    #[inline(always)]
    pub(super) fn pass_by_node_model<S: Simd>(
        &mut self,
        simd: S,
        prepared: &Prepared,
        visit: &Visit,
        links: &mut Links,
        router: &mut impl Router,
    ) {
        let tiles = self.tiles;
        let Visit { ins, outs, .. } = *visit;
        let turn = |input: usize, output: usize| ((input * outs.len() + output) * tiles) as u32;
        self.find_shares(simd, prepared, visit, router);
        self.node_model
            .start(outs.iter().map(|&link| links.receiving(link as usize)));
        for (input, &link) in ins.iter().enumerate() {
            let (cars, part) = sent(links, link as usize);
            for tile in 0..tiles {
                let head = Wide::load(simd, &self.rows[link as usize * tiles + tile]) * part;
                head.without_traces(simd)
                    .store(&mut self.heads[input * tiles + tile]);
            }
            self.node_model.input(cars, links.priority[link as usize]);
            for output in 0..outs.len() {
                let head = self.heads.run((input * tiles) as u32, tiles);
                self.node_model.turn(
                    output,
                    turning(simd, head, run(&self.shares, turn(input, output), tiles)),
                );
            }
        }
        if let Some(origin) = visit.origin {
            let starting = self.origins.starting(simd, origin, visit.demand);
            self.heads.0[ins.len() * tiles..][..tiles].copy_from_slice(starting);
            for (output, &link) in outs.iter().enumerate() {
                let cars = turning(
                    simd,
                    starting,
                    run(&self.shares, turn(ins.len(), output), tiles),
                );
                self.node_model.input(cars, links.capacity[link as usize]);
                self.node_model.turn(output, cars);
            }
        }
        self.node_model.solve();

        for (input, &link) in ins.iter().enumerate() {
            let (cars, part) = sent(links, link as usize);
            for tile in 0..tiles {
                self.take(
                    simd,
                    link as usize * tiles + tile,
                    part * self.node_model.served(input) as f32,
                );
            }
            links.left[link as usize] += cars * self.node_model.served(input);
        }
        for (output, &link) in outs.iter().enumerate() {
            let mut total = splat(simd, 0.0);
            for tile in 0..tiles {
                let mut cars = Wide::zero(simd);
                for input in 0..ins.len() + usize::from(visit.origin.is_some()) {
                    let turning = Wide::load(simd, &self.heads[input * tiles + tile])
                        * Wide::load(simd, at(&self.shares, turn(input, output) as usize + tile));
                    if input < ins.len() {
                        cars = cars + turning * self.node_model.served(input) as f32;
                    } else {
                        let served = self.node_model.served(input + output);
                        cars = cars + turning * served as f32;
                        (turning * (1.0 - served) as f32)
                            .without_traces(simd)
                            .store(&mut self.scratch[tile]);
                    }
                }
                self.give(simd, link as usize * tiles + tile, cars);
                total += cars.fold();
            }
            self.enter(
                prepared,
                links,
                link as usize,
                f64::from(total.reduce_sum()),
            );
            if let Some(origin) = visit
                .origin
                .filter(|_| self.node_model.served(ins.len() + output) < 1.0)
            {
                self.origins.keep(simd, origin, &self.scratch);
            }
        }
    }
}
