//! Sizes a study by the cost of a simulation, which grows with links times blocks of 16 zones.

use crate::scenario::Network;

pub const SEEDS: usize = 3;
const BLOCK: usize = 16;
/// Links times blocks that a simulation should stay within: about a second and a half.
const SIMULATION: usize = 16_000;
/// The same for all the searches of a study: about 25 CPU-minutes.
const STUDY: usize = 14_000_000;

/// How many zones to make.
pub fn zones(network: &Network) -> usize {
    BLOCK * (SIMULATION / network.links.len().max(1)).clamp(2, 4)
}

/// For each seed.
pub fn simulations(network: &Network) -> usize {
    let size = network.links.len() * network.zones.len().div_ceil(BLOCK);
    (STUDY / (SEEDS * size).max(1)).clamp(100, 2000) / 10 * 10
}

/// As many as those simulations can tell apart.
pub fn candidates(network: &Network) -> usize {
    (simulations(network) / 3).clamp(50, 300)
}
