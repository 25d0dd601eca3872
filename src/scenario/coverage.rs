//! The part that each link or line has in an observation.

use super::observations::{Boarded, Leg, Section, matched};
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

impl Boarded {
    /// Whether some of this line's boardings are in the figure.
    pub(crate) fn takes_in(&self, network: &Network, line: usize) -> bool {
        let own = &network.lines[line];
        match self {
            Self::Lines(lines) => lines.contains(&line),
            Self::Stop(node) => (own.stops.iter()).any(|&at| network.node_along(own, at) == *node),
        }
    }
}

impl Network {
    /// By link: what its counts say that it carries, if it has any.
    ///
    /// A count does not tell its links or its directions apart. So each is filled to one level, but for
    /// those on which the `routed` cars alone are more.
    pub(crate) fn counted_flows(&self, routed: &[f64]) -> Vec<Option<f64>> {
        let mut sums = vec![(0.0, 0.0); self.links.len()];
        for (_, section, cars) in matched(&self.observed.counts) {
            let weights = section.weights(self);
            let (mut low, mut high) = (0.0, cars);
            while high - low > 0.01 {
                let level = f64::midpoint(low, high);
                let filled = weights
                    .iter()
                    .map(|(link, part)| part * routed[link.index()].max(level));
                *(if filled.sum::<f64>() < cars {
                    &mut low
                } else {
                    &mut high
                }) = level;
            }
            for link in section.links() {
                let (levels, number) = &mut sums[link.index()];
                (*levels, *number) = (*levels + low, *number + 1.0);
            }
        }
        let mean = |(levels, number): (f64, f64)| (number > 0.0).then(|| levels / number);
        sums.into_iter().map(mean).collect()
    }
}
