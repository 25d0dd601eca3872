//! SUMO's edges as links, and its connections as turns with their lanes and greens.

use std::collections::{BTreeMap, HashMap};

use super::classes::Mode;
use super::net::{Connection, Edge, Net, SLOWEST};
use super::signals::{LaneTraffic, Program};
use super::types::Driving;
use crate::import::draft::{Access, CarRoads, Draft, Street};
use crate::import::summary::{Summary, Topic};
use crate::scenario::geometry::inner_shape;
use crate::scenario::*;
use crate::scenario_folder::roads::least_jam_density;
use crate::text::table::round;

/// The vehicles an hour from one edge into another.
pub(crate) type TurnCounts = HashMap<(usize, usize), f64>;

fn car_lanes(edge: &Edge) -> impl Iterator<Item = usize> {
    (0..edge.lanes.len()).filter(|&lane| edge.lanes[lane].permit.admits(Mode::Car))
}

/// 3 for a main road, whose far turns alone may give way; 1 where every turn does; and else 2.
fn priority(edge: &Edge) -> u8 {
    let waits = |connection: &&Connection| connection.gives_way;
    let waiting = || edge.connections.iter().filter(waits);
    match waiting().count() {
        0 => 3,
        count if count == edge.connections.len() => 1,
        _ if waiting().all(|connection| connection.side == Side::Far) => 3,
        _ => 2,
    }
}

/// Gives the links the speed at which these cars drive, and the density at which they queue.
pub(crate) fn suit_to_cars(draft: &mut Draft, cars: Driving, summary: &mut Summary) {
    let density = round(1000.0 / cars.spacing.clamp(2.0, 50.0), 2);
    let dawdling = 3.6 * cars.dawdling;
    for link in &mut draft.network.links {
        let speed = link.speed.get();
        link.speed = KmPerHour::new((speed - dawdling).max(speed / 2.0));
        let least = least_jam_density(link.lane_capacity, link.speed);
        link.lane_jam_density = VehiclesPerKm::new(density.max(least.get()));
    }
    summary.note(Topic::Roads, format!("a lane holds {density:.0} cars a km, by the mean `length` and `minGap` of the cars' types"));
    summary.note(Topic::Roads, format!("traffic stays {dawdling:.1} km/h under the speed limit, by their mean `sigma` and `accel`"));
}

