//! The cars by destination: two implementations of one interface.

mod cars;
mod plain;
mod plain_routes;
mod vector;

pub(crate) use cars::{Cars, Split};
pub(crate) use plain::Plain;
pub(crate) use vector::{InstructionSet, Vector};
