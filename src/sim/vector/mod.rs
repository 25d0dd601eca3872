//! The hot loop that users run: single precision, sixteen destinations to a vector, the instruction
//! set chosen at run time, and no allocation from the first step to the last.

mod cohorts;
mod flows;
mod lanes;
mod modes;
mod route_graph;
mod routes;
mod tile;

use fearless_simd::dispatch;

pub use cohorts::cohort_budget;
pub use lanes::{InstructionSet, LANES, Lanes};
pub use tile::COLUMNS_IN_TILE;

use super::Model;
use super::roads::Roads;
use super::run::{Cars, Split};

pub struct Vector {
    pub instructions: InstructionSet,
    routes: routes::Routes,
    flows: flows::Flows,
}

impl Cars for Vector {
    fn new(model: &Model) -> Self {
        Self {
            instructions: InstructionSet::best(),
            routes: routes::Routes::new(model),
            flows: flows::Flows::new(model),
        }
    }

    fn reset(&mut self) {
        self.routes.reset();
        self.flows.reset();
    }

    fn choose_routes(&mut self, model: &Model, roads: &Roads, modes_next: bool) {
        dispatch!(self.instructions.0, simd => self.routes.choose(simd, model, &roads.time_before, modes_next));
    }

    fn choose_modes(&mut self, model: &Model, leg_seconds: &[f32], riders: &mut [f64]) -> Split {
        let (times, cars) = (
            &self.routes.origin_times,
            self.flows.cars_per_second.as_flattened_mut(),
        );
        dispatch!(self.instructions.0, simd => modes::choose(simd, model, times, leg_seconds, cars, riders))
    }

    fn move_cars(&mut self, model: &Model, roads: &mut Roads, demand: f64) {
        let (terms, _) = self.routes.terms.as_chunks();
        dispatch!(self.instructions.0, simd => self.flows.step(simd, model, roads, terms, demand as f32));
    }

    fn at_origins(&self) -> f64 {
        self.flows.at_origins
    }

    #[cfg(test)]
    fn arrived(&self) -> f64 {
        self.flows.arrived
    }
}
