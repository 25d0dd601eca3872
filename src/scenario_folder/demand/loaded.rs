//! A demand as read for one network.

use crate::error::{Error, Result};
use crate::scenario::{Demand, MAX_ZONES, Network};

#[derive(Debug)]
pub(crate) struct Loaded {
    pub demand: Demand,
    /// Trips an hour that named a zone which is not in the network, or that had nowhere to go.
    pub unplaced_trips: f64,
    pub warnings: Vec<String>,
}

impl Loaded {
    /// A demand of which every trip has its zones.
    pub(crate) fn whole(demand: Demand) -> Self {
        Self {
            demand,
            unplaced_trips: 0.0,
            warnings: Vec::new(),
        }
    }

    pub(crate) fn scaled(self, factor: f64) -> Self {
        Self {
            demand: self.demand.scaled(factor),
            unplaced_trips: self.unplaced_trips * factor,
            warnings: self.warnings,
        }
    }

    /// Trips an hour, placed or not.
    pub(crate) fn total(&self) -> f64 {
        self.demand.total() + self.unplaced_trips
    }
}

/// Refuses too few zones, or too many to allocate a matrix for.
pub(crate) fn check_zones(network: &Network) -> Result<()> {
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
