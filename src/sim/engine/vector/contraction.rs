//! Least times to every destination, by a customisable contraction hierarchy.
//!
//! The method is that of Dibbelt, Strasser and Wagner (2016), "Customizable contraction
//! hierarchies", ACM Journal of Experimental Algorithmics. It has three phases:
//!
//! 1. `new` takes the junctions out of the graph one by one, the one with the fewest shortcuts
//!    first. Each leaves shortcuts between its neighbours. The order does not depend on the times.
//! 2. `set_times` gives each shortcut its time. The source calls this customisation.
//! 3. `solve` sweeps up the hierarchy and down again, for a tile of destinations at once.
//!
//! The sweeps are fixed lists of steps with no branch in them, so they cost the same in gridlock as
//! on empty roads.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use fearless_simd::prelude::*;

use super::simd::splat;
use super::tile::{Tile, Wide};
use super::unchecked::{Unchecked, at, at_mut, prefetch};

/// A junction that would leave more shortcuts than this stays in the core, which is solved by sweeps.
const MOST_SHORTCUTS: usize = 1024;
/// A step's rows are asked for this many steps before it.
const STEPS_AHEAD: usize = 24;

/// The junction `here` may reach its destinations over an arc to `next`.
#[derive(Clone, Copy)]
struct Relaxation {
    here: u32,
    next: u32,
    arc: u32,
}

pub(crate) struct ContractionHierarchy {
    /// The arc of each edge that it was made from.
    arc_of: Vec<u32>,
    seconds: Unchecked<f32>,
    /// An arc, and two arcs in a row that it is a shortcut for.
    shortcuts: Vec<[u32; 3]>,
    /// The arcs into each junction as it is taken out; those of the core; and, in the reverse
    /// order, the arcs out of each junction taken out.
    forward: Vec<Relaxation>,
    core: Vec<Relaxation>,
    backward: Vec<Relaxation>,
}

/// The arcs out of and into each junction that is left, by neighbour.
struct Graph {
    outs: Vec<BTreeMap<u32, u32>>,
    ins: Vec<BTreeMap<u32, u32>>,
    arcs: u32,
}

impl Graph {
    /// Arc 0 stands for every loop, which no fastest route takes.
    fn arc(&mut self, from: u32, to: u32) -> u32 {
        if from == to {
            return 0;
        }
        *self.outs[from as usize].entry(to).or_insert_with(|| {
            self.arcs += 1;
            self.ins[to as usize].insert(from, self.arcs - 1);
            self.arcs - 1
        })
    }

    fn cost(&self, junction: u32) -> usize {
        self.ins[junction as usize].len() * self.outs[junction as usize].len()
    }
}

impl ContractionHierarchy {
    /// `edges` are pairs of junctions.
    pub(crate) fn new(junctions: usize, edges: impl Iterator<Item = (u32, u32)>) -> Self {
        Self::with_limit(junctions, edges, MOST_SHORTCUTS)
    }

    fn with_limit(
        junctions: usize,
        edges: impl Iterator<Item = (u32, u32)>,
        most_shortcuts: usize,
    ) -> Self {
        let mut graph = Graph {
            outs: vec![BTreeMap::new(); junctions],
            ins: vec![BTreeMap::new(); junctions],
            arcs: 1,
        };
        let arc_of = edges.map(|(from, to)| graph.arc(from, to)).collect();
        let mut shortcuts = Vec::new();
        let mut forward = Vec::new();
        let mut backward = Vec::new();
        let mut cheapest: BinaryHeap<_> = (0..junctions as u32)
            .map(|junction| Reverse((graph.cost(junction), junction)))
            .collect();
        while let Some(Reverse((cost, junction))) = cheapest.pop() {
            if cost != graph.cost(junction) || cost > most_shortcuts {
                continue;
            }
            let ins = std::mem::take(&mut graph.ins[junction as usize]);
            let outs = std::mem::take(&mut graph.outs[junction as usize]);
            for (&from, &arc) in &ins {
                graph.outs[from as usize].remove(&junction);
                forward.push(Relaxation {
                    here: from,
                    next: junction,
                    arc,
                });
                for (&to, &onward) in outs.iter().filter(|(to, _)| **to != from) {
                    shortcuts.push([graph.arc(from, to), arc, onward]);
                }
            }
            for (&to, &arc) in &outs {
                graph.ins[to as usize].remove(&junction);
                backward.push(Relaxation {
                    here: junction,
                    next: to,
                    arc,
                });
            }
            let neighbours = ins.keys().chain(outs.keys());
            cheapest.extend(neighbours.map(|&other| Reverse((graph.cost(other), other))));
        }
        backward.reverse();
        let core = (0..).zip(&graph.outs).flat_map(|(here, outs)| {
            outs.iter()
                .map(move |(&next, &arc)| Relaxation { here, next, arc })
        });
        Self {
            arc_of,
            seconds: Unchecked(vec![0.0; graph.arcs as usize]),
            shortcuts,
            forward,
            core: core.collect(),
            backward,
        }
    }

