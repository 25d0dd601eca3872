//! Sizes a study by the cost of a simulation, which grows with links times blocks of 48 zones.

use crate::scenario::Network;
use crate::scenario::geometry::median;
use crate::sim::Settings;
use crate::sim::settings::{Conflicts, Interval, ModeChoice, Signals, TimeStep};

pub(crate) const SEEDS: usize = 3;
/// The zones that the simulator handles together, and so the number that an import makes.
pub(crate) const ZONES: usize = 48;
/// Simulations times links times blocks, over all seeds: about four CPU-minutes.
const STUDY: usize = 12_500_000;
/// From this size, the time that short steps and frequent choices take is better spent on the search.
const LARGE: usize = 5000;
const LARGE_STEP: TimeStep = TimeStep::new(30.0);
const LARGE_ROUTE_INTERVAL: Interval = Interval::new(120.0);
const LARGE_MODE_INTERVAL: Interval = Interval::new(600.0);
/// Timed signals need a step well under their shortest green.
const TIMED_STEP: TimeStep = TimeStep::new(3.0);
/// The vehicles an hour that a lane passes at least, if it never has a red.
const LEAST_SATURATION: f64 = 1200.0;

fn size(network: &Network) -> usize {
    network.links.len() * network.zones.len().div_ceil(ZONES)
}

/// The most zones at the edge of the map, and how many they and the others may be together, if that is
/// limited. A small network can afford a second block of zones.
pub(crate) fn edge_zones(network: &Network, stated: Option<usize>) -> (usize, Option<usize>) {
    match stated.or((2 * network.links.len() >= LARGE).then_some(ZONES)) {
        Some(all) => ((all / 3).max(1), Some(all)),
        None => (ZONES, None),
    }
}

/// Whether it has no signals, and its streets' capacities are too low to be those of a green.
fn allows_for_junctions(network: &Network) -> bool {
    let streets = network.links.iter().filter(|link| link.lanes > 0);
    let usual = median(streets.map(|link| link.lane_capacity.get()).collect());
    network.links.iter().all(|link| link.green.is_none()) && usual < Some(LEAST_SATURATION)
}

/// For each seed.
pub(crate) fn simulations(network: &Network, settings: &Settings) -> usize {
    let steps =
        (Settings::streets().time_step_s.get() / settings.time_step_s.get()).ceil() as usize;
    (STUDY / (SEEDS * size(network) * steps).max(1)).clamp(100, 2000) / 10 * 10
}

/// The city model. A large network has longer steps and fewer choices of route and mode, and a small one can afford
/// to follow its signals' offsets if it `knows_offsets`.
pub(crate) fn settings(network: &Network, knows_offsets: bool) -> Settings {
    let mut settings = Settings::streets();
    if allows_for_junctions(network) {
        settings.conflicts = Conflicts::InCapacity;
    }
    if size(network) >= LARGE {
        settings.time_step_s = LARGE_STEP;
        settings.route_choice.smooth.interval_s = LARGE_ROUTE_INTERVAL;
        if let ModeChoice::Logit(logit) = &mut settings.mode_choice {
            logit.interval_s = LARGE_MODE_INTERVAL;
        }
    } else if knows_offsets {
        settings.signals = Signals::Timed;
        settings.time_step_s = TIMED_STEP;
    }
    settings
}
