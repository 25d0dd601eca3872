//! Users' files in, scenarios out.

pub mod demand;
pub mod folder;
mod geometry;
mod paths;
mod table;
pub mod text;
pub mod units;
