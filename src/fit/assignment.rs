//! A static assignment: the links' flows as a linear function of a matrix, at fixed link times.
//!
//! Cars divide at each junction as the simulator's smooth route choice does, which is a form of
//! Dial's (1971) method. Run backwards, it tells how each pair of zones bears on any sum of flows.

use rayon::prelude::*;

use crate::scenario::junctions::Junctions;
use crate::scenario::paths::least_costs;
use crate::scenario::{LinkId, Network, Zone};

/// A link takes this many seconds at least, so that no route goes round in a circle.
const LEAST_S: f64 = 0.5;
/// A way with less than this share of the best one's weight is dropped.
const NEGLIGIBLE: f64 = 0.01;

/// A share of what is at one position goes on to a link.
#[derive(Clone, Copy)]
struct Step {
    from: u32,
    link: u32,
    share: f32,
}

/// The ways to one zone.
struct Routes {
    /// From origin zones.
    starts: Vec<Step>,
    /// From links, upstream first.
    turns: Vec<Step>,
}

pub(super) struct Assignment {
    links: usize,
    by_destination: Vec<Routes>,
}

struct Roads<'a> {
    network: &'a Network,
    junctions: Junctions<'a>,
    seconds: Vec<f64>,
    onward: Vec<Vec<usize>>,
    upstream: Vec<Vec<(usize, f64)>>,
    per_second: f64,
}

impl Roads<'_> {
    fn for_cars(&self, links: &[LinkId]) -> Vec<usize> {
        let open = links
            .iter()
            .filter(|&&link| self.network.link(link).lanes > 0);
        open.map(|link| link.index()).collect()
    }

    /// `costs` are the least seconds from the start of each link.
    fn shares(&self, links: &[usize], costs: &[f64]) -> Vec<(usize, f64)> {
        let least = links
            .iter()
            .map(|&link| costs[link])
            .fold(f64::MAX, f64::min);
        let weighted = links.iter().map(|&link| {
            let excess = costs[link] - least;
            let progress = (1.0 - excess / self.seconds[link]).max(0.0);
            (link, progress * libm::exp(-self.per_second * excess))
        });
        let kept: Vec<(usize, f64)> = weighted.filter(|way| way.1 > NEGLIGIBLE).collect();
        let all: f64 = kept.iter().map(|way| way.1).sum();
        kept.iter().map(|&(link, way)| (link, way / all)).collect()
    }

    fn routes_to(&self, zone: &Zone) -> Routes {
        let step = |from: usize, link: usize, share: f64| Step {
            from: from as u32,
            link: link as u32,
            share: share as f32,
        };
        let last = zone
            .nodes
            .iter()
            .flat_map(|&node| self.for_cars(self.junctions.entering(node)));
        let mut is_last = vec![false; self.seconds.len()];
        let last = last.inspect(|&link| is_last[link] = true);
        let last = last.map(|link| (link, self.seconds[link]));
        let costs = least_costs(&self.upstream, last, f64::INFINITY);
        let mut order: Vec<usize> = (0..costs.len()).collect();
        order.retain(|&link| costs[link].is_finite() && !is_last[link]);
        // Every turn that is taken leads to a link whose end is nearer.
        let from_end = |link: usize| costs[link] - self.seconds[link];
        order.sort_by(|&a, &b| from_end(b).total_cmp(&from_end(a)));
        let turns = order.into_iter().flat_map(|from| {
            let ways = self.shares(&self.onward[from], &costs).into_iter();
            ways.map(move |(link, share)| step(from, link, share))
        });
        let mut starts = Vec::new();
        let origins = self.network.zones.iter().enumerate();
        for (index, origin) in origins.filter(|(_, origin)| origin.id != zone.id) {
            let parts = self.network.shares_in(origin, |weights| weights.origin);
            let ways = origin.nodes.iter().zip(parts).flat_map(|(&node, part)| {
                let ways = self.shares(&self.for_cars(self.junctions.leaving(node)), &costs);
                ways.into_iter()
                    .map(move |(link, share)| (link, part * share))
            });
            let ways: Vec<(usize, f64)> = ways.filter(|way| way.1 > 0.0).collect();
            let all: f64 = ways.iter().map(|way| way.1).sum();
            starts.extend(ways.iter().map(|&(link, way)| step(index, link, way / all)));
        }
        Routes {
            starts,
            turns: turns.collect(),
        }
    }
}

