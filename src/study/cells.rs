//! A manifest with its inputs loaded and checked, and every cell named by what decides its result.

use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use indexmap::IndexSet;
use serde_json::{Value, json};

use super::inputs::identify;
use super::scenario::{Loader, Scenario};
use crate::error::{Error, Result};
use crate::manifest::matrix;
use crate::manifest::{Budget, Source, Stop};
use crate::search::{self, Algorithm, Problem};
use crate::sim::settings::RouteMethod;
use crate::store::{self, Keys, PlanRow};

/// A manifest with its inputs loaded and checked, ready to [run](Self::run).
#[derive(Debug)]
pub struct Study {
    pub(crate) name: String,
    /// The file that it was read from.
    pub(crate) manifest: PathBuf,
    /// Stands for the whole list of cells, and for any cases and proposals.
    pub(crate) id: String,
    pub(crate) scenarios: Vec<Arc<Scenario>>,
    /// Scenario by scenario.
    pub(crate) cells: Vec<Cell>,
    /// One for each scenario.
    pub(crate) appraisals: Vec<AppraisalJob>,
    pub(crate) warnings: IndexSet<String>,
}

/// The appraisal of the best layout that a scenario's cells find.
#[derive(Debug)]
pub(crate) struct AppraisalJob {
    pub id: String,
    /// Among the study's.
    pub cells: Range<usize>,
}

/// How a cell searches.
#[derive(Debug)]
pub(crate) struct Method {
    pub algorithm: Algorithm,
    /// With neither limit for an exhaustive search.
    pub stop: Stop,
    pub budget: Option<Budget>,
    /// How many layouts an exhaustive search has to try.
    pub enumerates: Option<u64>,
}

#[derive(Debug)]
pub(crate) struct Cell {
    pub keys: Arc<Keys>,
    pub scenario: Arc<Scenario>,
    pub method: Arc<Method>,
}

impl Study {
    pub(crate) fn new(source: &Source) -> Result<Self> {
        let name = source.name();
        let algorithms = source.manifest.all_algorithms();
        let mut loader = Loader::new(source);
        let mut methods = HashMap::new();
        let (mut scenarios, mut cells) = (Vec::new(), Vec::new());
        let mut appraisals = Vec::new();
        for group in matrix::expand(source)? {
            let first = cells.len();
            let scenario = Arc::new(loader.load(group.labels)?);
            for (index, seed) in group.cells {
                let (label, key, algorithm) = &algorithms[index];
                let slot = (group.labels.network, index);
                if let std::collections::hash_map::Entry::Vacant(slot) = methods.entry(slot) {
                    let method = Method::new(source, label, algorithm, &scenario)
                        .map_err(|error| source.blame(&["algorithms", key], error))?;
                    slot.insert(Arc::new(method));
                }
                cells.push(Cell::new(&name, label, seed, &scenario, &methods[&slot]));
            }
            appraisals.push(AppraisalJob::new(&cells, first..cells.len()));
            scenarios.push(scenario);
        }
        let asked = (appraisals.iter().zip(&scenarios))
            .filter(|(_, scenario)| scenario.asks_for_appraisal())
            .map(|(job, _)| job.id.as_str());
        let ids: Value = cells.iter().map(Cell::id).chain(asked).collect();
        let mut warnings: IndexSet<String> = source.warnings().into_iter().collect();
        warnings.extend(scenarios.iter().flat_map(|scenario| scenario.warnings()));
        warnings.extend(scenarios.iter().filter_map(|one| nothing_to_search(one)));
        warnings.extend(repeated_enumeration(&cells));
        warnings.extend(cells.iter().filter_map(stops_at_its_start));
        Ok(Self {
            name,
            manifest: source
                .path
                .canonicalize()
                .unwrap_or_else(|_| source.path.clone()),
            id: identify(&ids),
            scenarios,
            cells,
            appraisals,
            warnings,
        })
    }

    /// Where the command puts its results: `data/results/<name>`.
    pub fn default_folder(&self) -> Result<PathBuf> {
        Ok(Path::new("data/results").join(store::folder_name(&self.name)?))
    }

    pub(crate) fn plan_rows(&self) -> impl Iterator<Item = PlanRow> {
        self.cells.iter().map(|cell| PlanRow {
            keys: cell.keys.clone(),
            algorithm_kind: cell.method.algorithm.name().to_owned(),
        })
    }
}

fn nothing_to_search(scenario: &Scenario) -> Option<String> {
    let network = &scenario.network;
    (network.space.bits() == 0).then(|| {
        format!(
            "`{}` has no candidate for a bus lane, so there is nothing to search: \
             it needs a bus line on a street with two lanes or more",
            network.label
        )
    })
}

