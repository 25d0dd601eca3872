//! Fills a cohort for each link out of a batch as if nothing held cars back.

use fearless_simd::prelude::*;

use super::batch::{Batch, Flows};
use crate::sim::columns::Group;
use crate::sim::engine::vector::router::{Filler, Router, Visit};
use crate::sim::engine::vector::tile::{EMPTY_TILE, Wide};
use crate::sim::engine::vector::unchecked::{at, at_mut};

macro_rules! filler {
    ($flows:ident) => {
        Filler {
            rows: $flows.cohorts.rows(),
            inflows: &$flows.inflows,
            outflows: &mut $flows.outflows,
            totals: &mut $flows.totals,
            choosing: &mut $flows.choosing,
        }
    };
}

impl Flows {
    /// Leaves `pooled` empty again.
    #[inline(always)]
    pub(super) fn fill_at_junctions<S: Simd, R: Router>(
        &mut self,
        simd: S,
        batch: &Batch,
        router: &mut R,
    ) {
        let mut filler = filler!(self);
        for (node, pooled) in batch
            .nodes
            .iter()
            .zip(self.pooled.chunks_exact_mut(self.tiles))
        {
            let visit = batch.visit(node);
            if let Some(origin) = visit.origin {
                for (cars, starting) in
                    pooled
                        .iter_mut()
                        .zip(self.origins.starting(simd, origin, visit.demand))
                {
                    (Wide::load(simd, cars) + Wide::load(simd, starting)).store(cars);
                }
            } else if !R::GRID
                && (0..visit.ins).all(|input| !at(filler.inflows, visit.first_in + input).sends())
            {
                (0..visit.outs).for_each(|output| {
                    *at_mut(filler.totals, visit.first_out + output) = Group::ZERO
                });
                continue;
            }
            match visit.outs {
                4 if R::GRID => {
                    router.share_out(simd, &mut filler, Visit { outs: 4, ..visit }, pooled)
                }
                _ => router.share_out(simd, &mut filler, visit, pooled),
            }
            pooled.iter_mut().for_each(|cars| *cars = EMPTY_TILE);
        }
    }

    #[inline(always)]
    pub(super) fn fill_on_ways<S: Simd, R: Router>(
        &mut self,
        simd: S,
        batch: &Batch,
        router: &mut R,
    ) {
        let mut filler = filler!(self);
        for node in batch.nodes {
            let visit = batch.visit(node);
            if let Some(origin) = visit.origin {
                let starting = self.origins.starting(simd, origin, visit.demand);
                router.start_on_way(simd, &mut filler, visit, starting);
            } else {
                filler.pass_through(simd, visit);
            }
        }
    }
}
