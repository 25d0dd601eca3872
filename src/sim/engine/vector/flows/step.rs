//! One step: every batch, stage by stage.

use fearless_simd::prelude::*;

use super::batch::{Batch, Flows};
use crate::sim::engine::vector::cohorts::Outflow;
use crate::sim::engine::vector::router::Router;
use crate::sim::engine::vector::unchecked::{at, at_mut};
use crate::sim::prepared::Prepared;
use crate::sim::prepared::nodes::Round;
use crate::sim::traffic::counts::NO_CARS;
use crate::sim::traffic::links::{Links, ROUNDING};

impl Flows {
    #[inline(always)]
    pub(crate) fn step<S: Simd, R: Router>(
        &mut self,
        simd: S,
        prepared: &Prepared,
        links: &mut Links,
        router: &mut R,
        demand: f32,
    ) {
        self.origins.begin_step();
        let mut round = Round::default();
        while let Some((nodes, first_visit)) = round.next(&prepared.nodes, &mut links.pending) {
            let first_node = nodes.start as u32;
            let (ins, outs) = prepared.nodes.links_of(nodes.clone());
            let nodes = &prepared.nodes.all[nodes];
            let first_in = nodes[0].ins.start;
            let first_out = nodes[0].outs.start;
            let batch = Batch {
                nodes,
                ins,
                outs,
                first_in,
                first_out,
                node_of: &prepared.nodes.node_of_in[first_in as usize..],
                first_node,
                demand: first_visit.then_some(demand),
            };
            for (outflow, &cohort) in self
                .outflows
                .iter_mut()
                .zip(self.cohorts.take_spares(outs.len()))
            {
                *outflow = Outflow { cohort, cars: 0.0 };
            }
            if nodes[0].junction {
                self.cohorts.pool(
                    simd,
                    ins,
                    (0..ins.len()).map(|input| batch.node_of(input)),
                    links,
                    &mut self.inflows,
                    &mut self.pooled,
                );
                if nodes[0].restricted {
                    self.pass_restricted(
                        simd,
                        &batch,
                        links,
                        router,
                        &prepared.choices.chooser_after,
                    );
                } else {
                    self.fill_at_junctions(simd, &batch, router);
                    let overfilled = self.find_overfilled(simd, outs, links);
                    self.hold_at_junctions(simd, &batch, overfilled, links, router);
                }
            } else {
                self.cohorts.let_out(ins, links, &mut self.inflows);
                self.fill_on_ways(simd, &batch, router);
                let overfilled = self.find_overfilled(simd, outs, links);
                self.hold_on_ways(simd, &batch, overfilled, links);
            }
            #[cfg(test)]
            self.count_arrivals(simd, &batch, links);
            self.cohorts.let_in(outs, links, &self.outflows);
            if prepared.nodes.has_short_links {
                for (&link, outflow) in outs.iter().zip(self.outflows.iter()) {
                    links.cross(
                        &prepared.links,
                        &prepared.nodes,
                        link as usize,
                        f64::from(outflow.cars),
                    );
                }
            }
        }
    }

    /// Lists in `held` the links out that have no room for their cohort, and returns how many.
    #[inline(always)]
    fn find_overfilled<S: Simd>(&mut self, simd: S, outs: &[u32], links: &Links) -> usize {
        let held = self.held.as_mut_slice();
        let mut count = 0;
        let may_enter = links.may_enter.as_slice();
        let entered = links.entered.as_slice();
        for (output, ((&link, outflow), total)) in outs
            .iter()
            .zip(self.outflows.iter_mut())
            .zip(self.totals.iter())
            .enumerate()
        {
            let cars = outflow.cars + total.get(simd).reduce_sum();
            outflow.cars = cars;
            if f64::from(cars)
                > (at(may_enter, link as usize) - at(entered, link as usize)) * ROUNDING + NO_CARS
            {
                *at_mut(held, count) = output as u32;
                count += 1;
            }
        }
        count
    }

    /// The cars that end at a node are those that its links send but have no place in the rows.
    #[cfg(test)]
    fn count_arrivals<S: Simd>(&mut self, simd: S, batch: &Batch, links: &Links) {
        for (input, (&link, inflow)) in batch.ins.iter().zip(self.inflows.iter()).enumerate() {
            if batch.nodes[batch.node_of(input)].column.is_some() && inflow.sends() {
                let rows = self.cohorts.rows();
                let going_on: f32 = (0..rows.tiles)
                    .map(|tile| rows.sent(simd, inflow, tile).fold().reduce_sum())
                    .sum();
                self.arrived += (links.left[link as usize] - inflow.from)
                    * (1.0 - f64::from(going_on) / inflow.cars());
            }
        }
    }
}
