//! What the rows of a file of observations may refer to.

use std::collections::HashMap;

use super::stops::Stops;
use crate::error::Result;
use crate::import::moment::Clock;
use crate::scenario::{Network, Point};
use crate::scenario_folder::demand::locator;

pub(crate) struct Context<'a> {
    pub network: &'a Network,
    pub stops: &'a Stops,
    /// The text of `matching.csv`, which tells the lines of each of a feed's routes.
    pub matching: Option<&'a str>,
    /// The source's links by their ids, from before any were cut or joined.
    pub source_links: &'a HashMap<String, Vec<Point>>,
    pub hour: Clock,
}

/// Refuses a file whose drawn places all lie off the map.
pub(super) fn check_positions<'a>(
    file: &str,
    courses: impl Iterator<Item = &'a Vec<Point>>,
    network: &Network,
) -> Result<()> {
    let positions: Vec<Point> = courses.flatten().copied().collect();
    locator::refuse_off_the_map(&positions, network).map_err(|error| error.at(file))
}
