//! The nodes in the order that a step visits them.
//!
//! Cars cross a road shorter than a step within the step, so its end should be visited after its
//! start. Where short roads run both ways no order can do that, and a step either visits some nodes again or
//! leaves those cars to the next.

use std::ops::Range;

use super::choices::Choices;
use super::trips::{Destinations, Trips};
use super::ways::Ways;
use crate::scenario::Network;
use crate::sim::clock::Clock;
use crate::sim::settings::ShortLinks;
use crate::sort::Sort;

/// Visits that a step may add. What is then left to cross a short road crosses in the next step.
const EXTRA_PASSES: usize = 8;
/// Few enough that a batch's cars stay in the processor's nearest cache.
pub(crate) const SITES_IN_BATCH: usize = 16;

pub(crate) struct Site {
    /// Positions in the lists of roads in and out of all sites.
    pub ins: Range<u32>,
    pub outs: Range<u32>,
    pub junction: bool,
    /// Some road in has a banned turn, so its cars have a chooser of their own.
    pub restricted: bool,
    /// Its number as a chooser, if it is a junction or an origin.
    pub chooser: u32,
    /// The row of the trips that start here.
    pub origin: Option<u32>,
    /// The column of the trips that end here.
    pub column: Option<u32>,
}

#[derive(Default)]
pub(crate) struct Sites {
    pub all: Vec<Site>,
    ins: Vec<u32>,
    outs: Vec<u32>,
    /// The site of each entry of `ins`.
    pub site_of_in: Vec<u32>,
    /// The site at the end of each road.
    pub head: Vec<u32>,
    /// Runs of sites of one kind, of which none leads to a later one by a short road.
    batches: Vec<Range<usize>>,
    /// By road: its end is visited no later than its start, and the step does not come back to it.
    pub deferred: Vec<bool>,
    pub has_short_roads: bool,
    /// The sites at the end of a short road, if they may be visited again.
    after_short_road: Vec<u32>,
    /// The most roads into, or out of, one site and one batch.
    pub degree: usize,
    pub widest_batch: usize,
}

impl Sites {
    pub(crate) fn new(
        network: &Network,
        ways: &Ways,
        destinations: &Destinations,
        trips: &Trips,
        choices: &Choices,
        clock: &Clock,
        short_links: ShortLinks,
    ) -> Self {
        let feeders = short_feeders(network, ways, clock);
        let mut origin_at = vec![None; network.nodes.len()];
        for (row, node) in trips.origins.iter().enumerate() {
            origin_at[node.index()] = Some(row as u32);
        }
        let restricted = |node: usize| {
            network.nodes[node].through
                && ways.ins[node].iter().any(|&road| ways.is_restricted(road))
        };
        let mut order = match short_links {
            ShortLinks::Deferred => ways.order.clone(),
            ShortLinks::Revisited => upstream_first(&feeders, |node| {
                (
                    ways.junction[node],
                    restricted(node),
                    ways.outs[node].len(),
                    origin_at[node].is_some(),
                )
            }),
        };
        order.retain(|&node| !ways.ins[node].is_empty() || !ways.outs[node].is_empty());

        let mut sites = Self {
            head: vec![0; ways.links.len()],
            ..Self::default()
        };
        let mut site_of = vec![usize::MAX; network.nodes.len()];
        for (site, node) in order.into_iter().enumerate() {
            match sites.batches.last_mut() {
                Some(batch)
                    if batch.len() < SITES_IN_BATCH
                        && sites.all[batch.start].junction == ways.junction[node]
                        && sites.all[batch.start].restricted == restricted(node)
                        && feeders[node]
                            .iter()
                            .all(|&from| !batch.contains(&site_of[from])) =>
                {
                    batch.end += 1
                }
                _ => sites.batches.push(site..site + 1),
            }
            site_of[node] = site;
            sites
                .site_of_in
                .extend(ways.ins[node].iter().map(|_| site as u32));
            ways.ins[node]
                .iter()
                .for_each(|&road| sites.head[road] = site as u32);
            if !feeders[node].is_empty() && short_links == ShortLinks::Revisited {
                sites.after_short_road.push(site as u32);
            }
            sites.all.push(Site {
                ins: append(&mut sites.ins, &ways.ins[node]),
                outs: append(&mut sites.outs, &ways.outs[node]),
                junction: ways.junction[node],
                restricted: restricted(node),
                chooser: choices.chooser_at[node].unwrap_or_default() as u32,
                origin: origin_at[node],
                column: destinations.column_at[node].map(|column| column as u32),
            });
        }
        let width = |range: Range<usize>| {
            sites
                .roads_of(range.clone())
                .0
                .len()
                .max(sites.roads_of(range).1.len())
        };
        let degree = (0..sites.all.len())
            .map(|site| width(site..site + 1))
            .fold(1, usize::max);
        let widest_batch = sites.batches.iter().cloned().map(width).fold(1, usize::max);
        let deferred = ways
            .links
            .iter()
            .map(|&link| network.link(link))
            .map(|link| {
                short_links == ShortLinks::Deferred
                    && site_of[link.to.index()] <= site_of[link.from.index()]
            });
        Self {
            deferred: deferred.collect(),
            has_short_roads: feeders.iter().any(|feeders| !feeders.is_empty()),
            degree,
            widest_batch,
            ..sites
        }
    }

