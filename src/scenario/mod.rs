//! What is simulated: an immutable network with its bus lines and candidates, and a demand.

mod demand;
mod grid;
mod network;
mod units;
mod validate;

pub use demand::Demand;
pub use grid::Grid;
pub use network::*;
pub use units::*;
pub use validate::{MAX_LINKS, MAX_ZONES};
