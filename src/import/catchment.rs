//! Narrows a map that is larger than its bus network: zones to where people can walk to a stop,
//! and roads to a margin round the lines.

use super::draft::Draft;
use super::summary::{Summary, Topic};
use super::zones;
use crate::error::Result;
use crate::scenario::Area;
use crate::scenario::graph::{Direction, Graph};
use crate::scenario::{LinkId, Metres, Network, NodeId};
use crate::scenario_folder::demand::locator::Locator;
use crate::scenario_folder::demand::places::Place;

/// Along the links: a little less than the longest walk in an import's manifest.
const WALK: Metres = Metres::new(950.0);
/// Wide enough for cars to keep their ways round a street with a new bus lane.
const MARGIN: Metres = Metres::new(2000.0);
/// Buses that reach this share of the people and jobs, and of the roads, cover the map.
const NEARLY_ALL: f64 = 0.9;

/// Returns the nodes that zones may have, and takes the places that buses do not serve out of
/// `places`, which is empty for a uniform demand.
pub(crate) fn narrow(
    draft: &mut Draft,
    places: &mut Vec<Place>,
    whole_map: bool,
    area: Option<Area>,
    summary: &mut Summary,
) -> Result<Vec<NodeId>> {
    let everywhere = zones::access_nodes(draft, |_| true)?;
    if whole_map || draft.network.lines.is_empty() {
        return Ok(everywhere);
    }
    let network = &draft.network;
    let walkable = near_stops(network);
    let (served, beyond) = divide(places, network, &everywhere, &walkable);
    let [inside, outside] = [&served, &beyond].map(|places| Totals::of(places));
    let kept = match area {
        Some(_) => vec![true; network.links.len()],
        None => within_margin(network),
    };
    let share = if places.is_empty() {
        road_share(network, |link| walkable[network.link(link).from.index()])
    } else {
        inside.sum() / (inside.sum() + outside.sum())
    };
    if share >= NEARLY_ALL && road_share(network, |link| kept[link.index()]) >= NEARLY_ALL {
        summary.note(
            Topic::Demand,
            format!(
                "zones cover the whole map, as {:.0}% of its {} are within a walk of a stop",
                100.0 * share,
                if places.is_empty() {
                    "roads"
                } else {
                    "people and jobs"
                }
            ),
        );
        return Ok(everywhere);
    }
    let lifeless = !places.is_empty() && (inside.people == 0.0 || inside.jobs == 0.0);
    if lifeless || zones::access_nodes(draft, |node| walkable[node.index()]).is_err() {
        summary.warn("too few roads, people or jobs are within a walk of a stop to make zones there, so zones cover the whole map; check that the lines and --zones belong to this map");
        return Ok(everywhere);
    }
    summary.note(
        Topic::Demand,
        format!(
            "zones lie only within a walk of {} m of a stop (--whole-map)",
            WALK.get()
        ),
    );
    if !beyond.is_empty() {
        summary.note(Topic::Demand, format!("{} places with {:.0} people and {:.0} jobs are further from a stop, and make no trips", beyond.len(), outside.people, outside.jobs));
    }
    *places = served;
    // With no circuit inside the margin, there is nothing to tie its roads to.
    let drivable = draft.car_core(|link| kept[link.index()]).contains(&true);
    let dropped = if drivable {
        draft.keep_tied(kept, Metres::new(f64::MAX))
    } else {
        0
    };
    draft.drop_bare_nodes();
    summary.count(
        Topic::Roads,
        &format!(
            "links over {} m from every bus line, left out (--whole-map)",
            MARGIN.get()
        ),
        dropped,
    );
    let walkable = near_stops(&draft.network);
    zones::access_nodes(draft, |node| walkable[node.index()])
}

struct Totals {
    people: f64,
    jobs: f64,
}

impl Totals {
    fn of(places: &[Place]) -> Self {
        Self {
            people: places.iter().fold(0.0, |sum, place| sum + place.population),
            jobs: places.iter().fold(0.0, |sum, place| sum + place.jobs),
        }
    }

    fn sum(&self) -> f64 {
        self.people + self.jobs
    }
}

fn stops(network: &Network) -> Vec<NodeId> {
    let lines = network.lines.iter();
    lines
        .flat_map(|line| {
            line.stops
                .iter()
                .map(|&stop| network.node_along(line, stop))
        })
        .collect()
}

/// Marks the nodes that are so near to one of `sources`, along links in either direction.
fn within(network: &Network, sources: &[NodeId], reach: Metres) -> Vec<bool> {
    let tree = Graph::whole(network, Direction::Either).search(sources, reach.get());
    (0..network.nodes.len())
        .map(|node| tree.cost(NodeId::new(node)).is_some())
        .collect()
}

fn near_stops(network: &Network) -> Vec<bool> {
    within(network, &stops(network), WALK)
}

/// The places that buses serve, and those that they do not. A place is served if the node where
/// its trips would start is `walkable`, and it is itself no further than a walk from a stop. One
/// with no position goes with the served, to be reported as outside the zones.
fn divide(
    places: &[Place],
    network: &Network,
    access_nodes: &[NodeId],
    walkable: &[bool],
) -> (Vec<Place>, Vec<Place>) {
    let access_nodes = Locator::new(network, access_nodes.iter().copied());
    let stops = Locator::new(network, stops(network).into_iter());
    places.iter().cloned().partition(|place| {
        place.position.is_none_or(|position| {
            // Coordinates on a plane have no known unit.
            let near = !network.geographic
                || stops
                    .near(position)
                    .next()
                    .is_some_and(|(_, away)| away <= WALK.get());
            near && access_nodes
                .near(position)
                .next()
                .is_some_and(|(node, _)| walkable[node.index()])
        })
    })
}

/// Marks the links with both ends near a line, by road or, on a globe, in a straight line.
fn within_margin(network: &Network) -> Vec<bool> {
    let mut passed: Vec<NodeId> = (network.lines.iter())
        .flat_map(|line| (0..=line.links.len()).map(|position| network.node_along(line, position)))
        .collect();
    passed.sort_unstable();
    passed.dedup();
    let mut near = within(network, &passed, MARGIN);
    if network.geographic {
        let lines = Locator::new(network, passed.into_iter());
        for (near, node) in near.iter_mut().zip(&network.nodes) {
            *near |= lines
                .near(node.position)
                .next()
                .is_some_and(|(_, away)| away <= MARGIN.get());
        }
    }
    network
        .links
        .iter()
        .map(|link| near[link.from.index()] && near[link.to.index()])
        .collect()
}

/// The share of the roads' length that lies on these links.
fn road_share(network: &Network, counts: impl Fn(LinkId) -> bool) -> f64 {
    let length = |link| network.link(link).length.get();
    let links = || (0..network.links.len()).map(LinkId::new);
    links()
        .filter(|&link| counts(link))
        .map(length)
        .sum::<f64>()
        / links().map(length).sum::<f64>()
}
