//! The units in which routes are compared.
//!
//! Times and lengths are whole numbers here, so that sums are exact, ties are true ties (the shorter
//! route wins them), and a route's time and length fit one 32-bit key. The logit uses exact times.

use super::trips::{Destinations, Trips};
use super::ways::Ways;
use crate::scenario::Network;
use crate::scenario::paths::least_costs;

const MOST_LENGTH_BITS: u32 = 12;
/// Time and length together. Of the two bits left, one is room to add and one marks "no route".
const KEY_BITS: u32 = 30;

pub(crate) struct Scale {
    metres: f64,
    pub length_bits: u32,
    /// In seconds: the slowest fastest route at free flow, less the free-flow time of all links.
    slack: f64,
}

impl Scale {
    /// The unit of length divides every link's length where it can, as on a grid. Otherwise it is as
    /// fine as leaves room for three times the way across the network.
    pub(crate) fn new(
        network: &Network,
        ways: &Ways,
        destinations: &Destinations,
        trips: &Trips,
    ) -> Self {
        let links = || ways.link_ids.iter().map(|&link| network.link(link));
        let mut upstream = vec![Vec::new(); network.nodes.len()];
        links().for_each(|link| {
            upstream[link.to.index()].push((link.from.index(), link.length.get()))
        });
        let samples = destinations.zones.iter().flatten();
        let distances = samples.flat_map(|zone| {
            least_costs(
                &upstream,
                network.zones[zone.index()]
                    .nodes
                    .iter()
                    .take(1)
                    .map(|node| (node.index(), 0.0)),
                f64::MAX,
            )
        });
        let room = 3.0
            * distances
                .filter(|metres| metres.is_finite())
                .fold(1.0, f64::max);
        let common = links().fold(0, |common, link| {
            greatest_divisor(common, link.length.get().round() as u64)
        });
        let metres = (common as f64).max((room / f64::from(1 << MOST_LENGTH_BITS)).ceil());
        let all_links = (2.0 * network.length(&ways.link_ids).get() / metres)
            .min(f64::from(1 << MOST_LENGTH_BITS));
        let length_bits = (all_links as u32).next_power_of_two().ilog2().max(8);
        let times = trips
            .free_flow
            .iter()
            .flat_map(|group| group.0)
            .filter(|time| time.is_finite());
        let slack = f64::from(times.fold(1.0, f32::max))
            - links().map(|link| link.free_flow_time().get()).sum::<f64>();
        Self {
            metres,
            length_bits,
            slack,
        }
    }

    /// A distance in units of length.
    pub(crate) fn length(&self, metres: f64) -> u32 {
        ((metres / self.metres).round() as u32).min((1 << (self.length_bits - 1)) - 1)
    }

    /// The seconds in a tick: the least power of two that can count a route with all the network's
    /// delays on it. `total_time` is the sum of the links' current times.
    pub(crate) fn tick(&self, total_time: f64) -> f32 {
        let bound = ((total_time + self.slack) as u64).next_power_of_two();
        bound as f32 / self.most_ticks()
    }

    pub(crate) fn most_ticks(&self) -> f32 {
        (1 << (KEY_BITS - self.length_bits)) as f32
    }

    /// A turn takes a tick at least, so no fastest route goes round in a circle.
    pub(crate) fn ticks(&self, seconds: f32, tick: f32) -> u32 {
        (seconds / tick + 0.5).clamp(1.0, self.most_ticks()) as u32
    }
}

fn greatest_divisor(a: u64, b: u64) -> u64 {
    if b == 0 {
        a
    } else {
        greatest_divisor(b, a % b)
    }
}
