//! `boa`: the Bayesian optimisation algorithm of Pelikan, Goldberg and Cantú-Paz (1999), with the
//! selection and replacement of Bayrak and Guler (2023).
//!
//! Each generation fits a Bayesian network to the winners of tournaments, and samples the offspring
//! from it. The network's edges are the linkage between lanes. The population is 80 by default.
//!
//! ```yaml
//! algorithms: [{boa: {population: 80, tournament_size: 2}}]
//! ```

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::bayes::{BayesianNetwork, ParentCount, Prior};
use super::population::{Parents, Population, PopulationSize, Replacement, TournamentSize};
use super::{Layout, Optimiser, Space};
use crate::random::Random;
use crate::range::is_default;

/// The Bayesian optimisation algorithm.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Boa {
    /// Each generation has half as many offspring.
    pub population: PopulationSize,
    pub tournament_size: TournamentSize,
    #[serde(skip_serializing_if = "is_default")]
    pub parents: Parents,
    #[serde(skip_serializing_if = "is_default")]
    pub replacement: Replacement,
    /// The tournament winners that the network is fitted to. By default, as many as the population.
    #[serde(skip_serializing_if = "is_default")]
    pub selected: Option<PopulationSize>,
    /// Added to the count of each value of a lane. With 0, a lane that dies out never returns.
    #[serde(skip_serializing_if = "is_default")]
    pub prior: Prior,
    /// The most lanes that one lane may depend on. With 0 it learns no linkage. No limit by default.
    #[serde(skip_serializing_if = "is_default")]
    pub most_parents: Option<ParentCount>,
}

impl Default for Boa {
    fn default() -> Self {
        Self {
            population: PopulationSize::new(80),
            tournament_size: TournamentSize::new(2),
            parents: Parents::default(),
            replacement: Replacement::default(),
            selected: None,
            prior: Prior::default(),
            most_parents: None,
        }
    }
}

pub(crate) struct BoaOptimiser {
    settings: Boa,
    space: Space,
    random: Random,
    population: Population,
    proposed: Vec<Layout>,
    edges: Vec<(usize, usize)>,
}

impl BoaOptimiser {
    pub(crate) fn new(settings: &Boa, space: Space, random: Random) -> Self {
        Self {
            settings: settings.clone(),
            space,
            random,
            population: Population::default(),
            proposed: Vec::new(),
            edges: Vec::new(),
        }
    }

    fn breed(&mut self) -> Vec<Layout> {
        let settings = &self.settings;
        let size = settings.population.get();
        let random = &mut self.random;
        let selected: Vec<&Layout> = (0..settings.selected.unwrap_or(settings.population).get())
            .map(|_| {
                self.population
                    .tournament(settings.tournament_size, settings.parents, random)
            })
            .collect();
        let network = BayesianNetwork::fit(&selected, settings.most_parents, settings.prior);
        self.edges = network.edges();
        (0..size / 2)
            .map(|_| self.space.repair(network.sample(random), random))
            .collect()
    }
}

impl Optimiser for BoaOptimiser {
    fn ask(&mut self) -> Vec<Layout> {
        self.proposed = if self.population.is_empty() {
            let size = self.settings.population.get();
            self.space.draw_many(size, &mut self.random)
        } else {
            self.breed()
        };
        self.proposed.clone()
    }

    fn tell(&mut self, objectives: &[f64]) {
        let offspring = std::mem::take(&mut self.proposed);
        self.population
            .admit(offspring, objectives, self.settings.replacement);
    }

    fn linkage(&self) -> Vec<(usize, usize)> {
        self.edges.clone()
    }
}
