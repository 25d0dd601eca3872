//! Buses and their riders.

mod fleet;
mod itineraries;
mod plan;
mod riders;

pub use fleet::Fleet;
pub use plan::{NO_RIDE, TransitPlan};
pub use riders::Riders;
