//! Finds the roads that a shape, or a bare list of stops, runs along.
//!
//! A Viterbi search over the links near each point, after Newson and Krumm (2009). It may also pass
//! over points that have no fitting road, and break the route where that leaves the map.

use std::collections::HashMap;

use super::map::{Map, reluctance};
use crate::import::link_index::Projection;
use crate::scenario::geometry::{Xy, between, distance, dot, heading};
use crate::scenario::graph::Tree;
use crate::scenario::{LinkId, NodeId};

const SPACING_M: f64 = 30.0;
const SPOTS_A_POINT: usize = 8;
/// How many ways of matching the earlier points are kept, beside those that match the last one.
const OLDER_STEPS: usize = 16;

// Costs are in metres of distance between a point and its road.
const RELUCTANCE: f64 = 20.0;
const WRONG_HEADING: f64 = 40.0;
const TURNING_BACK: f64 = 150.0;

/// The points to match, and how far to trust them.
pub(crate) struct Trace {
    /// Position, metres along the trace, and heading (zero if unknown).
    pub points: Vec<(Xy, f64, Xy)>,
    skip_cost: f64,
    break_cost: f64,
    most_skipped: usize,
    /// For each metre that the roads between two points are longer or shorter than the trace.
    detour_cost: f64,
}

impl Trace {
    pub(crate) fn of_shape(shape: &[Xy], radius: f64) -> Self {
        let mut points = Vec::new();
        let mut along = 0.0;
        let mut due = 0.0;
        for pair in shape.windows(2) {
            let length = distance(pair[0], pair[1]);
            while due < along + length {
                points.push((
                    between(pair[0], pair[1], (due - along) / length),
                    due,
                    heading(pair[0], pair[1]),
                ));
                // A stray point far away must not become a million.
                due += SPACING_M.max(length / 500.0);
            }
            along += length;
        }
        points.extend(
            points
                .last()
                .zip(shape.last())
                .map(|(before, &end)| (end, along, before.2)),
        );
        let skip_cost = radius + 30.0;
        Self {
            points,
            skip_cost,
            break_cost: 25.0 * skip_cost,
            most_skipped: 70,
            detour_cost: 1.0,
        }
    }

    pub(crate) fn of_stops(stops: &[Xy]) -> Self {
        let mut points: Vec<(Xy, f64, Xy)> = Vec::new();
        for &stop in stops {
            points.push((
                stop,
                points
                    .last()
                    .map_or(0.0, |last| last.1 + distance(last.0, stop)),
                [0.0; 2],
            ));
        }
        Self {
            points,
            skip_cost: 1000.0,
            break_cost: 1500.0,
            most_skipped: 2,
            detour_cost: 0.3,
        }
    }
}

/// A connected part of a route.
#[derive(Debug)]
pub(crate) struct Piece {
    pub links: Vec<LinkId>,
    /// The offset of its first matched point.
    pub start: f64,
    /// From there to its last.
    pub length: f64,
}

/// One point matched to one spot, after the best way of getting there.
struct Step {
    point: usize,
    spot: Projection,
    /// Counted as if all later points were skipped, so that steps at different points compare.
    cost: f64,
    before: Option<usize>,
    /// The length of the roads from the step before; `None` where a piece starts.
    driven: Option<f64>,
}

struct MapMatcher<'a> {
    map: &'a Map<'a>,
    trace: &'a Trace,
    steps: Vec<Step>,
    trees: HashMap<NodeId, (f64, Tree)>,
}

pub(crate) fn follow(map: &Map<'_>, trace: &Trace) -> Vec<Piece> {
    let mut search = MapMatcher {
        map,
        trace,
        steps: Vec::new(),
        trees: HashMap::new(),
    };
    let (mut live, mut best): (Vec<usize>, Option<usize>) = (Vec::new(), None);
    for point in 0..trace.points.len() {
        live.retain(|&step| point - search.steps[step].point <= trace.most_skipped + 1);
        let fresh: Vec<Step> = search
            .spots(point)
            .into_iter()
            .map(|(cost, spot)| search.step(point, spot, cost, &live, best))
            .collect();
        live.sort_by(|&a, &b| search.steps[a].cost.total_cmp(&search.steps[b].cost));
        live.truncate(OLDER_STEPS);
        for step in fresh {
            if step.cost < best.map_or(0.0, |best| search.steps[best].cost) {
                best = Some(search.steps.len());
            }
            live.push(search.steps.len());
            search.steps.push(step);
        }
    }
    search.pieces(best)
}

