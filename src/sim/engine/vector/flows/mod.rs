//! Cars through the nodes, by destination.
//!
//! Sites that do not feed each other within a step are taken as a batch, stage by stage, so that the
//! processor can overlap them. A batch first moves everything that is sent (`free`), which needs no
//! turning fractions. Only a site where that would overfill a road asks the node model (`held`).

mod batch;
mod free;
mod held;
mod step;

pub(crate) use batch::Flows;
