//! Dijkstra's algorithm, for whatever graph the caller describes.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// Where a search keeps what it has found out about each node.
pub(super) trait Labels {
    /// How a node was reached. Of two ways with the same cost, the lesser is taken.
    type Via: Copy + Ord;

    /// Whether a node that is taken from the queue at this cost is yet to be settled.
    fn is_open(&self, node: usize, cost: f64) -> bool;

    /// Whether a node that is reached at this cost should join the queue.
    fn offer(&mut self, node: usize, cost: f64) -> bool {
        self.is_open(node, cost)
    }

    /// Takes the node's least cost. A source has no `via`.
    fn settle(&mut self, node: usize, cost: f64, via: Option<Self::Via>);
}

/// Settles the sources, and every node that they reach at a cost of at most `limit`.
/// `edges(node, via)` gives (neighbour, cost, via), with no cost below zero.
pub(super) fn dijkstra<L: Labels, Edges: Iterator<Item = (usize, f64, L::Via)>>(
    labels: &mut L,
    sources: impl Iterator<Item = (usize, f64)>,
    limit: f64,
    edges: impl Fn(usize, Option<L::Via>) -> Edges,
) {
    // The bits of non-negative floats sort as the floats do.
    let mut open: BinaryHeap<_> = sources
        .filter(|&(node, cost)| labels.offer(node, cost))
        .map(|(node, cost)| Reverse((cost.to_bits(), None, node as u32)))
        .collect();
    while let Some(Reverse((bits, via, node))) = open.pop() {
        let (node, cost) = (node as usize, f64::from_bits(bits));
        if !labels.is_open(node, cost) {
            continue;
        }
        labels.settle(node, cost, via);
        for (next, step, via) in edges(node, via) {
            let total = cost + step;
            if total <= limit && labels.offer(next, total) {
                open.push(Reverse((total.to_bits(), Some(via), next as u32)));
            }
        }
    }
}

/// The least cost so far of every node: infinity until it is reached.
impl Labels for Vec<f64> {
    type Via = ();

    fn is_open(&self, node: usize, cost: f64) -> bool {
        cost == self[node]
    }

    fn offer(&mut self, node: usize, cost: f64) -> bool {
        let improves = cost < self[node];
        if improves {
            self[node] = cost;
        }
        improves
    }

    fn settle(&mut self, _: usize, _: f64, _: Option<()>) {}
}

/// The least cost from any source to each node, or infinity where it is above `limit`.
/// `edges[node]` holds (neighbour, cost), with no cost below zero.
pub(crate) fn least_costs(
    edges: &[Vec<(usize, f64)>],
    sources: impl IntoIterator<Item = (usize, f64)>,
    limit: f64,
) -> Vec<f64> {
    let mut costs = vec![f64::INFINITY; edges.len()];
    let sources = sources
        .into_iter()
        .map(|(node, cost)| (node, cost.abs()))
        .filter(|&(_, cost)| cost <= limit);
    dijkstra(&mut costs, sources, limit, |node, _| {
        edges[node].iter().map(|&(next, step)| (next, step, ()))
    });
    costs
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;

    #[test]
    fn least_costs_are_those_of_relaxing_every_edge_until_nothing_changes() {
        const NODES: usize = 12;
        for seed in 0..200 {
            let mut random = Random::new(seed, "graph");
            let mut entry = || {
                (
                    random.below(NODES),
                    [0.0, 0.1, 0.7, 1.3, f64::INFINITY][random.below(5)],
                )
            };
            let edges: Vec<_> = (0..NODES).map(|_| vec![entry(), entry()]).collect();
            let sources = [entry(), entry()];
            let mut expected = [f64::INFINITY; NODES];
            for (node, cost) in sources {
                expected[node] = expected[node].min(cost);
            }
            for node in (0..NODES).cycle().take(NODES * NODES) {
                for &(next, step) in &edges[node] {
                    expected[next] = expected[next].min(expected[node] + step);
                }
            }
            for limit in [0.7, f64::INFINITY] {
                let within = expected.map(|cost| if cost <= limit { cost } else { f64::INFINITY });
                assert_eq!(least_costs(&edges, sources, limit), within, "seed {seed}");
            }
        }
    }
}
