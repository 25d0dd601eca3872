//! `ga1` and `ga2`: the two genetic algorithms of Bayrak and Guler (2023).
//!
//! Parents are chosen by tournament, crossed at one point and mutated, and their offspring replace
//! the worse half of the population. GA2 also brings in random layouts while the search has stalled
//! and the population is not diverse. By default the population is 80 and the chance of a mutation 0.05.
//!
//! ```yaml
//! algorithms: [ga1, {ga2: {stall_generations: 10}}]
//! ```

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::layout::tally;
use super::population::{Parents, Population, PopulationSize, Replacement, TournamentSize};
use super::{Layout, Optimiser, Space, mean_hamming};
use crate::random::Random;
use crate::range::{Fraction, is_default, ranged};

ranged!(Generations(usize), 1, 100_000);

/// What has the chance `mutation_probability` of one flipped gene.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum MutationUnit {
    Gene,
    #[default]
    Offspring,
    /// The two offspring of a crossover.
    Pair,
    Generation,
}

/// How often GA2 brings in random layouts while it is stalled and not diverse.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Renewal {
    #[default]
    EveryGeneration,
    /// Once, and then it counts `stall_generations` again.
    OncePerStall,
}

/// The basic genetic algorithm.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Ga1 {
    /// Each generation has half as many offspring.
    pub population: PopulationSize,
    pub tournament_size: TournamentSize,
    pub mutation_probability: Fraction,
    #[serde(skip_serializing_if = "is_default")]
    pub mutation_per: MutationUnit,
    #[serde(skip_serializing_if = "is_default")]
    pub parents: Parents,
    #[serde(skip_serializing_if = "is_default")]
    pub replacement: Replacement,
}

impl Default for Ga1 {
    fn default() -> Self {
        Self {
            population: PopulationSize::new(80),
            tournament_size: TournamentSize::new(2),
            mutation_probability: Fraction::new(0.05),
            mutation_per: MutationUnit::default(),
            parents: Parents::default(),
            replacement: Replacement::default(),
        }
    }
}

/// The genetic algorithm with diversity management.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Ga2 {
    /// Each generation has half as many offspring.
    pub population: PopulationSize,
    pub tournament_size: TournamentSize,
    pub mutation_probability: Fraction,
    #[serde(skip_serializing_if = "is_default")]
    pub mutation_per: MutationUnit,
    #[serde(skip_serializing_if = "is_default")]
    pub parents: Parents,
    #[serde(skip_serializing_if = "is_default")]
    pub replacement: Replacement,
    /// Generations without a better layout before diversity is checked.
    pub stall_generations: Generations,
    /// The population is not diverse when its mean Hamming distance is under this share of the
    /// first generation's.
    pub diversity_threshold: Fraction,
    #[serde(skip_serializing_if = "is_default")]
    pub renewal: Renewal,
}

impl Default for Ga2 {
    fn default() -> Self {
        let basic = Ga1::default();
        Self {
            population: basic.population,
            tournament_size: basic.tournament_size,
            mutation_probability: basic.mutation_probability,
            mutation_per: basic.mutation_per,
            parents: basic.parents,
            replacement: basic.replacement,
            stall_generations: Generations::new(10),
            diversity_threshold: Fraction::new(0.5),
            renewal: Renewal::default(),
        }
    }
}

/// The part of [`Ga2`] that [`Ga1`] lacks.
struct Diversity {
    stall_generations: Generations,
    threshold: Fraction,
    renewal: Renewal,
}

pub(crate) struct Genetic {
    breeding: Ga1,
    /// Only GA2 manages its diversity.
    diversity: Option<Diversity>,
    space: Space,
    random: Random,
    population: Population,
    proposed: Vec<Layout>,
    first_hamming: f64,
    stalled: usize,
}

impl Genetic {
    pub(crate) fn basic(settings: &Ga1, space: Space, random: Random) -> Self {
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

    pub(crate) fn diverse(settings: &Ga2, space: Space, random: Random) -> Self {
        let breeding = Ga1 {
            population: settings.population,
            tournament_size: settings.tournament_size,
            mutation_probability: settings.mutation_probability,
            mutation_per: settings.mutation_per,
            parents: settings.parents,
            replacement: settings.replacement,
        };
        Self {
            diversity: Some(Diversity {
                stall_generations: settings.stall_generations,
                threshold: settings.diversity_threshold,
                renewal: settings.renewal,
            }),
            ..Self::basic(&breeding, space, random)
        }
    }

    fn breed(&mut self) -> Vec<Layout> {
        let settings = &self.breeding;
        let random = &mut self.random;
        let chance = settings.mutation_probability;
        let count = settings.population.get() / 2;
        let mut offspring = Vec::new();
        while offspring.len() < count {
            let [mother, father] = [(); 2].map(|()| {
                self.population
                    .tournament(settings.tournament_size, settings.parents, random)
            });
            let mut pair = cross(mother, father, random);
            if settings.mutation_per == MutationUnit::Pair {
                mutate_one_of(&mut pair, chance, random);
            }
            for mut child in pair {
                match settings.mutation_per {
                    MutationUnit::Gene => mutate_each_gene(&mut child, chance, random),
                    MutationUnit::Offspring => mutate(&mut child, chance, random),
                    MutationUnit::Pair | MutationUnit::Generation => {}
                }
                offspring.push(self.space.repair(child, random));
            }
        }
        offspring.truncate(count);
        if settings.mutation_per == MutationUnit::Generation {
            mutate_one_of(&mut offspring, chance, random);
            let repair = |child| self.space.repair(child, random);
            offspring = offspring.into_iter().map(repair).collect();
        }
        offspring
    }

    /// GA2's step: random layouts replace half the offspring if the search is stalled and not diverse.
    fn manage_diversity(&mut self) {
        let Some(settings) = &self.diversity else {
            return;
        };
        let least_hamming = settings.threshold.get() * self.first_hamming;
        if self.stalled >= settings.stall_generations.get()
            && mean_hamming(&self.population.layouts()) < least_hamming
        {
            for index in most_alike_half(&self.proposed) {
                self.proposed[index] = self.space.draw(&mut self.random);
            }
            if settings.renewal == Renewal::OncePerStall {
                self.stalled = 0;
            }
        }
    }
}

impl Optimiser for Genetic {
    fn ask(&mut self) -> Vec<Layout> {
        if self.population.is_empty() {
            let size = self.breeding.population.get();
            self.proposed = self.space.draw_many(size, &mut self.random);
            self.first_hamming = mean_hamming(&self.proposed);
        } else {
            self.proposed = self.breed();
            self.manage_diversity();
        }
        self.proposed.clone()
    }

    fn tell(&mut self, objectives: &[f64]) {
        let before = self.population.best();
        let offspring = std::mem::take(&mut self.proposed);
        self.population
            .admit(offspring, objectives, self.breeding.replacement);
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
    if random.chance(probability.get()) && !child.0.is_empty() {
        child.flip(random.below(child.0.len()));
    }
}

fn mutate_one_of(children: &mut [Layout], probability: Fraction, random: &mut Random) {
    let child = random.below(children.len());
    mutate(&mut children[child], probability, random);
}

fn mutate_each_gene(child: &mut Layout, probability: Fraction, random: &mut Random) {
    for gene in &mut child.0 {
        *gene ^= random.chance(probability.get());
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
mod tests;
