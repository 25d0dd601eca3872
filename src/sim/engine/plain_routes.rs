//! Both methods of route choice in plain double precision, one destination at a time.

use super::cars::LEAST_TURN_S;
use crate::scenario::paths::least_costs;
use crate::sim::prepared::Prepared;
use crate::sim::prepared::choices::Target;
use crate::sim::settings::RouteMethod;
use crate::sim::traffic::links::Links;

/// The ticks that a unit of length counts for: so few that length decides only between equal times.
const TIE_BREAK: f64 = 1.0 / (1 << 24) as f64;

#[derive(Default)]
pub(crate) struct Routes {
    /// Of the fastest route, by destination and chooser.
    pub seconds: Vec<Vec<f64>>,
    /// For each chooser's links out, and each destination.
    shares: Vec<Vec<f64>>,
}

/// A turn, in the graph whose nodes are the choosers and then the destinations.
struct Arc {
    to: usize,
    seconds: f64,
    length: f64,
    /// The row of shares of its first link.
    row: usize,
}

/// The arcs from each chooser.
fn arcs(prepared: &Prepared, links: &Links) -> Vec<Vec<Arc>> {
    let choices = &prepared.choices;
    let arcs = choices.choosers.iter().map(|chooser| {
        let outs = &prepared.ways.outs[chooser.node.index()];
        let arcs = choices.turns[chooser.turns.clone()].iter().map(|turn| Arc {
            to: match turn.target {
                Target::Junction(junction) => junction,
                Target::Column(column) => choices.choosers.len() + column,
            },
            seconds: links.times.before[turn.links.end] - links.times.before[turn.links.start],
            length: f64::from(turn.length),
            row: chooser.first_share + outs.partition_point(|&link| link < turn.links.start),
        });
        arcs.collect()
    });
    arcs.collect()
}

impl Routes {
    pub(crate) fn choose(prepared: &Prepared, links: &Links) -> Self {
        let choices = &prepared.choices;
        let columns = prepared.destinations.zones.len();
        let method = prepared.settings.route_choice.method;
        let tick = choices
            .scale
            .tick(links.times.before[links.times.before.len() - 1]);
        let arcs = arcs(prepared, links);
        let mut upstream = vec![Vec::new(); arcs.len() + columns];
        for (here, arcs) in arcs.iter().enumerate() {
            for arc in arcs {
                let cost = match method {
                    RouteMethod::Smooth => arc.seconds.max(LEAST_TURN_S),
                    RouteMethod::EqualLength => {
                        f64::from(choices.scale.ticks(arc.seconds as f32, tick))
                            + arc.length * TIE_BREAK
                    }
                };
                upstream[arc.to].push((here, cost));
            }
        }
        let mut routes = Self {
            seconds: Vec::new(),
            shares: vec![vec![0.0; columns]; choices.share_rows],
        };
        for column in 0..columns {
            let mut least = least_costs(&upstream, [(arcs.len() + column, 0.0)], f64::INFINITY);
            match method {
                RouteMethod::Smooth => routes.share_smoothly(prepared, &arcs, &least, column),
                RouteMethod::EqualLength => {
                    routes.share_by_equal_length(prepared, &arcs, &least, column);
                    least
                        .iter_mut()
                        .for_each(|cost| *cost = cost.floor() * f64::from(tick));
                }
            }
            routes.seconds.push(least);
        }
        routes
    }

    /// By destination, the share of a chooser's cars that take one of its links out.
    pub(crate) fn shares(&self, prepared: &Prepared, chooser: usize, position: usize) -> &[f64] {
        &self.shares[prepared.choices.choosers[chooser].first_share + position]
    }

    /// `least` holds each node's seconds to the destination.
    fn share_smoothly(
        &mut self,
        prepared: &Prepared,
        arcs: &[Vec<Arc>],
        least: &[f64],
        column: usize,
    ) {
        let sensitivity = prepared.settings.route_choice.sensitivity_per_min.get() / 60.0;
        for (here, arcs) in arcs
            .iter()
            .enumerate()
            .filter(|&(here, _)| least[here].is_finite())
        {
            let mut open: Vec<&Arc> = arcs
                .iter()
                .filter(|arc| least[arc.to] < least[here])
                .collect();
            // A way's arc to the destination comes before the one to its end, which no car lives to take.
            open.dedup_by_key(|arc| arc.row);
            let weight = |arc: &Arc| {
                let seconds = arc.seconds.max(LEAST_TURN_S);
                let progress = least[here] - least[arc.to];
                progress / seconds * libm::exp(-sensitivity * (seconds - progress))
            };
            let sum: f64 = open.iter().map(|arc| weight(arc)).sum();
            for arc in open {
                self.shares[arc.row][column] = weight(arc) / sum;
            }
        }
    }

    /// The paper's equation 4. `least` holds each node's ticks, with its length as their fraction.
    fn share_by_equal_length(
        &mut self,
        prepared: &Prepared,
        arcs: &[Vec<Arc>],
        least: &[f64],
        column: usize,
    ) {
        let sensitivity = prepared.settings.route_choice.sensitivity_per_min.get() / 60.0;
        let tolerance = f64::from(prepared.choices.tolerance);
        let length = |node: usize| least[node].fract() / TIE_BREAK;
        let mut order: Vec<usize> = (0..arcs.len())
            .filter(|&here| least[here].is_finite())
            .collect();
        order.sort_by(|&a, &b| length(a).total_cmp(&length(b)));
        // `ln Σ exp(-a·time)` over each node's route set.
        let mut log_sums = vec![0.0; least.len()];
        for here in order {
            let in_set = |arc: &&Arc| {
                least[arc.to].is_finite()
                    && length(arc.to) < length(here)
                    && (arc.length + length(arc.to) - length(here)).abs() <= tolerance
            };
            let utility = |arc: &Arc| (arc.row, log_sums[arc.to] - sensitivity * arc.seconds);
            let utilities: Vec<(usize, f64)> =
                arcs[here].iter().filter(in_set).map(utility).collect();
            let best = utilities
                .iter()
                .map(|turn| turn.1)
                .fold(f64::NEG_INFINITY, f64::max);
            let sum: f64 = utilities.iter().map(|turn| libm::exp(turn.1 - best)).sum();
            log_sums[here] = best + libm::log(sum);
            for (row, utility) in utilities {
                self.shares[row][column] += libm::exp(utility - best) / sum;
            }
        }
    }
}
