//! One step of traffic: the links' counts, the node model, the buses and their riders.

mod approach_lanes;
pub(crate) mod approaches;
pub(crate) mod bus_times;
pub(crate) mod counts;
mod delays;
pub(crate) mod fleet;
mod link_times;
pub(crate) mod links;
pub(crate) mod loads;
pub(crate) mod node_model;
pub(crate) mod riders;
