//! The nodes at which some link out has no room for all that is sent to it.

use fearless_simd::prelude::*;

use super::batch::{Batch, Flows};
use crate::sim::engine::vector::router::{Router, Visit};
use crate::sim::engine::vector::simd::splat;
use crate::sim::engine::vector::tile::{EMPTY_TILE, Wide, turning};
use crate::sim::traffic::links::Links;
use crate::sim::traffic::node_model::merge;

impl Flows {
    /// Where a link on a way is overfilled, the cars that pass and those that start share its room.
    #[inline(always)]
    pub(super) fn hold_on_ways<S: Simd>(
        &mut self,
        simd: S,
        batch: &Batch,
        overfilled: usize,
        links: &mut Links,
    ) {
        for next in 0..overfilled {
            // On ways the k-th link in leads to the k-th link out.
            let position = self.held[next] as usize;
            let from = batch.ins[position] as usize;
            let to = batch.outs[position] as usize;
            let inflow = self.inflows[position];
            let mut rows = self.cohorts.rows();
            let outflow = &mut self.outflows[position];
            let mut sum = splat(simd, 0.0);
            for tile in 0..self.tiles {
                let cars = rows.sent(simd, &inflow, tile);
                cars.store(&mut self.heads[tile]);
                sum += cars.fold();
            }
            let origin = batch.visit(&batch.nodes[batch.node_of(position)]).origin;
            let passing = sum.reduce_sum();
            let starting = if origin.is_some() {
                (outflow.cars - passing).max(0.0)
            } else {
                0.0
            };
            let claims = [
                links.priority[from] * f64::from(passing) / inflow.cars(),
                links.capacity[to],
            ];
            let served = merge(
                [passing, starting].map(f64::from),
                claims,
                links.receiving(to),
                self.node_model.least_flow(),
            );
            for tile in 0..self.tiles {
                let passing = Wide::load(simd, &self.heads[tile]);
                let target = rows.tile(outflow.cohort, tile);
                let starting = (Wide::load(simd, target) - passing).without_traces(simd)
                    * f32::from(origin.is_some());
                (passing * served[0] as f32 + starting * served[1] as f32).store(target);
                (starting * (1.0 - served[1]) as f32).store(&mut self.choosing[tile]);
            }
            outflow.cars = passing * served[0] as f32 + starting * served[1] as f32;
            self.cohorts.hold(
                from,
                links,
                &inflow,
                served[0],
                self.heads.run(0, self.tiles),
            );
            if let Some(origin) = origin.filter(|_| served[1] < 1.0) {
                self.origins.keep(simd, origin, &self.choosing);
            }
        }
    }

    /// Fills the cohorts of the junctions with an overfilled link again, with what the node model lets through.
    #[inline(always)]
    pub(super) fn hold_at_junctions<S: Simd, R: Router>(
        &mut self,
        simd: S,
        batch: &Batch,
        overfilled: usize,
        links: &mut Links,
        router: &R,
    ) {
        let mut nodes = batch.nodes.iter();
        let mut done = 0;
        for next in 0..overfilled {
            let output = batch.first_out + self.held[next];
            if output < done {
                continue;
            }
            let node = nodes
                .find(|node| output < node.outs.end)
                .expect("every link out has its node");
            done = node.outs.end;
            self.share_junction(simd, batch, batch.visit(node), links, router, None);
        }
    }

    /// Moves the cars of a batch of junctions with banned turns, where each link in has its own shares.
    #[inline(always)]
    pub(super) fn pass_restricted<S: Simd, R: Router>(
        &mut self,
        simd: S,
        batch: &Batch,
        links: &mut Links,
        router: &R,
        choosers: &[Option<usize>],
    ) {
        self.pooled.fill(EMPTY_TILE);
        for node in batch.nodes {
            self.share_junction(
                simd,
                batch,
                batch.visit(node),
                links,
                router,
                Some(choosers),
            );
        }
    }

    /// Fills a junction's cohorts with what the node model lets through. `choosers` is by link,
    /// and is given if the links in do not all follow the junction's own shares.
    #[inline(always)]
    fn share_junction<S: Simd, R: Router>(
        &mut self,
        simd: S,
        batch: &Batch,
        visit: Visit,
        links: &mut Links,
        router: &R,
        choosers: Option<&[Option<usize>]>,
    ) {
        let ins = &batch.ins[visit.first_in..][..visit.ins];
        let rows = visit.outs * self.tiles;
        router.find_shares(
            simd,
            visit.chooser,
            &mut self.shares.0[..rows],
            &mut self.choosing,
        );
        let mut first = 0;
        for (input, &link) in ins.iter().enumerate() {
            self.first_share[input] = 0;
            let own = choosers.and_then(|choosers| choosers[link as usize]);
            if let Some(own) = own.filter(|&own| own != visit.chooser && rows > 0) {
                first += rows;
                self.first_share[input] = first;
                router.find_shares(
                    simd,
                    own,
                    &mut self.shares.0[first..first + rows],
                    &mut self.choosing,
                );
            }
        }
        self.pose_node_model(simd, batch, visit, links);
        self.node_model.solve();
        self.refill(simd, visit, first > 0);
        for (input, &link) in ins.iter().enumerate() {
            self.cohorts.hold(
                link as usize,
                links,
                &self.inflows[visit.first_in + input],
                self.node_model.served(input),
                self.heads.run((input * self.tiles) as u32, self.tiles),
            );
        }
        if let Some(origin) = visit.origin {
            self.keep_waiting(simd, visit, origin);
        }
    }

