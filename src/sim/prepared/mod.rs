//! What is worked out once for a scenario, and shared by all its evaluations.

mod assemble;
pub mod choices;
mod itineraries;
mod limits;
pub mod road_plan;
mod scale;
mod sections;
pub mod sites;
mod stop_line;
pub mod transit_plan;
mod trips;
mod ways;

pub use assemble::Prepared;
