//! The common nodes, when no link out is full. They need no node model.

use fearless_simd::prelude::*;

use super::rows::{MixedFlows, Visit, sent};
use crate::sim::engine::vector::router::Router;
use crate::sim::engine::vector::simd::splat;
use crate::sim::engine::vector::tile::{Tile, Wide};
use crate::sim::engine::vector::unchecked::{at, at_mut};
use crate::sim::prepared::Prepared;
use crate::sim::traffic::counts::NO_CARS;
use crate::sim::traffic::links::{Links, ROUNDING};

/// Nodes with more links in or out than this always take the general way.
const SMALL: usize = 4;
/// The node model adds the cars up in another order, but never finds this much more.
const SURELY_FITS: f64 = 1.0001;

#[inline(always)]
fn fits(links: &Links, link: usize, cars: f64) -> bool {
    cars <= (at(&links.may_enter, link) - at(&links.entered, link)) * ROUNDING + NO_CARS
}

impl MixedFlows {
    /// Moves all that is sent, unless that would overfill a link or the node is of a rare kind.
    #[inline(always)]
    pub(super) fn pass_freely<S: Simd>(
        &mut self,
        simd: S,
        prepared: &Prepared,
        visit: &Visit,
        links: &mut Links,
        router: &impl Router,
    ) -> bool {
        let node = visit.node;
        let stored = router.stored_shares(0, 0).is_some();
        if !stored || node.restricted || visit.ins.len() > SMALL || visit.outs.len() > SMALL {
            return false;
        }
        if !node.junction && visit.origin.is_none() {
            return self.pass_along(simd, prepared, visit, links);
        }
        let Some(shares) = router.stored_shares(visit.first_share, visit.outs.len() * self.tiles)
        else {
            return false;
        };
        if let (false, Some(origin)) = (node.junction, visit.origin) {
            macro_rules! sized {
                ($ways:literal, $tiles:expr) => {
                    self.pass_origin::<S, $ways>(
                        simd,
                        prepared,
                        visit,
                        (origin, $tiles),
                        links,
                        shares,
                    )
                };
            }
            return match (visit.outs.len(), self.tiles) {
                (1, 1) => sized!(1, 1),
                (2, 1) => sized!(2, 1),
                (1, tiles) => sized!(1, tiles),
                (2, tiles) => sized!(2, tiles),
                _ => false,
            };
        }
        // The commonest junctions get loops of a known length.
        macro_rules! sized {
            ($ins:expr, $outs:expr, $tiles:expr) => {{
                let visit = Visit {
                    ins: &visit.ins[..$ins],
                    outs: &visit.outs[..$outs],
                    ..*visit
                };
                self.pass_junction(simd, prepared, &visit, links, shares, $tiles)
            }};
        }
        match (visit.ins.len(), visit.outs.len(), self.tiles) {
            (1, 2, 1) => sized!(1, 2, 1),
            (2, 1, 1) => sized!(2, 1, 1),
            (2, 2, 1) => sized!(2, 2, 1),
            (2, 3, 1) => sized!(2, 3, 1),
            (3, 2, 1) => sized!(3, 2, 1),
            (3, 3, 1) => sized!(3, 3, 1),
            (4, 4, 1) => sized!(4, 4, 1),
            (ins, outs, tiles) => sized!(ins, outs, tiles),
        }
    }

    /// On a way, the k-th link in leads to the k-th link out.
    #[inline(always)]
    fn pass_along<S: Simd>(
        &mut self,
        simd: S,
        prepared: &Prepared,
        visit: &Visit,
        links: &mut Links,
    ) -> bool {
        let pairs = || {
            visit
                .ins
                .iter()
                .zip(visit.outs)
                .map(|(&from, &to)| (from as usize, to as usize))
        };
        if !pairs().all(|(from, to)| fits(links, to, sent(links, from).0)) {
            return false;
        }
        for (from, to) in pairs() {
            let (cars, part) = sent(links, from);
            let mut total = splat(simd, 0.0);
            for tile in 0..self.tiles {
                let moving = self.take(simd, from * self.tiles + tile, part);
                self.give(simd, to * self.tiles + tile, moving);
                total += moving.fold();
            }
            *at_mut(&mut links.left, from) += cars;
            let going_on = match visit.node.column {
                Some(_) => f64::from(total.reduce_sum()),
                None => cars,
            };
            self.enter(prepared, links, to, going_on);
        }
        true
    }

