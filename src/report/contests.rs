//! Rank tests between all of a scenario's search algorithms, corrected as one family.

use super::data::{Algorithm, Scenario};
use super::stats::{self, RankTest};

pub struct Contest<'a> {
    /// The one whose runs rank better, or the earlier in the manifest if neither's do.
    pub ahead: &'a Algorithm,
    pub behind: &'a Algorithm,
    pub test: RankTest,
    pub corrected_p: f64,
}

impl Contest<'_> {
    pub fn is_significant(&self) -> bool {
        self.corrected_p < stats::SIGNIFICANCE
    }

    pub fn is_won_by(&self, algorithm: &Algorithm) -> bool {
        self.is_significant() && self.ahead.label == algorithm.label
    }
}

/// One contest for each pair of algorithms with two runs or more.
pub struct Contests<'a>(pub Vec<Contest<'a>>);

impl<'a> Contests<'a> {
    pub fn of(scenario: &'a Scenario) -> Self {
        let algorithms: Vec<&Algorithm> = scenario.searches().collect();
        let mut contests = Vec::new();
        for (index, &first) in algorithms.iter().enumerate() {
            contests.extend(algorithms[index + 1..].iter().filter_map(|&second| {
                let mut test = stats::rank_test(&first.objectives(), &second.objectives())?;
                let (mut ahead, mut behind) = (first, second);
                if test.chance_lower < 0.5 {
                    (ahead, behind, test.chance_lower) = (second, first, 1.0 - test.chance_lower);
                }
                Some(Contest {
                    ahead,
                    behind,
                    test,
                    corrected_p: test.p,
                })
            }));
        }
        let raw: Vec<f64> = contests.iter().map(|contest| contest.test.p).collect();
        for (contest, corrected) in contests.iter_mut().zip(stats::holm(&raw)) {
            contest.corrected_p = corrected;
        }
        Self(contests)
    }

    pub fn between(&self, one: &Algorithm, other: &Algorithm) -> Option<&Contest<'a>> {
        self.0.iter().find(|contest| {
            let labels = [&contest.ahead.label, &contest.behind.label];
            labels.contains(&&one.label) && labels.contains(&&other.label)
        })
    }

    /// Whether any outcome at all could be significant with this many runs and tests.
    pub fn have_power(&self) -> bool {
        self.0.iter().any(|contest| {
            let (first, second) = (contest.ahead.runs.len(), contest.behind.runs.len());
            let ranks: Vec<f64> = (0..first + second).map(|rank| rank as f64).collect();
            let apart = stats::rank_test(&ranks[..first], &ranks[first..]);
            contest.is_significant()
                || apart.is_some_and(|test| test.p * (self.0.len() as f64) < stats::SIGNIFICANCE)
        })
    }
}
