//! The route choice of Bayrak and Guler (2023), equation 4: a logit over the routes that are as long
//! as the fastest.
//!
//! No route is listed. The logit's sums are added up backwards from each destination, as in Dial
//! (1971), and kept in a label at each junction. The shares follow from the labels as the cars pass.

mod label_solver;
mod labels;
mod route_graph;
mod routes;
mod schedule;
mod turning;

pub(crate) use routes::Routes;
pub(crate) use turning::Turning;
