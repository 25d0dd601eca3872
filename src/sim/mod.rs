//! Scenario and layout in, measures out. No I/O.
//!
//! [`Model`] holds what all evaluations share. `run` is the step loop over the roads (`roads`,
//! `node`), the buses (`transit`) and the cars by destination, which `vector` moves for users and
//! `plain` moves for the tests to compare.

mod choices;
mod clock;
mod limits;
mod node;
mod outcome;
mod paths;
mod plain;
mod road_plan;
mod roads;
mod run;
mod scale;
pub mod settings;
mod signal;
mod sites;
#[cfg(test)]
mod tests;
mod transit;
mod trips;
mod vector;
mod ways;

use std::sync::{Arc, Mutex, PoisonError};

pub use outcome::*;
pub use settings::Settings;

use crate::error::Result;
use crate::scenario::{Demand, Metres, Network};
use run::Run;
use vector::Vector;

/// Part of every cell's identity: raise it with any change that alters a result.
pub const MODEL_VERSION: u32 = 1;

/// Which implementation of the hot loop runs.
#[derive(Clone, Copy, Debug, Default, PartialEq, clap::ValueEnum)]
pub enum Engine {
    /// Vectorised, with the best instruction set of this processor
    #[default]
    Vector,
    /// The same code with the instructions that every processor has; the same results to the bit
    Fallback,
    /// The plain double-precision reference
    Plain,
}

/// The instruction set that [`Engine::Vector`] uses here.
pub fn instruction_set() -> &'static str {
    vector::InstructionSet::best().name()
}

/// A network, a demand and settings, prepared for many evaluations from many threads.
pub struct Model {
    network: Arc<Network>,
    settings: Settings,
    clock: clock::Clock,
    ways: ways::Ways,
    destinations: trips::Destinations,
    trips: trips::Trips,
    choices: choices::Choices,
    sites: sites::Sites,
    roads: road_plan::RoadPlan,
    transit: transit::TransitPlan,
    /// Buffers that no thread is using.
    idle: Mutex<Vec<Run<Vector>>>,
}

impl Model {
    /// Validates the network and the settings, and refuses sizes past the limits before allocating.
    pub fn new(network: Arc<Network>, demand: &Demand, settings: &Settings) -> Result<Self> {
        network.validate()?;
        settings.validate()?;
        let clock = clock::Clock::new(settings);
        let ways = ways::Ways::new(&network);
        let destinations = trips::Destinations::new(&network, demand);
        limits::check_roads(&network, &ways, &destinations, demand, settings)?;
        let trips = trips::Trips::new(&network, demand, &destinations);
        let transit = transit::TransitPlan::new(&network, settings, &destinations, &trips);
        limits::check_fleet(&network, &transit, &clock)?;
        let scale = scale::Scale::new(&network, &ways, &destinations, &trips);
        let tolerance = Metres(settings.route_choice.length_tolerance_m.0);
        let choices = choices::Choices::new(
            &network,
            &ways,
            &destinations,
            &trips.origins,
            scale,
            tolerance,
        );
        Ok(Self {
            sites: sites::Sites::new(&network, &ways, &destinations, &trips, &choices, &clock),
            choices,
            roads: road_plan::RoadPlan::new(&network, &ways, settings.link_time, &clock),
            settings: settings.clone(),
            idle: Mutex::default(),
            network,
            clock,
            ways,
            destinations,
            trips,
            transit,
        })
    }

    pub fn trips(&self) -> TripAccount {
        self.trips.account
    }

    /// Simulates up to the end of the measured window. `layout` has one entry a candidate.
    pub fn evaluate(&self, layout: &[bool]) -> Measures {
        self.evaluate_with(Engine::Vector, layout)
    }

    pub fn evaluate_with(&self, engine: Engine, layout: &[bool]) -> Measures {
        match engine {
            Engine::Plain => Run::<plain::Plain>::new(self).measure(self, layout, &mut None),
            _ => self.with_buffers(engine, |run| run.measure(self, layout, &mut None)),
        }
    }

    /// The same measures, then on until the network is empty. `observer` sees each link that cars
    /// may use after each step.
    pub fn drain(
        &self,
        engine: Engine,
        layout: &[bool],
        observer: Option<&mut dyn FnMut(LinkSample)>,
    ) -> Drained {
        match engine {
            Engine::Plain => Run::<plain::Plain>::new(self).drain(self, layout, observer),
            _ => self.with_buffers(engine, |run| run.drain(self, layout, observer)),
        }
    }

    fn with_buffers<T>(&self, engine: Engine, work: impl FnOnce(&mut Run<Vector>) -> T) -> T {
        let idle = || self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        let spare = idle().pop();
        let mut run = spare.unwrap_or_else(|| Run::new(self));
        run.cars.instructions = match engine {
            Engine::Fallback => vector::InstructionSet::Baseline,
            _ => vector::InstructionSet::best(),
        };
        let result = work(&mut run);
        idle().push(run);
        result
    }
}
