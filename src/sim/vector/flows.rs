//! Cars through the nodes, by destination.
//!
//! A visit first moves everything that is sent, which needs no turning fractions. Only where that
//! would overfill a road does it work out the turns and ask the node model.

use fearless_simd::prelude::*;

use super::cohorts::{Cohorts, Piece, cohort_budget};
use super::tile::{COLUMNS_IN_TILE, EMPTY_TILE, GROUPS_IN_TILE, Tile, Wide};
use crate::sim::Model;
use crate::sim::clock::Clock;
use crate::sim::node::NodeModel;
use crate::sim::roads::{NO_CARS, RoadPlan, Roads, least};
use crate::sim::sites::{Round, Site};

/// Single precision can make a full flow look this much larger than the road it fits exactly.
const ROUNDING: f64 = 1.0 + 1e-6;
/// Divides in place of a logit sum of zero, which belongs to a destination that no car there has.
const NO_ROUTE: f32 = 1e-37;

/// A road in, during a visit.
#[derive(Clone, Copy, Default)]
struct Inflow {
    cars: f64,
    first_piece: usize,
    end_piece: usize,
}

/// A road out, during a visit.
#[derive(Clone, Copy, Default)]
struct Outflow {
    cohort: u32,
    cars: f32,
}

/// One visit to a site.
struct Visit<'a> {
    ins: &'a [u32],
    outs: &'a [u32],
    junction: bool,
    /// The column of the cars that end here, or one that does not exist.
    column: u32,
    origin: Option<usize>,
    /// The logit terms of all roads.
    terms: &'a [Tile],
    demand: f32,
    tiles: usize,
}

impl Visit<'_> {
    #[inline(always)]
    fn term<S: Simd>(&self, simd: S, road: u32, tile: usize) -> Wide<S> {
        Wide::load(simd, &self.terms[road as usize * self.tiles + tile])
    }

    #[inline(always)]
    fn logit_sum<S: Simd>(&self, simd: S, tile: usize) -> Wide<S> {
        let mut sum = Wide::zero(simd);
        for &road in self.outs {
            sum = sum + self.term(simd, road, tile);
        }
        sum.at_least(NO_ROUTE)
    }

    /// Those of `cars` whose trip goes on.
    #[inline(always)]
    fn onward<S: Simd>(&self, simd: S, cars: Wide<S>, tile: usize) -> Wide<S> {
        cars.without(
            simd,
            self.column.wrapping_sub((tile * COLUMNS_IN_TILE) as u32),
        )
    }
}

pub struct Flows {
    /// By origin, at the peak.
    pub cars_per_second: Vec<Tile>,
    pub at_origins: f64,
    #[cfg(test)]
    pub arrived: f64,
    tiles: usize,
    cohorts: Cohorts,
    /// By origin. A row means something only while its `queued` is set.
    waiting: Vec<Tile>,
    queued: Vec<bool>,
    // The rest is scratch for one visit.
    pieces: Vec<Piece>,
    inflows: Vec<Inflow>,
    outflows: Vec<Outflow>,
    choosing: Vec<Tile>,
    heads: Vec<Tile>,
    shares: Vec<Tile>,
    node: NodeModel,
}

impl Flows {
    pub fn new(model: &Model) -> Self {
        let (tiles, origins) = (
            model.destinations.groups() / GROUPS_IN_TILE,
            model.trips.origins.len(),
        );
        let (roads, degree) = (model.ways.links.len(), model.sites.degree);
        let (_, free_flow_steps) = RoadPlan::size(
            &model.network,
            model.settings.link_time,
            &Clock::new(&model.settings),
        );
        let cohorts = Cohorts::new(roads, tiles, cohort_budget(roads, free_flow_steps) as usize);
        Self {
            cars_per_second: vec![EMPTY_TILE; origins * tiles],
            at_origins: 0.0,
            #[cfg(test)]
            arrived: 0.0,
            tiles,
            waiting: vec![EMPTY_TILE; origins * tiles],
            queued: vec![false; origins],
            pieces: Vec::with_capacity(cohorts.capacity()),
            cohorts,
            inflows: vec![Inflow::default(); degree],
            outflows: vec![Outflow::default(); degree],
            choosing: vec![EMPTY_TILE; tiles],
            heads: vec![EMPTY_TILE; degree * tiles],
            shares: vec![EMPTY_TILE; degree * tiles],
            node: NodeModel::new(degree),
        }
    }

