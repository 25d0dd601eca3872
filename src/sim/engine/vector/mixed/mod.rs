//! Cars through the nodes where each road's cars are mixed: one row a road, and no cohorts.
//!
//! Cars whose trip ends with a road count in its totals but are left out of its row, so no node has
//! to pick them out.

mod free;
mod held;
mod rows;
mod step;

pub(crate) use rows::MixedFlows;
