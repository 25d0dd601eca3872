//! Where cars choose their route, and between what.

use std::ops::Range;

use super::scale::Scale;
use super::trips::Destinations;
use super::ways::Ways;
use crate::scenario::{Metres, Network, NodeId};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Target {
    /// The junction that is this chooser.
    Junction(usize),
    /// The destination in this column.
    Column(usize),
}

/// The roads from a chooser to the next junction, or to a destination on the way there.
#[derive(Clone, Debug)]
pub(crate) struct Turn {
    pub roads: Range<usize>,
    pub target: Target,
    /// In the units of [`Scale`], and one at least.
    pub length: u32,
}

pub(crate) struct Chooser {
    pub node: NodeId,
    pub turns: Range<usize>,
    /// It has a row of shares for each road out of its node, banned ones too. This is the first.
    pub first_share: usize,
}

pub(crate) struct Choices {
    /// The junctions; a further junction for the cars of each road that has a banned turn; then
    /// the origins that lie between junctions.
    pub choosers: Vec<Chooser>,
    pub junctions: usize,
    /// The chooser at each node.
    pub chooser_at: Vec<Option<usize>>,
    /// The chooser for the cars that leave each road, if they go on from a junction.
    pub chooser_after: Vec<Option<usize>>,
    pub turns: Vec<Turn>,
    pub share_rows: usize,
    pub scale: Scale,
    /// In its units.
    pub tolerance: u32,
}

impl Choices {
    pub(crate) fn new(
        network: &Network,
        ways: &Ways,
        destinations: &Destinations,
        origins: &[NodeId],
        scale: Scale,
        tolerance: Metres,
    ) -> Self {
        // Each chooser's node, and the restricted road that it is for.
        let junctions = ways
            .order
            .iter()
            .copied()
            .filter(|&node| ways.junction[node]);
        let mut places: Vec<(usize, Option<usize>)> = junctions.map(|node| (node, None)).collect();
        let head = |road: usize| network.link(ways.links[road]).to.index();
        let restricted = (0..ways.links.len()).filter(|&road| ways.is_restricted(road));
        places.extend(restricted.map(|road| (head(road), Some(road))));
        let junctions = places.len();
        let origins = origins.iter().map(|node| node.index());
        places.extend(
            origins
                .filter(|&node| !ways.junction[node])
                .map(|node| (node, None)),
        );

        let mut chooser_at = vec![None; network.nodes.len()];
        let mut chooser_after = vec![None; ways.links.len()];
        for (chooser, &(node, restricted)) in places.iter().enumerate() {
            if restricted.is_none() {
                chooser_at[node] = Some(chooser);
            }
            if ways.junction[node] && network.nodes[node].through {
                let roads = restricted
                    .as_ref()
                    .map_or(&ways.ins[node][..], std::slice::from_ref);
                roads
                    .iter()
                    .for_each(|&road| chooser_after[road] = Some(chooser));
            }
        }
        let mut choices = Self {
            choosers: Vec::new(),
            junctions,
            chooser_at,
            chooser_after,
            turns: Vec::new(),
            share_rows: 0,
            tolerance: scale.length(tolerance.get()),
            scale,
        };
        for (node, restricted) in places {
            let first = choices.turns.len();
            for &road in &ways.outs[node] {
                if restricted.is_none_or(|from| ways.may_turn(from, road)) {
                    choices.add_turns(network, ways, destinations, road);
                }
            }
            choices.choosers.push(Chooser {
                node: NodeId::new(node),
                turns: first..choices.turns.len(),
                first_share: choices.share_rows,
            });
            choices.share_rows += ways.outs[node].len();
        }
        choices
    }

    /// The junctions that a chooser's turns lead to.
    pub(crate) fn next_junctions(&self, chooser: usize) -> impl Iterator<Item = usize> {
        let turns = self.turns[self.choosers[chooser].turns.clone()].iter();
        turns.filter_map(|turn| match turn.target {
            Target::Junction(next) => Some(next),
            Target::Column(_) => None,
        })
    }

    fn add_turns(
        &mut self,
        network: &Network,
        ways: &Ways,
        destinations: &Destinations,
        first: usize,
    ) {
        let before = self.turns.len();
        let mut metres = 0.0;
        for road in first..ways.way_end[first] {
            let link = network.link(ways.links[road]);
            metres += link.length.get();
            let length = self.scale.length(metres).max(1);
            let column = destinations.column_at[link.to.index()].map(Target::Column);
            let junction = self.chooser_after[road].map(Target::Junction);
            for target in column.into_iter().chain(junction) {
                if self.turns[before..]
                    .iter()
                    .all(|turn| turn.target != target)
                {
                    self.turns.push(Turn {
                        roads: first..road + 1,
                        target,
                        length,
                    });
                }
            }
        }
    }
}
