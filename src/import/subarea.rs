//! Cuts a region's matrix to an area, which modellers call a subarea extraction.
//!
//! Each trip takes its fastest route on the region's empty roads. The part from the first node that
//! it has in the area to the last is kept. So a trip that enters, leaves or crosses ends at a gate.

use std::collections::{BTreeMap, HashMap};

use indexmap::IndexSet;
use rayon::prelude::*;

use super::draft::{Draft, Gate};
use super::gates::Edge;
use super::summary::{Summary, Topic};
use super::{effort, zones};
use crate::error::{Error, Result};
use crate::scenario::geometry::between;
use crate::scenario::graph::{Direction, Graph};
use crate::scenario::{Area, Class, NodeId, Point};
use crate::scenario_folder::demand::locator::{Locator, REACH_M};
use crate::scenario_folder::demand::places::Place;
use crate::scenario_folder::demand::trips::Trips;

/// What becomes of a trip, in the order of the summary.
const FATES: [&str; 7] = [
    "stay inside the area",
    "enter it",
    "leave it",
    "cross it",
    "never touch it",
    "have a zone with no position",
    "have no path",
];
const UNTOUCHED: usize = 4;
const UNPLACED: usize = 5;
const NO_PATH: usize = 6;

/// Where a kept trip starts or ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum End {
    /// A position among the matrix's zones.
    Zone(usize),
    /// A node of the region, and whether trips enter there.
    Gate(NodeId, bool),
}

/// Where one of the matrix's zones lies.
#[derive(Clone, Copy)]
struct Anchor {
    position: Point,
    node: NodeId,
    is_inside: bool,
    is_on_the_map: bool,
}

pub(crate) struct Cut {
    /// The zones in the area. The trips from and to each stand for its people and jobs.
    places: Vec<Place>,
    gates: Vec<Gate>,
    /// Each end is a position among the places, or past those among the gates.
    pairs: Vec<([usize; 2], f64)>,
    /// The trips of each of the [`FATES`].
    fates: [f64; FATES.len()],
    warnings: Vec<String>,
}

/// For each of the matrix's zones. Without `places`, they are the region's own.
fn anchors(
    region: &Draft,
    matrix: &Trips,
    places: Option<&[Place]>,
    area: Area,
) -> Result<Vec<Option<Anchor>>> {
    let network = &region.network;
    let positions: Vec<Option<Point>> = match places {
        Some(places) => {
            let found = matrix
                .find_in(places.iter().map(|place| &place.id))
                .into_iter();
            found.map(|place| places[place?].position).collect()
        }
        None => {
            let found = matrix
                .find_in(network.zones.iter().map(|zone| &zone.id))
                .into_iter();
            let nodes = |zone: usize| {
                network.zones[zone]
                    .nodes
                    .iter()
                    .map(|&node| network.node(node).position)
            };
            found
                .map(|zone| Some(Area::around(nodes(zone?))?.centre()))
                .collect()
        }
    };
    let nodes = zones::access_nodes(region, |_| true)?;
    let [outer, inner] = [false, true].map(|inside| {
        let own = nodes
            .iter()
            .filter(|&&node| area.holds(network.node(node).position) == inside);
        Locator::new(network, own.copied()).at_any_distance()
    });
    let anchor = |position: Point| {
        let is_inside = area.holds(position);
        let (first, second) = if is_inside {
            (&inner, &outer)
        } else {
            (&outer, &inner)
        };
        let (node, away) = first.near(position).chain(second.near(position)).next()?;
        let is_on_the_map = !network.geographic || away <= REACH_M;
        Some(Anchor {
            position,
            node,
            is_inside,
            is_on_the_map,
        })
    };
    Ok(positions
        .into_iter()
        .map(|position| anchor(position?))
        .collect())
}

/// Whether a straight line passes through the area, as far as a hundred points on it tell.
fn passes_through(area: Area, from: Point, to: Point) -> bool {
    let points =
        (0..100).map(|step| between([from.x, from.y], [to.x, to.y], f64::from(step) / 100.0));
    points.into_iter().any(|[x, y]| area.holds(Point { x, y }))
}