impl Assignment {
    /// `seconds` are by link, and `per_minute` is the route choice's sensitivity.
    pub(super) fn new(network: &Network, seconds: &[f64], per_minute: f64) -> Self {
        let junctions = Junctions::new(network, &network.banned_turns);
        let seconds: Vec<f64> = seconds.iter().map(|time| time.max(LEAST_S)).collect();
        let exits = |link| junctions.turns(LinkId::new(link)).into_iter();
        let onward =
            (0..seconds.len()).map(|link| exits(link).map(|turn| turn.to.index()).collect());
        let onward: Vec<Vec<usize>> = onward.collect();
        let mut upstream = vec![Vec::new(); seconds.len()];
        for (link, exits) in onward.iter().enumerate() {
            (exits.iter()).for_each(|&exit| upstream[exit].push((link, seconds[link])));
        }
        let roads = Roads {
            network,
            junctions,
            seconds,
            onward,
            upstream,
            per_second: per_minute / 60.0,
        };
        Self {
            links: network.links.len(),
            by_destination: (network.zones.par_iter().map(|zone| roads.routes_to(zone))).collect(),
        }
    }

    /// Whether each pair has a way. Like every matrix here, it has a row for each origin.
    pub(super) fn connected(&self) -> Vec<bool> {
        let zones = self.by_destination.len();
        let mut connected = vec![false; zones * zones];
        for (to, routes) in self.by_destination.iter().enumerate() {
            (routes.starts.iter())
                .for_each(|step| connected[step.from as usize * zones + to] = true);
        }
        connected
    }

    /// By link.
    pub(super) fn flows(&self, matrix: &[f64]) -> Vec<f64> {
        let zones = self.by_destination.len();
        let (mut flows, mut own) = (vec![0.0; self.links], vec![0.0; self.links]);
        for (to, routes) in self.by_destination.iter().enumerate() {
            for step in &routes.starts {
                let trips = matrix[step.from as usize * zones + to];
                own[step.link as usize] += f64::from(step.share) * trips;
            }
            for step in &routes.turns {
                own[step.link as usize] += f64::from(step.share) * own[step.from as usize];
            }
            for (flow, own) in flows.iter_mut().zip(&mut own) {
                *flow += std::mem::take(own);
            }
        }
        flows
    }

    /// For each pair, the mean over its routes of the sum of their links' `values`.
    pub(super) fn sums(&self, values: &[f64]) -> Vec<f64> {
        let zones = self.by_destination.len();
        let (mut sums, mut ahead) = (vec![0.0; zones * zones], values.to_vec());
        for (to, routes) in self.by_destination.iter().enumerate() {
            ahead.copy_from_slice(values);
            for step in routes.turns.iter().rev() {
                ahead[step.from as usize] += f64::from(step.share) * ahead[step.link as usize];
            }
            for step in &routes.starts {
                let sum = &mut sums[step.from as usize * zones + to];
                *sum += f64::from(step.share) * ahead[step.link as usize];
            }
        }
        sums
    }
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use super::*;
    use crate::random::Random;
    use crate::scenario_folder;

    #[test]
    fn every_trip_arrives_and_the_backward_sums_are_the_transpose_of_the_flows() {
        let town = Path::new(env!("CARGO_MANIFEST_DIR")).join("data/town");
        let network = scenario_folder::read(&town).unwrap();
        let mut random = Random::new(1, "assignment");
        let mut draw = |count: usize| Vec::from_iter((0..count).map(|_| 100.0 * random.unit()));
        let (links, zones) = (network.links.len(), network.zones.len());
        let assignment = Assignment::new(&network, &draw(links), 2.33);
        let (matrix, values) = (draw(zones * zones), draw(links));
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        let forward = dot(&assignment.flows(&matrix), &values);
        assert!((dot(&assignment.sums(&values), &matrix) / forward - 1.0).abs() < 1e-9);

        let ends_in_the_first = |link| network.zones[0].nodes.contains(&network.link(link).to);
        let arriving = (0..links).map(|link| f64::from(ends_in_the_first(LinkId::new(link))));
        let arrived = assignment.sums(&Vec::from_iter(arriving));
        for origin in 1..zones {
            assert!((arrived[origin * zones] - 1.0).abs() < 1e-5, "{origin}");
        }
    }
}
