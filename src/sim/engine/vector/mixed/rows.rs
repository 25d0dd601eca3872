//! Each road's row of cars, and the scratch for one site.

use fearless_simd::prelude::*;

use crate::sim::engine::vector::origins::Origins;
use crate::sim::engine::vector::tile::{EMPTY_TILE, Tile, Wide, add_to, column};
use crate::sim::engine::vector::unchecked::{Unchecked, at, at_mut};
use crate::sim::lanes::{COLUMNS_IN_TILE, GROUPS_IN_TILE};
use crate::sim::prepared::Prepared;
use crate::sim::prepared::sites::Site;
use crate::sim::traffic::counts::{NO_CARS, least, most};
use crate::sim::traffic::node::NodeModel;
use crate::sim::traffic::roads::Roads;

pub(crate) struct MixedFlows {
    pub origins: Origins,
    #[cfg(test)]
    pub arrived: f64,
    pub(super) tiles: usize,
    /// By road, and one more row that nothing reads.
    pub(super) rows: Unchecked<Tile>,
    /// By road: the column of `rows` that the cars ending with it would have, or one of the spare row.
    ending: Unchecked<u32>,
    // Scratch for one site.
    pub(super) pooled: Unchecked<Tile>,
    pub(super) scratch: Unchecked<Tile>,
    /// A row for each road in, then for the origin, and for each of them a row of shares for each road out.
    pub(super) heads: Unchecked<Tile>,
    pub(super) shares: Vec<Tile>,
    pub(super) node: NodeModel,
}

/// One visit to a site.
pub(super) struct Visit<'a> {
    pub(super) site: &'a Site,
    pub(super) ins: &'a [u32],
    pub(super) outs: &'a [u32],
    /// The row of the cars that start on this visit.
    pub(super) origin: Option<usize>,
    pub(super) demand: f32,
}

/// The cars that a road sends, and their share of all that are on it.
#[inline(always)]
pub(super) fn sent(roads: &Roads, road: usize) -> (f64, f32) {
    let left = *at(&roads.left, road);
    let cars = most(
        least(*at(&roads.reached, road), *at(&roads.may_leave, road)) - left,
        0.0,
    );
    let present = most(at(&roads.entered, road) - left, NO_CARS * 1e-3);
    (cars, (least(cars, present) as f32) / present as f32)
}

impl MixedFlows {
    pub(crate) fn new(prepared: &Prepared) -> Self {
        let tiles = prepared.destinations.groups() / GROUPS_IN_TILE;
        let sites = &prepared.sites;
        let width = tiles * COLUMNS_IN_TILE;
        let ending = sites.head.iter().enumerate().map(|(road, &site)| {
            match sites.all[site as usize].column {
                Some(column) => (road * width) as u32 + column,
                None => (sites.head.len() * width) as u32,
            }
        });
        let rows = |count: usize| vec![EMPTY_TILE; count * tiles];
        let turns = sites
            .all
            .iter()
            .map(|site| (site.ins.len() + 1) * site.outs.len());
        Self {
            origins: Origins::new(prepared.trips.origins.len(), tiles),
            #[cfg(test)]
            arrived: 0.0,
            tiles,
            rows: Unchecked(rows(sites.head.len() + 1)),
            ending: Unchecked(ending.collect()),
            pooled: Unchecked(rows(1)),
            scratch: Unchecked(rows(1)),
            heads: Unchecked(rows(sites.degree + 1)),
            shares: rows(turns.max().unwrap_or(0)),
            node: NodeModel::new(sites.degree),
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

    pub(crate) fn add_cars_on(&self, road: usize, row: &mut [f64]) {
        add_to(
            row,
            self.rows.run((road * self.tiles) as u32, self.tiles),
            1.0,
        );
    }

    /// Takes a part of one tile of a road's cars.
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

    /// Counts the cars that have been given to a road.
    #[inline(always)]
    pub(super) fn enter(&mut self, prepared: &Prepared, roads: &mut Roads, road: usize, cars: f64) {
        *column(&mut self.rows, self.ending[road] as usize) = 0.0;
        let entered = at_mut(&mut roads.entered, road);
        let cars = most(least(cars, at(&roads.may_enter, road) - *entered), 0.0);
        *entered += cars;
        roads.cross(&prepared.roads, &prepared.sites, road, cars);
    }
}
