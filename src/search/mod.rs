//! Ask/tell optimisers over bit strings. Nothing here knows about traffic.

use crate::error::Result;

/// One bit a candidate. Prints and parses as a string of 0 and 1.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Layout(pub Vec<bool>);

/// The layouts that may be proposed.
#[derive(Clone, Debug)]
pub struct Space {
    /// What setting each bit costs; its length is the number of bits.
    pub costs: Vec<f64>,
    /// No proposed layout costs more.
    pub budget: Option<f64>,
    /// Pairs of bits that are likely to interact.
    pub neighbours: Vec<(usize, usize)>,
}

/// One generation at a time; the driver owns the loop, the budget of simulations and the log.
pub trait Optimiser: Send {
    /// The next generation's proposals, or none when the search has nothing left to try.
    fn ask(&mut self) -> Vec<Layout>;

    /// The objectives of the last proposals, in their order. Lower is better.
    fn tell(&mut self, objectives: &[f64]);

    /// Dependencies between bits, as (parent, child), behind the last proposals.
    fn linkage(&self) -> Vec<(usize, usize)> {
        Vec::new()
    }
}

/// An algorithm with its parameters.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Algorithm {
    Random {},
}

impl Algorithm {
    pub fn name(&self) -> &'static str {
        unimplemented!()
    }

    /// The stream of random numbers depends on `seed` and the algorithm's name alone.
    pub fn start(&self, _space: &Space, _seed: u64) -> Result<Box<dyn Optimiser>> {
        unimplemented!()
    }
}
