//! Puts the vector engine's parts together, and runs each with the chosen instructions.

use std::sync::Arc;

use super::equal_length::{self, Turning};
use super::flows::Flows;
use super::mixed::MixedFlows;
use super::modes::Modes;
use super::origins::Origins;
use super::simd::{self, InstructionSet, dispatch};
use super::smooth::SmoothRoutes;
use super::tables::Checked;
use super::tile::{Tile, add_to};
use super::turn_counts::{CarsOnLinks, TurnCounter};
use crate::sim::engine::cars::{Cars, Split};
use crate::sim::prepared::Prepared;
use crate::sim::settings::{Queues, RouteMethod};
use crate::sim::traffic::links::Links;

enum Routes {
    EqualLength(Box<equal_length::Routes>),
    Smooth(Box<SmoothRoutes>),
}

enum Traffic {
    InOrder(Box<Flows>),
    Mixed(Box<MixedFlows>),
}

impl Traffic {
    fn origins(&self) -> &Origins {
        match self {
            Self::InOrder(flows) => &flows.origins,
            Self::Mixed(flows) => &flows.origins,
        }
    }

    fn origins_mut(&mut self) -> &mut Origins {
        match self {
            Self::InOrder(flows) => &mut flows.origins,
            Self::Mixed(flows) => &mut flows.origins,
        }
    }
}

pub(crate) struct Vector {
    /// All the other parts were made from this, and are given no other.
    prepared: Checked,
    pub instructions: InstructionSet,
    routes: Routes,
    modes: Modes,
    flows: Traffic,
    turn_counter: TurnCounter,
}

impl Cars for Vector {
    fn new(prepared: &Arc<Prepared>) -> Self {
        Self {
            prepared: Checked::new(prepared),
            instructions: InstructionSet::best(),
            routes: match prepared.settings.route_choice.method {
                RouteMethod::EqualLength => {
                    Routes::EqualLength(Box::new(equal_length::Routes::new(prepared)))
                }
                RouteMethod::Smooth => Routes::Smooth(Box::new(SmoothRoutes::new(prepared))),
            },
            modes: Modes::new(prepared),
            turn_counter: TurnCounter::new(prepared),
            flows: match prepared.settings.queues {
                Queues::InOrder => Traffic::InOrder(Box::new(Flows::new(prepared))),
                Queues::Mixed => Traffic::Mixed(Box::new(MixedFlows::new(prepared))),
            },
        }
    }

    fn reset(&mut self) {
        if let Routes::EqualLength(routes) = &mut self.routes {
            routes.reset();
        }
        match &mut self.flows {
            Traffic::InOrder(flows) => flows.reset(),
            Traffic::Mixed(flows) => flows.reset(),
        }
    }

    fn choose_routes(&mut self, links: &Links) {
        self.prepared.check_counts(links);
        let prepared = &*self.prepared;
        let times = &links.times.before;
        match &mut self.routes {
            Routes::EqualLength(routes) => {
                dispatch!(self.instructions, simd => routes.choose(simd, prepared, times))
            }
            Routes::Smooth(routes) => {
                dispatch!(self.instructions, simd => routes.choose(simd, prepared, times))
            }
        }
    }

    fn choose_modes(&mut self, leg_seconds: &[f32], riders: &mut [f64]) -> Split {
        let prepared = &*self.prepared;
        let modes = &mut self.modes;
        let cars = self.flows.origins_mut().per_step.as_flattened_mut();
        match &self.routes {
            Routes::EqualLength(routes) => {
                dispatch!(self.instructions, simd => modes.choose(simd, prepared, &**routes, leg_seconds, cars, riders))
            }
            Routes::Smooth(routes) => {
                dispatch!(self.instructions, simd => modes.choose(simd, prepared, &**routes, leg_seconds, cars, riders))
            }
        }
    }

    fn count_turns(&mut self, links: &Links, shares: &mut [f64]) {
        self.prepared.check_counts(links);
        let prepared = &*self.prepared;
        let counter = &mut self.turn_counter;
        let copy;
        let cars = match &self.flows {
            Traffic::InOrder(flows) => {
                copy = |link, row: &mut [Tile]| {
                    flows.cohorts.copy_cars_on(link, links.left[link], row)
                };
                CarsOnLinks::Copied(&copy)
            }
            Traffic::Mixed(flows) => CarsOnLinks::Rows(&flows.rows),
        };
        macro_rules! count {
            ($router:expr) => {
                dispatch!(self.instructions, simd => counter.count(simd, prepared, links, $router, cars, shares))
            };
        }
        match &mut self.routes {
            Routes::EqualLength(routes) if routes.simple => count!(&Turning::<true>::new(routes)),
            Routes::EqualLength(routes) => count!(&Turning::<false>::new(routes)),
            Routes::Smooth(routes) => count!(&**routes),
        }
    }

    fn move_cars(&mut self, links: &mut Links, demand: f64) {
        self.prepared.check_counts(links);
        let prepared = &*self.prepared;
        let demand = (demand / prepared.clock.step) as f32;
        macro_rules! step {
            ($router:expr) => {
                match &mut self.flows {
                    Traffic::InOrder(flows) => {
                        dispatch!(self.instructions, simd => flows.step(simd, prepared, links, $router, demand))
                    }
                    Traffic::Mixed(flows) => {
                        dispatch!(self.instructions, simd => flows.step(simd, prepared, links, $router, demand))
                    }
                }
            };
        }
        match &mut self.routes {
            Routes::EqualLength(routes) if routes.simple => {
                step!(&mut Turning::<true>::new(routes))
            }
            Routes::EqualLength(routes) => step!(&mut Turning::<false>::new(routes)),
            Routes::Smooth(routes) => step!(&mut **routes),
        }
    }

    fn begin_step(&self, links: &mut Links, step: u32) -> f64 {
        let prepared = &*self.prepared;
        dispatch!(self.instructions, _simd => links.begin_step(&prepared.links, step))
    }

    fn at_origins(&self) -> f64 {
        self.flows.origins().cars
    }

    fn add_cars_on(&self, links: &Links, link: usize, row: &mut [f64]) {
        match &self.flows {
            Traffic::InOrder(flows) => flows.cohorts.add_cars_on(link, links.left[link], row),
            Traffic::Mixed(flows) => add_to(row, flows.cars_on(link), 1.0),
        }
    }

    fn add_cars_at(&self, origin: usize, row: &mut [f64]) {
        self.flows.origins().add_cars_at(origin, row);
    }

    fn add_cars_from(&self, origin: usize, weight: f64, row: &mut [f64]) {
        self.flows
            .origins()
            .add_cars_from(origin, weight / self.prepared.clock.step, row);
    }

    #[cfg(test)]
    fn arrived(&self) -> f64 {
        match &self.flows {
            Traffic::InOrder(flows) => flows.arrived,
            Traffic::Mixed(flows) => flows.arrived,
        }
    }
}
