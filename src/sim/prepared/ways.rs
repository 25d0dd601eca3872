//! The network as cars see it: roads, strung into ways from junction to junction.
//!
//! A road is a link with car lanes. A node is no junction when it only joins two pieces of one
//! street, one-way or two-way: cars that pass it have no choice to make.

use std::collections::BTreeSet;

use crate::scenario::{BannedTurn, LinkId, Network};

pub(crate) struct Ways {
    /// The link of each road. The roads of a way are numbered in the direction of travel.
    pub links: Vec<LinkId>,
    /// For each road, one past the last road of its way.
    pub way_end: Vec<usize>,
    /// The road of each link.
    pub road_of: Vec<Option<usize>>,
    /// Whether each node is a junction.
    pub junction: Vec<bool>,
    /// The roads into each node.
    pub ins: Vec<Vec<usize>>,
    /// The roads out of each node. Where it is no junction, the k-th road in leads to the k-th out.
    pub outs: Vec<Vec<usize>>,
    /// The nodes, in the order in which the ways that leave them are numbered.
    pub order: Vec<usize>,
    /// Pairs of a road and one that its cars may not turn into.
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
            !network.nodes[node].through || !joins_one_street(network, &ins[node], &outs[node])
        });
        let mut ways = Self {
            links: Vec::new(),
            way_end: Vec::new(),
            road_of: vec![None; network.links.len()],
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
                .any(|link| ways.road_of[link.index()].is_none())
            {
                ways.junction[node] = true;
                ways.follow(network, &outs, node);
            }
        }
        for (road, &link) in ways.links.iter().enumerate() {
            ways.ins[network.link(link).to.index()].push(road);
            ways.outs[network.link(link).from.index()].push(road);
        }
        let road = |link: LinkId| ways.road_of[link.index()];
        let banned = banned
            .iter()
            .filter_map(|turn| road(turn.from).zip(road(turn.to)));
        ways.banned = banned.collect();
        ways.order = order;
        ways
    }

    /// Whether some turn is banned at the end of a road.
    pub(crate) fn is_restricted(&self, road: usize) -> bool {
        self.banned.range((road, 0)..(road + 1, 0)).next().is_some()
    }

    pub(crate) fn may_turn(&self, from: usize, to: usize) -> bool {
        !self.banned.contains(&(from, to))
    }

    /// The roads that cars may take at the end of a road.
    pub(crate) fn onward(&self, network: &Network, road: usize) -> Vec<usize> {
        let head = network.link(self.links[road]).to;
        if road + 1 < self.way_end[road] {
            return vec![road + 1];
        }
        let outs = self.outs[head.index()].iter().copied();
        outs.filter(|&out| network.node(head).through && self.may_turn(road, out))
            .collect()
    }

    /// Numbers the roads of every way that leaves `junction`.
    fn follow(&mut self, network: &Network, outs: &[Vec<LinkId>], junction: usize) {
        for &first in &outs[junction] {
            let mut next = Some(first);
            while let Some(id) = next {
                self.road_of[id.index()] = Some(self.links.len());
                self.links.push(id);
                let link = network.link(id);
                let onward = outs[link.to.index()]
                    .iter()
                    .find(|&&out| network.link(out).to != link.from);
                next = onward.copied().filter(|_| !self.junction[link.to.index()]);
            }
            self.way_end.resize(self.links.len(), self.links.len());
        }
    }
}

fn joins_one_street(network: &Network, ins: &[LinkId], outs: &[LinkId]) -> bool {
    let from = |link: &LinkId| network.link(*link).from;
    let to = |link: &LinkId| network.link(*link).to;
    if ins.iter().any(|link| from(link) == to(link)) {
        return false;
    }
    match (ins, outs) {
        ([a], [b]) => from(a) != to(b),
        ([a, b], [c, d]) => {
            from(a) != from(b) && [(to(c), to(d)), (to(d), to(c))].contains(&(from(a), from(b)))
        }
        _ => false,
    }
}
