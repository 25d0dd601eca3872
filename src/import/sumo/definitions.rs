//! What vehicles refer to by name: types, routes, stops and districts.

use std::collections::{BTreeMap, HashMap};

use super::net::{Mode, Net};
use super::xml::Element;
use crate::error::Result;
use crate::text::table::shortened;

/// The classes that count as one car each.
const CARS: &str = "passenger private taxi hov evehicle delivery truck trailer coach motorcycle moped emergency authority army vip ignoring custom1 custom2";

/// What a type of vehicle makes of a lane.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Driving {
    /// The metres of a queue that it takes.
    pub spacing: f64,
    /// The metres a second by which it stays under the speed limit in the mean. SUMO's drivers
    /// lose a random part of `sigma` times `accel` in every second.
    pub dawdling: f64,
}

impl Driving {
    /// What is not stated is that of SUMO's passenger car.
    fn of(amount: impl Fn(&str) -> Result<Option<f64>>) -> Result<Self> {
        Ok(Self {
            spacing: amount("length")?.unwrap_or(5.0) + amount("minGap")?.unwrap_or(2.5),
            dawdling: amount("sigma")?.unwrap_or(0.5) * amount("accel")?.unwrap_or(2.6) / 2.0,
        })
    }
}

/// The weighted mean of some vehicles' [`Driving`].
#[derive(Default)]
pub(crate) struct Fleet {
    weight: f64,
    sum: Driving,
}

impl Fleet {
    pub(crate) fn add(&mut self, weight: f64, driving: Driving) {
        self.weight += weight;
        self.sum.spacing += weight * driving.spacing;
        self.sum.dawdling += weight * driving.dawdling;
    }

