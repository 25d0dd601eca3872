//! One step: every node in turn.

use fearless_simd::prelude::*;

use super::rows::{MixedFlows, Visit};
use crate::sim::engine::vector::router::Router;
#[cfg(test)]
use crate::sim::engine::vector::tile::Wide;
use crate::sim::engine::vector::unchecked::{at, prefetch, prefetch_from};
use crate::sim::prepared::Prepared;
use crate::sim::prepared::nodes::Round;
#[cfg(test)]
use crate::sim::traffic::counts::{NO_CARS, most};
use crate::sim::traffic::links::Links;

/// A node's rows are asked for this many nodes before its visit.
const NODES_AHEAD: usize = 10;
/// The links' counts are asked for in the order of their numbers, about a district ahead.
const LINKS_AHEAD: usize = 800;
const COUNTS_IN_LINE: usize = 8;

impl MixedFlows {
    #[inline(always)]
    fn ask_for(&self, router: &impl Router, index: usize) {
        let Some(wanted) = self.wanted.get(index) else {
            return;
        };
        for row in wanted.rows {
            prefetch(&self.rows[row as usize]);
        }
        if let Some(origin) = self.origins.per_step.get(wanted.origin as usize) {
            prefetch(origin);
        }
        router.ask_for_shares(wanted.shares);
    }

    /// The tables that are read in order are too many for the processor to foresee. This asks for
    /// what follows the `first` of a few nodes, and its links.
    #[inline(always)]
    fn ask_for_tables(&self, prepared: &Prepared, links: &Links, first: usize, asked: &mut usize) {
        let nodes = &prepared.nodes;
        let node = at(&nodes.all, first);
        prefetch_from::<_, 3>(&nodes.all, first + 3 * NODES_AHEAD);
        prefetch_from::<_, 2>(&self.wanted, first + 4 * NODES_AHEAD);
        let (ins, outs) = nodes.links_of(first..first + 1);
        for listed in [ins, outs] {
            prefetch_from::<_, 1>(listed, 6 * NODES_AHEAD);
        }
        if *asked < node.outs.start as usize + LINKS_AHEAD {
            for counts in links.read_at_nodes(&prepared.links) {
                prefetch_from::<_, 2>(counts, *asked);
            }
            prefetch_from::<_, 1>(&self.ending, *asked);
            *asked += 2 * COUNTS_IN_LINE;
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
        let (mut round, mut whole) = match prepared.nodes.revisits() {
            true => (Round::default(), None),
            false => (
                Round::after_first_visits(),
                Some((0..prepared.nodes.all.len(), true)),
            ),
        };
        let mut counts_asked = 0;
        while let Some((nodes, first_visit)) =
            (whole.take()).or_else(|| round.next(&prepared.nodes, &mut links.pending))
        {
            for index in nodes {
                self.ask_for(router, index + NODES_AHEAD);
                let node = at(&prepared.nodes.all, index);
                if index % 4 == 0 {
                    self.ask_for_tables(prepared, links, index, &mut counts_asked);
                }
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
                    first_share: at(&self.wanted, index).shares,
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
