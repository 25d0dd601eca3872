//! What is worked out once for a scenario, and shared by all its evaluations.

pub(crate) mod approach_plan;
mod assemble;
pub(crate) mod choices;
mod districts;
pub(crate) mod fitted_plan;
pub(crate) mod history;
mod itineraries;
pub(crate) mod lane_plan;
pub(crate) mod last_legs;
mod limits;
pub(crate) mod link_plan;
mod node_order;
pub(crate) mod nodes;
mod scale;
mod sections;
mod stop_line;
pub(crate) mod transit_plan;
mod trips;
mod upstream;
mod ways;

pub(crate) use assemble::Prepared;
