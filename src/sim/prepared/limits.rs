//! Refuses a scenario too large to simulate, before its memory is asked for.

use super::link_plan::{LinkPlan, cohort_budget};
use super::transit_plan::TransitPlan;
use super::trips::Destinations;
use super::ways::Ways;
use crate::error::{Error, Result};
use crate::scenario::{Demand, Network};
use crate::sim::clock::Clock;
use crate::sim::settings::{Buses, Settings};

/// What one thread may reserve. Most of it is room for queues, which only congestion touches.
const MAX_GB: f64 = 16.0;
const MAX_LINKS_AT_A_NODE: usize = 1000;
const MAX_TRIPS_PER_HOUR: f64 = 1e9;
const MAX_BUSES: f64 = 1e6;

pub(crate) fn check_links(
    network: &Network,
    ways: &Ways,
    destinations: &Destinations,
    demand: &Demand,
    settings: &Settings,
) -> Result<()> {
    let trips = demand.total();
    if !(0.0..=MAX_TRIPS_PER_HOUR).contains(&trips) {
        let cause = format!(
            "the demand is {trips:e} trips an hour, and the limit is {MAX_TRIPS_PER_HOUR:e}"
        );
        return Err(Error::input(cause, "check the demand's unit and its scale"));
    }
    let degree = |node: &usize| ways.ins[*node].len().max(ways.outs[*node].len());
    if let Some(node) = (0..network.nodes.len()).find(|node| degree(node) > MAX_LINKS_AT_A_NODE) {
        let id = &network.nodes[node].id;
        let links = degree(&node);
        let cause = format!(
            "node {id} has {links} links in or out, and the limit is {MAX_LINKS_AT_A_NODE}"
        );
        return Err(Error::input(
            cause,
            "check the links' node ids, or split the node",
        ));
    }
    let (counts, free_flow_steps) =
        LinkPlan::size(network, settings.link_time, &Clock::new(settings));
    let rows =
        cohort_budget(ways.link_ids.len(), free_flow_steps) + 10.0 * network.nodes.len() as f64;
    let bytes = 8.0 * counts + 4.0 * rows * destinations.zones.len() as f64;
    check_memory(
        bytes,
        "use fewer zones or links, raise `time_step_s`, or check the units of length and speed",
    )
}

/// Averaged buses list every two stops of each line.
pub(crate) fn check_sections(network: &Network, settings: &Settings) -> Result<()> {
    if settings.transit.buses == Buses::Tracked || settings.logit().is_none() {
        return Ok(());
    }
    let pairs = network
        .lines
        .iter()
        .map(|line| (line.stops.len() as f64).powi(2) / 2.0);
    check_memory(64.0 * pairs.sum::<f64>(), "list fewer `stops` in line.csv")
}

pub(crate) fn check_fleet(network: &Network, transit: &TransitPlan, clock: &Clock) -> Result<()> {
    let (buses, legs) = transit.fleet_size(network, clock.until);
    let remedy = "check the lines' headways, and the units of length and speed";
    if buses > MAX_BUSES {
        return Err(Error::input(
            format!("the lines would run {buses} buses, and the limit is {MAX_BUSES}"),
            remedy,
        ));
    }
    check_memory(8.0 * legs, remedy)
}

fn check_memory(bytes: f64, remedy: &str) -> Result<()> {
    let gigabytes = bytes / 1e9;
    if gigabytes > MAX_GB {
        let cause =
            format!("a simulation could need {gigabytes:.0} GB, and the limit is {MAX_GB} GB");
        return Err(Error::input(cause, remedy));
    }
    Ok(())
}
