//! The fastest ways on empty roads, for vehicles that come without a route.

use std::collections::HashMap;

use super::classes::Mode;
use super::net::Net;
use super::way::Way;
use crate::scenario::paths::least_costs;

/// The times to recent destinations that are kept, counted in edges.
const REMEMBERED: usize = 1 << 24;

/// A way of more edges counts as one that cannot be driven.
const LONGEST: usize = 100_000;

pub(crate) struct Router {
    /// For each edge, the edges after it and before it, with the seconds on the later of the two.
    onward: Vec<Vec<(usize, f64)>>,
    backward: Vec<Vec<(usize, f64)>>,
    times_to: HashMap<Vec<usize>, Vec<f64>>,
}

impl Router {
    pub(crate) fn new(net: &Net, mode: Mode) -> Self {
        let mut onward = vec![Vec::new(); net.edges.len()];
        let mut backward = onward.clone();
        for (from, edge) in net.edges.values().enumerate() {
            for connection in edge
                .connections
                .iter()
                .filter(|one| one.permit.admits(mode))
            {
                let next = &net.edges[connection.to];
                // Above zero, so that each step of a way comes closer.
                let seconds = 1.0 + next.length / next.speed();
                onward[from].push((connection.to, seconds));
                backward[connection.to].push((from, seconds));
            }
        }
        Self {
            onward,
            backward,
            times_to: HashMap::new(),
        }
    }

    /// Every edge of the way, or `None` if it cannot be driven.
    pub(crate) fn edges(&mut self, way: &Way) -> Option<Vec<usize>> {
        let groups = match way {
            Way::Whole(edges) => return Some(edges.clone()),
            Way::Through(groups) => groups,
        };
        let mut edges = Vec::from_iter((groups.len() == 1).then(|| groups[0][0]));
        for goal in &groups[1..] {
            if self.times_to.len() * self.onward.len() > REMEMBERED {
                self.times_to.clear();
            }
            let times = self.times_to.entry(goal.clone()).or_insert_with(|| {
                least_costs(
                    &self.backward,
                    goal.iter().map(|&edge| (edge, 0.0)),
                    f64::INFINITY,
                )
            });
            let best = |steps: &[(usize, f64)]| {
                let totals = steps
                    .iter()
                    .map(|&(edge, seconds)| (seconds + times[edge], edge));
                totals
                    .filter(|total| total.0.is_finite())
                    .min_by(|a, b| a.0.total_cmp(&b.0))
                    .map(|total| total.1)
            };
            if edges.is_empty() {
                edges.push(best(
                    &groups[0]
                        .iter()
                        .map(|&edge| (edge, 0.0))
                        .collect::<Vec<_>>(),
                )?);
            }
            while let Some(&last) = edges.last().filter(|&&last| times[last] > 0.0) {
                edges.push(best(&self.onward[last])?);
            }
            if edges.len() > LONGEST {
                return None;
            }
        }
        Some(edges)
    }
}
