//! The network as cars see it: its links, strung into ways from junction to junction.
//!
//! The simulator numbers the links anew, way by way, and leaves out those with no car lane. In `sim`
//! a link is a `usize` in that numbering, unless it is a `LinkId`. A node is no junction when it only
//! joins two pieces of one street, one-way or two-way: cars that pass it have no choice to make.

use std::collections::BTreeSet;

use crate::scenario::{BannedTurn, LinkId, Network};

pub(crate) struct Ways {
    /// Each link's id in the network. The links of a way are numbered in the direction of travel.
    pub link_ids: Vec<LinkId>,
    /// For each link, one past the last link of its way.
    pub way_end: Vec<usize>,
    /// The number of each of the network's links, or `None` for a busway.
    pub index_of: Vec<Option<usize>>,
    /// Whether each node is a junction.
    pub junction: Vec<bool>,
    /// The links into each node.
    pub ins: Vec<Vec<usize>>,
    /// The links out of each node. Where it is no junction, the k-th link in leads to the k-th out.
    pub outs: Vec<Vec<usize>>,
    /// The nodes, in the order in which the ways that leave them are numbered.
    pub order: Vec<usize>,
    /// Pairs of a link and one that its cars may not turn into.
    banned: BTreeSet<(usize, usize)>,
}

impl Ways {
    pub(crate) fn new(network: &Network, banned: &[BannedTurn], order: Vec<usize>) -> Self {
        let nodes = network.nodes.len();
        let mut ins = vec![Vec::new(); nodes];
        let mut outs = vec![Vec::new(); nodes];
        for (index, link) in network
            .links
            .iter()
            .enumerate()
            .filter(|(_, link)| link.lanes > 0)
        {
            ins[link.to.index()].push(LinkId::new(index));
            outs[link.from.index()].push(LinkId::new(index));
        }
        let junction = (0..nodes).map(|node| {
            !network.nodes[node].through || !network.joins_one_street(&ins[node], &outs[node])
        });
        let mut ways = Self {
            link_ids: Vec::new(),
            way_end: Vec::new(),
            index_of: vec![None; network.links.len()],
            junction: junction.collect(),
            ins: vec![Vec::new(); nodes],
            outs: vec![Vec::new(); nodes],
            banned: BTreeSet::new(),
            order: Vec::new(),
        };
        for turn in banned {
            ways.junction[network.link(turn.from).to.index()] = true;
        }
        for &node in &order {
            if ways.junction[node] {
                ways.follow(network, &outs, node);
            }
        }
        for node in 0..nodes {
            // What is left are rings with no junction on them, and each needs one.
            if outs[node]
                .iter()
                .any(|link| ways.index_of[link.index()].is_none())
            {
                ways.junction[node] = true;
                ways.follow(network, &outs, node);
            }
        }
        for (link, &id) in ways.link_ids.iter().enumerate() {
            ways.ins[network.link(id).to.index()].push(link);
            ways.outs[network.link(id).from.index()].push(link);
        }
        let index = |id: LinkId| ways.index_of[id.index()];
        let banned = banned
            .iter()
            .filter_map(|turn| index(turn.from).zip(index(turn.to)));
        ways.banned = banned.collect();
        ways.order = order;
        ways
    }

    /// Whether some turn is banned at the end of a link.
    pub(crate) fn is_restricted(&self, link: usize) -> bool {
        self.banned.range((link, 0)..(link + 1, 0)).next().is_some()
    }

    pub(crate) fn may_turn(&self, from: usize, to: usize) -> bool {
        !self.banned.contains(&(from, to))
    }

    /// The links that cars may take at the end of a link.
    pub(crate) fn onward(&self, network: &Network, link: usize) -> Vec<usize> {
        let head = network.link(self.link_ids[link]).to;
        if link + 1 < self.way_end[link] {
            return vec![link + 1];
        }
        let outs = self.outs[head.index()].iter().copied();
        outs.filter(|&out| network.node(head).through && self.may_turn(link, out))
            .collect()
    }

    /// Numbers the links of every way that leaves `junction`.
    fn follow(&mut self, network: &Network, outs: &[Vec<LinkId>], junction: usize) {
        for &first in &outs[junction] {
            let mut next = Some(first);
            while let Some(id) = next {
                self.index_of[id.index()] = Some(self.link_ids.len());
                self.link_ids.push(id);
                let link = network.link(id);
                let onward = outs[link.to.index()]
                    .iter()
                    .find(|&&out| network.link(out).to != link.from);
                next = onward.copied().filter(|_| !self.junction[link.to.index()]);
            }
            self.way_end
                .resize(self.link_ids.len(), self.link_ids.len());
        }
    }
}
