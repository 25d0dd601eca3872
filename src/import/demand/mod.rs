//! Demand files: trips between named zones, or the population and jobs to make them from.

pub(super) mod gravity;
pub(super) mod places;
pub(super) mod trips;

use std::path::Path;

pub use gravity::gravity;

use crate::error::{Error, Result};
use crate::scenario::{Demand, MAX_ZONES, Network};

#[derive(Debug)]
pub struct Loaded {
    pub demand: Demand,
    /// Trips an hour that named a zone which is not in the network, or that had nowhere to go.
    pub unplaced_trips: f64,
    pub warnings: Vec<String>,
}

/// Reads long or square CSV, or TNTP, and takes the file's numbers as trips an hour.
pub fn matrix(path: &Path, network: &Network) -> Result<Loaded> {
    check_zones(network)
        .and_then(|()| trips::read(path)?.place(network))
        .map_err(|error| error.at(path.display()))
}

/// Comes before the matrix is allocated.
fn check_zones(network: &Network) -> Result<()> {
    let zones = network.zones.len();
    if (2..=MAX_ZONES).contains(&zones) {
        return Ok(());
    }
    let cause = format!("the network has {zones} zones, and a demand needs from 2 to {MAX_ZONES}");
    Err(Error::input(
        cause,
        "set `zone_id` in node.csv on the nodes where trips start and end",
    ))
}

/// The first few of a list of ids, for a message.
pub(super) fn some_of<'a>(ids: impl Iterator<Item = &'a String>) -> String {
    let mut shown: Vec<&str> = ids.take(6).map(String::as_str).collect();
    if let Some(sixth) = shown.get_mut(5) {
        *sixth = "…";
    }
    shown.join(", ")
}
