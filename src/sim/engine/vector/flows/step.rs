//! One step: every batch, stage by stage.

use fearless_simd::prelude::*;

use super::batch::{Batch, Flows};
use crate::sim::engine::vector::cohorts::Outflow;
use crate::sim::engine::vector::router::Router;
use crate::sim::engine::vector::unchecked::{at, at_mut};
use crate::sim::prepared::Prepared;
use crate::sim::prepared::sites::Round;
use crate::sim::traffic::counts::NO_CARS;
use crate::sim::traffic::roads::{ROUNDING, Roads};

impl Flows {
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
            let first_site = sites.start as u32;
            let (ins, outs) = prepared.sites.roads_of(sites.clone());
            let sites = &prepared.sites.all[sites];
            let first_in = sites[0].ins.start;
            let first_out = sites[0].outs.start;
            let batch = Batch {
                sites,
                ins,
                outs,
                first_in,
                first_out,
                site_of: &prepared.sites.site_of_in[first_in as usize..],
                first_site,
                demand: first_visit.then_some(demand),
            };
            for (outflow, &cohort) in self
                .outflows
                .iter_mut()
                .zip(self.cohorts.take_spares(outs.len()))
            {
                *outflow = Outflow { cohort, cars: 0.0 };
            }
            if sites[0].junction {
                self.cohorts.pool(
                    simd,
                    ins,
                    (0..ins.len()).map(|input| batch.site_of(input)),
                    roads,
                    &mut self.inflows,
                    &mut self.pooled,
                );
                if sites[0].restricted {
                    self.pass_restricted(
                        simd,
                        &batch,
                        roads,
                        router,
                        &prepared.choices.chooser_after,
                    );
                } else {
                    self.fill_at_junctions(simd, &batch, router);
                    let overfilled = self.find_overfilled(simd, outs, roads);
                    self.hold_at_junctions(simd, &batch, overfilled, roads, router);
                }
            } else {
                self.cohorts.let_out(ins, roads, &mut self.inflows);
                self.fill_on_ways(simd, &batch, router);
                let overfilled = self.find_overfilled(simd, outs, roads);
                self.hold_on_ways(simd, &batch, overfilled, roads);
            }
            #[cfg(test)]
            self.count_arrivals(simd, &batch, roads);
            self.cohorts.let_in(outs, roads, &self.outflows);
            if prepared.sites.has_short_roads {
                for (&road, outflow) in outs.iter().zip(self.outflows.iter()) {
                    roads.cross(
                        &prepared.roads,
                        &prepared.sites,
                        road as usize,
                        f64::from(outflow.cars),
                    );
                }
            }
        }
    }

    /// Lists in `held` the roads out that have no room for their cohort, and returns how many.
    #[inline(always)]
    fn find_overfilled<S: Simd>(&mut self, simd: S, outs: &[u32], roads: &Roads) -> usize {
        let held = self.held.as_mut_slice();
        let mut count = 0;
        let may_enter = roads.may_enter.as_slice();
        let entered = roads.entered.as_slice();
        for (output, ((&road, outflow), total)) in outs
            .iter()
            .zip(self.outflows.iter_mut())
            .zip(self.totals.iter())
            .enumerate()
        {
            let cars = outflow.cars + total.get(simd).reduce_sum();
            outflow.cars = cars;
            if f64::from(cars)
                > (at(may_enter, road as usize) - at(entered, road as usize)) * ROUNDING + NO_CARS
            {
                *at_mut(held, count) = output as u32;
                count += 1;
            }
        }
        count
    }

    /// The cars that end at a site are those that its roads send but have no place in the rows.
    #[cfg(test)]
    fn count_arrivals<S: Simd>(&mut self, simd: S, batch: &Batch, roads: &Roads) {
        for (input, (&road, inflow)) in batch.ins.iter().zip(self.inflows.iter()).enumerate() {
            if batch.sites[batch.site_of(input)].column.is_some() && inflow.sends() {
                let rows = self.cohorts.rows();
                let going_on: f32 = (0..rows.tiles)
                    .map(|tile| rows.sent(simd, inflow, tile).fold().reduce_sum())
                    .sum();
                self.arrived += (roads.left[road as usize] - inflow.from)
                    * (1.0 - f64::from(going_on) / inflow.cars());
            }
        }
    }
}
