//! The ways that one vehicle, trip or flow takes, with its stops in their order.

use std::rc::Rc;

use super::allowance::ENTRY;
use super::definitions::{Definitions, Route, is_placed};
use super::net::Net;
use super::way::{Call, Way};
use super::xml::Element;
use crate::error::Result;

const COORDINATES: [&str; 6] = [
    "fromXY",
    "toXY",
    "viaXY",
    "fromLonLat",
    "toLonLat",
    "viaLonLat",
];

pub(crate) struct Course {
    /// Of the element's vehicles.
    pub share: f64,
    pub way: Way,
    pub calls: Vec<Call>,
    /// How many times it is driven.
    pub laps: usize,
    pub lap_seconds: f64,
    /// What it has that is not read, in words that follow "vehicles".
    pub doubt: Option<&'static str>,
}

impl Course {
    pub(crate) fn direct(way: Way) -> Self {
        Self {
            share: 1.0,
            way,
            calls: Vec::new(),
            laps: 1,
            lap_seconds: 0.0,
            doubt: None,
        }
    }

    /// Empty if it does not say where it goes in a way that is read. It leaves at `departure`.
    pub(crate) fn all_of(
        element: &Element,
        departure: f64,
        known: &Definitions,
        net: &Net,
    ) -> Result<Vec<Self>> {
        let stops = element.all("stop").filter(|stop| is_placed(stop));
        let own: Vec<(Call, Option<&str>)> = stops
            .map(|stop| Ok((known.call(stop, net, departure)?, stop.get("index"))))
            .collect::<Result<_>>()?;
        let nested = element
            .all("route")
            .chain(element.all("routeDistribution"))
            .next();
        let routes = match (nested, element.get("route")) {
            (Some(nested), _) => known.routes_in(nested, net, departure)?,
            (_, Some(id)) => known.route(id, element)?,
            _ => vec![(1.0, Rc::default())],
        };
        let mut courses = Vec::new();
        for (share, route) in routes {
            let course = match route.edges.is_empty() {
                true => Self::routed(element, own.iter().map(|own| own.0).collect(), known, net)?,
                false => Some(Self::along(&route, &own, element, known, net)?),
            };
            courses.extend(course.map(|course| Self { share, ..course }));
        }
        for course in courses
            .iter_mut()
            .filter(|_| !element.all("stop").all(is_placed))
        {
            course.doubt = Some("with a stop at coordinates, which is left out");
        }
        Ok(courses)
    }

    fn routed(
        element: &Element,
        calls: Vec<Call>,
        known: &Definitions,
        net: &Net,
    ) -> Result<Option<Self>> {
        let edges = element
            .words("via")
            .map(|id| Ok(vec![net.edge(id, element)?]));
        let junctions = element
            .words("viaJunctions")
            .map(|id| known.at_junction(id, 1, element));
        let mut via: Vec<Vec<usize>> = edges.chain(junctions).collect::<Result<_>>()?;
        if via.is_empty() {
            via.extend(calls.iter().map(|call| vec![call.stop.edge]));
        }
        let [from, to] = ["from", "to"].map(|end| known.ends(element, end, net));
        let mut groups = [vec![from?], via, vec![to?]].concat();
        let is_open = |end: usize, names: [&str; 2]| {
            groups[end].is_empty() && names.iter().any(|name| element.get(name).is_some())
        };
        let lacks_an_end = is_open(0, ["fromTaz", "fromJunction"])
            || is_open(groups.len() - 1, ["toTaz", "toJunction"]);
        groups.retain(|group| !group.is_empty());
        groups.dedup();
        if groups.is_empty()
            || lacks_an_end
            || COORDINATES.iter().any(|name| element.get(name).is_some())
        {
            return Ok(None);
        }
        let is_cut = element
            .get("departEdge")
            .or(element.get("arrivalEdge"))
            .is_some();
        let doubt = is_cut
            .then_some("with no route but a `departEdge` or `arrivalEdge`, which is not read");
        Ok(Some(Self {
            calls,
            doubt,
            ..Self::direct(Way::Through(groups))
        }))
    }

    fn along(
        route: &Route,
        own: &[(Call, Option<&str>)],
        element: &Element,
        known: &Definitions,
        net: &Net,
    ) -> Result<Self> {
        let cuts = ["departEdge", "arrivalEdge"].map(|name| element.get(name));
        let is_random = cuts.contains(&Some("random"));
        // A vehicle's own stops and edges are counted along all its laps.
        let (laps, unrolled) = match own.is_empty() && cuts == [None; 2] {
            true => (route.repeats + 1, 1),
            false => (1, route.repeats + 1),
        };
        let size = route.edges.len() + ENTRY * (route.calls.len() + own.len());
        known.allowance.spend(size.saturating_mul(unrolled))?;
        let (mut edges, mut calls) = (route.edges.repeat(unrolled), route.calls.repeat(unrolled));
        let index = |name| match element.get(name) {
            Some("random") => Ok(None),
            _ => element.parsed(name, "the index of one of its route's edges", |text| {
                text.parse().ok().filter(|&at: &usize| at < edges.len())
            }),
        };
        let (first, last) = (
            index("departEdge")?.unwrap_or(0),
            index("arrivalEdge")?.unwrap_or(usize::MAX),
        );
        edges.truncate(last.max(first).saturating_add(1));
        edges.drain(..first);
        let driving: f64 = edges
            .iter()
            .map(|&edge| net.edges[edge].length / net.edges[edge].speed())
            .sum();
        let way = Way::Whole(edges);
        for &(call, index) in own {
            let place = |call: &Call| (way.find(call.stop.edge, 0), call.stop.metres);
            let at = match index {
                None | Some("end") => calls.len(),
                Some(index) => {
                    known.allowance.spend(size.saturating_mul(unrolled))?;
                    index.parse().unwrap_or_else(|_| {
                        calls.partition_point(|other| place(other) <= place(&call))
                    })
                }
            };
            calls.insert(at.min(calls.len()), call);
        }
        let standing: f64 = calls.iter().filter_map(|call| call.duration).sum();
        let is_timed = route.cycle >= Some(driving + standing);
        let doubt = match (is_random, laps > 1 && !is_timed) {
            (true, _) => Some(
                "with a random `departEdge` or `arrivalEdge`, which are given their whole route",
            ),
            (_, true) => Some(
                "that repeat their route with no `cycleTime` to spare, and are taken to meet no traffic",
            ),
            _ => None,
        };
        let lap_seconds = (driving + standing)
            .max(route.cycle.unwrap_or(0.0))
            .max(1.0);
        Ok(Self {
            calls,
            laps,
            lap_seconds,
            doubt,
            ..Self::direct(way)
        })
    }
}
