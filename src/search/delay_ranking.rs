//! `delay_ranking`: the planner's usual method, which is the greedy rule for a knapsack.
//!
//! It takes the lanes where riders lose most time for each km, until the budget is spent.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Clue, Layout, Optimiser, Space};
use crate::range::is_default;

/// Ranks the candidates by rider-hours of delay a km with no lanes, and builds from the top.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct DelayRanking {
    /// Passes over a street whose other lanes could not carry its cars. It is on in version 3.
    #[serde(skip_serializing_if = "is_default")]
    pub checks_capacity: bool,
}

/// The highest ratio of flow to capacity that a planner accepts.
const FULL: f64 = 0.9;

/// A bit that no longer fits the budget is passed over, and one with no gain is never set.
pub(crate) fn layout(settings: &DelayRanking, space: &Space, clues: &[Clue]) -> Layout {
    let fits = |clue: &Clue| !settings.checks_capacity || clue.strain <= FULL;
    let delayed = Layout(
        clues
            .iter()
            .map(|clue| clue.gain > 0.0 && fits(clue))
            .collect(),
    );
    let mut ranked: Vec<usize> = delayed.ones().collect();
    let for_its_cost = |bit: usize| clues[bit].gain / space.costs[bit];
    ranked.sort_by(|&a, &b| for_its_cost(b).total_cmp(&for_its_cost(a)));
    space.keep_in_order(delayed, ranked)
}

/// It never proposes no lanes beside its answer, so that a ranking which does harm is seen to.
pub(crate) struct Ranker {
    settings: DelayRanking,
    space: Space,
    answer: Option<Layout>,
    has_clues: bool,
}

impl Ranker {
    pub(crate) fn new(settings: &DelayRanking, space: Space) -> Self {
        Self {
            settings: settings.clone(),
            space,
            answer: None,
            has_clues: false,
        }
    }
}

impl Optimiser for Ranker {
    fn wants_clues(&self) -> Option<Layout> {
        (!self.has_clues).then(|| Layout::none(self.space.bits()))
    }

    fn take_clues(&mut self, clues: Vec<Clue>) {
        self.answer = Some(layout(&self.settings, &self.space, &clues));
        self.has_clues = true;
    }

    fn ask(&mut self) -> Vec<Layout> {
        self.answer.take().into_iter().collect()
    }

    fn tell(&mut self, _: &[f64]) {}
}

#[cfg(test)]
mod tests {
    use super::*;

    fn answer(budget: Option<f64>, checks_capacity: bool) -> String {
        // For each unit of cost, the gains are 3, 5, 4, 1 and 0.
        let mut ranker = Ranker::new(
            &DelayRanking { checks_capacity },
            Space {
                costs: vec![3.0, 1.0, 2.0, 0.5, 0.1],
                budget,
                neighbours: Vec::new(),
            },
        );
        assert_eq!(ranker.wants_clues(), Some(Layout::none(5)));
        let clues = [9.0, 5.0, 8.0, 0.5, 0.0].map(|gain| Clue {
            gain,
            strain: gain / 9.0,
        });
        ranker.take_clues(clues.to_vec());
        let [only] = ranker.ask().try_into().unwrap();
        assert!(ranker.wants_clues().is_none() && ranker.ask().is_empty());
        only.to_string()
    }

    #[test]
    fn the_most_delay_for_its_length_comes_first_while_the_budget_lasts() {
        assert_eq!(answer(Some(1.0), false), "01000");
        assert_eq!(answer(Some(3.0), false), "01100");
        assert_eq!(answer(Some(4.0), false), "01110");
        assert_eq!(answer(None, false), "11110");
        assert_eq!(answer(None, true), "01110");
    }
}
