//! Rank tests between a scenario's search algorithms, corrected as one family.

use super::data::{Algorithm, Scenario};
use super::stats::{self, RankTest};

pub(crate) struct Contest<'a> {
    /// The one whose runs rank better, or the earlier in the manifest if neither's do.
    pub ahead: &'a Algorithm,
    pub behind: &'a Algorithm,
    pub test: RankTest,
    pub corrected_p: f64,
}

impl<'a> Contest<'a> {
    fn new(first: &'a Algorithm, second: &'a Algorithm) -> Option<Self> {
        let mut test = stats::rank_test(&first.objectives(), &second.objectives())?;
        let (mut ahead, mut behind) = (first, second);
        if test.chance_lower < 0.5 {
            std::mem::swap(&mut ahead, &mut behind);
            test.chance_lower = 1.0 - test.chance_lower;
        }
        Some(Self {
            ahead,
            behind,
            test,
            corrected_p: test.p,
        })
    }

    pub(crate) fn is_significant(&self) -> bool {
        self.corrected_p < stats::SIGNIFICANCE
    }

    pub(crate) fn is_won_by(&self, algorithm: &Algorithm) -> bool {
        self.is_significant() && self.ahead.label == algorithm.label
    }
}

/// One contest for each chosen pair of algorithms with two runs or more.
pub(crate) struct Contests<'a> {
    pub all: Vec<Contest<'a>>,
    /// The tests that were corrected together, which may span several scenarios.
    pub family: usize,
}

impl<'a> Contests<'a> {
    /// Between every two of the scenario's searches.
    pub(crate) fn of(scenario: &'a Scenario) -> Self {
        Self::across([scenario], |_, _| true).remove(0)
    }

    /// For each scenario, between the searches that are `rivals` in either order.
    pub(crate) fn across(
        scenarios: impl IntoIterator<Item = &'a Scenario>,
        rivals: impl Fn(&Algorithm, &Algorithm) -> bool,
    ) -> Vec<Self> {
        let in_scenario = |scenario: &'a Scenario| {
            let algorithms: Vec<&Algorithm> = scenario.searches().collect();
            let mut contests = Vec::new();
            for (index, &first) in algorithms.iter().enumerate() {
                let later = algorithms[index + 1..].iter();
                let chosen = later.filter(|second| rivals(first, second) || rivals(second, first));
                contests.extend(chosen.filter_map(|second| Contest::new(first, second)));
            }
            contests
        };
        let mut contests: Vec<Vec<Contest>> = scenarios.into_iter().map(in_scenario).collect();
        let raw: Vec<f64> = contests.iter().flatten().map(|one| one.test.p).collect();
        for (contest, corrected) in contests.iter_mut().flatten().zip(stats::holm(&raw)) {
            contest.corrected_p = corrected;
        }
        let family = raw.len();
        contests
            .into_iter()
            .map(|all| Self { all, family })
            .collect()
    }

    pub(crate) fn between(&self, one: &Algorithm, other: &Algorithm) -> Option<&Contest<'a>> {
        self.all.iter().find(|contest| {
            let labels = [&contest.ahead.label, &contest.behind.label];
            labels.contains(&&one.label) && labels.contains(&&other.label)
        })
    }

    /// Whether any outcome at all could be significant with this many runs and tests.
    pub(crate) fn have_power(&self) -> bool {
        self.all.iter().any(|contest| {
            let (first, second) = (contest.ahead.runs.len(), contest.behind.runs.len());
            let ranks: Vec<f64> = (0..first + second).map(|rank| rank as f64).collect();
            let apart = stats::rank_test(&ranks[..first], &ranks[first..]);
            contest.is_significant()
                || apart.is_some_and(|test| test.p * (self.family as f64) < stats::SIGNIFICANCE)
        })
    }
}
