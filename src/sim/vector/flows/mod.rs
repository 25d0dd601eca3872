//! Cars through the nodes, by destination.
//!
//! Sites that do not feed each other within a step are taken as a batch, stage by stage, so that the
//! processor can overlap them. A batch first moves everything that is sent (`free`), which needs no
//! turning fractions. Only a site where that would overfill a road asks the node model (`held`).

mod free;
mod held;

use fearless_simd::prelude::*;

use super::cohorts::{Cohorts, Inflow, Outflow, cohort_budget};
use super::lanes::Lanes;
use super::origins::Origins;
use super::routes::Routes;
use super::table::{Table, at, at_mut};
use super::tile::{EMPTY_TILE, GROUPS_IN_TILE, Tile};
use crate::sim::Model;
use crate::sim::node::NodeModel;
use crate::sim::road_plan::RoadPlan;
use crate::sim::roads::{NO_CARS, Roads};
use crate::sim::sites::{Round, SITES_IN_BATCH, Site};

/// Single precision can make a full flow look this much larger than the road it fits exactly.
const ROUNDING: f64 = 1.0 + 1e-6;
/// Divides in place of a logit sum of zero, which belongs to a destination that no car there has.
const NO_SUM: f32 = 1e-30;

/// One visit to a site.
#[derive(Clone, Copy)]
struct Visit {
    /// Positions in the batch's roads in, and out.
    first_in: usize,
    ins: usize,
    first_out: usize,
    outs: usize,
    /// Meaningful at a junction or an origin.
    chooser: usize,
    /// Only where cars start on this visit.
    origin: Option<usize>,
    demand: f32,
}

struct Batch<'a> {
    sites: &'a [Site],
    ins: &'a [u32],
    outs: &'a [u32],
    /// For each road in, its site; and the first of the batch.
    site_of: &'a [u32],
    first_site: u32,
    /// Where those start in the lists of all sites.
    first_in: u32,
    first_out: u32,
    /// The step's share of the peak's demand; `None` on a later visit, when no cars start.
    demand: Option<f32>,
}

impl Batch<'_> {
    #[inline(always)]
    fn site_of(&self, input: usize) -> usize {
        (at(self.site_of, input) - self.first_site) as usize
    }

    #[inline(always)]
    fn visit(&self, site: &Site) -> Visit {
        Visit {
            first_in: (site.ins.start - self.first_in) as usize,
            ins: (site.ins.end - site.ins.start) as usize,
            first_out: (site.outs.start - self.first_out) as usize,
            outs: (site.outs.end - site.outs.start) as usize,
            chooser: site.chooser as usize,
            origin: self.demand.and(site.origin).map(|origin| origin as usize),
            demand: self.demand.unwrap_or_default(),
        }
    }
}

pub struct Flows {
    pub origins: Origins,
    #[cfg(test)]
    pub arrived: f64,
    tiles: usize,
    cohorts: Cohorts,
    // Scratch for one batch.
    inflows: Table<Inflow>,
    /// For each junction, all the cars that reach it.
    pooled: Table<Tile>,
    outflows: Table<Outflow>,
    totals: Table<Lanes>,
    held: Table<u32>,
    // Scratch for one site.
    choosing: Table<Tile>,
    heads: Table<Tile>,
    shares: Table<Tile>,
    node: NodeModel,
}

impl Flows {
    pub fn new(model: &Model) -> Self {
        let (tiles, sites) = (model.destinations.groups() / GROUPS_IN_TILE, &model.sites);
        let (_, free_flow_steps) =
            RoadPlan::size(&model.network, model.settings.link_time, &model.clock);
        let endings = sites
            .head
            .iter()
            .map(|&site| sites.all[site as usize].column);
        let cohorts = Cohorts::new(
            endings,
            tiles,
            cohort_budget(sites.head.len(), free_flow_steps) as usize,
        );
        let rows = |count: usize| Table(vec![EMPTY_TILE; count * tiles]);
        Self {
            origins: Origins::new(model.trips.origins.len(), tiles),
            #[cfg(test)]
            arrived: 0.0,
            tiles,
            inflows: Table(vec![Inflow::default(); sites.widest_batch + 1]),
            pooled: rows(SITES_IN_BATCH),
            outflows: Table(vec![Outflow::default(); sites.widest_batch]),
            totals: Table(vec![Lanes::ZERO; sites.widest_batch]),
            held: Table(vec![0; sites.widest_batch + 1]),
            choosing: rows(1),
            heads: rows(sites.degree),
            shares: rows(sites.degree),
            node: NodeModel::new(sites.degree),
            cohorts,
        }
    }

    pub fn reset(&mut self) {
        self.cohorts.reset();
        self.origins.reset();
        #[cfg(test)]
        {
            self.arrived = 0.0;
        }
    }

    #[inline(always)]
    pub fn step<S: Simd, const SIMPLE: bool>(
        &mut self,
        simd: S,
        model: &Model,
        roads: &mut Roads,
        routes: &mut Routes,
        demand: f32,
    ) {
        self.origins.begin_step();
        let mut round = Round::default();
        while let Some((sites, first_visit)) = round.next(&model.sites, &mut roads.pending) {
            let first_site = sites.start as u32;
            let ((ins, outs), sites) =
                (model.sites.roads_of(sites.clone()), &model.sites.all[sites]);
            let (first_in, first_out) = (sites[0].ins.start, sites[0].outs.start);
            let batch = Batch {
                sites,
                ins,
                outs,
                first_in,
                first_out,
                site_of: &model.sites.site_of_in[first_in as usize..],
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
                self.fill_at_junctions::<S, SIMPLE>(simd, &batch, routes);
                let overfilled = self.find_overfilled(simd, outs, roads);
                self.hold_at_junctions::<S, SIMPLE>(simd, &batch, overfilled, roads, routes);
            } else {
                self.cohorts.let_out(ins, roads, &mut self.inflows);
                self.fill_on_ways::<S, SIMPLE>(simd, &batch, routes);
                let overfilled = self.find_overfilled(simd, outs, roads);
                self.hold_on_ways(simd, &batch, overfilled, roads);
            }
            #[cfg(test)]
            self.count_arrivals(simd, &batch, roads);
            self.cohorts.let_in(outs, roads, &self.outflows);
            if model.sites.has_short_roads() {
                for (&road, outflow) in outs.iter().zip(self.outflows.iter()) {
                    roads.cross(
                        &model.roads,
                        &model.sites,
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
        let (held, mut count) = (self.held.as_mut_slice(), 0);
        let (may_enter, entered) = (roads.may_enter.as_slice(), roads.entered.as_slice());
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
