//! Checks every table that the kernel takes an unchecked index from.

use std::ops::{Deref, Range};
use std::sync::Arc;

use crate::sim::lanes::{COLUMNS_IN_TILE, LANES};
use crate::sim::prepared::Prepared;
use crate::sim::prepared::choices::Target;
use crate::sim::prepared::sites::{Round, SITES_IN_BATCH};
use crate::sim::traffic::roads::Roads;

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
        check_sites(prepared);
        check_batches(prepared);
        Self(prepared.clone())
    }

    /// The counts change with each step, so their lengths are checked with each.
    pub(crate) fn check_counts(&self, roads: &Roads) {
        let count = self.ways.links.len();
        let counts = [
            &roads.entered,
            &roads.left,
            &roads.reached,
            &roads.may_enter,
            &roads.may_leave,
        ];
        assert!(
            counts.iter().all(|counts| counts.len() == count)
                && roads.times.before.len() == count + 1,
            "the counts are of the engine's own roads"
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
    let cells = trips.origins.len() * columns / LANES;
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
            "choosers have a row of shares for each road out"
        );
        assert!(
            outs.is_sorted() && outs.len() <= u16::MAX.into(),
            "roads out are few and in order"
        );
        share_rows += outs.len();
        for turn in &choices.turns[chooser.turns.clone()] {
            let Range { start, end } = turn.roads;
            assert!(
                outs.contains(&start) && start < end && end <= ways.links.len(),
                "turns follow roads out of their chooser"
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

fn check_sites(prepared: &Prepared) {
    let Prepared {
        sites,
        choices,
        ways,
        ..
    } = prepared;
    let roads = ways.links.len();
    // How often each road leads into a site, and out of one.
    let mut ends = vec![[0, 0]; roads];
    let mut next = [0, 0];
    for (index, site) in sites.all.iter().enumerate() {
        let (ins, outs) = sites.roads_of(index..index + 1);
        assert!(
            [site.ins.start, site.outs.start] == next,
            "sites list their roads one after another"
        );
        next = [site.ins.end, site.outs.end];
        let owners = &sites.site_of_in[site.ins.start as usize..site.ins.end as usize];
        let heads = ins.iter().map(|&road| &sites.head[road as usize]);
        assert!(
            owners
                .iter()
                .chain(heads)
                .all(|&owner| owner as usize == index),
            "roads in know their site"
        );
        ins.iter().for_each(|&road| ends[road as usize][0] += 1);
        outs.iter().for_each(|&road| ends[road as usize][1] += 1);
        assert!(
            ins.len().max(outs.len()) <= sites.degree,
            "no site is above the degree"
        );
        assert!(
            site.junction || ins.len() == outs.len(),
            "on a way each road in has its road out"
        );
        assert!(
            site.origin
                .is_none_or(|row| (row as usize) < prepared.trips.origins.len())
                && site
                    .column
                    .is_none_or(|column| (column as usize) < prepared.destinations.zones.len()),
            "sites name origins and destinations"
        );
        let own = site.chooser as usize;
        let others = ins
            .iter()
            .filter_map(|&road| choices.chooser_after[road as usize]);
        let chooses = site.junction || site.origin.is_some();
        assert!(own <= choices.choosers.len(), "sites name choosers");
        for chooser in others.chain(chooses.then_some(own)) {
            let offered = &ways.outs[choices.choosers[chooser].node.index()];
            assert!(
                offered.len() == outs.len() && (chooser == own || site.restricted),
                "choosers have their site's roads out"
            );
        }
    }
    assert!(
        sites.head.len() == roads && ends.iter().all(|&ends| ends == [1, 1]),
        "each road joins two sites"
    );
}

fn check_batches(Prepared { sites, .. }: &Prepared) {
    assert!(
        sites.degree <= sites.widest_batch,
        "a site that is visited again fits a batch"
    );
    let mut pending = vec![false; sites.all.len()];
    let mut round = Round::default();
    while let Some((batch, _)) = round.next(sites, &mut pending) {
        let (ins, outs) = sites.roads_of(batch.clone());
        assert!(
            batch.len() <= SITES_IN_BATCH && ins.len().max(outs.len()) <= sites.widest_batch,
            "batches fit the scratch"
        );
        let kinds = sites.all[batch]
            .iter()
            .map(|site| (site.junction, site.restricted));
        assert!(
            kinds.clone().min() == kinds.max(),
            "a batch's sites are of one kind"
        );
    }
}
