//! Checks every table that the kernel takes an unchecked index from.

use std::ops::{Deref, Range};
use std::sync::Arc;

use crate::sim::columns::{COLUMNS_IN_GROUP, COLUMNS_IN_TILE};
use crate::sim::prepared::Prepared;
use crate::sim::prepared::choices::Target;
use crate::sim::prepared::nodes::{NODES_IN_BATCH, Round};
use crate::sim::traffic::links::Links;

/// Tables that have passed the checks. They are shared, so nothing can change them any more.
pub(crate) struct Checked(Arc<Prepared>);

impl Deref for Checked {
    type Target = Prepared;

    #[inline(always)]
    fn deref(&self) -> &Prepared {
        &self.0
    }
}

impl Checked {
    /// Panics at a table that does not fit the others, which only a bug can make.
    pub(crate) fn new(prepared: &Arc<Prepared>) -> Self {
        check_trips(prepared);
        check_choices(prepared);
        check_nodes(prepared);
        check_batches(prepared);
        Self(prepared.clone())
    }

    /// The counts change with each step, so their lengths are checked with each.
    pub(crate) fn check_counts(&self, links: &Links) {
        let count = self.ways.link_ids.len();
        let counts = [
            &links.entered,
            &links.left,
            &links.reached,
            &links.may_enter,
            &links.may_leave,
        ];
        assert!(
            counts.iter().all(|counts| counts.len() == count)
                && links.times.before.len() == count + 1,
            "the counts are of the engine's own links"
        );
    }
}

fn check_trips(
    Prepared {
        destinations,
        trips,
        transit,
        ..
    }: &Prepared,
) {
    let columns = destinations.zones.len();
    assert!(
        columns > 0 && columns.is_multiple_of(COLUMNS_IN_TILE),
        "columns fill whole tiles"
    );
    let cells = trips.origins.len() * columns / COLUMNS_IN_GROUP;
    let lengths = [
        trips.per_second.len(),
        transit.first_leg.len(),
        transit.counted_walk.len(),
        transit.walk.len(),
    ];
    assert!(
        lengths == [cells; 4],
        "trips have a cell for each origin and group"
    );
    let mut legs = transit.first_leg.iter().flatten();
    assert!(
        legs.all(|&leg| (leg as usize) < transit.legs.len()),
        "trips start with a leg"
    );
}

fn check_choices(prepared: &Prepared) {
    let Prepared { choices, ways, .. } = prepared;
    let mut share_rows = 0;
    for chooser in &choices.choosers {
        let outs = &ways.outs[chooser.node.index()];
        assert!(
            chooser.first_share == share_rows,
            "choosers have a row of shares for each link out"
        );
        assert!(
            outs.is_sorted() && outs.len() <= u16::MAX.into(),
            "links out are few and in order"
        );
        share_rows += outs.len();
        for turn in &choices.turns[chooser.turns.clone()] {
            let Range { start, end } = turn.links;
            assert!(
                outs.contains(&start) && start < end && end <= ways.link_ids.len(),
                "turns follow links out of their chooser"
            );
            let arrives = match turn.target {
                Target::Junction(next) => next < choices.junctions,
                Target::Column(column) => column < prepared.destinations.zones.len(),
            };
            assert!(arrives, "turns end at a junction or a destination");
        }
    }
    assert!(
        choices.share_rows == share_rows && choices.junctions <= choices.choosers.len(),
        "choosers are counted"
    );
    let mut named = choices.chooser_at.iter().flatten();
    assert!(
        named.all(|&chooser| chooser < choices.choosers.len()),
        "nodes name choosers"
    );
}

fn check_nodes(prepared: &Prepared) {
    let Prepared {
        nodes,
        choices,
        ways,
        ..
    } = prepared;
    let count = ways.link_ids.len();
    // How often each link leads into a node, and out of one.
    let mut ends = vec![[0, 0]; count];
    let mut next = [0, 0];
    for (index, node) in nodes.all.iter().enumerate() {
        let (ins, outs) = nodes.links_of(index..index + 1);
        assert!(
            [node.ins.start, node.outs.start] == next,
            "nodes list their links one after another"
        );
        next = [node.ins.end, node.outs.end];
        let owners = &nodes.node_of_in[node.ins.start as usize..node.ins.end as usize];
        let heads = ins.iter().map(|&link| &nodes.head[link as usize]);
        assert!(
            owners
                .iter()
                .chain(heads)
                .all(|&owner| owner as usize == index),
            "links in know their node"
        );
        ins.iter().for_each(|&link| ends[link as usize][0] += 1);
        outs.iter().for_each(|&link| ends[link as usize][1] += 1);
        assert!(
            ins.len().max(outs.len()) <= nodes.degree,
            "no node is above the degree"
        );
        assert!(
            node.junction || ins.len() == outs.len(),
            "on a way each link in has its link out"
        );
        assert!(
            node.origin
                .is_none_or(|row| (row as usize) < prepared.trips.origins.len())
                && node
                    .column
                    .is_none_or(|column| (column as usize) < prepared.destinations.zones.len()),
            "nodes name origins and destinations"
        );
        let own = node.chooser as usize;
        let others = ins
            .iter()
            .filter_map(|&link| choices.chooser_after[link as usize]);
        let chooses = node.junction || node.origin.is_some();
        assert!(own <= choices.choosers.len(), "nodes name choosers");
        for chooser in others.chain(chooses.then_some(own)) {
            let offered = &ways.outs[choices.choosers[chooser].node.index()];
            assert!(
                offered.len() == outs.len() && (chooser == own || node.restricted),
                "choosers have their node's links out"
            );
        }
    }
    assert!(
        nodes.head.len() == count && ends.iter().all(|&ends| ends == [1, 1]),
        "each link joins two nodes"
    );
}

fn check_batches(Prepared { nodes, .. }: &Prepared) {
    assert!(
        nodes.degree <= nodes.widest_batch,
        "a node that is visited again fits a batch"
    );
    let mut pending = vec![false; nodes.all.len()];
    let mut round = Round::default();
    while let Some((batch, _)) = round.next(nodes, &mut pending) {
        let (ins, outs) = nodes.links_of(batch.clone());
        assert!(
            batch.len() <= NODES_IN_BATCH && ins.len().max(outs.len()) <= nodes.widest_batch,
            "batches fit the scratch"
        );
        let kinds = nodes.all[batch]
            .iter()
            .map(|node| (node.junction, node.restricted));
        assert!(
            kinds.clone().min() == kinds.max(),
            "a batch's nodes are of one kind"
        );
    }
}
