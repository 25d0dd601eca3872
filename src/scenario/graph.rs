//! Shortest paths and connected parts of a network.

use std::collections::HashMap;

use super::parts::largest_part;
use super::paths::{Labels, dijkstra};
use super::{Link, LinkId, Network, NodeId};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Direction {
    Forward,
    Backward,
    Either,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Arc {
    pub link: LinkId,
    pub to: NodeId,
    pub cost: f64,
}

/// Some of a network's links, by the node that they leave.
pub(crate) struct Graph {
    arcs: Vec<Vec<Arc>>,
    through: Vec<bool>,
}

/// The least cost of each node that a search reached, with the link and the node before it.
#[derive(Default)]
pub(crate) struct Tree(HashMap<NodeId, (f64, Option<(LinkId, NodeId)>)>);

impl Graph {
    /// Holds the links for which `cost` gives a value, which must not be negative.
    pub(crate) fn new(
        network: &Network,
        direction: Direction,
        cost: impl Fn(LinkId, &Link) -> Option<f64>,
    ) -> Self {
        let mut arcs = vec![Vec::new(); network.nodes.len()];
        for (index, road) in network.links.iter().enumerate() {
            let link = LinkId::new(index);
            let Some(cost) = cost(link, road) else {
                continue;
            };
            if direction != Direction::Backward {
                arcs[road.from.index()].push(Arc {
                    link,
                    to: road.to,
                    cost,
                });
            }
            if direction != Direction::Forward {
                arcs[road.to.index()].push(Arc {
                    link,
                    to: road.from,
                    cost,
                });
            }
        }
        Self {
            arcs,
            through: network.nodes.iter().map(|node| node.through).collect(),
        }
    }

    /// Every link, by its length.
    pub(crate) fn whole(network: &Network, direction: Direction) -> Self {
        Self::new(network, direction, |_, link| Some(link.length.get()))
    }

    pub(crate) fn arcs(&self, node: NodeId) -> &[Arc] {
        &self.arcs[node.index()]
    }

    /// How many other nodes this one's arcs lead to.
    pub(crate) fn neighbours(&self, node: NodeId) -> usize {
        let mut others: Vec<NodeId> = self.arcs(node).iter().map(|arc| arc.to).collect();
        others.sort();
        others.dedup();
        others.len()
    }

    /// Dijkstra's search from all of `sources` at once, as far as `limit`.
    pub(crate) fn search(&self, sources: &[NodeId], limit: f64) -> Tree {
        let mut tree = Tree::default();
        let sources = sources.iter().map(|node| (node.index(), 0.0));
        dijkstra(&mut tree, sources, limit, |node, via| {
            // A path may start at a centroid, but not pass through one.
            let passable = via.is_none() || self.through[node];
            let arcs = if passable { &self.arcs[node][..] } else { &[] };
            arcs.iter()
                .map(move |arc| (arc.to.index(), arc.cost, (arc.link, NodeId::new(node))))
        });
        tree
    }

    /// Marks the nodes of the strongly connected part whose links cost the most.
    pub(crate) fn largest_part(&self) -> Vec<bool> {
        let edges = |arcs: &Vec<Arc>| arcs.iter().map(|arc| (arc.to.index(), arc.cost)).collect();
        largest_part(&self.arcs.iter().map(edges).collect::<Vec<_>>())
    }
}

impl Labels for Tree {
    type Via = (LinkId, NodeId);

    fn is_open(&self, node: usize, _: f64) -> bool {
        !self.0.contains_key(&NodeId::new(node))
    }

    fn settle(&mut self, node: usize, cost: f64, via: Option<Self::Via>) {
        self.0.insert(NodeId::new(node), (cost, via));
    }
}

impl Tree {
    pub(crate) fn cost(&self, node: NodeId) -> Option<f64> {
        self.0.get(&node).map(|&(cost, _)| cost)
    }

    /// The links from `node` back to the source, each with the node before it.
    pub(crate) fn back_from(&self, node: NodeId) -> impl Iterator<Item = (LinkId, NodeId)> {
        let step = |node| self.0.get(&node).and_then(|&(_, before)| before);
        std::iter::successors(step(node), move |&(_, before)| step(before))
    }

    /// The links from the source to `node`.
    pub(crate) fn path(&self, node: NodeId) -> Vec<LinkId> {
        let mut links: Vec<LinkId> = self.back_from(node).map(|(link, _)| link).collect();
        links.reverse();
        links
    }

    /// The nodes reached, nearest first.
    pub(crate) fn nodes(&self) -> Vec<NodeId> {
        let mut nodes: Vec<_> = self
            .0
            .iter()
            .map(|(&node, &(cost, _))| (cost.to_bits(), node))
            .collect();
        nodes.sort();
        nodes.into_iter().map(|(_, node)| node).collect()
    }
}
