//! The cross streets at a corridor's ends.

use std::collections::HashSet;

use crate::scenario::geometry::{Plane, distance};
use crate::scenario::{Candidate, LinkId, Network, NodeId};

/// Where no named street meets an end, one this close stands in.
const NEAR_M: f64 = 300.0;

/// Where it starts and where it ends.
pub(crate) fn cross_streets(network: &Network, candidate: &Candidate) -> [Option<String>; 2] {
    let plane = Plane::of(&network.nodes, network.geographic);
    let apart = |a: NodeId, b: NodeId| {
        let [a, b] = [a, b].map(|node| plane.place(network.node(node).position));
        distance(a, b)
    };
    let own_names = candidate.links.iter().map(|&link| network.street(link));
    let own_names: HashSet<&str> = own_names.chain([candidate.street.as_str(), ""]).collect();
    let name_at = |end: NodeId| {
        let others = (0..network.links.len())
            .map(LinkId::new)
            .filter(|&link| !own_names.contains(network.street(link)));
        let placed = others.map(|id| {
            let link = network.link(id);
            (
                apart(end, link.from).min(apart(end, link.to)),
                link.lanes,
                id,
            )
        });
        // Of the streets that meet there, the widest.
        let (metres, _, link) = placed.min_by(|a, b| a.0.total_cmp(&b.0).then(b.1.cmp(&a.1)))?;
        let near = if metres > 0.0 { "near " } else { "" };
        (metres <= NEAR_M).then(|| format!("{near}{}", network.street(link)))
    };
    let (starts, ends) = loose_ends(network, &candidate.links);
    let pairs = starts
        .iter()
        .flat_map(|&start| ends.iter().map(move |&end| [start, end]));
    let farthest = pairs.min_by(|a, b| apart(b[0], b[1]).total_cmp(&apart(a[0], a[1])));
    [0, 1].map(|end| {
        candidate.ends[end]
            .clone()
            .or_else(|| name_at(farthest?[end]))
    })
}

/// The nodes that none of the links enters, and those that none leaves. The links may come in any
/// order. A corridor that runs both ways has no such nodes, so all of its nodes are given.
fn loose_ends(network: &Network, links: &[LinkId]) -> (Vec<NodeId>, Vec<NodeId>) {
    let tails: Vec<NodeId> = links.iter().map(|&link| network.link(link).from).collect();
    let heads: Vec<NodeId> = links.iter().map(|&link| network.link(link).to).collect();
    let loose = |these: &[NodeId], others: &[NodeId]| {
        let mut loose = these.to_vec();
        loose.retain(|node| !others.contains(node));
        if loose.is_empty() {
            these.to_vec()
        } else {
            loose
        }
    };
    (loose(&tails, &heads), loose(&heads, &tails))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ends(network: &Network, links: &[&str]) -> [String; 2] {
        let link = |id: &&str| {
            network
                .links
                .iter()
                .position(|link| link.id == *id)
                .unwrap()
        };
        let candidate = Candidate {
            ends: [None, None],
            id: String::new(),
            street: String::new(),
            links: links.iter().map(link).map(LinkId::new).collect(),
        };
        cross_streets(network, &candidate).map(Option::unwrap_or_default)
    }

    #[test]
    fn the_ends_are_found_in_any_order_and_both_ways_and_named_by_what_is_there() {
        let mut grid = crate::scenario::Grid::default().network().unwrap();
        let westbound = ["3_2-2_2", "6_2-5_2", "4_2-3_2", "5_2-4_2"];
        assert_eq!(ends(&grid, &westbound), ["column 3", "column 1"]);
        let both_ways = ["0_2-1_2", "1_2-2_2", "2_2-1_2", "1_2-0_2"];
        assert_eq!(ends(&grid, &both_ways), ["column 0", "column 1"]);
        for name in grid.streets.iter_mut().filter(|name| *name == "column 1") {
            name.clear();
        }
        assert_eq!(ends(&grid, &["1_2-2_2"]), ["near column 0", ""]);
    }
}
