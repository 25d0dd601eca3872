//! What is simulated: an immutable network with its bus lines and candidates, and a demand.

mod area;
mod class;
mod coverage;
mod demand;
pub(crate) mod geometry;
pub(crate) mod graph;
mod grid;
pub(crate) mod junctions;
pub(crate) mod lane_shape;
mod network;
pub(crate) mod observations;
pub(crate) mod outline;
pub(crate) mod parts;
pub(crate) mod paths;
pub(crate) mod plausible;
mod units;
mod validate;
pub(crate) mod wkt;
mod works;
pub(crate) mod zoning;

pub(crate) use area::Area;
pub(crate) use class::Class;
pub(crate) use demand::Demand;
pub(crate) use grid::Grid;
pub(crate) use network::*;
pub(crate) use units::*;
pub(crate) use validate::{MAX_LINKS, MAX_ZONES};
pub(crate) use works::{Treatment, Works};
