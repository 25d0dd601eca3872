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

/// The links from a chooser to the next junction, or to a destination on the way there.
#[derive(Clone, Debug)]
pub(crate) struct Turn {
    pub links: Range<usize>,
    pub target: Target,
    /// In the units of [`Scale`], and one at least.
    pub length: u32,
}

pub(crate) struct Chooser {
    pub node: NodeId,
    pub turns: Range<usize>,
    /// It has a row of shares for each link out of its node, banned ones too. This is the first.
    pub first_share: usize,
}

pub(crate) struct Choices {
    /// The junctions; a further junction for the cars of each link that has a banned turn; then
    /// the origins that lie between junctions.
    pub choosers: Vec<Chooser>,
    pub junctions: usize,
    /// The chooser at each node.
    pub chooser_at: Vec<Option<usize>>,
    /// The chooser for the cars that leave each link, if they go on from a junction.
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
        // Each chooser's node, and the restricted link that it is for.
        let junctions = ways
            .order
            .iter()
            .copied()
            .filter(|&node| ways.junction[node]);
        let mut places: Vec<(usize, Option<usize>)> = junctions.map(|node| (node, None)).collect();
        let head = |link: usize| network.link(ways.link_ids[link]).to.index();
        let restricted = (0..ways.link_ids.len()).filter(|&link| ways.is_restricted(link));
        places.extend(restricted.map(|link| (head(link), Some(link))));
        let junctions = places.len();
        let origins = origins.iter().map(|node| node.index());
        places.extend(
            origins
                .filter(|&node| !ways.junction[node])
                .map(|node| (node, None)),
        );

        let mut chooser_at = vec![None; network.nodes.len()];
        let mut chooser_after = vec![None; ways.link_ids.len()];
        for (chooser, &(node, restricted)) in places.iter().enumerate() {
            if restricted.is_none() {
                chooser_at[node] = Some(chooser);
            }
            if ways.junction[node] && network.nodes[node].through {
                let links = restricted
                    .as_ref()
                    .map_or(&ways.ins[node][..], std::slice::from_ref);
                links
                    .iter()
                    .for_each(|&link| chooser_after[link] = Some(chooser));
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
            for &link in &ways.outs[node] {
                if restricted.is_none_or(|from| ways.may_turn(from, link)) {
                    choices.add_turns(network, ways, destinations, link);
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
        for index in first..ways.way_end[first] {
            let link = network.link(ways.link_ids[index]);
            metres += link.length.get();
            let length = self.scale.length(metres).max(1);
            let column = destinations.column_at[link.to.index()].map(Target::Column);
            let junction = self.chooser_after[index].map(Target::Junction);
            for target in column.into_iter().chain(junction) {
                if self.turns[before..]
                    .iter()
                    .all(|turn| turn.target != target)
                {
                    self.turns.push(Turn {
                        links: first..index + 1,
                        target,
                        length,
                    });
                }
            }
        }
    }
}
