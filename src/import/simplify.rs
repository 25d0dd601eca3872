//! Tidies a source's roads into those of a scenario.

use super::draft::{Draft, Marks};
use super::summary::{Loss, Summary, Topic};
use super::sumo;
use crate::error::{Error, Result};
use crate::scenario::graph::{Direction, Graph};
use crate::scenario::{Class, Metres};

/// With fewer junctions than this on the main roads, minor streets are kept too.
const FEW_JUNCTIONS: usize = 20;

/// A stop of a feed moves this far to a node.
const SNAP: Metres = Metres::new(80.0);

/// A `step` has just dropped so many links from the draft.
pub(super) fn note_cut_off(step: &'static str, links: usize, draft: &Draft, summary: &mut Summary) {
    let which = "links cut off from the largest connected part, left out";
    summary.count(Topic::Roads, which, links);
    let all = links + draft.network.links.len();
    summary.lose(Loss::Links, step, links as f64, all as f64);
}

/// How finished the source's network is, which decides how much the import tidies it.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Finish {
    /// Every street is there, cut into many pieces.
    Map,
    /// A modeller has chosen the links.
    Model,
    /// Its stops lie on its links, and it lists every turn that may be made.
    Simulation,
}

/// Thins the roads, merges those of a map, and puts the stops at nodes. With `open_ends`, the roads
/// that only enter or leave the map stay.
pub(super) fn simplify(
    draft: &mut Draft,
    marks: &[Marks],
    finish: Finish,
    classes: &[Class],
    open_ends: bool,
    summary: &mut Summary,
) -> Result<()> {
    let from_map = finish == Finish::Map;
    let classes = if from_map && classes.is_empty() {
        usual_classes(draft)
    } else {
        classes.to_vec()
    };
    if !classes.is_empty() {
        let names: Vec<String> = classes.iter().map(|class| class.name()).collect();
        summary.note(Topic::Roads, format!("kept: {} (--roads), bus lanes, whatever buses use, and streets that tie those together", names.join(", ")));
        summary.count(
            Topic::Roads,
            "links of other classes, left out",
            draft.keep_classes(&classes),
        );
    }
    if draft.network.zones.is_empty() {
        let cut_off = draft.keep_connected(open_ends);
        note_cut_off("one-way ends", cut_off, draft, summary);
    }
    if draft.network.links.is_empty() {
        return Err(Error::input(
            "no connected roads are left",
            "use a larger area or more road classes (--area, --roads)",
        ));
    }
    if from_map {
        draft.settle_restrictions(summary);
        draft.drop_idle_bans();
        draft.merge_chains();
    }
    summary.count(
        Topic::Buses,
        "lines whose stops all fall on one node, left out",
        draft.place_stops(
            marks,
            if finish == Finish::Simulation {
                sumo::SNAP
            } else {
                SNAP
            },
        ),
    );
    draft.untangle();
    draft.drop_bare_nodes();
    Ok(())
}

fn usual_classes(draft: &Draft) -> Vec<Class> {
    let is_main = |id| draft.street(id).class.is_main();
    let core = draft.car_core(is_main);
    let main = Graph::new(&draft.network, Direction::Either, |id, _| {
        is_main(id).then_some(0.0)
    });
    let junctions = draft
        .node_ids()
        .filter(|&node| core[node.index()] && main.neighbours(node) > 2)
        .count();
    let least = if junctions < FEW_JUNCTIONS {
        Class::Residential
    } else {
        Class::Tertiary
    };
    let mut classes: Vec<Class> = draft
        .streets
        .iter()
        .map(|street| street.class)
        .filter(|&class| class <= least)
        .collect();
    classes.sort();
    classes.dedup();
    classes
}
