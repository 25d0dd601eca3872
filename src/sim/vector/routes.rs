//! Route choice for sixteen destinations at a time.
//!
//! A junction's label holds the time and length of its fastest route, and the logit sum over its
//! route set. Labels are corrected, nearest junction first, until none changes. They have one fixed
//! point, so the order decides the cost and never the result.

use fearless_simd::f32x16;
use fearless_simd::prelude::*;

use super::lanes::{EXP_LIMIT, LANES, Lanes, exp, splat};
use super::route_graph::{Edge, RouteGraph};
use crate::sim::Model;

/// Keeps a sum over astronomically many routes finite.
const HEAVIEST: f32 = 1e25;

#[derive(Clone, Copy)]
struct Label {
    time: Lanes,
    length: Lanes,
    sum: Lanes,
}

const NO_ROUTE: Label = Label {
    time: Lanes([f32::INFINITY; LANES]),
    length: Lanes([f32::INFINITY; LANES]),
    sum: Lanes::ZERO,
};

struct Found<S: Simd> {
    time: f32x16<S>,
    length: f32x16<S>,
    sum: f32x16<S>,
}

pub struct Routes {
    /// By road and group: its part of the logit sum at its start. Only their ratios mean anything.
    pub terms: Vec<Lanes>,
    /// By origin and group: the seconds of the fastest route.
    pub origin_times: Vec<Lanes>,
    graphs: Vec<RouteGraph>,
    /// For the group in hand: the junctions by rank, then its sixteen destinations.
    labels: Vec<Label>,
    /// By turn, sixteen to an entry: its seconds, and `exp(-a·time)`.
    times: Vec<f32>,
    weights: Vec<f32>,
    /// A bit for each junction whose label may be out of date.
    stale: Vec<u64>,
    /// The groups with routes so slow that their sums are kept relative to the fastest route.
    relative: Vec<bool>,
    /// The logit's `a`, per second.
    sensitivity: f32,
}

impl Routes {
    pub fn new(model: &Model) -> Self {
        let (groups, junctions) = (model.destinations.groups(), model.choices.junctions);
        let arrived = |lane| Label {
            time: Lanes::one(lane, 0.0, f32::INFINITY),
            length: Lanes::one(lane, 0.0, f32::INFINITY),
            sum: Lanes::one(lane, 1.0, 0.0),
        };
        let turns = model.choices.turns.len().next_multiple_of(LANES);
        Self {
            terms: vec![Lanes::ZERO; model.ways.links.len() * groups],
            origin_times: vec![Lanes::ZERO; model.trips.origins.len() * groups],
            graphs: (0..groups)
                .take_while(|group| model.destinations.zones[group * LANES].is_some())
                .map(|group| RouteGraph::new(model, group))
                .collect(),
            labels: std::iter::repeat_n(NO_ROUTE, junctions)
                .chain((0..LANES).map(arrived))
                .collect(),
            times: vec![0.0; turns],
            weights: vec![0.0; turns],
            stale: vec![0; junctions.div_ceil(64)],
            relative: vec![false; groups],
            sensitivity: (model.settings.route_choice.sensitivity_per_min.0 / 60.0) as f32,
        }
    }

    pub fn reset(&mut self) {
        self.relative.fill(false);
    }

    #[inline(always)]
    pub fn choose<S: Simd>(
        &mut self,
        simd: S,
        model: &Model,
        time_before: &[f64],
        keep_times: bool,
    ) {
        let slowest_turn = self.weigh_turns(simd, model, time_before);
        for group in 0..self.graphs.len() {
            if !self.relative[group] {
                self.solve::<S, false>(simd, group, keep_times);
                self.relative[group] =
                    self.sensitivity * (self.slowest_route(simd) + slowest_turn) > EXP_LIMIT;
            }
            if self.relative[group] {
                self.solve::<S, true>(simd, group, keep_times);
            }
        }
    }

    /// One `exp` a turn serves all destinations. Returns the longest time of a turn.
    #[inline(always)]
    fn weigh_turns<S: Simd>(&mut self, simd: S, model: &Model, time_before: &[f64]) -> f32 {
        for (time, seconds) in self.times.iter_mut().zip(model.choices.times(time_before)) {
            *time = seconds as f32;
        }
        let mut slowest = splat(simd, 0.0);
        for (times, weights) in self
            .times
            .chunks_exact(LANES)
            .zip(self.weights.chunks_exact_mut(LANES))
        {
            let times = f32x16::from_slice(simd, times);
            slowest = slowest.max(times);
            exp(simd, times * -self.sensitivity).store_slice(weights);
        }
        slowest.reduce_max()
    }

