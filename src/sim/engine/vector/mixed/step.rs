//! One step: every site in turn.

use fearless_simd::prelude::*;

use super::rows::{MixedFlows, Visit};
use crate::sim::engine::vector::router::Router;
#[cfg(test)]
use crate::sim::engine::vector::tile::Wide;
use crate::sim::engine::vector::unchecked::at;
use crate::sim::prepared::Prepared;
use crate::sim::prepared::sites::Round;
#[cfg(test)]
use crate::sim::traffic::counts::{NO_CARS, most};
use crate::sim::traffic::roads::Roads;

impl MixedFlows {
    #[inline(always)]
    pub(crate) fn step<S: Simd, R: Router>(
        &mut self,
        simd: S,
        prepared: &Prepared,
        roads: &mut Roads,
        router: &mut R,
        demand: f32,
    ) {
        self.origins.begin_step();
        let mut round = Round::default();
        while let Some((sites, first_visit)) = round.next(&prepared.sites, &mut roads.pending) {
            for index in sites {
                let site = at(&prepared.sites.all, index);
                let (ins, outs) = prepared.sites.roads_of(index..index + 1);
                let visit = Visit {
                    site,
                    ins,
                    outs,
                    origin: site
                        .origin
                        .filter(|_| first_visit)
                        .map(|origin| origin as usize),
                    demand,
                };
                #[cfg(test)]
                let before = self.ending_at(simd, &visit, roads);
                if !self.pass_freely(simd, prepared, &visit, roads, router) {
                    self.pass_by_node_model(simd, prepared, &visit, roads, router);
                }
                #[cfg(test)]
                self.count_arrivals(&before, &visit, roads);
            }
        }
    }

    /// For each road in: its count of cars that have left, and the share of its cars that end here.
    #[cfg(test)]
    fn ending_at<S: Simd>(&self, simd: S, visit: &Visit, roads: &Roads) -> [(f64, f64); 16] {
        let mut before = [(0.0, 0.0); 16];
        for (input, &road) in visit
            .ins
            .iter()
            .enumerate()
            .filter(|_| visit.site.column.is_some())
        {
            let row = self.rows.run(road * self.tiles as u32, self.tiles);
            let going_on: f32 = row
                .iter()
                .map(|tile| Wide::load(simd, tile).fold().reduce_sum())
                .sum();
            let present = roads.entered[road as usize] - roads.left[road as usize];
            before[input] = (
                roads.left[road as usize],
                1.0 - f64::from(going_on) / most(present, NO_CARS),
            );
        }
        before
    }

    #[cfg(test)]
    fn count_arrivals(&mut self, before: &[(f64, f64)], visit: &Visit, roads: &Roads) {
        for (&road, (left, ending)) in visit.ins.iter().zip(before) {
            self.arrived += (roads.left[road as usize] - left) * ending;
        }
    }
}
