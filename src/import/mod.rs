//! Other tools' files in, a scenario folder out.
//!
//! A reader (`osm`, `gmns`, `tntp`, `sumo`) makes a `Draft` of the roads. `gtfs` lays bus lines on it, the
//! draft is thinned and given zones and candidates, and `scenario_folder` writes it for people to edit.
//! `study` then fits its demand and mode choice, and writes its manifest.

mod archive;
mod build;
mod candidates;
mod catchment;
#[cfg(test)]
mod damage;
mod draft;
mod effort;
mod gates;
mod gmns;
mod gtfs;
mod lengths;
mod link_index;
mod moment;
mod naming;
pub(crate) mod observed;
pub(crate) mod options;
mod osm;
mod run;
mod signals;
mod simplify;
mod study;
mod subarea;
mod summary;
mod sumo;
mod tntp;
mod travel;
mod zones;

#[cfg(any(test, fuzzing))]
pub(crate) use build::build;
pub(crate) use run::{Outcome, Request, run};
pub(crate) use study::StudyOptions;
pub(crate) use summary::Summary;