    pub fn reset(&mut self) {
        self.cohorts.reset();
        self.queued.fill(false);
        #[cfg(test)]
        {
            self.arrived = 0.0;
        }
    }

    #[inline(always)]
    pub fn step<S: Simd>(
        &mut self,
        simd: S,
        model: &Model,
        roads: &mut Roads,
        terms: &[Tile],
        demand: f32,
    ) {
        self.at_origins = 0.0;
        let mut round = Round::default();
        while let Some((site, first_visit)) = round.next(&model.sites, &mut roads.pending) {
            let visit = self.describe(model, site, first_visit, terms, demand);
            self.read_inflows(&visit, roads);
            if self.pieces.is_empty() && visit.origin.is_none() {
                continue;
            }
            if self.move_all(simd, &visit, roads) {
                self.let_all_out(&visit, roads);
            } else {
                self.move_some(simd, &visit, roads);
            }
            for (&road, outflow) in visit.outs.iter().zip(&self.outflows) {
                let road = road as usize;
                let cars = least(f64::from(outflow.cars), roads.state[road].receiving());
                if cars > NO_CARS * 1e-3 {
                    roads.enter(&model.sites, road, cars);
                    self.cohorts.push(
                        simd,
                        road,
                        outflow.cohort,
                        outflow.cars,
                        roads.state[road].entered,
                    );
                } else {
                    self.cohorts.release(outflow.cohort);
                }
            }
        }
    }