    /// That of the passenger car, if there are no vehicles.
    pub(crate) fn mean(&self) -> Driving {
        let mean = Driving {
            spacing: self.sum.spacing / self.weight,
            dawdling: self.sum.dawdling / self.weight,
        };
        if (mean.spacing + mean.dawdling).is_finite() {
            mean
        } else {
            Driving::of(|_| Ok(None)).expect("nothing is read")
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Stop {
    pub edge: usize,
    /// Along the edge, to the bus's front.
    pub metres: u32,
}

/// A stop, and how long a vehicle stands there if it says.
pub(crate) type Call = (Stop, Option<f64>);

#[derive(Clone)]
pub(crate) struct Route {
    pub edges: Vec<usize>,
    pub calls: Vec<Call>,
}

#[derive(Default)]
pub(crate) struct Definitions {
    /// `None` for the types that are neither cars nor buses.
    types: HashMap<String, Option<Mode>>,
    driving: HashMap<String, Driving>,
    routes: HashMap<String, Vec<(f64, Route)>>,
    stops: HashMap<String, Stop>,
    /// The edges where trips start, and those where they end.
    districts: HashMap<String, [Vec<usize>; 2]>,
}

fn unknown(user: &Element, what: &str, id: &str) -> crate::error::Error {
    user.fault(format_args!(
        "names {what} `{}`, which no file of the configuration defines before it",
        shortened(id)
    ))
}

/// Where an element with a `lane` or an `edge` ends.
fn position(element: &Element, net: &Net) -> Result<Stop> {
    let on_lane = element
        .get("lane")
        .map(|lane| lane.rsplit_once('_').map_or(lane, |(edge, _)| edge));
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

impl Definitions {
    /// Whether the element was a definition.
    pub(crate) fn add(&mut self, element: &Element, net: &Net) -> Result<bool> {
        let id = || element.text("id").map(str::to_owned);
        match element.name.as_str() {
            "vType" => {
                let mode = match element.get("vClass").unwrap_or("passenger") {
                    "bus" | "public_transport" => Some(Mode::Bus),
                    class => CARS.split(' ').any(|car| car == class).then_some(Mode::Car),
                };
                self.types.insert(id()?, mode);
                self.driving
                    .insert(id()?, Driving::of(|key| element.amount(key))?);
            }
            "vTypeDistribution" => {
                let mut members = Vec::new();
                for member in element.all("vType") {
                    self.add(member, net)?;
                    members.push((
                        member.amount("probability")?.unwrap_or(1.0),
                        member.text("id")?,
                    ));
                }
                members.extend(element.words("vTypes").map(|id| (1.0, id)));
                let mut fleet = Fleet::default();
                for &(chance, id) in &members {
                    fleet.add(chance, self.driving(Some(id)));
                }
                self.driving.insert(id()?, fleet.mean());
                let likeliest = members.iter().rev().max_by(|a, b| a.0.total_cmp(&b.0));
                let mode = self.mode(likeliest.map(|member| member.1), element)?;
                self.types.insert(id()?, mode);
            }
            "route" | "routeDistribution" => {
                let routes = self.routes_in(element, net)?;
                self.routes.insert(id()?, routes);
            }
            "busStop" | "trainStop" | "parkingArea" | "containerStop" | "chargingStation" => {
                self.stops.insert(
                    format!("{} {}", element.name.replace("train", "bus"), id()?),
                    position(element, net)?,
                );
            }
            "taz" => {
                let side = |name| {
                    let listed = element.all(name).filter_map(|child| child.get("id"));
                    element
                        .words("edges")
                        .chain(listed)
                        .map(|id| net.edge(id, element))
                        .collect::<Result<_>>()
                };
                self.districts
                    .insert(id()?, [side("tazSource")?, side("tazSink")?]);
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    pub(crate) fn driving(&self, id: Option<&str>) -> Driving {
        let known = self.driving.get(id.unwrap_or("DEFAULT_VEHTYPE"));
        known.copied().unwrap_or_else(|| Fleet::default().mean())
    }

    pub(crate) fn mode(&self, id: Option<&str>, user: &Element) -> Result<Option<Mode>> {
        let id = id.unwrap_or("DEFAULT_VEHTYPE");
        match (self.types.get(id), id) {
            (Some(&mode), _) => Ok(mode),
            (_, "DEFAULT_VEHTYPE" | "DEFAULT_TAXITYPE") => Ok(Some(Mode::Car)),
            _ if id.starts_with("DEFAULT_") => Ok(None),
            _ => Err(unknown(user, "type", id)),
        }
    }

    pub(crate) fn calls(&self, element: &Element, net: &Net) -> Result<Vec<Call>> {
        let call = |stop: &Element| {
            let kinds = [
                "busStop",
                "trainStop",
                "parkingArea",
                "containerStop",
                "chargingStation",
            ];
            let place = match kinds
                .into_iter()
                .find_map(|kind| Some((kind.replace("train", "bus"), stop.get(kind)?)))
            {
                Some((kind, id)) => *self
                    .stops
                    .get(&format!("{kind} {id}"))
                    .ok_or_else(|| unknown(element, "stop", id))?,
                None => position(stop, net)?,
            };
            Ok((place, stop.time("duration")?))
        };
        element.all("stop").map(call).collect()
    }

    /// Each with its id, in the order of those.
    pub(crate) fn bus_stops(&self) -> BTreeMap<&str, Stop> {
        let named = self.stops.iter();
        named
            .filter_map(|(name, &stop)| Some((name.strip_prefix("busStop ")?, stop)))
            .collect()
    }

    pub(crate) fn route(&self, id: &str, user: &Element) -> Result<Vec<(f64, Route)>> {
        self.routes
            .get(id)
            .cloned()
            .ok_or_else(|| unknown(user, "route", id))
    }

    /// Those of a `route` or a `routeDistribution`, with shares that add up to 1.
    pub(crate) fn routes_in(&self, element: &Element, net: &Net) -> Result<Vec<(f64, Route)>> {
        if let Some(id) = element.get("refId") {
            return self.route(id, element);
        } else if element.name == "route" {
            element.text("edges")?;
            let edges = element
                .words("edges")
                .map(|id| net.edge(id, element))
                .collect::<Result<_>>()?;
            return Ok(vec![(
                1.0,
                Route {
                    edges,
                    calls: self.calls(element, net)?,
                },
            )]);
        }
        let mut routes = Vec::new();
        for member in element.all("route") {
            let weight = member.amount("probability")?.unwrap_or(1.0);
            routes.extend(
                self.routes_in(member, net)?
                    .into_iter()
                    .map(|(share, route)| (weight * share, route)),
            );
        }
        let mut weights = element
            .words("probabilities")
            .map(|weight| weight.parse().unwrap_or(1.0_f64).clamp(0.0, 1e9));
        for id in element.words("routes") {
            let weight = weights.next().unwrap_or(1.0);
            routes.extend(
                self.route(id, element)?
                    .into_iter()
                    .map(|(share, route)| (weight * share, route)),
            );
        }
        let total: f64 = routes.iter().map(|route| route.0).sum();
        if !total.is_normal() {
            return Err(element.fault("has no route with a probability"));
        }
        Ok(routes
            .into_iter()
            .map(|(weight, route)| (weight / total, route))
            .collect())
    }

    /// The edges where a trip may start, for `end` "from", or end, for "to". Empty if it names none
    /// in a way that is read.
    pub(crate) fn ends(&self, trip: &Element, end: &str, net: &Net) -> Result<Vec<usize>> {
        let side = usize::from(end == "to");
        let district = trip.get(&format!("{end}Taz"));
        if let Some(id) = trip.get(end) {
            return Ok(vec![net.edge(id, trip)?]);
        } else if let Some(edges) = district.and_then(|id| self.districts.get(id)) {
            return Ok(edges[side].clone());
        }
        // With SUMO's `junction-taz`, each junction is a district too.
        match trip.get(&format!("{end}Junction")).or(district) {
            Some(id) if net.junctions.contains_key(id) => {
                let edges = net.edges.values().enumerate();
                Ok(edges
                    .filter(|(_, edge)| [&edge.from, &edge.to][side] == id)
                    .map(|(index, _)| index)
                    .collect())
            }
            Some(id) => Err(unknown(trip, "district or junction", id)),
            None => Ok(Vec::new()),
        }
    }
}
