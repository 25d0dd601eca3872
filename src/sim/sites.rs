//! The nodes in the order that a step visits them.
//!
//! Cars cross a road shorter than a step within the step, so its end should be visited after its
//! start. Where short roads run both ways no order can do that, and a step visits some nodes again.

use std::ops::Range;

use super::clock::Clock;
use super::trips::{Destinations, Trips};
use super::ways::Ways;
use crate::scenario::Network;

/// Visits that a step may add. What is then left to cross a short road crosses in the next step.
const EXTRA_PASSES: usize = 8;

pub struct Site {
    ins: Range<u32>,
    outs: Range<u32>,
    pub junction: bool,
    /// The row of the trips that start here.
    pub origin: Option<u32>,
    /// The column of the trips that end here.
    pub column: Option<u32>,
}

pub struct Sites {
    pub all: Vec<Site>,
    roads: Vec<u32>,
    /// The site at the end of each road.
    pub head: Vec<u32>,
    /// The sites at the end of a short road.
    after_short_road: Vec<u32>,
    /// The most roads into, or out of, one site.
    pub degree: usize,
}

impl Sites {
    pub fn new(
        network: &Network,
        ways: &Ways,
        destinations: &Destinations,
        trips: &Trips,
        clock: &Clock,
    ) -> Self {
        let short =
            |road: usize| clock.in_steps(network.link(ways.links[road]).free_flow_time().0) < 1.0;
        let mut origin_at = vec![None; network.nodes.len()];
        for (row, node) in trips.origins.iter().enumerate() {
            origin_at[node.index()] = Some(row as u32);
        }
        let head = vec![0; ways.links.len()];
        let mut sites = Self {
            all: Vec::new(),
            roads: Vec::new(),
            head,
            after_short_road: Vec::new(),
            degree: 1,
        };
        for node in upstream_first(network, ways, short) {
            let (ins, outs, site) = (&ways.ins[node], &ways.outs[node], sites.all.len() as u32);
            if ins.is_empty() && outs.is_empty() {
                continue;
            }
            ins.iter().for_each(|&road| sites.head[road] = site);
            if ins.iter().any(|&road| short(road)) {
                sites.after_short_road.push(site);
            }
            sites.degree = sites.degree.max(ins.len()).max(outs.len());
            let (ins, outs) = (sites.list(ins), sites.list(outs));
            let column = destinations.column_at[node].map(|column| column as u32);
            sites.all.push(Site {
                ins,
                outs,
                junction: ways.junction[node],
                origin: origin_at[node],
                column,
            });
        }
        sites
    }

    fn list(&mut self, roads: &[usize]) -> Range<u32> {
        let start = self.roads.len() as u32;
        self.roads.extend(roads.iter().map(|&road| road as u32));
        start..self.roads.len() as u32
    }

    #[inline(always)]
    pub fn ins(&self, site: &Site) -> &[u32] {
        &self.roads[site.ins.start as usize..site.ins.end as usize]
    }

    #[inline(always)]
    pub fn outs(&self, site: &Site) -> &[u32] {
        &self.roads[site.outs.start as usize..site.outs.end as usize]
    }
}

/// A depth-first order in which every short road that is on no cycle of short roads leads forward.
fn upstream_first(network: &Network, ways: &Ways, short: impl Fn(usize) -> bool) -> Vec<usize> {
    let mut order = Vec::new();
    let mut seen = vec![false; network.nodes.len()];
    let mut stack: Vec<(usize, bool)> = (0..network.nodes.len())
        .rev()
        .map(|node| (node, false))
        .collect();
    while let Some((node, finished)) = stack.pop() {
        if finished {
            order.push(node);
        } else if !std::mem::replace(&mut seen[node], true) {
            stack.push((node, true));
            let feeders = ways.ins[node].iter().filter(|&&road| short(road));
            stack.extend(feeders.map(|&road| (network.link(ways.links[road]).from.index(), false)));
        }
    }
    order
}

/// One step's visits: every site once, then back and forth over those that cars have since reached.
#[derive(Default)]
pub struct Round {
    pass: usize,
    next: usize,
    visited: bool,
}

impl Round {
    /// The next site, and whether this is its first visit. `pending` marks the sites to see again.
    #[inline(always)]
    pub fn next<'a>(&mut self, sites: &'a Sites, pending: &mut [bool]) -> Option<(&'a Site, bool)> {
        if self.pass == 0 {
            if let Some(site) = sites.all.get(self.next) {
                pending[self.next] = false;
                self.next += 1;
                return Some((site, true));
            }
            *self = Self {
                pass: 1,
                ..Self::default()
            };
        }
        self.next_pending(&sites.after_short_road, pending)
            .map(|site| (&sites.all[site], false))
    }

    fn next_pending(&mut self, sites: &[u32], pending: &mut [bool]) -> Option<usize> {
        loop {
            while self.next < sites.len() {
                let backwards = self.pass % 2 == 1;
                let site = sites[if backwards {
                    sites.len() - 1 - self.next
                } else {
                    self.next
                }] as usize;
                self.next += 1;
                if std::mem::take(&mut pending[site]) {
                    self.visited = true;
                    return Some(site);
                }
            }
            if self.pass == EXTRA_PASSES || !self.visited {
                return None;
            }
            *self = Self {
                pass: self.pass + 1,
                ..Self::default()
            };
        }
    }
}
