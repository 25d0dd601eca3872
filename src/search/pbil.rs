//! `pbil`: population-based incremental learning (Baluja 1994), as in equations 5 and 6 of Bayrak and
//! Guler (2023).
//!
//! It keeps a chance for each bit, draws a generation from those chances, and moves them toward the
//! generation's best layout. By default it draws 40 layouts and moves a tenth of the way.
//!
//! ```yaml
//! algorithms: [{pbil: {population: 40, learning_rate: 0.1}}]
//! ```

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::population::PopulationSize;
use super::{Layout, Optimiser, Space};
use crate::random::Random;
use crate::range::{Fraction, is_default};

/// What has the chance `mutation_probability` of mutating.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum PbilMutationUnit {
    /// Each probability on its own.
    #[default]
    Gene,
    /// All of them at once.
    Generation,
}

/// What a mutating probability moves toward: the `rand(0, 1)` of equation 6.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum MutationTarget {
    /// A number drawn uniformly from 0 to 1.
    #[default]
    Uniform,
    /// 0 or 1, by the toss of a coin.
    Bit,
}

/// Population-based incremental learning.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Pbil {
    /// Layouts drawn each generation.
    pub population: PopulationSize,
    /// How far the probabilities move toward the generation's best layout.
    pub learning_rate: Fraction,
    pub mutation_probability: Fraction,
    /// How far a mutating probability moves toward a random number.
    pub mutation_shift: Fraction,
    #[serde(skip_serializing_if = "is_default")]
    pub mutation_per: PbilMutationUnit,
    #[serde(skip_serializing_if = "is_default")]
    pub mutation_target: MutationTarget,
}

impl Default for Pbil {
    fn default() -> Self {
        Self {
            population: PopulationSize::new(40),
            learning_rate: Fraction::new(0.1),
            mutation_probability: Fraction::new(0.05),
            mutation_shift: Fraction::new(0.05),
            mutation_per: PbilMutationUnit::default(),
            mutation_target: MutationTarget::default(),
        }
    }
}

pub(crate) struct PbilOptimiser {
    settings: Pbil,
    space: Space,
    random: Random,
    probabilities: Vec<f64>,
    proposed: Vec<Layout>,
}

impl PbilOptimiser {
    pub(crate) fn new(settings: &Pbil, space: Space, random: Random) -> Self {
        Self {
            settings: settings.clone(),
            probabilities: vec![0.5; space.bits()],
            space,
            random,
            proposed: Vec::new(),
        }
    }

    fn sample(&mut self) -> Layout {
        let bits = self.probabilities.iter().map(|&p| self.random.chance(p));
        let layout = Layout(bits.collect());
        self.space.repair(layout, &mut self.random)
    }
}

impl Optimiser for PbilOptimiser {
    fn ask(&mut self) -> Vec<Layout> {
        let size = self.settings.population.get();
        self.proposed = (0..size).map(|_| self.sample()).collect();
        self.proposed.clone()
    }

    fn tell(&mut self, objectives: &[f64]) {
        let scored = self.proposed.iter().zip(objectives);
        let Some((best, _)) = scored.min_by(|a, b| a.1.total_cmp(b.1)) else {
            return;
        };
        let toward =
            |from: f64, to: f64, rate: Fraction| from * (1.0 - rate.get()) + to * rate.get();
        let settings = &self.settings;
        let chance = settings.mutation_probability.get();
        let all_mutate = (settings.mutation_per == PbilMutationUnit::Generation)
            .then(|| self.random.chance(chance));
        for (p, &bit) in self.probabilities.iter_mut().zip(&best.0) {
            *p = toward(*p, f64::from(bit), settings.learning_rate);
            if all_mutate.unwrap_or_else(|| self.random.chance(chance)) {
                let target = match settings.mutation_target {
                    MutationTarget::Uniform => self.random.unit(),
                    MutationTarget::Bit => f64::from(self.random.chance(0.5)),
                };
                *p = toward(*p, target, settings.mutation_shift);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::layout::tally;
    use crate::search::tests::{free, layouts, stream};

    #[test]
    fn it_learns_from_each_generations_best_not_the_best_so_far() {
        let settings = Pbil {
            mutation_probability: Fraction::new(0.0),
            ..Pbil::default()
        };
        let mut pbil = PbilOptimiser::new(&settings, free(2), stream());
        pbil.proposed = layouts("00 10");
        pbil.tell(&[2.0, 1.0]);
        pbil.proposed = layouts("11 00");
        pbil.tell(&[8.0, 9.0]);
        // 0.5 -> 0.55 -> 0.595, and 0.5 -> 0.45 -> 0.505.
        for (p, expected) in pbil.probabilities.iter().zip([0.595, 0.505]) {
            assert!((p - expected).abs() < 1e-12, "{p}");
        }
    }

    #[test]
    fn one_probability_in_twenty_mutates_by_at_most_the_shift() {
        let mut pbil = PbilOptimiser::new(&Pbil::default(), free(10_000), stream());
        pbil.probabilities.fill(0.0);
        pbil.proposed = vec![Layout::none(10_000)];
        pbil.tell(&[0.0]);
        let moved: Vec<f64> = pbil
            .probabilities
            .into_iter()
            .filter(|&p| p > 0.0)
            .collect();
        assert!((430..570).contains(&moved.len()), "{}", moved.len());
        assert!(moved.iter().all(|&p| p < 0.05));
        let mean = moved.iter().sum::<f64>() / moved.len() as f64;
        assert!((mean - 0.025).abs() < 0.002, "{mean}");
    }

    #[test]
    fn a_generation_may_mutate_as_a_whole_and_toward_bits() {
        let settings = Pbil {
            mutation_per: PbilMutationUnit::Generation,
            mutation_target: MutationTarget::Bit,
            ..Pbil::default()
        };
        let mut pbil = PbilOptimiser::new(&settings, free(200), stream());
        pbil.proposed = vec![Layout::none(200)];
        let mut mutated = 0;
        for _ in 0..2000 {
            pbil.probabilities.fill(0.0);
            pbil.tell(&[0.0]);
            assert!(pbil.probabilities.iter().all(|&p| p == 0.0 || p == 0.05));
            let moved = pbil.probabilities.iter().filter(|&&p| p > 0.0).count();
            assert!(moved == 0 || (70..130).contains(&moved), "{moved}");
            mutated += usize::from(moved > 0);
        }
        assert!((65..135).contains(&mutated), "{mutated}");
    }

    #[test]
    fn samples_follow_the_probabilities() {
        let mut pbil = PbilOptimiser::new(&Pbil::default(), free(3), stream());
        pbil.probabilities = vec![0.0, 0.2, 1.0];
        let samples: Vec<Layout> = (0..100).flat_map(|_| pbil.ask()).collect();
        let ones = tally(&samples);
        assert_eq!([ones[0], ones[2]], [0, 4000]);
        assert!(ones[1].abs_diff(800) < 80, "{ones:?}");
    }
}