    #[inline(always)]
    fn describe<'a>(
        &self,
        model: &'a Model,
        site: &Site,
        first_visit: bool,
        terms: &'a [Tile],
        demand: f32,
    ) -> Visit<'a> {
        let origin = site.origin.map(|origin| origin as usize);
        Visit {
            ins: model.sites.ins(site),
            outs: model.sites.outs(site),
            junction: site.junction,
            column: site.column.unwrap_or(u32::MAX),
            origin: origin.filter(|&origin| first_visit && (demand > 0.0 || self.queued[origin])),
            terms,
            demand,
            tiles: self.tiles,
        }
    }

    #[inline(always)]
    fn read_inflows(&mut self, visit: &Visit, roads: &Roads) {
        self.pieces.clear();
        for (&road, inflow) in visit.ins.iter().zip(&mut self.inflows) {
            let state = &roads.state[road as usize];
            let (first_piece, mut cars) = (self.pieces.len(), state.sending());
            if cars > NO_CARS {
                self.cohorts.peek(
                    road as usize,
                    state.left,
                    state.left + cars,
                    &mut self.pieces,
                );
            } else {
                cars = 0.0;
            }
            *inflow = Inflow {
                cars,
                first_piece,
                end_piece: self.pieces.len(),
            };
        }
    }

    #[inline(always)]
    fn sent<S: Simd>(&self, simd: S, inflow: Inflow, tile: usize) -> Wide<S> {
        self.cohorts.mix(
            simd,
            &self.pieces[inflow.first_piece..inflow.end_piece],
            tile,
        )
    }

    /// The cars that want to leave the origin, if there is one.
    #[inline(always)]
    fn starting<S: Simd>(&self, simd: S, visit: &Visit, tile: usize) -> Wide<S> {
        let Some(origin) = visit.origin else {
            return Wide::zero(simd);
        };
        let new =
            Wide::load(simd, &self.cars_per_second[origin * self.tiles + tile]) * visit.demand;
        if self.queued[origin] {
            new + Wide::load(simd, &self.waiting[origin * self.tiles + tile])
        } else {
            new
        }
    }

    /// Fills a spare cohort for each road out as if nothing held cars back. Returns whether they fit.
    #[inline(always)]
    fn move_all<S: Simd>(&mut self, simd: S, visit: &Visit, roads: &Roads) -> bool {
        let anyone_chooses = visit.junction || visit.origin.is_some();
        if anyone_chooses {
            for tile in 0..self.tiles {
                let mut cars = self.starting(simd, visit, tile);
                if visit.junction {
                    cars =
                        cars + visit.onward(simd, self.cohorts.mix(simd, &self.pieces, tile), tile);
                }
                (cars / visit.logit_sum(simd, tile)).store(&mut self.choosing[tile]);
            }
        }
        let mut fit = true;
        for (position, &road) in visit.outs.iter().enumerate() {
            let (cohort, mut total) = (self.cohorts.spare(), Wide::zero(simd));
            for tile in 0..self.tiles {
                let mut cars = Wide::zero(simd);
                if anyone_chooses {
                    cars = Wide::load(simd, &self.choosing[tile]) * visit.term(simd, road, tile);
                }
                if !visit.junction {
                    cars = cars
                        + visit.onward(simd, self.sent(simd, self.inflows[position], tile), tile);
                }
                cars = cars.without_traces(simd);
                cars.store(self.cohorts.tile(cohort, tile));
                total = total + cars;
            }
            let cars = total.sum();
            fit &= f64::from(cars) <= roads.state[road as usize].receiving() * ROUNDING + NO_CARS;
            self.outflows[position] = Outflow { cohort, cars };
        }
        fit
    }

    #[inline(always)]
    fn let_all_out(&mut self, visit: &Visit, roads: &mut Roads) {
        for (position, &road) in visit.ins.iter().enumerate() {
            #[cfg(test)]
            self.count_arrivals(visit, position, 1.0);
            let state = &mut roads.state[road as usize];
            state.left += self.inflows[position].cars;
            self.cohorts.pass(road as usize, state.left);
        }
        if let Some(origin) = visit.origin {
            self.queued[origin] = false;
        }
    }

    /// Fills the same cohorts again, with what the node model lets through.
    #[inline(always)]
    fn move_some<S: Simd>(&mut self, simd: S, visit: &Visit, roads: &mut Roads) {
        let tiles = self.tiles;
        if visit.junction || visit.origin.is_some() {
            for tile in 0..tiles {
                let sum = visit.logit_sum(simd, tile);
                for (position, &road) in visit.outs.iter().enumerate() {
                    (visit.term(simd, road, tile) / sum)
                        .store(&mut self.shares[position * tiles + tile]);
                }
                self.starting(simd, visit, tile)
                    .store(&mut self.choosing[tile]);
            }
        }
        self.pose_node_model(simd, visit, roads);
        self.node.solve();

        for (position, outflow) in self.outflows[..visit.outs.len()].iter_mut().enumerate() {
            let mut total = Wide::zero(simd);
            for tile in 0..tiles {
                let feeders = if visit.junction {
                    0..visit.ins.len()
                } else {
                    position..position + 1
                };
                let mut cars = Wide::zero(simd);
                for input in feeders.filter(|&input| self.inflows[input].cars > 0.0) {
                    cars = cars
                        + Wide::load(simd, &self.heads[input * tiles + tile])
                            * self.node.served(input) as f32;
                }
                cars = visit.onward(simd, cars, tile);
                let share = Wide::load(simd, &self.shares[position * tiles + tile]);
                if visit.junction {
                    cars = cars * share;
                }
                if visit.origin.is_some() {
                    let served = self.node.served(visit.ins.len() + position) as f32;
                    cars = cars + Wide::load(simd, &self.choosing[tile]) * share * served;
                }
                cars = cars.without_traces(simd);
                cars.store(self.cohorts.tile(outflow.cohort, tile));
                total = total + cars;
            }
            outflow.cars = total.sum();
        }
        self.let_some_out(visit, roads);
        if let Some(origin) = visit.origin {
            self.keep_waiting(simd, visit, origin);
        }
    }

    /// The inputs are the roads in, then the origin's queue for each road out.
    #[inline(always)]
    fn pose_node_model<S: Simd>(&mut self, simd: S, visit: &Visit, roads: &Roads) {
        let tiles = self.tiles;
        self.node.start(
            visit
                .outs
                .iter()
                .map(|&road| roads.state[road as usize].receiving()),
        );
        for (input, &road) in visit.ins.iter().enumerate() {
            let inflow = self.inflows[input];
            self.node
                .input(inflow.cars, roads.supply[road as usize].priority);
            if inflow.cars == 0.0 {
                continue;
            }
            for tile in 0..tiles {
                self.sent(simd, inflow, tile)
                    .store(&mut self.heads[input * tiles + tile]);
            }
            for output in if visit.junction {
                0..visit.outs.len()
            } else {
                input..input + 1
            } {
                let mut total = Wide::zero(simd);
                for tile in 0..tiles {
                    let cars = visit.onward(
                        simd,
                        Wide::load(simd, &self.heads[input * tiles + tile]),
                        tile,
                    );
                    total = total
                        + if visit.junction {
                            cars * Wide::load(simd, &self.shares[output * tiles + tile])
                        } else {
                            cars
                        };
                }
                self.node.turn(output, f64::from(total.sum()));
            }
        }
        for (output, &road) in visit
            .outs
            .iter()
            .enumerate()
            .filter(|_| visit.origin.is_some())
        {
            let mut total = Wide::zero(simd);
            for tile in 0..tiles {
                total = total
                    + Wide::load(simd, &self.choosing[tile])
                        * Wide::load(simd, &self.shares[output * tiles + tile]);
            }
            let cars = f64::from(total.sum());
            self.node.input(cars, roads.supply[road as usize].capacity);
            self.node.turn(output, cars);
        }
    }

    /// What a road sent but could not let out stays at its front, mixed.
    #[inline(always)]
    fn let_some_out(&mut self, visit: &Visit, roads: &mut Roads) {
        for (input, &road) in visit.ins.iter().enumerate() {
            let (inflow, served, road) =
                (self.inflows[input], self.node.served(input), road as usize);
            #[cfg(test)]
            self.count_arrivals(visit, input, served);
            let state = &mut roads.state[road];
            if served < 1.0 && inflow.end_piece - inflow.first_piece > 1 {
                let head = &self.heads[input * self.tiles..][..self.tiles];
                self.cohorts
                    .mix_front(road, state.left + inflow.cars, inflow.cars, head);
            }
            state.left += served * inflow.cars;
            self.cohorts.pass(road, state.left);
        }
    }

    #[inline(always)]
    fn keep_waiting<S: Simd>(&mut self, simd: S, visit: &Visit, origin: usize) {
        let mut total = Wide::zero(simd);
        for tile in 0..self.tiles {
            let mut held = Wide::zero(simd);
            for output in 0..visit.outs.len() {
                let unserved = 1.0 - self.node.served(visit.ins.len() + output);
                held = held
                    + Wide::load(simd, &self.shares[output * self.tiles + tile]) * unserved as f32;
            }
            let cars = (Wide::load(simd, &self.choosing[tile]) * held).without_traces(simd);
            cars.store(&mut self.waiting[origin * self.tiles + tile]);
            total = total + cars;
        }
        let cars = f64::from(total.sum());
        self.queued[origin] = cars > 0.0;
        self.at_origins += cars;
    }

    #[cfg(test)]
    fn count_arrivals(&mut self, visit: &Visit, input: usize, served: f64) {
        let (inflow, column) = (self.inflows[input], visit.column as usize);
        if visit.column != u32::MAX {
            let pieces = &self.pieces[inflow.first_piece..inflow.end_piece];
            self.arrived += served * self.cohorts.cars_bound_for(pieces, column);
        }
    }
}
