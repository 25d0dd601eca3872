//! The routes, stops and districts that vehicles refer to by name.

use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;

use indexmap::IndexMap;

use super::allowance::{Allowance, ENTRY};
use super::net::Net;
use super::way::{Call, Stop};
use super::xml::Element;
use crate::error::Result;

pub(crate) const STOPPING_PLACES: [&str; 5] = [
    "busStop",
    "trainStop",
    "parkingArea",
    "containerStop",
    "chargingStation",
];

#[derive(Default)]
pub(crate) struct Route {
    pub edges: Vec<usize>,
    pub calls: Vec<Call>,
    /// How many more times it is driven, and the seconds that each time takes.
    pub repeats: usize,
    pub cycle: Option<f64>,
}

/// With shares that add up to 1.
pub(crate) type Routes = Vec<(f64, Rc<Route>)>;

#[derive(Default)]
pub(crate) struct Definitions {
    pub allowance: Allowance,
    routes: HashMap<String, Routes>,
    stops: HashMap<String, Stop>,
    /// The edges where trips start, and those where they end.
    districts: HashMap<String, [Vec<usize>; 2]>,
    /// The same for each junction: the edges that leave it, and those that enter it.
    junctions: HashMap<String, [Vec<usize>; 2]>,
}

pub(crate) fn edge_of_lane(lane: &str) -> &str {
    lane.rsplit_once('_').map_or(lane, |(edge, _)| edge)
}

/// Where an element with a `lane` or an `edge` ends.
fn position(element: &Element, net: &Net) -> Result<Stop> {
    let on_lane = element.get("lane").map(edge_of_lane);
    let edge = net.edge(on_lane.map_or_else(|| element.text("edge"), Ok)?, element)?;
    let length = net.edges[edge].length;
    let end = element.number("endPos")?.unwrap_or(length);
    Ok(Stop {
        edge,
        metres: if end < 0.0 {
            length + end
        } else {
            end.min(length)
        } as u32,
    })
}

/// SUMO keeps the stops of trains and of buses together.
fn stop_key(kind: &str, id: &str) -> String {
    format!("{} {id}", kind.replace("train", "bus"))
}

impl Definitions {
    pub(crate) fn new(net: &Net) -> Self {
        let mut junctions = HashMap::<String, [Vec<usize>; 2]>::new();
        for (index, edge) in net.edges.values().enumerate() {
            junctions.entry(edge.from.clone()).or_default()[0].push(index);
            junctions.entry(edge.to.clone()).or_default()[1].push(index);
        }
        Self {
            junctions,
            ..Self::default()
        }
    }

