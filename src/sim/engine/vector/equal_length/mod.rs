//! The paper's route choice: a logit over the routes that are as long as the fastest.
//!
//! No shares are stored. They are worked out from the junctions' labels as the cars pass.

mod label_solver;
mod labels;
mod route_graph;
mod routes;
mod schedule;
mod turning;

pub(crate) use routes::Routes;
pub(crate) use turning::Turning;
