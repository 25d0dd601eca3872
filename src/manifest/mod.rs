//! The manifest: what a study asks for, as its YAML file spells it.

mod axes;
mod defaults;
mod doubts;
mod locate;
pub(crate) mod matrix;
mod overrides;
mod position;
mod schema;
mod source;
#[cfg(test)]
mod tests;
mod typed;
mod yaml;

use std::path::PathBuf;

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub(crate) use axes::{Algorithms, Exclusion, Label, Seed, Seeds};
pub(crate) use doubts::{Aggregate, Redraw, Robust, Sensitivity};
pub(crate) use schema::json_schema;
pub(crate) use source::Source;
pub(crate) use typed::choose_among;

use crate::range::ranged;
use crate::scenario::Grid;
use crate::search::Algorithm;
use crate::sim::Settings;

const VERSION: u32 = 3;
const PAPER_GENERATIONS: u64 = 100;

ranged!(Version(u32), 1, 3);
ranged!(TripsPerHour(f64), 0.0, 100_000_000.0);
ranged!(Noise(f64), 0.0, 100.0);
ranged!(Scale(f64), 0.0, 1_000_000.0);
ranged!(Decay(f64), 0.0, 10.0);
ranged!(Generations(u64), 0, 1_000_000);
ranged!(Simulations(u64), 1, 10_000_000);
ranged!(LaneKm(f64), 0.0, 1_000_000.0);

/// A buslane study: each algorithm and seed on each network, demand and model.
/// The defaults shown are those of version 1, from Bayrak and Guler (2023).
#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[schemars(!default)]
pub(crate) struct ManifestSpec {
    /// Picks the defaults: 1 for the paper's traffic model, 2 for the city model, and 3 for that with
    /// the delays of real streets.
    version: Option<Version>,
    /// Names the results and their default folder. By default, the manifest's file name.
    pub name: Option<Label>,
    /// Networks by label.
    pub networks: IndexMap<Label, NetworkSpec>,
    /// Demands by label.
    pub demands: IndexMap<Label, DemandSpec>,
    /// Settings of the traffic model by label.
    pub models: IndexMap<Label, Settings>,
    pub algorithms: Algorithms,
    pub seeds: Seeds,
    pub stop: Stop,
    /// Replaces `stop` for the algorithms with these labels.
    pub stop_by_algorithm: IndexMap<Label, Stop>,
    pub budget: Option<Budget>,
    pub robust: Option<Robust>,
    /// Scores each scenario's best layout again under other assumptions.
    pub sensitivity: Option<Sensitivity>,
    /// Layouts of your own to score beside the best, each a list of candidate ids or street names.
    pub proposals: IndexMap<Label, Vec<Label>>,
    /// Combinations to leave out.
    pub exclude: Vec<Exclusion>,
    /// What a program has added to `algorithms`.
    #[serde(skip)]
    pub plugins: Vec<(Label, Algorithm)>,
}

impl ManifestSpec {
    pub(crate) fn version(&self) -> u64 {
        self.version.map_or(1, |version| version.get().into())
    }

    /// Each algorithm's label, its key within `algorithms`, and itself.
    pub(crate) fn all_algorithms(&self) -> Vec<(&str, String, &Algorithm)> {
        let plugins = self.plugins.iter();
        let mut all = self.algorithms.entries();
        all.extend(plugins.map(|(Label(label), plugin)| (label.as_str(), label.clone(), plugin)));
        all
    }
}

impl Default for ManifestSpec {
    fn default() -> Self {
        fn only<T>(label: &str, value: T) -> IndexMap<Label, T> {
            IndexMap::from([(Label(label.to_owned()), value)])
        }
        Self {
            version: None,
            name: None,
            networks: only("grid7", NetworkSpec::Grid(Grid::default())),
            demands: only("saturated", DemandSpec::Uniform(Uniform::default())),
            models: only("default", Settings::default()),
            algorithms: Algorithms::default(),
            seeds: Seeds::default(),
            stop: Stop::default(),
            stop_by_algorithm: IndexMap::new(),
            budget: None,
            robust: None,
            sensitivity: None,
            proposals: IndexMap::new(),
            exclude: Vec::new(),
            plugins: Vec::new(),
        }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum NetworkSpec {
    Grid(Grid),
    /// A folder that `buslane import` wrote, relative to the manifest.
    Scenario(PathBuf),
}

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum DemandSpec {
    Uniform(Uniform),
    Matrix(Matrix),
    Gravity(Gravity),
}

/// The same trips between every two zones, plus noise.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Uniform {
    /// Person trips at the peak. By default 28,000 on a grid of size 5 and 48,800 on one of size 7.
    pub trips_per_hour: Option<TripsPerHour>,
    /// The mean of each pair's random part, as a share of its constant part.
    pub noise: Noise,
    pub seed: Seed,
}

impl Default for Uniform {
    fn default() -> Self {
        Self {
            trips_per_hour: None,
            noise: Noise::new(0.2),
            seed: Seed::new(1),
        }
    }
}

/// An origin-destination matrix of person trips an hour.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Matrix {
    /// Long or square CSV or Parquet, OMX or TNTP, relative to the manifest.
    pub file: PathBuf,
    /// The matrices of an OMX file, or the columns of a long table, to add up. Default: the only one.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub tables: Vec<String>,
    /// The lookup of an OMX file that holds the zones' ids. Default: the only one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub lookup: Option<String>,
    /// Multiplies every entry.
    #[serde(default = "unscaled")]
    pub scale: Scale,
    /// The numbers were made up rather than observed. Reports say so.
    #[serde(default)]
    pub synthetic: bool,
}

fn unscaled() -> Scale {
    Scale::new(1.0)
}

/// Trips from where people live to where they work, fewer the farther apart.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Gravity {
    /// A zone file of population and jobs, relative to the manifest.
    pub file: PathBuf,
    /// Person trips at the peak.
    pub trips_per_hour: TripsPerHour,
    /// Trips fall by this exponent with each kilometre.
    #[serde(default = "usual_decay")]
    pub decay_per_km: Decay,
}

fn usual_decay() -> Decay {
    Decay::new(0.2)
}

/// A search ends at the first limit it meets. With neither, it runs for 100 generations.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Stop {
    /// Generations after the initial one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub generations: Option<Generations>,
    /// Distinct layouts in the cell.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub simulations: Option<Simulations>,
}

impl Stop {
    pub(crate) fn resolved(mut self) -> Self {
        if self.simulations.is_none() {
            self.generations
                .get_or_insert(Generations::new(PAPER_GENERATIONS));
        }
        self
    }
}

/// A limit that every proposed layout keeps.
#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Budget {
    /// The total length of new bus lanes.
    pub lane_km: LaneKm,
}
