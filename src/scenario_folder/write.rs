//! Writes the tables of a scenario folder.

use super::columns::*;
use super::{BANNED_TURNS, CANDIDATES, CONFIG, LINES, LINKS, NODES, TURN_LANES};
use crate::scenario::{Green, LinkId, Metres, Network, Point, Treatment, TripWeights, wkt};
use crate::text::table::{Names, Writer, round, rounded};

/// What `link.csv` tells people about a link, and has no part in a simulation.
pub(crate) struct Road {
    pub name: String,
    pub class: String,
}

/// One direction of a street between two junctions.
pub(crate) struct Stretch {
    pub links: Vec<LinkId>,
    pub street: String,
    pub ends: [Option<String>; 2],
    pub length: Metres,
    pub buses_per_hour: f64,
    /// Counted from 1.
    pub corridor: Option<usize>,
    pub forbidden: bool,
    pub treatment: Treatment,
    pub set_back: Option<Metres>,
}

/// Each file's name and text. `roads` has an entry for each link.
pub(crate) fn tables(
    network: &Network,
    roads: &[Road],
    stretches: &[Stretch],
) -> Vec<(&'static str, String)> {
    let mut tables = vec![
        (CONFIG, config(network)),
        (NODES, nodes(network)),
        (LINKS, links(network, roads)),
        (LINES, lines(network)),
        (CANDIDATES, candidates(network, stretches)),
    ];
    if !network.banned_turns.is_empty() {
        tables.push((BANNED_TURNS, banned_turns(network)));
    }
    if !network.turn_lanes.is_empty() {
        tables.push((TURN_LANES, turn_lanes(network)));
    }
    tables
}

fn header(columns: &[Names]) -> Writer {
    Writer::new(&columns.iter().map(|names| names[0]).collect::<Vec<_>>())
}

fn config(network: &Network) -> String {
    let mut table = header(&[
        LENGTH_UNIT,
        SPEED_UNIT,
        CRS,
        ATTRIBUTION,
        DRIVES_ON,
        STUDY_HOUR,
    ]);
    table.row(&[
        "meter",
        "kph",
        if network.geographic { "4326" } else { "local" },
        network.attribution.as_deref().unwrap_or_default(),
        if network.left_hand { "left" } else { "right" },
        &(network.observed.hour)
            .map_or_else(String::new, |hour| rounded(f64::from(hour) / 3600.0, 3)),
    ]);
    table.finish()
}

fn nodes(network: &Network) -> String {
    let mut zones = vec![""; network.nodes.len()];
    for zone in &network.zones {
        zone.nodes
            .iter()
            .for_each(|node| zones[node.index()] = &zone.id);
    }
    let mut table = header(&[
        NODE_ID,
        X,
        Y,
        ZONE_ID,
        NODE_TYPE,
        ORIGIN_WEIGHT,
        DESTINATION_WEIGHT,
    ]);
    for (node, zone) in network.nodes.iter().zip(zones) {
        let weight = |part: fn(TripWeights) -> f64| {
            node.weights
                .map_or_else(String::new, |weights| rounded(part(weights), 3))
        };
        table.row(&[
            node.id.as_str(),
            &rounded(node.position.x, 7),
            &rounded(node.position.y, 7),
            zone,
            if node.through { "" } else { "centroid" },
            &weight(|weights| weights.origin),
            &weight(|weights| weights.destination),
        ]);
    }
    table.finish()
}