    #[inline(always)]
    pub(crate) fn revisits(&self) -> bool {
        !self.after_short_road.is_empty()
    }

    /// The roads into and out of a run of sites.
    #[inline(always)]
    pub(crate) fn roads_of(&self, sites: Range<usize>) -> (&[u32], &[u32]) {
        let first = &self.all[sites.start];
        let last = &self.all[sites.end - 1];
        (
            &self.ins[first.ins.start as usize..last.ins.end as usize],
            &self.outs[first.outs.start as usize..last.outs.end as usize],
        )
    }
}

/// For each node, the nodes from which a road shorter than a step leads to it.
fn short_feeders(network: &Network, ways: &Ways, clock: &Clock) -> Vec<Vec<usize>> {
    let feeders = |roads: &Vec<usize>| {
        let links = roads.iter().map(|&road| network.link(ways.links[road]));
        let short = links.filter(|link| clock.in_steps(link.free_flow_time().get()) < 1.0);
        short.map(|link| link.from.index()).collect()
    };
    ways.ins.iter().map(feeders).collect()
}

/// The nodes in the order of a step that visits each once. Roads that are numbered in this order
/// lie in memory as the step reads them.
pub(crate) fn single_pass(network: &Network, ways: &Ways, clock: &Clock) -> Vec<usize> {
    upstream_first(&short_feeders(network, ways, clock), |node| {
        (
            ways.junction[node],
            ways.outs[node].len(),
            ways.ins[node].len(),
        )
    })
}

fn append(list: &mut Vec<u32>, roads: &[usize]) -> Range<u32> {
    let start = list.len() as u32;
    list.extend(roads.iter().map(|&road| road as u32));
    start..list.len() as u32
}

/// An order in which every short road that is on no cycle of short roads leads forward. Nodes with
/// equally long chains of short roads before them come together, which makes for large batches,
/// and among them those of one kind, which makes for predictable branches.
fn upstream_first<Kind: Ord>(feeders: &[Vec<usize>], kind: impl Fn(usize) -> Kind) -> Vec<usize> {
    let mut seen = vec![false; feeders.len()];
    let mut depth = vec![0; feeders.len()];
    let mut stack: Vec<(usize, bool)> =
        (0..feeders.len()).rev().map(|node| (node, false)).collect();
    while let Some((node, finished)) = stack.pop() {
        if finished {
            depth[node] = 1 + feeders[node]
                .iter()
                .map(|&from| depth[from])
                .max()
                .unwrap_or(0);
        } else if !std::mem::replace(&mut seen[node], true) {
            stack.push((node, true));
            stack.extend(feeders[node].iter().map(|&from| (from, false)));
        }
    }
    let mut order: Vec<usize> = (0..feeders.len()).collect();
    order.order_by_key(|&node| (depth[node], kind(node)));
    order
}

/// One step's visits: every batch once, then back and forth over the sites that cars have since reached.
#[derive(Default)]
pub(crate) struct Round {
    pass: usize,
    next: usize,
    visited: bool,
}

impl Round {
    /// The next sites, and whether this is their first visit. `pending` marks those to see again.
    pub(crate) fn next(
        &mut self,
        sites: &Sites,
        pending: &mut [bool],
    ) -> Option<(Range<usize>, bool)> {
        if self.pass == 0 {
            if let Some(batch) = sites.batches.get(self.next) {
                pending[batch.clone()].fill(false);
                self.next += 1;
                return Some((batch.clone(), true));
            }
            *self = Self {
                pass: 1,
                ..Self::default()
            };
        }
        let sites = &sites.after_short_road;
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
                    return Some((site..site + 1, false));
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
