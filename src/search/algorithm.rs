//! The algorithms a manifest can name.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::bayes::Prior;
use super::blind::{Enumeration, Exhaustive, RandomSearch, Sampling};
use super::boa::{Boa, BoaOptimiser};
use super::coarse_to_fine::{CoarseToFine, Refiner};
use super::delay_ranking::{DelayRanking, Ranker};
use super::ga::{Ga1, Ga2, Genetic, MutationUnit};
use super::gomea::{Gomea, GomeaOptimiser};
use super::ils::{Ils, LocalSearch};
use super::knapsack::{Knapsack, Packer};
use super::pbil::{Pbil, PbilOptimiser};
use super::plugin::Plugin;
use super::population::Parents;
use super::recommended::{Recommended, RecommendedOptimiser};
use super::screening::{Screening, ScreeningOptimiser};
use super::surrogate::{Pairs, Surrogate, SurrogateOptimiser};
use super::{Optimiser, Space};
use crate::error::{Error, Result};
use crate::random::Random;

/// `coarse_to_fine` has not been measured with more candidates than this.
const FEW_CANDIDATES: u64 = 128;
/// It first tries each candidate twice, and needs this many simulations for each to catch up with
/// scouting, and with screening.
const TO_PASS_SCOUTING: u64 = 4;
const TO_PASS_SCREENING: u64 = 8;

/// What decides which search does best.
#[derive(Clone, Copy)]
pub(crate) struct Problem {
    pub candidates: u64,
    /// The most that the stopping rule allows.
    pub simulations: u64,
    /// As in the city model, where few lanes matter and few interact.
    pub has_smooth_routes: bool,
    /// Whether the objective gives each lane a worth of its own.
    pub credits_lanes: bool,
}

/// Declares each algorithm's name and parameters once.
macro_rules! algorithms {
    ($($name:literal => $variant:ident($settings:ty),)*) => {
        /// An algorithm with its parameters.
        #[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
        pub(crate) enum Algorithm {
            $(#[serde(rename = $name)] $variant($settings),)*
            /// Only a program can add one, so no manifest names it.
            #[serde(rename = "plugin", skip_deserializing)]
            #[schemars(skip)]
            Plugin(Plugin),
        }

        impl Algorithm {
            pub(crate) const NAMES: &[&str] = &[$($name),*];

            /// The algorithm with its default parameters.
            pub(crate) fn named(name: &str) -> Option<Self> {
                match name {
                    $($name => Some(Self::$variant(Default::default())),)*
                    _ => None,
                }
            }

            pub(crate) fn name(&self) -> &'static str {
                match self {
                    $(Self::$variant(_) => $name,)*
                    Self::Plugin(_) => "plugin",
                }
            }
        }
    };
}

algorithms! {
    "ga1" => Ga1(Ga1),
    "ga2" => Ga2(Ga2),
    "boa" => Boa(Boa),
    "pbil" => Pbil(Pbil),
    "gomea" => Gomea(Gomea),
    "ils" => Ils(Ils),
    "surrogate" => Surrogate(Surrogate),
    "screening" => Screening(Screening),
    "knapsack" => Knapsack(Knapsack),
    "coarse_to_fine" => CoarseToFine(CoarseToFine),
    "recommended" => Recommended(Recommended),
    "delay_ranking" => DelayRanking(DelayRanking),
    "exhaustive" => Exhaustive(Exhaustive),
    "random" => Random(RandomSearch),
}

impl Algorithm {
    /// The stream of random numbers depends on `seed` and the algorithm's name alone.
    pub(crate) fn start(&self, space: &Space, seed: u64) -> Result<Box<dyn Optimiser>> {
        let space = space.clone();
        let random = Random::new(seed, self.name());
        Ok(match self {
            Self::Ga1(settings) => Box::new(Genetic::basic(settings, space, random)),
            Self::Ga2(settings) => Box::new(Genetic::diverse(settings, space, random)),
            Self::Boa(settings) => Box::new(BoaOptimiser::new(settings, space, random)),
            Self::Pbil(settings) => Box::new(PbilOptimiser::new(settings, space, random)),
            Self::Gomea(settings) => Box::new(GomeaOptimiser::new(settings, space, random)),
            Self::Ils(settings) => Box::new(LocalSearch::new(settings, space, random)),
            Self::Surrogate(settings) => Box::new(SurrogateOptimiser::new(settings, space, random)),
            Self::Recommended(settings) => {
                Box::new(RecommendedOptimiser::new(settings, space, random))
            }
            Self::Screening(settings) => {
                Box::new(ScreeningOptimiser::new(settings.batch, space, random))
            }
            Self::Knapsack(settings) => Box::new(Packer::new(settings, space, random)),
            Self::CoarseToFine(settings) => Box::new(Refiner::new(settings, space, random)),
            Self::DelayRanking(settings) => Box::new(Ranker::new(settings, space)),
            Self::Exhaustive(_) => Box::new(Enumeration::new(space)?),
            Self::Random(settings) => Box::new(Sampling::new(settings, space, random)),
            Self::Plugin(plugin) => (plugin.start)(&space, seed),
        })
    }

