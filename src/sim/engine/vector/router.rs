//! What the flows ask of a method of route choice, and the buffers that it fills for them.

use fearless_simd::f32x16;
use fearless_simd::prelude::*;

use super::cohorts::{Inflow, Outflow, Rows};
use super::simd::splat;
use super::tile::{Tile, Wide};
use super::unchecked::{at, at_mut};
use crate::sim::columns::Group;

/// One visit to a node.
#[derive(Clone, Copy)]
pub(crate) struct Visit {
    /// Positions in the batch's links in, and out.
    pub first_in: usize,
    pub ins: usize,
    pub first_out: usize,
    pub outs: usize,
    /// Meaningful at a junction or an origin.
    pub chooser: usize,
    /// Only where cars start on this visit.
    pub origin: Option<usize>,
    pub demand: f32,
}

/// A batch's buffers, borrowed in a form that stays in registers.
pub(crate) struct Filler<'a> {
    pub rows: Rows<'a>,
    pub inflows: &'a [Inflow],
    pub outflows: &'a mut [Outflow],
    /// For each link out, its cohort folded into one vector.
    pub totals: &'a mut [Group],
    /// A row of scratch.
    pub choosing: &'a mut [Tile],
}

pub(crate) trait Router {
    /// Whether nearly every junction has four links out and cars at every step, as on a grid.
    const GRID: bool;

    /// Divides a row of cars among the cohorts of the links out of a chooser.
    fn share_out<S: Simd>(&mut self, simd: S, filler: &mut Filler, visit: Visit, cars: &[Tile]);

    /// Fills the cohorts of an origin between junctions, with the cars that start and those that pass.
    fn start_on_way<S: Simd>(
        &mut self,
        simd: S,
        filler: &mut Filler,
        visit: Visit,
        starting: &[Tile],
    );

    /// So many tiles of shares from the `first`, if the method keeps them in a table.
    #[inline(always)]
    fn stored_shares(&self, _first: u32, _tiles: usize) -> Option<&[Tile]> {
        None
    }

    /// Brings a few tiles of that table into the cache.
    #[inline(always)]
    fn ask_for_shares(&self, _first: u32) {}

    /// Makes [`Self::find_shares`] work for an origin between junctions too.
    #[inline(always)]
    fn visit_origin<S: Simd>(&mut self, _simd: S, _chooser: usize) {}

    /// Sets a row of `shares` for each link out of a junction. `scratch` is one row.
    fn find_shares<S: Simd>(
        &self,
        simd: S,
        chooser: usize,
        shares: &mut [Tile],
        scratch: &mut [Tile],
    );
}

/// The seconds of the fastest route from a chooser to a group's destinations; 0 where there is none.
pub(crate) trait CarTimes {
    fn seconds<S: Simd>(&self, simd: S, chooser: usize, group: usize) -> f32x16<S>;
}

impl Filler<'_> {
    /// Cars that only pass a node on a way. Those of an origin are in the cohorts already.
    #[inline(always)]
    pub(crate) fn pass_through<S: Simd>(&mut self, simd: S, visit: Visit) {
        for direction in 0..visit.ins {
            let inflow = at(self.inflows, visit.first_in + direction);
            let output = visit.first_out + direction;
            let cohort = at(self.outflows, output).cohort;
            let total = at_mut(self.totals, output);
            let mut sum = if visit.origin.is_some() {
                total.get(simd)
            } else {
                splat(simd, 0.0)
            };
            for tile in 0..if inflow.sends() { self.rows.tiles } else { 0 } {
                let cars = self.rows.sent(simd, inflow, tile);
                let target = self.rows.tile(cohort, tile);
                if visit.origin.is_some() {
                    cars + Wide::load(simd, target)
                } else {
                    cars
                }
                .store(target);
                sum += cars.fold();
            }
            total.set(sum);
        }
    }

    /// The cohort and factor that make what a link sends: mixed in the cohort `onward`, if need be.
    #[inline(always)]
    pub(crate) fn one_piece<S: Simd>(&mut self, simd: S, input: usize, onward: u32) -> (u32, f32) {
        let inflow = at(self.inflows, input);
        if !inflow.several {
            return (inflow.cohort, inflow.factor);
        }
        for tile in 0..self.rows.tiles {
            self.rows
                .sent(simd, inflow, tile)
                .store(self.rows.tile(onward, tile));
        }
        (onward, 1.0)
    }
}
