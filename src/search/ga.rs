//! The two genetic algorithms of Bayrak and Guler (2023). GA2 is GA1 with diversity management.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::layout::tally;
use super::population::{Population, PopulationSize, TournamentSize};
use super::{Layout, Optimiser, Space, mean_hamming};
use crate::random::Random;
use crate::range::{Fraction, ranged};

ranged!(Generations(usize), 1, 100_000);

/// The basic genetic algorithm.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Ga1 {
    /// Each generation, offspring replace the worse half of it.
    pub population: PopulationSize,
    pub tournament_size: TournamentSize,
    /// The chance that an offspring has one gene flipped.
    pub mutation_probability: Fraction,
}

impl Default for Ga1 {
    fn default() -> Self {
        Self {
            population: PopulationSize(80),
            tournament_size: TournamentSize(2),
            mutation_probability: Fraction(0.05),
        }
    }
}

/// The genetic algorithm with diversity management.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Ga2 {
    /// Each generation, offspring replace the worse half of it.
    pub population: PopulationSize,
    pub tournament_size: TournamentSize,
    /// The chance that an offspring has one gene flipped.
    pub mutation_probability: Fraction,
    /// Generations without a better layout before diversity is checked.
    pub stall_generations: Generations,
    /// The population is not diverse when its mean Hamming distance is under this share of the
    /// first generation's.
    pub diversity_threshold: Fraction,
}

impl Default for Ga2 {
    fn default() -> Self {
        let basic = Ga1::default();
        Self {
            population: basic.population,
            tournament_size: basic.tournament_size,
            mutation_probability: basic.mutation_probability,
            stall_generations: Generations(10),
            diversity_threshold: Fraction(0.5),
        }
    }
}

pub struct Genetic {
    breeding: Ga1,
    /// GA2's stall and threshold.
    diversity: Option<(Generations, Fraction)>,
    space: Space,
    random: Random,
    population: Population,
    proposed: Vec<Layout>,
    first_hamming: f64,
    stalled: usize,
}

impl Genetic {
    pub fn basic(settings: &Ga1, space: Space, random: Random) -> Self {
        Self {
            breeding: settings.clone(),
            diversity: None,
            space,
            random,
            population: Population::default(),
            proposed: Vec::new(),
            first_hamming: 0.0,
            stalled: 0,
        }
    }

    pub fn diverse(settings: &Ga2, space: Space, random: Random) -> Self {
        let breeding = Ga1 {
            population: settings.population,
            tournament_size: settings.tournament_size,
            mutation_probability: settings.mutation_probability,
        };
        Self {
            diversity: Some((settings.stall_generations, settings.diversity_threshold)),
            ..Self::basic(&breeding, space, random)
        }
    }

    fn breed(&mut self) -> Vec<Layout> {
        let (settings, random) = (&self.breeding, &mut self.random);
        let count = settings.population.0 / 2;
        let mut offspring = Vec::new();
        while offspring.len() < count {
            let mother = self.population.tournament(settings.tournament_size, random);
            let father = self.population.tournament(settings.tournament_size, random);
            for mut child in cross(mother, father, random) {
                mutate(&mut child, settings.mutation_probability, random);
                offspring.push(self.space.repair(child, random));
            }
        }
        offspring.truncate(count);
        offspring
    }

    fn lacks_diversity(&self) -> bool {
        self.diversity.is_some_and(|(stall, threshold)| {
            self.stalled >= stall.0
                && mean_hamming(&self.population.layouts()) < threshold.0 * self.first_hamming
        })
    }
}

impl Optimiser for Genetic {
    fn ask(&mut self) -> Vec<Layout> {
        if self.population.is_empty() {
            let size = self.breeding.population.0;
            self.proposed = self.space.draw_many(size, &mut self.random);
            self.first_hamming = mean_hamming(&self.proposed);
        } else {
            self.proposed = self.breed();
            if self.lacks_diversity() {
                for index in most_alike_half(&self.proposed) {
                    self.proposed[index] = self.space.draw(&mut self.random);
                }
            }
        }
        self.proposed.clone()
    }

