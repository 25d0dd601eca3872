//! Local traffic as flows on fixed routes, which add up to its cars on every link.

use super::streets::Streets;
use super::vehicles::open_car_type;
use super::xml::Xml;
use crate::scenario::LinkId;
use crate::sim::Clock;
use crate::text::table::rounded;

/// Fewer cars an hour than this are left out.
const FEWEST: f64 = 1.0;

/// By link: the cars an hour that go on to each link ahead. As many go on as the links' traffic
/// allows, and the straightest turns take theirs first.
fn onward(streets: &Streets, cars: &[f64]) -> Vec<Vec<(LinkId, f64)>> {
    let junctions = &streets.junctions;
    let turns = streets.links().flat_map(|link| junctions.turns(link));
    let mut turns: Vec<(f64, LinkId, LinkId)> = turns
        .map(|turn| {
            (
                junctions.angle(turn.from, turn.to).abs(),
                turn.from,
                turn.to,
            )
        })
        .filter(|&(_, from, to)| streets.network.link(from).from != streets.network.link(to).to)
        .collect();
    turns.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (mut ending, mut starting) = (cars.to_vec(), cars.to_vec());
    let mut onward = vec![Vec::new(); cars.len()];
    for (_, from, to) in turns {
        let cars = ending[from.index()].min(starting[to.index()]);
        ending[from.index()] -= cars;
        starting[to.index()] -= cars;
        onward[from.index()].push((to, cars));
    }
    onward
}

/// Each with its cars an hour. Every car that SUMO inserts disturbs the traffic, so they are as few as can be.
fn routes(streets: &Streets) -> Vec<(Vec<LinkId>, f64)> {
    let network = streets.network;
    let mut left = vec![0.0; network.links.len()];
    for ((left, one), link) in left
        .iter_mut()
        .zip(&network.fitted.traffic)
        .zip(&network.links)
    {
        *left = one.cars.get() * f64::from(link.lanes > 0);
    }
    let mut onward = onward(streets, &left);
    let mut starting = left.clone();
    for &(to, cars) in onward.iter().flatten() {
        starting[to.index()] -= cars;
    }
    let mut routes = Vec::new();
    // What remains after the first round goes in circles, and may start anywhere.
    for mut starting in [starting, left.clone()] {
        for first in 0..left.len() {
            while starting[first].min(left[first]) >= FEWEST {
                let (mut route, mut turns) = (vec![LinkId::new(first)], Vec::new());
                let (mut link, mut cars) = (first, starting[first].min(left[first]));
                let room = |&(to, cars): &(LinkId, f64)| left[to.index()].min(cars);
                while let Some(turn) = (onward[link].iter())
                    .position(|turn| room(turn) >= FEWEST && !route.contains(&turn.0))
                {
                    cars = cars.min(room(&onward[link][turn]));
                    turns.push((link, turn));
                    link = onward[link][turn].0.index();
                    route.push(LinkId::new(link));
                }
                for (link, turn) in turns {
                    onward[link][turn].1 -= cars;
                }
                route.iter().for_each(|id| left[id.index()] -= cars);
                starting[first] -= cars;
                routes.push((route, cars));
            }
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
