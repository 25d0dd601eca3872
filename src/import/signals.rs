//! Groups signals by junction, and gives each junction a fixed two-phase plan.

use std::collections::BTreeMap;

use super::draft::Draft;
use super::summary::{Summary, Topic};
use crate::scenario::Class;
use crate::scenario::geometry::{Plane, Xy, dot, heading};
use crate::scenario::graph::{Direction, Graph};
use crate::scenario::{Green, LinkId, NodeId, Seconds};

/// How far a signal may stand from its junction, and a junction's nodes from one another.
const REACH_M: f64 = 40.0;
/// Amber and all-red, for each phase.
const LOST_S: f64 = 4.0;
/// The least share of the green time that a phase gets.
const LEAST_SHARE: f64 = 0.25;

pub(crate) fn time(draft: &mut Draft, signals: &[NodeId], cycle: Seconds, summary: &mut Summary) {
    let owners = junctions(draft, signals, summary);
    let mut approaches: BTreeMap<usize, Vec<LinkId>> = BTreeMap::new();
    for id in draft.link_ids() {
        let link = draft.network.link(id);
        let outside = owners[link.from.index()] != owners[link.to.index()];
        if let Some(junction) = owners[link.to.index()]
            .filter(|_| outside && draft.street(id).class != Class::Connector)
        {
            approaches.entry(junction).or_default().push(id);
        }
    }
    let plane = Plane::of(&draft.network.nodes, draft.network.geographic);
    for links in approaches.values() {
        let greens = plan(draft, &plane, links, cycle);
        let outcome = if greens.is_empty() {
            "junctions left without their signal, since no traffic crosses there"
        } else {
            "signalised junctions found"
        };
        summary.count(Topic::Signals, outcome, 1);
        for (link, green) in greens {
            draft.network.links[link.index()].green.get_or_insert(green);
        }
    }
    if !approaches.is_empty() {
        summary.note(Topic::Signals, format!("assumed: two phases in a {} s cycle (--signal-cycle-s), {LOST_S} s lost in each, green shared by lanes and class, no offsets", cycle.get()));
    }
}

/// The signalised junction, if any, that each node belongs to.
fn junctions(draft: &Draft, signals: &[NodeId], summary: &mut Summary) -> Vec<Option<usize>> {
    let is_street = |id| !matches!(draft.street(id).class, Class::Service | Class::Connector);
    let [streets, leaving] = [Direction::Either, Direction::Forward].map(|direction| {
        Graph::new(&draft.network, direction, |id, link| {
            (is_street(id) || draft.favours_buses(id)).then_some(link.length.get())
        })
    });
    let is_junction = |node: &NodeId| arms(&streets, &leaving, *node) > 2;
    let mut owners = vec![None; draft.network.nodes.len()];
    for (junction, &signal) in signals.iter().enumerate() {
        let Some(centre) = streets
            .search(&[signal], REACH_M)
            .nodes()
            .into_iter()
            .find(is_junction)
        else {
            summary.count(
                Topic::Signals,
                "signals away from any junction, such as at crossings, left out",
                1,
            );
            continue;
        };
        if owners[centre.index()].is_some() {
            continue;
        }
        // Two rounds reach the far corner where two dual carriageways cross.
        let mut members = vec![centre];
        owners[centre.index()] = Some(junction);
        for _ in 0..2 {
            let near = streets.search(&members, REACH_M);
            for other in near.nodes().into_iter().filter(is_junction) {
                for node in near.back_from(other).map(|(_, node)| node).chain([other]) {
                    if owners[node.index()].is_none() {
                        owners[node.index()] = Some(junction);
                        members.push(node);
                    }
                }
            }
        }
    }
    owners
}

/// How many streets meet at a node. Several may lead to one neighbour, each with a link in, a link
/// out or both.
fn arms(streets: &Graph, leaving: &Graph, node: NodeId) -> usize {
    let mut links: BTreeMap<NodeId, (usize, usize)> = BTreeMap::new();
    for arc in streets.arcs(node) {
        links.entry(arc.to).or_default().0 += 1;
    }
    for arc in leaving.arcs(node) {
        links.entry(arc.to).or_default().1 += 1;
    }
    links.values().map(|&(all, out)| out.max(all - out)).sum()
}

/// The heaviest approach and those in line with it go first, then the others.
fn plan(
    draft: &Draft,
    plane: &Plane,
    approaches: &[LinkId],
    cycle: Seconds,
) -> Vec<(LinkId, Green)> {
    let weight = |id: LinkId| {
        let by_class = match draft.street(id).class {
            Class::Motorway | Class::Trunk | Class::Primary => 4,
            Class::Secondary | Class::Road => 3,
            Class::Tertiary | Class::Busway => 2,
            _ => 1,
        };
        by_class * u32::from(draft.network.link(id).lanes.max(1))
    };
    let bearing = |id: LinkId| -> Xy {
        let course = draft.network.course(draft.network.link(id));
        heading(
            plane.place(course[course.len() - 2]),
            plane.place(course[course.len() - 1]),
        )
    };
    let Some(&main) = approaches.iter().max_by_key(|&&id| weight(id)) else {
        return Vec::new();
    };
    let in_line = |&id: &LinkId| {
        id == main || dot(bearing(id), bearing(main)).abs() > std::f64::consts::FRAC_1_SQRT_2
    };
    let (first, second): (Vec<LinkId>, Vec<LinkId>) = approaches.iter().copied().partition(in_line);
    let Some(crossing) = second.iter().map(|&id| weight(id)).max() else {
        return Vec::new();
    };
    let share =
        (f64::from(weight(main)) / f64::from(weight(main) + crossing)).min(1.0 - LEAST_SHARE);
    let usable = cycle.get() - 2.0 * LOST_S;
    let lead = (share * usable).round();
    let green = |start, duration| Green {
        cycle,
        start: Seconds::new(start),
        duration: Seconds::new(duration),
    };
    let first = first.into_iter().map(|id| (id, green(0.0, lead)));
    first
        .chain(
            second
                .into_iter()
                .map(|id| (id, green(lead + LOST_S, usable - lead))),
        )
        .collect()
}