fn links(network: &Network, roads: &[Road]) -> String {
    let mut table = header(&[&OF_LINKS[..], &[PRIORITY, MID_LINK_SPEED]].concat());
    for (link, road) in network.links.iter().zip(roads) {
        let signal = |part: fn(Green) -> f64| {
            link.green
                .map_or_else(String::new, |green| rounded(part(green), 2))
        };
        table.row(&[
            link.id.clone(),
            road.name.clone(),
            network.node(link.from).id.clone(),
            network.node(link.to).id.clone(),
            "1".into(),
            road.class.clone(),
            rounded(link.length.get(), 2),
            rounded(link.speed.get(), 4),
            link.lanes.to_string(),
            rounded(link.lane_capacity.get(), 2),
            rounded(link.lane_jam_density.get(), 2),
            u8::from(link.bus_lane).to_string(),
            u8::from(link.right_of_way).to_string(),
            signal(|green| green.cycle.get()),
            signal(|green| green.start.get()),
            signal(|green| green.duration.get()),
            wkt::write(&[network.course(link).into_iter().map(coarse).collect()]),
            link.priority
                .map_or_else(String::new, |priority| priority.to_string()),
            link.mid_link_speed
                .map_or_else(String::new, |speed| rounded(speed.get(), 2)),
        ]);
    }
    table.finish()
}

/// With the decimals that a node's position has.
fn coarse(point: Point) -> Point {
    Point {
        x: round(point.x, 7),
        y: round(point.y, 7),
    }
}

/// The column of timetables is left out if it would be blank.
fn lines(network: &Network) -> String {
    let timed = network.lines.iter().any(|line| line.timetable.is_some());
    let columns: Vec<Names> = OF_LINES
        .into_iter()
        .chain(timed.then_some(TIMETABLE))
        .collect();
    let mut table = header(&columns);
    for line in &network.lines {
        let node = |position| &network.node(network.node_along(line, position)).id;
        let cells = [
            line.id.clone(),
            rounded(line.headway.get() / 60.0, 2),
            Writer::list((0..=line.links.len()).map(node)),
            Writer::list(line.stops.iter().copied().map(node)),
            line.timetable
                .map_or_else(String::new, |time| rounded(time.get() / 60.0, 2)),
        ];
        table.row(&cells[..columns.len()]);
    }
    table.finish()
}

fn banned_turns(network: &Network) -> String {
    let mut table = header(&[FROM_LINK, TO_LINK]);
    for turn in &network.banned_turns {
        table.row(&[turn.from, turn.to].map(|link| &network.link(link).id));
    }
    table.finish()
}

fn turn_lanes(network: &Network) -> String {
    let mut table = header(&OF_TURNS);
    for turn in &network.turn_lanes {
        let signal = |part: fn(Green) -> f64| {
            turn.green
                .map_or_else(String::new, |green| rounded(part(green), 2))
        };
        table.row(&[
            network.link(turn.from).id.clone(),
            network.link(turn.to).id.clone(),
            turn.side.name().into(),
            turn.first_lane.to_string(),
            turn.last_lane.to_string(),
            rounded(turn.flow.get(), 1),
            signal(|green| green.start.get()),
            signal(|green| green.duration.get()),
        ]);
    }
    table.finish()
}

pub(crate) fn candidates(network: &Network, stretches: &[Stretch]) -> String {
    let mut table = header(
        &[
            &OF_CANDIDATES[..],
            &[
                &["length_m"],
                &["buses_per_hour"],
                TREATMENT,
                SET_BACK,
                FROM_STREET,
                TO_STREET,
            ],
        ]
        .concat(),
    );
    for (index, stretch) in stretches.iter().enumerate() {
        table.row(&[
            (index + 1).to_string(),
            stretch.street.clone(),
            stretch
                .corridor
                .map_or_else(String::new, |corridor| format!("c{corridor}")),
            if stretch.forbidden {
                "forbidden"
            } else {
                "open"
            }
            .into(),
            Writer::list(stretch.links.iter().map(|&link| &network.link(link).id)),
            rounded(stretch.length.get(), 0),
            rounded(stretch.buses_per_hour, 1),
            stretch.treatment.name().to_owned(),
            (stretch.set_back).map_or_else(String::new, |metres| rounded(metres.get(), 0)),
            stretch.ends[0].clone().unwrap_or_default(),
            stretch.ends[1].clone().unwrap_or_default(),
        ]);
    }
    table.finish()
}