impl Cut {
    /// `None` if every zone lies in the area.
    pub(crate) fn new(
        region: &Draft,
        matrix: &Trips,
        places: Option<&[Place]>,
        area: Area,
    ) -> Result<Option<Self>> {
        let anchors = anchors(region, matrix, places, area)?;
        if anchors.iter().flatten().all(|anchor| anchor.is_inside) {
            return Ok(None);
        }
        let network = &region.network;
        let roads = Graph::new(network, Direction::Forward, |_, link| {
            (link.lanes > 0).then(|| link.empty_time().get())
        });
        let is_inside = |node: NodeId| area.holds(network.node(node).position);
        let mut by_origin = vec![Vec::new(); anchors.len()];
        (matrix.pairs.iter().zip(0..))
            .for_each(|(pair, index): (_, u32)| by_origin[pair.0].push(index));
        let from_zone = |(origin, pairs): (usize, &Vec<u32>)| {
            let start = anchors[origin].filter(|_| !pairs.is_empty());
            // For each node: the first and the last node in the area on the way to it.
            let mut spans: HashMap<NodeId, Option<[NodeId; 2]>> = HashMap::new();
            let tree = start
                .map(|start| roads.search(&[start.node], f64::MAX))
                .unwrap_or_default();
            let mut span_to = |end: NodeId| {
                let mut unknown = Vec::new();
                let mut way = [end]
                    .into_iter()
                    .chain(tree.back_from(end).map(|step| step.1));
                let mut span = way
                    .find_map(|node| {
                        spans.get(&node).copied().or_else(|| {
                            unknown.push(node);
                            None
                        })
                    })
                    .flatten();
                for node in unknown.into_iter().rev() {
                    if is_inside(node) {
                        span = Some([span.map_or(node, |span| span[0]), node]);
                    }
                    spans.insert(node, span);
                }
                span
            };
            let (mut kept, mut fates) = (BTreeMap::<[End; 2], f64>::new(), [0.0; FATES.len()]);
            for &(_, destination, trips) in pairs.iter().map(|&index| &matrix.pairs[index as usize])
            {
                let Some((from, to)) = start.zip(anchors[destination]) else {
                    fates[UNPLACED] += trips;
                    continue;
                };
                let is_routed = from.is_inside
                    || to.is_inside
                    || from.is_on_the_map && to.is_on_the_map
                    || passes_through(area, from.position, to.position);
                match span_to(to.node).filter(|_| is_routed) {
                    _ if tree.cost(to.node).is_none() => fates[NO_PATH] += trips,
                    None => fates[UNTOUCHED] += trips,
                    Some([first, last]) => {
                        fates[usize::from(!from.is_inside) + 2 * usize::from(!to.is_inside)] +=
                            trips;
                        let start = if from.is_inside {
                            End::Zone(origin)
                        } else {
                            End::Gate(first, true)
                        };
                        let end = if to.is_inside {
                            End::Zone(destination)
                        } else {
                            End::Gate(last, false)
                        };
                        *kept.entry([start, end]).or_default() += trips;
                    }
                }
            }
            (kept, fates)
        };
        let (mut kept, mut fates) = (BTreeMap::<[End; 2], f64>::new(), [0.0; FATES.len()]);
        for (own, its_fates) in by_origin
            .par_iter()
            .enumerate()
            .map(from_zone)
            .collect::<Vec<_>>()
        {
            own.into_iter()
                .for_each(|(ends, trips)| *kept.entry(ends).or_default() += trips);
            fates
                .iter_mut()
                .zip(its_fates)
                .for_each(|(sum, trips)| *sum += trips);
        }
        let mut ends: IndexSet<End> = kept.keys().flatten().copied().collect();
        ends.sort();
        let position = |end: End| ends.get_index_of(&end).unwrap_or_default();
        let pairs: Vec<([usize; 2], f64)> = kept
            .iter()
            .map(|(ends, &trips)| (ends.map(position), trips))
            .collect();
        let mut sums = vec![[0.0; 2]; ends.len()];
        for &([from, to], trips) in &pairs {
            sums[from][0] += trips;
            sums[to][1] += trips;
        }
        let motorways = region
            .link_ids()
            .filter(|&link| region.street(link).class == Class::Motorway);
        let on_motorway: IndexSet<NodeId> = motorways
            .flat_map(|link| [network.link(link).from, network.link(link).to])
            .collect();
        let (mut places, mut gates) = (Vec::new(), Vec::new());
        for (&end, [out, into]) in ends.iter().zip(sums) {
            match end {
                End::Zone(zone) => places.push(Place {
                    id: matrix.zones[zone].clone(),
                    position: anchors[zone].map(|anchor| anchor.position),
                    population: out,
                    jobs: into,
                }),
                End::Gate(node, enters) => gates.push(Gate {
                    position: network.node(node).position,
                    enters,
                    cars: out + into,
                    is_motorway: on_motorway.contains(&node),
                }),
            }
        }
        Ok(Some(Self {
            places,
            gates,
            pairs,
            fates,
            warnings: matrix.warnings.clone(),
        }))
    }

