//! One step of traffic: the roads' counts, the node model, the buses and their riders.

pub(crate) mod bus_times;
pub(crate) mod counts;
pub(crate) mod fleet;
mod link_times;
pub(crate) mod loads;
pub(crate) mod node;
pub(crate) mod riders;
pub(crate) mod roads;