    /// Cars start between junctions, on a street with so many `WAYS`. This gives the node model's
    /// result, to the bit.
    #[inline(always)]
    fn pass_origin<S: Simd, const WAYS: usize>(
        &mut self,
        simd: S,
        prepared: &Prepared,
        visit: &Visit,
        (origin, tiles): (usize, usize),
        links: &mut Links,
        shares: &[Tile],
    ) -> bool {
        let (ins, outs) = (&visit.ins[..WAYS], &visit.outs[..WAYS]);
        let starting = self.origins.starting(simd, origin, visit.demand);
        let mut moves = [(0.0, 0.0, 0.0); WAYS];
        for way in 0..WAYS {
            let (from, to) = (ins[way] as usize, outs[way] as usize);
            let (cars, part) = sent(links, from);
            let mut total = splat(simd, 0.0);
            for tile in 0..tiles {
                let mut new = Wide::load(simd, at(starting, tile));
                if WAYS > 1 {
                    new = new * Wide::load(simd, at(shares, way * tiles + tile));
                }
                let passing = Wide::load(simd, &self.rows[from * tiles + tile]) * part;
                let pooled = passing.without_traces(simd) + new;
                pooled.store(&mut self.heads[way * tiles + tile]);
                total += pooled.fold();
            }
            let entering = f64::from(total.reduce_sum());
            if entering * SURELY_FITS > at(&links.may_enter, to) - at(&links.entered, to) {
                return false;
            }
            moves[way] = (cars, part, entering);
        }
        for (way, (cars, part, entering)) in moves.into_iter().enumerate() {
            let (from, to) = (ins[way] as usize, outs[way] as usize);
            for tile in 0..tiles {
                self.take(simd, from * tiles + tile, part);
                let pooled = Wide::load(simd, &self.heads[way * tiles + tile]);
                self.give(simd, to * tiles + tile, pooled);
            }
            *at_mut(&mut links.left, from) += cars;
            self.enter(prepared, links, to, entering);
        }
        true
    }

    #[inline(always)]
    fn pass_junction<S: Simd>(
        &mut self,
        simd: S,
        prepared: &Prepared,
        visit: &Visit,
        links: &mut Links,
        shares: &[Tile],
        tiles: usize,
    ) -> bool {
        let mut sending = [(0.0, 0.0); SMALL];
        for (sending, &link) in sending.iter_mut().zip(visit.ins) {
            *sending = sent(links, link as usize);
        }
        let starting = match visit.origin {
            Some(origin) => Some(self.origins.starting(simd, origin, visit.demand)),
            None => None,
        };
        let mut totals = [splat(simd, 0.0); SMALL];
        for tile in 0..tiles {
            let mut pooled = match starting {
                Some(row) => Wide::load(simd, at(row, tile)),
                None => Wide::zero(simd),
            };
            for (&link, (_, part)) in visit.ins.iter().zip(sending) {
                pooled = pooled.plus(simd, &self.rows[link as usize * tiles + tile], part);
            }
            pooled = pooled.without_traces(simd);
            pooled.store(&mut self.pooled[tile]);
            for (output, total) in totals[..visit.outs.len()].iter_mut().enumerate() {
                *total += (pooled * Wide::load(simd, at(shares, output * tiles + tile))).fold();
            }
        }
        let mut entering = [0.0; SMALL];
        let mut all_fit = true;
        for (output, &link) in visit.outs.iter().enumerate() {
            entering[output] = f64::from(totals[output].reduce_sum());
            all_fit &= fits(links, link as usize, entering[output]);
        }
        if !all_fit {
            return false;
        }
        for (&link, (cars, part)) in visit.ins.iter().zip(sending) {
            for tile in 0..tiles {
                self.take(simd, link as usize * tiles + tile, part);
            }
            *at_mut(&mut links.left, link as usize) += cars;
        }
        for (output, &link) in visit.outs.iter().enumerate() {
            for tile in 0..tiles {
                let cars = Wide::load(simd, &self.pooled[tile])
                    * Wide::load(simd, at(shares, output * tiles + tile));
                self.give(simd, link as usize * tiles + tile, cars);
            }
            self.enter(prepared, links, link as usize, entering[output]);
        }
        true
    }
}