/// Also returns the link of each edge.
pub(crate) fn draft(net: &Net, summary: &mut Summary) -> (Draft, Vec<Option<LinkId>>) {
    let mut draft = Draft::default();
    draft.network.left_hand = net.left_hand;
    let node = |(id, &position): (&String, &Point)| Node {
        id: id.clone(),
        position,
        through: true,
        weights: None,
    };
    draft.network.nodes = net.junctions.iter().map(node).collect();
    let mut links = Vec::new();
    for (id, edge) in &net.edges {
        let lanes = car_lanes(edge).count();
        let bus_lanes = edge
            .lanes
            .iter()
            .filter(|lane| lane.permit.admits(Mode::Bus) && !lane.permit.admits(Mode::Car))
            .count();
        let ends = [&edge.from, &edge.to].map(|end| net.junctions.get_full(end));
        let ([Some((from, _, &start)), Some((to, _, &end))], 1..) = (ends, lanes + bus_lanes)
        else {
            summary.count(
                Topic::Roads,
                "edges closed to both cars and buses, left out",
                1,
            );
            links.push(None);
            continue;
        };
        summary.count(
            Topic::Roads,
            "edges with several bus lanes, given one",
            usize::from(bus_lanes > 1),
        );
        let open = edge.lanes.iter().filter(|lane| {
            lane.permit
                .admits(if lanes > 0 { Mode::Car } else { Mode::Bus })
        });
        let class = edge
            .kind
            .split(['.', '|'])
            .find_map(Class::named)
            .filter(|&class| class != Class::Connector);
        let limit = open.map(|lane| lane.speed).fold(SLOWEST, f64::max);
        let (metres, seconds) = net.with_junction(edge, limit);
        links.push(Some(LinkId::new(draft.network.links.len())));
        let link = Link {
            id: id.clone(),
            from: NodeId::new(from),
            to: NodeId::new(to),
            length: Metres::new(metres),
            speed: KmPerHour::new(
                3.6 * if seconds > 0.0 {
                    metres / seconds
                } else {
                    limit
                },
            ),
            lanes: lanes.min(u8::MAX.into()) as u8,
            // SUMO's drivers keep the same gaps on every class of road.
            lane_capacity: Class::Road.lane_capacity(),
            lane_jam_density: VehiclesPerKm::new(0.0),
            bus_lane: bus_lanes > 0,
            right_of_way: edge.on_roundabout,
            priority: Some(priority(edge)),
            mid_link_speed: Some(KmPerHour::new(3.6 * limit)),
            green: None,
            shape: inner_shape(edge.shape.clone(), start, end),
        };
        let class = if lanes == 0 {
            Class::Busway
        } else {
            class.unwrap_or(Class::Road)
        };
        draft.add(
            link,
            Street {
                parking: false,
                name: edge.name.clone(),
                class,
                access: Access::Public,
                arrows: None,
            },
        );
    }
    summary.note(
        Topic::Roads,
        format!(
            "assumed: {} vehicles an hour and lane, whatever the headways of the types of vehicle",
            Class::Road.lane_capacity().get()
        ),
    );
    summary.note(
        Topic::Roads,
        "lengths and speeds include the way through the next junction; coordinates stay in SUMO's plane",
    );
    (draft, links)
}

/// What the signal, if there is one, shows some connections.
enum Showing {
    Nothing,
    Green(Green),
    AlwaysRed,
}

/// The signals that run, and the time that greens are counted from.
pub(crate) struct Signals<'a> {
    pub running: HashMap<&'a str, Program>,
    pub start: f64,
}

impl Signals<'_> {
    /// Times the actuated programs by the vehicles of each turn, which share its lanes equally.
    pub(crate) fn follow(&mut self, net: &Net, counts: &[TurnCounts; 2]) {
        let mut by_signal: HashMap<&str, BTreeMap<(usize, usize), LaneTraffic>> = HashMap::new();
        for (index, edge) in net.edges.values().enumerate() {
            for connection in &edge.connections {
                let Some((signal, position)) = &connection.signal else {
                    continue;
                };
                let vehicles = |(mode, counts): (Mode, &TurnCounts)| {
                    let serves =
                        |one: &Connection| one.to == connection.to && one.permit.admits(mode);
                    let lanes = edge.connections.iter().filter(|one| serves(one)).count();
                    let all = counts
                        .get(&(index, connection.to))
                        .filter(|_| serves(connection));
                    all.map_or(0.0, |all| all / lanes as f64)
                };
                let vehicles = [Mode::Car, Mode::Bus].into_iter().zip(counts).map(vehicles);
                let lanes = by_signal.entry(signal).or_default();
                let lane = lanes
                    .entry((index, connection.from_lane))
                    .or_insert(LaneTraffic {
                        connections: Vec::new(),
                        saturation: Class::Road.lane_capacity(),
                    });
                lane.connections.push((*position, vehicles.sum()));
            }
        }
        for (signal, program) in self.running.iter_mut().filter(|(_, one)| !one.is_fixed()) {
            let lanes = by_signal.remove(signal).unwrap_or_default();
            program.follow(&Vec::from_iter(lanes.into_values()));
        }
    }

    fn showing(&self, connections: &[&Connection], summary: &mut Summary) -> Showing {
        let controls: Option<Vec<&(String, usize)>> =
            connections.iter().map(|one| one.signal.as_ref()).collect();
        let controls = controls.unwrap_or_default();
        let Some(program) = controls
            .first()
            .and_then(|(id, _)| self.running.get(id.as_str()))
        else {
            return Showing::Nothing;
        };
        let positions: Vec<usize> = controls.iter().map(|control| control.1).collect();
        program
            .green(&positions, self.start)
            .map_or(Showing::AlwaysRed, |(green, spells)| {
                summary.count(
                    Topic::Signals,
                    "turns with several greens in a cycle, given one as long as all",
                    usize::from(spells > 1),
                );
                Showing::Green(green)
            })
    }
}

