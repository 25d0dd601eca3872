//! Scenario and layout in, measures out. No I/O.

mod outcome;
pub mod settings;

use std::sync::Arc;

pub use outcome::*;
pub use settings::Settings;

use crate::error::Result;
use crate::scenario::{Demand, Network};

/// Part of every cell's identity: raise it with any change that alters a result.
pub const MODEL_VERSION: u32 = 1;

/// Which implementation of the hot loop runs.
#[derive(Clone, Copy, Debug, Default, PartialEq, clap::ValueEnum)]
pub enum Engine {
    /// Vectorised, with the best instruction set of this processor
    #[default]
    Vector,
    /// The same code without vector instructions; the same results to the bit
    Fallback,
    /// The plain double-precision reference
    Plain,
}

/// The instruction set that [`Engine::Vector`] uses here.
pub fn instruction_set() -> &'static str {
    unimplemented!()
}

/// A network, a demand and settings, prepared for many evaluations from many threads.
pub struct Model;

impl Model {
    /// Validates the network and the settings, and refuses sizes past the limits before allocating.
    pub fn new(_network: Arc<Network>, _demand: &Demand, _settings: &Settings) -> Result<Self> {
        unimplemented!()
    }

    pub fn trips(&self) -> TripAccount {
        unimplemented!()
    }

    /// Simulates up to the end of the measured window. `layout` has one entry a candidate.
    pub fn evaluate(&self, _layout: &[bool]) -> Measures {
        unimplemented!()
    }

    pub fn evaluate_with(&self, _engine: Engine, _layout: &[bool]) -> Measures {
        unimplemented!()
    }

    /// The same measures, then on until the network is empty. `observer` sees each link after each step.
    pub fn drain(
        &self,
        _engine: Engine,
        _layout: &[bool],
        _observer: Option<&mut dyn FnMut(LinkSample)>,
    ) -> Drained {
        unimplemented!()
    }
}
