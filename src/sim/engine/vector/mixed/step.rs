//! One step: every node in turn.

use fearless_simd::prelude::*;

use super::rows::{MixedFlows, Visit};
use crate::sim::engine::vector::router::Router;
#[cfg(test)]
use crate::sim::engine::vector::tile::Wide;
use crate::sim::engine::vector::unchecked::{at, prefetch};
use crate::sim::prepared::Prepared;
use crate::sim::prepared::nodes::Round;
#[cfg(test)]
use crate::sim::traffic::counts::{NO_CARS, most};
use crate::sim::traffic::links::Links;

/// A region's rows outgrow the cache, so those of a node are asked for this many nodes before its visit.
const NODES_AHEAD: usize = 8;

impl MixedFlows {
    #[inline(always)]
    fn ask_for(&self, prepared: &Prepared, links: &Links, router: &impl Router, index: usize) {
        let index = index.min(prepared.nodes.all.len() - 1);
        let node = at(&prepared.nodes.all, index);
        let (ins, outs) = prepared.nodes.links_of(index..index + 1);
        if let Some(origin) = node.origin {
            prefetch(&self.origins.per_step[origin as usize * self.tiles]);
        }
        if (node.junction || node.origin.is_some())
            && let Some(shares) =
                router.stored_shares(node.chooser as usize, outs.len() * self.tiles)
        {
            shares.iter().for_each(prefetch);
        }
        for &link in outs {
            prefetch(&self.rows[link as usize * self.tiles]);
        }
        for &link in ins {
            prefetch(&self.rows[link as usize * self.tiles]);
            for counts in [
                &links.left,
                &links.may_leave,
                &links.reached,
                &links.entered,
            ] {
                prefetch(at(counts, link as usize));
            }
        }
    }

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
            for index in nodes {
                self.ask_for(prepared, links, router, index + NODES_AHEAD);
                let node = at(&prepared.nodes.all, index);
                let (ins, outs) = prepared.nodes.links_of(index..index + 1);
                let visit = Visit {
                    node,
                    ins,
                    outs,
                    origin: node
                        .origin
                        .filter(|_| first_visit)
                        .map(|origin| origin as usize),
                    demand,
                };
                #[cfg(test)]
                let before = self.ending_at(simd, &visit, links);
                if !self.pass_freely(simd, prepared, &visit, links, router) {
                    self.pass_by_node_model(simd, prepared, &visit, links, router);
                }
                #[cfg(test)]
                self.count_arrivals(&before, &visit, links);
            }
        }
    }

    /// For each link in: its count of cars that have left, and the share of its cars that end here.
    #[cfg(test)]
    fn ending_at<S: Simd>(&self, simd: S, visit: &Visit, links: &Links) -> [(f64, f64); 16] {
        let mut before = [(0.0, 0.0); 16];
        for (input, &link) in visit
            .ins
            .iter()
            .enumerate()
            .filter(|_| visit.node.column.is_some())
        {
            let row = self.rows.run(link * self.tiles as u32, self.tiles);
            let going_on: f32 = row
                .iter()
                .map(|tile| Wide::load(simd, tile).fold().reduce_sum())
                .sum();
            let present = links.entered[link as usize] - links.left[link as usize];
            before[input] = (
                links.left[link as usize],
                1.0 - f64::from(going_on) / most(present, NO_CARS),
            );
        }
        before
    }

    #[cfg(test)]
    fn count_arrivals(&mut self, before: &[(f64, f64)], visit: &Visit, links: &Links) {
        for (&link, (left, ending)) in visit.ins.iter().zip(before) {
            self.arrived += (links.left[link as usize] - left) * ending;
        }
    }
}
