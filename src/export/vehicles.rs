//! The buses with their stops, and the cars that mode choice gave.

use std::collections::BTreeSet;

use super::streets::Streets;
use super::xml::{self, Xml};
use crate::error::{Error, Result};
use crate::random::Random;
use crate::scenario::{Line, LinkId, NodeId};
use crate::sim::{ChosenModes, Clock, Flow, Settings};
use crate::text::table::rounded;

const MOST_CARS: f64 = 5e6;
/// A stop lies on the link before its node, between these distances from the end.
const STOP_M: [f64; 2] = [-45.0, -20.0];
/// On a shorter link it takes all of it.
const ROOM_FOR_STOP_M: f64 = 70.0;

/// With their positions among its stops. A bus needs none where it sets out.
fn stops(line: &Line) -> impl Iterator<Item = (usize, LinkId)> {
    let positions = line.stops.iter().enumerate();
    positions.filter_map(|(index, position)| Some((index, line.links[position.checked_sub(1)?])))
}

/// The stops, and districts (TAZ) that let cars choose their first and last edge as ours do.
pub(crate) fn places(streets: &Streets, flows: &[Flow]) -> String {
    let network = streets.network;
    let mut xml = Xml::new("additional");
    let served: BTreeSet<LinkId> = network
        .lines
        .iter()
        .flat_map(stops)
        .map(|stop| stop.1)
        .collect();
    for link in served {
        let id = streets.id(link);
        let [start, end] = if network.link(link).length.get() < ROOM_FOR_STOP_M {
            [0.0, -0.1]
        } else {
            STOP_M
        };
        xml.leaf(
            "busStop",
            &[
                ("id", &id),
                ("lane", &format_args!("{id}_0")),
                ("startPos", &start),
                ("endPos", &end),
                ("friendlyPos", &true),
            ],
        );
    }
    let mut ends = vec![[Vec::new(), Vec::new()]; network.nodes.len()];
    for link in streets.links().filter(|&link| network.link(link).lanes > 0) {
        ends[network.link(link).from.index()][0].push(streets.id(link));
        ends[network.link(link).to.index()][1].push(streets.id(link));
    }
    let mut district = |id: String, role, edges: Vec<&str>| {
        xml.open("taz", &[("id", &id)]);
        edges
            .iter()
            .for_each(|edge| xml.leaf(role, &[("id", edge), ("weight", &1)]));
        xml.close();
    };
    for node in flows
        .iter()
        .map(|flow| flow.from)
        .collect::<BTreeSet<NodeId>>()
    {
        district(
            format!("from_{}", streets.node_ids[node.index()]),
            "tazSource",
            ends[node.index()][0].clone(),
        );
    }
    for (zone, id) in network.zones.iter().zip(zone_ids(streets)) {
        district(
            format!("to_{id}"),
            "tazSink",
            zone.nodes
                .iter()
                .flat_map(|node| ends[node.index()][1].clone())
                .collect(),
        );
    }
    xml.finish()
}

fn zone_ids(streets: &Streets) -> Vec<String> {
    xml::ids(streets.network.zones.iter().map(|zone| &zone.id))
}

/// Each pair's cars leave evenly, from a random start that is the same whatever the layout.
pub(crate) fn cars(
    streets: &Streets,
    flows: &[Flow],
    settings: &Settings,
) -> Result<(String, usize)> {
    let clock = Clock::new(settings);
    let peak_seconds = clock.demand_by(clock.until);
    let total = flows.iter().map(|flow| flow.cars.get()).sum::<f64>() * peak_seconds / 3600.0;
    if total > MOST_CARS {
        let cause = format!("the export would have {total:.0} cars, and the limit is {MOST_CARS}");
        return Err(Error::input(
            cause,
            "lower the demand or `duration_min` with --set",
        ));
    }
    let mut random = Random::new(1, "departures");
    let mut departures = Vec::new();
    for flow in flows {
        let (first, gap) = (random.unit(), 3600.0 / flow.cars.get());
        let due = (0..)
            .map(|car| (first + f64::from(car)) * gap)
            .take_while(|&demand| demand < peak_seconds);
        departures.extend(due.map(|demand| (clock.time_of_demand(demand), flow)));
    }
    departures.sort_by(|a, b| a.0.total_cmp(&b.0));
    let zones = zone_ids(streets);
    let mut xml = Xml::new("routes");
    xml.leaf("vType", &[("id", &"car"), ("vClass", &"passenger")]);
    for (index, (time, flow)) in departures.iter().enumerate() {
        xml.leaf(
            "trip",
            &[
                ("id", &format_args!("car_{index}")),
                ("type", &"car"),
                ("depart", &rounded(*time, 2)),
                (
                    "fromTaz",
                    &format_args!("from_{}", streets.node_ids[flow.from.index()]),
                ),
                ("toTaz", &format_args!("to_{}", zones[flow.to.index()])),
                ("departLane", &"best"),
                ("departSpeed", &"max"),
            ],
        );
    }
    Ok((xml.finish(), departures.len()))
}

/// Each line's first bus leaves at a random time within its headway.
pub(crate) fn buses(streets: &Streets, modes: &ChosenModes, settings: &Settings) -> String {
    let lines = &streets.network.lines;
    let ids = xml::ids(lines.iter().map(|line| &line.id));
    let end = Clock::new(settings).until;
    let mut random = Random::new(1, "first buses");
    let mut starts: Vec<(f64, usize)> = (0..lines.len())
        .map(|index| {
            (
                (random.unit() * lines[index].headway.get().min(end)).floor(),
                index,
            )
        })
        .collect();
    starts.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut xml = Xml::new("routes");
    xml.open("vType", &[("id", &"bus"), ("vClass", &"bus")]);
    xml.leaf(
        "param",
        &[("key", &"has.rerouting.device"), ("value", &false)],
    );
    xml.close();
    for (begin, index) in starts {
        let line = &lines[index];
        xml.open(
            "flow",
            &[
                ("id", &format_args!("bus_{}", ids[index])),
                ("type", &"bus"),
                ("line", &ids[index]),
                ("begin", &begin),
                ("end", &end),
                ("period", &rounded(line.headway.get(), 2)),
                ("departSpeed", &"max"),
            ],
        );
        let edges: Vec<&str> = line.links.iter().map(|&link| streets.id(link)).collect();
        xml.leaf("route", &[("edges", &edges.join(" "))]);
        for (stop, link) in stops(line) {
            let dwell = modes
                .dwells
                .get(index)
                .map_or(settings.transit.dwell_s.get(), |dwells| dwells[stop].get());
            // A run ends as the bus reaches its last stop.
            let seconds = if stop + 1 == line.stops.len() {
                0.0
            } else {
                dwell
            };
            xml.leaf(
                "stop",
                &[
                    ("busStop", &streets.id(link)),
                    ("duration", &rounded(seconds, 1)),
                ],
            );
        }
        xml.close();
    }
    xml.finish()
}
