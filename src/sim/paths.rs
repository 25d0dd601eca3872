//! Dijkstra's algorithm, for whatever graph the caller describes.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// The least cost from any source to each node, or infinity where it is above `limit`.
/// `edges[node]` holds (neighbour, cost), with no cost below zero.
pub fn least_costs(
    edges: &[Vec<(usize, f64)>],
    sources: impl IntoIterator<Item = (usize, f64)>,
    limit: f64,
) -> Vec<f64> {
    let mut costs = vec![f64::INFINITY; edges.len()];
    // The bits of non-negative floats sort as the floats do.
    let mut open: BinaryHeap<_> = sources
        .into_iter()
        .map(|(node, cost)| Reverse((cost.abs().to_bits(), node)))
        .collect();
    while let Some(Reverse((bits, node))) = open.pop() {
        let cost = f64::from_bits(bits);
        if cost < costs[node] && cost <= limit {
            costs[node] = cost;
            let unreached = edges[node]
                .iter()
                .filter(|(next, _)| costs[*next].is_infinite());
            open.extend(unreached.map(|&(next, step)| Reverse(((cost + step).to_bits(), next))));
        }
    }
    costs
}
