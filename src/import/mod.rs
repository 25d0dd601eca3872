//! Users' files in, scenarios out.
//!
//! A reader (`osm`, `gmns`, `tntp`) makes a `Draft` of the roads. `gtfs` lays bus lines on it, the
//! draft is thinned and given zones and candidates, and `folder` writes it for people to edit.

mod build;
mod candidates;
mod class;
#[cfg(test)]
mod damage;
pub mod demand;
mod draft;
pub mod effort;
pub mod folder;
mod geometry;
mod gmns;
mod gtfs;
mod lengths;
mod options;
mod osm;
mod paths;
mod signals;
mod summary;
pub mod table;
pub mod text;
mod tntp;
mod travel;
mod units;
mod zones;

pub use build::{Imported, build};
pub use options::{Options, within};
pub use summary::{Summary, Topic};
pub use travel::DemandKind;