impl MapMatcher<'_> {
    /// The best spot on each of the likeliest links, with its cost.
    fn spots(&self, point: usize) -> Vec<(f64, Projection)> {
        let (position, _, bearing) = self.trace.points[point];
        let rated = self.map.spots(position).filter_map(|spot| {
            let agreement = if bearing == [0.0; 2] {
                1.0
            } else {
                dot(bearing, spot.heading)
            };
            let cost = spot.away
                + WRONG_HEADING * (1.0 - agreement)
                + RELUCTANCE * reluctance(self.map.draft, spot.link);
            (agreement > 0.0).then_some((cost, spot))
        });
        let mut rated: Vec<(f64, Projection)> = rated.collect();
        rated.sort_by(|a, b| {
            a.0.total_cmp(&b.0)
                .then(a.1.link.cmp(&b.1.link))
                .then(a.1.offset.total_cmp(&b.1.offset))
        });
        let mut spots: Vec<(f64, Projection)> = Vec::new();
        for next in rated {
            if spots.len() < SPOTS_A_POINT && spots.iter().all(|(_, spot)| spot.link != next.1.link)
            {
                spots.push(next);
            }
        }
        spots
    }

    fn step(
        &mut self,
        point: usize,
        spot: Projection,
        own_cost: f64,
        live: &[usize],
        best: Option<usize>,
    ) -> Step {
        let mut step = Step {
            point,
            spot,
            cost: 0.0,
            before: None,
            driven: None,
        };
        if let Some(broken) = best
            .map(|best| self.steps[best].cost + self.trace.break_cost)
            .filter(|&cost| cost < 0.0)
        {
            (step.cost, step.before) = (broken, best);
        }
        for &before in live.iter().rev() {
            let Step {
                point: earlier,
                spot: from,
                cost,
                ..
            } = self.steps[before];
            if cost >= step.cost {
                continue;
            }
            let gap = self.trace.points[point].1 - self.trace.points[earlier].1;
            let Some((driven, turns_back)) = self.drive(from, spot, gap) else {
                continue;
            };
            let cost = cost
                + self.trace.detour_cost * (driven - gap).abs()
                + TURNING_BACK * f64::from(turns_back);
            if cost < step.cost {
                (step.cost, step.before, step.driven) = (cost, Some(before), Some(driven));
            }
        }
        step.cost += own_cost - self.trace.skip_cost;
        step
    }

    /// The length of the best way between two spots, and how often it turns back on itself.
    fn drive(&mut self, from: Projection, to: Projection, gap: f64) -> Option<(f64, u8)> {
        if stays(from, to) {
            return Some((to.offset - from.offset, 0));
        }
        let network = &self.map.draft.network;
        let (first, last) = (network.link(from.link), network.link(to.link));
        let limit = 4.0 * gap + 600.0;
        let (searched, tree) = self.trees.entry(first.to).or_default();
        if *searched < limit {
            (*searched, *tree) = (1.5 * limit, self.map.graph.search(&[first.to], 1.5 * limit));
        }
        tree.cost(last.from).filter(|&cost| cost <= limit)?;
        let mut length = first.length.get() - from.offset + to.offset;
        let mut turns_back = 0;
        let mut ahead = last;
        for link in tree
            .back_from(last.from)
            .map(|(link, _)| network.link(link))
        {
            length += link.length.get();
            turns_back += u8::from(link.from == ahead.to);
            ahead = link;
        }
        Some((length, turns_back + u8::from(first.from == ahead.to)))
    }

    fn pieces(&self, last: Option<usize>) -> Vec<Piece> {
        let mut steps: Vec<&Step> = std::iter::successors(last, |&step| self.steps[step].before)
            .map(|step| &self.steps[step])
            .collect();
        steps.reverse();
        let network = &self.map.draft.network;
        let piece = |steps: &[&Step]| {
            let mut links = vec![steps[0].spot.link];
            for pair in steps
                .windows(2)
                .filter(|pair| !stays(pair[0].spot, pair[1].spot))
            {
                let (from, to) = (
                    network.link(pair[0].spot.link).to,
                    network.link(pair[1].spot.link).from,
                );
                links.extend(self.trees[&from].1.path(to));
                links.push(pair[1].spot.link);
            }
            Piece {
                links,
                start: steps[0].spot.offset,
                length: steps.iter().filter_map(|step| step.driven).sum(),
            }
        };
        steps
            .chunk_by(|_, next| next.driven.is_some())
            .map(piece)
            .collect()
    }
}

/// Whether the bus is still on the same link, allowing for points that jitter backwards.
fn stays(from: Projection, to: Projection) -> bool {
    from.link == to.link && to.offset >= from.offset - SPACING_M / 2.0
}