    /// The defaults of manifest version 2, where they differ: the reading of the paper that gives
    /// its counts of distinct layouts. docs/paper.md says how it was chosen.
    pub(crate) fn version_2_defaults() -> [Self; 3] {
        let parents = Parents::BetterHalf;
        let mutation_per = MutationUnit::Pair;
        [
            Self::Ga1(Ga1 {
                parents,
                mutation_per,
                ..Ga1::default()
            }),
            Self::Ga2(Ga2 {
                parents,
                mutation_per,
                ..Ga2::default()
            }),
            Self::Boa(Boa {
                parents,
                prior: Prior::new(1.0),
                ..Boa::default()
            }),
        ]
    }

    /// What version 3 changes beside those.
    pub(crate) fn version_3_default() -> Self {
        Self::DelayRanking(DelayRanking {
            checks_capacity: true,
        })
    }

    /// What it stands for: `recommended` is the best method for the problem that its manifest's
    /// version knew, unless it is told how to scout or fit.
    pub(crate) fn resolved(&self, version: u64, problem: Problem) -> Self {
        let Self::Recommended(Recommended {
            batch,
            scouting: None,
            pairs: Pairs::Neighbours,
        }) = *self
        else {
            return self.clone();
        };
        let is_city = version >= 2 && problem.has_smooth_routes;
        let needed = match is_city {
            true => TO_PASS_SCREENING * problem.candidates,
            false => TO_PASS_SCOUTING * problem.candidates,
        };
        if problem.credits_lanes && (is_city || version >= 3) {
            Self::Knapsack(Knapsack::default())
        } else if version >= 3
            && problem.candidates <= FEW_CANDIDATES
            && problem.simulations >= needed
        {
            Self::CoarseToFine(CoarseToFine { batch })
        } else if is_city {
            Self::Screening(Screening { batch })
        } else {
            self.clone()
        }
    }

    /// Fails exactly when [`Self::start`] would.
    pub(crate) fn check(&self, space: &Space) -> Result<()> {
        match self {
            Self::Plugin(_) => Ok(()),
            _ => self.start(space, 0).map(drop),
        }
    }

    /// For a search that crashed or broke a rule.
    pub(crate) fn bug(&self, cause: String) -> Error {
        match self {
            Self::Plugin(_) => Error::failed(cause, "check the optimiser that was plugged in"),
            _ => Error::bug(cause),
        }
    }

    /// Whether it ends by itself, having tried everything, so that no stopping rule applies.
    pub(crate) fn is_exhaustive(&self) -> bool {
        matches!(self, Self::Exhaustive(_))
    }

    /// Whether it proposes one layout, whatever the seed and the stopping rule.
    pub(crate) fn is_ranking(&self) -> bool {
        matches!(self, Self::DelayRanking(_))
    }

    /// Whether it needs an objective that gives each lane a worth.
    pub(crate) fn needs_worths(&self) -> bool {
        matches!(self, Self::Knapsack(_))
    }

    /// How many layouts an exhaustive search proposes; `None` for any other.
    pub(crate) fn count(&self, space: &Space) -> Option<u64> {
        if !self.is_exhaustive() {
            return None;
        }
        let layouts = Enumeration::new(space.clone()).ok()?;
        Some(match space.budget {
            Some(_) => layouts.count() as u64,
            None => 1 << space.bits(),
        })
    }

    /// How many random layouts it starts from, if it learns only once it has tried them all.
    pub(crate) fn population(&self) -> Option<usize> {
        match self {
            Self::Ga1(Ga1 { population, .. })
            | Self::Ga2(Ga2 { population, .. })
            | Self::Boa(Boa { population, .. }) => Some(population.get()),
            Self::Pbil(Pbil { population, .. }) => Some(population.get()),
            _ => None,
        }
    }

    /// The most layouts proposed in generations `0..=generations`, if its settings tell.
    pub(crate) fn proposals(&self, generations: u64) -> Option<u64> {
        let (first, later) = match self {
            Self::Ga1(Ga1 { population, .. })
            | Self::Ga2(Ga2 { population, .. })
            | Self::Boa(Boa { population, .. }) => (population.get(), population.get() / 2),
            Self::Pbil(Pbil { population, .. }) => (population.get(), population.get()),
            Self::Gomea(Gomea { batch, .. })
            | Self::Ils(Ils { batch, .. })
            | Self::Surrogate(Surrogate { batch, .. })
            | Self::Screening(Screening { batch })
            | Self::CoarseToFine(CoarseToFine { batch })
            | Self::Recommended(Recommended { batch, .. })
            | Self::Random(RandomSearch { batch }) => (batch.get(), batch.get()),
            Self::DelayRanking(_) => (1, 0),
            Self::Knapsack(_) | Self::Exhaustive(_) | Self::Plugin(_) => return None,
        };
        Some(
            generations
                .saturating_mul(later as u64)
                .saturating_add(first as u64),
        )
    }
}
