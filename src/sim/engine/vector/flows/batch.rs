//! A batch of nodes, and the buffers in which its cars are moved.

use crate::sim::columns::{GROUPS_IN_TILE, Group};
use crate::sim::engine::vector::cohorts::{Cohorts, Inflow, Outflow};
use crate::sim::engine::vector::origins::Origins;
use crate::sim::engine::vector::router::Visit;
use crate::sim::engine::vector::tile::{EMPTY_TILE, Tile};
use crate::sim::engine::vector::unchecked::{Unchecked, at};
use crate::sim::prepared::Prepared;
use crate::sim::prepared::nodes::{NODES_IN_BATCH, Node};
use crate::sim::traffic::node_model::NodeModel;

pub(super) struct Batch<'a> {
    pub(super) nodes: &'a [Node],
    pub(super) ins: &'a [u32],
    pub(super) outs: &'a [u32],
    /// For each link in, its node; and the first of the batch.
    pub(super) node_of: &'a [u32],
    pub(super) first_node: u32,
    /// Where those start in the lists of all nodes.
    pub(super) first_in: u32,
    pub(super) first_out: u32,
    /// The step's share of the peak's demand; `None` on a later visit, when no cars start.
    pub(super) demand: Option<f32>,
}

impl Batch<'_> {
    #[inline(always)]
    pub(super) fn node_of(&self, input: usize) -> usize {
        (at(self.node_of, input) - self.first_node) as usize
    }

    #[inline(always)]
    pub(super) fn visit(&self, node: &Node) -> Visit {
        Visit {
            first_in: (node.ins.start - self.first_in) as usize,
            ins: (node.ins.end - node.ins.start) as usize,
            first_out: (node.outs.start - self.first_out) as usize,
            outs: (node.outs.end - node.outs.start) as usize,
            chooser: node.chooser as usize,
            origin: self.demand.and(node.origin).map(|origin| origin as usize),
            demand: self.demand.unwrap_or_default(),
        }
    }
}

pub(crate) struct Flows {
    pub origins: Origins,
    #[cfg(test)]
    pub arrived: f64,
    pub(super) tiles: usize,
    pub cohorts: Cohorts,
    // Scratch for one batch.
    pub(super) inflows: Unchecked<Inflow>,
    /// For each junction, all the cars that reach it.
    pub(super) pooled: Unchecked<Tile>,
    pub(super) outflows: Unchecked<Outflow>,
    pub(super) totals: Unchecked<Group>,
    pub(super) held: Unchecked<u32>,
    // Scratch for one node.
    pub(super) choosing: Unchecked<Tile>,
    pub(super) heads: Unchecked<Tile>,
    /// A row for each link out: the junction's shares, then those of each link in with a banned turn.
    pub(super) shares: Unchecked<Tile>,
    /// Where the shares of each link in start.
    pub(super) first_share: Unchecked<usize>,
    pub(super) node_model: NodeModel,
}

impl Flows {
    pub(crate) fn new(prepared: &Prepared) -> Self {
        let tiles = prepared.destinations.groups() / GROUPS_IN_TILE;
        let nodes = &prepared.nodes;
        let endings = nodes
            .head
            .iter()
            .map(|&node| nodes.all[node as usize].column);
        let cohorts = Cohorts::new(endings, tiles, prepared.links.cohort_budget);
        let restricted = nodes.all.iter().filter(|node| node.restricted);
        let share_rows = restricted.map(|node| (1 + node.ins.len()) * node.outs.len());
        let rows = |count: usize| Unchecked(vec![EMPTY_TILE; count * tiles]);
        Self {
            origins: Origins::new(prepared.trips.origins.len(), tiles),
            #[cfg(test)]
            arrived: 0.0,
            tiles,
            inflows: Unchecked(vec![Inflow::default(); nodes.widest_batch + 1]),
            pooled: rows(NODES_IN_BATCH),
            outflows: Unchecked(vec![Outflow::default(); nodes.widest_batch]),
            totals: Unchecked(vec![Group::ZERO; nodes.widest_batch]),
            held: Unchecked(vec![0; nodes.widest_batch + 1]),
            choosing: rows(1),
            heads: rows(nodes.degree),
            shares: rows(share_rows.fold(nodes.degree, usize::max)),
            first_share: Unchecked(vec![0; nodes.degree]),
            node_model: NodeModel::new(nodes.degree, prepared.least_turn_flow()),
            cohorts,
        }
    }

    pub(crate) fn reset(&mut self) {
        self.cohorts.reset();
        self.origins.reset();
        #[cfg(test)]
        {
            self.arrived = 0.0;
        }
    }
}
