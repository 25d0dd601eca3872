//! The hot loop that users run: single precision, sixteen destinations to a vector, the instruction
//! set chosen at run time, and no allocation from the first step to the last.
//!
//! Whatever handles vectors is `#[inline(always)]`, which is how it comes to be compiled for the
//! instruction set that `dispatch!` picks.

mod cohorts;
mod flows;
mod labels;
mod lanes;
mod modes;
mod origins;
mod route_graph;
mod routes;
mod schedule;
mod search;
mod table;
mod tile;

pub use cohorts::cohort_budget;
use lanes::dispatch;
pub use lanes::{InstructionSet, LANES, Lanes};
pub use tile::COLUMNS_IN_TILE;

use super::Model;
use super::roads::Roads;
use super::run::{Cars, Split};

/// Serves the model it was built for, and no other.
pub struct Vector {
    pub instructions: InstructionSet,
    routes: routes::Routes,
    modes: modes::Modes,
    flows: flows::Flows,
}

impl Cars for Vector {
    fn new(model: &Model) -> Self {
        Self {
            instructions: InstructionSet::best(),
            routes: routes::Routes::new(model),
            modes: modes::Modes::new(model),
            flows: flows::Flows::new(model),
        }
    }

    fn reset(&mut self) {
        self.routes.reset();
        self.flows.reset();
    }

    fn choose_routes(&mut self, model: &Model, roads: &Roads) {
        dispatch!(self.instructions, simd => self.routes.choose(simd, model, &roads.time_before));
    }

    fn choose_modes(&mut self, model: &Model, leg_seconds: &[f32], riders: &mut [f64]) -> Split {
        let (routes, cars) = (&self.routes, self.flows.origins.per_step.as_flattened_mut());
        dispatch!(self.instructions, simd => self.modes.choose(simd, model, routes, leg_seconds, cars, riders))
    }

    fn move_cars(&mut self, model: &Model, roads: &mut Roads, demand: f64) {
        let (flows, routes) = (&mut self.flows, &mut self.routes);
        let demand = (demand / model.clock.step) as f32;
        match routes.simple {
            true => {
                dispatch!(self.instructions, simd => flows.step::<_, true>(simd, model, roads, routes, demand))
            }
            false => {
                dispatch!(self.instructions, simd => flows.step::<_, false>(simd, model, roads, routes, demand))
            }
        }
    }

    fn begin_step(&self, model: &Model, roads: &mut Roads, step: u32) -> f64 {
        // Wide instructions pay only for long runs of like roads.
        if model.roads.alike.len() * LANES > roads.left.len() {
            return roads.begin_step(&model.roads, step);
        }
        dispatch!(self.instructions, simd => roads.begin_step(&model.roads, step))
    }

    fn at_origins(&self) -> f64 {
        self.flows.origins.cars
    }

    #[cfg(test)]
    fn arrived(&self) -> f64 {
        self.flows.arrived
    }
}
