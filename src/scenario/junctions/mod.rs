//! The turns at each junction: which lanes they are made from, which of them conflict, and which
//! gives way. The simulator and the export to SUMO both take these from here, so that they
//! describe the same streets.

mod conflicts;
mod markings;
mod turns;

pub(crate) use conflicts::{Conflict, SLIP_ROAD, crossing_greens, green_overlap};
pub(crate) use markings::{LaneRange, marked_lanes};
pub(crate) use turns::{Junctions, Turn, side_of};
