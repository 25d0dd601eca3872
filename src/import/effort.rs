//! Sizes a study by the cost of a simulation, which grows with links times blocks of 48 zones.

use crate::scenario::Network;
use crate::sim::Settings;
use crate::sim::settings::{Interval, ModeChoice, Signals, TimeStep};

pub(crate) const SEEDS: usize = 3;
/// The zones that the simulator handles together, and so the number that an import makes.
pub(crate) const ZONES: usize = 48;
/// Simulations times links times blocks, over all seeds: about four CPU-minutes.
const STUDY: usize = 12_500_000;
/// From this size, the time that renewing routes at every step takes is better spent on the search.
const LARGE: usize = 5000;
const LARGE_ROUTE_INTERVAL: Interval = Interval::new(45.0);
const LARGE_MODE_INTERVAL: Interval = Interval::new(300.0);
/// Timed signals need a step well under their shortest green.
const TIMED_STEP: TimeStep = TimeStep::new(3.0);

fn size(network: &Network) -> usize {
    network.links.len() * network.zones.len().div_ceil(ZONES)
}

/// For each seed.
pub(crate) fn simulations(network: &Network, settings: &Settings) -> usize {
    let steps = (Settings::streets().time_step_s.get() / settings.time_step_s.get()) as usize;
    (STUDY / (SEEDS * size(network) * steps).max(1)).clamp(100, 2000) / 10 * 10
}

/// The city model. A large network has its routes and modes chosen less often, and a small one can afford
/// to follow its signals' offsets if it `knows_offsets`.
pub(crate) fn settings(network: &Network, knows_offsets: bool) -> Settings {
    let mut settings = Settings::streets();
    if size(network) >= LARGE {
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

/// As many as those simulations can screen.
pub(crate) fn candidates(network: &Network) -> usize {
    simulations(network, &Settings::streets()).min(1000)
}
