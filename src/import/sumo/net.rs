//! A `.net.xml`: edges with their lanes, and the connections between those.

use std::collections::HashMap;
use std::path::Path;

use indexmap::IndexMap;

use super::classes::{Permit, VehicleClass};
use super::config::is_true;
use super::files::Files;
use super::signals::Programs;
use super::xml::{self, Element};
use crate::error::{Error, Result};
use crate::scenario::{Point, Side};
use crate::text::table::shortened;

/// In m/s.
pub(crate) const SLOWEST: f64 = 0.1;

pub(crate) struct Lane {
    pub permit: Permit,
    /// In m/s.
    pub speed: f64,
}

pub(crate) struct Edge {
    pub from: String,
    pub to: String,
    pub name: String,
    pub kind: String,
    /// Without the junctions at its ends.
    pub length: f64,
    /// From the kerb.
    pub lanes: Vec<Lane>,
    pub shape: Vec<Point>,
    pub on_roundabout: bool,
    pub connections: Vec<Connection>,
}

impl Edge {
    /// On its fastest lane, in m/s.
    pub(crate) fn speed(&self) -> f64 {
        self.lanes
            .iter()
            .map(|lane| lane.speed)
            .fold(SLOWEST, f64::max)
    }
}

pub(crate) struct Connection {
    /// A position in [`Net::edges`].
    pub to: usize,
    pub from_lane: usize,
    /// Of the connection and both its lanes.
    pub permit: Permit,
    pub side: Side,
    /// Its signal's id, and its position in that signal's states.
    pub signal: Option<(String, usize)>,
    pub gives_way: bool,
    /// The first of its lanes inside the junction.
    via: Option<String>,
}

/// A lane inside a junction.
struct InnerLane {
    length: f64,
    speed: f64,
    /// The one that continues it there.
    next: Option<String>,
}

#[derive(Default)]
pub(crate) struct Net {
    pub junctions: IndexMap<String, Point>,
    pub edges: IndexMap<String, Edge>,
    pub programs: Programs,
    pub left_hand: bool,
    inner: HashMap<String, InnerLane>,
}

fn points(text: &str) -> Option<Vec<Point>> {
    let point = |text: &str| {
        let mut parts = text.split(',').map(xml::number);
        Some(Point {
            x: parts.next()??,
            y: parts.next()??,
        })
    };
    text.split_whitespace().map(point).collect()
}

impl Net {
    pub(crate) fn read(path: &Path, begin: f64) -> Result<Self> {
        let mut net = Self::default();
        net.programs.begin = begin;
        let root = Files::default().each(path, &mut |element| net.add(element))?;
        let refuse = |cause: String| {
            Err(Error::input(cause, "use a .net.xml that netconvert wrote").at(path.display()))
        };
        if root.name != "net" {
            return refuse(format!(
                "it holds <{}>, not a network",
                shortened(&root.name)
            ));
        }
        net.left_hand = root.get("lefthand").is_some_and(is_true);
        for (id, edge) in &mut net.edges {
            if let Some(end) = [&edge.from, &edge.to]
                .into_iter()
                .find(|&end| !net.junctions.contains_key(end))
            {
                return refuse(format!(
                    "edge `{id}` ends at junction `{end}`, which it lacks"
                ));
            }
            for connection in edge.connections.iter_mut().filter(|_| net.left_hand) {
                connection.side = connection.side.mirrored();
            }
        }
        Ok(net)
    }