fn repeated_enumeration(cells: &[Cell]) -> Option<String> {
    let mut seen = HashSet::new();
    let mut exhaustive = cells.iter().filter(|cell| cell.method.enumerates.is_some());
    let repeat = exhaustive.find(|cell| !seen.insert((&cell.scenario.id, &cell.keys.algorithm)))?;
    Some(format!(
        "`{}` gives the same rows for every seed; `exclude` can drop all seeds but one",
        repeat.keys.algorithm
    ))
}

fn stops_at_its_start(cell: &Cell) -> Option<String> {
    let population = cell.method.algorithm.population()?;
    let allowed = cell.method.stop.simulations?.get();
    (allowed <= population as u64).then(|| {
        format!(
            "`{}` starts from {population} random layouts and may simulate {allowed}, so it stops \
             before it has learnt anything; raise `stop.simulations`, or lower its `population`",
            cell.keys.algorithm
        )
    })
}

impl AppraisalJob {
    fn new(all: &[Cell], cells: Range<usize>) -> Self {
        let scenario = &all[cells.start].scenario;
        let ids: Value = all[cells.clone()].iter().map(Cell::id).collect();
        let proposals: Value = (scenario.proposals.iter())
            .map(|proposal| json!([proposal.name, proposal.layout.to_string()]))
            .collect();
        Self {
            id: identify(&json!(["appraisal", ids, scenario.cases, proposals])),
            cells,
        }
    }
}

/// The most distinct layouts that a stopping rule lets an algorithm try.
fn most_simulations(stop: Stop, algorithm: &Algorithm) -> u64 {
    let proposals = (stop.generations).and_then(|limit| algorithm.proposals(limit.get()));
    let limits = [stop.simulations.map(|limit| limit.get()), proposals];
    limits.into_iter().flatten().min().unwrap_or(u64::MAX)
}

impl Method {
    fn new(source: &Source, label: &str, algorithm: &Algorithm, on: &Scenario) -> Result<Self> {
        let (manifest, space) = (&source.manifest, &on.network.space);
        let stop = manifest
            .stop_by_algorithm
            .get(label)
            .unwrap_or(&manifest.stop)
            .resolved();
        let problem = Problem {
            candidates: space.bits() as u64,
            simulations: most_simulations(stop, algorithm),
            has_smooth_routes: on.settings.route_choice.method == RouteMethod::Smooth,
            credits_lanes: on.credits_lanes(),
        };
        let algorithm = &algorithm.resolved(manifest.version(), problem);
        if algorithm.needs_worths() && !on.credits_lanes() {
            return Err(Error::input(
                format!(
                    "it goes by each lane's own worth, which the model `{}` does not give",
                    on.model_label
                ),
                "set that model's `objective` to bus_benefit, or use `recommended`",
            ));
        }
        algorithm.check(space)?;
        let enumerates = algorithm.count(space);
        Ok(Self {
            algorithm: algorithm.clone(),
            stop: enumerates.map_or(stop, |_| Stop::default()),
            budget: manifest.budget,
            enumerates,
        })
    }
}

impl Cell {
    fn new(
        experiment: &str,
        label: &str,
        seed: u64,
        scenario: &Arc<Scenario>,
        method: &Arc<Method>,
    ) -> Self {
        let search = json!([
            label,
            method.algorithm,
            method.stop,
            method.budget,
            search::VERSION
        ]);
        let keys = Keys {
            experiment: experiment.to_owned(),
            cell_id: identify(&json!([experiment, scenario.id, search, seed])),
            algorithm: label.to_owned(),
            seed: seed as i64,
            network: scenario.network.label.clone(),
            demand: scenario.demand.label.clone(),
            model: scenario.model_label.clone(),
        };
        Self {
            keys: Arc::new(keys),
            scenario: scenario.clone(),
            method: method.clone(),
        }
    }

    pub(crate) fn id(&self) -> &str {
        &self.keys.cell_id
    }

    /// Every setting, defaults included.
    pub(crate) fn settings(&self) -> Value {
        json!({
            "algorithm": self.method.algorithm,
            "network": self.scenario.network.origin.settings,
            "demand": self.scenario.demand.origin.settings,
            "model": self.scenario.settings,
            "stop": self.method.stop,
            "budget": self.method.budget,
            "robust": self.scenario.robust,
        })
    }

    /// The most distinct layouts that its search can try.
    pub(crate) fn most_layouts(&self) -> u64 {
        let Method {
            algorithm,
            stop,
            enumerates,
            ..
        } = self.method.as_ref();
        let limits = [
            *enumerates,
            algorithm.is_ranking().then_some(1),
            Some(most_simulations(*stop, algorithm)),
            self.all_layouts(),
        ];
        limits.into_iter().flatten().min().unwrap_or(u64::MAX)
    }

    /// How many layouts the network has, if they can be counted.
    pub(crate) fn all_layouts(&self) -> Option<u64> {
        1_u64.checked_shl(self.scenario.network.space.bits().try_into().ok()?)
    }
}