    #[inline(always)]
    fn slowest_route<S: Simd>(&self, simd: S) -> f32 {
        let mut slowest = splat(simd, 0.0);
        for label in &self.labels {
            let time = label.time.get(simd);
            slowest = time
                .simd_lt(f32::INFINITY)
                .select(slowest.max(time), slowest);
        }
        slowest.reduce_max()
    }

    #[inline(always)]
    fn solve<S: Simd, const RELATIVE: bool>(&mut self, simd: S, group: usize, keep_times: bool) {
        let (graph, groups) = (&self.graphs[group], self.relative.len());
        let junctions = graph.junctions.len();
        let (labels, stale, terms) = (
            self.labels.as_mut_slice(),
            self.stale.as_mut_slice(),
            self.terms.as_mut_slice(),
        );
        let costs = Costs {
            times: &self.times,
            weights: &self.weights,
            sensitivity: self.sensitivity,
        };
        labels[..junctions].fill(NO_ROUTE);

        // Junctions from `frontier` on have had no visit yet. Stale ones before it go first.
        let (mut frontier, mut first_stale_word) = (0, stale.len());
        loop {
            while first_stale_word <= frontier / 64 && stale.get(first_stale_word) == Some(&0) {
                first_stale_word += 1;
            }
            let rank = match stale.get_mut(first_stale_word) {
                Some(word) if *word != 0 => {
                    let bit = word.trailing_zeros() as usize;
                    *word &= *word - 1;
                    first_stale_word * 64 + bit
                }
                _ if frontier == junctions => break,
                _ => {
                    frontier += 1;
                    frontier - 1
                }
            };
            let junction = &graph.junctions[rank];
            let new = relax::<S, RELATIVE>(simd, graph.edges(junction), labels, &costs, terms);
            let old = &mut labels[rank];
            let (old_length, new_length) = (old.length.get(simd), new.length);
            let changed = new.time.simd_ne(old.time.get(simd))
                | new_length.simd_ne(old_length)
                | new.sum.simd_ne(old.sum.get(simd));
            let rerouted = new_length.simd_ne(old_length) & old_length.simd_lt(f32::INFINITY);
            old.time.set(new.time);
            old.length.set(new.length);
            old.sum.set(new.sum);
            if !changed.any_true() {
                continue;
            }
            for feeder in graph.feeders(junction) {
                let from = feeder.label as usize;
                if from >= frontier {
                    break;
                }
                let label = &labels[from];
                let as_fast =
                    (new.time + costs.times[feeder.turn as usize]).simd_le(label.time.get(simd));
                let in_set = feeder.admits(new.length - label.length.get(simd));
                if ((changed & (as_fast | in_set)) | rerouted).any_true() {
                    stale[from / 64] |= 1 << (from % 64);
                    first_stale_word = first_stale_word.min(from / 64);
                }
            }
        }

        for (origin, chooser) in &graph.origins_on_ways {
            let found = relax::<S, RELATIVE>(simd, graph.edges(chooser), labels, &costs, terms);
            if keep_times {
                self.origin_times[*origin as usize * groups + group].set(found.time);
            }
        }
        if keep_times {
            for &(origin, rank) in &graph.origins_at_junctions {
                self.origin_times[origin as usize * groups + group] = labels[rank as usize].time;
            }
        }
    }
}

struct Costs<'a> {
    times: &'a [f32],
    weights: &'a [f32],
    sensitivity: f32,
}

/// A chooser's label from those beyond its turns. Also writes the term of each road out.
#[inline(always)]
fn relax<S: Simd, const RELATIVE: bool>(
    simd: S,
    edges: &[Edge],
    labels: &[Label],
    costs: &Costs,
    terms: &mut [Lanes],
) -> Found<S> {
    let (mut time, mut length) = (splat(simd, f32::INFINITY), splat(simd, f32::INFINITY));
    for edge in edges {
        let next = &labels[edge.label as usize];
        let through = next.time.get(simd) + costs.times[edge.turn as usize];
        length = through
            .simd_lt(time)
            .select(next.length.get(simd) + edge.length, length);
        time = time.min(through);
    }
    let mut sum = splat(simd, 0.0);
    for edge in edges {
        let next = &labels[edge.label as usize];
        let weight = if RELATIVE {
            exp(
                simd,
                (time - (next.time.get(simd) + costs.times[edge.turn as usize]))
                    * costs.sensitivity,
            )
        } else {
            splat(simd, costs.weights[edge.turn as usize])
        };
        let in_set = edge.admits(next.length.get(simd) - length);
        let term = in_set.select(weight * next.sum.get(simd), splat(simd, 0.0));
        sum += term;
        let slot = &mut terms[edge.term as usize];
        slot.set(if edge.shares_road {
            slot.get(simd) + term
        } else {
            term
        });
    }
    Found {
        time,
        length,
        sum: sum.min(splat(simd, HEAVIEST)),
    }
}
