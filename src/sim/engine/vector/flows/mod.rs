//! Cars through the nodes, by destination.
//!
//! Nodes that do not feed each other within a step are taken as a batch, stage by stage, so that the
//! processor can overlap them. A batch first moves everything that is sent (`free`), which needs no
//! turning fractions. Only a node where that would overfill a link asks the node model (`held`).

mod batch;
mod free;
mod held;
mod step;

pub(crate) use batch::Flows;
