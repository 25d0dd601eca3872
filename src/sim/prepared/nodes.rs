//! The nodes in the order that a step visits them, which `node_order` works out.

use std::ops::Range;

use super::choices::Choices;
use super::node_order::{short_feeders, upstream_first};
use super::trips::{Destinations, Trips};
use super::ways::Ways;
use crate::scenario::Network;
use crate::sim::clock::Clock;
use crate::sim::settings::ShortLinks;

/// Visits that a step may add. What is then left to cross a short link crosses in the next step.
const EXTRA_PASSES: usize = 8;
/// Few enough that a batch's cars stay in the processor's nearest cache.
pub(crate) const NODES_IN_BATCH: usize = 16;

pub(crate) struct Node {
    /// Positions in the lists of links in and out of all nodes.
    pub ins: Range<u32>,
    pub outs: Range<u32>,
    pub junction: bool,
    /// Some link in has a banned turn, so its cars have a chooser of their own.
    pub restricted: bool,
    /// Its number as a chooser, if it is a junction or an origin.
    pub chooser: u32,
    /// The row of the trips that start here.
    pub origin: Option<u32>,
    /// The column of the trips that end here.
    pub column: Option<u32>,
}

#[derive(Default)]
pub(crate) struct Nodes {
    pub all: Vec<Node>,
    ins: Vec<u32>,
    outs: Vec<u32>,
    /// The node of each entry of `ins`.
    pub node_of_in: Vec<u32>,
    /// The node at the end of each link.
    pub head: Vec<u32>,
    /// Runs of nodes of one kind, of which none leads to a later one by a short link.
    batches: Vec<Range<usize>>,
    /// By link: its end is visited no later than its start, and the step does not come back to it.
    pub deferred: Vec<bool>,
    pub has_short_links: bool,
    /// The nodes at the end of a short link, if they may be visited again.
    after_short_link: Vec<u32>,
    /// The most links into, or out of, one node and one batch.
    pub degree: usize,
    pub widest_batch: usize,
}

impl Nodes {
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
                && ways.ins[node].iter().any(|&link| ways.is_restricted(link))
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

        let mut nodes = Self {
            head: vec![0; ways.link_ids.len()],
            ..Self::default()
        };
        let mut place_of = vec![usize::MAX; network.nodes.len()];
        for (place, node) in order.into_iter().enumerate() {
            match nodes.batches.last_mut() {
                Some(batch)
                    if batch.len() < NODES_IN_BATCH
                        && nodes.all[batch.start].junction == ways.junction[node]
                        && nodes.all[batch.start].restricted == restricted(node)
                        && feeders[node]
                            .iter()
                            .all(|&from| !batch.contains(&place_of[from])) =>
                {
                    batch.end += 1
                }
                _ => nodes.batches.push(place..place + 1),
            }
            place_of[node] = place;
            nodes
                .node_of_in
                .extend(ways.ins[node].iter().map(|_| place as u32));
            ways.ins[node]
                .iter()
                .for_each(|&link| nodes.head[link] = place as u32);
            if !feeders[node].is_empty() && short_links == ShortLinks::Revisited {
                nodes.after_short_link.push(place as u32);
            }
            nodes.all.push(Node {
                ins: append(&mut nodes.ins, &ways.ins[node]),
                outs: append(&mut nodes.outs, &ways.outs[node]),
                junction: ways.junction[node],
                restricted: restricted(node),
                chooser: choices.chooser_at[node].unwrap_or_default() as u32,
                origin: origin_at[node],
                column: destinations.column_at[node].map(|column| column as u32),
            });
        }
        let width = |range: Range<usize>| {
            nodes
                .links_of(range.clone())
                .0
                .len()
                .max(nodes.links_of(range).1.len())
        };
        let degree = (0..nodes.all.len())
            .map(|place| width(place..place + 1))
            .fold(1, usize::max);
        let widest_batch = nodes.batches.iter().cloned().map(width).fold(1, usize::max);
        let deferred = ways
            .link_ids
            .iter()
            .map(|&link| network.link(link))
            .map(|link| {
                short_links == ShortLinks::Deferred
                    && place_of[link.to.index()] <= place_of[link.from.index()]
            });
        Self {
            deferred: deferred.collect(),
            has_short_links: feeders.iter().any(|feeders| !feeders.is_empty()),
            degree,
            widest_batch,
            ..nodes
        }
    }

    #[inline(always)]
    pub(crate) fn revisits(&self) -> bool {
        !self.after_short_link.is_empty()
    }

    /// The links into and out of a run of nodes.
    #[inline(always)]
    pub(crate) fn links_of(&self, nodes: Range<usize>) -> (&[u32], &[u32]) {
        let first = &self.all[nodes.start];
        let last = &self.all[nodes.end - 1];
        (
            &self.ins[first.ins.start as usize..last.ins.end as usize],
            &self.outs[first.outs.start as usize..last.outs.end as usize],
        )
    }
}

fn append(list: &mut Vec<u32>, links: &[usize]) -> Range<u32> {
    let start = list.len() as u32;
    list.extend(links.iter().map(|&link| link as u32));
    start..list.len() as u32
}

/// One step's visits: every batch once, then back and forth over the nodes that cars have since reached.
#[derive(Default)]
pub(crate) struct Round {
    pass: usize,
    next: usize,
    visited: bool,
}

impl Round {
    /// For an engine that needs no batches, and has given all nodes their first visit itself.
    pub(crate) fn after_first_visits() -> Self {
        Self {
            pass: 1,
            ..Self::default()
        }
    }

    /// The next nodes, and whether this is their first visit. `pending` marks those to see again.
    pub(crate) fn next(
        &mut self,
        nodes: &Nodes,
        pending: &mut [bool],
    ) -> Option<(Range<usize>, bool)> {
        if self.pass == 0 {
            if let Some(batch) = nodes.batches.get(self.next) {
                pending[batch.clone()].fill(false);
                self.next += 1;
                return Some((batch.clone(), true));
            }
            *self = Self::after_first_visits();
        }
        let nodes = &nodes.after_short_link;
        loop {
            while self.next < nodes.len() {
                let backwards = self.pass % 2 == 1;
                let node = nodes[if backwards {
                    nodes.len() - 1 - self.next
                } else {
                    self.next
                }] as usize;
                self.next += 1;
                if std::mem::take(&mut pending[node]) {
                    self.visited = true;
                    return Some((node..node + 1, false));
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
