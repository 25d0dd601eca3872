//! Selection and replacement, which the genetic algorithms and BOA share.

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

/// Layouts with their objectives, best first. Among equals the older comes first.
#[derive(Debug, Default)]
pub struct Population(Vec<(Layout, f64)>);

impl Population {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn best(&self) -> Option<f64> {
        self.0.first().map(|member| member.1)
    }

    pub fn layouts(&self) -> Vec<Layout> {
        self.0.iter().map(|member| member.0.clone()).collect()
    }

    /// The best of `size` members drawn with replacement.
    pub fn tournament(&self, size: TournamentSize, random: &mut Random) -> &Layout {
        let places = (0..size.0).map(|_| random.below(self.0.len()));
        &self.0[places.min().unwrap_or(0)].0
    }

    /// The newcomers take the places of as many of the worst members, even of better ones.
    pub fn replace_worst(&mut self, newcomers: Vec<Layout>, objectives: &[f64]) {
        self.0
            .truncate(self.0.len().saturating_sub(newcomers.len()));
        self.0
            .extend(newcomers.into_iter().zip(objectives.iter().copied()));
        self.0.sort_by(|a, b| a.1.total_cmp(&b.1));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::tests::{layouts, stream};

    fn four() -> Population {
        let mut population = Population::default();
        population.replace_worst(layouts("11 10 00 01"), &[4.0, 3.0, 1.0, 2.0]);
        population
    }

    #[test]
    fn a_tournament_of_two_picks_ranks_seven_five_three_one_in_sixteen() {
        let (population, mut random) = (four(), stream());
        let winners: Vec<&Layout> = (0..16_000)
            .map(|_| population.tournament(TournamentSize(2), &mut random))
            .collect();
        for (member, expected) in layouts("00 01 10 11").iter().zip([7000, 5000, 3000, 1000]) {
            let wins = winners.iter().filter(|&&winner| winner == member).count();
            assert!(wins.abs_diff(expected) < 200, "{member} won {wins} times");
        }
    }

    #[test]
    fn offspring_replace_the_worse_half_even_when_they_are_worse_still() {
        let mut population = four();
        population.replace_worst(layouts("11 10"), &[9.0, 1.0]);
        assert_eq!(population.layouts(), layouts("00 10 01 11"));
    }
}
