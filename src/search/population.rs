//! Selection and replacement, which the genetic algorithms and BOA share.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Layout;
use crate::random::Random;
use crate::range::ranged;

ranged!(
    /// A number of layouts.
    PopulationSize(usize), 2, 10_000
);
ranged!(
    /// How many members compete to be a parent.
    TournamentSize(usize), 1, 100
);

/// The members that tournaments draw from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Parents {
    #[default]
    All,
    BetterHalf,
}

/// The members that make way for the offspring.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Replacement {
    /// The worse half, even for offspring that are worse still.
    #[default]
    WorseHalf,
    /// Only members that are worse than the offspring that replace them.
    WorseMembers,
}

/// Layouts with their objectives, best first. Among equals the older comes first.
#[derive(Debug, Default)]
pub(crate) struct Population(Vec<(Layout, f64)>);

impl Population {
    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn best(&self) -> Option<f64> {
        self.0.first().map(|member| member.1)
    }

    pub(crate) fn layouts(&self) -> Vec<Layout> {
        self.0.iter().map(|member| member.0.clone()).collect()
    }

    /// The best of `size` members drawn with replacement.
    pub(crate) fn tournament(
        &self,
        size: TournamentSize,
        parents: Parents,
        random: &mut Random,
    ) -> &Layout {
        let entrants = match parents {
            Parents::All => self.0.len(),
            Parents::BetterHalf => self.0.len().div_ceil(2),
        };
        let places = (0..size.get()).map(|_| random.below(entrants));
        &self.0[places.min().unwrap_or(0)].0
    }

    /// Takes in the newcomers. The first generation sets the size of the population.
    pub(crate) fn admit(&mut self, newcomers: Vec<Layout>, objectives: &[f64], rule: Replacement) {
        let size = self.0.len().max(newcomers.len());
        if rule == Replacement::WorseHalf {
            self.0.truncate(size - newcomers.len());
        }
        self.0
            .extend(newcomers.into_iter().zip(objectives.iter().copied()));
        self.0.sort_by(|a, b| a.1.total_cmp(&b.1));
        self.0.truncate(size);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::tests::{layouts, stream};

    fn four() -> Population {
        let mut population = Population::default();
        population.admit(
            layouts("11 10 00 01"),
            &[4.0, 3.0, 1.0, 2.0],
            Replacement::WorseHalf,
        );
        population
    }

    #[test]
    fn a_tournament_of_two_picks_each_rank_as_often_as_it_is_the_better_of_two_draws() {
        let (population, mut random) = (four(), stream());
        for (parents, expected) in [
            (Parents::All, [7000, 5000, 3000, 1000]),
            (Parents::BetterHalf, [12_000, 4000, 0, 0]),
        ] {
            let winners: Vec<&Layout> = (0..16_000)
                .map(|_| population.tournament(TournamentSize::new(2), parents, &mut random))
                .collect();
            for (member, expected) in layouts("00 01 10 11").iter().zip(expected) {
                let wins = winners.iter().filter(|&&winner| winner == member).count();
                assert!(wins.abs_diff(expected) < 200, "{member} won {wins} times");
            }
        }
    }

    #[test]
    fn offspring_replace_the_worse_half_even_when_they_are_worse_still() {
        let mut population = four();
        population.admit(layouts("11 10"), &[9.0, 1.0], Replacement::WorseHalf);
        assert_eq!(population.layouts(), layouts("00 10 01 11"));
    }

    #[test]
    fn offspring_that_replace_only_worse_members_may_be_turned_away() {
        let mut population = four();
        population.admit(layouts("11 01"), &[9.0, 0.5], Replacement::WorseMembers);
        assert_eq!(population.layouts(), layouts("01 00 01 10"));
    }
}
