//! `recommended`, where it stands for no other algorithm: scouting, then the surrogate. Scouting is
//! this project's own variant of PBIL.
//!
//! A congested network has several families of good layouts, and the surrogate settles in the first
//! it meets. Scouting picks the family: it samples each bit on its own, starting from few lanes, and
//! moves the chances slowly toward the lanes that do well on average.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::surrogate::{Pairs, Surrogate, SurrogateOptimiser};
use super::{Batch, Layout, Optimiser, Space};
use crate::random::Random;
use crate::range::{is_default, ranged};

ranged!(Simulations(usize), 0, 1_000_000);

/// Each lane's first chance, unless the budget affords fewer.
const FIRST_CHANCE: f64 = 0.2;
const SCOUTS_A_BIT: usize = 10;
const MOST_SCOUTS: usize = 480;
/// Layouts ranked against each other, whatever the size of a batch.
const RANKING_GROUP: usize = 16;
/// What a layout adds to its lanes' chances for each place that it ranks above the middle.
const STEP_A_PLACE: f64 = 0.0038;

/// The best method measured for the scenario. With `scouting` or `pairs`, and in a manifest of
/// version 1, it scouts broadly and then lets the surrogate pick each batch.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Recommended {
    pub batch: Batch,
    /// Simulations before the surrogate takes over. By default 10 a candidate and at most 480, and
    /// fewer where the budget affords under a fifth of the candidates' length.
    pub scouting: Option<Simulations>,
    #[serde(skip_serializing_if = "is_default")]
    pub pairs: Pairs,
}

pub(crate) struct RecommendedOptimiser {
    surrogate: SurrogateOptimiser,
    scouting: usize,
    chances: Vec<f64>,
    /// No chance comes closer than this to 0 or 1.
    margin: f64,
    /// How many of the tried layouts the chances have learnt from.
    learnt: usize,
}

impl RecommendedOptimiser {
    pub(crate) fn new(settings: &Recommended, space: Space, random: Random) -> Self {
        let all = space.cost(&Layout::all(space.bits()));
        let chance = match space.budget {
            Some(budget) if budget < FIRST_CHANCE * all => budget / all,
            _ => FIRST_CHANCE,
        };
        // Under a tight budget lanes seldom interact, so there are few families and less to scout.
        let room = chance / FIRST_CHANCE;
        let usual = (SCOUTS_A_BIT * space.bits()).min(MOST_SCOUTS) as f64 * room * room;
        let surrogate = Surrogate {
            batch: settings.batch,
            pairs: settings.pairs,
        };
        Self {
            scouting: settings
                .scouting
                .map_or(usual as usize, |count| count.get()),
            chances: vec![chance; space.bits()],
            margin: chance / 7.0,
            learnt: 0,
            surrogate: SurrogateOptimiser::new(&surrogate, space, random),
        }
    }

    fn is_scouting(&self) -> bool {
        self.surrogate.history.tried().len() < self.scouting
    }
}

/// A step along the natural gradient of the mean rank.
fn learn(chances: &mut [f64], group: &mut [(&Layout, f64)], margin: f64) {
    group.sort_by(|a, b| a.1.total_cmp(&b.1));
    let middle = (group.len() - 1) as f64 / 2.0;
    for (place, (layout, _)) in group.iter().enumerate() {
        for bit in layout.ones() {
            chances[bit] += STEP_A_PLACE * (middle - place as f64);
        }
    }
    for chance in chances {
        *chance = chance.clamp(margin, 1.0 - margin);
    }
}

impl Optimiser for RecommendedOptimiser {
    fn ask(&mut self) -> Vec<Layout> {
        if !self.is_scouting() {
            return self.surrogate.ask();
        }
        let mut fresh: Vec<_> = self.surrogate.history.tried().skip(self.learnt).collect();
        for group in fresh.chunks_exact_mut(RANKING_GROUP) {
            learn(&mut self.chances, group, self.margin);
            self.learnt += RANKING_GROUP;
        }
        let chances = &self.chances;
        self.surrogate
            .propose_samples(|random| Layout(chances.iter().map(|&p| random.chance(p)).collect()))
    }

    fn tell(&mut self, objectives: &[f64]) {
        self.surrogate.tell(objectives);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::tests::{free, layouts, stream};

    #[test]
    fn chances_follow_ranks_and_stay_off_the_bounds() {
        let rows = layouts("0111 1010 0010");
        let mut group: Vec<_> = rows.iter().zip([1e9, 1.0, 2.0]).collect();
        let mut chances = [0.5, 0.5, 0.5, 0.1];
        learn(&mut chances, &mut group, 0.1);
        let expected = [0.5 + STEP_A_PLACE, 0.5 - STEP_A_PLACE, 0.5, 0.1];
        assert!(
            chances
                .iter()
                .zip(expected)
                .all(|(a, b)| (a - b).abs() < 1e-12)
        );
    }

    #[test]
    fn scouting_is_shorter_for_few_candidates_and_for_a_tight_budget() {
        let scouting = |bits, budget, scouting| {
            let space = Space {
                budget,
                ..free(bits)
            };
            let settings = Recommended {
                scouting,
                ..Recommended::default()
            };
            RecommendedOptimiser::new(&settings, space, stream()).scouting
        };
        assert_eq!(scouting(16, None, None), 160);
        assert_eq!(scouting(320, None, None), 480);
        assert_eq!(scouting(320, Some(32.0), None), 120);
        assert_eq!(scouting(320, Some(20.0), Some(Simulations::new(7))), 7);
    }
}
