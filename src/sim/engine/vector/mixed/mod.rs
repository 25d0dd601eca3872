//! Cars through the nodes where each link's cars are mixed: one row a link, and no cohorts.
//!
//! Cars whose trip ends with a link count in its totals but are left out of its row, so no node has
//! to pick them out.

mod free;
mod held;
mod rows;
mod step;
mod wanted;

pub(crate) use rows::MixedFlows;