    /// Gives the area about `count` zones, and returns the matrix between them.
    pub(crate) fn finish(
        mut self,
        draft: &mut Draft,
        count: Option<usize>,
        summary: &mut Summary,
    ) -> Result<Trips> {
        let count = count.unwrap_or(effort::ZONES);
        let edge = Edge::new(
            draft,
            &self.gates,
            (count / 3)
                .max(count.saturating_sub(self.places.len()))
                .max(1),
        );
        let at_gates = edge.nodes();
        let nodes = zones::access_nodes(draft, |node| !at_gates.contains(&node))?;
        let room = count.saturating_sub(edge.zones.len()).max(1);
        draft.network.zones = if self.places.len() <= room {
            zones::at_places(draft, &nodes, &self.places)
        } else {
            zones::weigh(draft, &nodes, &self.places);
            zones::cluster(&draft.network, &nodes, Some(room))
        };
        let network = &mut draft.network;
        let members = network
            .zones
            .iter()
            .flat_map(|zone| zone.nodes.iter().map(|&node| (node, zone.id.clone())));
        let owners: BTreeMap<NodeId, String> = members.collect();
        let locator = Locator::new(network, owners.keys().copied());
        let of_place = |place: &Place| {
            let own = network
                .zones
                .iter()
                .find(|zone| self.places.len() <= room && zone.id == place.id);
            own.map(|zone| zone.id.clone())
                .or_else(|| Some(owners[&locator.near(place.position?).next()?.0].clone()))
        };
        let mut ids: Vec<Option<String>> = self.places.iter().map(of_place).collect();
        let inner = network.zones.len();
        let edge_ids = edge.add_to(network);
        ids.extend(
            edge.zone_of
                .iter()
                .map(|zone| Some(edge_ids[(*zone)?].clone())),
        );
        let (mut trips, mut lost) = (Trips::default(), 0.0);
        for &([from, to], number) in &self.pairs {
            match (&ids[from], &ids[to]) {
                (Some(from), Some(to)) => trips.add(from, to, number),
                _ => lost += number,
            }
        }
        trips.merge_repeats();
        trips.warnings = std::mem::take(&mut self.warnings);
        let fates = self
            .fates
            .iter()
            .zip(FATES)
            .map(|(trips, fate)| format!("{trips:.1} {fate}"));
        summary.note(
            Topic::Demand,
            format!(
                "of those, by their fastest routes on the region's roads: {}",
                Vec::from_iter(fates).join(", ")
            ),
        );
        summary.note(Topic::Demand, format!("its {} zones in the area become {inner}, and {} gates become {} zones at the edge (--zone-count)", self.places.len(), self.gates.len(), edge_ids.len()));
        if lost > 0.0 {
            summary.warn(format!("{lost:.1} of the area's trips start or end far from any road that is kept, and are left out"));
        }
        if trips.pairs.is_empty() || network.zones.len() < 2 {
            return Err(Error::input(
                "no trip of the matrix runs on the roads of the area",
                "use a larger --area, or the matrix of this region",
            ));
        }
        Ok(trips)
    }
}