    /// The inputs are the links in, then the origin's queue for each link out.
    #[inline(always)]
    fn pose_node_model<S: Simd>(&mut self, simd: S, batch: &Batch, visit: Visit, links: &Links) {
        let tiles = self.tiles;
        let outs = &batch.outs[visit.first_out..][..visit.outs];
        self.node_model
            .start(outs.iter().map(|&link| links.receiving(link as usize)));
        for input in 0..visit.ins {
            let inflow = &self.inflows[visit.first_in + input];
            self.node_model.input(
                inflow.cars(),
                links.priority[batch.ins[visit.first_in + input] as usize],
            );
            if inflow.sends() {
                for tile in 0..tiles {
                    self.cohorts
                        .rows()
                        .sent(simd, inflow, tile)
                        .store(&mut self.heads[input * tiles + tile]);
                }
                for output in 0..visit.outs {
                    let head = self.heads.run((input * tiles) as u32, tiles);
                    let shares = self
                        .shares
                        .run((self.first_share[input] + output * tiles) as u32, tiles);
                    self.node_model.turn(output, turning(simd, head, shares));
                }
            }
        }
        let Some(origin) = visit.origin else { return };
        self.choosing
            .copy_from_slice(self.origins.starting(simd, origin, visit.demand));
        for (output, &link) in outs.iter().enumerate() {
            let cars = turning(
                simd,
                &self.choosing,
                self.shares.run((output * tiles) as u32, tiles),
            );
            self.node_model.input(cars, links.capacity[link as usize]);
            self.node_model.turn(output, cars);
        }
    }

    #[inline(always)]
    fn refill<S: Simd>(&mut self, simd: S, visit: Visit, restricted: bool) {
        for tile in 0..self.tiles {
            let mut moving = Wide::zero(simd);
            for input in 0..visit.ins {
                if self.inflows[visit.first_in + input].sends() && self.first_share[input] == 0 {
                    moving = moving
                        + Wide::load(simd, &self.heads[input * self.tiles + tile])
                            * self.node_model.served(input) as f32;
                }
            }
            for position in 0..visit.outs {
                let mut cars = moving;
                let output = visit.first_out + position;
                if visit.origin.is_some() {
                    cars = cars
                        + Wide::load(simd, &self.choosing[tile])
                            * self.node_model.served(visit.ins + position) as f32;
                }
                cars = (cars * Wide::load(simd, &self.shares[position * self.tiles + tile]))
                    .without_traces(simd);
                for input in 0..if restricted { visit.ins } else { 0 } {
                    let first = self.first_share[input];
                    if first > 0 && self.inflows[visit.first_in + input].sends() {
                        let turning = Wide::load(simd, &self.heads[input * self.tiles + tile])
                            * Wide::load(simd, &self.shares[first + position * self.tiles + tile]);
                        cars = cars
                            + (turning * self.node_model.served(input) as f32).without_traces(simd);
                    }
                }
                cars.store(self.cohorts.rows().tile(self.outflows[output].cohort, tile));
                let total = &mut self.totals[output];
                total.set(if tile == 0 {
                    cars.fold()
                } else {
                    total.get(simd) + cars.fold()
                });
            }
        }
        for output in visit.first_out..visit.first_out + visit.outs {
            self.outflows[output].cars = self.totals[output].get(simd).reduce_sum();
        }
    }

    #[inline(always)]
    fn keep_waiting<S: Simd>(&mut self, simd: S, visit: Visit, origin: usize) {
        for tile in 0..self.tiles {
            let mut held = Wide::zero(simd);
            for output in 0..visit.outs {
                let unserved = 1.0 - self.node_model.served(visit.ins + output);
                held = held
                    + Wide::load(simd, &self.shares[output * self.tiles + tile]) * unserved as f32;
            }
            (Wide::load(simd, &self.choosing[tile]) * held)
                .without_traces(simd)
                .store(&mut self.choosing[tile]);
        }
        self.origins.keep(simd, origin, &self.choosing);
    }
}