/// Gives each link the green of its busiest turn and a row for each turn, and bans the turns that
/// have no connection.
pub(crate) fn add_turns(
    draft: &mut Draft,
    net: &Net,
    links: &[Option<LinkId>],
    signals: &Signals,
    counts: [&TurnCounts; 2],
    summary: &mut Summary,
) {
    for (index, edge) in net.edges.values().enumerate() {
        let Some(from) = links[index] else { continue };
        let lanes: Vec<usize> = car_lanes(edge).collect();
        let (mode, counts) = if lanes.is_empty() {
            (Mode::Bus, counts[1])
        } else {
            (Mode::Car, counts[0])
        };
        let mut by_target: BTreeMap<usize, Vec<&Connection>> = BTreeMap::new();
        for connection in edge
            .connections
            .iter()
            .filter(|one| one.permit.admits(mode))
        {
            by_target.entry(connection.to).or_default().push(connection);
        }
        let mut turns = Vec::new();
        for (target, connections) in by_target {
            let green = match signals.showing(&connections, summary) {
                Showing::Nothing => None,
                Showing::Green(green) => Some(green),
                Showing::AlwaysRed => continue,
            };
            let numbers = || {
                connections.iter().map(|one| {
                    lanes
                        .partition_point(|&lane| lane <= one.from_lane)
                        .min(u8::MAX.into()) as u8
                })
            };
            summary.count(
                Topic::Turns,
                "turns that give way without a signal",
                usize::from(connections[0].gives_way),
            );
            turns.extend(links[target].map(|to| TurnLanes {
                from,
                to,
                side: connections[0].side,
                first_lane: numbers().min().unwrap_or(1),
                last_lane: numbers().max().unwrap_or(1),
                flow: VehiclesPerHour::new(counts.get(&(index, target)).copied().unwrap_or(0.0)),
                green,
            }));
        }
        if let Some(cycle) = turns
            .iter()
            .find_map(|turn| turn.green)
            .map(|green| green.cycle)
        {
            // A turn that slips past the signal is always green, and may well be the busiest.
            let always = Green {
                cycle,
                start: Seconds::new(0.0),
                duration: cycle,
            };
            let green = |turn: &TurnLanes| {
                turn.green
                    .filter(|own| own.cycle == cycle)
                    .unwrap_or(always)
            };
            let by_flow = |a: &&TurnLanes, b: &&TurnLanes| {
                a.flow
                    .get()
                    .total_cmp(&b.flow.get())
                    .then(green(a).duration.get().total_cmp(&green(b).duration.get()))
            };
            let signal = turns.iter().max_by(by_flow).map(green);
            draft.network.links[from.index()].green = signal;
            for turn in &mut turns {
                turn.green = Some(green(turn)).filter(|&own| Some(own) != signal);
            }
        }
        if mode == Mode::Car {
            draft.network.turn_lanes.extend(turns);
        }
    }
    let roads = CarRoads::of(&draft.network);
    let for_cars = draft
        .link_ids()
        .filter(|&link| draft.network.link(link).lanes > 0);
    let all = for_cars.flat_map(|from| {
        roads
            .exits(from)
            .iter()
            .map(move |&to| BannedTurn { from, to })
    });
    let banned: Vec<BannedTurn> = all
        .filter(|turn| {
            draft
                .network
                .turns_from(turn.from)
                .iter()
                .all(|made| made.to != turn.to)
        })
        .collect();
    draft.ban(banned);
}
