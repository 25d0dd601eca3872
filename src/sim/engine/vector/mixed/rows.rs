//! Each link's row of cars, and the scratch for one node.

use fearless_simd::prelude::*;

use super::wanted::Wanted;
use crate::sim::columns::{COLUMNS_IN_TILE, GROUPS_IN_TILE};
use crate::sim::engine::vector::origins::Origins;
use crate::sim::engine::vector::tile::{EMPTY_TILE, Tile, Wide, column};
use crate::sim::engine::vector::unchecked::{Unchecked, at, at_mut};
use crate::sim::prepared::Prepared;
use crate::sim::prepared::nodes::Node;
use crate::sim::traffic::counts::{NO_CARS, least, most};
use crate::sim::traffic::links::Links;
use crate::sim::traffic::node_model::NodeModel;

pub(crate) struct MixedFlows {
    pub origins: Origins,
    #[cfg(test)]
    pub arrived: f64,
    pub(super) tiles: usize,
    /// By link, and one more row that nothing reads.
    pub rows: Unchecked<Tile>,
    /// By link: the column of `rows` that the cars ending with it would have, or one of the spare row.
    pub(super) ending: Unchecked<u32>,
    /// By node.
    pub(super) wanted: Vec<Wanted>,
    // Scratch for one node.
    pub(super) pooled: Unchecked<Tile>,
    pub(super) scratch: Unchecked<Tile>,
    /// A row for each link in, then for the origin, and for each of them a row of shares for each link out.
    pub(super) heads: Unchecked<Tile>,
    pub(super) shares: Vec<Tile>,
    pub(super) node_model: NodeModel,
}

/// One visit to a node.
pub(super) struct Visit<'a> {
    pub(super) node: &'a Node,
    pub(super) ins: &'a [u32],
    pub(super) outs: &'a [u32],
    /// The row of the cars that start on this visit.
    pub(super) origin: Option<usize>,
    pub(super) demand: f32,
    /// The first tile of its chooser's shares.
    pub(super) first_share: u32,
}

/// The cars that a link sends, and their share of all that are on it.
#[inline(always)]
pub(super) fn sent(links: &Links, link: usize) -> (f64, f32) {
    let left = *at(&links.left, link);
    let cars = most(
        least(*at(&links.reached, link), *at(&links.may_leave, link)) - left,
        0.0,
    );
    let present = most(at(&links.entered, link) - left, NO_CARS * 1e-3);
    (cars, (least(cars, present) as f32) / present as f32)
}

impl MixedFlows {
    pub(crate) fn new(prepared: &Prepared) -> Self {
        let tiles = prepared.destinations.groups() / GROUPS_IN_TILE;
        let nodes = &prepared.nodes;
        let width = tiles * COLUMNS_IN_TILE;
        let ending = nodes.head.iter().enumerate().map(|(link, &node)| {
            match nodes.all[node as usize].column {
                Some(column) => (link * width) as u32 + column,
                None => (nodes.head.len() * width) as u32,
            }
        });
        let rows = |count: usize| vec![EMPTY_TILE; count * tiles];
        let turns = nodes
            .all
            .iter()
            .map(|node| (node.ins.len() + 1) * node.outs.len());
        Self {
            origins: Origins::new(prepared.trips.origins.len(), tiles),
            #[cfg(test)]
            arrived: 0.0,
            tiles,
            rows: Unchecked(rows(nodes.head.len() + 1)),
            ending: Unchecked(ending.collect()),
            wanted: Wanted::by_node(prepared, tiles),
            pooled: Unchecked(rows(1)),
            scratch: Unchecked(rows(1)),
            heads: Unchecked(rows(nodes.degree + 1)),
            shares: rows(turns.max().unwrap_or(0)),
            node_model: NodeModel::new(nodes.degree, prepared.least_turn_flow()),
        }
    }

    pub(crate) fn reset(&mut self) {
        self.rows.fill(EMPTY_TILE);
        self.origins.reset();
        #[cfg(test)]
        {
            self.arrived = 0.0;
        }
    }

    pub(crate) fn cars_on(&self, link: usize) -> &[Tile] {
        self.rows.run((link * self.tiles) as u32, self.tiles)
    }

    /// Takes a part of one tile of a link's cars.
    #[inline(always)]
    pub(super) fn take<S: Simd>(&mut self, simd: S, tile: usize, part: f32) -> Wide<S> {
        let cars = Wide::load(simd, &self.rows[tile]);
        (cars - cars * part)
            .without_traces(simd)
            .store(&mut self.rows[tile]);
        cars * part
    }

    #[inline(always)]
    pub(super) fn give<S: Simd>(&mut self, simd: S, tile: usize, cars: Wide<S>) {
        (Wide::load(simd, &self.rows[tile]) + cars).store(&mut self.rows[tile]);
    }

    /// Counts the cars that have been given to a link.
    #[inline(always)]
    pub(super) fn enter(&mut self, prepared: &Prepared, links: &mut Links, link: usize, cars: f64) {
        *column(&mut self.rows, self.ending[link] as usize) = 0.0;
        let entered = at_mut(&mut links.entered, link);
        let cars = most(least(cars, at(&links.may_enter, link) - *entered), 0.0);
        *entered += cars;
        links.cross(&prepared.links, &prepared.nodes, link, cars);
    }
}
