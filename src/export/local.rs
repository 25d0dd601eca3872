//! Local traffic as flows along single roads, which add up to its cars on every link.

use std::collections::VecDeque;

use super::streets::Streets;
use super::vehicles::open_car_type;
use super::xml::Xml;
use crate::scenario::LinkId;
use crate::sim::Clock;
use crate::text::table::rounded;

/// Fewer cars an hour than this are left out.
const FEWEST: f64 = 1.0;

/// Each with its cars an hour. A flow goes straight on for as long as the road has local traffic left.
fn routes(streets: &Streets) -> Vec<(Vec<LinkId>, f64)> {
    let (network, junctions) = (streets.network, &streets.junctions);
    let traffic = network.fitted.traffic.iter().zip(&network.links);
    let mut left: Vec<f64> = traffic
        .map(|(one, link)| one.cars.get() * f64::from(link.lanes > 0))
        .collect();
    let mut routes = Vec::new();
    for link in (0..left.len()).map(LinkId::new) {
        while left[link.index()] >= FEWEST {
            let mut route = VecDeque::from([link]);
            let is_free = |route: &VecDeque<LinkId>, id: &LinkId| {
                left[id.index()] >= FEWEST && !route.contains(id)
            };
            while let Some(from) = junctions
                .straight_into(route[0])
                .find(|id| is_free(&route, id))
            {
                route.push_front(from);
            }
            while let Some(to) = junctions
                .straight_on(route[route.len() - 1])
                .filter(|id| is_free(&route, id))
            {
                route.push_back(to);
            }
            let cars = route
                .iter()
                .map(|id| left[id.index()])
                .fold(f64::INFINITY, f64::min);
            route.iter().for_each(|id| left[id.index()] -= cars);
            routes.push((route.into(), cars));
        }
    }
    routes
}

/// `None` if there is no local traffic. It leaves at random, from the middle of the demand's ramp.
pub(crate) fn text(streets: &Streets, clock: &Clock) -> Option<String> {
    let routes = Some(routes(streets)).filter(|routes| !routes.is_empty())?;
    let mut xml = Xml::new("routes");
    open_car_type("local", streets.network, &mut xml);
    xml.leaf(
        "param",
        &[("key", &"has.rerouting.device"), ("value", &false)],
    );
    xml.close();
    for (index, (links, cars)) in routes.iter().enumerate() {
        xml.open(
            "flow",
            &[
                ("id", &format_args!("local_{index}")),
                ("type", &"local"),
                (
                    "begin",
                    &rounded(clock.until - clock.demand_by(clock.until), 2),
                ),
                ("end", &clock.until),
                (
                    "period",
                    &format_args!("exp({})", rounded(cars / 3600.0, 6)),
                ),
                ("departLane", &"best"),
                ("departSpeed", &"max"),
            ],
        );
        let edges: Vec<&str> = links.iter().map(|&link| streets.id(link)).collect();
        xml.leaf("route", &[("edges", &edges.join(" "))]);
        xml.close();
    }
    Some(xml.finish())
}