    fn add(&mut self, element: &Element) -> Result<()> {
        match element.name.as_str() {
            "edge" => return self.add_edge(element),
            "connection" => return self.add_connection(element),
            "tlLogic" => return self.programs.add(element),
            "junction" if element.get("type") != Some("internal") => {
                let position = Point {
                    x: element.needed("x", Element::number)?,
                    y: element.needed("y", Element::number)?,
                };
                self.junctions
                    .insert(element.text("id")?.to_owned(), position);
            }
            "roundabout" => {
                for id in element.words("edges") {
                    self.edges
                        .get_mut(id)
                        .into_iter()
                        .for_each(|edge| edge.on_roundabout = true);
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn add_edge(&mut self, element: &Element) -> Result<()> {
        let mut lanes = Vec::new();
        let mut length = 0.0;
        let inner = element
            .get("function")
            .is_some_and(|function| !["normal", "connector"].contains(&function));
        for lane in element.all("lane") {
            length = lane.needed("length", Element::amount)?;
            let speed = lane.needed("speed", Element::amount)?.max(SLOWEST);
            lanes.push(Lane {
                permit: Permit::of(lane),
                speed,
            });
            if inner {
                self.inner.insert(
                    lane.text("id")?.to_owned(),
                    InnerLane {
                        length,
                        speed,
                        next: None,
                    },
                );
            }
        }
        if inner {
            return Ok(());
        }
        let edge = Edge {
            from: element.text("from")?.to_owned(),
            to: element.text("to")?.to_owned(),
            name: element.get("name").unwrap_or_default().to_owned(),
            kind: element.get("type").unwrap_or_default().to_owned(),
            length,
            lanes,
            shape: element
                .parsed("shape", "a list of points", points)?
                .unwrap_or_default(),
            on_roundabout: false,
            connections: Vec::new(),
        };
        match self.edges.insert(element.text("id")?.to_owned(), edge) {
            Some(_) => Err(element.fault("comes twice")),
            None => Ok(()),
        }
    }

    fn add_connection(&mut self, element: &Element) -> Result<()> {
        let index = |name| {
            element
                .needed(name, Element::amount)
                .map(|index| index as usize)
        };
        let (from, to) = (element.text("from")?, element.text("to")?);
        let (from_lane, to_lane) = (index("fromLane")?, index("toLane")?);
        let via = element.get("via").map(str::to_owned);
        if let Some(lane) = self.inner.get_mut(&format!("{from}_{from_lane}")) {
            lane.next = via;
            return Ok(());
        } else if to.starts_with(':') {
            return Ok(());
        }
        let (from, to) = (self.edge(from, element)?, self.edge(to, element)?);
        let lanes = self.edges[from]
            .lanes
            .get(from_lane)
            .zip(self.edges[to].lanes.get(to_lane));
        let lanes = lanes.filter(|_| self.edges[from].to == self.edges[to].from);
        let (before, after) =
            lanes.ok_or_else(|| element.fault("joins lanes that do not exist, or do not meet"))?;
        // A connection that its signal does not control has a negative index.
        let position = element
            .number("linkIndex")?
            .filter(|&position| position >= 0.0);
        let connection = Connection {
            to,
            from_lane,
            permit: Permit::of(element).and(before.permit).and(after.permit),
            side: match element.get("dir") {
                Some("r" | "T") => Side::Near,
                Some("l" | "t") => Side::Far,
                _ => Side::Straight,
            },
            signal: element
                .get("tl")
                .map(str::to_owned)
                .zip(position.map(|position| position as usize)),
            gives_way: element
                .get("state")
                .is_some_and(|state| ["m", "=", "s", "w"].contains(&state)),
            via,
        };
        self.edges[from].connections.push(connection);
        Ok(())
    }

    /// Opens to cars, and to buses, the lanes that these classes may use.
    pub(crate) fn suit_to(&mut self, cars: VehicleClass, buses: VehicleClass) {
        for edge in self.edges.values_mut() {
            let lanes = edge.lanes.iter_mut().map(|lane| &mut lane.permit);
            for permit in lanes.chain(edge.connections.iter_mut().map(|one| &mut one.permit)) {
                *permit = permit.suited_to(cars, buses);
            }
        }
    }

    /// The position of an edge that `user` names.
    pub(crate) fn edge(&self, id: &str, user: &Element) -> Result<usize> {
        let unknown = || {
            user.fault(format_args!(
                "names edge `{}`, which the network lacks",
                shortened(id)
            ))
        };
        self.edges.get_index_of(id).ok_or_else(unknown)
    }

    /// The metres and the seconds of an edge that is driven at `speed`, with the mean way through
    /// the junction at its end, where turns are slower.
    pub(crate) fn with_junction(&self, edge: &Edge, speed: f64) -> (f64, f64) {
        let (mut metres, mut seconds) = (edge.length, edge.length / speed);
        for connection in &edge.connections {
            let first = connection.via.as_ref().and_then(|via| self.inner.get(via));
            let lanes = std::iter::successors(first, |lane| self.inner.get(lane.next.as_ref()?));
            // Two at most, unless the file is damaged and they form a ring.
            for lane in lanes.take(4) {
                let share = lane.length / edge.connections.len() as f64;
                metres += share;
                seconds += share / lane.speed.min(speed);
            }
        }
        (metres, seconds)
    }
}
