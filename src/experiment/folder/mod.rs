//! The results folder of a study: who is working in it, what belongs in it, and what is finished.

mod align;
mod status;
mod workspace;

pub(crate) use align::Takeover;
pub(crate) use status::{State, check_shared_tables, states};
pub(crate) use workspace::Workspace;
