//! The model's settings, as a manifest's `models` entry spells them. Defaults are the paper's.
//!
//! A cell's id is a hash of its serialised settings. So a setting that manifest version 1 did not
//! have is left out while it has the paper's value, and finished cells keep their ids.

mod links;
mod modes;
mod quantities;
mod routes;
mod transit;
mod whole;

pub(crate) use links::*;
pub(crate) use modes::*;
pub(crate) use quantities::*;
pub(crate) use routes::*;
pub(crate) use transit::*;
pub(crate) use whole::*;
