//! Tests across optimisers, and what the tests of single operators share.

mod contract;
mod golden;
mod problems;

use super::{Algorithm, Layout, Optimiser, Problem, Space};
use crate::random::Random;

pub(crate) fn layout(text: &str) -> Layout {
    Layout::parse(text, text.len()).unwrap()
}

pub(crate) fn layouts(text: &str) -> Vec<Layout> {
    text.split(' ').map(layout).collect()
}

pub(crate) fn stream() -> Random {
    Random::new(1, "test")
}

/// No budget, and each bit the neighbour of the next.
pub(crate) fn free(bits: usize) -> Space {
    Space {
        costs: vec![1.0; bits],
        budget: None,
        neighbours: (1..bits).map(|bit| (bit - 1, bit)).collect(),
    }
}

pub(crate) fn algorithm(json: &str) -> Algorithm {
    serde_json::from_str(json).unwrap()
}

/// Every search that accepts `space`, with default parameters.
pub(crate) fn algorithms(space: &Space) -> Vec<Algorithm> {
    let all = Algorithm::NAMES.iter().filter_map(|n| Algorithm::named(n));
    all.filter(|a| a.check(space).is_ok() && !a.is_ranking() && !a.needs_worths())
        .collect()
}

/// Counts the unset bits.
pub(crate) fn one_max(layout: &Layout) -> f64 {
    (layout.0.len() - layout.ones().count()) as f64
}

/// Every proposal of generations `0..=generations`, with its objective.
pub(crate) fn run(
    optimiser: &mut dyn Optimiser,
    generations: usize,
    objective: impl Fn(&Layout) -> f64,
) -> Vec<(Layout, f64)> {
    let mut log = Vec::new();
    for _ in 0..=generations {
        let proposed = optimiser.ask();
        if proposed.is_empty() {
            break;
        }
        let objectives: Vec<f64> = proposed.iter().map(&objective).collect();
        optimiser.tell(&objectives);
        log.extend(proposed.into_iter().zip(objectives));
    }
    log
}

pub(crate) fn best(log: &[(Layout, f64)]) -> f64 {
    log.iter().map(|row| row.1).fold(f64::INFINITY, f64::min)
}