    /// Whether the element was one of these definitions.
    pub(crate) fn add(&mut self, element: &Element, net: &Net) -> Result<bool> {
        let id = || element.text("id").map(str::to_owned);
        match element.name.as_str() {
            "route" | "routeDistribution" => {
                let routes = self.routes_in(element, net, 0.0)?;
                // A name and a route take some hundred bytes, however short the route.
                self.allowance.spend(
                    4 * ENTRY
                        + routes
                            .iter()
                            .map(|(_, route)| route.edges.len())
                            .sum::<usize>(),
                )?;
                self.routes.insert(id()?, routes);
            }
            kind if STOPPING_PLACES.contains(&kind) => {
                self.allowance.spend(4 * ENTRY)?;
                self.stops
                    .insert(stop_key(kind, &id()?), position(element, net)?);
            }
            "taz" => {
                let side = |name| {
                    let listed = element.all(name).filter_map(|child| child.get("id"));
                    element
                        .words("edges")
                        .chain(listed)
                        .map(|id| net.edge(id, element))
                        .collect::<Result<Vec<_>>>()
                };
                let sides = [side("tazSource")?, side("tazSink")?];
                self.allowance
                    .spend(4 * ENTRY + sides[0].len() + sides[1].len())?;
                self.districts.insert(id()?, sides);
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// The stopping place that an element names, if any, and whether it is one for buses.
    fn place(&self, element: &Element) -> Result<Option<(Stop, bool)>> {
        let Some((kind, id)) = STOPPING_PLACES
            .into_iter()
            .find_map(|kind| Some((kind, element.get(kind)?)))
        else {
            return Ok(None);
        };
        let key = stop_key(kind, id);
        let stop = self
            .stops
            .get(&key)
            .ok_or_else(|| element.unknown("stop", id))?;
        Ok(Some((*stop, key.starts_with("busStop"))))
    }

    /// `departure` is the time that its `until` is counted from.
    pub(crate) fn call(&self, stop: &Element, net: &Net, departure: f64) -> Result<Call> {
        self.allowance.spend(ENTRY)?;
        let (place, is_at_bus_stop) = match self.place(stop)? {
            Some(named) => named,
            None => (position(stop, net)?, false),
        };
        Ok(Call {
            stop: place,
            is_at_bus_stop,
            is_waypoint: stop.amount("speed")? > Some(0.0),
            duration: stop.time("duration")?,
            until: stop.time("until")?.map(|until| until - departure),
        })
    }

    /// Each with its id, in the order of those.
    pub(crate) fn bus_stops(&self) -> BTreeMap<&str, Stop> {
        let named = self.stops.iter();
        named
            .filter_map(|(name, &stop)| Some((name.strip_prefix("busStop ")?, stop)))
            .collect()
    }

    pub(crate) fn route(&self, id: &str, user: &Element) -> Result<Routes> {
        let routes = self
            .routes
            .get(id)
            .ok_or_else(|| user.unknown("route", id))?;
        self.allowance.spend(ENTRY * routes.len())?;
        Ok(routes.clone())
    }

    /// Those of a `route` or a `routeDistribution`. A route that is named twice is there once.
    pub(crate) fn routes_in(&self, element: &Element, net: &Net, departure: f64) -> Result<Routes> {
        if let Some(id) = element.get("refId") {
            return self.route(id, element);
        } else if element.name == "route" {
            element.text("edges")?;
            let route = Route {
                edges: element
                    .words("edges")
                    .map(|id| net.edge(id, element))
                    .collect::<Result<_>>()?,
                calls: element
                    .all("stop")
                    .filter(|stop| is_placed(stop))
                    .map(|stop| self.call(stop, net, departure))
                    .collect::<Result<_>>()?,
                repeats: element.amount("repeat")?.unwrap_or(0.0) as usize,
                cycle: element.time("cycleTime")?,
            };
            return Ok(vec![(1.0, Rc::new(route))]);
        }
        let mut weights = IndexMap::new();
        let mut add = |weight: f64, routes: Routes| {
            for (share, route) in routes {
                weights.entry(Rc::as_ptr(&route)).or_insert((0.0, route)).0 += weight * share;
            }
        };
        for member in element.all("route") {
            add(
                member.amount("probability")?.unwrap_or(1.0),
                self.routes_in(member, net, departure)?,
            );
        }
        let mut listed = element.amounts("probabilities")?.into_iter();
        for id in element.words("routes") {
            add(listed.next().unwrap_or(1.0), self.route(id, element)?);
        }
        let total: f64 = weights.values().map(|route| route.0).sum();
        if !total.is_normal() {
            return Err(element.fault("has no route with a probability"));
        }
        Ok(weights
            .into_values()
            .map(|(weight, route)| (weight / total, route))
            .collect())
    }

    /// The edges that leave a junction, on `side` 0, or that enter it.
    pub(crate) fn at_junction(&self, id: &str, side: usize, user: &Element) -> Result<Vec<usize>> {
        let edges = &self
            .junctions
            .get(id)
            .ok_or_else(|| user.unknown("district or junction", id))?[side];
        self.allowance.spend(edges.len())?;
        Ok(edges.clone())
    }

    /// The edges where a trip may start, for `end` "from", or end, for "to". Empty if it names none
    /// in a way that is read.
    pub(crate) fn ends(&self, trip: &Element, end: &str, net: &Net) -> Result<Vec<usize>> {
        let side = usize::from(end == "to");
        let [district, junction] =
            [["fromTaz", "fromJunction"], ["toTaz", "toJunction"]][side].map(|name| trip.get(name));
        if let Some(id) = trip.get(end) {
            return Ok(vec![net.edge(id, trip)?]);
        } else if let Some(edges) = district.and_then(|id| self.districts.get(id)) {
            self.allowance.spend(edges[side].len())?;
            return Ok(edges[side].clone());
        }
        // With SUMO's `junction-taz`, each junction is a district too.
        match junction.or(district) {
            Some(id) => self.at_junction(id, side, trip),
            None if end == "to" => Ok(Vec::from_iter(self.place(trip)?.map(|(stop, _)| stop.edge))),
            None => Ok(Vec::new()),
        }
    }
}

/// Whether a stop says where it is in a way that is read, which coordinates are not.
pub(crate) fn is_placed(stop: &Element) -> bool {
    let mut places = STOPPING_PLACES.iter().chain(&["lane", "edge"]);
    places.any(|name| stop.get(name).is_some()) || stop.get("x").or(stop.get("lon")).is_none()
}
