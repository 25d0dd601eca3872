//! Each junction's greens as a signal program.

use std::collections::BTreeMap;

use super::connections::Connection;
use super::streets::Streets;
use super::xml::Xml;
use crate::scenario::{Green, NodeId, Side};

const AMBER_S: i64 = 3;

/// In whole seconds of the junction's cycle, as SUMO steps.
#[derive(Clone, Copy)]
struct Spell {
    start: i64,
    green: i64,
}

/// The longest of the junction's cycles, if it has a signal.
pub(crate) fn cycle(connections: &[Connection]) -> Option<i64> {
    connections
        .iter()
        .filter_map(|one| Some(one.green?.cycle.get().round() as i64))
        .max()
}

/// Amber follows each green, and is taken out of it where another starts too soon.
fn spells(connections: &[Connection], cycle: i64) -> Vec<Spell> {
    let spell = |green: Green| {
        let scaled = |seconds: f64| (seconds * cycle as f64 / green.cycle.get()).round() as i64;
        Spell {
            start: scaled(green.start.get()).rem_euclid(cycle),
            green: scaled(green.duration.get()).max(1),
        }
    };
    let stated: Vec<Spell> = connections
        .iter()
        .map(|one| {
            one.green.map_or(
                Spell {
                    start: 0,
                    green: cycle,
                },
                spell,
            )
        })
        .collect();
    let shortened = |own: &Spell| {
        // One that is never green together with it is taken to cross it.
        let apart = |other: &&Spell| {
            (other.start - own.start).rem_euclid(cycle) >= own.green
                && (own.start - other.start).rem_euclid(cycle) >= other.green
        };
        let gaps = stated
            .iter()
            .filter(apart)
            .map(|other| (other.start - own.start - own.green).rem_euclid(cycle));
        Spell {
            green: (own.green - (AMBER_S - gaps.fold(AMBER_S, i64::min))).max(1),
            ..*own
        }
    };
    stated.iter().map(shortened).collect()
}

/// Whether a connection must watch for another that is green with it. The plan is trusted to keep
/// straight ways apart.
fn yields(own: &Connection, other: &Connection) -> bool {
    let rank = |one: &Connection| {
        (
            [Side::Straight, Side::Near, Side::Far]
                .iter()
                .position(|&side| side == one.side),
            !one.buses_only,
            one.from,
            one.from_lane,
        )
    };
    let merges = (own.to, own.to_lane) == (other.to, other.to_lane);
    let crosses = if own.from == other.from {
        own.from_lane != other.from_lane
            && own.side != other.side
            && (own.from_lane < other.from_lane) == (own.side as u8 > other.side as u8)
    } else {
        own.side == Side::Far && other.side == Side::Straight
    };
    (merges || crosses) && rank(own) > rank(other)
}

fn states(connections: &[Connection], spells: &[Spell], cycle: i64, time: i64) -> String {
    let into = |spell: &Spell| (time - spell.start).rem_euclid(cycle);
    let moving = || {
        connections
            .iter()
            .zip(spells)
            .filter(|(_, spell)| into(spell) < spell.green + AMBER_S)
    };
    let state = |(own, spell): (&Connection, &Spell)| match into(spell) - spell.green {
        ..0 if moving().any(|(other, _)| yields(own, other)) => 'g',
        ..0 => 'G',
        0..AMBER_S => 'y',
        _ => 'r',
    };
    connections.iter().zip(spells).map(state).collect()
}

pub(crate) fn text(streets: &Streets, by_node: &BTreeMap<NodeId, Vec<Connection>>) -> String {
    let mut xml = Xml::new("tlLogics");
    for (node, connections) in by_node {
        let Some(cycle) = cycle(connections) else {
            continue;
        };
        let id = &streets.node_ids[node.index()];
        let spells = spells(connections, cycle);
        let changes = spells.iter().filter(|spell| spell.green < cycle);
        let changes = changes.flat_map(|spell| {
            [0, spell.green, spell.green + AMBER_S].map(|after| (spell.start + after) % cycle)
        });
        let mut times: Vec<i64> = changes.chain([0, cycle]).collect();
        times.sort_unstable();
        times.dedup();
        xml.open(
            "tlLogic",
            &[
                ("id", id),
                ("type", &"static"),
                ("programID", &0),
                ("offset", &0),
            ],
        );
        for pair in times.windows(2) {
            xml.leaf(
                "phase",
                &[
                    ("duration", &(pair[1] - pair[0])),
                    ("state", &states(connections, &spells, cycle, pair[0])),
                ],
            );
        }
        xml.close();
        for (index, connection) in connections.iter().enumerate() {
            connection.write(streets, &mut xml, &[("tl", id), ("linkIndex", &index)]);
        }
    }
    xml.finish()
}
