//! Each junction's greens as a signal program.

use std::collections::BTreeMap;

use super::connections::Connection;
use super::streets::Streets;
use super::xml::Xml;
use crate::scenario::junctions::Junctions;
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
        .filter_map(|one| Some(one.turn.green?.cycle.get().round() as i64))
        .max()
}

/// Amber follows each green, and is taken out of it where one that conflicts with it starts too soon.
fn spells(junctions: &Junctions, connections: &[Connection], cycle: i64) -> Vec<Spell> {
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
            one.turn.green.map_or(
                Spell {
                    start: 0,
                    green: cycle,
                },
                spell,
            )
        })
        .collect();
    let shortened = |(connection, own): (&Connection, &Spell)| {
        let follows = |(crossing, other): &(&Connection, &Spell)| {
            (other.start - own.start).rem_euclid(cycle) >= own.green
                && (own.start - other.start).rem_euclid(cycle) >= other.green
                && conflict(junctions, connection, crossing)
        };
        let others = connections.iter().zip(&stated).filter(follows);
        let gaps = others.map(|(_, other)| (other.start - own.start - own.green).rem_euclid(cycle));
        Spell {
            green: (own.green - (AMBER_S - gaps.fold(AMBER_S, i64::min))).max(1),
            ..*own
        }
    };
    connections.iter().zip(&stated).map(shortened).collect()
}

/// Whether two connections cross, or lead into one lane.
fn conflict(junctions: &Junctions, one: &Connection, other: &Connection) -> bool {
    let (own, its) = (&one.turn, &other.turn);
    if own.to == its.to {
        return one.to_lane == other.to_lane
            && (own.from, one.from_lane) != (its.from, other.from_lane);
    } else if own.from != its.from {
        return junctions.conflict(own, its).is_some();
    }
    let turns_further = junctions.angle(own.from, own.to) > junctions.angle(its.from, its.to);
    one.from_lane != other.from_lane && (one.from_lane < other.from_lane) == turns_further
}

/// Whether a connection must watch for another that is green with it.
fn yields(junctions: &Junctions, own: &Connection, other: &Connection) -> bool {
    let rank = |one: &Connection| {
        (
            one.turn.side != Side::Straight,
            // As netconvert has it, or each would expect the other to wait.
            match one.buses_only {
                true if one.goes_first || one.turn.side == Side::Near => 0,
                false => 1,
                true => 2,
            },
            one.from_lane,
        )
    };
    conflict(junctions, own, other)
        && match own.turn.from == other.turn.from {
            true => rank(own) > rank(other),
            false => junctions.gives_way(&own.turn, &other.turn),
        }
}

fn states(
    junctions: &Junctions,
    connections: &[Connection],
    spells: &[Spell],
    cycle: i64,
    time: i64,
) -> String {
    let into = |spell: &Spell| (time - spell.start).rem_euclid(cycle);
    let moving = || {
        connections
            .iter()
            .zip(spells)
            .filter(|(_, spell)| into(spell) < spell.green + AMBER_S)
    };
    let state = |(own, spell): (&Connection, &Spell)| match into(spell) - spell.green {
        ..0 if moving().any(|(other, _)| yields(junctions, own, other)) => 'g',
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
        let spells = spells(&streets.junctions, connections, cycle);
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
                    (
                        "state",
                        &states(&streets.junctions, connections, &spells, cycle, pair[0]),
                    ),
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
