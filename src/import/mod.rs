//! Users' files in, scenarios out.

pub mod demand;
pub mod folder;
mod geometry;
mod paths;
pub mod table;
pub mod text;
pub mod units;
