//! Adjusts a matrix of cars to counts, by generalised least squares (Cascetta, 1984).
//!
//! Each pair's trips are the prior's times factors for its kind, its origin, its destination and
//! itself, so that they stay positive and keep the prior's pattern where the counts say nothing.

use super::assignment::Assignment;
use super::solve::minimise;
use crate::scenario::LinkId;

const STEPS: u64 = 60;
/// How far the logarithms of the factors are expected to stray.
const KIND_SPREAD: f64 = 1.0;
const ZONE_SPREAD: f64 = 0.5;
const PAIR_SPREAD: f64 = 0.4;
/// No pair changes by more than e to this power.
const MOST_CHANGE: f64 = 8.0;
/// Trips within the map, to its edge, from its edge, and across it.
const KINDS: usize = 4;

/// A weighted sum of flows, and what it should come to.
pub(super) struct Target {
    pub links: Vec<(LinkId, f64)>,
    pub cars: f64,
    pub variance: f64,
    /// What a shortfall costs, beside an excess of the same size.
    pub shortfall: f64,
}

pub(super) struct Prior {
    /// Cars an hour, with a row for each origin.
    pub cars: Vec<f64>,
    /// By zone: it lies at the edge of the map.
    pub is_edge: Vec<bool>,
}

impl Prior {
    /// The factors that leave it as it is. They are logarithms, in units of their spreads.
    pub(super) fn unchanged(&self) -> Vec<f64> {
        vec![0.0; KINDS + 2 * self.is_edge.len() + self.cars.len()]
    }

    /// The positions of a pair's factors, with their spreads.
    fn factors_of(&self, pair: usize) -> [(usize, f64); 4] {
        let zones = self.is_edge.len();
        let (from, to) = (pair / zones, pair % zones);
        let kind = 2 * usize::from(self.is_edge[from]) + usize::from(self.is_edge[to]);
        [
            (kind, KIND_SPREAD),
            (KINDS + from, ZONE_SPREAD),
            (KINDS + zones + to, ZONE_SPREAD),
            (KINDS + 2 * zones + pair, PAIR_SPREAD),
        ]
    }

    pub(super) fn matrix(&self, factors: &[f64]) -> Vec<f64> {
        let changed = self.cars.iter().enumerate().map(|(pair, cars)| {
            let own = self
                .factors_of(pair)
                .map(|(at, spread)| spread * factors[at]);
            cars * libm::exp(own.iter().sum::<f64>().clamp(-MOST_CHANGE, MOST_CHANGE))
        });
        changed.collect()
    }

    /// Better factors than `start`. `offsets` are the cars on each link beside the assigned ones.
    pub(super) fn adjust(
        &self,
        start: Vec<f64>,
        assignment: &Assignment,
        offsets: &[f64],
        targets: &[Target],
    ) -> Vec<f64> {
        minimise(start, STEPS, |factors| {
            let matrix = self.matrix(factors);
            let flows = assignment.flows(&matrix);
            let mut cost = factors.iter().map(|one| one * one / 2.0).sum::<f64>();
            let mut by_link = vec![0.0; flows.len()];
            for target in targets {
                let links = || {
                    target
                        .links
                        .iter()
                        .map(|&(link, part)| (link.index(), part))
                };
                let cars = links().map(|(link, part)| part * (flows[link] + offsets[link]));
                let miss = cars.sum::<f64>() - target.cars;
                let weight = if miss < 0.0 { target.shortfall } else { 1.0 } / target.variance;
                cost += weight * miss * miss / 2.0;
                links().for_each(|(link, part)| by_link[link] += weight * miss * part);
            }
            let mut gradient = factors.to_vec();
            for (pair, slope) in assignment.sums(&by_link).into_iter().enumerate() {
                for (at, spread) in self.factors_of(pair) {
                    gradient[at] += spread * slope * matrix[pair];
                }
            }
            (cost, gradient)
        })
    }
}
