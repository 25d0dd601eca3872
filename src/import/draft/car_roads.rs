//! The links with car lanes by their nodes, and the turns between them, bans aside.

use crate::scenario::{LinkId, Network, NodeId};

pub(crate) struct CarRoads<'a> {
    network: &'a Network,
    entering: Vec<Vec<LinkId>>,
    leaving: Vec<Vec<LinkId>>,
}

impl<'a> CarRoads<'a> {
    pub(crate) fn of(network: &'a Network) -> Self {
        let mut entering = vec![Vec::new(); network.nodes.len()];
        let mut leaving = entering.clone();
        for (index, link) in network.links.iter().enumerate() {
            if link.lanes > 0 {
                entering[link.to.index()].push(LinkId::new(index));
                leaving[link.from.index()].push(LinkId::new(index));
            }
        }
        Self {
            network,
            entering,
            leaving,
        }
    }

    pub(crate) fn entering(&self, node: NodeId) -> &[LinkId] {
        &self.entering[node.index()]
    }

    pub(crate) fn leaving(&self, node: NodeId) -> &[LinkId] {
        &self.leaving[node.index()]
    }

    /// The links that start where this one ends.
    pub(crate) fn exits(&self, from: LinkId) -> &[LinkId] {
        self.leaving(self.network.link(from).to)
    }

    pub(crate) fn turns_back(&self, from: LinkId, to: LinkId) -> bool {
        self.network.link(from).from == self.network.link(to).to
    }

    /// The links that the model's cars can take after this one. They turn back only at junctions
    /// and dead ends.
    pub(crate) fn onward(&self, from: LinkId) -> impl Iterator<Item = LinkId> {
        let link = self.network.link(from);
        let passable = link.lanes > 0 && self.network.node(link.to).through;
        let mid_street = self.is_mid_street(link.to);
        let exits = self.leaving(link.to).iter().copied();
        exits.filter(move |&to| passable && !(mid_street && self.turns_back(from, to)))
    }

    /// Whether the node only joins two pieces of a two-way street.
    fn is_mid_street(&self, node: NodeId) -> bool {
        let (&[a, b], &[c, d]) = (self.entering(node), self.leaving(node)) else {
            return false;
        };
        let paired = |c, d| self.turns_back(a, c) && self.turns_back(b, d);
        paired(c, d) != paired(d, c)
    }
}
