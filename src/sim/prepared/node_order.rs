//! The order in which a step visits the nodes.
//!
//! Cars cross a link shorter than a step within the step, so its end should be visited after its
//! start. Where short links run both ways no order can do that, and a step either visits some nodes again or
//! leaves those cars to the next.

use super::districts::for_each_district;
use super::ways::Ways;
use crate::scenario::Network;
use crate::sim::clock::Clock;

/// Few enough that a district's cars and route shares stay in the processor's second cache.
const NODES_IN_DISTRICT: usize = 512;

/// For each node, the nodes from which a link shorter than a step leads to it.
pub(super) fn short_feeders(network: &Network, ways: &Ways, clock: &Clock) -> Vec<Vec<usize>> {
    let feeders = |links: &Vec<usize>| {
        let ins = links.iter().map(|&link| network.link(ways.link_ids[link]));
        let short = ins.filter(|link| clock.in_steps(link.free_flow_time().get()) < 1.0);
        short.map(|link| link.from.index()).collect()
    };
    ways.ins.iter().map(feeders).collect()
}

/// The nodes in the order of a step that visits each once. Links that are numbered in this order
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

/// The same visits, district by district, so that a link's cars are still in the cache when its
/// other end is visited. The two ends of every link keep their order, so only rounding changes.
pub(crate) fn by_district(network: &Network, ways: &Ways, mut order: Vec<usize>) -> Vec<usize> {
    let mut places = Vec::from_iter((network.nodes.iter().map(|node| node.position)).enumerate());
    let (mut district, mut count) = (vec![0; order.len()], 0);
    let districts = order.len().div_ceil(NODES_IN_DISTRICT).max(1);
    for_each_district(&mut places, districts, &mut |nodes| {
        nodes.iter().for_each(|&(node, _)| district[node] = count);
        count += 1;
    });
    // A node that must follow one of a later district joins that district.
    let mut joined = vec![0; order.len()];
    for &node in &order {
        let links = ways.ins[node].iter().chain(&ways.outs[node]);
        let links = links.map(|&link| network.link(ways.link_ids[link]));
        let ends = links.flat_map(|link| [link.from, link.to]);
        joined[node] = (ends.map(|end| joined[end.index()])).fold(district[node], usize::max);
    }
    order.sort_by_key(|&node| joined[node]);
    order
}

/// An order in which every short link that is on no cycle of short links leads forward. Nodes with
/// equally long chains of short links before them come together, which makes for large batches,
/// and among them those of one kind, which makes for predictable branches.
pub(super) fn upstream_first<Kind: Ord>(
    feeders: &[Vec<usize>],
    kind: impl Fn(usize) -> Kind,
) -> Vec<usize> {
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
    order.sort_by_key(|&node| (depth[node], kind(node)));
    order
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;
    use crate::scenario::Grid;

    #[test]
    fn districts_bring_the_ends_of_links_together_and_keep_their_order() {
        let grid: Grid = serde_json::from_str(r#"{"size": 30}"#).unwrap();
        let network = grid.network().unwrap();
        let mut shuffled = Vec::from_iter(0..network.nodes.len());
        let ways = Ways::new(&network, &[], shuffled.clone());
        Random::new(1, "order").shuffle(&mut shuffled);
        let gaps = |order: &[usize]| {
            let mut place = vec![0; order.len()];
            (0..).zip(order).for_each(|(at, &node)| place[node] = at);
            let links = network.links.iter();
            Vec::<i64>::from_iter(
                links.map(|link| place[link.to.index()] - place[link.from.index()]),
            )
        };
        let before = gaps(&shuffled);
        let after = gaps(&by_district(&network, &ways, shuffled));
        assert!((before.iter().zip(&after)).all(|(a, b)| a.signum() == b.signum()));
        let far = |gaps: &[i64]| gaps.iter().filter(|gap| gap.abs() > 500).count();
        assert!(5 * far(&after) < far(&before));
    }
}