    fn tell(&mut self, objectives: &[f64]) {
        let before = self.population.best();
        self.population
            .replace_worst(std::mem::take(&mut self.proposed), objectives);
        let unchanged = self.population.best() == before;
        self.stalled = if unchanged { self.stalled + 1 } else { 0 };
    }
}

/// Reduced surrogate crossover: one cut, with a differing gene on each side of it.
fn cross(mother: &Layout, father: &Layout, random: &mut Random) -> [Layout; 2] {
    let cuts: Vec<usize> = mother.differences(father).skip(1).collect();
    let (mut daughter, mut son) = (mother.clone(), father.clone());
    if !cuts.is_empty() {
        let cut = cuts[random.below(cuts.len())];
        daughter.0[cut..].swap_with_slice(&mut son.0[cut..]);
    }
    [daughter, son]
}

fn mutate(child: &mut Layout, probability: Fraction, random: &mut Random) {
    if random.chance(probability.0) && !child.0.is_empty() {
        child.flip(random.below(child.0.len()));
    }
}

/// The indices of the half with the smallest summed Hamming distance to the others.
fn most_alike_half(layouts: &[Layout]) -> Vec<usize> {
    let (n, ones) = (layouts.len(), tally(layouts));
    let mut order: Vec<usize> = (0..n).collect();
    order.sort_by_cached_key(|&index| {
        let genes = layouts[index].0.iter().zip(&ones);
        genes
            .map(|(&set, &ones)| if set { n - ones } else { ones })
            .sum::<usize>()
    });
    order.truncate(n / 2);
    order
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::search::tests::{free, layout, layouts, stream};

    #[test]
    fn crossover_cuts_only_between_differing_genes() {
        let (mother, father, mut random) = (layout("1000001"), layout("1101011"), stream());
        let broods: BTreeSet<Vec<Layout>> = (0..100)
            .map(|_| cross(&mother, &father, &mut random).to_vec())
            .collect();
        let expected = [layouts("1001011 1100001"), layouts("1000011 1101001")];
        assert_eq!(broods, expected.into());
    }

    #[test]
    fn parents_one_gene_apart_are_copied() {
        let parents = [layout("0010"), layout("0000")];
        assert_eq!(cross(&parents[0], &parents[1], &mut stream()), parents);
    }

    #[test]
    fn mutation_flips_one_gene_in_one_offspring_of_twenty() {
        let mut random = stream();
        let mut children = vec![Layout::none(10); 20_000];
        for child in &mut children {
            mutate(child, Fraction(0.05), &mut random);
        }
        assert!(children.iter().all(|child| child.ones().count() <= 1));
        let flips = tally(&children);
        assert!(flips.iter().all(|n| (70..130).contains(n)), "{flips:?}");
    }

    #[test]
    fn the_most_alike_half_leaves_out_the_outliers() {
        // Summed distances: 11, 7, 7 and 9.
        let offspring = layouts("11110 00000 00001 10001");
        assert_eq!(most_alike_half(&offspring), [1, 2]);
    }

    /// Whether each generation holds strangers to a population of clones that never improves.
    fn strangers(mut genetic: Genetic) -> Vec<usize> {
        let size = genetic.ask().len();
        genetic.proposed = vec![Layout::none(64); size];
        genetic.tell(&vec![0.0; size]);
        let generation = |_| {
            let offspring = genetic.ask();
            genetic.tell(&vec![1.0; offspring.len()]);
            let strange = |child: &&Layout| child.ones().count() > 10;
            offspring.iter().filter(strange).count()
        };
        (1..=11).map(generation).collect()
    }

    #[test]
    fn ga2_alone_renews_half_the_offspring_after_ten_stalled_generations() {
        let ga2 = Genetic::diverse(&Ga2::default(), free(64), stream());
        assert_eq!(strangers(ga2), [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 20]);
        let ga1 = Genetic::basic(&Ga1::default(), free(64), stream());
        assert_eq!(strangers(ga1), [0; 11]);
    }

    #[test]
    fn a_stalled_but_diverse_population_is_left_alone() {
        let mut genetic = Genetic::diverse(&Ga2::default(), free(64), stream());
        let size = genetic.ask().len();
        genetic.tell(&vec![0.0; size]);
        genetic.stalled = 50;
        assert!(!genetic.lacks_diversity());
    }
}
