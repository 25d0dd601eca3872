//! The part that each link has in an observation.

use super::observations::{Leg, Section};
use super::{LinkId, Network};

impl Section {
    /// Each link, with the part that its flow has in the count.
    pub(crate) fn weights(&self, network: &Network) -> Vec<(LinkId, f64)> {
        let length = |link: LinkId| network.link(link).length.get().max(1.0);
        let of_direction = |links: &Vec<LinkId>| -> Vec<(LinkId, f64)> {
            let all: f64 = links.iter().copied().map(length).sum();
            let weighted = links.iter().map(|&link| (link, length(link) / all));
            weighted.collect()
        };
        self.directions.iter().flat_map(of_direction).collect()
    }

    pub(crate) fn sum(&self, network: &Network, value: impl Fn(LinkId) -> f64) -> f64 {
        let weights = self.weights(network).into_iter();
        weights.map(|(link, weight)| weight * value(link)).sum()
    }
}

impl Leg {
    /// Each link, with the share of it that the leg covers.
    pub(crate) fn shares(&self, network: &Network) -> Vec<(LinkId, f64)> {
        let mut start = self.start.get();
        let covered = |&link: &LinkId| {
            let length = network.link(link).length.get();
            let metres = (start + self.length.get()).min(length) - start.max(0.0);
            start -= length;
            (link, metres.max(0.0) / length.max(f64::MIN_POSITIVE))
        };
        self.links.iter().map(covered).collect()
    }

    pub(crate) fn sum(&self, network: &Network, value: impl Fn(LinkId) -> f64) -> f64 {
        let shares = self.shares(network).into_iter();
        shares.map(|(link, share)| share * value(link)).sum()
    }
}