    /// Takes each edge's time. Not inlined, or it would be compiled to gather instructions.
    #[inline(never)]
    pub(crate) fn set_times(&mut self, edges: impl Iterator<Item = f32>) {
        self.seconds.fill(f32::INFINITY);
        let seconds = self.seconds.as_mut_slice();
        let least = |a: f32, b: f32| if a < b { a } else { b };
        for (&arc, time) in self.arc_of.iter().zip(edges) {
            seconds[arc as usize] = least(seconds[arc as usize], time);
        }
        for shortcut in &self.shortcuts {
            let [arc, first, second] = shortcut.map(|arc| arc as usize);
            *at_mut(seconds, arc) =
                least(*at(seconds, arc), at(seconds, first) + at(seconds, second));
        }
    }

    /// `least` has a row of `tiles` for each junction. It comes with the times straight to the
    /// destinations, all finite, and leaves with those of the fastest routes.
    #[inline(always)]
    pub(crate) fn solve<S: Simd>(&self, simd: S, least: &mut [Tile], tiles: usize) {
        for tile in 0..tiles {
            self.sweep::<S, false>(simd, &self.forward, &mut least[tile..], tiles);
            while self.sweep::<S, true>(simd, &self.core, &mut least[tile..], tiles) {}
            self.sweep::<S, false>(simd, &self.backward, &mut least[tile..], tiles);
        }
    }

    /// Whether any time fell, if it `WATCHES` for that.
    #[inline(always)]
    fn sweep<S: Simd, const WATCHES: bool>(
        &self,
        simd: S,
        steps: &[Relaxation],
        least: &mut [Tile],
        tiles: usize,
    ) -> bool {
        let mut fall = splat(simd, 0.0);
        for (index, step) in steps.iter().enumerate() {
            if let Some(ahead) = steps.get(index + STEPS_AHEAD) {
                prefetch(at(least, ahead.here as usize * tiles));
                prefetch(at(least, ahead.next as usize * tiles));
            }
            let onward = Wide::load(simd, at(least, step.next as usize * tiles))
                + Wide::splat(simd, self.seconds[step.arc as usize]);
            let here = at_mut(least, step.here as usize * tiles);
            let before = Wide::load(simd, here);
            before.min(onward).store(here);
            if WATCHES {
                fall = fall.max((before - before.min(onward)).fold());
            }
        }
        fall.reduce_max() > 0.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;
    use crate::scenario::paths::least_costs;
    use crate::sim::columns::{COLUMNS_IN_GROUP, Group};
    use crate::sim::engine::vector::simd::baseline;

    /// With no core, with some, and with nearly nothing else. Whole seconds make the sums exact.
    #[test]
    fn the_times_are_those_of_dijkstra() {
        for seed in 0..30 {
            let mut random = Random::new(seed, "graph");
            let junctions = 2 + random.below(60);
            let mut pick = |bound: usize| random.below(bound) as u32;
            let edges: Vec<_> = (0..3 * junctions)
                .map(|_| (pick(junctions), pick(junctions), 1 + pick(99)))
                .collect();
            let mut upstream = vec![Vec::new(); junctions];
            for &(from, to, time) in &edges {
                upstream[to as usize].push((from as usize, f64::from(time)));
            }
            let expected = least_costs(&upstream, [(0, 0.0)], f64::INFINITY);
            let limit = [MOST_SHORTCUTS, 6, 0][seed as usize % 3];
            let mut solver = ContractionHierarchy::with_limit(
                junctions,
                edges.iter().map(|edge| (edge.0, edge.1)),
                limit,
            );
            solver.set_times(edges.iter().map(|edge| edge.2 as f32));
            let mut least = vec![[Group([1e30; COLUMNS_IN_GROUP]); 3]; junctions];
            least[0][2].0[5] = 0.0;
            solver.solve(baseline().0, &mut least, 1);
            for (ours, expected) in least.iter().zip(expected) {
                assert_eq!(ours[2].0[5], (expected as f32).min(1e30), "seed {seed}");
            }
        }
    }
}
