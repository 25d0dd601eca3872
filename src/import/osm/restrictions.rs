//! Finds the links that restriction relations name.

use std::collections::HashMap;

use super::relation::{Relation, Unused};
use crate::import::draft::{CarRoads, Draft, Restriction};
use crate::import::summary::{Summary, Topic};
use crate::scenario::{BannedTurn, LinkId, Network, NodeId};

/// Where the map's ways and nodes are in the network.
pub(crate) struct Placed {
    /// For each direction of a way that cars may drive, its links in the order of travel.
    pub ways: HashMap<i64, Vec<Vec<LinkId>>>,
    pub nodes: HashMap<i64, NodeId>,
}

/// Bans the turns at a node. Restrictions by way of a street wait in the draft until it is thinned.
pub(crate) fn add<'a>(
    relations: impl Iterator<Item = &'a Relation>,
    placed: &Placed,
    draft: &mut Draft,
    summary: &mut Summary,
) {
    let finder = Finder {
        placed,
        network: &draft.network,
    };
    let mut found = Vec::new();
    for relation in relations {
        summary.count(Topic::Turns, "restrictions in the file", 1);
        match finder.restrictions(relation) {
            Ok(restrictions) => found.extend(restrictions),
            Err(why) => summary.count(Topic::Turns, why.label(), 1),
        }
    }
    let (at_nodes, over_ways): (Vec<_>, Vec<_>) = found
        .into_iter()
        .partition(|restriction| restriction.path.len() == 2);
    let roads = CarRoads::of(&draft.network);
    let paths = at_nodes
        .iter()
        .flat_map(|restriction| restriction.banned_paths(&roads));
    let turns: Vec<BannedTurn> = paths
        .map(|path| BannedTurn {
            from: path[0],
            to: path[1],
        })
        .collect();
    draft.ban(turns);
    draft.restrictions = over_ways;
    summary.count(
        Topic::Turns,
        "turns banned by restrictions at a node",
        draft.network.banned_turns.len(),
    );
}

struct Finder<'a> {
    placed: &'a Placed,
    network: &'a Network,
}

impl Finder<'_> {
    /// One for each pair of a `from` and a `to` way that cars can drive.
    fn restrictions(&self, relation: &Relation) -> Result<Vec<Restriction>, Unused> {
        let rule = relation.rule_for_cars()?;
        let vias = self.vias(relation);
        let mut found = Vec::new();
        for &from in &relation.from {
            for &to in &relation.to {
                let mut paths = Vec::new();
                for (start, via, end) in &vias {
                    for first in self
                        .links(from)
                        .filter(|&link| self.network.link(link).to == *start)
                    {
                        let lasts = self
                            .links(to)
                            .filter(|&link| self.network.link(link).from == *end);
                        paths.extend(lasts.map(|last| [&[first], &via[..], &[last]].concat()));
                    }
                }
                // A two-way street that runs on through the junction does not say which side is meant.
                if paths.len() > 1 {
                    return Err(Unused::Broken);
                }
                found.extend(paths.into_iter().map(|path| Restriction { rule, path }));
            }
        }
        if found.is_empty() {
            Err(self.fault(relation))
        } else {
            Ok(found)
        }
    }

    fn runs(&self, way: i64) -> &[Vec<LinkId>] {
        self.placed.ways.get(&way).map_or(&[], Vec::as_slice)
    }

    fn links(&self, way: i64) -> impl Iterator<Item = LinkId> {
        self.runs(way).iter().flatten().copied()
    }

    /// Each way through all the `via` members, in whatever order they are listed: its first node,
    /// its links and its last node.
    fn vias(&self, relation: &Relation) -> Vec<(NodeId, Vec<LinkId>, NodeId)> {
        if let [node] = relation.via_nodes[..] {
            let node = self.placed.nodes.get(&node);
            return node
                .map(|&node| (node, Vec::new(), node))
                .into_iter()
                .collect();
        }
        let start = |links: &[LinkId]| self.network.link(links[0]).from;
        let end = |links: &[LinkId]| self.network.link(links[links.len() - 1]).to;
        let runs = || {
            relation
                .via_ways
                .iter()
                .flat_map(|&way| self.runs(way).iter().map(move |run| (way, run)))
        };
        let follow = |(way, run): (i64, &Vec<LinkId>)| {
            let (mut used, mut links) = (vec![way], run.clone());
            while used.len() < relation.via_ways.len() {
                let (way, run) =
                    runs().find(|(way, run)| !used.contains(way) && start(run) == end(&links))?;
                used.push(way);
                links.extend(run);
            }
            let unbroken = links
                .windows(2)
                .all(|pair| end(&pair[..1]) == start(&pair[1..]));
            unbroken.then(|| (start(&links), links.clone(), end(&links)))
        };
        runs().filter_map(follow).collect()
    }

    /// Why cars can drive none of a relation's turns.
    fn fault(&self, relation: &Relation) -> Unused {
        let mut ways = [&relation.from, &relation.via_ways, &relation.to]
            .into_iter()
            .flatten();
        let absent = ways.clone().any(|&way| self.runs(way).is_empty())
            || relation
                .via_nodes
                .iter()
                .any(|node| !self.placed.nodes.contains_key(node));
        let touches = |way: i64, node: NodeId| {
            self.links(way)
                .map(|link| self.network.link(link))
                .any(|link| link.from == node || link.to == node)
        };
        let via = relation
            .via_nodes
            .first()
            .and_then(|node| self.placed.nodes.get(node));
        let wrong_way = via.is_some_and(|&via| ways.all(|&way| touches(way, via)));
        if absent || wrong_way {
            Unused::OffTheRoads
        } else {
            Unused::Broken
        }
    }
}
