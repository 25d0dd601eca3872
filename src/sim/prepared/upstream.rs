//! The links followed backwards, each with a time of its own.

use super::ways::Ways;
use crate::scenario::paths::least_costs;
use crate::scenario::{Link, Network, ZoneId};

pub(super) struct Upstream<'a> {
    network: &'a Network,
    ways: &'a Ways,
    pub seconds: Vec<f64>,
    /// For each link, those that lead into it, with their times.
    pub edges: Vec<Vec<(usize, f64)>>,
}

impl<'a> Upstream<'a> {
    pub(super) fn new(
        network: &'a Network,
        ways: &'a Ways,
        seconds: impl Fn(&Link) -> f64,
    ) -> Self {
        let seconds: Vec<f64> = ways
            .link_ids
            .iter()
            .map(|&link| seconds(network.link(link)))
            .collect();
        let mut edges = vec![Vec::new(); ways.link_ids.len()];
        for (link, &time) in seconds.iter().enumerate() {
            for next in ways.onward(network, link) {
                edges[next].push((link, time));
            }
        }
        Self {
            network,
            ways,
            seconds,
            edges,
        }
    }

    /// The least seconds to a zone from the start of each link.
    pub(super) fn by_link(&self, zone: ZoneId) -> Vec<f64> {
        let ends = self.network.zones[zone.index()].nodes.iter();
        let last_links = ends.flat_map(|node| &self.ways.ins[node.index()]);
        least_costs(
            &self.edges,
            last_links.map(|&link| (link, self.seconds[link])),
            f64::INFINITY,
        )
    }

    /// The same from each node.
    pub(super) fn by_node(&self, zone: ZoneId) -> Vec<f64> {
        let by_link = self.by_link(zone);
        let least = |outs: &Vec<usize>| {
            outs.iter()
                .map(|&link| by_link[link])
                .fold(f64::INFINITY, f64::min)
        };
        let mut times: Vec<f64> = self.ways.outs.iter().map(least).collect();
        for node in &self.network.zones[zone.index()].nodes {
            times[node.index()] = 0.0;
        }
        times
    }
}
