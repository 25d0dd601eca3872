//! The buses with their stops, and the cars that mode choice gave.

use std::collections::BTreeSet;
use std::f64::consts::GOLDEN_RATIO;

use super::pieces::ROOM_FOR_STOP_M;
use super::streets::Streets;
use super::xml::{self, Xml};
use crate::error::{Error, Result};
use crate::random::Random;
use crate::scenario::geometry::median;
use crate::scenario::{Line, Link, LinkId, Network, NodeId, at_share};
use crate::sim::{ChosenModes, Clock, Settings};
use crate::text::table::rounded;

const MOST_CARS: f64 = 5e6;
/// A stop lies on the link before its node, between these distances from the end.
const STOP_M: [f64; 2] = [-45.0, -20.0];
/// A link with no room for that is all stop. On a piece that ends where a link was cut, it lies at the end.
const AT_A_CUT_M: [f64; 2] = [-25.0, -0.1];

/// With their positions among its stops. A bus needs none where it sets out.
fn stops(line: &Line) -> impl Iterator<Item = (usize, LinkId)> {
    let positions = line.stops.iter().enumerate();
    positions.filter_map(|(index, position)| Some((index, line.links[position.checked_sub(1)?])))
}

/// The stops, and districts (TAZ) that let cars choose their first and last edge as ours do.
/// The pieces that were cut off links are numbered from `first_piece`.
pub(crate) fn places(streets: &Streets, modes: &ChosenModes, first_piece: usize) -> String {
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
        let metres = network.link(link).length.get();
        let [start, end] = if link.index() >= first_piece && metres > -AT_A_CUT_M[0] {
            AT_A_CUT_M
        } else if metres < ROOM_FOR_STOP_M {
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
    for node in modes
        .flows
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
    let last_edges = |node: &NodeId| ends[node.index()][1].clone();
    for ((zone, id), own_ends) in network.zones.iter().zip(zone_ids(streets)).zip(&modes.ends) {
        if own_ends.is_empty() {
            district(
                format!("to_{id}"),
                "tazSink",
                zone.nodes.iter().flat_map(last_edges).collect(),
            );
        }
        for (node, _) in own_ends {
            district(
                format!("at_{}", streets.node_ids[node.index()]),
                "tazSink",
                last_edges(node),
            );
        }
    }
    xml.finish()
}

fn zone_ids(streets: &Streets) -> Vec<String> {
    xml::ids(streets.network.zones.iter().map(|zone| &zone.id))
}

/// A car that takes as much of a queue as one of ours, three quarters of it with its body, and
/// that leaves a stop line as fast as on our median street.
///
/// With SUMO's usual `tau` of 1 s, cars leave 2 s apart, and each second more adds 0.8 s to that.
pub(super) fn open_car_type(id: &str, network: &Network, xml: &mut Xml) {
    let for_cars = network.links.iter().filter(|link| link.lanes > 0);
    let usual = |of: fn(&Link) -> f64| median(for_cars.clone().map(of).collect());
    let density = usual(|link| link.lane_jam_density.get());
    let headway = usual(|link| 3600.0 / link.lane_capacity.get()).unwrap_or(2.0);
    let tau = (1.0 + (headway - 2.0) / 0.8).clamp(1.0, 3.0);
    let spacing = density.map_or(7.5, |density| (1000.0 / density).clamp(4.0, 20.0));
    xml.open(
        "vType",
        &[
            ("id", &id),
            ("vClass", &"passenger"),
            ("length", &rounded(0.75 * spacing, 2)),
            ("minGap", &rounded(0.25 * spacing, 2)),
            ("tau", &rounded(tau, 2)),
        ],
    );
}

/// Each pair's cars leave evenly, from a random start that is the same whatever the layout.
pub(crate) fn cars(
    streets: &Streets,
    modes: &ChosenModes,
    settings: &Settings,
) -> Result<(String, usize)> {
    let flows = &modes.flows;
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
    let mut places = Random::new(1, "ends");
    let mut departures = Vec::new();
    for flow in flows {
        let (first, gap) = (random.unit(), 3600.0 / flow.cars.get());
        let start = places.unit();
        let due = (0..)
            .map(|car| (first + f64::from(car)) * gap)
            .take_while(|&demand| demand < peak_seconds);
        // A sequence that spreads evenly, so that a pair's cars keep their ends whatever the layout.
        let end = |car: u32| {
            at_share(
                modes.ends[flow.to.index()].iter().copied(),
                (start + f64::from(car) * GOLDEN_RATIO).fract(),
            )
        };
        departures.extend(
            due.zip(0..)
                .map(|(demand, car)| (clock.time_of_demand(demand), flow, end(car))),
        );
    }
    departures.sort_by(|a, b| a.0.total_cmp(&b.0));
    let zones = zone_ids(streets);
    let mut xml = Xml::new("routes");
    open_car_type("car", streets.network, &mut xml);
    xml.close();
    for (index, (time, flow, end)) in departures.iter().enumerate() {
        let to = match end {
            Some(node) => format!("at_{}", streets.node_ids[node.index()]),
            None => format!("to_{}", zones[flow.to.index()]),
        };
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
                ("toTaz", &to),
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
    // SUMO's buses would leave their lane to overtake.
    xml.open(
        "vType",
        &[("id", &"bus"), ("vClass", &"bus"), ("lcSpeedGain", &0)],
    );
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
